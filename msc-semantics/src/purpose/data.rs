//! What the text of a purpose says about its variables.

use std::collections::BTreeSet;

use msc_value::{Bindings, Expression, Template, Value, infer_samples};

use crate::unfolded::{Event, Internal, Quantity, Unfolded};

#[derive(Debug, Default)]
pub(super) struct Data {
    /// Whether it has an expression at all.
    pub computes: bool,
    pub has_guards: bool,
    /// Whether a timer or a time constraint has a computed end.
    pub computes_times: bool,
    /// The variables whose values some guard depends on.
    pub decisive: BTreeSet<String>,
    /// Whether an expression asks if a value is there.
    pub asks_presence: bool,
    pub assigned: BTreeSet<String>,
    /// For each variable whose type shows in an expression, a value of that type.
    pub inferred: Bindings,
}

impl Data {
    pub fn of(chart: &Unfolded) -> Self {
        let events = chart
            .events
            .iter()
            .filter(|it| chart.instances[it.instance as usize].is_port);
        let in_messages = events
            .clone()
            .flat_map(Event::templates)
            .flat_map(Template::expressions);
        let in_messages = Vec::from_iter(in_messages);
        let guards = Vec::from_iter(
            events
                .clone()
                .filter_map(Event::guard)
                .map(|it| &it.condition),
        );
        let assignments = Vec::from_iter(events.clone().flat_map(|event| match event.internal() {
            Some(Internal::Assign(assignments)) => &assignments[..],
            _ => &[],
        }));
        if in_messages.is_empty() && guards.is_empty() && assignments.is_empty() {
            return Self::default();
        }

        let mut typed = Bindings::new();
        for template in events.clone().flat_map(Event::templates) {
            add_types(template, &mut typed);
        }
        for it in &assignments {
            typed.extend(
                it.value
                    .evaluate(&typed)
                    .map(|value| (it.variable.clone(), value)),
            );
        }
        let mut inferred = Bindings::new();
        // The second round carries a type back through `copy := original`.
        for _ in 0..2 {
            let number = || Some(Value::Integer(1.into()));
            let assigned = assignments.iter().map(|it| match it.quantity {
                Quantity::Any => (&it.value, inferred.get(&it.variable).cloned()),
                _ => (&it.value, number()),
            });
            let tested = guards.iter().map(|&it| (it, Some(Value::Boolean(true))));
            let is_end = |it: &Expression| matches!(it, Expression::Variable(_));
            let sent = in_messages
                .iter()
                .map(|it| (it, number().filter(|_| is_end(it))));
            inferred = infer_samples(tested.chain(assigned).chain(sent), &typed);
        }

        let mut decisive = BTreeSet::from_iter(guards.iter().flat_map(|it| it.variables()));
        let mut setters = Vec::from_iter(
            events
                .map(|it| (it.sets(), it.reads()))
                .filter(|it| !it.0.is_empty()),
        );
        loop {
            let reached = setters.extract_if(.., |it| it.0.iter().any(|it| decisive.contains(it)));
            let sources = Vec::from_iter(reached.flat_map(|it| it.1));
            if sources.is_empty() {
                break;
            }
            decisive.extend(sources);
        }
        let assigned = assignments.iter().map(|it| &it.value);
        let mut expressions = guards.iter().copied().chain(&in_messages).chain(assigned);
        Self {
            computes: true,
            has_guards: !guards.is_empty(),
            asks_presence: expressions.any(Expression::asks_presence),
            computes_times: assignments
                .iter()
                .any(|it| it.quantity == Quantity::Duration),
            decisive: decisive.into_iter().map(str::to_owned).collect(),
            assigned: assignments.iter().map(|it| it.variable.clone()).collect(),
            inferred,
        }
    }
}

/// Adds a value for each variable that `template` binds to something with no `_` in it.
fn add_types(template: &Template, typed: &mut Bindings) {
    match template {
        // With no other hint a length gives a string, which may be wrong.
        Template::Bind(inner, _) if matches!(**inner, Template::Length(..)) => {}
        Template::Bind(inner, name) => {
            let first = inner
                .samples(typed, None)
                .and_then(|it| it.into_iter().next());
            typed.extend(first.map(|it| (name.clone(), it)));
        }
        _ => (template.parts().into_iter()).for_each(|it| add_types(it, typed)),
    }
}
