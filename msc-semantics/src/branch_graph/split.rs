//! Splits a position at its first optional part, so that the rest of a row need not be looked at.

use rustc_hash::FxHashMap;

use super::offers::{Reach, lane_offers};
use super::{BranchGraph, Budget, Exhausted, LabelId, Needs, NodeId, Offer, Position};

/// The offers of a position are `near`, and those that it has once it takes `rest`. No message fits
/// one of each kind, and no branch has one of each kind.
pub(crate) struct Split {
    /// Those with one label are together.
    pub near: Vec<Offer>,
    pub rest: Needs,
}

pub(crate) struct Splitter<'a> {
    graph: &'a BranchGraph,
    /// For each label, an event behind which none can be taken for it.
    last_alike: FxHashMap<LabelId, NodeId>,
}

impl<'a> Splitter<'a> {
    pub fn new(graph: &'a BranchGraph) -> Self {
        let mut last_alike = FxHashMap::default();
        // For each family: its last event, and its last one with a template.
        let mut families = FxHashMap::default();
        let choices = &graph.scopes.choices;
        if choices.iter().any(|it| !it.nodes.is_empty()) {
            for event in (0..graph.event_count).rev() {
                let action = graph.labels.action(graph.label(event));
                let (last, template) = families.entry(action.family).or_insert((event, None));
                let alike = match action.is_plain {
                    true => template.unwrap_or(event),
                    false => {
                        template.get_or_insert(event);
                        *last
                    }
                };
                last_alike.entry(graph.label(event)).or_insert(alike);
            }
        }
        Self { graph, last_alike }
    }

    pub fn split(
        &self,
        position: &Position,
        budget: &mut Budget,
    ) -> Result<Option<Split>, Exhausted> {
        let graph = self.graph;
        let next_choice = position.next_choice(graph);
        if next_choice.is_none_or(|choice| choice.silent_operands.is_empty()) {
            return Ok(None);
        }
        let (mut near, mut far) = (Vec::new(), None);
        for lane in &graph.lanes {
            let reach = match far {
                None => Reach::FirstSkip,
                Some(_) => Reach::WholeLane,
            };
            far = lane_offers(graph, position, 0, lane, reach, budget, &mut near)?.or(far);
            if far.is_none() && !near.is_empty() {
                return Ok(None);
            }
        }
        let Some((first_far, rest)) = far.filter(|_| !near.is_empty()) else {
            return Ok(None);
        };
        let is_apart = |offer: &Offer| {
            let is_skipped = |shortcut: &Position| shortcut.gone.contains(offer.event);
            rest.shortcut
                .as_ref()
                .is_some_and(|it| is_skipped(&it.position))
                && self.last_alike[&offer.label] < first_far
        };
        if !near.iter().all(is_apart) {
            return Ok(None);
        }
        near.sort_by_key(|offer| offer.label);
        Ok(Some(Split { near, rest }))
    }
}
