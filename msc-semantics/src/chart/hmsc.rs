//! The ways in which a chart is composed of others: references and high-level graphs.

use std::fmt;

use msc_syntax::Span;
use msc_syntax::tree::SubstitutionKind;

use super::{Condition, Cover, InstanceId, Name, Operator};
use crate::digraph::{Components, Digraph};

/// `reference r1: Setup seq Work`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    /// Each place at which it is written; at least one.
    pub copies: Vec<Span>,
    /// The instances under it.
    pub instances: Cover,
    /// Its identifier.
    pub name: Option<Name>,
    /// What it refers to.
    pub expression: Expression,
    pub(crate) gates: Vec<Gate>,
    /// The instances that it does not cover, and on whose axes the text gives it no place either.
    pub(crate) unordered: Vec<InstanceId>,
}

/// Charts, composed. It displays as a reference would write it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expression {
    /// All of it.
    pub span: Span,
    /// Its outermost operator.
    pub kind: ExpressionKind,
}

/// The outermost operator of an [`Expression`].
#[derive(Clone, Debug)]
pub enum ExpressionKind {
    /// `empty`
    Empty,
    /// One chart.
    Chart(Box<Target>),
    /// `A alt B`, `loop <2> A` and their like.
    Operation {
        /// The operator.
        operator: Operator,
        /// How often a loop runs; none for the other operators.
        bounds: Option<Bounds>,
        /// The operands.
        operands: Vec<Expression>,
    },
}

/// A mention of another chart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Target {
    /// The chart's name.
    pub name: Name,
    /// The chart's index in its file, where its position and not its name says which is meant.
    pub(crate) index: Option<usize>,
    pub(crate) is_inherited: bool,
    pub(crate) arguments: super::Parameters,
    pub(crate) substitutions: Vec<Substitution>,
}

/// The least and the most times that a loop runs. It displays as `<0,3>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The least.
    pub lower: Bound,
    /// The most.
    pub upper: Bound,
}

/// One of the [`Bounds`] of a loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bound {
    /// A number.
    Count(u64),
    /// `inf`
    Infinite,
    /// Any other text.
    Expression(String),
}

/// The nodes of a high-level chart, or of one operand of a frame in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Graph {
    /// Its `initial` or `expr` line.
    pub span: Span,
    /// The nodes that may come first, as indices into [`Graph::nodes`].
    pub first: Vec<usize>,
    /// The nodes, in the order of the text.
    pub nodes: Vec<Node>,
}

/// A node of a [`Graph`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node {
    /// All of it.
    pub span: Span,
    /// Its label.
    pub name: Name,
    /// What it does.
    pub kind: NodeKind,
    /// The nodes that may come next, as indices into [`Graph::nodes`].
    pub successors: Vec<usize>,
}

/// What a [`Node`] does.
#[derive(Clone, Debug)]
pub enum NodeKind {
    /// Runs charts.
    Reference(Expression),
    /// Sets or asks a condition.
    Condition(Condition),
    /// Nothing: it only joins lines.
    Connect,
    /// Ends the graph.
    Final,
    /// A remark, with its text.
    Text(String),
    /// Composes graphs.
    Frame {
        /// The operator.
        operator: Operator,
        /// How often a loop runs; none for the other operators.
        bounds: Option<Bounds>,
        /// The graphs.
        operands: Vec<Graph>,
    },
}

/// `msg m by n`
#[derive(Clone, Debug)]
pub(crate) struct Substitution {
    pub kind: Option<SubstitutionKind>,
    pub old: Name,
    pub new: Name,
}

/// A `gate` line of a reference: a message of the chart referred to, and where it goes from there.
#[derive(Clone, Debug)]
pub(crate) struct Gate {
    pub span: Span,
    pub name: Option<String>,
    pub end: super::MessageEnd,
}

impl Reference {
    /// The name by which a message addresses it: its identifier, or else that of its one chart.
    pub(crate) fn identifier(&self) -> Option<&Name> {
        self.name
            .as_ref()
            .or_else(|| Some(&self.only_target()?.name))
    }

    /// The chart, if the expression is nothing but its name.
    pub(crate) fn only_target(&self) -> Option<&Target> {
        match &self.expression.kind {
            ExpressionKind::Chart(target) => Some(target),
            _ => None,
        }
    }
}

impl Expression {
    /// Calls `visit` on each chart that it names.
    pub fn walk<'chart>(&'chart self, visit: &mut impl FnMut(&'chart Target)) {
        match &self.kind {
            ExpressionKind::Empty => {}
            ExpressionKind::Chart(target) => visit(target),
            ExpressionKind::Operation { operands, .. } => {
                operands.iter().for_each(|operand| operand.walk(visit));
            }
        }
    }
}

impl Graph {
    pub(crate) fn digraph(&self) -> Digraph {
        let edges = self.nodes.iter().enumerate().flat_map(|(from, node)| {
            let successors = node.successors.iter();
            successors.map(move |&to| (from as u32, to as u32))
        });
        Digraph::new(self.nodes.len(), edges)
    }

    /// The first node of each reached component that is no end, and that no edge leaves. Every path
    /// that misses the end gets stuck in one.
    pub(crate) fn traps(&self, components: &Components, is_reached: &[bool]) -> Vec<usize> {
        let mut is_left = vec![false; components.is_cyclic.len()];
        for (node, &component) in self.nodes.iter().zip(&components.of) {
            let leaves = |&next: &usize| components.of[next] != component;
            is_left[component as usize] |=
                matches!(node.kind, NodeKind::Final) || node.successors.iter().any(leaves);
        }
        let mut is_trap =
            |node: usize| !std::mem::replace(&mut is_left[components.of[node] as usize], true);
        (0..self.nodes.len())
            .filter(|&node| is_reached[node] && is_trap(node))
            .collect()
    }

    /// Calls `visit` on each node, and after a frame on the nodes inside it.
    pub fn walk<'chart>(&'chart self, visit: &mut impl FnMut(&'chart Node)) {
        for node in &self.nodes {
            visit(node);
            if let NodeKind::Frame { operands, .. } = &node.kind {
                operands.iter().for_each(|operand| operand.walk(visit));
            }
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (operator, bounds, operands) = match &self.kind {
            ExpressionKind::Empty => return f.write_str("empty"),
            ExpressionKind::Chart(target) => return f.write_str(&target.name.text),
            ExpressionKind::Operation {
                operator,
                bounds,
                operands,
            } => (operator, bounds, operands),
        };
        for (index, operand) in operands.iter().enumerate() {
            match bounds {
                Some(bounds) => write!(f, "loop {bounds} ")?,
                None if !operator.takes_many() => write!(f, "{} ", operator.keyword())?,
                None if index > 0 => write!(f, " {} ", operator.keyword())?,
                None => {}
            }
            match operand.kind {
                ExpressionKind::Operation { .. } => write!(f, "({operand})")?,
                _ => write!(f, "{operand}")?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.lower == self.upper {
            write!(f, "<{}>", self.lower)
        } else {
            write!(f, "<{},{}>", self.lower, self.upper)
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Infinite => f.write_str("inf"),
            Self::Expression(text) => f.write_str(text),
        }
    }
}
