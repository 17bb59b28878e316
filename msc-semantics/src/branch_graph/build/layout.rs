//! From the draft to a [`BranchGraph`]: drops the hidden nodes that join nothing,
//! and numbers the rest.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::draft::{Draft, ORIGIN, VertexId};
use crate::branch_graph::{
    Barrier, Bound, BranchGraph, ChoiceId, Clocks, Labels, NONE, Node, NodeId, Proviso, ROOT,
};
use crate::digraph::Digraph;
use crate::unfolded::{InstanceId, Unfolded};

/// The kept vertices in the order of their nodes.
struct Numbering<'a> {
    draft: &'a Draft,
    vertices: Vec<VertexId>,
    node_of: Vec<NodeId>,
}

pub(super) fn lay_out(
    chart: Unfolded,
    labels: Labels,
    mut draft: Draft,
    order: &[u32],
    mut bounds: Vec<Bound>,
) -> BranchGraph {
    let mut is_kept = Vec::from_iter(draft.vertices.iter().map(|it| it.is_observable));
    for anchor in bounds.iter().flat_map(Bound::watched) {
        is_kept[anchor as usize] = true;
    }
    let mut by_rank = vec![0; order.len()];
    for (vertex, &rank) in order.iter().enumerate() {
        by_rank[rank as usize] = vertex as VertexId;
    }
    bypass_hidden(&mut draft, &by_rank, &is_kept, !bounds.is_empty());
    for &vertex in by_rank.iter().rev() {
        if is_kept[vertex as usize] {
            for &earlier in &draft.vertex(vertex).predecessors {
                is_kept[earlier as usize] = true;
            }
        }
    }

    let numbering = Numbering::new(&draft, &is_kept);
    let (kept, node_of) = (numbering.vertices.iter(), &numbering.node_of);
    let nodes = Vec::from_iter(kept.clone().map(|&vertex| numbering.node(vertex, order)));
    let edges = kept.zip(0..).flat_map(|(&vertex, later)| {
        let earlier = draft.vertex(vertex).predecessors.iter();
        earlier.map(move |&earlier| (later, node_of[earlier as usize]))
    });
    let predecessors = Digraph::sorted(nodes.len(), edges);
    let lanes: Vec<_> = (0..chart.instances.len() as InstanceId)
        .map(|instance| numbering.range(true, instance, &(0..NONE)))
        .filter(|lane| !lane.is_empty())
        .collect();
    let extents = draft.extents.iter();
    let extents = Vec::from_iter(extents.map(|it| numbering.ranges(&it.0, &it.1)));
    for bound in &mut bounds {
        bound.event = node_of[bound.event as usize];
        for (anchor, _) in &mut bound.anchors {
            *anchor = node_of[*anchor as usize];
        }
        for Proviso::Before(node) | Proviso::After(node) in &mut bound.provisos {
            *node = node_of[*node as usize];
        }
    }
    let triggers = draft
        .triggers
        .iter()
        .map(|it| (node_of[it.0 as usize], node_of[it.1 as usize]));
    let triggers = Vec::from_iter(triggers.filter(|it| it.1 != NONE));

    // They are the largest part of a large chart, and have to make room for the rest.
    drop(numbering);
    draft.vertices = Vec::new();
    let reversed = predecessors.edges().map(|(from, to)| (to, from));
    let successors = Digraph::sorted(nodes.len(), reversed);
    let event_count = lanes.last().map_or(0, |lane| lane.end);
    let clocks = Clocks::new(bounds, triggers, &predecessors, nodes.len(), event_count);
    let mut scopes = draft.scopes;
    for (choice, nodes) in scopes.choices.iter_mut().zip(extents) {
        choice.nodes = nodes;
    }
    let mut graph = BranchGraph {
        chart,
        labels,
        nodes,
        event_count,
        lanes,
        predecessors,
        successors,
        scopes,
        clocks,
        has_untracked_timers: false,
    };
    list_hidden_nodes(&mut graph);
    summarise_choices(&mut graph);
    graph
}

/// Leads the edges past each hidden vertex that only hands on the order of one other, or of none.
fn bypass_hidden(draft: &mut Draft, by_rank: &[VertexId], is_kept: &[bool], keeps_origin: bool) {
    // What a vertex stands for: itself, its one predecessor, or `NONE`.
    let mut stands_for = vec![NONE; by_rank.len()];
    for &vertex in by_rank {
        let scope = draft.vertex(vertex).scope;
        let mut sure: SmallVec<[VertexId; 4]> = smallvec![];
        let mut conditional: SmallVec<[VertexId; 4]> = smallvec![];
        for &earlier in &draft.vertex(vertex).predecessors {
            let (source, guard) = (stands_for[earlier as usize], draft.vertex(earlier).scope);
            if source == NONE {
                continue;
            }
            // Going past `earlier` is right only if no branch has both ends without having it.
            if draft.vertex(source).scope == guard || draft.scopes.encloses(guard, scope) {
                sure.push(source);
            } else {
                conditional.push(earlier);
            }
        }
        sure.sort_unstable();
        conditional.retain(|earlier| sure.binary_search(&stands_for[*earlier as usize]).is_err());
        sure.extend(conditional);
        sure.sort_unstable();
        sure.dedup();
        let is_always_there = |&it: &VertexId| draft.scopes.encloses(draft.vertex(it).scope, scope);
        if sure.first() == Some(&ORIGIN) && sure[1..].iter().any(is_always_there) {
            sure.remove(0);
        }
        stands_for[vertex as usize] = match sure[..] {
            _ if is_kept[vertex as usize] || (vertex == ORIGIN && keeps_origin) => vertex,
            [] => NONE,
            [only] if is_always_there(&only) => only,
            _ => vertex,
        };
        draft.vertices[vertex as usize].predecessors = sure;
    }
}

