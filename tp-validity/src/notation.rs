//! The words that state tables and replays share.

use std::borrow::Cow;
use std::fmt;

use msc_semantics::value::{Argument, Value, parse_value};
use msc_syntax::Span;

/// Reads one line from left to right. Each method skips the spaces after what it reads.
#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    rest: &'a str,
    /// The offset of the line's end in its source.
    end: usize,
    /// The offset just past what was read last.
    last: usize,
}

/// A bracket or quote that is not closed in its line, at this span.
pub(crate) struct Unclosed(pub Span);

/// Shows parameters in their brackets.
pub(crate) struct Arguments<'a, T>(pub &'a [Argument<T>]);

impl<'a> Scanner<'a> {
    /// `line` starts at `offset` in its source.
    pub fn new(line: &'a str, offset: usize) -> Self {
        Self {
            rest: without_spaces(line),
            end: offset + line.len(),
            last: offset,
        }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// From `start` to the end of what was read last.
    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.last.max(start))
    }

    /// Whether nothing is left but a comment.
    pub fn is_done(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('#')
    }

    /// The next word or character; at the end of the line, the empty span after the last one.
    pub fn next_span(&self) -> Span {
        match self.rest.chars().next() {
            Some(next) if !self.is_done() => {
                let arrow = ["->", "=>"]
                    .into_iter()
                    .find(|it| self.rest.starts_with(it));
                let length = word_length(self.rest).max(arrow.map_or(next.len_utf8(), str::len));
                Span::new(self.offset(), self.offset() + length)
            }
            _ => Span::new(self.last, self.last),
        }
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let is_next = self.rest.starts_with(symbol);
        if is_next {
            self.take(symbol.len());
        }
        is_next
    }

    /// Reads `keyword` in any letter case.
    pub fn eat_word(&mut self, keyword: &str) -> bool {
        let is_next = self.rest[..word_length(self.rest)].eq_ignore_ascii_case(keyword);
        if is_next {
            self.take(keyword.len());
        }
        is_next
    }

    pub fn word(&mut self) -> Option<&'a str> {
        let length = word_length(self.rest);
        (length > 0).then(|| self.take(length))
    }

    /// A word, a string, or any text in apostrophes, in which an apostrophe is doubled.
    pub fn name(&mut self) -> Result<Option<Cow<'a, str>>, Unclosed> {
        if self.rest.starts_with('"') {
            return Ok(self.string()?.map(Cow::Owned));
        }
        if !self.rest.starts_with('\'') {
            return Ok(self.word().map(Cow::Borrowed));
        }
        let mut length = 0;
        while self.rest[length..].starts_with('\'') {
            let inside = self.rest[length + 1..].find('\'');
            length += inside.ok_or_else(|| self.unclosed(0))? + 2;
        }
        let quoted = self.take(length);
        Ok(Some(quoted[1..length - 1].replace("''", "'").into()))
    }

    /// The text between the round brackets that come next, if they do.
    pub fn bracketed(&mut self) -> Result<Option<&'a str>, Unclosed> {
        self.between(b'(', b')')
    }

    /// Reads `[n > 1400]`, if that comes next.
    pub fn skip_guard(&mut self) -> bool {
        matches!(self.between(b'[', b']'), Ok(Some(_)))
    }

    fn between(&mut self, opener: u8, closer: u8) -> Result<Option<&'a str>, Unclosed> {
        if self.rest.as_bytes().first() != Some(&opener) {
            return Ok(None);
        }
        let mut depth = 0_usize;
        let mut quote = None;
        let mut bytes = self.rest.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match (quote, byte) {
                (Some((_, b'"')), b'\\') => drop(bytes.next()),
                (Some((_, open)), _) if byte == open => quote = None,
                (Some(_), _) => {}
                (None, b'"' | b'\'') => quote = Some((at, byte)),
                _ if byte == opener => depth += 1,
                _ if byte == closer && depth == 1 => return Ok(Some(&self.take(at + 1)[1..at])),
                _ if byte == closer => depth -= 1,
                _ => {}
            }
        }
        Err(self.unclosed(quote.map_or(0, |(at, _)| at)))
    }

    /// All up to the arrow, a comment or `keyword`, outside strings.
    pub fn text_before(&mut self, keyword: Option<&str>) -> (&'a str, Span) {
        let (start, mut quote) = (self.offset(), None);
        let mut letters = self.rest.char_indices();
        let mut length = self.rest.len();
        while let Some((at, letter)) = letters.next() {
            let rest = &self.rest[at..];
            let is_keyword = |word: &str| {
                let next = &rest[letter.len_utf8()..];
                letter.is_whitespace() && next[..word_length(next)].eq_ignore_ascii_case(word)
            };
            match (quote, letter) {
                (Some('"'), '\\') => drop(letters.next()),
                (Some(open), _) => quote = (letter != open).then_some(open),
                (None, '"' | '\'') => quote = Some(letter),
                _ if letter == '#' || rest.starts_with("->") || keyword.is_some_and(is_keyword) => {
                    length = at;
                    break;
                }
                _ => {}
            }
        }
        let text = self.take(self.rest[..length].trim_end().len());
        (text, self.since(start))
    }

    /// A string as it is written in a parameter: `"a\n" & char(0, 0, 0, 27) & "b"`.
    fn string(&mut self) -> Result<Option<String>, Unclosed> {
        let mut is_inside = false;
        let mut bytes = self.rest.bytes().enumerate();
        while let Some((at, byte)) = bytes.next() {
            match byte {
                b'\\' if is_inside => drop(bytes.next()),
                b'"' if is_inside && !self.rest[at + 1..].trim_start().starts_with('&') => {
                    let Value::String(text) = parse_value(&self.rest[..=at]) else {
                        return Ok(None);
                    };
                    self.take(at + 1);
                    return Ok(Some(text));
                }
                b'"' => is_inside = !is_inside,
                _ => {}
            }
        }
        Err(self.unclosed(0))
    }

    fn unclosed(&self, at: usize) -> Unclosed {
        Unclosed(Span::new(self.offset() + at, self.offset() + at + 1))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.last = self.offset() + length;
        self.rest = without_spaces(rest);
        taken
    }
}

fn word_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut length = 0;
    loop {
        length += match bytes.get(length) {
            Some(b'a'..=b'z' | b'0'..=b'9' | b'A'..=b'Z' | b'_' | b'.') => 1,
            Some(b'-') if bytes.get(length + 1) != Some(&b'>') => 1,
            Some(0x80..) => match text[length..].chars().next() {
                Some(letter) if !letter.is_whitespace() && letter != '→' => letter.len_utf8(),
                _ => return length,
            },
            _ => return length,
        };
    }
}

fn without_spaces(text: &str) -> &str {
    let text = text.trim_ascii_start();
    match text.as_bytes().first() {
        Some(0x80..) => text.trim_start(),
        _ => text,
    }
}

impl<T: fmt::Display> fmt::Display for Arguments<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        for (position, argument) in self.0.iter().enumerate() {
            let separator = if position == 0 { "" } else { ", " };
            write!(f, "{separator}{argument}")?;
        }
        f.write_str(")")
    }
}
