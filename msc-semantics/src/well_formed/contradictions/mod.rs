//! `contradictory-time`: time constraints that no run of some branch can meet, and timers that
//! make a branch impossible.

mod frames;
mod lead;
mod timers;

pub(crate) use self::timers::CONTRADICTORY_TIME;
use msc_syntax::Diagnostic;
use msc_value::show_duration;

use crate::branch_graph::{Bound, BranchGraph, Budget, Exhausted, NONE, NodeId, ScopeId};
use crate::unsupported::UNSUPPORTED;

/// Why a node cannot be earlier than it is: it has to be so long after, or before, another.
#[derive(Clone, Copy)]
struct Reason<'a> {
    other: NodeId,
    bound: Option<&'a Bound>,
}

pub(super) fn check(
    graph: &BranchGraph,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let so_far = diagnostics.len();
    check_constraints(graph, budget, diagnostics)?;
    if diagnostics.len() == so_far {
        diagnostics.extend(frames::check(graph));
    }
    if !diagnostics[so_far..].iter().any(Diagnostic::is_error) {
        timers::check(graph, diagnostics);
    }
    Ok(())
}

fn check_constraints(
    graph: &BranchGraph,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let bounds = &graph.clocks.bounds;
    for bound in bounds.iter().filter(|bound| !bound.is_timer) {
        let anchor = bound.anchors[0].0;
        if anchor == bound.event {
            diagnostics.push(no_time_between(graph, bound));
            return Ok(());
        }
        if graph.node(anchor).event != NONE
            && !bound.is_ordered
            && graph.without_order(anchor, bound.event, budget)?.is_some()
        {
            diagnostics.push(unordered(graph, bound, anchor));
            return Ok(());
        }
    }
    // A timer that expires early only waits for its timeout, so its upper bound contradicts nothing.
    let can_be_missed =
        |bound: &&Bound| !bound.is_timer && bound.is_firm() && bound.anchors[0].1.latest.is_some();
    let mut deadlines: Vec<&Bound> = bounds.iter().filter(can_be_missed).collect();
    if deadlines.is_empty() {
        return Ok(());
    }
    deadlines.sort_by_key(|bound| std::cmp::Reverse(graph.order(bound.event)));
    let nodes = graph.nodes_in_order();

    // All operands are scheduled together, until a contradiction turns out to need two of one choice.
    let mut work: Vec<Vec<ScopeId>> = vec![Vec::new()];
    while let Some(taken) = work.pop() {
        budget.spend(nodes.len() * taken.len(), deadlines[0].event)?;
        let is_absent = |node: &crate::branch_graph::Node| {
            let scopes = &graph.scopes;
            taken.iter().any(|&operand| {
                scopes.is_within(node.scope, scopes.get(operand).choice)
                    && !scopes.encloses(operand, node.scope)
            })
        };
        let is_absent: Vec<bool> = graph.nodes.iter().map(is_absent).collect();
        let Some(cycle) = schedule(graph, &nodes, &deadlines, &is_absent, budget)? else {
            continue;
        };
        let scopes = cycle.iter().map(|reason| graph.scope(reason.other));
        let Some(choice) = graph.scopes.any_conflict(scopes) else {
            diagnostics.push(contradiction(graph, &cycle));
            break;
        };
        let operands = graph.scopes.choice(choice).operands.iter();
        work.extend(operands.map(|&operand| [&taken[..], &[operand]].concat()));
    }
    Ok(())
}

