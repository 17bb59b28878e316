//! Completes Titan's C++ with test ports that talk to `tpv`.
//!
//! The ports go into the module's own files, in place of the headers that Titan includes for them.
//! So the test ports that a suite brings along are never picked up.

use std::fmt::Write;

use super::header::{Declarations, PortType};
use crate::titan::data::ttcn3_name;

/// The module's header, with a class in place of each `#include` of a test port.
pub(super) fn complete_header(declarations: &Declarations, header: &str) -> String {
    let namespace = namespace(header);
    let mut completed = String::new();
    for line in header.lines() {
        let is_its_header = |key: &str| line == format!("#include \"{}.hh\"", ttcn3_name(key));
        let mut own = port_types(declarations, namespace);
        match own.find(|(key, _)| is_its_header(key)) {
            Some((key, port_type)) => completed += &test_port(key, port_type),
            None if line == "#include <TTCN3.hh>" => completed += "#include \"tpv_port.hh\"\n",
            None => completed.extend([line, "\n"]),
        }
    }
    completed
}

/// The C++ to append to a module's code: the registration of its ports and message types, and a
/// weak stub for each external function, which the linker drops if it finds the real one.
pub(super) fn epilogue(declarations: &Declarations, header: &str, external: &[String]) -> String {
    let namespace = namespace(header);
    let mut code = format!("\nnamespace {namespace} {{\n");
    for line in header.lines() {
        if let Some(prototype) = (line.strip_prefix("extern ")).and_then(|it| it.strip_suffix(';'))
            && let Some((start, _)) = prototype.split_once('(')
            && let Some(name) = start.rsplit(' ').next().map(ttcn3_name)
            && external.contains(&name)
        {
            let body = format!("::tpv::refuse_function(\"{name}\");");
            let _ = writeln!(code, "__attribute__((weak)) {prototype} {{ {body} }}");
        }
    }
    code += "}\n";
    let mut registrations = Vec::new();
    for (port, port_type) in port_types(declarations, namespace) {
        let outgoing = port_type.outgoing.iter().map(|it| &it.key);
        for key in outgoing.chain([port]) {
            registrations.push(("Name", format!("typeid({key}), \"{key}\"")));
        }
        for key in port_type.incoming.iter().map(|it| &it.key) {
            let injector = injector(port, port_type, key);
            registrations.push(("Inlet", format!("typeid({port}), \"{key}\", {injector}")));
        }
    }
    for (number, (class, arguments)) in registrations.iter().enumerate() {
        let _ = writeln!(code, "static ::tpv::{class} tpv_{number}({arguments});");
    }
    code
}

fn namespace(header: &str) -> &str {
    let mut lines = header.lines();
    let found = lines.find_map(|line| line.strip_prefix("namespace ")?.strip_suffix(" {"));
    found.unwrap_or_default()
}

fn port_types<'a>(
    declarations: &'a Declarations,
    namespace: &'a str,
) -> impl Iterator<Item = (&'a String, &'a PortType)> {
    let all = declarations.port_types.iter();
    all.filter(move |(_, port_type)| port_type.namespace == namespace)
}

fn test_port(key: &str, port_type: &PortType) -> String {
    let (namespace, name) = key.split_once("::").unwrap_or_default();
    // Titan may include this before its own guard against a second inclusion.
    let guard = format!("#ifndef TPV_{namespace}_{name}\n#define TPV_{namespace}_{name}\n");
    if port_type.provider.is_some() {
        let provider = format!("typedef ::tpv::Provider {name}_PROVIDER;");
        return format!("{guard}namespace {namespace} {{ {provider} }}\n#endif\n");
    }
    let base = format!("::tpv::TestPort<{name}_BASE>");
    let mut class = format!(
        "{guard}namespace {namespace} {{\nclass {name} : public {base} {{\npublic:\n\
         {name}(const char* name = NULL) : {base}(name) {{}}\n"
    );
    for declared in &port_type.pure_virtuals {
        let body = if !declared.contains("outgoing_send(") {
            "::tpv::refuse_procedure(*this);"
        } else if declared.contains("destination_address") {
            "report(send_par, destination_address);"
        } else {
            "report(send_par);"
        };
        let _ = writeln!(class, "{declared} {{ {body} }}");
    }
    class + "};\n}\n#endif\n"
}

fn injector(port: &str, port_type: &PortType, key: &str) -> String {
    let (read_address, address) = match &port_type.address {
        Some(key) => (
            format!("auto sender = ::tpv::value<{key}>(address);"),
            ", &sender",
        ),
        None => (String::new(), ""),
    };
    let timestamp = match port_type.has_timestamps {
        true => ", TTCN_Runtime::now()",
        false => "",
    };
    format!(
        "[](PORT& port, const char* text, const char* address) {{\n\
         auto message = ::tpv::value<{key}>(text); {read_address}\n\
         ::tpv::accepted();\n\
         static_cast<{port}&>(port).incoming_message(message, SYSTEM_COMPREF{timestamp}{address});\n}}"
    )
}
