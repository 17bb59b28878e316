//! Where a scenario uses keywords.

use std::ops::Range;

use super::guess::{Part, Position};
use super::keywords::{self, Keyword};
use super::rewrite::Rewrite;
use crate::sipp::document::Element;

/// The attributes in which SIPp replaces keywords, by their action.
const ATTRIBUTES: [(&str, &[&str]); 10] = [
    ("assignstr", &["value"]),
    ("error", &["message"]),
    ("exec", &["command", "verify"]),
    ("insert", &["file", "value"]),
    ("log", &["message"]),
    ("lookup", &["file", "key"]),
    ("replace", &["file", "line", "value"]),
    ("setdest", &["host", "port", "protocol"]),
    ("verifyauth", &["username", "password"]),
    ("warning", &["message"]),
];

/// So much of a line on either side of a keyword says what it stands for.
const CONTEXT: usize = 200;

pub(super) struct Use<'a> {
    /// Its range counts from the start of the file.
    pub keyword: Keyword<'a>,
    pub position: Position<'a>,
}

/// The keywords that the copy still has, in the order of the text.
pub(super) fn find<'a>(rewrite: &Rewrite<'a>) -> Vec<Use<'a>> {
    let (text, mut uses) = (rewrite.file.text.as_str(), Vec::new());
    for element in rewrite.file.root.descendants() {
        if let ("send" | "DefaultMessage", Some(data)) = (element.name.as_str(), &element.data) {
            in_message(text, data.clone(), &mut uses);
        }
        in_attributes(text, element, &mut uses);
    }
    let replaced = rewrite.replaced();
    uses.retain(|it| !replaced.overlaps(&it.keyword.range));
    uses
}

fn in_message<'a>(text: &'a str, data: Range<usize>, uses: &mut Vec<Use<'a>>) {
    let (mut part, mut start) = (Part::StartLine, data.start);
    for line in text[data].split_inclusive('\n') {
        in_line(text, start..start + line.len(), part, uses);
        start += line.len();
        part = match (part, line.trim().is_empty()) {
            (Part::StartLine, false) => Part::Header,
            (Part::Header, true) => Part::EmptyBody,
            (Part::EmptyBody, false) => Part::Body,
            _ => part,
        };
    }
}

fn in_attributes<'a>(text: &'a str, element: &'a Element, uses: &mut Vec<Use<'a>>) {
    let names = ATTRIBUTES.iter().filter(|(it, _)| *it == element.name);
    let names = names.flat_map(|(_, names)| *names);
    for attribute in names.filter_map(|name| element.attribute(name)) {
        let Range { start, end } = attribute.whole;
        let quote = text[start..end].find(['"', '\'']).unwrap_or_default();
        let part = Part::Attribute(&attribute.name);
        in_line(text, start + quote + 1..end - 1, part, uses);
    }
}

fn in_line<'a>(text: &'a str, line: Range<usize>, part: Part<'a>, uses: &mut Vec<Use<'a>>) {
    let (offset, line) = (line.start, &text[line]);
    for mut keyword in keywords::find(line) {
        let Range { start, end } = keyword.range;
        let (before, after) = (line[..start].trim_start(), line[end..].trim_end());
        let first = before.ceil_char_boundary(before.len().saturating_sub(CONTEXT));
        let position = Position {
            part,
            before: &before[first..],
            after: &after[..after.floor_char_boundary(CONTEXT)],
        };
        keyword.range = offset + start..offset + end;
        uses.push(Use { keyword, position });
    }
}
