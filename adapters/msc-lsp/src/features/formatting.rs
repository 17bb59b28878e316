//! Formatting, as `tpv fmt` does it.

use lsp_types::TextEdit;
use msc_syntax::{Source, Span};
use tp_suite::notations;

use crate::document::Document;

/// One edit, from the first line that changes to the last. None if the text cannot be formatted.
pub(crate) fn edits(document: &Document) -> Option<Vec<TextEdit>> {
    let old = document.text();
    let with_line_feeds = old.replace("\r\n", "\n").replace('\r', "\n");
    let new = notations::of(document.source()).format(&Source::new("", with_line_feeds))?;
    let new = new.replace('\n', line_end(document));
    if new == old {
        return Some(Vec::new());
    }
    let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let lines_from_end = |text| str::split_inclusive(text, '\n').rev();
    let tail = common_length(lines_from_end(&old[start..]), lines_from_end(&new[start..]));
    let range = document.positions.range(Span::new(start, old.len() - tail));
    let text = new[start..new.len() - tail].into();
    Some(vec![TextEdit::new(range, text)])
}

/// How the first line of the document ends.
pub(super) fn line_end(document: &Document) -> &str {
    match document.source().line_starts().get(1) {
        Some(&next) => &document.text()[document.positions.line(0).end as usize..next as usize],
        None => "\n",
    }
}

fn common_length<'a>(
    left: impl Iterator<Item = &'a str>,
    right: impl Iterator<Item = &'a str>,
) -> usize {
    let common = left.zip(right).take_while(|(left, right)| left == right);
    common.map(|(line, _)| line.len()).sum()
}