impl<'a> Numbering<'a> {
    fn new(draft: &'a Draft, is_kept: &[bool]) -> Self {
        let mut vertices: Vec<VertexId> = (0..is_kept.len() as VertexId)
            .filter(|&vertex| is_kept[vertex as usize])
            .collect();
        vertices.sort_by_key(|&vertex| group(draft, vertex));
        let mut node_of = vec![NONE; is_kept.len()];
        for (node, &vertex) in vertices.iter().enumerate() {
            node_of[vertex as usize] = node as NodeId;
        }
        Self {
            draft,
            vertices,
            node_of,
        }
    }

    fn node(&self, id: VertexId, order: &[u32]) -> Node {
        let vertex = self.draft.vertex(id);
        let item = vertex.follows;
        let mut barrier = Barrier::default();
        if vertex.is_observable && item.start < item.end {
            let events = match self.node_of[item.start as usize] {
                only if item.end - item.start == 1 => only..only + 1,
                _ => self.range(true, vertex.instance, &(item.start..item.end)),
            };
            let end = self.draft.sequence_ends[item.sequence as usize];
            let resume = self.first_from(true, vertex.instance, end);
            barrier = Barrier { events, resume };
        }
        Node {
            scope: vertex.scope,
            order: order[id as usize],
            event: vertex.event,
            concurrency: vertex.concurrency,
            barrier,
        }
    }

    fn first_from(&self, is_observable: bool, instance: InstanceId, from: VertexId) -> NodeId {
        let is_before =
            |&id: &VertexId| (group(self.draft, id), id) < ((!is_observable, instance), from);
        self.vertices.partition_point(is_before) as NodeId
    }

    fn range(
        &self,
        is_observable: bool,
        instance: InstanceId,
        extent: &Range<VertexId>,
    ) -> Range<NodeId> {
        self.first_from(is_observable, instance, extent.start)
            ..self.first_from(is_observable, instance, extent.end)
    }

    fn ranges(&self, extent: &Range<VertexId>, instances: &[InstanceId]) -> Vec<Range<NodeId>> {
        let both_kinds = |&it: &InstanceId| [true, false].map(|seen| self.range(seen, it, extent));
        let ranges = instances.iter().flat_map(both_kinds);
        ranges.filter(|range| !range.is_empty()).collect()
    }
}

/// Nodes are numbered by this: the observable events first, and within each kind by instance.
fn group(draft: &Draft, vertex: VertexId) -> (bool, InstanceId) {
    let vertex = draft.vertex(vertex);
    (!vertex.is_observable, vertex.instance)
}

/// Lists each hidden node where making a choice can let it pass.
fn list_hidden_nodes(graph: &mut BranchGraph) {
    let (nodes, scopes) = (&graph.nodes, &mut graph.scopes);
    for hidden in graph.event_count..nodes.len() as NodeId {
        let scope = nodes[hidden as usize].scope;
        let earlier = graph.predecessors.targets(hidden).iter();
        let earlier_scopes = earlier.map(|&earlier| nodes[earlier as usize].scope);
        if earlier_scopes.clone().all(|earlier| earlier != scope) {
            scopes.scopes[scope as usize].openers.push(hidden);
        }
        for mut earlier in earlier_scopes {
            while !scopes.encloses(earlier, scope) {
                let operand = &scopes.scopes[earlier as usize];
                let exits = &mut scopes.choices[operand.choice as usize].exits;
                if exits.last() == Some(&hidden) {
                    break;
                }
                exits.push(hidden);
                earlier = operand.parent;
            }
        }
    }
}

/// Works out, from the inside out, what each choice can do without being entered.
fn summarise_choices(graph: &mut BranchGraph) {
    let scopes = &mut graph.scopes;
    let mut is_silent = vec![true; scopes.scopes.len()];
    for event in &graph.nodes[..graph.event_count as usize] {
        is_silent[event.scope as usize] = false;
    }
    let mut best = Vec::from_iter(scopes.scopes.iter().map(|it| it.verdict.map(|it| it.0)));
    let mut has_verdict: Vec<_> = best.iter().map(Option::is_some).collect();
    let mut next_that_matters = scopes.choices.len() as ChoiceId;
    for (id, choice) in scopes.choices.iter_mut().enumerate().rev() {
        let operands = choice.operands.iter().copied();
        let first = choice.operands.first();
        let parent = first.map_or(ROOT, |&it| scopes.scopes[it as usize].parent) as usize;
        let silent = operands.clone().filter(|&it| is_silent[it as usize]);
        choice.silent_operands = silent.collect();
        let best_operand = operands.clone().map(|it| best[it as usize]).min().flatten();
        let gives_verdict = operands.clone().any(|it| has_verdict[it as usize]);
        if gives_verdict || !choice.nodes.is_empty() {
            next_that_matters = id as ChoiceId;
        }
        choice.next_that_matters = next_that_matters;
        is_silent[parent] &= !choice.silent_operands.is_empty();
        best[parent] = best[parent].max(best_operand);
        has_verdict[parent] |= gives_verdict;
    }
    for (scope, best) in scopes.scopes.iter_mut().zip(best) {
        scope.best = best;
    }
}
