//! Finds words, strings and commas in the text of parameters.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::all_consuming;
use nom::sequence::terminated;

use crate::Value;
use crate::literal::{Parsed, name, strings, symbol, word};

/// Cuts at each separator outside brackets and quotes, and turns each run of white space and comments
/// into one space. Also tells whether all brackets, quotes and comments are closed.
pub(super) fn split(text: &str, separators: &[char]) -> (Vec<String>, bool) {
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
        if separators.contains(&character) && open.is_empty() {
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
pub(super) fn quoted_length(text: &str, quote: char) -> Option<usize> {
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

/// `name :=`
pub(super) fn assigned_name(input: &str) -> Parsed<'_, String> {
    let quoted = strings.map_opt(|name| match name {
        Value::String(name) => Some(name),
        _ => None,
    });
    terminated(alt((quoted, name.map(String::from))), symbol(":=")).parse(input)
}

pub(crate) fn reads_as_name(text: &str) -> bool {
    all_consuming(name).parse(text).is_ok() && matches!(word(text), Value::Name(_))
}

/// What follows `name(`.
pub(super) fn call<'i>(input: &'i str, name: &str) -> Option<&'i str> {
    keyword(input.trim_start(), name)?
        .trim_start()
        .strip_prefix('(')
}

/// For `pattern @nocase "text"`: what follows it, its text, and whether it has `@nocase`.
pub(super) fn pattern_text(input: &str) -> Option<(&str, &str, bool)> {
    let rest = keyword(input, "pattern")?.trim_start();
    let quoted = keyword(rest, "@nocase").map_or(rest, str::trim_start);
    let mut length = 0;
    while quoted[length..].starts_with('"') {
        length += quoted_length(&quoted[length..], '"')?;
    }
    let text = quoted.get(1..length.checked_sub(1)?)?;
    Some((&quoted[length..], text, quoted.len() < rest.len()))
}

/// What follows `spelling`. A word counts in any letter case, and only as a whole word.
pub(super) fn keyword<'i>(input: &'i str, spelling: &str) -> Option<&'i str> {
    let (found, rest) = input.split_at_checked(spelling.len())?;
    let goes_on = spelling.starts_with(char::is_alphabetic) && rest.starts_with(is_letter);
    (found.eq_ignore_ascii_case(spelling) && !goes_on).then_some(rest)
}

/// A name with no dots or hyphens, after what follows it.
pub(super) fn identifier(input: &str) -> Option<(&str, &str)> {
    let (name, rest) = input.split_at(input.find(|it| !is_letter(it)).unwrap_or(input.len()));
    (name.starts_with(|it: char| !it.is_ascii_digit())).then_some((rest, name))
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
