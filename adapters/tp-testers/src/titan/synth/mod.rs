//! Writes a state table as a TTCN-3 module.

mod behaviour;
mod inference;
mod messages;
mod names;
mod order;
mod templates;

use msc_syntax::value::Value;
use tp_validity::Table;

use behaviour::{Behaviour, block};
use messages::{MessageType, Messages};
use names::Role;
use templates::Data;

const ANYTYPE: &str =
    "anytype integer, float, boolean, bitstring, hexstring, octetstring, AnyText, AnyList";

/// A TTCN-3 module whose `testcase` is called `name` and behaves as `table` does.
///
/// The error tells what in the table has no form in TTCN-3.
pub fn to_ttcn3(table: &Table, name: &str) -> Result<String, Ttcn3Error> {
    write_module(table, name).map_err(Ttcn3Error)
}

/// Why a table cannot be written in TTCN-3.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Ttcn3Error(String);

fn write_module(table: &Table, name: &str) -> Result<String, String> {
    let messages = Messages::new(table)?;
    let mut data = Data::new(&messages);
    // Those that charts see get the first choice.
    let test_case = data.names.of(Role::TestCase, name);
    let ports = messages.ports.iter();
    let ports: Vec<_> = ports.map(|it| data.names.of(Role::Port, it)).collect();
    let types = 0..messages.types.len();
    let type_names: Vec<_> = types.clone().map(|it| data.message_name(it)).collect();
    types.for_each(|index| data.define_message(index));

    let mut body = Vec::new();
    for (variable, slot) in &messages.inference.variables {
        let variable = data.names.of(Role::Variable, variable);
        body.push(format!(
            "var {} {variable};",
            data.type_name(*slot, &variable)
        ));
    }
    let behaviour = Behaviour::write(&mut data, table.states())?;
    body.extend(behaviour.declarations);
    let maps = ports.iter();
    body.extend(maps.map(|port| format!("map(self:{port}, system:{port});")));
    body.push(String::new());
    body.extend(behaviour.lines);

    let [module, port_type, component] =
        [&format!("{test_case}_test"), "SutPort", "Tester"].map(|it| data.names.fresh(it));
    let listed = |is_listed: fn(&MessageType) -> bool| -> Vec<_> {
        let all = messages.types.iter().zip(&type_names);
        all.filter(|it| is_listed(it.0)).map(|it| &**it.1).collect()
    };
    let (outgoing, mut incoming) = (listed(|it| it.is_outgoing), listed(|it| it.is_incoming));
    incoming.push("charstring");
    let mut lists = Vec::new();
    lists.extend((!outgoing.is_empty()).then(|| format!("out {};", outgoing.join(", "))));
    lists.push(format!(
        "in {};  // a string is any other message",
        incoming.join(", ")
    ));
    let members = ports.iter().map(|it| format!("port {port_type} {it};"));

    let mut attributes = String::new();
    if data.has_anytype {
        data.definitions
            .push("type universal charstring AnyText;".to_owned());
        data.definitions
            .push("type record of anytype AnyList;".to_owned());
        attributes = format!(" with {{ extension \"{ANYTYPE}\" }}");
    }
    let sections = [
        data.names.labels,
        data.definitions,
        block(&format!("type port {port_type} message"), lists),
        block(&format!("type component {component}"), members.collect()),
        block(
            &format!("testcase {test_case}() runs on {component} system {component}"),
            body,
        ),
        block("control", vec![format!("execute({test_case}());")]),
    ];
    let sections: Vec<_> = sections.into_iter().filter(|it| !it.is_empty()).collect();
    let text = block(&format!("module {module}"), sections.join(&String::new())).join("\n");
    let name = Value::String(name.to_owned());
    Ok(format!(
        "// A test case for the purpose {name}, written by `tpv synth`.\n{text}{attributes}\n"
    ))
}
