//! Instances, as they are declared and named.

use super::{Name, Names};
use crate::Span;

/// What `inst a : process P`, `instance a : process P` or `a: instance process P` says.
#[derive(Clone, Debug)]
pub struct InstanceHead {
    /// All of it, without the `;`.
    pub span: Span,
    /// The instance.
    pub name: Name,
    /// The first word of a kind of two, such as `process`.
    pub denominator: Option<Name>,
    /// Its kind: the only word, the second of two, or the last of a path.
    pub kind: Option<Name>,
    /// What follows `inherits`.
    pub inherits: Option<Name>,
    /// `decomposed`, or `decomposed as Inner`.
    pub decomposition: Option<Decomposition>,
    /// What follows `variables`.
    pub variables: Vec<Variable>,
}

/// `decomposed as Inner`
#[derive(Clone, Copy, Debug)]
pub struct Decomposition {
    /// All of it.
    pub span: Span,
    /// The chart that shows the inside of the instance.
    pub chart: Option<Name>,
}

/// `n : int`
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// Its name.
    pub name: Name,
    /// The text of its type.
    pub type_name: Option<Span>,
}

/// The instances that a prefix or a `shared` part names.
#[derive(Clone, Debug)]
pub struct Instances {
    /// All of it: with the `:` of a prefix, or the word `shared`.
    pub span: Span,
    /// Whether it says `all`. There are no names then.
    pub all: bool,
    /// The instances. A bare `shared` has none.
    pub names: Names,
}
