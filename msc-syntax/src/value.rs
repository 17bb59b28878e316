//! The older path of `msc_semantics::value`.

pub use msc_value::*;

use crate::codes::LIMIT_EXCEEDED;
use crate::{Diagnostic, Place};

/// The warning `limit-exceeded`, if one of these parameters is text that is too large to be read.
pub fn warn_if_unread(
    arguments: &[Argument<Template>],
    place: impl FnOnce() -> Place,
) -> Option<Diagnostic> {
    let limit = arguments
        .iter()
        .find_map(|argument| match &argument.value {
            Template::Value(Value::Text(text)) => exceeded_limit(text),
            _ => None,
        })?;
    let message = format!("a parameter {limit}, so it is compared as text");
    let warning = LIMIT_EXCEEDED.warning(message, place());
    Some(warning.with_help("write a smaller value, or `_` for the part that does not matter"))
}
