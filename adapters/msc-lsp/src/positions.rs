//! Byte offsets, and the protocol's positions, whose columns count UTF-16 code units.

use std::sync::Arc;

use lsp_types::{Position, Range};
use msc_syntax::{Source, Span};

/// Converts between the two for one text, in logarithmic time however long its lines are.
pub(crate) struct Positions {
    pub source: Arc<Source>,
    /// The end of each character outside ASCII, in bytes and in code units.
    wide_ends: Vec<(u32, u32)>,
}

impl Positions {
    pub fn new(source: &Arc<Source>) -> Self {
        let mut wide_ends = Vec::new();
        if !source.text().is_ascii() {
            let mut units = 0;
            for (at, character) in source.text().char_indices() {
                units += character.len_utf16() as u32;
                if !character.is_ascii() {
                    wide_ends.push(((at + character.len_utf8()) as u32, units));
                }
            }
        }
        let source = Arc::clone(source);
        Self { source, wide_ends }
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.source.text().floor_char_boundary(offset as usize) as u32;
        let starts = self.source.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        let column = self.units_before(offset) - self.units_before(starts[line]);
        Position::new(line as u32, column)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line, or of the text, is that end.
    pub fn offset(&self, position: Position) -> u32 {
        let line = self.line(position.line);
        let line_start = self.units_before(line.start);
        let units = line_start.saturating_add(position.character);
        let wide = self.wide_ends.partition_point(|end| end.1 <= units);
        let (bytes_before, units_before) = self.last_wide_end(wide);
        let offset = bytes_before
            .saturating_add(units - units_before)
            .min(line.end);
        self.source.text().floor_char_boundary(offset as usize) as u32
    }

    pub fn span(&self, range: Range) -> Span {
        let end = self.offset(range.end);
        let start = self.offset(range.start).min(end);
        Span { start, end }
    }

    /// The text of a line, without its line break.
    pub fn line(&self, line: u32) -> Span {
        let text = self.source.text();
        let start_of = |line: usize| {
            let start = self.source.line_starts().get(line);
            start.map_or(text.len(), |&start| start as usize)
        };
        let start = start_of(line as usize);
        let line = &text[start..start_of(line as usize + 1)];
        Span::new(start, start + line.trim_end_matches(['\n', '\r']).len())
    }

    fn units_before(&self, offset: u32) -> u32 {
        let wide = self.wide_ends.partition_point(|end| end.0 <= offset);
        let (bytes, units) = self.last_wide_end(wide);
        units + (offset - bytes)
    }

    fn last_wide_end(&self, count: usize) -> (u32, u32) {
        self.wide_ends[..count].last().copied().unwrap_or_default()
    }
}

/// Whether a cursor at `offset` is in `span` or at either end of it.
pub(crate) fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_character_has_its_column_in_code_units() {
        let text = "aé😀b\r\n名\rz\n";
        let positions = Positions::new(&Source::new("a.msc", text));
        for (character, line, column) in [
            ('é', 0, 1),
            ('😀', 0, 2),
            ('b', 0, 4),
            ('名', 1, 0),
            ('z', 2, 0),
        ] {
            let offset = text.find(character).unwrap() as u32;
            assert_eq!(positions.position(offset), Position::new(line, column));
            assert_eq!(positions.offset(Position::new(line, column)), offset);
        }
    }

    #[test]
    fn a_position_that_is_nowhere_is_moved_back() {
        let positions = Positions::new(&Source::new("a.msc", "😀\r\nb"));
        assert_eq!(positions.offset(Position::new(0, 1)), 0);
        assert_eq!(positions.offset(Position::new(0, u32::MAX)), 4);
        assert_eq!(positions.offset(Position::new(u32::MAX, 0)), 7);
    }
}
