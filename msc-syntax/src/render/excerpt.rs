//! The lines that a diagnostic points at.
//!
//! Ariadne indexes all the text that it is given, so it is given one line at a time, cut to
//! size. That keeps a diagnostic as cheap in a file of a million lines as in one of ten.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, IndexType, Report, ReportKind};

use super::terminal::{Style, harmless, visible};
use crate::{Diagnostic, Label, Source};

/// A line of more bytes than this is cut down to the parts around its labels.
const LONGEST_LINE: usize = 200;
/// How many bytes are kept on each side of a label in a line that is cut.
const CONTEXT: usize = 50;
/// Gives a label just past the end of a line something to point at. It is not shown.
const LINE_END: char = '\u{e000}';
const MOST_LABELS: usize = 24;
const MARGIN_COLOUR: Color = Color::Fixed(246);

struct Mark<'a> {
    label: &'a Label,
    colour: Color,
    /// Counted from 0.
    line: usize,
    /// The part of the label that is in that line.
    range: Range<usize>,
}

/// Writes the excerpts, and gives the width of their line numbers.
pub(super) fn write(
    out: &mut String,
    diagnostic: &Diagnostic,
    colour: Color,
    style: Style,
) -> usize {
    let related = diagnostic.related.iter().map(|it| (it, Color::Blue));
    let labels = std::iter::once((&diagnostic.primary, colour)).chain(related);
    let mut marks: Vec<_> = labels.take(MOST_LABELS).map(Mark::new).collect();
    let last_line = marks.iter().map(|it| it.line + 1).max().unwrap_or(1);
    let margin = last_line.to_string().len() + 1;
    let gutter =
        |number: &str, bar: &str| style.paint(&format!("{number:>margin$} {bar}"), MARGIN_COLOUR);
    let mut corner = "╭─[";
    while let Some(first) = marks.first().map(|it| &it.label.place) {
        let name = first.source.name();
        let (mut here, others): (Vec<_>, _) = marks
            .into_iter()
            .partition(|it| it.label.place.source.name() == name);
        marks = others;
        let place = first.to_string();
        let close = style.paint("]", MARGIN_COLOUR);
        let _ = writeln!(out, "{} {} {close}", gutter("", corner), harmless(&place));
        corner = "├─[";
        here.retain(|it| !it.label.place.source.text().is_empty());
        here.sort_by_key(|it| (it.line, it.range.start));
        let mut previous_line = None;
        for group in here.chunk_by(|a, b| {
            a.line == b.line
                && b.range.start < a.range.end + LONGEST_LINE
                && a.text().len() == b.text().len()
        }) {
            let line = group[0].line;
            if previous_line.is_some_and(|it| line > it + 1) {
                let _ = writeln!(out, "{}", gutter("", "┆"));
            }
            previous_line = Some(line);
            let mut number = (line + 1).to_string();
            for row in draw(group, style) {
                let _ = writeln!(out, "{}{row}", gutter(&std::mem::take(&mut number), "│"));
            }
        }
    }
    let left_out = (diagnostic.related.len() + 1).saturating_sub(MOST_LABELS);
    if left_out > 0 {
        let _ = writeln!(out, "{} and {left_out} more places", gutter("", "┆"));
    }
    margin
}

impl<'a> Mark<'a> {
    fn new((label, colour): (&'a Label, Color)) -> Self {
        let source = &label.place.source;
        let clamp = |offset: u32| source.text().floor_char_boundary(offset as usize);
        let start = clamp(label.place.span.start);
        let starts = source.line_starts();
        let line = starts.partition_point(|&it| it as usize <= start) - 1;
        let line_end = line_range(source, line).end;
        let start = start.min(line_end);
        let end = clamp(label.place.span.end).min(line_end);
        let end = end.min(source.text().floor_char_boundary(start + LONGEST_LINE));
        Self {
            label,
            colour,
            line,
            range: start..end.max(start),
        }
    }

    fn text(&self) -> &'a str {
        self.label.place.source.text()
    }
}

/// The bytes of a line, without its line break.
fn line_range(source: &Source, line: usize) -> Range<usize> {
    let starts = source.line_starts();
    let start = starts[line] as usize;
    let next = starts.get(line + 1).map(|&it| it as usize);
    let text = &source.text()[start..next.unwrap_or(source.text().len())];
    start..start + text.trim_end_matches(['\n', '\r']).len()
}

/// The rows that show one line and the labels in it.
fn draw(marks: &[Mark<'_>], style: Style) -> Vec<String> {
    let (shown, ranges) = shown_line(marks);
    let config = Config::default()
        .with_index_type(IndexType::Byte)
        .with_color(style == Style::Coloured);
    let labels = marks.iter().zip(ranges).map(|(mark, range)| {
        let text = match mark.label.text.as_str() {
            "" => "here".into(),
            text => harmless(text),
        };
        // Labels further right are drawn first, so that no arrows cross.
        ariadne::Label::new(range.clone())
            .with_message(text)
            .with_color(mark.colour)
            .with_order(-(range.start as i32))
    });
    let report = Report::build(ReportKind::Error, 0..0)
        .with_config(config)
        .with_labels(labels)
        .finish();
    let mut drawing = Vec::new();
    // Writing to memory cannot fail.
    let _ = report.write(ariadne::Source::from(shown), &mut drawing);
    let drawing = String::from_utf8_lossy(&drawing).replace(LINE_END, " ");
    let rows = drawing.lines().filter_map(|row| row.split_once('│'));
    rows.map(|(_, row)| row.strip_prefix("\x1b[0m").unwrap_or(row).trim_end())
        .skip_while(|row| row.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The line as it is shown, and where each mark is in that.
fn shown_line(marks: &[Mark<'_>]) -> (String, Vec<Range<usize>>) {
    let text = marks[0].text();
    let line = line_range(&marks[0].label.place.source, marks[0].line);
    let mut window = line.clone();
    if line.len() > LONGEST_LINE {
        let ends = marks.iter().map(|it| it.range.end);
        let last = ends.max().unwrap_or(line.end);
        let first = marks[0].range.start.saturating_sub(CONTEXT);
        window.start = text.floor_char_boundary(first).max(line.start);
        window.end = text.floor_char_boundary(last + CONTEXT).min(line.end);
    }
    let show = |part: &str| -> String {
        let keep_tabs = |it| if it == '\t' { it } else { visible(it) };
        part.chars().map(keep_tabs).collect()
    };
    let lead = if window.start > line.start { "…" } else { "" };
    let tail = if window.end < line.end { "…" } else { "" };
    let shown = format!("{lead}{}{tail}{LINE_END}", show(&text[window.clone()]));
    let offset = |at: usize| lead.len() + show(&text[window.start..at]).len();
    let ranges = marks.iter().map(|mark| {
        let start = offset(mark.range.start);
        start..offset(mark.range.end).max(shown.ceil_char_boundary(start + 1))
    });
    let ranges = ranges.collect();
    (shown, ranges)
}
