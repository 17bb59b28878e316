//! What happens in a run, as both sides see it.

use std::time::Duration;

use msc_syntax::value::{Argument, Value};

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
