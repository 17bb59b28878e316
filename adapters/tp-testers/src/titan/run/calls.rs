//! Answers the calls of functions and signatures whose place `tpv` takes.

use msc_semantics::value::{Argument, Value};
use tp_validity::{Message, Step, TesterError};

use super::connections::ID;
use super::prepared::Location;
use super::replacements::{is_close_function, is_open_function, is_send_function, text_for};
use super::state::TitanRun;
use crate::source_lines::display_path;
use crate::titan::build::{Function, Slot};
use crate::titan::data::{Basic, Type, notation};
use crate::titan::words::toml_key;

/// A call, with the values that it brings.
struct Call<'a> {
    function: &'a Function,
    member: usize,
    /// The name of the port that it is given, if any.
    port: &'a str,
    inputs: Vec<(&'a Slot, Value)>,
}

impl Call<'_> {
    /// The connection that it is about.
    fn id(&self) -> Option<&Value> {
        let mut inputs = self.inputs.iter();
        Some(&inputs.find(|it| it.0.name == ID || it.0.name == "id")?.1)
    }
}

/// The length of the first octet string in a value, which a send function reports as sent.
fn octets(value: &Value) -> Option<usize> {
    match value {
        Value::Octets(digits) => Some(digits.len() / 2),
        Value::Record(fields) => fields.iter().find_map(|it| octets(&it.1)),
        _ => None,
    }
}

