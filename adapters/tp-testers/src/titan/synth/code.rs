//! Pieces of TTCN-3 text that templates and expressions share.

use msc_semantics::value::{Expression, Value};

use super::slots::SlotType;
use crate::titan::data::notation::quote;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Minus,
    Call,
    /// A variable or a part of one. Titan takes a field or an item of nothing else.
    Reference,
}

pub(super) struct Code {
    pub text: String,
    pub level: Level,
}

pub(super) type Written<T = Code> = Result<T, String>;

impl Code {
    pub fn new(level: Level, text: String) -> Self {
        Self { text, level }
    }

    /// In brackets, if it binds less tightly than `least`.
    pub fn within(self, least: Level) -> String {
        match self.level < least {
            true => format!("({})", self.text),
            false => self.text,
        }
    }
}

/// A value or template of the type `own`, for a slot of this kind.
pub(super) fn chosen(kind: &SlotType, own: &str, text: String) -> String {
    match (kind, own) {
        (SlotType::Mixed, "charstring") => format!("{{ AnyText := {text} }}"),
        (SlotType::Mixed, _) => format!("{{ {own} := {text} }}"),
        _ => text,
    }
}

pub(super) fn literal(value: &Value, kind: &SlotType) -> String {
    match value {
        Value::String(text) | Value::Name(text) | Value::Text(text) => {
            let literal = quote(text).replace(" & \"\" & ", " & ");
            let literal = literal.strip_prefix("\"\" & ").unwrap_or(&literal);
            literal
                .strip_suffix(" & \"\"")
                .unwrap_or(literal)
                .to_owned()
        }
        Value::Integer(integer) if kind.is_float() => format!("{integer}.0"),
        _ => value.to_string(),
    }
}

pub(super) fn has_no_type(whole: &Expression, part: &Expression) -> String {
    format!("`{part}` has values of several types, or of one that does not suit `{whole}`")
}

pub(super) fn needs_variable(value: &Expression) -> String {
    format!("TTCN-3 can tell only of a variable whether it is present; assign `{value}` to one")
}
