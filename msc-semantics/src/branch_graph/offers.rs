//! The events that can occur next.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{BranchGraph, Budget, ChoiceId, Exhausted, LabelId, NodeId, Position, ScopeId, Takes};
use std::ops::Range;

/// An event that is enabled in those branches of a position that take certain operands.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    /// Which of the positions of a state it is made from.
    pub from: u32,
    pub event: NodeId,
    pub label: LabelId,
    pub takes: Takes,
}

enum Readiness {
    Ready,
    Blocked,
    /// It depends on this choice whether something has to occur first.
    Depends(ChoiceId),
}

/// After this many predecessors in open choices, it is cheaper to make a choice than to look for
/// one that blocks in any case. The event is looked at again in each operand, so no offer is lost.
const OPEN_PREDECESSORS_SEARCHED: usize = 64;

/// The offers of all `positions`, those with one label together.
pub(crate) fn all_offers<'a>(
    graph: &BranchGraph,
    positions: impl Iterator<Item = &'a Position>,
    budget: &mut Budget,
) -> Result<Vec<Offer>, Exhausted> {
    let mut offers = Vec::new();
    for (position, from) in positions.zip(0..) {
        for lane in &graph.lanes {
            let mut event = position.gone.next_absent(lane.start);
            while event < lane.end {
                budget.spend(2, event)?;
                let barrier = &graph.node(event).barrier;
                let next = if barrier.events.is_empty() || position.gone.intersects(&barrier.events)
                {
                    position.offer(graph, from, event, budget, &mut offers)?;
                    event + 1
                } else {
                    barrier.resume
                };
                event = position.gone.next_absent(next);
            }
        }
    }
    offers.sort_by_key(|offer| offer.label);
    Ok(offers)
}

impl Offer {
    pub fn new(graph: &BranchGraph, from: u32, event: NodeId, takes: Takes) -> Self {
        Self {
            from,
            event,
            label: graph.label(event),
            takes,
        }
    }
}

impl Position {
    /// The earliest of the ports' next events, if it is enabled in every branch.
    pub fn certain_event(
        &self,
        graph: &BranchGraph,
        budget: &mut Budget,
    ) -> Result<Option<NodeId>, Exhausted> {
        let first_left = |lane: &Range<NodeId>| self.gone.absent_in(lane.clone()).next();
        let next_events = graph.lanes.iter().filter_map(first_left);
        let Some(event) = next_events.min_by_key(|&event| graph.order(event)) else {
            return Ok(None);
        };
        budget.spend(graph.lanes.len(), event)?;
        let is_certain = self.has_taken(graph, graph.scope(event))
            && !self.awaits_any(graph.predecessors.targets(event));
        Ok(is_certain.then_some(event))
    }

    /// Adds an offer for each way of making choices that enables `event`. No two share a branch.
    fn offer(
        &self,
        graph: &BranchGraph,
        from: u32,
        event: NodeId,
        budget: &mut Budget,
        offers: &mut Vec<Offer>,
    ) -> Result<(), Exhausted> {
        let readiness = self.readiness(graph, event, budget)?;
        if matches!(readiness, Readiness::Blocked) {
            return Ok(());
        }
        let offer = |takes| Offer::new(graph, from, event, takes);
        let mut takes: Takes = self.open_operands(graph, graph.scope(event)).collect();
        takes.reverse();
        budget.spend(8 + takes.len(), event)?;
        if !self.awaits_any(graph.predecessors.targets(event)) {
            offers.push(offer(takes));
            return Ok(());
        }
        let mut position = self.clone();
        position.take_all(graph, &takes, &mut ());
        let mut work = vec![(position, takes)];
        while let Some((position, mut takes)) = work.pop() {
            match position.readiness(graph, event, budget)? {
                Readiness::Blocked => {}
                Readiness::Ready => {
                    takes.sort_unstable();
                    budget.spend(8 + takes.len(), event)?;
                    offers.push(offer(takes));
                }
                Readiness::Depends(choice) => {
                    for &operand in graph.scopes.choice(choice).operands.iter().rev() {
                        budget.spend(position.size() / 4 + takes.len() / 16, event)?;
                        let (mut position, mut takes) = (position.clone(), takes.clone());
                        position.take(graph, operand, &mut ());
                        takes.push(operand);
                        work.push((position, takes));
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether `event` has to wait, in the branches that have it.
    fn readiness(
        &self,
        graph: &BranchGraph,
        event: NodeId,
        budget: &mut Budget,
    ) -> Result<Readiness, Exhausted> {
        let mut work: SmallVec<[NodeId; 8]> = smallvec![event];
        let mut seen = FxHashSet::default();
        let (mut first_open, mut open_count, mut waits) = (None, 0, false);
        'search: while let Some(node) = work.pop() {
            for earlier in self.gone.absent_among(graph.predecessors.targets(node)) {
                budget.spend(1, event)?;
                waits = true;
                let scope = graph.scope(earlier);
                if !graph.is_sure_for(earlier, event) && !self.has_taken(graph, scope) {
                    first_open.get_or_insert(scope);
                    open_count += 1;
                    if open_count == OPEN_PREDECESSORS_SEARCHED {
                        break 'search;
                    }
                } else if graph.is_event(earlier) {
                    return Ok(Readiness::Blocked);
                } else if seen.insert(earlier) {
                    work.push(earlier);
                }
            }
        }
        // If only hidden nodes of its own operands are in the way, taking those lets them pass.
        let undecided = first_open.or(waits.then_some(graph.scope(event)));
        let outermost = undecided.and_then(|scope| self.open_operands(graph, scope).last());
        Ok(outermost.map_or(Readiness::Ready, |operand| {
            Readiness::Depends(graph.scopes.get(operand).choice)
        }))
    }

    /// The operands around `scope` that are not taken yet, from the inside out.
    fn open_operands(&self, graph: &BranchGraph, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let operands = graph.scopes.chain(scope);
        operands.take_while(|&operand| !self.has_taken(graph, operand))
    }
}
