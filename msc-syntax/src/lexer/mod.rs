//! Cuts a text into lexemes, one at a time and from any offset.

mod brackets;
mod keyword;

pub(crate) use brackets::{Unbalanced, balanced, split};
pub(crate) use keyword::Keyword;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::{recognize, verify};
use nom::multi::{many0_count, many1_count};
use nom::{IResult, Parser};

use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub kind: Kind,
    /// The keyword that a word spells.
    pub keyword: Option<Keyword>,
    pub span: Span,
    /// Whether a line ends between the lexeme before and this one.
    pub starts_line: bool,
    /// Whether a note lies between the lexeme before and this one.
    pub follows_note: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    String,
    /// A string with no closing quote, up to where it was probably meant to end.
    UnclosedString,
    /// A `/*` with no `*/`, and all that follows.
    UnclosedNote,
    /// Any other character.
    Symbol(char),
    End,
}

type Scanned<'a, T = &'a str> = IResult<&'a str, T, ()>;

/// The first lexeme at or after `offset`. Each note on the way is given to `on_note`.
pub(crate) fn lexeme_at(text: &str, offset: u32, mut on_note: impl FnMut(Span)) -> Lexeme {
    let offset_of = |rest: &str| text.len() - rest.len();
    let mut input = &text[offset as usize..];
    let mut starts_line = offset == 0;
    let mut follows_note = false;
    loop {
        let mut characters = input.chars();
        match characters.next() {
            Some(space) if is_space(space) => {
                starts_line |= is_line_end(space);
                input = characters.as_str();
            }
            Some('/') if let Ok((rest, text)) = note(input) => {
                on_note(Span::new(offset_of(input), offset_of(rest)));
                starts_line |= text.contains(is_line_end);
                follows_note = true;
                input = rest;
            }
            _ => break,
        }
    }
    let (rest, kind) = lexeme(input).unwrap_or((input, Kind::End));
    let span = Span::new(offset_of(input), offset_of(rest));
    Lexeme {
        kind,
        keyword: (kind == Kind::Word)
            .then(|| Keyword::of(&text[span.range()]))
            .flatten(),
        span,
        starts_line,
        follows_note,
    }
}

/// Whether `text` can stand as a name without quotes.
pub fn is_name(text: &str) -> bool {
    matches!(simple_word(text), Ok(("", _)))
}

/// White space, and the invisible characters that word processors and old systems leave behind.
#[inline]
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1a}' | '\u{200b}' | '\u{feff}')
}

pub(crate) fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

#[inline]
fn is_name_character(character: char) -> bool {
    match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' => true,
        '_' | '.' | '`' | '~' | '^' | '\u{200c}' | '\u{200d}' => true,
        ..='\u{7f}' => false,
        '\u{80}'..='\u{ff}'
        | '\u{2000}'..='\u{2bff}'
        | '\u{3000}'..='\u{301f}'
        | '\u{ff00}'..='\u{ff65}'
        | '\u{fff0}'..='\u{ffff}' => character.is_alphanumeric(),
        // Many scripts need combining marks, which do not count as alphanumeric.
        _ => !is_space(character),
    }
}

fn lexeme(input: &str) -> Scanned<'_, Kind> {
    match anychar(input)? {
        (_, '\'' | '"') => string(input),
        (rest, '/') if rest.starts_with('*') => Ok(("", Kind::UnclosedNote)),
        (_, first) if is_name_character(first) => word.map(|()| Kind::Word).parse(input),
        (rest, other) => Ok((rest, Kind::Symbol(other))),
    }
}

fn note(input: &str) -> Scanned<'_> {
    alt((
        recognize((tag("/*"), take_until("*/"), tag("*/"))),
        recognize((tag("//"), take_till(is_line_end))),
    ))
    .parse(input)
}

fn simple_word(input: &str) -> Scanned<'_> {
    let mut part = take_while1(is_name_character);
    let (mut rest, _) = part.parse(input)?;
    while let Some(Ok((after, _))) = rest.strip_prefix('-').map(|it| part.parse(it)) {
        rest = after;
    }
    Ok((rest, &input[..input.len() - rest.len()]))
}

/// A word. As in 1992, an underscore at the end of a line continues it on the next.
fn word(input: &str) -> Scanned<'_, ()> {
    let mut continuation = (
        verify(take_while(is_space), |gap: &str| gap.contains(is_line_end)),
        verify(simple_word, |part: &str| Keyword::of(part).is_none()),
    );
    let (mut rest, mut part) = simple_word(input)?;
    while part.len() > 1
        && part.ends_with('_')
        && let Ok((after, (_, next))) = continuation.parse(rest)
    {
        (rest, part) = (after, next);
    }
    Ok((rest, ()))
}

fn string(input: &str) -> Scanned<'_, Kind> {
    let (_, quote) = one_of("'\"").parse(input)?;
    let closed = match quote {
        '"' => recognize(many1_count(double_quoted)).parse(input),
        _ => recognize(many1_count(single_quoted)).parse(input),
    };
    match closed {
        Ok((rest, string)) if !lacks_closing_quote(string, rest) => Ok((rest, Kind::String)),
        _ => {
            let (_, line) = take_till(is_line_end).parse(input)?;
            let end = line.rfind(';').unwrap_or(line.len());
            Ok((&input[end..], Kind::UnclosedString))
        }
    }
}

fn single_quoted(input: &str) -> Scanned<'_> {
    recognize((char('\''), take_until("'"), char('\''))).parse(input)
}

/// A backslash escapes on the first line only, so that a failed scan is never repeated.
fn double_quoted(input: &str) -> Scanned<'_> {
    let plain = take_while1(|it| !matches!(it, '"' | '\\') && !is_line_end(it));
    let escape = recognize((char('\\'), verify(anychar, |&it| !is_line_end(it))));
    let first_line = many0_count(alt((plain, escape)));
    recognize((char('"'), first_line, take_until("\""), char('"'))).parse(input)
}

/// Whether what closes `string` is more likely the quote that opens a later one.
fn lacks_closing_quote(string: &str, rest: &str) -> bool {
    let Some((first_line, _)) = string.split_once(is_line_end) else {
        return false;
    };
    first_line.trim_end().ends_with(';') && rest.starts_with(char::is_alphanumeric)
}
