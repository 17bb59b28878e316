//! What happens in a run, as both sides see it.

use std::fmt;
use std::time::Duration;

use msc_semantics::play::written_name;
use msc_semantics::value::{Argument, Template, Value, show_duration};

use crate::notation::Arguments;

/// One step of a run, seen from the test case.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// `p!a`: the test case sends.
    Send(Message),
    /// `p?b`: the test case receives.
    Receive(Message),
    /// `+5s`: virtual time passes.
    Elapse(Duration),
}

/// A message on a port, with concrete values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message {
    /// The port, by its name in the chart.
    pub port: String,
    /// The message's name in the chart.
    pub name: String,
    /// Its parameters. Empty too where the purpose says nothing about them.
    pub arguments: Vec<Argument<Value>>,
}

impl Message {
    /// `list` has a value for each of `templates`, whose names the parameters take.
    pub(crate) fn new(
        port: &str,
        name: &str,
        templates: &[Argument<Template>],
        list: Value,
    ) -> Self {
        let values = match list {
            Value::List(values) => values,
            _ => Vec::new(),
        };
        let arguments = templates
            .iter()
            .zip(values)
            .map(|(template, value)| Argument {
                name: template.name.clone(),
                value,
            });
        Self {
            port: port.to_owned(),
            name: name.to_owned(),
            arguments: arguments.collect(),
        }
    }

    /// A message without parameters.
    pub(crate) fn bare(port: &str, name: &str) -> Self {
        Self::new(port, name, &[], Value::List(Vec::new()))
    }

    /// As in a trace, where `sign` is `!` or `?`.
    pub(crate) fn written(&self, sign: char) -> String {
        let (port, name) = (written_name(&self.port), written_name(&self.name));
        match self.arguments[..] {
            [] => format!("{port}{sign}{name}"),
            _ => format!("{port}{sign}{name}{}", Arguments(&self.arguments)),
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Send(message) => message.written('!'),
            Self::Receive(message) => message.written('?'),
            Self::Elapse(duration) => format!("+{}", show_duration(*duration)),
        })
    }
}
