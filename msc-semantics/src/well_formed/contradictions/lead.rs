//! Proves that a timeout is due before an event can occur, in every branch that has the event.
//!
//! One walk goes back from both. Lower bounds tell how long before the event each node has
//! occurred: its lead. Upper bounds tell how much lead each node needs for the timeout to be due.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::branch_graph::{Bound, BranchGraph, Budget, ChoiceId, Direction, Exhausted, NodeId};

/// Is `timeout` due at least `margin` nanoseconds before `event`?
pub(super) struct Question {
    pub event: NodeId,
    pub timeout: NodeId,
    pub margin: u64,
    /// A choice around `event` that the timeout follows, by way of an operand with no event.
    pub passed: Option<ChoiceId>,
}

/// In nanoseconds before the event. Both hold in the branches that have the node.
#[derive(Clone, Copy, Default)]
struct Lead {
    known: Option<u64>,
    needed: Option<u64>,
}

/// The nodes that the walk has still to visit, by their rank.
struct Front<'a> {
    graph: &'a BranchGraph,
    leads: BTreeMap<(u32, NodeId), Lead>,
    /// How many of them need a lead.
    needy: usize,
}

impl Question {
    pub fn is_proved(&self, graph: &BranchGraph, budget: &mut Budget) -> Result<bool, Exhausted> {
        let mut front = Front {
            graph,
            leads: BTreeMap::new(),
            needy: 0,
        };
        front.at(self.event).known = Some(0);
        front.need(self.timeout, self.margin);
        while front.needy > 0
            && let Some(((_, node), lead)) = front.leads.pop_last()
        {
            budget.spend(16 + 16 * graph.predecessors.targets(node).len(), self.event)?;
            if let Some(known) = lead.known {
                let is_sure = graph.is_sure_for(node, self.event);
                for (earlier, gap) in least_gaps(graph, node) {
                    if is_sure || graph.is_sure_for(node, earlier) {
                        let held = &mut front.at(earlier).known;
                        *held = (*held).max(Some(known.saturating_add(gap)));
                    }
                }
            }
            if let Some(needed) = lead.needed {
                front.needy -= 1;
                if lead.known < Some(needed)
                    && self.may_occur(graph, node)
                    && !self.hand_on(node, needed, &mut front)
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Whether `node` can be on the way to the timeout.
    fn may_occur(&self, graph: &BranchGraph, node: NodeId) -> bool {
        let (scopes, scope) = (&graph.scopes, graph.scope(node));
        self.passed.is_none_or(|choice| {
            let way = scopes.choice(choice).silent_operands[0];
            !scopes.is_within(scope, choice) || scopes.encloses(way, scope)
        })
    }

    /// Asks earlier nodes for the lead that gives `node` its own. False if nothing bounds its delay.
    fn hand_on(&self, node: NodeId, needed: u64, front: &mut Front) -> bool {
        let graph = front.graph;
        let earlier = graph.predecessors.targets(node);
        let bounds = graph.clocks.on(node);
        let is_other_event = graph.is_event(node) && node != self.timeout;
        // Of two events at one moment either may be first.
        if is_other_event && needed == 0 {
            return false;
        }
        let is_at_once =
            !graph.is_event(node) || bounds.is_empty() && graph.direction(node) == Direction::Send;
        if is_at_once {
            earlier.iter().for_each(|&it| front.need(it, needed));
            return !earlier.is_empty();
        }
        // Such delays add up over the runs of a loop, and those past the loop bound are not here.
        if is_other_event && graph.chart.loop_bound.is_some() {
            return false;
        }
        let is_deadline = |bound: &&Bound| match bound.anchors[..] {
            [(anchor, window)] if !bound.is_timer && bound.is_firm() => {
                window.latest.is_some() && graph.is_sure_for(anchor, node)
            }
            _ => false,
        };
        let expiry = expiry(graph, node);
        let Some(bound) = expiry.or_else(|| bounds.iter().find(is_deadline)) else {
            return false;
        };
        for &(anchor, window) in &bound.anchors {
            let latest = nanoseconds(window.latest.unwrap_or(Duration::MAX));
            front.need(anchor, needed.saturating_add(latest));
        }
        if expiry.is_some() {
            earlier.iter().for_each(|&it| front.need(it, needed));
        }
        true
    }
}

impl Front<'_> {
    fn at(&mut self, node: NodeId) -> &mut Lead {
        let rank = self.graph.order(node);
        self.leads.entry((rank, node)).or_default()
    }

    fn need(&mut self, node: NodeId, lead: u64) {
        let held = &mut self.at(node).needed;
        let is_new = held.is_none();
        *held = (*held).max(Some(lead));
        self.needy += usize::from(is_new);
    }
}

/// The nodes that `node` directly follows if they occur, each with the least time in between.
pub(super) fn least_gaps(graph: &BranchGraph, node: NodeId) -> impl Iterator<Item = (NodeId, u64)> {
    let firm = graph.clocks.on(node).iter().filter(|it| it.is_firm());
    let timed = firm.flat_map(|bound| {
        // Of a timer's starts the latest counts, whichever that is.
        let least = bound.anchors.iter().map(|it| it.1.earliest).min();
        let least = nanoseconds(least.unwrap_or_default());
        let anchors = bound.anchors.iter().filter(move |_| least > 0);
        anchors.map(move |&(anchor, _)| (anchor, least))
    });
    let earlier = graph.predecessors.targets(node).iter();
    earlier.map(|&earlier| (earlier, 0)).chain(timed)
}

/// The bound that says by when `node` is due, if it is the timeout of a timer with such a bound.
pub(super) fn expiry(graph: &BranchGraph, node: NodeId) -> Option<&Bound> {
    let mut bounds = graph.clocks.on(node).iter();
    bounds.find(|bound| is_expiry(graph, bound))
}

pub(super) fn is_expiry(graph: &BranchGraph, bound: &Bound) -> bool {
    bound.is_timer
        && graph.direction(bound.event) == Direction::Timeout
        && bound.anchors.iter().all(|it| it.1.latest.is_some())
}

/// Longer times, of over 500 years, count as equal.
pub(super) fn nanoseconds(duration: Duration) -> u64 {
    duration.as_nanos().try_into().unwrap_or(u64::MAX)
}
