//! Turns time constraints into bounds between the events that the ports see.

use msc_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::draft::{Draft, ORIGIN, VertexId};
use super::{frames, timers};
use crate::branch_graph::Bound;
use crate::unfolded::{EventKind, TimeConstraint, Unfolded};
use crate::unsupported::{computed_too_late, unmeasurable};

/// The bounds of a chart, between vertices, and whether every timer was tracked. The gauges that
/// they need are added to `draft` and `order`.
pub(super) fn bounds(
    chart: &mut Unfolded,
    draft: &mut Draft,
    order: &mut Vec<u32>,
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
    if chart.events.iter().any(timers::ends_timer) {
        are_tracked = timers::follow(chart, draft, &mut bounds, &mut report);
    }
    if !chart.time_constraints.is_empty() || !chart.frame_constraints.is_empty() {
        let port_ends = port_ends(chart, draft);
        for constraint in &chart.time_constraints {
            if let Some(error) = constrain(constraint, draft, order, &port_ends, &mut bounds) {
                report(error);
            }
        }
        if !chart.frame_constraints.is_empty() {
            let additions = frames::constrain(chart, draft, order, &port_ends, &mut report);
            bounds.extend(additions.bounds);
            chart.computed_windows.extend(additions.computed_windows);
            for gauge in additions.gauges {
                order.push(draft.vertices.len() as u32);
                draft.add_gauge(gauge);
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
fn port_ends(chart: &Unfolded, draft: &Draft) -> FxHashMap<VertexId, Vec<VertexId>> {
    let mut ends: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for &(earlier, later) in &chart.orderings {
        let [send, receive] = [earlier, later].map(|step| draft.vertex_of_step[step as usize]);
        let [sender, receiver] =
            [send, receive].map(|vertex| &chart.events[draft.vertex(vertex).event as usize]);
        let (EventKind::Send(sent), EventKind::Receive(received)) = (&sender.kind, &receiver.kind)
        else {
            continue;
        };
        if sent.name == received.name && sent.peer == Some(receiver.instance) {
            match [send, receive].map(|it| draft.vertex(it).is_observable) {
                [true, false] => ends.entry(receive).or_default().push(send),
                [false, true] => ends.entry(send).or_default().push(receive),
                _ => {}
            }
        }
    }
    ends
}

fn constrain(
    constraint: &TimeConstraint,
    draft: &Draft,
    order: &[u32],
    port_ends: &FxHashMap<VertexId, Vec<VertexId>>,
    bounds: &mut Vec<Bound>,
) -> Option<Diagnostic> {
    let seen_as = |it: VertexId| port_ends.get(&it).cloned().unwrap_or_else(|| vec![it]);
    let from = constraint
        .from
        .map_or(ORIGIN, |step| draft.vertex_of_step[step as usize]);
    let to = draft.vertex_of_step[constraint.to as usize];
    let is_in_text_order = (order[from as usize] < order[to as usize])
        == (draft.vertex(from).event < draft.vertex(to).event);
    let is_computed = constraint.window.computed.is_some();
    if is_computed && from != ORIGIN && !is_in_text_order && draft.are_compatible(from, to) {
        return Some(computed_too_late(&constraint.place));
    }
    for from in seen_as(from) {
        for to in seen_as(to) {
            let (anchor, event) = if order[from as usize] < order[to as usize] {
                (from, to)
            } else {
                (to, from)
            };
            if anchor == event || !draft.vertex(event).is_observable {
                return Some(unmeasurable(&constraint.place));
            }
            if draft.are_compatible(anchor, event) {
                bounds.push(Bound {
                    event,
                    anchors: smallvec![(anchor, constraint.window)],
                    place: constraint.place.clone(),
                    is_timer: false,
                    guard_duration: None,
                    is_ordered: false,
                    provisos: Box::default(),
                });
            }
        }
    }
    None
}
