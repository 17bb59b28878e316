//! Text in brackets whose language is not ours: it only has to balance.

use super::{Kind, is_space, note, string};
use crate::Span;

/// Why a bracket has no partner.
pub(crate) enum Unbalanced {
    /// The bracket at this offset is not closed.
    Bracket(u32),
    /// The string that starts at this offset is not closed.
    String(u32),
}

/// The span from the bracket at `start` to its partner. A `;` before `semicolons_end` is part of
/// the text; a later one shows that the statement is over.
pub(crate) fn balanced(text: &str, start: u32, semicolons_end: u32) -> Result<Span, Unbalanced> {
    let mut open = Vec::new();
    for (at, mark) in marks(text, start as usize) {
        match mark {
            b'(' | b'[' | b'{' => open.push(at as u32),
            b')' | b']' | b'}' => {
                let opener = open.last().map(|&at| text.as_bytes()[at as usize]);
                if !matches!(
                    (opener, mark),
                    (Some(b'('), b')') | (Some(b'['), b']') | (Some(b'{'), b'}')
                ) {
                    break;
                }
                open.pop();
                if open.is_empty() {
                    return Ok(Span::new(start as usize, at + 1));
                }
            }
            b';' if at as u32 >= semicolons_end => break,
            b'\'' | b'"' => return Err(Unbalanced::String(at as u32)),
            _ => {}
        }
    }
    Err(Unbalanced::Bracket(open.pop().unwrap_or(start)))
}

/// The parts of `span` between each `separator` outside brackets: trimmed, and none empty.
pub(crate) fn split(text: &str, span: Span, separator: u8) -> Vec<Span> {
    let text = &text[..span.end as usize];
    let mut parts = Vec::new();
    let mut start = span.start as usize;
    let mut depth = 0_usize;
    for (at, mark) in marks(text, start) {
        match mark {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            _ if mark == separator && depth == 0 => {
                parts.extend(trimmed(text, start, at));
                start = at + 1;
            }
            _ => {}
        }
    }
    parts.extend(trimmed(text, start, text.len()));
    parts
}

fn trimmed(text: &str, start: usize, end: usize) -> Option<Span> {
    let rest = text[start..end].trim_start_matches(is_space);
    let start = end - rest.len();
    let length = rest.trim_end_matches(is_space).len();
    (length > 0).then(|| Span::new(start, start + length))
}

/// The brackets and separators outside strings and notes, and the quote of each unclosed string.
fn marks(text: &str, start: usize) -> impl Iterator<Item = (usize, u8)> {
    let bytes = text.as_bytes();
    let mut next = start;
    std::iter::from_fn(move || {
        loop {
            let at = next;
            let byte = *bytes.get(at)?;
            next += 1;
            match byte {
                b'(' | b')' | b'[' | b']' | b'{' | b'}' | b';' | b',' => return Some((at, byte)),
                b'\'' | b'"' => {
                    let (rest, kind) = string(&text[at..]).ok()?;
                    next = text.len() - rest.len();
                    if kind == Kind::UnclosedString {
                        return Some((at, byte));
                    }
                }
                b'/' => {
                    let is_block = bytes.get(next) == Some(&b'*');
                    // The `//` of `http://host` starts no note.
                    if is_block || text[..at].ends_with(is_space) {
                        match note(&text[at..]) {
                            Ok((rest, _)) => next = text.len() - rest.len(),
                            Err(_) if is_block => return None,
                            Err(_) => {}
                        }
                    }
                }
                _ => {}
            }
        }
    })
}
