//! The observable actions of a chart.

use std::borrow::Cow;
use std::fmt::Write;
use std::mem::{Discriminant, discriminant};

use msc_value::{Argument, Template, Value, arguments_overlap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::NONE;
use crate::unfolded::{Event, EventKind, InstanceId, Unfolded};

/// Events have the same label if they differ in nothing but the variables that they bind.
pub(crate) type LabelId = u32;

/// What a port does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// It sends to the SUT.
    Send,
    /// It receives from the SUT.
    Receive,
    /// Its timer expires, because the SUT stays silent.
    Timeout,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Visibility {
    /// What passes between a port and the SUT.
    Ports,
    /// Every message, for a chart with no ports.
    Everything,
}

#[derive(Debug)]
pub(crate) struct Labels {
    of_event: Vec<LabelId>,
    actions: Vec<Action>,
    /// The label of all steps that no trace shows, or `NONE` if there are none.
    pub internal: LabelId,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub port: InstanceId,
    pub direction: Direction,
    /// Shared by the labels that differ only in their parameters.
    pub family: u32,
    /// The first event with this label.
    event: u32,
    /// Whether it has only simple values, of the same fields and types as the first such label of
    /// its family. Two plain labels never overlap.
    pub is_plain: bool,
}

/// A name as traces and state tables write it: in apostrophes, unless it is one word.
pub fn written_name(name: &str) -> Cow<'_, str> {
    let is_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.' | '-');
    if !name.is_empty() && name.chars().all(is_word) {
        return Cow::Borrowed(name);
    }
    // Apostrophes have no escapes, so such a name is written as a string is.
    if name.contains(msc_syntax::render::is_unprintable) {
        return Cow::Owned(msc_value::Value::String(name.to_owned()).to_string());
    }
    Cow::Owned(format!("'{}'", name.replace('\'', "''")))
}

impl Labels {
    /// Also turns each name in a parameter that is bound anywhere into a variable.
    pub fn new(chart: &mut Unfolded, visibility: Visibility) -> Self {
        resolve_variables(&mut chart.events);
        let mut families = FxHashMap::default();
        let mut known = FxHashMap::default();
        let mut plain_shapes = FxHashMap::default();
        let mut labels = Self {
            of_event: Vec::with_capacity(chart.events.len()),
            actions: Vec::new(),
            internal: NONE,
        };
        for (index, event) in chart.events.iter().enumerate() {
            let Some(direction) = observed(event, chart, visibility) else {
                labels.of_event.push(NONE);
                continue;
            };
            let next_family = families.len() as u32;
            let family = *families
                .entry((
                    event.instance,
                    direction,
                    event.name(),
                    event.is_any_message(),
                ))
                .or_insert(next_family);
            let arguments: Option<Vec<_>> = event.arguments().map(|arguments| {
                let unbound = |argument: &Argument<Template>| {
                    (argument.name.clone(), argument.value.without_binds())
                };
                arguments.iter().map(unbound).collect()
            });
            let is_plain = arguments.as_deref().and_then(shape).is_some_and(|shape| {
                *plain_shapes.entry(family).or_insert_with(|| shape.clone()) == shape
            });
            let label = *known.entry((family, arguments)).or_insert_with(|| {
                labels.actions.push(Action {
                    port: event.instance,
                    direction,
                    family,
                    event: index as u32,
                    is_plain,
                });
                labels.actions.len() as LabelId - 1
            });
            labels.of_event.push(label);
        }
        labels.add_internal(chart);
        labels
    }

    /// Their label comes last, so that the others are the same however often the loops run.
    fn add_internal(&mut self, chart: &Unfolded) {
        for (event, index) in chart.events.iter().zip(0..) {
            if event.internal().is_some() && chart.instances[event.instance as usize].is_port {
                if self.internal == NONE {
                    self.internal = self.count();
                    self.actions.push(Action {
                        port: event.instance,
                        // Like a timeout, it is no message.
                        direction: Direction::Timeout,
                        family: NONE,
                        event: index,
                        is_plain: true,
                    });
                }
                self.of_event[index as usize] = self.internal;
            }
        }
    }

    /// The label of an entry of the chart's events, or `NONE` if it is hidden.
    pub fn of_event(&self, event: u32) -> LabelId {
        self.of_event.get(event as usize).copied().unwrap_or(NONE)
    }

    pub fn count(&self) -> u32 {
        self.actions.len() as u32
    }

    pub fn action(&self, label: LabelId) -> &Action {
        &self.actions[label as usize]
    }

    /// Whether one message can fit both labels.
    pub fn overlap(&self, one: LabelId, other: LabelId, chart: &Unfolded) -> bool {
        let (first, second) = (self.action(one), self.action(other));
        if one == other || first.family != second.family || (first.is_plain && second.is_plain) {
            return one == other;
        }
        let arguments = |action: &Action| chart.events[action.event as usize].arguments();
        match (arguments(first), arguments(second)) {
            (Some(first), Some(second)) => arguments_overlap(first, second),
            _ => true,
        }
    }

    pub fn show(&self, label: LabelId, event: &Event, chart: &Unfolded) -> String {
        let action = self.action(label);
        let port = written_name(&chart.instances[action.port as usize].name);
        let name = match event.is_any_message() {
            true => Cow::Borrowed("*"),
            false => written_name(event.name()),
        };
        let mut text = match action.direction {
            Direction::Send => format!("{port}!{name}"),
            Direction::Receive => format!("{port}?{name}"),
            Direction::Timeout => format!("{port}?timeout({name})"),
        };
        if let Some(arguments) = event.arguments().filter(|arguments| !arguments.is_empty()) {
            let shown: Vec<_> = arguments.iter().map(ToString::to_string).collect();
            let _ = write!(text, "({})", shown.join(", "));
        }
        text
    }
}

/// The names and types of parameters that are all values which only equal values stand for.
fn shape(
    arguments: &[(Option<String>, Template)],
) -> Option<Vec<(Option<String>, Discriminant<Value>)>> {
    let shapes = arguments.iter().map(|(name, template)| match template {
        Template::Value(
            value @ (Value::Integer(_)
            | Value::Name(_)
            | Value::String(_)
            | Value::Boolean(_)
            | Value::Octets(_)),
        ) => Some((name.clone(), discriminant(value))),
        _ => None,
    });
    shapes.collect()
}

fn observed(event: &Event, chart: &Unfolded, visibility: Visibility) -> Option<Direction> {
    let is_port = |instance: InstanceId| chart.instances[instance as usize].is_port;
    let (direction, peer) = match &event.kind {
        EventKind::Send(end) => (Direction::Send, end.peer),
        EventKind::Receive(end) => (Direction::Receive, end.peer),
        EventKind::Timeout { .. } => (Direction::Timeout, None),
        _ => return None,
    };
    let crosses = is_port(event.instance) && !peer.is_some_and(is_port);
    (crosses || matches!(visibility, Visibility::Everything)).then_some(direction)
}

fn resolve_variables(events: &mut [Event]) {
    let templates = events.iter().flat_map(Event::templates);
    let bound = FxHashSet::from_iter(templates.flat_map(Template::binds).map(str::to_owned));
    if bound.is_empty() {
        return;
    }
    for event in events {
        if let EventKind::Send(end) | EventKind::Receive(end) = &mut event.kind {
            for argument in end.arguments.iter_mut().flatten() {
                argument.value = argument.value.with_variables(&|name| bound.contains(name));
            }
        }
    }
}
