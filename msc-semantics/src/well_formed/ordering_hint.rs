//! The fix that several checks share: put one event `before` another.

use std::sync::Arc;

use msc_syntax::{Diagnostic, Edit, Place};

use crate::branch_graph::{BranchGraph, NodeId};

/// Adds help that starts with `lead` and spells out the `before`, and the edits that make it.
pub(super) fn suggest_order(
    diagnostic: Diagnostic,
    graph: &BranchGraph,
    earlier: NodeId,
    later: NodeId,
    lead: &str,
) -> Diagnostic {
    let (first, second) = (graph.event(earlier), graph.event(later));
    let label = second
        .label
        .clone()
        .unwrap_or_else(|| fresh_label(graph, later));
    let at = |place: &Place| {
        let words: Vec<_> = place.text().split_whitespace().collect();
        format!("`{}` on line {}", words.join(" "), place.position().line)
    };
    let mut help = format!("{lead}: ");
    let mut edits = Vec::new();
    if second.label.is_none() {
        let place = at(&second.place);
        help += &format!("write `label {label};` in front of {place}, and ");
        edits.push(Edit::replace(second.label_slot, format!("label {label}; ")));
    }
    help += &format!("add `before {label}` to {}", at(&first.place));
    let diagnostic = diagnostic.with_help(help);
    let is_in_file = |place: &Place| Arc::ptr_eq(&place.source, &diagnostic.primary.place.source);
    let can_edit =
        is_in_file(&first.place) && is_in_file(&second.place) && first.place != second.place;
    let Some(span) = first.before_slot.filter(|_| can_edit) else {
        return diagnostic;
    };
    edits.push(Edit::replace(span, format!(" before {label}")));
    edits.sort_by_key(|edit| edit.span);
    let (earlier, later) = (graph.show(earlier), graph.show(later));
    diagnostic.with_fix(format!("Order `{earlier}` before `{later}`"), edits)
}

fn fresh_label(graph: &BranchGraph, event: NodeId) -> String {
    let name = graph.event(event).name().chars();
    let name = name.filter(|letter| letter.is_alphanumeric() || *letter == '_');
    let stem = format!("at_{}", name.collect::<String>());
    let events = &graph.chart.events;
    let is_free = |label: &str| events.iter().all(|it| it.label.as_deref() != Some(label));
    let (mut label, mut number) = (stem.clone(), 1);
    while !is_free(&label) {
        number += 1;
        label = format!("{stem}_{number}");
    }
    label
}
