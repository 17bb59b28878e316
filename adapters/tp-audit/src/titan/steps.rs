//! The one branch of a log, with what is known of each value in it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use msc_semantics::value::{Argument, Value};
use tp_testers::titan_parts::{LoggedEvent, LoggedKind};
use tp_validity::Message;

use super::places::{Path, leaves};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Send,
    Receive,
    Pause(Duration),
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub kind: Kind,
    /// Empty for a pause.
    pub port: String,
    pub name: String,
    /// The parameters, as the fields of one record. One with no name has an empty one.
    pub value: Value,
    pub component: String,
    /// As [`LoggedEvent::time`].
    pub time: f64,
    /// The places that the chart says nothing of.
    pub left_out: BTreeSet<Path>,
    /// In a receive, the places that give back what the test case has sent.
    pub echoes: BTreeMap<Path, Echo>,
}

/// A value that is made from one in an earlier send.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Echo {
    pub step: usize,
    pub path: Path,
    pub change: Change,
    /// Whether a test case should notice if it is wrong, since the value tells its request from others.
    pub identifies: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Change {
    None,
    /// As with a sequence number.
    PlusOne,
    /// With these strings before and after it.
    Between(Value, Value),
}

impl Step {
    pub fn new(event: &LoggedEvent) -> Self {
        let (kind, message) = match &event.kind {
            LoggedKind::Send(message) => (Kind::Send, Some(message)),
            LoggedKind::Receive(message) => (Kind::Receive, Some(message)),
            LoggedKind::Pause(duration) => (Kind::Pause(*duration), None),
        };
        Self {
            component: event.component.clone(),
            time: event.time,
            ..Self::of(kind, message)
        }
    }

    pub fn of(kind: Kind, message: Option<&Message>) -> Self {
        let arguments = message.iter().flat_map(|it| &it.arguments);
        let fields = arguments.map(|it| (it.name.clone().unwrap_or_default(), it.value.clone()));
        Self {
            kind,
            port: message.map(|it| it.port.clone()).unwrap_or_default(),
            name: message.map(|it| it.name.clone()).unwrap_or_default(),
            value: Value::Record(fields.collect()),
            component: String::new(),
            time: 0.0,
            left_out: BTreeSet::new(),
            echoes: BTreeMap::new(),
        }
    }

    /// The message with `value` for its parameters, less what is left out.
    pub fn message(&self, value: &Value) -> Message {
        let Value::Record(fields) = self.kept(value, &mut Vec::new()) else {
            return Message {
                port: self.port.clone(),
                name: self.name.clone(),
                arguments: Vec::new(),
            };
        };
        let arguments = fields.into_iter().map(|(name, value)| Argument {
            name: Some(name).filter(|it| !it.is_empty()),
            value,
        });
        Message {
            port: self.port.clone(),
            name: self.name.clone(),
            arguments: arguments.collect(),
        }
    }

    fn kept(&self, value: &Value, path: &mut Path) -> Value {
        let mut inner = |at: usize, part: &Value| {
            path.push(at);
            let kept = (!self.left_out.contains(path)).then(|| self.kept(part, path));
            path.pop();
            kept
        };
        match value {
            Value::Record(fields) => Value::Record(
                fields
                    .iter()
                    .enumerate()
                    .filter_map(|(at, it)| Some((it.0.clone(), inner(at, &it.1)?)))
                    .collect(),
            ),
            Value::List(items) => Value::List(
                items
                    .iter()
                    .enumerate()
                    .filter_map(|(at, it)| inner(at, it))
                    .collect(),
            ),
            _ => value.clone(),
        }
    }

    /// The places that tell this message from others: each echo that identifies it, and the first
    /// enumerated value near the top, which mostly is its type.
    pub fn telling_places(&self) -> Vec<Path> {
        let identifying = self
            .echoes
            .iter()
            .filter(|it| it.1.identifies)
            .map(|it| it.0.clone());
        let mut names = leaves(&self.value)
            .into_iter()
            .filter(|it| matches!(it.value, Value::Name(_)));
        identifying
            .chain(names.find(|it| it.path.len() <= 2).map(|it| it.path))
            .collect()
    }

    /// Leaves out the id of a connection, which `tpv` gives itself.
    pub fn leave_out_connection(&mut self) {
        let ids = leaves(&self.value)
            .into_iter()
            .filter(|it| it.name == "connId" && it.path.len() <= 2);
        let paths = Vec::from_iter(ids.map(|it| it.path));
        self.left_out.extend(paths);
    }
}
