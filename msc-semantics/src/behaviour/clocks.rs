//! Timers and time constraints, both as bounds on when an event occurs.

use std::time::Duration;

use msc_syntax::{Diagnostic, Place};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::graph::{Graph, ORIGIN, VertexId};
use super::{Adjacency, NodeId, timers};
use crate::unfolded::{EventKind, TimeConstraint, Unfolded, Window};

/// An event occurs within a window after an earlier node, its anchor.
#[derive(Debug)]
pub(crate) struct Bound {
    pub event: NodeId,
    /// A timer may have been started in any of several operands; the latest start counts.
    pub anchors: SmallVec<[(NodeId, Window); 1]>,
    pub place: Place,
    /// Whether the event is a timeout, or a receive that a timer watches over.
    pub is_timer: bool,
    /// For such a receive, the least duration of the timer. Its windows then rule nothing out.
    pub patience: Option<Duration>,
}

#[derive(Debug, Default)]
pub(crate) struct Clocks {
    /// Sorted by event.
    pub bounds: Vec<Bound>,
    /// For each anchor, the events that it bounds. Empty if there are no bounds.
    dependents: Adjacency,
    /// The same for the upper bounds of time constraints alone.
    deadlines: Adjacency,
    /// The anchors, and the hidden nodes from which a hidden anchor takes its time.
    is_clocked: Vec<bool>,
}

impl Clocks {
    pub(super) fn new(
        mut bounds: Vec<Bound>,
        predecessors: &Adjacency,
        node_count: usize,
        event_count: u32,
    ) -> Self {
        if bounds.is_empty() {
            return Self::default();
        }
        bounds.sort_by_key(|bound| bound.event);
        let edges = bounds.iter().flat_map(|bound| {
            bound
                .anchors
                .iter()
                .map(|&(anchor, _)| (anchor, bound.event))
        });
        let dependents = Adjacency::new(node_count, edges.clone());
        let constraints = bounds.iter().filter(|bound| !bound.is_timer);
        let deadlines = constraints.flat_map(|bound| {
            let anchors = bound.anchors.iter().filter(|it| it.1.latest.is_some());
            anchors.map(|&(anchor, _)| (anchor, bound.event))
        });
        let deadlines = Adjacency::new(node_count, deadlines);
        let mut is_clocked = vec![false; node_count];
        let mut work: Vec<NodeId> = edges.map(|(anchor, _)| anchor).collect();
        while let Some(node) = work.pop() {
            if !std::mem::replace(&mut is_clocked[node as usize], true) && node >= event_count {
                work.extend(predecessors.split(node, event_count).1);
            }
        }
        Self {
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

    pub fn is_clocked(&self, node: NodeId) -> bool {
        self.is_clocked
            .get(node as usize)
            .is_some_and(|&is_clocked| is_clocked)
    }

    /// The events that `node` bounds. It must be clocked.
    pub fn dependents(&self, node: NodeId) -> &[NodeId] {
        self.dependents.of(node)
    }

    /// The messages that are due some time after `node`. It must be clocked.
    pub fn deadlines(&self, node: NodeId) -> &[NodeId] {
        self.deadlines.of(node)
    }
}

/// The bounds of a chart, between vertices, and whether every timer was tracked.
pub(super) fn bounds(
    chart: &Unfolded,
    graph: &Graph,
    order: &[u32],
) -> Result<(Vec<Bound>, bool), Vec<Diagnostic>> {
    let (mut bounds, mut errors) = (Vec::new(), Vec::new());
    // The copies of a loop make the same mistake.
    let mut reported = FxHashSet::default();
    let mut report = |error: Diagnostic| {
        if reported.insert(error.primary.place.span) {
            errors.push(error);
        }
    };
    let mut are_tracked = true;
    if chart.events.iter().any(|event| {
        matches!(
            event.kind,
            EventKind::Timeout { .. } | EventKind::StopTimer { .. }
        )
    }) {
        are_tracked = timers::follow(chart, graph, &mut bounds, &mut report);
    }
    if !chart.time_constraints.is_empty() {
        let port_ends = port_ends(chart, graph);
        for constraint in &chart.time_constraints {
            if let Some(error) = constrain(constraint, graph, order, &port_ends, &mut bounds) {
                report(error);
            }
        }
    }

    bounds.shrink_to_fit();
    if errors.is_empty() {
        Ok((bounds, are_tracked))
    } else {
        Err(errors)
    }
}

/// For the SUT's end of each message to or from a port, the port's end. Messages take no time.
fn port_ends(chart: &Unfolded, graph: &Graph) -> FxHashMap<VertexId, Vec<VertexId>> {
    let mut ends: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for &(earlier, later) in &chart.orderings {
        let [send, receive] = [earlier, later].map(|step| graph.vertex_of_step[step as usize]);
        let [sender, receiver] =
            [send, receive].map(|vertex| &chart.events[graph.vertex(vertex).event as usize]);
        let (EventKind::Send(sent), EventKind::Receive(received)) = (&sender.kind, &receiver.kind)
        else {
            continue;
        };
        if sent.name == received.name && sent.peer == Some(receiver.instance) {
            match (
                graph.vertex(send).is_observable,
                graph.vertex(receive).is_observable,
            ) {
                (true, false) => ends.entry(receive).or_default().push(send),
                (false, true) => ends.entry(send).or_default().push(receive),
                _ => {}
            }
        }
    }
    ends
}

fn constrain(
    constraint: &TimeConstraint,
    graph: &Graph,
    order: &[u32],
    port_ends: &FxHashMap<VertexId, Vec<VertexId>>,
    bounds: &mut Vec<Bound>,
) -> Option<Diagnostic> {
    let seen_as = |vertex: VertexId| {
        port_ends
            .get(&vertex)
            .cloned()
            .unwrap_or_else(|| vec![vertex])
    };
    let from = constraint
        .from
        .map_or(ORIGIN, |step| graph.vertex_of_step[step as usize]);
    for from in seen_as(from) {
        for to in seen_as(graph.vertex_of_step[constraint.to as usize]) {
            let (anchor, event) = if order[from as usize] < order[to as usize] {
                (from, to)
            } else {
                (to, from)
            };
            if anchor == event || !graph.vertex(event).is_observable {
                let error = Diagnostic::error(
                    "unsupported",
                    "a time constraint that no port can measure",
                    constraint.place.clone(),
                )
                .with_label("it bounds nothing that passes between a port and the SUT")
                .with_help("put the constraint between two messages that ports send or receive");
                return Some(error);
            }
            if graph.are_compatible(anchor, event) {
                bounds.push(Bound {
                    event,
                    anchors: smallvec![(anchor, constraint.window)],
                    place: constraint.place.clone(),
                    is_timer: false,
                    patience: None,
                });
            }
        }
    }
    None
}
