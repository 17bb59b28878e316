//! What a chart, or one that it refers to, has in it.

use crate::chart::{self, Body, Chart, ConditionKind, Event, Item, Peer};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Properties {
    pub is_broken: bool,
    pub has_verdict: bool,
    /// Whether a guard asks for a state.
    pub has_guards: bool,
    /// Whether a message passes the border of a reference.
    pub has_gates: bool,
    /// Whether it has a reference or a loop, across which events follow each other.
    pub has_references_or_loops: bool,
}

impl Properties {
    pub(super) fn of(model: &Chart, is_broken: bool) -> Self {
        let mut ends = model.events.iter().filter_map(Event::message);
        let mut properties = Self {
            is_broken,
            has_gates: ends.any(|end| matches!(end.peer, Peer::Reference(_))),
            ..Self::default()
        };
        model.for_each_condition(&mut |condition| {
            properties.has_verdict |= condition.verdict().is_some();
            properties.has_guards |= matches!(condition.kind, ConditionKind::When(_));
        });
        match &model.body {
            Body::Basic(items) => chart::walk(items, &mut |item| match item {
                Item::Reference(reference) => {
                    properties.has_references_or_loops = true;
                    properties.has_gates |= !reference.gates.is_empty();
                }
                Item::Frame(frame) => properties.has_references_or_loops |= frame.bounds.is_some(),
                _ => {}
            }),
            Body::HighLevel(_) => properties.has_references_or_loops = true,
        }
        properties
    }

    pub(super) fn add(&mut self, other: Self) {
        self.is_broken |= other.is_broken;
        self.has_verdict |= other.has_verdict;
        self.has_guards |= other.has_guards;
        self.has_gates |= other.has_gates;
        self.has_references_or_loops |= other.has_references_or_loops;
    }
}
