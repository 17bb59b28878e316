//! `causal-cycle`: an event that has to occur before itself.

use std::collections::VecDeque;

use msc_syntax::{Diagnostic, code};

use super::causality::{Causality, EventKind, NONE, NodeId, NodeKind};

code!(pub(crate) CAUSAL_CYCLE, "causal-cycle", Error);

/// The last of them says so if there are more.
const MOST_CYCLES: usize = 20;
const EVENTS_SHOWN: usize = 10;

/// Reports one cycle of each strongly connected component.
pub(super) fn check(causality: &Causality) -> Vec<Diagnostic> {
    let mut is_open = causality.components.is_cyclic.clone();
    let mut later = vec![NONE; causality.nodes.len()];
    // A `before` is the likeliest mistake, so the search starts at one where it can.
    let ordered = causality.orderings.iter();
    let ordered = ordered.filter(|it| causality.rank(it.0) == causality.rank(it.1));
    let events = 0..causality.events.len() as NodeId;
    let starts = ordered.map(|it| it.0).chain(events);
    let starts = starts.filter(|&it| std::mem::take(&mut is_open[causality.rank(it) as usize]));
    let cycles = starts.map(|start| shortest_cycle(causality, start, &mut later));
    // No branch has a cycle that runs through two operands of one choice.
    let mut cycles = cycles.filter(|cycle| causality.are_compatible(cycle));
    let shown = cycles.by_ref().take(MOST_CYCLES);
    let mut errors: Vec<_> = shown.map(|cycle| error(causality, cycle)).collect();
    if let (Some(last), Some(_)) = (errors.last_mut(), cycles.next()) {
        let note = format!("there are more than {MOST_CYCLES} cycles; the rest are left out");
        last.notes.push(note);
    }
    errors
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

fn error(causality: &Causality, mut cycle: Vec<NodeId>) -> Diagnostic {
    cycle.retain(|&node| causality.node(node).kind == NodeKind::Event);
    let instance = |index: usize| causality.event(cycle[index % cycle.len()]).instance;
    // Of several events in a row on one instance, only the first and the last are shown.
    let is_shown = |&index: &usize| {
        index <= 1
            || instance(index - 1) != instance(index)
            || instance(index + 1) != instance(index)
    };
    let indices = (0..cycle.len()).filter(is_shown);
    let shown: Vec<_> = indices.map(|it| cycle[it]).collect();
    let first = describe(causality, shown[0]);
    let message = format!("{first} has to occur before itself");
    let mut error = CAUSAL_CYCLE
        .error(message, causality.place(shown[0]))
        .with_help("move one of these events, or remove a `before` or `after` between them");
    if shown.len() > 1 {
        error = error.with_label("1. this comes before 2");
    }
    for (index, &event) in shown.iter().enumerate().take(EVENTS_SHOWN).skip(1) {
        let (number, next) = (index + 1, (index + 1) % shown.len() + 1);
        let label = format!("{number}. this comes before {next}");
        error = error.with_related(causality.place(event), label);
    }
    if shown.len() > EVENTS_SHOWN {
        let more = shown.len() - EVENTS_SHOWN;
        error = error.with_note(format!("{more} more events lead back to the first"));
    }
    error
}

fn describe(causality: &Causality, event: NodeId) -> String {
    let (name, instance) = (causality.event(event).name, causality.instance_name(event));
    match causality.event(event).kind {
        EventKind::Send => format!("the send of `{name}` on `{instance}`"),
        EventKind::Receive(_) => format!("the receive of `{name}` on `{instance}`"),
        EventKind::Outside | EventKind::Other => format!("an event of `{instance}`"),
    }
}
