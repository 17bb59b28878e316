//! The events that can occur next.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::skips::Skips;
use super::{
    BranchGraph, Budget, ChoiceId, Exhausted, LabelId, Needs, NodeId, Position, ScopeId, Takes,
};
use std::ops::Range;

/// An event that is enabled in those branches of a position that take certain operands.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    /// Which of the positions of a state it is made from.
    pub from: u32,
    pub event: NodeId,
    pub label: LabelId,
    pub takes: Needs,
}

/// How far to go along a lane.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    WholeLane,
    /// To the end of the first choice that all the rest has to skip.
    FirstSkip,
}

/// Hidden nodes that wait for an event in every branch of a position. Without them, each event of a
/// row that waits for another port would look back along the whole row.
type Blocked = FxHashSet<NodeId>;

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
            lane_offers(
                graph,
                position,
                from,
                lane,
                Reach::WholeLane,
                budget,
                &mut offers,
            )?;
        }
    }
    offers.sort_by_key(|offer| offer.label);
    Ok(offers)
}

/// Adds the offers of one port. If it ends early: at which event, and what that has to skip.
pub(super) fn lane_offers(
    graph: &BranchGraph,
    position: &Position,
    from: u32,
    lane: &Range<NodeId>,
    reach: Reach,
    budget: &mut Budget,
    offers: &mut Vec<Offer>,
) -> Result<Option<(NodeId, Needs)>, Exhausted> {
    let mut skips = Skips::new(graph, position);
    let mut blocked = Blocked::default();
    // The latest event so far that every branch has.
    let mut certain = None;
    let mut event = position.gone.next_absent(lane.start);
    while event < lane.end {
        budget.spend(2, event)?;
        let node = graph.node(event);
        let mut next = event + 1;
        if !node.barrier.events.is_empty() && !position.gone.intersects(&node.barrier.events) {
            next = node.barrier.resume;
        } else if certain.is_none_or(|it| !graph.text_orders(it, event)) {
            if skips.take_back_for(event) {
                blocked.clear();
            }
            if skips.move_to(event, budget)? && reach == Reach::FirstSkip {
                return Ok(Some((event, skips.and(Takes::new()))));
            }
            let mut offer = |takes, budget: &mut Budget| {
                let takes = skips.and(takes);
                budget.spend(8 + takes.own.len(), event)?;
                offers.push(Offer::new(graph, from, event, takes));
                Ok(())
            };
            (skips.position()).ways(graph, event, &mut blocked, budget, &mut offer)?;
            if position.has_taken(graph, node.scope) {
                if node.concurrency.region == 0 {
                    break;
                }
                certain = Some(event);
            }
        }
        event = position.gone.next_absent(next);
    }
    Ok(None)
}

impl Offer {
    pub fn new(graph: &BranchGraph, from: u32, event: NodeId, takes: Needs) -> Self {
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

    /// Gives `offer` each way of making choices that enables `event`. No two share a branch.
    fn ways(
        &self,
        graph: &BranchGraph,
        event: NodeId,
        blocked: &mut Blocked,
        budget: &mut Budget,
        offer: &mut impl FnMut(Takes, &mut Budget) -> Result<(), Exhausted>,
    ) -> Result<(), Exhausted> {
        let readiness = self.readiness(graph, event, blocked, budget)?;
        if matches!(readiness, Readiness::Blocked) {
            return Ok(());
        }
        let mut takes: Takes = self.open_operands(graph, graph.scope(event)).collect();
        takes.reverse();
        if !self.awaits_any(graph.predecessors.targets(event)) {
            return offer(takes, budget);
        }
        budget.spend(8 + takes.len(), event)?;
        let mut position = self.clone();
        position.take_all(graph, &takes, &mut ());
        let mut work = vec![(position, takes)];
        while let Some((position, mut takes)) = work.pop() {
            match position.readiness(graph, event, &mut Blocked::default(), budget)? {
                Readiness::Blocked => {}
                Readiness::Ready => {
                    takes.sort_unstable();
                    offer(takes, budget)?;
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
        blocked: &mut Blocked,
        budget: &mut Budget,
    ) -> Result<Readiness, Exhausted> {
        // With each node, the first on the way to it from which every branch has the whole way.
        let mut work: SmallVec<[(NodeId, Option<NodeId>); 8]> = smallvec![(event, None)];
        let mut seen = FxHashSet::default();
        let (mut first_open, mut open_count, mut waits) = (None, 0, false);
        'search: while let Some((node, certain_from)) = work.pop() {
            for earlier in self.gone.absent_among(graph.predecessors.targets(node)) {
                budget.spend(1, event)?;
                waits = true;
                let scope = graph.scope(earlier);
                let is_certain = self.has_taken(graph, scope);
                if !is_certain && !graph.is_sure_for(earlier, event) {
                    first_open.get_or_insert(scope);
                    open_count += 1;
                    if open_count == OPEN_PREDECESSORS_SEARCHED {
                        break 'search;
                    }
                } else if graph.is_event(earlier) || blocked.contains(&earlier) {
                    blocked.extend(certain_from.filter(|_| is_certain));
                    return Ok(Readiness::Blocked);
                } else if seen.insert(earlier) {
                    work.push((earlier, is_certain.then(|| certain_from.unwrap_or(earlier))));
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
    pub(super) fn open_operands(
        &self,
        graph: &BranchGraph,
        scope: ScopeId,
    ) -> impl Iterator<Item = ScopeId> {
        let operands = graph.scopes.chain(scope);
        operands.take_while(|&operand| !self.has_taken(graph, operand))
    }
}
