//! Keeps users' text from becoming markup.

use std::fmt::{self, Write};

use msc_syntax::render::harmless;

/// Displays one line as the content of an XML element or attribute.
pub(crate) struct Escaped<'a>(pub &'a str);

/// A text of any number of lines, with only such characters as XML allows and a reader can see.
pub(crate) fn visible(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(harmless).collect();
    lines
        .join("\n")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        visible(self.0)
            .chars()
            .try_for_each(|character| match character {
                '<' => f.write_str("&lt;"),
                '>' => f.write_str("&gt;"),
                '&' => f.write_str("&amp;"),
                '"' => f.write_str("&quot;"),
                _ => f.write_char(character),
            })
    }
}
