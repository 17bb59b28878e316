//! The messages of a purpose, whenever their turn may be.

use msc_value::{Argument, Template};

use super::{Progress, Purpose};
use crate::branch_graph::{Direction, NodeId};
use crate::digraph::Digraph;

/// A send or a receive as the chart writes it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MessageTemplate<'a> {
    /// As [`super::Expectation::label`].
    pub label: u32,
    /// The number of an event with this label.
    pub event: u32,
    /// Who acts.
    pub direction: Direction,
    /// The port's name.
    pub port: &'a str,
    /// The message's name.
    pub name: &'a str,
    /// What its parameters must match. None if the chart says nothing about them.
    pub arguments: Option<&'a [Argument<Template>]>,
    /// Which of its wildcards, counted from 0, are written `?`. As in TTCN-3, those stand for a
    /// field that is present.
    pub present_wildcards: &'a [u32],
    /// Whether it is `in *`, which stands for any message that nothing else takes.
    pub is_any: bool,
}

impl Purpose {
    /// One for each label of a send or a receive, in ascending order.
    pub fn messages(&self) -> impl Iterator<Item = MessageTemplate<'_>> {
        let labels = 0..self.graph.labels.count();
        let messages = labels.filter_map(move |label| {
            let mut parts = std::iter::once(self).chain(self.backgrounds.iter());
            parts.find_map(|part| {
                Some(MessageTemplate::new(
                    part,
                    *part.events_with(label).first()?,
                ))
            })
        });
        messages.filter(|it| it.direction != Direction::Timeout)
    }

    /// Whether an event with this label is still to come in some branch, or in a background loop.
    pub fn awaits(&self, progress: &Progress, label: u32) -> bool {
        let events = self.events_with(label);
        progress.positions().any(|it| it.awaits_any(events))
            || self
                .backgrounds
                .iter()
                .any(|it| !it.events_with(label).is_empty())
    }

    fn events_with(&self, label: u32) -> &[NodeId] {
        match label < self.graph.labels.count() {
            true => self.events_by_label().targets(label),
            false => &[],
        }
    }

    fn events_by_label(&self) -> &Digraph {
        self.events_by_label.get_or_init(|| {
            let graph = &*self.graph;
            let pairs = (0..graph.event_count).map(|event| (graph.label(event), event));
            Digraph::sorted(graph.labels.count() as usize, pairs)
        })
    }
}

impl<'a> MessageTemplate<'a> {
    pub(super) fn new(part: &'a Purpose, event: NodeId) -> Self {
        let graph = &*part.graph;
        let (label, written) = (graph.label(event), graph.event(event));
        let action = graph.labels.action(label);
        Self {
            label,
            event: part.first_event + event,
            is_any: written.is_any_message(),
            direction: action.direction,
            port: &graph.chart.instances[action.port as usize].name,
            name: written.name(),
            arguments: written.arguments(),
            present_wildcards: match &written.kind {
                crate::unfolded::EventKind::Receive(end) => &end.present_wildcards,
                _ => &[],
            },
        }
    }
}
