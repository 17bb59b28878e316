//! Warns of the parts of a table that no run can use.

use std::sync::Arc;

use msc_syntax::{Diagnostic, MAX_SYNTAX_ERRORS, Source};

use super::{Pattern, Rule, State, Target, Trigger};

/// A rule is held against this many earlier ones, which keeps a huge state linear.
const EARLIER_RULES: usize = 32;

pub(super) fn lint(states: &[State], source: &Arc<Source>, warnings: &mut Vec<Diagnostic>) {
    let unreachable = unreachable_states(states).map(|state| {
        let message = format!("no run reaches the state `{}`", state.name);
        Diagnostic::warning("unreachable-state", message, source.place(state.span))
            .with_help("remove it, or mend the rule that should lead to it")
    });
    let shadowed = states.iter().flat_map(shadowed_rules).map(|(rule, by)| {
        let (comes_first, help) = match rule.trigger {
            Trigger::Receive(_) => ("this takes its messages", "move it up, or remove it"),
            _ => ("this expires first", "remove one of the two"),
        };
        let message = "this rule can never apply";
        Diagnostic::warning("unreachable-rule", message, source.place(rule.span))
            .with_related(source.place(by.span), comes_first)
            .with_help(help)
    });
    warnings.extend(unreachable.chain(shadowed).take(MAX_SYNTAX_ERRORS));
}

/// The first state of each part that is cut off.
fn unreachable_states(states: &[State]) -> impl Iterator<Item = &State> {
    let mut is_reached = vec![false; states.len()];
    let mut work = Vec::new();
    states.iter().enumerate().filter_map(move |(root, state)| {
        let is_new = !std::mem::replace(&mut is_reached[root], true);
        work.extend(is_new.then_some(root));
        while let Some(from) = work.pop() {
            for rule in &states[from].rules {
                if let Target::State(to) = rule.target
                    && !std::mem::replace(&mut is_reached[to], true)
                {
                    work.push(to);
                }
            }
        }
        (is_new && root > 0).then_some(state)
    })
}

fn shadowed_rules(state: &State) -> impl Iterator<Item = (&Rule, &Rule)> {
    state.rules.iter().enumerate().filter_map(|(at, rule)| {
        let mut earlier = state.rules[at.saturating_sub(EARLIER_RULES)..at].iter();
        let by = earlier.find(|earlier| match (&earlier.trigger, &rule.trigger) {
            (Trigger::Receive(first), Trigger::Receive(second)) => covers(first, second),
            (Trigger::After(first), Trigger::After(second)) => first <= second,
            _ => false,
        });
        Some((rule, by?))
    })
}

fn covers(first: &Pattern, second: &Pattern) -> bool {
    (first.name.is_none() || first.name == second.name)
        && (first.port.is_none() || first.port == second.port)
        && (first.arguments.is_none() || first.arguments == second.arguments)
}
