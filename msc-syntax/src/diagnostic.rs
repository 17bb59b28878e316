//! The one type in which every mistake in a file is reported.

use std::fmt;

use crate::{Place, Span};

/// A mistake, or a remark, about a place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The stable name of this kind of mistake, such as `syntax-error`.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where it is wrong. The label's text may be empty.
    pub primary: Label,
    /// Other places that have a part in it.
    pub related: Vec<Label>,
    /// A shortest trace that shows it, one action an item.
    pub trace: Option<Vec<String>>,
    /// Background that helps to understand it.
    pub notes: Vec<String>,
    /// How to fix it.
    pub help: Option<String>,
    /// Fixes that an editor can apply.
    pub fixes: Vec<Fix>,
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// A remark; nothing is wrong.
    Note,
    /// Probably unintended, but it has a meaning.
    Warning,
    /// Wrong.
    Error,
}

/// A place, and what to say about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The place.
    pub place: Place,
    /// A few words to show beside it.
    pub text: String,
}

/// A fix, as edits to the file of the diagnostic's primary label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// What it does, as a menu entry.
    pub title: String,
    /// The edits, which do not overlap.
    pub edits: Vec<Edit>,
}

/// Replaces a span, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// What goes.
    pub span: Span,
    /// What comes in its place.
    pub text: String,
}

#[expect(clippy::disallowed_methods, reason = "they are defined here")]
impl Diagnostic {
    /// A diagnostic with nothing but its message.
    pub fn new(
        severity: Severity,
        code: &'static str,
        message: impl Into<String>,
        place: Place,
    ) -> Self {
        Self {
            code,
            severity,
            message: message.into(),
            primary: Label {
                place,
                text: String::new(),
            },
            related: Vec::new(),
            trace: None,
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// An error.
    pub fn error(code: &'static str, message: impl Into<String>, place: Place) -> Self {
        Self::new(Severity::Error, code, message, place)
    }

    /// A warning.
    pub fn warning(code: &'static str, message: impl Into<String>, place: Place) -> Self {
        Self::new(Severity::Warning, code, message, place)
    }

    /// Sets the words beside the primary place.
    pub fn with_label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    /// Points at one more place.
    pub fn with_related(mut self, place: Place, text: impl Into<String>) -> Self {
        self.related.push(Label {
            place,
            text: text.into(),
        });
        self
    }

    /// Sets the witness trace.
    pub fn with_trace(mut self, trace: Vec<String>) -> Self {
        self.trace = Some(trace);
        self
    }

    /// Adds a note.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Says how to fix it.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Offers a fix that an editor can apply.
    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fixes.push(Fix {
            title: title.into(),
            edits,
        });
        self
    }

    /// Its trace, notes and help, in that order, each with its heading.
    pub fn remarks(&self) -> impl Iterator<Item = (&'static str, String)> {
        let trace = self.trace.iter().map(|actions| match actions[..] {
            [] => ("trace", "(at the start)".to_owned()),
            _ => ("trace", actions.join(" ")),
        });
        let notes = self.notes.iter().map(|note| ("note", note.clone()));
        let help = self.help.iter().map(|help| ("help", help.clone()));
        trace.chain(notes).chain(help)
    }

    /// Whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Edit {
    /// Puts `text` in at a byte offset.
    pub fn insert(offset: u32, text: impl Into<String>) -> Self {
        Self::replace(Span::new(offset as usize, offset as usize), text)
    }

    /// Puts `text` in the place of `span`.
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self {
            span,
            text: text.into(),
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
