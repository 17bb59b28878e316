//! Timers and time constraints, both as bounds on when an event occurs.

use std::time::Duration;

use msc_syntax::Place;
use smallvec::SmallVec;

use super::NodeId;
use crate::digraph::Digraph;
use crate::unfolded::Window;

/// An event occurs within a window after an earlier node, its anchor.
#[derive(Debug)]
pub(crate) struct Bound {
    pub event: NodeId,
    /// A timer may have been started in any of several operands; the latest start counts.
    pub anchors: SmallVec<[(NodeId, Window); 1]>,
    pub place: Place,
    /// Whether the event is a timeout, or a receive that a timer watches over.
    pub is_timer: bool,
    /// For such a receive, the least duration of the timer, unless that is computed. Its windows then rule nothing out.
    pub guard_duration: Option<Duration>,
    /// Whether the anchor is known to precede the event in every branch that has both.
    pub is_ordered: bool,
    /// It holds only while all of these do. They tell whether the event is the first or last of a frame.
    pub provisos: Box<[Proviso]>,
}

/// A node has not occurred yet, or it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proviso {
    Before(NodeId),
    After(NodeId),
}

#[derive(Debug, Default)]
pub(crate) struct Clocks {
    /// Sorted by event.
    pub bounds: Vec<Bound>,
    /// For each anchor, the events that it bounds. Empty if there are no bounds.
    dependents: Digraph,
    /// The same for the upper bounds of time constraints alone.
    deadlines: Digraph,
    /// The anchors, and the hidden nodes from which a hidden anchor takes its time.
    is_clocked: Vec<bool>,
    /// `(event, node)`, sorted, for each node that occurs with the first of some events.
    triggers: Vec<(NodeId, NodeId)>,
    /// Those nodes, sorted.
    triggered: Vec<NodeId>,
}

impl Bound {
    /// Whether it holds in every run that has its event and its anchor.
    pub fn is_firm(&self) -> bool {
        self.provisos.is_empty()
    }

    /// The nodes of which it matters whether or when they have occurred.
    pub fn watched(&self) -> impl Iterator<Item = NodeId> + Clone {
        let provisos = self.provisos.iter();
        let provisos = provisos.map(|&(Proviso::Before(node) | Proviso::After(node))| node);
        self.anchors.iter().map(|it| it.0).chain(provisos)
    }
}

impl Clocks {
    pub(super) fn new(
        mut bounds: Vec<Bound>,
        mut triggers: Vec<(NodeId, NodeId)>,
        predecessors: &Digraph,
        node_count: usize,
        event_count: u32,
    ) -> Self {
        if bounds.is_empty() {
            return Self::default();
        }
        bounds.sort_by_key(|bound| bound.event);
        let edges = bounds
            .iter()
            .flat_map(|bound| bound.watched().map(|node| (node, bound.event)));
        let dependents = Digraph::sorted(node_count, edges.clone());
        let constraints = bounds.iter().filter(|bound| !bound.is_timer);
        let deadlines = constraints.flat_map(|bound| {
            let anchors = bound.anchors.iter().filter(|it| it.1.latest.is_some());
            anchors.map(|&(anchor, _)| (anchor, bound.event))
        });
        let deadlines = Digraph::sorted(node_count, deadlines);
        let mut is_clocked = vec![false; node_count];
        let mut work: Vec<NodeId> = edges.map(|(anchor, _)| anchor).collect();
        while let Some(node) = work.pop() {
            if !std::mem::replace(&mut is_clocked[node as usize], true) && node >= event_count {
                work.extend(predecessors.split(node, event_count).1);
            }
        }
        triggers.sort_unstable();
        let mut triggered = Vec::from_iter(triggers.iter().map(|it| it.1));
        triggered.sort_unstable();
        triggered.dedup();
        Self {
            triggers,
            triggered,
            bounds,
            dependents,
            deadlines,
            is_clocked,
        }
    }

    pub fn on(&self, event: NodeId) -> &[Bound] {
        let from = self.bounds.partition_point(|bound| bound.event < event);
        &self.bounds[from..self.bounds.partition_point(|bound| bound.event <= event)]
    }

    /// The nodes that occur with `event`, unless they have with an earlier one.
    pub fn triggered_by(&self, event: NodeId) -> impl Iterator<Item = NodeId> {
        let rest = &self.triggers[self.triggers.partition_point(|it| it.0 < event)..];
        let own = rest.iter().take_while(move |it| it.0 == event);
        own.map(|it| it.1)
    }

    /// Whether `node` takes its time from the first of some events, and not from a position.
    pub fn is_triggered(&self, node: NodeId) -> bool {
        self.triggered.binary_search(&node).is_ok()
    }

    pub fn is_clocked(&self, node: NodeId) -> bool {
        self.is_clocked.get(node as usize) == Some(&true)
    }

    /// The events that `node` bounds. It must be clocked.
    pub fn dependents(&self, node: NodeId) -> &[NodeId] {
        self.dependents.targets(node)
    }

    /// The messages that are due some time after `node`. It must be clocked.
    pub fn deadlines(&self, node: NodeId) -> &[NodeId] {
        self.deadlines.targets(node)
    }
}
