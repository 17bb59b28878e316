//! Formatting, as `tpv fmt` does it.

use lsp_types::TextEdit;
use msc_syntax::{Source, Span};

use crate::document::Document;

/// One edit that leaves out the lines at both ends that stay; none after a syntax error.
pub(crate) fn edits(document: &Document) -> Option<Vec<TextEdit>> {
    let old = document.text();
    let with_line_feeds = old.replace("\r\n", "\n").replace('\r', "\n");
    let new = msc_syntax::format(&Source::new("", with_line_feeds)).ok()?;
    let new = new.replace('\n', line_end(document));
    if new == old {
        return Some(Vec::new());
    }
    let start = common_length(old.split_inclusive('\n'), new.split_inclusive('\n'));
    let lines_from_end = |text| str::split_inclusive(text, '\n').rev();
    let tail = common_length(lines_from_end(&old[start..]), lines_from_end(&new[start..]));
    let range = document.positions.range(Span::new(start, old.len() - tail));
    Some(vec![TextEdit::new(
        range,
        new[start..new.len() - tail].into(),
    )])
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
