//! References to other charts.

use super::{FrameTime, Gate, Instances, LoopBounds, Name, Operator, Parameters};
use crate::Span;

/// `reference r1: Setup seq Work shared b;`
#[derive(Clone, Debug)]
pub struct Reference {
    /// From the word `reference`, without the `;`.
    pub span: Span,
    /// Its identifier.
    pub name: Option<Name>,
    /// What it refers to.
    pub expression: ReferenceExpression,
    /// Its `shared` part.
    pub shared: Option<Instances>,
    /// The time clauses that follow it.
    pub time: Vec<FrameTime>,
    /// The `gate` lines that follow it.
    pub gates: Vec<Gate>,
}

/// Charts, composed.
#[derive(Clone, Debug)]
pub struct ReferenceExpression {
    /// All of it.
    pub span: Span,
    /// Its outermost operator.
    pub kind: ReferenceKind,
}

/// The outermost operator of a [`ReferenceExpression`].
#[derive(Clone, Debug)]
pub enum ReferenceKind {
    /// `empty`
    Empty,
    /// One chart.
    Chart(ChartReference),
    /// `A alt B alt C`, `opt A`, `loop <2> A` and their like.
    Operation {
        /// The operator.
        operator: Operator,
        /// The bounds of a loop.
        bounds: Option<LoopBounds>,
        /// Two or more for `alt`, `par` and `seq`; one for the others.
        operands: Vec<ReferenceExpression>,
    },
}

/// `Setup(3; inst a; msg m)` or `Setup subst msg m by n`.
#[derive(Clone, Debug)]
pub struct ChartReference {
    /// The chart.
    pub name: Name,
    /// Whether a `#` selects the inherited chart.
    pub is_inherited: bool,
    /// Its actual parameters.
    pub arguments: Option<Box<ChartArguments>>,
    /// What follows `subst`.
    pub substitutions: Vec<Substitution>,
}

/// The actual parameters of a chart, each list in the order of the formal ones.
#[derive(Clone, Debug)]
pub struct ChartArguments {
    /// All of them, as raw text.
    pub text: Parameters,
    /// The text of each value.
    pub values: Vec<Span>,
    /// The instances.
    pub instances: Vec<Name>,
    /// The messages.
    pub messages: Vec<Name>,
    /// The timers.
    pub timers: Vec<Name>,
}

/// `msg m by n`
#[derive(Clone, Copy, Debug)]
pub struct Substitution {
    /// What sort of name is replaced, if that is said.
    pub kind: Option<SubstitutionKind>,
    /// The name in the chart that is referred to.
    pub old: Name,
    /// The name that takes its place.
    pub new: Name,
}

/// What sort of name a [`Substitution`] replaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SubstitutionKind {
    /// `msg`
    Message,
    /// `inst`
    Instance,
    /// `timer`
    Timer,
    /// `msc`
    Chart,
}

impl ReferenceExpression {
    /// Calls `visit` on each chart that the expression names, in the order of the text.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree ChartReference)) {
        match &self.kind {
            ReferenceKind::Empty => {}
            ReferenceKind::Chart(chart) => visit(chart),
            ReferenceKind::Operation { operands, .. } => {
                for operand in operands {
                    operand.walk(visit);
                }
            }
        }
    }
}
