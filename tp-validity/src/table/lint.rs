//! Warns of the parts of a table that no run can use, and of parameters that are too large to read.

use std::sync::Arc;

use msc_semantics::codes::MALFORMED_EXPRESSION;
use msc_semantics::value::{Template, Value, why_unread};
use msc_syntax::value::warn_if_unread;
use msc_syntax::{Diagnostic, MAX_SYNTAX_ERRORS, Source, code};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Pattern, Rule, State, Target, Trigger};

code!(pub(crate) UNREACHABLE_STATE, "unreachable-state", Warning);
code!(pub(crate) UNREACHABLE_RULE, "unreachable-rule", Warning);

pub(super) fn lint(
    states: &[State],
    variables: &FxHashSet<String>,
    source: &Arc<Source>,
    warnings: &mut Vec<Diagnostic>,
) {
    let unreachable = unreachable_states(states).map(|state| {
        let message = format!("no run reaches the state `{}`", state.name);
        UNREACHABLE_STATE
            .warning(message, source.place(state.span))
            .with_help("remove it, or fix the rule that should lead to it")
    });
    let shadowed = states.iter().flat_map(shadowed_rules).map(|(rule, by)| {
        let (comes_first, help) = match rule.trigger {
            Trigger::Receive(_) => ("this takes its messages", "move it up, or remove it"),
            Trigger::When(_) | Trigger::Otherwise => {
                ("this is always true", "move it up, or remove it")
            }
            _ => ("this expires first", "remove one of the two"),
        };
        let message = "this rule can never apply";
        UNREACHABLE_RULE
            .warning(message, source.place(rule.span))
            .with_related(source.place(by.span), comes_first)
            .with_help(help)
    });
    let rules = states.iter().flat_map(|state| &state.rules);
    let unread = rules.filter_map(|rule| {
        let arguments = rule.trigger.pattern()?.arguments.as_deref()?;
        warn_if_unread(arguments, || source.place(rule.span)).or_else(|| {
            let (text, error) = arguments
                .iter()
                .find_map(|argument| match &argument.value {
                    Template::Value(Value::Text(text)) => {
                        Some((text, why_unread(text, &|it| variables.contains(it))?))
                    }
                    _ => None,
                })?;
            let message = format!("the parameter `{text}` is compared as text, since {error}");
            let warning = MALFORMED_EXPRESSION.warning(message, source.place(rule.span));
            Some(
                warning
                    .with_help("fix the expression or the template, or put the text into quotes"),
            )
        })
    });
    let mut all = unreachable.chain(shadowed).chain(unread);
    warnings.extend(all.by_ref().take(MAX_SYNTAX_ERRORS));
    if let (Some(last), Some(_)) = (warnings.last_mut(), all.next()) {
        last.notes.push(format!(
            "there are more than {MAX_SYNTAX_ERRORS} warnings; the rest are left out"
        ));
    }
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

/// Each rule that can never apply, with the earlier one that is the reason.
fn shadowed_rules(state: &State) -> impl Iterator<Item = (&Rule, &Rule)> {
    let (mut shortest, mut otherwise) = (None, None);
    // The first receive for each port, message and parameters, where none stands for any.
    let mut receives = FxHashMap::default();
    // Hashing pays only in a long state.
    let is_short = state.rules.len() <= 32;
    state.rules.iter().enumerate().filter_map(move |(at, rule)| {
        let by = match &rule.trigger {
            Trigger::After(duration) => match shortest {
                Some((least, by)) if least <= duration => Some(by),
                _ => {
                    shortest = Some((duration, at));
                    None
                }
            },
            Trigger::Receive(pattern) if is_short => state.rules[..at].iter().position(|earlier| {
                earlier.guard.is_none()
                    && matches!(&earlier.trigger, Trigger::Receive(first) if covers(first, pattern))
            }),
            Trigger::Receive(pattern) => {
                let own = (pattern.port.as_deref(), pattern.name.as_deref(), pattern.arguments.as_deref());
                let wider = (0..8).map(|any: u8| {
                    (own.0.filter(|_| any & 1 == 0), own.1.filter(|_| any & 2 == 0), own.2.filter(|_| any & 4 == 0))
                });
                let by = wider.filter_map(|it| receives.get(&it).copied()).min();
                if rule.guard.is_none() {
                    receives.entry(own).or_insert(at);
                }
                by
            }
            Trigger::Otherwise if otherwise.is_none() => otherwise.replace(at),
            Trigger::When(_) | Trigger::Otherwise => otherwise,
            _ => None,
        };
        Some((rule, &state.rules[by?]))
    })
}

fn covers(first: &Pattern, second: &Pattern) -> bool {
    (first.name.is_none() || first.name == second.name)
        && (first.port.is_none() || first.port == second.port)
        && (first.arguments.is_none() || first.arguments == second.arguments)
}
