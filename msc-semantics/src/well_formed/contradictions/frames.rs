//! Finds a frame that cannot last as long as it has to, whichever of its events are first and last.

use std::collections::{BTreeMap, VecDeque};

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Severity};
use msc_value::show_duration;
use rustc_hash::FxHashMap;

use super::CONTRADICTORY_TIME;
use crate::branch_graph::{Bound, BranchGraph, NodeId};

/// The most steps for a chart. A note says if they have run out.
const WORK: usize = 5_000_000;

/// The bounds that hold in every run must not contradict each other.
pub(super) fn check(graph: &BranchGraph) -> Option<Diagnostic> {
    let mut work = WORK;
    let note = || {
        let message = "not every lower bound on a frame was compared with the other time bounds";
        LIMIT_EXCEEDED.diagnostic(Severity::Note, message, graph.chart.place.clone())
    };
    contradiction(graph, &mut work).or_else(|| (work == 0).then(note))
}

fn contradiction(graph: &BranchGraph, work: &mut usize) -> Option<Diagnostic> {
    let clocks = &graph.clocks;
    // The events that may have to keep one lower bound.
    let mut groups: BTreeMap<_, Vec<&Bound>> = BTreeMap::new();
    for bound in clocks.bounds.iter().filter(|it| !it.is_timer) {
        let (anchor, window) = bound.anchors[0];
        if !window.earliest.is_zero() && (!bound.is_firm() || clocks.is_triggered(anchor)) {
            let key = (anchor, bound.place.span, window.earliest);
            groups.entry(key).or_default().push(bound);
        }
    }
    let mut triggers: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
    for event in (0..graph.event_count).filter(|_| !groups.is_empty()) {
        for node in clocks.triggered_by(event) {
            triggers.entry(node).or_default().push(event);
        }
    }
    let are_compatible = |one, other| {
        let conflict = graph.scopes.conflict(graph.scope(one), graph.scope(other));
        conflict.is_none()
    };
    for ((anchor, _, least), bounds) in groups {
        let firsts = triggers.get(&anchor).cloned().unwrap_or(vec![anchor]);
        let mut possible = Vec::new();
        for last in bounds.iter().map(|it| it.event) {
            let times = earliest_times(graph, last, work)?;
            *work = work.saturating_sub(firsts.len() + bounds.len());
            let start = -(least.as_nanos() as i128);
            let is_early_enough = |it: &NodeId| times.get(it).is_none_or(|&time| time <= start);
            let firsts = firsts.iter().filter(|&&it| are_compatible(it, last));
            let is_possible = firsts.clone().any(is_early_enough) || firsts.count() == 0;
            possible.extend(is_possible.then_some(last));
        }
        let has_way = |bound: &Bound| possible.iter().any(|&it| are_compatible(it, bound.event));
        if let Some(bound) = bounds.into_iter().find(|it| !has_way(it)) {
            let error = CONTRADICTORY_TIME
                .error(
                    "no run can meet all of these time bounds",
                    bound.place.clone(),
                )
                .with_label(format!("needs at least {}", show_duration(least)))
                .with_note("the other bounds allow less, whichever events come first and last");
            return Some(error.with_help("widen or remove one of them"));
        }
    }
    None
}

/// How early the nodes can be in any branch, in nanoseconds, if `event` occurs at 0. Those that
/// can be at any time are left out. None if `work` runs out.
fn earliest_times(
    graph: &BranchGraph,
    event: NodeId,
    work: &mut usize,
) -> Option<FxHashMap<NodeId, i128>> {
    let (clocks, mut times) = (&graph.clocks, FxHashMap::from_iter([(event, 0)]));
    let firm = |node| {
        let bounds = clocks.on(node).iter();
        let bounds = bounds.filter(|it| it.is_firm() && !it.is_timer);
        bounds.map(|it| it.anchors[0])
    };
    let mut queue = VecDeque::from([event]);
    while let Some(node) = queue.pop_front() {
        let later = graph.successors.targets(node).iter().map(|&it| (it, 0));
        let bounded = clocks.dependents(node).iter().flat_map(|&later| {
            let windows = firm(later).filter(move |it| it.0 == node);
            windows.map(move |it| (later, it.1.earliest.as_nanos() as i128))
        });
        let anchors = firm(node).filter_map(|it| Some((it.0, -(it.1.latest?.as_nanos() as i128))));
        for (other, gap) in later.chain(bounded).chain(anchors) {
            *work = work.checked_sub(1)?;
            let time = times[&node] + gap;
            if times.get(&other).is_none_or(|&known| known < time) {
                times.insert(other, time);
                // A node that some branch lacks says nothing about the others there.
                queue.extend(graph.is_sure_for(other, event).then_some(other));
            }
        }
    }
    Some(times)
}
