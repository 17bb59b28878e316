//! Parses parameter lists and templates.
//!
//! A first pass cuts the list at its commas, so that one parameter that is no value does not spoil
//! the others. The grammar never backs out of a bracket, which keeps it linear. A parameter is read
//! with expressions only if it has to be: at each depth that takes one more pass.

mod expression;
mod template;
mod words;

use std::collections::HashSet;

pub use expression::{ExpressionError, parse_assignments, parse_expression, parse_time};
pub(crate) use words::reads_as_name;

use self::expression::Reader;
use self::template::Grammar;
use self::words::{assigned_name, pattern_text, quoted_length, split};
use crate::literal::name;
use crate::{Argument, Expression, Pattern, Template, Value};

/// Reads the text between a message's brackets. A parameter that is neither a value nor a template
/// becomes a [`Value::Text`], without its comments and with single spaces.
pub fn parse_arguments(text: &str) -> Vec<Argument<Template>> {
    arguments(text, |text| plain(text).or_else(|| constant(text)))
}

/// The same as [`parse_arguments`], but the names for which `is_variable` holds are variables, also
/// in expressions.
pub fn parse_arguments_with(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Vec<Argument<Template>> {
    let reader = Reader::new(is_variable);
    let hides_variable = |template: &Template| {
        let names = template.with_variables(&|name| reader.first_name(name) != name);
        !names.variables().is_empty()
    };
    arguments(text, |text| match plain(text) {
        Some(template) if !hides_variable(&template) => Some(template.with_variables(is_variable)),
        _ if mentions_variable(text, is_variable) => parse_template(text, is_variable).ok(),
        _ => constant(text),
    })
}

/// The variables that these parameters bind. None if they read the same whichever names are variables.
#[doc(hidden)]
pub fn binds_if_computed(text: &str) -> Option<Vec<String>> {
    let mut pieces = split(text, &[',']).0;
    pieces.retain(|it| !it.is_empty() && plain(assigned_name(it).map_or(it, |it| it.0)).is_none());
    let mut binds = Vec::new();
    for mut rest in pieces.iter().map(String::as_str) {
        while let Some(first) = rest.chars().next() {
            let bound = rest
                .strip_prefix("=:")
                .and_then(|it| name(it.trim_start()).ok());
            binds.extend(bound.map(|it| it.1.to_owned()));
            rest = match first {
                '"' | '\'' => &rest[quoted_length(rest, first).unwrap_or(rest.len())..],
                _ => &rest[first.len_utf8()..],
            };
        }
    }
    (!pieces.is_empty()).then_some(binds)
}

/// Reads one template, in which every operator counts.
#[doc(hidden)]
pub fn parse_template(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Template, ExpressionError> {
    let reader = Reader::new(is_variable);
    let template = Grammar(Some(&reader)).whole(text);
    let template = template.ok_or_else(|| reader.error(text))?;
    Ok(template.with_variables(is_variable))
}

/// Why a parameter has become a [`Value::Text`], if it was clearly meant to be something else: it
/// has a variable in it, or a keyword of templates.
#[doc(hidden)]
pub fn why_unread(text: &str, is_variable: &dyn Fn(&str) -> bool) -> Option<ExpressionError> {
    let starts = text.match_indices("pattern").map(|(at, _)| &text[at..]);
    let mut patterns = starts.filter_map(pattern_text).peekable();
    let has_keyword = patterns.peek().is_some() || text.starts_with("complement(");
    if let Some(error) = patterns.find_map(|(_, text, nocase)| Pattern::new(text, nocase).err()) {
        return Some(ExpressionError(error));
    }
    let is_meant = has_keyword || mentions_variable(text, is_variable);
    parse_template(text, is_variable).err().filter(|_| is_meant)
}

/// Reads one value. Anything else, a template too, becomes a [`Value::Text`].
pub fn parse_value(text: &str) -> Value {
    match split(text, &[',']).0.as_slice() {
        [piece] => plain(piece)
            .and_then(|template| template.to_value())
            .unwrap_or_else(|| Value::Text(piece.clone())),
        _ => Value::Text(text.trim().to_owned()),
    }
}

fn arguments(text: &str, read: impl Fn(&str) -> Option<Template>) -> Vec<Argument<Template>> {
    let (pieces, _) = split(text, &[',']);
    if pieces == [""] {
        return Vec::new();
    }
    let mut names = HashSet::new();
    pieces
        .iter()
        .map(|piece| {
            let (name, text) = match assigned_name(piece) {
                Ok((rest, name)) if names.insert(name.clone()) => (Some(name), rest),
                _ => (None, piece.as_str()),
            };
            let value = read(text).unwrap_or_else(|| Template::Value(Value::Text(text.to_owned())));
            Argument { name, value }
        })
        .collect()
}

fn plain(text: &str) -> Option<Template> {
    Grammar(None).whole(text)
}

/// A template with arithmetic on literals. Dates, paths and words with `and` in between are none.
fn constant(text: &str) -> Option<Template> {
    let mut reader = Reader::new(&|_| false);
    reader.needs_spaces = true;
    let template = Grammar(Some(&reader)).whole(text)?;
    let has_names = |it: &Expression| !it.names().is_empty();
    (!template.expressions().iter().any(has_names)).then_some(template)
}

/// Whether a variable stands in `text`, outside its strings.
fn mentions_variable(text: &str, is_variable: &dyn Fn(&str) -> bool) -> bool {
    let reader = Reader::new(is_variable);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match name(rest) {
            Ok((_, whole)) if is_variable(reader.first_name(whole)) => return true,
            Ok((_, whole)) => whole.len(),
            _ if matches!(first, '"' | '\'') => quoted_length(rest, first).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        rest = &rest[length..];
        // Letters that follow a number or a string belong to it, as in `0x1F` and `'0F'H`.
        if first.is_ascii_digit() || first == '\'' {
            rest = rest.trim_start_matches(char::is_alphanumeric);
        }
    }
    false
}

/// Whether `text`, put bare among other parameters, is read as just this text.
pub(crate) fn reads_as_text(text: &str) -> bool {
    let (pieces, is_balanced) = split(text, &[',']);
    is_balanced
        && !text.is_empty()
        && pieces == [text]
        && assigned_name(text).is_err()
        && plain(text).or_else(|| constant(text)).is_none()
}
