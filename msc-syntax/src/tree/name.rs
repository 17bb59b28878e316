//! Names and parameters.

use crate::Span;

/// A name. The span of a name in quotes leaves the quotes out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// Where it is written.
    pub span: Span,
}

/// A list of names, which is nearly always short.
pub type Names = smallvec::SmallVec<[Name; 2]>;

/// Parameters, as balanced raw text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters {
    /// The text between the round brackets; empty for `()`.
    pub inner: Span,
}

impl Parameters {
    /// The parameters with their brackets.
    pub fn span(self) -> Span {
        Span {
            start: self.inner.start - 1,
            end: self.inner.end + 1,
        }
    }
}
