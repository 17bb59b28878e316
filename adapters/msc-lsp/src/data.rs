//! The words that may be variables in the text that the parser keeps whole: parameters, actions,
//! guards, times and loop bounds.

use msc_semantics::value::parse_assignments;
use msc_syntax::{Parsed, Span, Token, TokenRole};

/// A word in the place of a value. It is a variable if some word of that name sets one.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub span: Span,
    /// Whether it is bound, assigned or declared here.
    pub sets: bool,
}

/// What a name before `:=` is, outside all brackets.
#[derive(Clone, Copy, PartialEq)]
enum Text {
    /// A variable.
    Action,
    /// The name of a parameter or a field.
    Values,
}

/// The words of templates and expressions that have a meaning of their own.
#[rustfmt::skip]
pub(crate) const RESERVED: &[&str] = &[
    "and", "or", "not", "mod", "rem", "true", "false", "omit", "inf", "infinity", "pattern",
    "nocase", "length", "ifpresent", "complement", "lengthof", "ispresent", "match", "_",
];

/// All such words of a file, in the order of the text.
pub(crate) fn words(file: &Parsed, tokens: &[Token]) -> Vec<Word> {
    let mut words = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let earlier = tokens[..index]
            .last()
            .filter(|it| it.role == TokenRole::Keyword);
        let is_action = earlier.is_some_and(|it| file.text(it.span).eq_ignore_ascii_case("action"));
        let span = token.span;
        let (span, kind) = match token.role {
            TokenRole::Variable => {
                words.push(Word { span, sets: true });
                continue;
            }
            TokenRole::Data if is_action => (span, Text::Action),
            TokenRole::Data | TokenRole::Parameters => (span, Text::Values),
            TokenRole::String if is_action => (unquoted(span), Text::Action),
            _ => continue,
        };
        // An action in quotes that assigns nothing is prose.
        let text = file.text(span);
        if token.role != TokenRole::String || parse_assignments(text).is_some() {
            scan(text, span.start as usize, kind, &mut words);
        }
    }
    words
}

/// Whether the statement that starts with `typed` goes on with a value.
pub(crate) fn wants_value(typed: &str) -> bool {
    let (mut rest, mut depth, mut is_in_bounds, mut is_action) = (typed, 0_usize, false, false);
    let mut previous = "";
    while !rest.is_empty() {
        let mut piece = next_piece(rest);
        match piece {
            // The quotes around an action hold no string.
            _ if previous.eq_ignore_ascii_case("action") && piece.starts_with(['\'', '"']) => {
                piece = &piece[..1]
            }
            _ if piece.len() == rest.len() && is_unfinished(piece) => return false,
            "(" | "[" => depth += 1,
            ")" | "]" => depth = depth.saturating_sub(1),
            "<" if previous.eq_ignore_ascii_case("loop") => is_in_bounds = true,
            ">" if depth == 0 => is_in_bounds = false,
            _ => is_action |= piece.eq_ignore_ascii_case("action") && ["", ":"].contains(&previous),
        }
        if !is_blank(piece) {
            previous = piece;
        }
        rest = &rest[piece.len()..];
    }
    depth > 0 || is_in_bounds || is_action
}

pub(crate) fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn unquoted(string: Span) -> Span {
    Span::new(string.start as usize + 1, string.end as usize - 1)
}

/// Adds the words of `text`, which starts at the offset `base`.
fn scan(text: &str, base: usize, kind: Text, words: &mut Vec<Word>) {
    let (mut offset, mut brackets, mut follows_value) = (0, Vec::new(), false);
    while offset < text.len() {
        let (start, piece) = (offset, next_piece(&text[offset..]));
        offset += piece.len();
        // Each item of an action may have quotes of its own.
        if let Some(item) = piece
            .strip_prefix('\'')
            .and_then(|it| it.strip_suffix('\''))
            && kind == Text::Action
            && parse_assignments(item).is_some()
        {
            scan(item, base + start + 1, kind, words);
        }
        if is_blank(piece) {
            continue;
        }
        let (before, after) = (text[..start].trim_end(), &text[offset..]);
        let is_name = piece.starts_with(|it| is_letter(it) && !it.is_numeric());
        match piece {
            "(" | "[" | "{" => brackets.push(piece),
            ")" | "]" | "}" => drop(brackets.pop()),
            _ => {}
        }
        let is_reserved = RESERVED.contains(&piece);
        let is_assigned =
            kind == Text::Action && brackets.is_empty() && after.trim_start().starts_with(":=");
        let is_label =
            is_name && !is_assigned && is_label(before, after, brackets.last() == Some(&"{"));
        // What follows a value is a unit, as the `s` of `2 s` is.
        if is_name && !(is_reserved || is_label || follows_value) {
            words.push(Word {
                span: Span::new(base + start, base + offset),
                sets: is_assigned || before.ends_with("=:"),
            });
        }
        follows_value = match is_name {
            true => !is_reserved && !is_label,
            false => piece.starts_with(|it| is_letter(it) || ")]}'\"".contains(it)),
        };
    }
}

/// Whether the name between two texts is the `f` of `f := 1`, `f: 1`, `record.f`, `f(1)` or `{f 1}`.
fn is_label(before: &str, after: &str, is_in_braces: bool) -> bool {
    let value = after.trim_start();
    let next = next_piece(value.strip_prefix('-').unwrap_or(value));
    let is_value = next.starts_with(|it| is_letter(it) || "\"'{(?".contains(it));
    let is_operator = ["and", "or", "mod", "rem", "ifpresent", "length"].contains(&next);
    let opens_field = is_in_braces && before.ends_with(['{', ',']) && value.len() < after.len();
    value.starts_with(':')
        || after.starts_with('(')
        || (before.ends_with('.') && !before.ends_with(".."))
        || (opens_field && is_value && !is_operator)
}

/// The word, string, note or other character that `text` starts with.
fn next_piece(text: &str) -> &str {
    let through = |from: usize, end: &str| text[from..].find(end).map(|it| from + it + end.len());
    let length = match text.chars().next() {
        Some('"') => {
            let mut is_escaped = false;
            let closes = |it: char| {
                let was_escaped = is_escaped;
                is_escaped = it == '\\' && !was_escaped;
                it == '"' && !was_escaped
            };
            text[1..].find(closes).map(|it| it + 2)
        }
        // Inside the quotes of an action, each apostrophe is doubled.
        Some('\'') if text.starts_with("''") && text[2..].starts_with(is_letter) => {
            through(2, "''")
        }
        Some('\'') => through(1, "'"),
        Some('/') if text.starts_with("/*") => through(2, "*/"),
        Some(' ' | '\t') if text[1..].starts_with("//") => through(1, "\n"),
        Some(first) if is_letter(first) => text.find(|it| !is_letter(it)),
        first => first.map(char::len_utf8),
    };
    &text[..length.unwrap_or(text.len())]
}

fn is_blank(piece: &str) -> bool {
    piece.starts_with(char::is_whitespace) || piece.starts_with("/*")
}

/// Whether `piece` is a string or a note that has not ended.
fn is_unfinished(piece: &str) -> bool {
    let brackets = [("\"", "\""), ("'", "'"), ("/*", "*/"), (" //", "\n")];
    let lacks_end = |(start, end)| {
        piece
            .strip_prefix(start)
            .is_some_and(|it: &str| !it.ends_with(end))
    };
    brackets.into_iter().any(lacks_end)
}
