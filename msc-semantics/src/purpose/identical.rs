//! `concurrent-identical-actions`: two events that look alike, and that nothing orders.

use std::collections::BTreeMap;

use msc_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::ordering_hint::suggest_order;
use crate::behaviour::{Behaviour, Budget, Exhausted, NodeId};

/// Alike events share a port, so only a coregion or a parallel frame can leave them unordered.
pub(super) fn check(
    behaviour: &Behaviour,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let mut families: BTreeMap<_, Vec<NodeId>> = BTreeMap::new();
    for event in 0..behaviour.event_count {
        let region = behaviour.node(event).concurrency.region;
        if region != 0 {
            families
                .entry((
                    region,
                    behaviour.labels.action(behaviour.label(event)).family,
                ))
                .or_default()
                .push(event);
        }
    }
    let mut reported = FxHashSet::default();
    for ((_, family), mut events) in families {
        let all_plain = events
            .iter()
            .all(|&event| behaviour.labels.action(behaviour.label(event)).is_plain);
        let kin = |event: NodeId| all_plain.then(|| behaviour.label(event));
        events.sort_unstable_by_key(|&event| (kin(event), behaviour.node(event).order));
        for group in events.chunk_by(|&one, &other| kin(one) == kin(other)) {
            if !reported.contains(&family)
                && let Some(error) = unordered_pair(behaviour, group, budget)?
            {
                reported.insert(family);
                diagnostics.push(error);
            }
        }
    }
    Ok(())
}

fn unordered_pair(
    behaviour: &Behaviour,
    events: &[NodeId],
    budget: &mut Budget,
) -> Result<Option<Diagnostic>, Exhausted> {
    let strand = |event: NodeId| behaviour.node(event).concurrency.strand;
    if events
        .iter()
        .all(|&event| strand(event) == strand(events[0]))
    {
        return Ok(None);
    }
    for (index, &later) in events.iter().enumerate() {
        for &earlier in events[..index].iter().rev() {
            budget.spend(2, later)?;
            let (one, other) = (behaviour.label(earlier), behaviour.label(later));
            let can_meet = behaviour
                .scopes
                .conflict(behaviour.node(earlier).scope, behaviour.node(later).scope)
                .is_none();
            if !can_meet || !behaviour.labels.overlap(one, other, &behaviour.chart) {
                continue;
            }
            if strand(earlier) != strand(later)
                && let Some(branches) = behaviour.without_order(earlier, later, budget)?
            {
                return Ok(Some(
                    error(behaviour, earlier, later)
                        .with_trace(behaviour.trace_to(&branches, &[earlier, later])),
                ));
            }
            // What precedes `earlier` then precedes `later` too.
            if one == other && behaviour.is_sure_for(earlier, later) {
                break;
            }
        }
    }
    Ok(None)
}

fn error(behaviour: &Behaviour, earlier: NodeId, later: NodeId) -> Diagnostic {
    let (first, second) = (behaviour.show(earlier), behaviour.show(later));
    let message = if first == second {
        format!("`{first}` occurs twice, in no order")
    } else {
        format!("one message can be both `{first}` and `{second}`, which occur in no order")
    };
    let error = Diagnostic::error(
        "concurrent-identical-actions",
        message,
        behaviour.event(later).place.clone(),
    )
    .with_label("this event")
    .with_related(
        behaviour.event(earlier).place.clone(),
        "cannot be told from this one",
    )
    .with_note(
        "a test case sees only the port, the message and its parameters, not the \
             instance at the other end",
    );
    suggest_order(
        error,
        behaviour,
        earlier,
        later,
        "give the two different names, parameters or ports, or order them",
    )
}
