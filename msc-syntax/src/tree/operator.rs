//! The operators of inline expressions and reference expressions.

use crate::Span;

/// The operator of an inline expression or a reference expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// One of the operands.
    Alt,
    /// All of them, side by side.
    Par,
    /// All of them, in weak sequence.
    Seq,
    /// The operand, or nothing.
    Opt,
    /// The operand and then the end of the chart, or else the rest of the chart.
    Exc,
    /// The operand, repeated.
    Loop,
}

/// `<0, 3>` or `<2>`
#[derive(Clone, Copy, Debug)]
pub struct LoopBounds {
    /// All of it.
    pub span: Span,
    /// The first bound.
    pub lower: LoopBound,
    /// The second bound. Without one, it is the same as the first.
    pub upper: Option<LoopBound>,
}

/// A bound of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopBound {
    /// A number; one that is too large is `u64::MAX`.
    Count(u64),
    /// `inf`
    Infinite,
    /// Any other expression.
    Expression(Span),
}

impl Operator {
    /// The operator as it is written.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Alt => "alt",
            Self::Par => "par",
            Self::Seq => "seq",
            Self::Opt => "opt",
            Self::Exc => "exc",
            Self::Loop => "loop",
        }
    }

    /// Whether it takes any number of operands, rather than one.
    pub fn takes_many(self) -> bool {
        matches!(self, Self::Alt | Self::Par | Self::Seq)
    }
}
