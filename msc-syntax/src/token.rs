//! The words of a file and the part that each plays, for editors and the formatter.

use crate::Span;

/// A piece of text that the parser has read as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// Where it is. The span of a name in quotes includes them.
    pub span: Span,
    /// The part that it plays.
    pub role: TokenRole,
}

/// The part that a [`Token`] plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenRole {
    /// A keyword.
    Keyword,
    /// A single character such as `;`.
    Punctuation,
    /// A string.
    String,
    /// Parameters, with their brackets.
    Parameters,
    /// A bound, a type or any other text in the data language.
    Data,
    /// The name of a document.
    Document,
    /// The name of a chart.
    Chart,
    /// The name of an instance.
    Instance,
    /// A word of an instance's kind.
    Kind,
    /// The name of a message.
    Message,
    /// The name after the comma of a message or a timer.
    InstanceName,
    /// The name of a timer.
    Timer,
    /// The label of an event or a node, or the identifier of a frame or a reference.
    Label,
    /// The name of a gate.
    Gate,
    /// The name of a condition.
    Condition,
    /// The name of a variable.
    Variable,
}
