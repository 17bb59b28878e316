//! Colours, and text that cannot steer a terminal.

use std::borrow::Cow;

use ariadne::Color;
use msc_value::is_unprintable;

/// Whether a rendering holds the escape codes that colour a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Text alone.
    Plain,
    /// Text in colour.
    Coloured,
}

impl Style {
    pub(super) fn paint(self, text: &str, colour: Color) -> String {
        match self {
            Self::Plain => text.to_owned(),
            Self::Coloured => ariadne::Fmt::fg(text, colour).to_string(),
        }
    }
}

/// Replaces each character that could steer a terminal, or reorder a line, by a visible one.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if text.chars().all(|it| visible(it) == it) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(visible).collect())
}

pub(super) fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => ' ',
        ..' ' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('\u{fffd}'),
        _ if is_unprintable(character) => '\u{fffd}',
        _ => character,
    }
}
