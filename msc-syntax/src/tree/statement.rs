//! The statements of a basic chart.

use super::{
    Event, FrameTime, Gate, InstanceHead, Instances, LoopBounds, Name, Names, Operator, Reference,
};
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
