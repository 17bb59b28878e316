//! `unbound-variable`: a variable that is used where some branch has not bound it.

use std::collections::BTreeMap;

use msc_syntax::Diagnostic;
use msc_syntax::value::Template;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::behaviour::{Behaviour, Budget, Exhausted, NodeId, Position};
use crate::unfolded::Event;

/// For each variable, the observable events that need its value, ascending.
#[derive(Debug)]
pub(super) struct Uses(BTreeMap<String, Vec<NodeId>>);

impl Uses {
    pub fn new(behaviour: &Behaviour) -> Self {
        let mut uses: BTreeMap<String, Vec<NodeId>> = BTreeMap::new();
        for event in 0..behaviour.event_count {
            for variable in needed_by(behaviour.event(event)) {
                uses.entry(variable.to_owned()).or_default().push(event);
            }
        }
        Self(uses)
    }

    /// Whether an event that is still to come needs `variable`.
    pub fn is_needed(&self, variable: &str, position: &Position) -> bool {
        self.0
            .get(variable)
            .is_some_and(|events| position.awaits_any(events))
    }

    pub fn check(
        &self,
        behaviour: &Behaviour,
        budget: &mut Budget,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<(), Exhausted> {
        if self.0.is_empty() {
            return Ok(());
        }
        let mut binders: FxHashMap<&str, Vec<NodeId>> = FxHashMap::default();
        for event in 0..behaviour.event_count {
            for variable in behaviour.event(event).templates().flat_map(Template::binds) {
                binders.entry(variable).or_default().push(event);
            }
        }
        for (variable, uses) in &self.0 {
            let binders = binders
                .get(variable.as_str())
                .map_or(&[][..], Vec::as_slice);
            let mut uses = uses.clone();
            uses.sort_unstable_by_key(|&event| behaviour.node(event).order);
            // A use that is sound stands in for the binder behind it, which keeps each search short.
            let mut has_value: FxHashSet<NodeId> = binders.iter().copied().collect();
            for event in uses {
                if let Some(branches) =
                    behaviour.without_source(event, &|node| has_value.contains(&node), budget)?
                {
                    let trace = behaviour.trace_to(&branches, &[event]);
                    diagnostics.push(error(behaviour, variable, event, binders).with_trace(trace));
                    break;
                }
                has_value.insert(event);
            }
        }
        Ok(())
    }
}

/// The variables that `event` uses before it binds them itself.
fn needed_by(event: &Event) -> Vec<&str> {
    let (mut needed, mut bound) = (Vec::new(), Vec::new());
    for template in event.templates() {
        needed.extend(
            template
                .variables()
                .into_iter()
                .filter(|variable| !bound.contains(variable)),
        );
        bound.extend(template.binds());
    }
    needed.sort_unstable();
    needed.dedup();
    needed
}

fn error(behaviour: &Behaviour, variable: &str, event: NodeId, binders: &[NodeId]) -> Diagnostic {
    let error = Diagnostic::error(
        "unbound-variable",
        format!("`{variable}` is used before it is bound"),
        behaviour.event(event).place.clone(),
    )
    .with_label(format!("`{variable}` may have no value here"))
    .with_help(format!(
        "bind it with `_ =: {variable}` on a port, in a message that precedes this \
             one in every branch"
    ));
    match binders.first() {
        Some(&binder) => error.with_related(
            behaviour.event(binder).place.clone(),
            "this binds it, but does not come first in every branch",
        ),
        None => error.with_note(
            "only the port's end of a message counts, so a binding at the SUT's end binds nothing",
        ),
    }
}
