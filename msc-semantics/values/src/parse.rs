//! Parses parameter lists and templates.
//!
//! A first pass cuts the list at its commas, so that one parameter that is no value does not spoil
//! the others. The grammar never backs out of a bracket, which keeps it linear.

use std::collections::HashSet;

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, one_of, satisfy, space0};
use nom::combinator::{all_consuming, cut, not, opt, peek, value};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use crate::compare::at_most;
use crate::limits::MAX_DEPTH;
use crate::literal::{Parsed, literal, name, strings, symbol, word};
use crate::{Argument, Decimal, Template, Value};

/// Reads the text between a message's brackets. A parameter that is neither a value nor a template
/// becomes a [`Value::Text`], without its comments and with single spaces.
pub fn parse_arguments(text: &str) -> Vec<Argument<Template>> {
    let (pieces, _) = split(text);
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
            let value = whole_template(text)
                .unwrap_or_else(|| Template::Value(Value::Text(text.to_owned())));
            Argument { name, value }
        })
        .collect()
}

/// Reads one value. Anything else, a template too, becomes a [`Value::Text`].
pub fn parse_value(text: &str) -> Value {
    match split(text).0.as_slice() {
        [piece] => whole_template(piece)
            .and_then(|template| template.to_value())
            .unwrap_or_else(|| Value::Text(piece.clone())),
        _ => Value::Text(text.trim().to_owned()),
    }
}

pub(crate) fn reads_as_name(text: &str) -> bool {
    all_consuming(name).parse(text).is_ok() && matches!(word(text), Value::Name(_))
}

/// Whether `text`, put bare among other parameters, is read as just this text.
pub(crate) fn reads_as_text(text: &str) -> bool {
    let (pieces, is_balanced) = split(text);
    is_balanced
        && !text.is_empty()
        && pieces == [text]
        && assigned_name(text).is_err()
        && whole_template(text).is_none()
}

/// Cuts at each comma outside brackets and quotes, and turns each run of white space and comments
/// into one space. Also tells whether all brackets, quotes and comments are closed.
fn split(text: &str) -> (Vec<String>, bool) {
    let mut pieces = Vec::new();
    let mut piece = String::new();
    let mut open = Vec::new();
    let mut is_balanced = true;
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        let is_comment = rest.starts_with("/*");
        let length = match character {
            '"' | '\'' => quoted_length(rest, character),
            _ if is_comment => rest[2..].find("*/").map(|end| end + 4),
            _ => Some(character.len_utf8()),
        };
        is_balanced &= length.is_some();
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        match character {
            '(' | '[' | '{' => open.push(character),
            ')' => is_balanced &= open.pop() == Some('('),
            ']' => is_balanced &= open.pop() == Some('['),
            '}' => is_balanced &= open.pop() == Some('{'),
            _ => {}
        }
        if character == ',' && open.is_empty() {
            pieces.push(piece.trim().to_owned());
            piece.clear();
        } else if !(character.is_whitespace() || is_comment && length.is_some()) {
            piece.push_str(token);
        } else if !piece.ends_with(' ') {
            piece.push(' ');
        }
    }
    pieces.push(piece.trim().to_owned());
    (pieces, is_balanced && open.is_empty())
}

/// The length of the string that opens `text`. A doubled quote counts as two strings in a row.
fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        if character == quote {
            return Some(offset + 1);
        }
        if character == '\\' && quote == '"' {
            characters.next();
        }
    }
    None
}

fn whole_template(text: &str) -> Option<Template> {
    let (_, template) = all_consuming(|input| template(input, 0)).parse(text).ok()?;
    Some(template)
}

/// `A | B =: name`
fn template(input: &str, depth: usize) -> Parsed<'_, Template> {
    let (input, alternatives) =
        separated_list1(symbol("|"), cut(|input| primary(input, depth))).parse(input)?;
    let (input, bound) = opt(preceded(symbol("=:"), name)).parse(input)?;
    let template = one_of_these(alternatives);
    Ok(match bound {
        Some(name) => (input, Template::Bind(Box::new(template), name.to_owned())),
        None => (input, template),
    })
}

fn primary(input: &str, depth: usize) -> Parsed<'_, Template> {
    if depth > MAX_DEPTH {
        return Err(nom::Err::Failure(()));
    }
    if let Ok((input, ())) = symbol("{").parse(input) {
        return braces(input, depth + 1);
    }
    if let Ok((input, ())) = symbol("(").parse(input) {
        // TTCN-3 writes the alternatives of a template with commas.
        let alternatives = separated_list1(symbol(","), |input| template(input, depth + 1));
        return terminated(alternatives, (space0, char(')')))
            .map(one_of_these)
            .parse(input);
    }
    if let Ok((input, chosen)) = terminated(name, (symbol(":"), not(char('=')))).parse(input) {
        let (input, inner) = primary(input, depth + 1)?;
        return Ok((input, Template::Record(vec![(chosen.to_owned(), inner)])));
    }
    alt((
        range,
        literal.map(Template::Value),
        value(Template::Any, one_of("_?*")),
    ))
    .parse(input)
}

fn range(input: &str) -> Parsed<'_, Template> {
    let end = || {
        literal.map(|end| match end {
            Value::Name(name) if name == "MIN" => Some(Value::Decimal(Decimal(f64::NEG_INFINITY))),
            Value::Name(name) if name == "MAX" => Some(Value::Decimal(Decimal(f64::INFINITY))),
            Value::Name(_) => None,
            _ => Some(end),
        })
    };
    (end(), symbol(".."), end())
        .map_opt(|(low, (), high)| {
            let (low, high) = (low?, high?);
            at_most(&low, &high).then_some(Template::Range(low, high))
        })
        .parse(input)
}

/// What follows a `{`: a list if no item has a name, a record if each has its own.
fn braces(input: &str, depth: usize) -> Parsed<'_, Template> {
    if let Some(input) = input.strip_prefix('}') {
        return Ok((input, Template::List(Vec::new())));
    }
    let item = (opt(alt((assigned_name, asn1_name))), |input| {
        template(input, depth)
    });
    let (input, items) =
        terminated(separated_list1(symbol(","), item), (space0, char('}'))).parse(input)?;

    let names: HashSet<_> = items.iter().filter_map(|(name, _)| name.as_ref()).collect();
    let template = if names.is_empty() {
        Template::List(items.into_iter().map(|(_, item)| item).collect())
    } else if names.len() == items.len() {
        let named = |(name, item): (Option<_>, _)| Some((name?, item));
        Template::Record(items.into_iter().filter_map(named).collect())
    } else {
        return Err(nom::Err::Failure(()));
    };
    Ok((input, template))
}

/// `name :=`
fn assigned_name(input: &str) -> Parsed<'_, String> {
    let quoted = strings.map_opt(|name| match name {
        Value::String(name) => Some(name),
        _ => None,
    });
    terminated(alt((quoted, name.map(String::from))), symbol(":=")).parse(input)
}

/// The `name` of `{name value}`.
fn asn1_name(input: &str) -> Parsed<'_, String> {
    let value_follows = peek(satisfy(|next| !",}:|=.&".contains(next)));
    (not(strings), name, space0, value_follows)
        .map(|((), name, _, _)| name.to_owned())
        .parse(input)
}

fn one_of_these(alternatives: Vec<Template>) -> Template {
    match <[Template; 1]>::try_from(alternatives) {
        Ok([only]) => only,
        Err(alternatives) => Template::OneOf(alternatives),
    }
}
