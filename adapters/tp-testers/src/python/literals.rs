//! Values and regular expressions as Python literals.

use itertools::Itertools;
use msc_semantics::value::{Decimal, Value};

use crate::program::quote;

/// A raw string literal, with the signs that a reader knows in place of their codes.
pub(super) fn regex(regex: &str) -> String {
    let mut text = regex.to_owned();
    for sign in ('!'..='~').filter(|it| !"\"\\".contains(*it)) {
        let escape = if "!#%<>`".contains(sign) { "" } else { "\\" };
        let code = format!("\\U{:08x}", u32::from(sign));
        text = text.replace(&code, &format!("{escape}{sign}"));
    }
    // It has no quotes, and no backslash but those that start an escape.
    format!("r\"{text}\"")
}

/// The Python literal that equals the value after it is decoded from JSON.
pub(super) fn value(wanted: &Value) -> String {
    match wanted {
        Value::Boolean(true) => "True".to_owned(),
        Value::Boolean(false) => "False".to_owned(),
        Value::Name(name) if name == "omit" => "None".to_owned(),
        Value::Decimal(Decimal(number)) if !number.is_finite() => format!("float(\"{number}\")"),
        Value::List(items) => format!("[{}]", joined(items, value)),
        Value::Record(fields) => record(fields, value),
        scalar => crate::program::encode(scalar),
    }
}

pub(super) fn record<T>(fields: &[(String, T)], mut write: impl FnMut(&T) -> String) -> String {
    let field = |(name, field): &(String, T)| format!("{}: {}", quote(name), write(field));
    format!("{{{}}}", joined(fields, field))
}

pub(super) fn joined<T>(items: &[T], write: impl FnMut(&T) -> String) -> String {
    items.iter().map(write).join(", ")
}
