//! The way to each candidate, kept only to explain a fault.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::branch_graph::{BranchGraph, NodeId, ScopeId};

/// A tree of steps that all candidates share.
#[derive(Default)]
pub(super) struct History {
    entries: Vec<(Trail, Entry)>,
}

/// The end of one way through a [`History`], counted from 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Trail(u32);

#[derive(Clone, Copy)]
enum Entry {
    Occurred(NodeId),
    Took(ScopeId),
}

/// One way, written out.
pub(super) struct Route {
    /// The nodes in the order in which they occurred.
    pub nodes: Vec<NodeId>,
    pub operands: Vec<ScopeId>,
}

impl History {
    pub fn occur(&mut self, trail: &mut Trail, node: NodeId) {
        self.push(trail, Entry::Occurred(node));
    }

    pub fn take(&mut self, trail: &mut Trail, operand: ScopeId) {
        self.push(trail, Entry::Took(operand));
    }

    /// The way to `trail`, and on into `operands`.
    pub fn route(&self, mut trail: Trail, operands: &[ScopeId]) -> Route {
        let mut route = Route {
            nodes: Vec::new(),
            operands: operands.to_vec(),
        };
        while let Some(index) = trail.0.checked_sub(1) {
            let (earlier, entry) = self.entries[index as usize];
            match entry {
                Entry::Occurred(node) => route.nodes.push(node),
                Entry::Took(operand) => route.operands.push(operand),
            }
            trail = earlier;
        }
        route.nodes.reverse();
        route.operands.sort_unstable();
        route
    }

    fn push(&mut self, trail: &mut Trail, entry: Entry) {
        self.entries.push((*trail, entry));
        *trail = Trail(self.entries.len() as u32);
    }
}

impl Route {
    /// The trace.
    pub fn events(&self, graph: &BranchGraph) -> Vec<NodeId> {
        let nodes = self.nodes.iter().copied();
        nodes.filter(|&node| graph.is_shown(node)).collect()
    }

    /// The indices in the trace of the events that precede `event`.
    pub fn past(&self, graph: &BranchGraph, event: NodeId) -> BTreeSet<usize> {
        let mut wanted: FxHashSet<NodeId> =
            graph.predecessors.targets(event).iter().copied().collect();
        for node in self.nodes.iter().rev() {
            if wanted.contains(node) {
                wanted.extend(graph.predecessors.targets(*node));
            }
        }
        let events = self.events(graph);
        let indices = (0..events.len()).filter(|&it| wanted.contains(&events[it]));
        indices.collect()
    }

    /// The operands of the first choice that the two routes make differently.
    pub fn parting(&self, other: &Self, graph: &BranchGraph) -> Option<(ScopeId, ScopeId)> {
        self.operands.iter().find_map(|&own| {
            let operands = graph.scopes.siblings(own);
            let at = other.operands.partition_point(|&it| it < operands[0]);
            let theirs = *other.operands.get(at)?;
            (theirs != own && operands.binary_search(&theirs).is_ok()).then_some((own, theirs))
        })
    }
}
