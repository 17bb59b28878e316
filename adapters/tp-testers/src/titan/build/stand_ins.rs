//! The C++ for functions and signatures that ask `tpv` for their results.

use std::fmt::Write;

use itertools::Itertools;

use super::declarations::{Function, Role, Slot};

/// A file that defines `functions`. Weak definitions give way to any that the linker has found before.
pub(super) fn definitions(functions: &[&Function], is_weak: bool) -> String {
    let mut code = String::new();
    for module in functions.iter().map(|it| &it.module).unique() {
        let _ = writeln!(code, "#include \"{module}.hh\"");
    }
    let attribute = if is_weak {
        "__attribute__((weak)) "
    } else {
        ""
    };
    for function in functions {
        let Function {
            namespace,
            cxx_name,
            ..
        } = function;
        let name = |slot: &Slot| format!("tpv_{}", slot.name);
        let parameters = function
            .parameters
            .iter()
            .map(|it| format!("{} {}", it.written, name(it)))
            .join(", ");
        let port = function
            .port()
            .map_or("NULL".to_owned(), |it| format!("&{}", name(it)));
        let mut body = call(function, &port, name, name);
        if let Some(result) = &function.result {
            let take = if result.role == Role::Other {
                ""
            } else {
                "call.take(0, result);"
            };
            let _ = write!(body, " {} result; {take} return result;", result.written);
        }
        let result = function.result.as_ref().map_or("void", |it| &it.written);
        let _ = writeln!(
            code,
            "namespace {namespace} {{ {attribute}{result} {cxx_name}({parameters}) {{ {body} }} }}"
        );
    }
    code
}

/// The statements with which a port answers its own call of `signature`, if it `takes_reply`.
pub(super) fn reply(signature: &Function, takes_reply: bool) -> String {
    let class = format!("{}::{}", signature.namespace, signature.cxx_name);
    let mut code = format!("const {class}_call& given = call_template.create_call();");
    let given = |slot: &Slot| format!("given.{}", slot.written);
    if !takes_reply {
        return code + &ask(signature, "this", given);
    }
    let _ = write!(code, " {class}_reply reply;");
    for slot in signature
        .parameters
        .iter()
        .filter(|it| it.role == Role::InOut)
    {
        let _ = write!(code, " reply.{0} = given.{0};", slot.written);
    }
    code += &call(signature, "this", given, |slot| {
        format!("reply.{}", slot.written)
    });
    if signature
        .result
        .as_ref()
        .is_some_and(|it| it.role != Role::Other)
    {
        code += " call.take(0, reply.reply_value);";
    }
    code + " incoming_reply(reply, destination_component);"
}

fn call(
    function: &Function,
    port: &str,
    input: impl Fn(&Slot) -> String,
    output: impl Fn(&Slot) -> String,
) -> String {
    let takes = function
        .outputs()
        .zip(1..)
        .map(|(slot, number)| format!(" call.take({number}, {});", output(slot)));
    ask(function, port, input) + &String::from_iter(takes)
}

fn ask(function: &Function, port: &str, input: impl Fn(&Slot) -> String) -> String {
    let inputs = function
        .inputs()
        .map(|it| format!("::tpv::exactly({})", input(it)))
        .join(", ");
    format!(
        " ::tpv::Call call(\"{}\", {port}, {{{inputs}}});",
        function.key()
    )
}
