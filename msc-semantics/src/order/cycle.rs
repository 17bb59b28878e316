//! `causal-cycle`: an event that has to occur before itself.

use std::collections::VecDeque;

use msc_syntax::Diagnostic;

use super::causality::{Causality, NONE, NodeId, NodeKind};
use crate::chart::{Chart, EventId, EventKind};
use crate::report::Report;

const MOST_CYCLES: usize = 20;
const EVENTS_SHOWN: usize = 10;

/// Reports one cycle of each knot of them.
pub(super) fn check(causality: &Causality, report: &mut Report) {
    let mut is_open = causality.components.is_cyclic.clone();
    let mut later = vec![NONE; causality.nodes.len()];
    // A `before` is the likeliest mistake, so a cycle through one is shown where there is one.
    let ordered = causality.chart.orderings.iter();
    let ordered = ordered
        .filter(|it| causality.rank(it.earlier as NodeId) == causality.rank(it.later as NodeId));
    let starts = ordered
        .map(|it| it.earlier)
        .chain(0..causality.chart.events.len());
    let starts = starts.map(|event| event as NodeId);
    let starts = starts.filter(|&it| std::mem::take(&mut is_open[causality.rank(it) as usize]));
    for start in starts.take(MOST_CYCLES) {
        let cycle = shortest_cycle(causality, start, &mut later);
        // No branch has a cycle that runs through two operands of one choice.
        if causality.are_compatible(&cycle) {
            let events = cycle
                .into_iter()
                .filter(|&it| causality.node(it).kind == NodeKind::Event);
            let events: Vec<_> = events.map(|node| node as EventId).collect();
            report.push(error(causality.chart, &events));
        }
    }
}

/// The nodes from `start` on, each before the next and the last before `start`.
fn shortest_cycle(causality: &Causality, start: NodeId, later: &mut [NodeId]) -> Vec<NodeId> {
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front().filter(|_| later[start as usize] == NONE) {
        for &earlier in causality.predecessors.targets(node) {
            if causality.rank(earlier) == causality.rank(start) && later[earlier as usize] == NONE {
                later[earlier as usize] = node;
                queue.push_back(earlier);
            }
        }
    }
    let next = |&node: &NodeId| Some(later[node as usize]).filter(|&next| next != start);
    std::iter::successors(Some(start), next).collect()
}

fn error(chart: &Chart, cycle: &[EventId]) -> Diagnostic {
    let instance = |index: usize| chart.events[cycle[index % cycle.len()]].instance;
    // What lies between the first and the last event of a stretch of one axis adds nothing.
    let is_corner = |&index: &usize| {
        index <= 1
            || instance(index - 1) != instance(index)
            || instance(index + 1) != instance(index)
    };
    let corners: Vec<_> = (0..cycle.len())
        .filter(is_corner)
        .map(|it| cycle[it])
        .collect();
    let first = describe(chart, corners[0]);
    let message = format!("{first} has to occur before itself");
    let place = |event: EventId| chart.place(chart.events[event].span);
    let mut error = Diagnostic::error("causal-cycle", message, place(corners[0]))
        .with_label(if corners.len() > 1 {
            "1. this comes before 2"
        } else {
            ""
        })
        .with_help("move one of these events, or remove a `before` or `after` between them");
    for (index, &event) in corners.iter().enumerate().take(EVENTS_SHOWN).skip(1) {
        let (number, next) = (index + 1, (index + 1) % corners.len() + 1);
        error = error.with_related(place(event), format!("{number}. this comes before {next}"));
    }
    if corners.len() > EVENTS_SHOWN {
        let more = corners.len() - EVENTS_SHOWN;
        error = error.with_note(format!("{more} more events lead back to the first"));
    }
    error
}

fn describe(chart: &Chart, event: EventId) -> String {
    let event = &chart.events[event];
    let instance = &chart.instances[event.instance].name.text;
    match &event.kind {
        EventKind::Message(end) => {
            let noun = if end.kind.is_send() {
                "send"
            } else {
                "receive"
            };
            format!("the {noun} of `{}` on `{instance}`", end.name.text)
        }
        _ => format!("an event of `{instance}`"),
    }
}
