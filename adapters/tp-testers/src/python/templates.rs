//! The messages and templates of a table, in Python.

use std::collections::HashSet;

use msc_semantics::value::{Argument, Expression, Template};
use tp_validity::table::Pattern;

use super::expressions::Scope;
use super::literals::{joined, record, regex, value};
use super::names::is_plain_name;
use crate::program::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Send,
    /// In a receive, where nothing matches what cannot be computed.
    Receive,
    /// In `match`, where that is an error.
    Match,
}

pub(super) fn send(pattern: &Pattern, scope: &mut Scope) -> String {
    format!("send({})", arguments(pattern, Use::Send, scope))
}

/// The Python condition under which `message` is taken. None if any message is.
pub(super) fn condition(
    pattern: &Pattern,
    guard: Option<&Expression>,
    scope: &mut Scope,
) -> Option<String> {
    let written = arguments(pattern, Use::Receive, scope);
    let templates = || pattern.arguments.iter().flatten();
    let binds = templates().any(|it| !it.value.binds().is_empty());
    if let Some(guard) = guard.filter(|_| binds) {
        let guard = scope.expression(guard);
        return Some(format!("message.matches_if(lambda: {guard}, {written})"));
    }
    let mut conditions = Vec::new();
    if pattern.port.is_some() || pattern.name.is_some() || pattern.arguments.is_some() {
        conditions.push(format!("message.matches({written})"));
    }
    if pattern.arguments.as_ref().is_some_and(Vec::is_empty) {
        conditions.push("message.is_empty()".to_owned());
    }
    conditions.extend(guard.map(|it| scope.conjunct(it)));
    (!conditions.is_empty()).then(|| conditions.join(" and "))
}

impl Scope<'_> {
    /// The second operand of `match`.
    pub fn template(&mut self, wanted: &Template) -> String {
        template(wanted, Use::Match, self)
    }
}

fn arguments(pattern: &Pattern, usage: Use, scope: &mut Scope) -> String {
    let word = |word: &Option<String>| word.as_deref().map_or("ANY".to_owned(), quote);
    let mut written = vec![word(&pattern.port), word(&pattern.name)];
    let all = pattern.arguments.as_deref().unwrap_or_default();
    // Keyword arguments must come last and be distinct, so the others go by position.
    let mut seen = HashSet::new();
    let has_new_name = |it: &&Argument<_>| it.name.clone().is_some_and(|name| seen.insert(name));
    let positional = all.len() - all.iter().rev().take_while(has_new_name).count();
    for (index, argument) in all.iter().enumerate() {
        let value = template(&argument.value, usage, scope);
        written.push(match &argument.name {
            Some(name) if index >= positional && is_plain_name(name) => format!("{name}={value}"),
            Some(name) if index >= positional => format!("**{{{}: {value}}}", quote(name)),
            _ => value,
        });
    }
    written.join(", ")
}

fn template(wanted: &Template, usage: Use, scope: &mut Scope) -> String {
    let mut part = |part: &Template| template(part, usage, scope);
    let computed = |text: String| match usage {
        Use::Receive if !wanted.variables().is_empty() => format!("Computed(lambda: {text})"),
        _ => text,
    };
    match wanted {
        Template::Value(wanted) => value(wanted),
        Template::Range(low, high) => format!("Between({}, {})", value(low), value(high)),
        Template::OneOf(choices) => format!("OneOf({})", joined(choices, part)),
        Template::List(items) => format!("[{}]", joined(items, part)),
        Template::Record(fields) => record(fields, part),
        Template::Variable(name) if usage == Use::Receive => scope.variable(name),
        Template::Variable(name) => format!("{}.value", scope.variable(name)),
        Template::Bind(bound, name) => {
            let bound = part(bound);
            let method = if usage == Use::Send { "set" } else { "bind" };
            format!("{}.{method}({bound})", scope.variable(name))
        }
        Template::AnyOrNone => "ANY_OR_NONE".to_owned(),
        Template::Expression(expression) => computed(scope.expression(expression)),
        Template::Between(ends) => {
            let mut written = Vec::from_iter(ends.iter().map(|it| scope.expression(&it.value)));
            let excluded = ends.iter().zip(["exclude_low=True", "exclude_high=True"]);
            written.extend(excluded.filter(|it| it.0.is_excluded).map(|it| it.1.into()));
            computed(format!("Between({})", written.join(", ")))
        }
        Template::Pattern(pattern) => format!("Regex({})", regex(pattern.regex())),
        Template::Complement(inner) => match &**inner {
            Template::OneOf(choices) => format!("Complement({})", joined(choices, part)),
            only => format!("Complement({})", part(only)),
        },
        Template::IfPresent(inner) => format!("IfPresent({})", part(inner)),
        Template::Length(inner, lengths) => format!("Length({}, {})", part(inner), part(lengths)),
        _ => "ANY".to_owned(),
    }
}
