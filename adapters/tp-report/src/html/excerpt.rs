//! The lines of a test case around the step that a finding points at.

use itertools::Itertools;
use minijinja::{Value, context};
use msc_syntax::Place;

use crate::markup::visible;

/// A test case with no more lines than this is shown whole.
const MAX_LINES: u32 = 40;
/// A longer line is cut, and ends in `…`.
const MAX_CHARACTERS: usize = 200;

/// What `page.html` knows as `excerpt`.
pub(super) fn view(place: &Place) -> Value {
    let (text, starts) = (place.source.text(), place.source.line_starts());
    let total = starts.partition_point(|&start| (start as usize) < text.len()) as u32;
    let marked_first = place.position().line;
    let last_byte = place.span.end.saturating_sub(1).max(place.span.start);
    let marked = marked_first..=place.source.position(last_byte).line;
    let latest_start = total.saturating_sub(MAX_LINES) + 1;
    let first = marked_first
        .saturating_sub(MAX_LINES / 2)
        .clamp(1, latest_start);
    let last = total.min(first + MAX_LINES - 1);
    let line = |number: u32| {
        let rest = &text[starts[number as usize - 1] as usize..];
        let mut characters = rest.chars().take_while(|it| !matches!(it, '\n' | '\r'));
        let mut shown: String = characters.by_ref().take(MAX_CHARACTERS).collect();
        if shown.chars().count() == MAX_CHARACTERS && characters.next().is_some() {
            shown.push('…');
        }
        context! {
            number => number,
            text => visible(&shown.replace('\t', "    ")),
            is_marked => marked.contains(&number),
        }
    };
    context! {
        path => visible(place.source.name()),
        part => (total > MAX_LINES).then(|| format!("lines {first} to {last} of {total}")),
        lines => (first..=last).map(line).collect_vec(),
    }
}
