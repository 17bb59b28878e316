//! What is left of a purpose once it skips optional parts, with no event.

use rustc_hash::FxHashSet;

use super::progress::{Candidate, Progress};
use crate::branch_graph::{BranchGraph, Budget, LONG_ROW, Needs, all_offers};

impl Progress {
    /// The branches that take `operands`. There must be only one candidate.
    pub(super) fn taking(&self, graph: &BranchGraph, operands: &Needs) -> Self {
        let mut next = self.clone();
        let Candidate { position, context } = &mut next.candidates[0];
        position.take_needed(graph, operands, context);
        context.forget_unneeded_clocks(graph, position);
        next
    }

    /// Drops the candidates that the hindmost one gets to by skipping, since it has their branches.
    /// A message that fits every part of a row would otherwise leave a candidate for each.
    pub(super) fn drop_included_candidates(&mut self, graph: &BranchGraph) {
        if self.candidates.len() <= LONG_ROW {
            return;
        }
        let candidates = self.candidates.iter();
        let Some(hindmost) = candidates.min_by_key(|it| it.position.gone_events(graph)) else {
            return;
        };
        let positions = [&hindmost.position].into_iter();
        // Whoever asks what is enabled meets the same limit, and names it.
        let offers = all_offers(graph, positions, &mut Budget::new(graph)).unwrap_or_default();
        let shortcuts = offers.iter().filter_map(|it| it.takes.shortcut.as_deref());
        let shortcuts = shortcuts.filter(|shortcut| !shortcut.passes_clock);
        let included = FxHashSet::from_iter(shortcuts.map(|shortcut| &shortcut.position));
        if included.len() >= LONG_ROW {
            let context = hindmost.context.clone();
            (self.candidates)
                .retain(|it| it.context != context || !included.contains(&it.position));
        }
    }
}
