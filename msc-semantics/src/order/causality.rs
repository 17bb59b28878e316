//! The order that a chart draws, as a graph.
//!
//! It exists because cycles and races are questions about paths between events, which neither the
//! model's tree of frames nor a list of steps can answer; both are turned into this one form.

use std::sync::Arc;

use msc_syntax::{Place, Source, Span};

use crate::digraph::{Components, Digraph};

/// The events come first. Joins and references follow.
pub(super) type NodeId = u32;
pub(super) type ScopeId = u32;
pub(super) const NONE: u32 = u32::MAX;

pub(super) struct Causality<'chart> {
    pub instances: Vec<&'chart str>,
    pub events: Vec<Event<'chart>>,
    pub nodes: Vec<Node>,
    /// `(earlier, later)` for each order that is no message.
    pub orderings: Vec<(NodeId, NodeId)>,
    /// From each node to those just before it.
    pub predecessors: Digraph,
    /// Where there is no cycle, a node's component is its rank in a topological order.
    pub components: Components,
    pub scopes: Vec<Scope>,
}

pub(super) struct Event<'chart> {
    pub instance: u32,
    pub kind: EventKind,
    /// The name of its message.
    pub name: &'chart str,
    pub source: &'chart Arc<Source>,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum EventKind {
    Send,
    /// With the instance that sends.
    Receive(u32),
    /// It waits for, or sets off, something that the chart does not show: `env`, or a timer.
    Outside,
    Other,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub kind: NodeKind,
    pub scope: ScopeId,
    /// The node before it on its axis, or `NONE`. A join has its predecessors instead.
    pub above: NodeId,
    /// For a receive, its send, or the join of its sends.
    pub send: Option<NodeId>,
    /// Grows down every axis.
    pub position: u32,
    /// Whether it is in a coregion or a parallel frame.
    pub is_concurrent: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum NodeKind {
    #[default]
    Event,
    /// Follows several nodes, of which a branch may have only some.
    Join,
    /// Where a reference lies across an axis.
    Reference,
}

/// An operand of a choice. Scope 0 is the whole chart.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub parent: ScopeId,
    pub choice: u32,
    pub depth: u32,
}

impl<'chart> Causality<'chart> {
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn event(&self, event: NodeId) -> &Event<'chart> {
        &self.events[event as usize]
    }

    pub fn place(&self, event: NodeId) -> Place {
        self.event(event).source.place(self.event(event).span)
    }

    pub fn instance_name(&self, event: NodeId) -> &'chart str {
        self.instances[self.event(event).instance as usize]
    }

    pub fn rank(&self, node: NodeId) -> u32 {
        self.components.of[node as usize]
    }

    /// Whether some branch has all these nodes.
    pub fn are_compatible(&self, nodes: &[NodeId]) -> bool {
        let mut taken = rustc_hash::FxHashMap::default();
        for &node in nodes {
            let mut id = self.node(node).scope;
            while id != 0 {
                let scope = self.scopes[id as usize];
                match taken.insert(scope.choice, id) {
                    Some(other) if other != id => return false,
                    Some(_) => break,
                    None => id = scope.parent,
                }
            }
        }
        true
    }

    /// The cost of [`Self::are_compatible`] for this node.
    pub fn depth(&self, node: NodeId) -> usize {
        self.scopes[self.node(node).scope as usize].depth as usize
    }
}
