//! Completes Titan's C++ with test ports that talk to `tpv`.
//!
//! The ports go into the module's own files, in place of the headers that Titan includes for them.
//! So the test ports that a suite brings along are never picked up.

use std::fmt::Write;

use itertools::Itertools;

use super::declarations::{Declarations, PortType};
use super::header::is_value_type;
use super::stand_ins;
use crate::titan::data::{CarriedType, Type, ttcn3_name};

/// The module's header, with a class in place of each `#include` of a test port.
pub(super) fn complete_header(declarations: &Declarations, header: &str) -> String {
    let namespace = namespace(header);
    let mut completed = String::new();
    for line in header.lines() {
        let included = line
            .strip_prefix("#include \"")
            .and_then(|it| it.strip_suffix(".hh\""));
        let is_its_header = |key: &str| included.is_some_and(|it| it == ttcn3_name(key));
        let mut own = port_types(declarations, namespace).filter(|it| !it.1.is_internal);
        match own.find(|(key, _)| is_its_header(key)) {
            Some((key, port_type)) => completed += &test_port(key, port_type),
            None if line == "#include <TTCN3.hh>" => completed += "#include \"tpv_port.hh\"\n",
            None => completed.extend([line, "\n"]),
        }
    }
    completed
}

/// The module's code, in which each port asks whether the chart sees a send or a call as it is, followed
/// by the registration of its ports and types.
///
/// It is the same whatever the settings and the charts say, so that no change of those compiles it again.
pub(super) fn complete_code(declarations: &Declarations, header: &str, code: &str) -> String {
    let namespace = namespace(header);
    let mut completed = String::with_capacity(code.len());
    // A statement to insert, and how the line before it begins.
    let mut pending = None;
    for line in code.lines() {
        completed.extend([line, "\n"]);
        if let Some((statement, _)) =
            pending.take_if(|it: &mut (String, &str)| line.starts_with(it.1))
        {
            completed += &statement;
        } else if let Some(heading) = line.strip_prefix("void ") {
            pending = hook(declarations, namespace, heading);
        }
    }
    for (number, (class, arguments)) in registrations(declarations, namespace).iter().enumerate() {
        let _ = writeln!(
            completed,
            "static ::tpv::{class} tpv_{number}({arguments});"
        );
    }
    completed
}

fn hook(
    declarations: &Declarations,
    namespace: &str,
    heading: &str,
) -> Option<(String, &'static str)> {
    const CHECK: &str = "if (!is_started)";
    let (class, rest) = heading.split_once("::")?;
    let (operation, rest) = rest.split_once("(const ")?;
    let (written, rest) = rest.split_once("& ")?;
    let port = format!(
        "{namespace}::{}",
        class.strip_suffix("_BASE").unwrap_or(class)
    );
    let port_type = declarations.port_types.get(&port)?;
    let is_to = |receiver: &str| rest.contains(&format!("& destination_{receiver}"));
    let (receiver, statement, place) = match operation {
        "send" if !is_value_type(written) => return None,
        "send" if is_to("component") => (
            "destination_component",
            "::tpv::report(*this, send_par);".to_owned(),
            CHECK,
        ),
        "send" if is_to("address") => (
            "SYSTEM_COMPREF",
            "::tpv::report(*this, send_par, &destination_address);".to_owned(),
            CHECK,
        ),
        "call" if is_to("component") => {
            let signature = written.strip_suffix("_template")?;
            let key = match signature.contains("::") {
                true => signature.to_owned(),
                false => format!("{namespace}::{signature}"),
            };
            let statement = stand_ins::reply(
                declarations.signature(&key)?,
                port_type.replies.contains(&key),
            );
            (
                "destination_component",
                statement,
                "if (!destination_component.is_bound())",
            )
        }
        _ => return None,
    };
    Some((
        format!("if (::tpv::is_watched(*this, {receiver})) {{ {statement} return; }}\n"),
        place,
    ))
}

/// The class and the arguments of each.
fn registrations(declarations: &Declarations, namespace: &str) -> Vec<(&'static str, String)> {
    let mut all = Vec::new();
    for (port, port_type) in port_types(declarations, namespace) {
        let outgoing = port_type
            .outer
            .outgoing
            .iter()
            .chain(&port_type.own.outgoing);
        for key in outgoing.map(|it| &it.key).chain([port]).unique() {
            all.push(("Name", format!("typeid({key}), \"{key}\"")));
        }
        let inlet = |carried: &CarriedType, is_own, statements: &str| {
            let (way_in, injector) = (
                way_in(carried, is_own),
                injector(port, port_type, &carried.key, statements),
            );
            ("Inlet", format!("typeid({port}), \"{way_in}\", {injector}"))
        };
        for carried in port_type
            .outer
            .incoming
            .iter()
            .filter(|_| !port_type.is_internal)
        {
            all.push(inlet(carried, false, &as_test_port(port_type)));
        }
        for (number, carried) in port_type.own.incoming.iter().enumerate() {
            all.push(inlet(carried, true, &into_queue(port, port_type, number)));
        }
    }
    let types = &declarations.types;
    let own = types
        .with_codec
        .iter()
        .filter(|it| it.split("::").next() == Some(namespace));
    for key in own.filter(|it| {
        types.resolve(it) == *it && matches!(types.get(it), Type::Record(_) | Type::Union(_))
    }) {
        all.push((
            "Codec",
            format!("\"{key}\", ::tpv::recode<{key}>, &{key}_descr_"),
        ));
    }
    all
}

/// What the glue calls the way into a port for this type, through the face that is its own or not.
pub(in crate::titan) fn way_in(carried: &CarriedType, is_own: bool) -> String {
    format!("{} {}", if is_own { "own" } else { "outer" }, carried.key)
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
            "::tpv::report(*this, send_par, destination_address);"
        } else {
            "::tpv::report(*this, send_par);"
        };
        let _ = writeln!(class, "{declared} {{ {body} }}");
    }
    class + "};\n}\n#endif\n"
}

fn injector(port: &str, port_type: &PortType, key: &str, statements: &str) -> String {
    let read_address = port_type
        .address
        .as_ref()
        .map(|key| format!("auto from = ::tpv::value<{key}>(address);"));
    format!(
        "[](PORT& any_port, const char* text, const char* address, component sender) {{\n\
         auto& port = static_cast<{port}&>(any_port);\n\
         auto message = ::tpv::value<{key}>(text); {}\n\
         ::tpv::accepted();\n{statements}\n}}",
        read_address.unwrap_or_default()
    )
}

fn as_test_port(port_type: &PortType) -> String {
    let timestamp = if port_type.has_timestamps {
        ", TTCN_Runtime::now()"
    } else {
        ""
    };
    let address = if port_type.address.is_some() {
        ", &from"
    } else {
        ""
    };
    format!("port.incoming_message(message, sender{timestamp}{address});")
}

/// A port with two faces has no function that takes a decoded message.
fn into_queue(port: &str, port_type: &PortType, number: usize) -> String {
    let timestamp = if port_type.has_timestamps {
        "item->timestamp = TTCN_Runtime::now();"
    } else {
        ""
    };
    let address = if port_type.address.is_some() {
        "item->sender_address = new auto(from);"
    } else {
        ""
    };
    format!(
        "if (!::tpv::takes_messages(port)) return;\n\
         auto* item = new {port}::msg_queue_item();\n\
         item->item_selection = {port}::MESSAGE_{number};\n\
         item->message_{number} = new auto(message);\n\
         item->sender_component = sender; {timestamp} {address}\n\
         port.msg_tail_count++;\n\
         port.append_to_msg_queue(item);"
    )
}
