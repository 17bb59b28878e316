//! Writes a state table as a TTCN-3 module.

mod code;
mod conditions;
mod expressions;
mod inference;
mod links;
mod messages;
mod names;
mod order;
mod patterns;
mod ranges;
mod scope;
mod slots;
mod statements;
mod templates;
mod writer;

use itertools::Itertools;
use msc_semantics::value::Value;
use tp_validity::Table;

use messages::{DeclaredTypes, MessageType, Messages};
use names::NameKind;
use statements::Statements;
use writer::{Writer, block};

const ANYTYPE: &str =
    "anytype integer, float, boolean, bitstring, hexstring, octetstring, AnyText, AnyList";
const ANY_TYPES: [&str; 2] = [
    "type universal charstring AnyText;",
    "type record of anytype AnyList;",
];

/// A TTCN-3 module whose `testcase` is called `name` and behaves as `table` does.
///
/// The error tells what in the table has no form in TTCN-3.
pub fn to_ttcn3(table: &Table, name: &str) -> Result<String, Ttcn3Error> {
    to_ttcn3_with_types(table, name, &|_, _| None)
}

/// [`to_ttcn3`], where `declared` names the type of a message's parameter, counted from 0. A
/// predefined type counts for a parameter whose type no value in the table decides.
pub fn to_ttcn3_with_types(
    table: &Table,
    name: &str,
    declared: &dyn Fn(&str, usize) -> Option<String>,
) -> Result<String, Ttcn3Error> {
    write_module(table, name, declared).map_err(Ttcn3Error)
}

/// Why a table cannot be written in TTCN-3.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Ttcn3Error(String);

fn write_module(table: &Table, name: &str, declared: DeclaredTypes) -> Result<String, String> {
    let messages = Messages::new(table, declared)?;
    let mut writer = Writer::new(&messages);
    // Name what charts refer to first, so that it keeps its name if two collide.
    let test_case = writer.names.of(NameKind::TestCase, name);
    let port_name = |port: &String| writer.names.of(NameKind::Port, port);
    let ports: Vec<_> = messages.ports.iter().map(port_name).collect();
    let types = 0..messages.types.len();
    let type_names: Vec<_> = types.clone().map(|it| writer.message_name(it)).collect();
    types.for_each(|index| writer.define_message(index));

    let mut body = Vec::new();
    for variable in messages.inference.variables.keys() {
        let identifier = writer.names.of(NameKind::Variable, variable);
        body.push(writer.declaration(variable, &identifier));
    }
    let statements = Statements::write(&mut writer, table.states())?;
    body.extend(statements.declarations);
    let maps = ports.iter();
    body.extend(maps.map(|port| format!("map(self:{port}, system:{port});")));
    body.push(String::new());
    body.extend(statements.lines);

    let [module, port_type, component] =
        [&format!("{test_case}_test"), "SutPort", "Tester"].map(|it| writer.names.fresh(it));
    let listed = |is_listed: fn(&MessageType) -> bool| {
        let all = messages.types.iter().zip(&type_names);
        all.filter(move |it| is_listed(it.0)).map(|it| &**it.1)
    };
    let outgoing = listed(|it| it.is_outgoing).join(", ");
    let incoming = listed(|it| it.is_incoming).chain(["charstring"]).join(", ");
    let mut lists = Vec::from_iter((!outgoing.is_empty()).then(|| format!("out {outgoing};")));
    lists.push(format!("in {incoming};  // a string is any other message"));
    let members = ports.iter().map(|it| format!("port {port_type} {it};"));

    let mut attributes = String::new();
    if writer.has_anytype {
        writer.definitions.extend(ANY_TYPES.map(str::to_owned));
        attributes = format!(" with {{ extension \"{ANYTYPE}\" }}");
    }
    let sections = [
        writer.names.labels,
        writer.definitions,
        writer.helpers,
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
