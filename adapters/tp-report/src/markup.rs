//! Escapes text from charts and test cases, so that it is never read as XML or HTML.

use std::fmt::{self, Write};

use itertools::Itertools;
use msc_syntax::render::harmless;

/// Displays one line as the content of an XML element or attribute.
pub(crate) fn escaped(line: &str) -> impl fmt::Display {
    let line = visible(line);
    fmt::from_fn(move |f| {
        line.chars().try_for_each(|character| match character {
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '&' => f.write_str("&amp;"),
            '"' => f.write_str("&quot;"),
            _ => f.write_char(character),
        })
    })
}

/// A text of any number of lines, with only such characters as XML allows and a reader can see.
pub(crate) fn visible(text: &str) -> String {
    let text = text.split('\n').map(harmless).join("\n");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