/// Puts each node as early as it can be (Bellman-Ford), or finds reasons that go round in a circle.
fn schedule<'a>(
    graph: &'a BranchGraph,
    nodes: &[NodeId],
    deadlines: &[&'a Bound],
    is_absent: &[bool],
    budget: &mut Budget,
) -> Result<Option<Vec<Reason<'a>>>, Exhausted> {
    let mut times = vec![0_i128; nodes.len()];
    let none = Reason {
        other: NONE,
        bound: None,
    };
    let mut reasons = vec![none; nodes.len()];
    loop {
        budget.spend(8 * nodes.len(), deadlines[0].event)?;
        let mut delay = |node: NodeId, other: NodeId, gap: i128, bound: Option<&'a Bound>| {
            let time = times[other as usize] + gap;
            let moves = !is_absent[node as usize]
                && !is_absent[other as usize]
                && time > times[node as usize];
            if moves {
                times[node as usize] = time;
                reasons[node as usize] = Reason { other, bound };
            }
            moves
        };
        for &node in nodes {
            for &earlier in graph.predecessors.targets(node) {
                delay(node, earlier, 0, None);
            }
            for bound in graph.clocks.on(node).iter().filter(|it| it.is_firm()) {
                if let [(anchor, window)] = bound.anchors[..] {
                    let least = window.earliest.as_nanos() as i128;
                    delay(node, anchor, least, Some(bound));
                }
            }
        }
        let mut has_moved = false;
        for &bound in deadlines {
            let (anchor, window) = bound.anchors[0];
            let most = window.latest.unwrap_or_default().as_nanos() as i128;
            has_moved |= delay(anchor, bound.event, -most, Some(bound));
        }
        let cycle = circle(&reasons);
        if cycle.is_some() || !has_moved {
            return Ok(cycle);
        }
    }
}

fn circle<'a>(reasons: &[Reason<'a>]) -> Option<Vec<Reason<'a>>> {
    let mut reached_from = vec![NONE; reasons.len()];
    for start in 0..reasons.len() as NodeId {
        let mut node = start;
        while node != NONE && reached_from[node as usize] == NONE {
            reached_from[node as usize] = start;
            node = reasons[node as usize].other;
        }
        if node != NONE && reached_from[node as usize] == start {
            let onwards =
                |reason: &Reason| (reason.other != node).then(|| reasons[reason.other as usize]);
            return Some(std::iter::successors(Some(reasons[node as usize]), onwards).collect());
        }
    }
    None
}

fn contradiction(graph: &BranchGraph, cycle: &[Reason]) -> Diagnostic {
    let mut labels = Vec::from_iter(cycle.iter().filter_map(|reason| {
        let bound = reason.bound?;
        let (anchor, window) = bound.anchors[0];
        let upper = window.latest.filter(|_| reason.other != anchor);
        let text = match upper {
            Some(latest) => format!("allows at most {}", show_duration(latest)),
            None => format!("needs at least {}", show_duration(window.earliest)),
        };
        Some((upper.is_none(), bound.place.clone(), text))
    }));
    labels.sort_by_key(|(is_lower, place, _)| (*is_lower, place.span));
    // The copies of a loop share their places.
    labels.dedup();
    let mut labels = labels.into_iter().map(|(_, place, text)| (place, text));
    let (place, text) = labels
        .next()
        .unwrap_or_else(|| (graph.chart.place.clone(), String::new()));
    let error = CONTRADICTORY_TIME
        .error("no run can meet all of these time bounds", place)
        .with_label(text)
        .with_help("widen or remove one of them");
    labels.fold(error, |error, (place, text)| {
        error.with_related(place, text)
    })
}

fn no_time_between(graph: &BranchGraph, bound: &Bound) -> Diagnostic {
    let least = show_duration(bound.anchors[0].1.earliest);
    let event = graph.event(bound.event).place.clone();
    CONTRADICTORY_TIME
        .error(
            "no run of some branch can meet this time bound",
            bound.place.clone(),
        )
        .with_label(format!("needs at least {least}"))
        .with_related(
            event,
            "in that branch it both starts and ends at this event",
        )
        .with_help("leave out the lower bound, or put it only on the operands with several events")
}

fn unordered(graph: &BranchGraph, bound: &Bound, anchor: NodeId) -> Diagnostic {
    let message = "a time constraint between events that can occur in either order";
    let at = |event| graph.event(event).place.clone();
    UNSUPPORTED
        .error(message, bound.place.clone())
        .with_related(at(anchor), "this event")
        .with_related(at(bound.event), "need not precede this one")
        .with_help(
            "order the two events with `before`, or measure both from an event that precedes them",
        )
}