impl TitanRun<'_> {
    pub(super) fn answer_call(
        &mut self,
        member: usize,
        key: &str,
        port: &str,
        arguments: &[&str],
        location: Location,
    ) -> Result<(), TesterError> {
        let prepared = self.prepared;
        let replacements = prepared.replacements();
        let Some(function) = replacements.declarations.functions.get(key) else {
            return Err(TesterError::Broken(format!(
                "the test system calls `{key}`, which is not known"
            )));
        };
        let is_replaced = replacements.replaces(&function.module, &function.name);
        if !is_replaced && !function.is_signature && !function.is_control_function() {
            return Err(self.lacks_code(function, &location));
        }
        arguments
            .iter()
            .try_for_each(|it| notation::check_depth(it))
            .map_err(TesterError::Broken)?;
        let inputs = function
            .inputs()
            .zip(arguments)
            .map(|(slot, text)| (slot, notation::read(prepared.types(), &slot.key, text)));
        let call = Call {
            function,
            member,
            port,
            inputs: inputs.collect(),
        };

        self.shown_call = match replacements.shown_as(function) {
            Some((port, name)) => Some(self.as_message(&call, port, name)),
            None if !is_replaced && is_send_function(function) => self.as_send(&call),
            None => None,
        };
        let result = replacements
            .result(function)
            .or_else(|| self.usual_result(&call));
        match (call.id().filter(|_| is_close_function(function)), &result) {
            (Some(id), _) => self.connections.close((member, port), id),
            (None, Some(result)) if is_open_function(function) => {
                self.connections.note_opened((member, port), result)
            }
            _ => {}
        }
        let output = |slot: &Slot| {
            let is_count = is_send_function(function)
                && matches!(prepared.types().get(&slot.key), Type::Basic(Basic::Integer));
            let count = || {
                call.inputs
                    .iter()
                    .find_map(|it| octets(&it.1))
                    .filter(|_| is_count)
            };
            replacements
                .output(function, slot)
                .or_else(|| Some(Value::Integer(count()?.into())))
        };
        let outputs = function.outputs().map(|it| Some((it, output(it))));
        let mut texts = vec![
            if self.shown_call.is_some() {
                "shown"
            } else {
                "hidden"
            }
            .to_owned(),
        ];
        for part in [function.result.as_ref().map(|it| (it, result))]
            .into_iter()
            .chain(outputs)
        {
            let text = part.map_or(Ok(String::new()), |(slot, value)| {
                text_for(prepared.computer(), slot, value)
            });
            texts.push(text.map_err(|cause| TesterError::Broken(format!(
                "{}: no result can be made for `{}`, since {cause}; state one under [titan.results] in tpv.toml",
                prepared.describe(&location),
                function.name
            )))?);
        }
        if self.shown_call.is_some() {
            self.location = Some(location);
        }
        self.scheduler
            .answer(member, &Vec::from_iter(texts.iter().map(String::as_str)));
        Ok(())
    }

    fn as_message(&mut self, call: &Call, port: Option<&str>, name: String) -> Step {
        let port = port
            .map(str::to_owned)
            .or_else(|| self.links.chart_port(call.member, call.port));
        let arguments = call.inputs.iter().map(|(slot, value)| Argument {
            name: Some(slot.name.clone()),
            value: value.clone(),
        });
        self.other_spellings.clear();
        Step::Send(Message {
            port: port.unwrap_or_default(),
            name,
            arguments: arguments.collect(),
        })
    }

    /// A function such as `f_IPL4_send` does what `send` does. None on a port that is ignored.
    fn as_send(&mut self, call: &Call) -> Option<Step> {
        let prepared = self.prepared;
        let port_type = prepared.port_type(&call.function.port()?.key)?;
        let port = self.links.chart_port(call.member, call.port)?;
        if prepared.port_names().is_ignored(&port, call.port, None) {
            return None;
        }
        let outgoing = || {
            port_type
                .own
                .outgoing
                .iter()
                .chain(&port_type.outer.outgoing)
        };
        let sent = call
            .inputs
            .iter()
            .rev()
            .find_map(|(slot, value)| Some((outgoing().find(|it| it.key == slot.key)?, value)));
        Some(match sent {
            Some((carried, value)) => {
                self.use_connection((call.member, call.port), value)?;
                self.send(&port, carried, value)
            }
            None => self.as_message(call, Some(&port), call.function.name.clone()),
        })
    }

    /// What a control function gives when it succeeds. None where a sample will do.
    fn usual_result(&mut self, call: &Call) -> Option<Value> {
        let (types, port) = (self.prepared.types(), (call.member, call.port));
        let key = &call
            .function
            .result
            .as_ref()
            .filter(|_| call.function.is_control_function())?
            .key;
        let given = call.id();
        let is_udp = call
            .inputs
            .iter()
            .any(|it| matches!(&it.1, Value::Record(chosen) if chosen[0].0 == "udp"));
        let mut id = || match given {
            // A UDP socket that listens is connected under the id that it has.
            Some(id) if is_udp && self.connections.has(port, id) => Some(id.clone()),
            _ if is_open_function(call.function) => Some(self.connections.open(port)),
            _ => given.cloned(),
        };
        match types.get(key) {
            Type::Basic(Basic::Boolean) => Some(Value::Boolean(true)),
            Type::Basic(Basic::Integer) if is_open_function(call.function) => id(),
            Type::Basic(Basic::Integer) => Some(Value::Integer(0.into())),
            Type::Record(_) if types.part(key, ID).is_some() => {
                Some(Value::Record(vec![(ID.to_owned(), id()?)]))
            }
            _ => None,
        }
    }

    fn lacks_code(&self, function: &Function, location: &Location) -> TesterError {
        let (name, key) = (&function.name, function.key());
        let mut externals = self.prepared.build.externals.iter();
        let left_out = externals.find_map(|it| {
            Some((
                &it.path,
                it.left_out
                    .as_ref()
                    .filter(|_| it.functions.contains(&key))?,
            ))
        });
        let sample = function
            .result
            .as_ref()
            .map(|it| self.prepared.types().sample(&it.key));
        let instead = match sample {
            Some(sample) => {
                let sample = sample.map_or("…".to_owned(), |it| it.to_string());
                format!(
                    "state its result under [titan.results] in tpv.toml, as in `{} = {}`",
                    toml_key(name),
                    crate::titan::words::toml_string(&sample)
                )
            }
            None => format!("put `skip = [\"{name}\"]` under [titan] in tpv.toml"),
        };
        let place = self.prepared.describe(location);
        TesterError::Broken(match left_out {
            Some((path, why)) => format!(
                "{place}: the external function `{name}` is in {}, which is left out since it {why}; {instead}",
                display_path(path)
            ),
            None => format!(
                "{place}: the external function `{name}` has no implementation; add its C++ file to `sources` under [titan] in tpv.toml, or {instead}"
            ),
        })
    }
}
