//! The trait that each notation implements.

use std::sync::Arc;

use msc_syntax::{Diagnostic, Parsed, Source, Token};

use crate::files::has_extension;

/// A way to write charts. Only `extensions` and `parse` are needed.
pub trait Notation {
    /// The extensions, in lower case, by which its files are found in a directory.
    fn extensions(&self) -> &'static [&'static str];

    /// The syntax tree, with positions in `source`, and the syntax errors.
    fn parse(&self, source: Arc<Source>) -> Parsed;

    /// Whether a text is in this notation. One that shares an extension looks at the content.
    fn recognises(&self, source: &Source) -> bool {
        let mut extensions = self.extensions().iter();
        extensions.any(|extension| has_extension(source.name().as_ref(), extension))
    }

    /// The tree and its tokens, from which an editor gets colours, navigation and renaming.
    fn parse_with_tokens(&self, source: Arc<Source>) -> (Parsed, Vec<Token>) {
        (self.parse(source), Vec::new())
    }

    /// False only for a text that refers to no other chart, which saves parsing it to find out.
    fn may_reference(&self, _text: &str) -> bool {
        true
    }

    /// The formatted text, for an editor. None if there is no formatter, or a syntax error.
    fn format(&self, _source: &Arc<Source>) -> Option<String> {
        None
    }

    /// The formatted file, in its own encoding. Without a formatter it stays as it is.
    fn format_bytes(&self, _name: &str, bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
        Ok(bytes.to_vec())
    }
}
