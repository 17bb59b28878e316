//! Looks up the states and marks that a table names.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use msc_semantics::Verdict;
use msc_syntax::{Diagnostic, Edit, MAX_SYNTAX_ERRORS, Source, code, suggest};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{Word, Written, WrittenRule, WrittenState};
use super::{Rule, START_MARK, State, Target, Trigger};

code!(pub(crate) UNKNOWN_STATE, "unknown-state", Error);
code!(pub(crate) DUPLICATE_STATE, "duplicate-state", Error);
code!(pub(crate) MIXED_STATE, "mixed-state", Error);
code!(pub(crate) UNKNOWN_MARK, "unknown-mark", Error);

/// The states are whole only if there are no errors.
pub(super) fn resolve(
    written: Written,
    source: &Arc<Source>,
    errors: &mut Vec<Diagnostic>,
) -> Vec<State> {
    // A line that could not be read may have set a mark.
    if errors.is_empty() {
        check_marks(&written.rules, source, errors);
    }
    let numbers = number_states(&written.states, source, errors);
    let ends = written.states.iter().skip(1).map(|state| state.first_rule);
    let ends = ends.chain([written.rules.len()]);
    let mut unknown = FxHashSet::default();
    let mut rules = written.rules.into_iter();
    let mut states = Vec::with_capacity(written.states.len());
    for (state, end) in written.states.iter().zip(ends) {
        let own = rules.by_ref().take(end - state.first_rule);
        let own = own.map(|rule| {
            let name = &*rule.target.text;
            let number = numbers.get(name).map(|&number| Target::State(number));
            let target = number.or_else(|| Verdict::from_name(name).map(Target::Verdict));
            let is_reported = target.is_none() && errors.len() < MAX_SYNTAX_ERRORS;
            if is_reported && unknown.insert(name.to_owned()) {
                errors.push(unknown_state(&rule.target, &written.states, source));
            }
            Rule {
                trigger: rule.trigger,
                guard: rule.guard,
                target: target.unwrap_or(Target::State(0)),
                span: rule.span,
            }
        });
        let state = State {
            name: state.name.text.to_string(),
            rules: own.collect(),
            span: state.name.span,
        };
        if errors.len() < MAX_SYNTAX_ERRORS {
            errors.extend(mixed_state(&state, source));
        }
        states.push(state);
    }
    states
}

fn number_states<'a>(
    states: &'a [WrittenState],
    source: &Arc<Source>,
    errors: &mut Vec<Diagnostic>,
) -> FxHashMap<&'a str, usize> {
    let mut numbers = FxHashMap::with_capacity_and_hasher(states.len(), Default::default());
    for (number, WrittenState { name, .. }) in states.iter().enumerate() {
        let error = |message| DUPLICATE_STATE.error(message, source.place(name.span));
        let text = &*name.text;
        let error = match numbers.entry(text) {
            _ if Verdict::from_name(text).is_some() => {
                error(format!("`{text}` is a verdict, and cannot be a state"))
                    .with_help("a verdict ends the run; remove this state, or rename it")
            }
            Entry::Vacant(entry) => {
                entry.insert(number);
                continue;
            }
            Entry::Occupied(first) => error(format!("the state `{text}` is there twice"))
                .with_related(source.place(states[*first.get()].name.span), "first here")
                .with_help("rename it, or move its rules to the first one"),
        };
        if errors.len() < MAX_SYNTAX_ERRORS {
            errors.push(error);
        }
    }
    numbers
}

fn unknown_state(target: &Word, states: &[WrittenState], source: &Arc<Source>) -> Diagnostic {
    let name = &*target.text;
    let message = format!("there is no state `{name}`");
    let error = UNKNOWN_STATE.error(message, source.place(target.span));
    let known = states.iter().take(10_000).map(|state| &*state.name.text);
    match suggest(
        name,
        Verdict::ALL.map(Verdict::name).into_iter().chain(known),
    ) {
        Some(meant) => error
            .with_help(format!("did you mean `{meant}`?"))
            .with_fix(
                format!("Change to `{meant}`"),
                vec![Edit::replace(target.span, meant)],
            ),
        None => error.with_help(format!(
            "add a line that starts with `{name}:`, or end with `pass`, `fail` or `inconc`"
        )),
    }
}

fn mixed_state(state: &State, source: &Arc<Source>) -> Option<Diagnostic> {
    let [first, second, ..] = &state.rules[..] else {
        return None;
    };
    let rules = &state.rules;
    let guard = || {
        let guard = rules.iter().position(|it| it.trigger.is_guard())?;
        Some((guard, rules.iter().find(|it| !it.trigger.is_guard())?))
    };
    let alone = rules.iter().position(|it| it.trigger.is_immediate());
    let (at, other) = alone
        .map(|at| (at, if at == 0 { second } else { first }))
        .or_else(guard)?;
    let immediate = &rules[at];
    let (does, rest) = match immediate.trigger {
        Trigger::Send(_) => ("sends", "other rule"),
        Trigger::Mark(_) => ("sets a mark", "other rule"),
        Trigger::Assign(_) => ("assigns", "other rule"),
        _ => ("has a guard", "other kind of rule"),
    };
    let message = format!(
        "the state `{}` {does}, so it can have no {rest}",
        state.name
    );
    Some(
        MIXED_STATE
            .error(message, source.place(immediate.span))
            .with_label("this happens at once")
            .with_related(source.place(other.span), "so this would never be tried")
            .with_help("give it a state of its own"),
    )
}

fn check_marks(rules: &[WrittenRule], source: &Arc<Source>, errors: &mut Vec<Diagnostic>) {
    let marks = rules.iter().filter_map(|rule| match &rule.trigger {
        Trigger::Mark(name) => Some(&**name),
        _ => None,
    });
    let mut known: FxHashSet<&str> = marks.clone().collect();
    for rule in rules {
        if let Some(name) = rule.trigger.mark_read()
            && &**name != START_MARK
            && errors.len() < MAX_SYNTAX_ERRORS
            && known.insert(name)
        {
            let help = match suggest(name, marks.clone().take(10_000)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("add a state with the rule `mark {name} -> ...` before it"),
            };
            let message = format!("no rule sets the mark `{name}`");
            let error = UNKNOWN_MARK.error(message, source.place(rule.span));
            errors.push(error.with_help(help));
        }
    }
}
