//! High-level charts, in both their spellings.

use super::{Condition, FrameTime, LoopBounds, Name, Names, Operator, Reference};
use crate::Span;

/// The nodes of a high-level chart, or of one operand of a frame in it.
#[derive(Clone, Debug)]
pub struct Graph {
    /// All of it.
    pub span: Span,
    /// Each `expr n1 alt n2;` or `initial connect n1, n2;`. A sound graph has exactly one.
    pub starts: Vec<Start>,
    /// The other nodes.
    pub nodes: Vec<Node>,
}

/// Where a [`Graph`] starts.
#[derive(Clone, Debug)]
pub struct Start {
    /// All of it, with its `;`.
    pub span: Span,
    /// The nodes that may come first.
    pub successors: Names,
}

/// `n1: reference Work connect n2;` or `n1: (Work) seq (n2);`
#[derive(Clone, Debug)]
pub struct Node {
    /// All of it, with its `;`.
    pub span: Span,
    /// Its label.
    pub name: Name,
    /// What it does.
    pub kind: NodeKind,
    /// Its time clauses.
    pub time: Vec<FrameTime>,
    /// The nodes that may come next.
    pub successors: Names,
}

/// What a [`Node`] does.
#[derive(Clone, Debug)]
pub enum NodeKind {
    /// Runs charts. Time clauses are on the node, not on the reference.
    Reference(Box<Reference>),
    /// Sets or asks a condition.
    Condition(Box<Condition>),
    /// Nothing: it only joins lines.
    Connect,
    /// `end` or `final`.
    Final,
    /// `text '...'`, with the span of the string. It is a remark, which no line need reach.
    Text(Span),
    /// `expr ... endexpr par expr ... endexpr`, or `par begin; ... par; ... par end`.
    Frame {
        /// The operator.
        operator: Operator,
        /// The bounds of a loop.
        bounds: Option<LoopBounds>,
        /// At least one graph.
        operands: Vec<Graph>,
    },
}

impl Graph {
    /// Calls `visit` on each node, those inside frames too, in the order of the text.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Node)) {
        for node in &self.nodes {
            visit(node);
            if let NodeKind::Frame { operands, .. } = &node.kind {
                for operand in operands {
                    operand.walk(visit);
                }
            }
        }
    }
}
