//! The formatter: one statement a line, indented by nesting, with keywords in lower case.
//!
//! It changes nothing but the white space between tokens and the case of keywords. Names,
//! strings, parameters and notes stay exactly as they are written.

use std::sync::Arc;

use crate::codes::SYNTAX_ERROR;
use crate::decode::{decode, decode_with_encoding};
use crate::lexer::{self, is_line_end};
use crate::parser::{Layout, parse_with_layout};
use crate::{Diagnostic, Source, Span, Token, TokenRole};

const INDENT: &str = "  ";

/// The formatted text of a file of charts, or else its syntax errors.
///
/// ```
/// use msc_syntax::{Source, format};
///
/// let source = Source::new("a.msc", "MSC a; p:INSTANCE;out m to env;endinstance; ENDMSC;");
/// let formatted = "msc a;\n  p: instance;\n    out m to env;\n  endinstance;\nendmsc;\n";
/// assert_eq!(format(&source).unwrap(), formatted);
/// ```
pub fn format(source: &Arc<Source>) -> Result<String, Vec<Diagnostic>> {
    let (parsed, layout) = parse_with_layout(source);
    if !parsed.diagnostics.is_empty() {
        return Err(parsed.diagnostics);
    }
    let formatted = Source::new(source.name(), Printer::print(source.text(), &layout));
    // The parser uses line breaks to settle some ambiguities, so the new layout could read otherwise.
    let (reparsed, new_layout) = parse_with_layout(&formatted);
    let shape = |token: &Token| (token.role, token.span.end - token.span.start);
    let shapes = layout.tokens.iter().map(shape);
    let is_same = shapes.eq(new_layout.tokens.iter().map(shape));
    if !is_same || !reparsed.diagnostics.is_empty() {
        let message = "the formatted file would not read the same, or would be too large";
        return Err(refusal(source, message));
    }
    Ok(formatted.text().to_owned())
}

/// Like [`format()`], from a file's bytes to bytes in the same encoding, with the same line ends.
pub fn format_bytes(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let (source, encoding) = decode_with_encoding(name, bytes).map_err(|error| vec![error])?;
    let formatted = format(&source)?;
    if encoding.is_lossy {
        let message = "the file has bytes that mean nothing in its encoding, and would lose them";
        return Err(refusal(&source, message));
    }
    let saved = encoding.encode(&formatted);
    // The encoding is guessed from the bytes, and formatting may have removed those that decided it.
    if !decode(name, &saved).is_ok_and(|read| read.text() == formatted) {
        let message = "the formatted file would be read in another encoding; save it as UTF-8";
        return Err(refusal(&source, message));
    }
    Ok(saved)
}

fn refusal(source: &Arc<Source>, message: &str) -> Vec<Diagnostic> {
    let error = SYNTAX_ERROR.error(message, source.place(Span::default()));
    vec![error.with_note("the file is left as it is")]
}

struct Printer<'a> {
    text: &'a str,
    out: String,
    /// The end of the last token or note that was printed.
    printed_to: u32,
    /// The indentation of the statement that is being printed.
    level: usize,
}

/// Where a token goes.
#[derive(Clone, Copy)]
enum Position {
    Glued,
    Spaced,
    Line(usize),
}

impl<'a> Printer<'a> {
    fn print(text: &'a str, layout: &Layout) -> String {
        let mut printer = Self {
            text,
            out: String::with_capacity(text.len()),
            printed_to: 0,
            level: 0,
        };
        let mut lines = layout.lines.iter().peekable();
        let mut previous = None;
        for &token in &layout.tokens {
            let mut position = previous.map_or(Position::Line(0), |it| printer.spacing(it, token));
            while let Some(&(_, level)) = lines.next_if(|line| line.0 <= token.span.start) {
                position = Position::Line(level);
            }
            printer.token(token, position);
            previous = Some(token);
            if printer.out.len() > crate::limits::MAX_FILE_BYTES {
                return printer.out;
            }
        }
        printer.notes(Position::Line(0), 0);
        printer.out.push('\n');
        printer.out
    }

    fn spacing(&self, left: Token, right: Token) -> Position {
        let symbol = |token: Token| match token.role {
            TokenRole::Punctuation => &self.text[token.span.range()],
            _ => "",
        };
        let is_glued = match (symbol(left), symbol(right)) {
            (_, ",") => left.role != TokenRole::Keyword,
            (",", _) => right.role == TokenRole::InstanceName,
            (_, ";" | ":" | ")" | "]" | ">" | "%") | ("(" | "[" | "<" | "@" | "&" | "#", _) => true,
            _ => right.role == TokenRole::Parameters,
        };
        if is_glued {
            Position::Glued
        } else {
            Position::Spaced
        }
    }

    fn token(&mut self, token: Token, position: Position) {
        let note_level = match position {
            // A note before the end of a block belongs to that block.
            Position::Line(level) if self.closes_block(token) => level + 1,
            Position::Line(level) => level,
            _ => self.level + 2,
        };
        let position = self.notes(position, note_level);
        match position {
            Position::Glued => {}
            Position::Spaced => self.out.push(' '),
            Position::Line(level) => self.break_line(token.span.start, level),
        }
        let start = self.out.len();
        self.out.push_str(&self.text[token.span.range()]);
        if token.role == TokenRole::Keyword {
            self.out[start..].make_ascii_lowercase();
        }
        self.printed_to = token.span.end;
    }

    fn closes_block(&self, token: Token) -> bool {
        let word = &self.text[token.span.range()];
        let next = lexer::lexeme_at(self.text, token.span.end, |_| {});
        let is_end = word
            .get(..3)
            .is_some_and(|it| it.eq_ignore_ascii_case("end"));
        token.role == TokenRole::Keyword && (is_end || next.keyword == Some(lexer::Keyword::End))
    }

    /// Prints the notes before the next token, and gives the position that the token has then.
    fn notes(&mut self, mut position: Position, note_level: usize) -> Position {
        if let Position::Line(level) = position {
            self.level = level;
        }
        let mut notes = Vec::new();
        lexer::lexeme_at(self.text, self.printed_to, |note| notes.push(note));
        for note in notes {
            if self.out.is_empty() || self.line_breaks_before(note.start) > 0 {
                self.break_line(note.start, note_level);
            } else {
                self.out.push(' ');
            }
            let text = &self.text[note.range()];
            self.out.push_str(text.trim_end());
            self.printed_to = note.end;
            if text.starts_with("//") && !matches!(position, Position::Line(_)) {
                position = Position::Line(note_level);
            }
        }
        position
    }

    /// Starts a line for what is at `offset`. Blank lines before it become one.
    fn break_line(&mut self, offset: u32, level: usize) {
        if !self.out.is_empty() {
            let breaks = self.line_breaks_before(offset).clamp(1, 2);
            self.out.extend(std::iter::repeat_n('\n', breaks));
        }
        self.out.extend(std::iter::repeat_n(INDENT, level));
    }

    fn line_breaks_before(&self, offset: u32) -> usize {
        let gap = &self.text[self.printed_to as usize..offset as usize];
        gap.matches(is_line_end).count() - gap.matches("\r\n").count()
    }
}
