//! Diagnostics as text for people.

mod excerpt;
mod terminal;

use std::fmt::Write;

use ariadne::Color;
pub use msc_value::is_unprintable;
pub use terminal::{Style, harmless};

use crate::{Diagnostic, Severity};

/// A diagnostic in full: its message, the lines that it points at, its trace, notes and help.
/// The text ends in a line break.
pub fn human(diagnostic: &Diagnostic, style: Style) -> String {
    let colour = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Note => Color::Green,
    };
    let title = format!("{}[{}]", diagnostic.severity, diagnostic.code);
    let (title, message) = (style.paint(&title, colour), harmless(&diagnostic.message));
    let mut text = format!("{title}: {message}\n");
    let margin = excerpt::write(&mut text, diagnostic, colour, style);
    for (heading, remark) in diagnostic.remarks() {
        let mut lines = remark.lines().map(harmless);
        let first = lines.next().unwrap_or_default();
        let title = style.paint(heading, Color::Cyan);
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
    let (severity, code) = (diagnostic.severity, diagnostic.code);
    let (place, message) = (&diagnostic.primary.place, &diagnostic.message);
    harmless(&format!("{place}: {severity}[{code}]: {message}")).into_owned()
}
