//! The messages and templates of a table, in Python.

use std::collections::HashSet;

use itertools::Itertools;
use msc_semantics::value::{Argument, Decimal, Template, Value};
use tp_validity::table::Pattern;

use super::names::{Attribute, Names, is_plain_name};
use crate::program::quote;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Send,
    Match,
}

pub(super) fn send(pattern: &Pattern, names: &mut Names) -> String {
    format!("send({})", arguments(pattern, Use::Send, names))
}

/// The Python condition under which `message` matches. None if any message does.
pub(super) fn condition(pattern: &Pattern, names: &mut Names) -> Option<String> {
    let matches = format!("message.matches({})", arguments(pattern, Use::Match, names));
    match (&pattern.port, &pattern.name, pattern.arguments.as_deref()) {
        (None, None, None) => None,
        (.., Some([])) => Some(format!("{matches} and not message.args")),
        _ => Some(matches),
    }
}

fn arguments(pattern: &Pattern, usage: Use, names: &mut Names) -> String {
    let word = |word: &Option<String>| word.as_deref().map_or("ANY".to_owned(), quote);
    let mut written = vec![word(&pattern.port), word(&pattern.name)];
    let all = pattern.arguments.as_deref().unwrap_or_default();
    // Keyword arguments must come last and be distinct, so the others go by position.
    let mut seen = HashSet::new();
    let has_new_name = |it: &&Argument<_>| it.name.clone().is_some_and(|name| seen.insert(name));
    let positional = all.len() - all.iter().rev().take_while(has_new_name).count();
    for (index, argument) in all.iter().enumerate() {
        let value = template(&argument.value, usage, names);
        written.push(match &argument.name {
            Some(name) if index >= positional && is_plain_name(name) => format!("{name}={value}"),
            Some(name) if index >= positional => format!("**{{{}: {value}}}", quote(name)),
            _ => value,
        });
    }
    written.join(", ")
}

fn template(wanted: &Template, usage: Use, names: &mut Names) -> String {
    let mut part = |part: &Template| template(part, usage, names);
    match wanted {
        Template::Value(wanted) => value(wanted),
        Template::Range(low, high) => format!("Between({}, {})", value(low), value(high)),
        Template::OneOf(choices) => format!("OneOf({})", joined(choices, part)),
        Template::List(items) => format!("[{}]", joined(items, part)),
        Template::Record(fields) => record(fields, part),
        Template::Variable(name) => {
            let suffix = if usage == Use::Send { ".value" } else { "" };
            format!("self.{}{suffix}", names.of(Attribute::Variable, name))
        }
        Template::Bind(bound, name) => {
            let (bound, name) = (part(bound), names.of(Attribute::Variable, name));
            let method = if usage == Use::Send { "set" } else { "bind" };
            format!("self.{name}.{method}({bound})")
        }
        _ => "ANY".to_owned(),
    }
}

/// The Python literal that equals the value after it is decoded from JSON.
fn value(wanted: &Value) -> String {
    match wanted {
        Value::Boolean(true) => "True".to_owned(),
        Value::Boolean(false) => "False".to_owned(),
        Value::Name(name) if name == "omit" => "None".to_owned(),
        Value::Decimal(Decimal(number)) if number.is_infinite() => format!("float(\"{number}\")"),
        Value::List(items) => format!("[{}]", joined(items, value)),
        Value::Record(fields) => record(fields, value),
        scalar => crate::program::encode(scalar),
    }
}

fn record<T>(fields: &[(String, T)], mut write: impl FnMut(&T) -> String) -> String {
    let field = |(name, field): &(String, T)| format!("{}: {}", quote(name), write(field));
    format!("{{{}}}", joined(fields, field))
}

fn joined<T>(items: &[T], write: impl FnMut(&T) -> String) -> String {
    items.iter().map(write).join(", ")
}
