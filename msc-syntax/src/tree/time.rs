//! Time constraints and the durations of timers.

use super::Name;
use crate::Span;

/// One item of a time clause: `e1 origin [1, 5)`, `[@10]` or `e1 &d`.
#[derive(Clone, Debug)]
pub struct TimeConstraint {
    /// All of it.
    pub span: Span,
    /// The other end of the interval.
    pub target: Option<TimeTarget>,
    /// Whether `origin` marks the target as the start of the interval.
    pub origin: bool,
    /// The name after `int_boundary`.
    pub name: Option<Name>,
    /// The times that are allowed: the union of these. A bare measurement has none.
    pub intervals: Vec<Interval>,
    /// `&x` or `@x`.
    pub measurements: Vec<Measurement>,
}

/// The other end of a [`TimeConstraint`].
#[derive(Clone, Copy, Debug)]
pub struct TimeTarget {
    /// `top` or `bottom`, if the name is that of a frame, a reference or a node.
    pub edge: Option<Edge>,
    /// A label, or the identifier of a frame, a reference or a node.
    pub name: Name,
}

/// The start or the end of a frame, a reference or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// `top`
    Top,
    /// `bottom`
    Bottom,
}

/// A `time`, `top` or `bottom` clause after a frame, a reference or a node.
#[derive(Clone, Debug)]
pub struct FrameTime {
    /// All of it, with its `;`.
    pub span: Span,
    /// The edge that it constrains; none for `time`, which constrains the duration.
    pub edge: Option<Edge>,
    /// Its items.
    pub constraints: Vec<TimeConstraint>,
}

/// `[1, 5)`, `(, 4]` or `[3]`. In `[3]` both bounds are the same.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// All of it.
    pub span: Span,
    /// Whether an `@` before the bracket or before a bound makes it absolute.
    pub is_absolute: bool,
    /// The lower bound.
    pub lower: TimeBound,
    /// The upper bound.
    pub upper: TimeBound,
}

/// One end of an [`Interval`].
#[derive(Clone, Copy, Debug)]
pub struct TimeBound {
    /// Its value.
    pub value: TimeValue,
    /// Whether its bracket is square.
    pub is_inclusive: bool,
}

/// The value of a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeValue {
    /// None is written.
    Omitted,
    /// `inf`
    Infinite,
    /// `-inf`
    NegativeInfinite,
    /// Any other text, such as `5`, `2.5ms`, `-1` or `n + 1`, without an `@`.
    Expression(Span),
}

/// `&x` or `@x`: stores a time in a variable.
#[derive(Clone, Copy, Debug)]
pub struct Measurement {
    /// Whether it is written with `@`.
    pub is_absolute: bool,
    /// The variable.
    pub variable: Name,
}

/// `[5]`, `[4, 6]`, or the `(5)` after `set`. In `[5]` both bounds are the same.
#[derive(Clone, Copy, Debug)]
pub struct TimerDuration {
    /// All of it.
    pub span: Span,
    /// The shortest duration.
    pub lower: TimeValue,
    /// The longest duration.
    pub upper: TimeValue,
}
