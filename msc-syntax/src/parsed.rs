//! A file together with its syntax tree.

use std::sync::Arc;

use crate::tree::{Name, Tree};
use crate::{Diagnostic, Place, Source, Span};

/// What [`parse`](crate::parse) makes of a file.
#[derive(Clone, Debug)]
pub struct Parsed {
    /// The text.
    pub source: Arc<Source>,
    /// As much of it as could be read.
    pub tree: Tree,
    /// Its syntax errors, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The few names that differ from their text, sorted by span.
    pub(crate) joined_names: Vec<(Span, Box<str>)>,
}

impl Parsed {
    /// The text of a name. The parts of one that runs over several lines are joined.
    pub fn name(&self, name: Name) -> &str {
        match self
            .joined_names
            .binary_search_by_key(&name.span, |it| it.0)
        {
            Ok(index) => &self.joined_names[index].1,
            Err(_) => self.text(name.span),
        }
    }

    /// The text at a span.
    pub fn text(&self, span: Span) -> &str {
        self.source.text().get(span.range()).unwrap_or_default()
    }

    /// The place of a span, to point a diagnostic at.
    pub fn place(&self, span: Span) -> Place {
        self.source.place(span)
    }
}
