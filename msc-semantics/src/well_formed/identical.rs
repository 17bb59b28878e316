//! `concurrent-identical-actions`: two events that look alike, and that nothing orders.

use std::collections::BTreeMap;

use msc_syntax::{Diagnostic, code};
use rustc_hash::FxHashSet;

use super::ordering_hint::suggest_order;
use crate::branch_graph::{BranchGraph, Budget, Exhausted, NodeId};

code!(pub(crate) CONCURRENT_IDENTICAL_ACTIONS, "concurrent-identical-actions", Error);

/// Alike events share a port, so only a coregion or a parallel frame can leave them unordered.
pub(super) fn check(
    graph: &BranchGraph,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let mut families: BTreeMap<_, Vec<NodeId>> = BTreeMap::new();
    for event in 0..graph.event_count {
        let region = graph.node(event).concurrency.region;
        if region != 0 && graph.is_shown(event) {
            let family = graph.labels.action(graph.label(event)).family;
            families.entry((region, family)).or_default().push(event);
        }
    }
    let mut reported = FxHashSet::default();
    for ((_, family), mut events) in families {
        let all_plain = events
            .iter()
            .all(|&event| graph.labels.action(graph.label(event)).is_plain);
        let kin = |event: NodeId| all_plain.then(|| graph.label(event));
        events.sort_unstable_by_key(|&event| (kin(event), graph.order(event)));
        for group in events.chunk_by(|&one, &other| kin(one) == kin(other)) {
            if !reported.contains(&family)
                && let Some(error) = unordered_pair(graph, group, budget)?
            {
                reported.insert(family);
                diagnostics.push(error);
            }
        }
    }
    Ok(())
}

fn unordered_pair(
    graph: &BranchGraph,
    events: &[NodeId],
    budget: &mut Budget,
) -> Result<Option<Diagnostic>, Exhausted> {
    let strand = |event: NodeId| graph.node(event).concurrency.strand;
    if events.iter().all(|&it| strand(it) == strand(events[0])) {
        return Ok(None);
    }
    for (index, &later) in events.iter().enumerate() {
        for &earlier in events[..index].iter().rev() {
            budget.spend(2, later)?;
            let (one, other) = (graph.label(earlier), graph.label(later));
            let parting = (graph.scopes).conflict(graph.scope(earlier), graph.scope(later));
            let can_meet = parting.is_none();
            if !can_meet || !graph.labels.overlap(one, other, &graph.chart) {
                continue;
            }
            if strand(earlier) != strand(later)
                && let Some(branches) = graph.without_order(earlier, later, budget)?
            {
                let trace = graph.trace_to(&branches, &[earlier, later]);
                return Ok(Some(error(graph, earlier, later).with_trace(trace)));
            }
            // What precedes `earlier` then precedes `later` too.
            if one == other && graph.is_sure_for(earlier, later) {
                break;
            }
        }
    }
    Ok(None)
}

fn error(graph: &BranchGraph, earlier: NodeId, later: NodeId) -> Diagnostic {
    let (first, second) = (graph.show(earlier), graph.show(later));
    let message = if first == second {
        format!("`{first}` occurs twice, in no order")
    } else {
        format!("one message can be both `{first}` and `{second}`, which occur in no order")
    };
    let error = CONCURRENT_IDENTICAL_ACTIONS
        .error(message, graph.event(later).place.clone())
        .with_label("this event")
        .with_related(
            graph.event(earlier).place.clone(),
            "cannot be told from this one",
        )
        .with_note(
            "a test case sees only the port, the message and its parameters, not the \
             instance at the other end",
        );
    let lead = "give the two different names, parameters or ports, or order them";
    suggest_order(error, graph, earlier, later, lead)
}
