//! Diagnostics as text for people.

mod excerpt;

use std::borrow::Cow;
use std::fmt::Write;

use ariadne::Color;

use crate::{Diagnostic, Severity};

/// Whether a rendering holds the escape codes that colour a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Text alone.
    Plain,
    /// Text in colour.
    Coloured,
}

/// A diagnostic in full: its message, the lines that it points at, its trace, notes and help.
/// The text ends in a line break.
pub fn human(diagnostic: &Diagnostic, style: Style) -> String {
    let colour = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Note => Color::Green,
    };
    let title = format!("{}[{}]", diagnostic.severity, diagnostic.code);
    let mut text = format!(
        "{}: {}\n",
        style.paint(&title, colour),
        harmless(&diagnostic.message)
    );
    let margin = excerpt::write(&mut text, diagnostic, colour, style);
    for (heading, remark) in diagnostic.remarks() {
        let mut lines = remark.lines().map(harmless);
        let (first, title) = (
            lines.next().unwrap_or_default(),
            style.paint(heading, Color::Cyan),
        );
        let _ = writeln!(text, "{:margin$} = {title}: {first}", "");
        let indent = margin + " = : ".len() + heading.len();
        for line in lines {
            let _ = writeln!(text, "{:indent$}{line}", "");
        }
    }
    text
}

/// A diagnostic in one line, with no line break: `file:line:column: error[code]: message`.
pub fn short(diagnostic: &Diagnostic) -> String {
    let Diagnostic {
        severity,
        code,
        message,
        primary,
        ..
    } = diagnostic;
    harmless(&format!("{}: {severity}[{code}]: {message}", primary.place)).into_owned()
}

/// Replaces each character that could steer a terminal, or reorder a line, by a visible one.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if text.chars().all(|it| visible(it) == it) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.chars().map(visible).collect())
}

/// Whether a character could steer a terminal, or end or reorder a line.
pub fn is_unprintable(character: char) -> bool {
    visible(character) != character
}

fn visible(character: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match character {
        '\t' => ' ',
        ..' ' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('\u{fffd}'),
        '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    }
}

impl Style {
    fn paint(self, text: &str, colour: Color) -> String {
        match self {
            Self::Plain => text.to_owned(),
            Self::Coloured => ariadne::Fmt::fg(text, colour).to_string(),
        }
    }
}
