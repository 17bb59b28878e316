//! The statements of a basic chart.

use super::{Event, FrameTime, Gate, InstanceHead, Name, Names, Reference};
use crate::Span;

/// One statement. An inline expression, with all that is in it, is one statement.
#[derive(Clone, Debug)]
pub struct Statement {
    /// From its prefix to its last `;`.
    pub span: Span,
    /// The `a:`, `a, b:` or `all:` written on it, which stays in force until the next. The parser
    /// has reported any statement that no prefix and no `instance a;` comes before.
    pub prefix: Option<Instances>,
    /// What it says.
    pub kind: StatementKind,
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

/// What a [`Statement`] says.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `a: instance;`, or `instance a;`, which acts as the prefix `a:` too.
    Instance(Box<InstanceHead>),
    /// `endinstance;`
    EndInstance,
    /// `stop;`
    Stop,
    /// `concurrent;`. Other instances' statements may come before its end.
    Concurrent,
    /// `endconcurrent;`
    EndConcurrent,
    /// `method;`
    Method,
    /// `endmethod;`
    EndMethod,
    /// `suspension;`
    Suspension,
    /// `endsuspension;`
    EndSuspension,
    /// A message, a timer event, an action or a `create`.
    Event(Event),
    /// `condition ...;`
    Condition(Box<Condition>),
    /// `alt begin; ... alt end;` and its like.
    Inline(Box<Inline>),
    /// `reference ...;`
    Reference(Box<Reference>),
    /// `text '...';`, with the span of the string.
    Text(Span),
}

/// `condition Idle shared b`
#[derive(Clone, Debug)]
pub struct Condition {
    /// From the word `condition`, without the `;`.
    pub span: Span,
    /// What it sets or asks.
    pub kind: ConditionKind,
    /// Its `shared` part.
    pub shared: Option<Instances>,
}

/// What a [`Condition`] sets or asks.
#[derive(Clone, Debug)]
pub enum ConditionKind {
    /// `Up, Ready`. A name may have several words, as `Then Not` has.
    Set(Names),
    /// `when Up, Ready`
    When(Names),
    /// `when (n > 0)`, with the text between the brackets.
    WhenExpression(Span),
    /// `otherwise`
    Otherwise,
    /// `for 80%`, with the number.
    Probability(Span),
}

/// An inline expression: a frame with operands.
#[derive(Clone, Debug)]
pub struct Inline {
    /// From the operator to the `;` after `begin`.
    pub head: Span,
    /// The operator.
    pub operator: Operator,
    /// The bounds of a loop.
    pub bounds: Option<LoopBounds>,
    /// The word `external`.
    pub external: Option<Span>,
    /// The identifier after `begin`.
    pub name: Option<Name>,
    /// Its `shared` part. With one, the operands hold the events of one instance.
    pub shared: Option<Instances>,
    /// At least one operand; exactly one for `opt`, `exc` and `loop`.
    pub operands: Vec<Operand>,
    /// `alt end;`; empty if that is missing.
    pub end: Span,
    /// The time clauses after its end.
    pub time: Vec<FrameTime>,
}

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

/// One operand of an [`Inline`] expression.
#[derive(Clone, Debug)]
pub struct Operand {
    /// What opens it: the frame's head for the first, the `alt;` for the others.
    pub head: Span,
    /// The text between its head and the next `alt;` or `alt end;`.
    pub span: Span,
    /// Its `gate` lines.
    pub gates: Vec<Gate>,
    /// Its statements.
    pub statements: Vec<Statement>,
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

/// Calls `visit` on each statement, those inside frames too, in the order of the text.
pub fn walk<'tree>(statements: &'tree [Statement], visit: &mut impl FnMut(&'tree Statement)) {
    for statement in statements {
        visit(statement);
        if let StatementKind::Inline(inline) = &statement.kind {
            for operand in &inline.operands {
                walk(&operand.statements, visit);
            }
        }
    }
}
