//! Finds the assignment or guard that a position has to pass before anything else happens.

use super::{BranchGraph, Budget, Exhausted, NodeId, Position, ScopeId, all_offers};

/// What keeps a position from being at rest.
pub(crate) enum NextInternal {
    /// This internal event is enabled in every branch.
    Ready(NodeId),
    /// One is enabled in the branches that take these operands. The tester does not know yet whether
    /// they are taken, so those branches and all the others have to be followed side by side.
    Behind(Vec<ScopeId>),
}

impl Position {
    /// Guards come last, so that all operands of their choice have come up to them.
    pub fn next_internal(
        &self,
        graph: &BranchGraph,
        budget: &mut Budget,
    ) -> Result<Option<NextInternal>, Exhausted> {
        let mut offers = all_offers(graph, [self].into_iter(), budget)?;
        offers.retain(|offer| offer.label == graph.labels.internal);
        // Branches that have copies of the same guards come to them in the same order, and so decide
        // them alike.
        let next = offers.iter().min_by_key(|offer| {
            let guard = graph.event(offer.event).guard();
            let family = guard.map(|it| graph.chart.decisions[it.decision as usize].family);
            (family, offer.takes.len(), graph.order(offer.event))
        });
        Ok(next.map(|offer| match offer.takes.is_empty() {
            true => NextInternal::Ready(offer.event),
            false => NextInternal::Behind(offer.takes.iter().copied().collect()),
        }))
    }
}

impl BranchGraph {
    /// Parts the branches of `whole` into those that take all of `operands`, which come last, and
    /// those that take another in the place of one.
    pub fn part_at<T: Clone>(
        &self,
        mut whole: T,
        operands: &[ScopeId],
        mut take: impl FnMut(&mut T, ScopeId),
    ) -> Vec<T> {
        let mut parts = Vec::new();
        for &operand in operands {
            for &other in self
                .scopes
                .siblings(operand)
                .iter()
                .filter(|&&it| it != operand)
            {
                let mut part = whole.clone();
                take(&mut part, other);
                parts.push(part);
            }
            take(&mut whole, operand);
        }
        parts.push(whole);
        parts
    }
}
