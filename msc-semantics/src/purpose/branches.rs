//! The maximal pomsets of a chart, one at a time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use msc_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Purpose;
use crate::branch_graph::{BranchGraph, LabelId, NodeId, Observer, Position, ScopeId, Visibility};
use crate::pomset::Pomset;
use crate::unfolded::Unfolded;
use crate::{Verdict, limits};

/// A maximal pomset of observable actions, and its verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// Labelled as in traces.
    pub pomset: Pomset<String>,
    /// None only in a chart that is no well-formed purpose.
    pub verdict: Option<Verdict>,
}

impl Purpose {
    /// Each maximal pomset, once. They are made one at a time, as they are asked for.
    pub fn branches(&self) -> impl Iterator<Item = Branch> + use<> {
        Branches::new(Arc::clone(&self.graph))
    }

    /// Whether `pomset`, labelled as in traces, is a prefix of a branch. This may go through all
    /// branches; to follow a trace, use [`Self::enabled`].
    pub fn contains(&self, pomset: &Pomset<String>) -> bool {
        self.branches().any(|it| pomset.is_prefix_of(&it.pomset))
    }

    /// The error `limit-exceeded`, if one of its [branches](Self::branches) may not fit in memory.
    pub fn check_branch_size(&self) -> Result<(), Box<Diagnostic>> {
        check_size(&self.graph)
    }
}

/// An event, by its label and the number of earlier events with that label.
type EventName = (LabelId, u32);
/// Tells branches apart: 128 bits of a hash of the verdict, the events and the covering edges. It is
/// all that is kept of a branch, however long the listing goes on.
type Shape = [u64; 2];

struct Branches {
    graph: Arc<BranchGraph>,
    /// The nodes in topological order.
    nodes: Vec<NodeId>,
    /// For each choice that the next branch meets, the index of its operand. None at the end.
    turns: Option<Vec<usize>>,
    seen: FxHashSet<Shape>,
}

/// Refuses a chart whose branches may be too large to hold. It counts all operands together.
fn check_size(graph: &BranchGraph) -> Result<(), Box<Diagnostic>> {
    const BYTES_PER_EVENT: usize = 200;
    const BYTES_PER_EDGE: usize = 64;
    /// The syntax tree and the model are in memory too.
    const BYTES_PER_WRITTEN_EVENT: usize = 400;
    let strands = FxHashSet::from_iter((0..graph.event_count).map(|it| strand(graph, it))).len();
    let mut lengths = FxHashMap::default();
    // For each node, how many events it stands for in the edges of its successors.
    let mut widths = vec![1_u32; graph.nodes.len()];
    let mut bytes = BYTES_PER_WRITTEN_EVENT * graph.chart.events.len();
    for node in graph.nodes_in_order() {
        let earlier = graph.predecessors.targets(node).iter();
        let edges: usize = earlier.map(|&it| widths[it as usize] as usize).sum();
        bytes += BYTES_PER_EDGE * edges.min(strands);
        if graph.is_event(node) {
            let length = lengths.entry(graph.label(node));
            bytes += BYTES_PER_EVENT + *length.or_insert_with(|| graph.show(node).len());
        } else {
            widths[node as usize] = edges.min(strands) as u32;
        }
        if bytes > limits::POMSET_BYTES {
            let name = &graph.chart.name;
            let message = format!("a branch of `{name}` may take more than 1 GiB as a pomset");
            let error = limits::exceeded(message, graph.chart.place.clone());
            let help = "lower the bounds of the loops, or split the chart";
            return Err(Box::new(error.with_help(help)));
        }
    }
    Ok(())
}

/// Events for which this is equal are ordered by the text.
fn strand(graph: &BranchGraph, event: NodeId) -> (u32, u32) {
    let instance = graph.event(event).instance;
    (instance, graph.node(event).concurrency.strand)
}

/// The operands that a position has taken.
struct Taken(FxHashSet<ScopeId>);

impl Observer for Taken {
    fn occur(&mut self, _: &BranchGraph, _: &Position, _: NodeId) {}

    fn take(&mut self, operand: ScopeId) {
        self.0.insert(operand);
    }
}

impl Branches {
    pub fn new(graph: Arc<BranchGraph>) -> Self {
        Self {
            nodes: graph.nodes_in_order(),
            graph,
            turns: Some(Vec::new()),
            seen: FxHashSet::default(),
        }
    }

    /// Makes all choices as `turns` says, and moves `turns` on like an odometer.
    fn next_selection(&mut self) -> Option<(Taken, Option<Verdict>)> {
        let graph = &*self.graph;
        let mut turns = self.turns.take()?;
        let mut taken = Taken(FxHashSet::from_iter([crate::branch_graph::ROOT]));
        let mut position = Position::start(graph, &mut taken);
        let (mut depth, mut last_with_more) = (0, None);
        while let Some(choice) = position.next_choice(graph) {
            turns.resize(turns.len().max(depth + 1), 0);
            position.take(graph, choice.operands[turns[depth]], &mut taken);
            if turns[depth] + 1 < choice.operands.len() {
                last_with_more = Some(depth);
            }
            depth += 1;
        }
        self.turns = last_with_more.map(|depth| {
            turns.truncate(depth + 1);
            turns[depth] += 1;
            turns
        });
        Some((taken, position.verdict))
    }

    /// The events in `taken`, and edges between their indices that give their order.
    fn order(&self, taken: &Taken) -> (Vec<NodeId>, Vec<(usize, usize)>) {
        let graph = &*self.graph;
        let (mut events, mut edges) = (Vec::<NodeId>::new(), Vec::new());
        let mut latest: FxHashMap<NodeId, Vec<usize>> = FxHashMap::default();
        let is_taken = |node: &&NodeId| taken.0.contains(&graph.scope(**node));
        for &node in self.nodes.iter().filter(is_taken) {
            let earlier = graph.predecessors.targets(node).iter();
            let earlier = earlier.filter_map(|earlier| latest.get(earlier));
            let mut earlier: Vec<usize> = earlier.flatten().copied().collect();
            // Of one port's events in one strand, the last implies the others.
            let strand = |index: usize| strand(graph, events[index]);
            earlier.sort_unstable_by_key(|&index| (strand(index), std::cmp::Reverse(index)));
            earlier.dedup_by_key(|index| strand(*index));
            if graph.is_shown(node) {
                edges.extend(earlier.drain(..).map(|index| (index, events.len())));
                earlier.push(events.len());
                events.push(node);
            }
            latest.insert(node, earlier);
        }
        (events, edges)
    }

    fn shape(&self, events: &[NodeId], branch: &Branch) -> Shape {
        let mut counts: FxHashMap<LabelId, u32> = FxHashMap::default();
        let name = |&event: &NodeId| {
            let label = self.graph.label(event);
            let count = counts.entry(label).and_modify(|count| *count += 1);
            (label, *count.or_default())
        };
        let mut names: Vec<EventName> = events.iter().map(name).collect();
        let edges = branch.pomset.covering_edges();
        let mut edges = Vec::from_iter(edges.map(|(from, to)| (names[from], names[to])));
        names.sort_unstable();
        edges.sort_unstable();
        [0_u8, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            (half, branch.verdict, &names, &edges).hash(&mut hasher);
            hasher.finish()
        })
    }
}

impl Iterator for Branches {
    type Item = Branch;

    fn next(&mut self) -> Option<Branch> {
        loop {
            let (taken, verdict) = self.next_selection()?;
            let (events, edges) = self.order(&taken);
            let labels = events.iter().map(|&it| self.graph.show(it)).collect();
            let pomset = Pomset::new(labels, edges).expect("edges lead to later events");
            let branch = Branch { pomset, verdict };
            if self.seen.insert(self.shape(&events, &branch)) {
                return Some(branch);
            }
        }
    }
}

/// The branches of a chart that need not be well-formed. With no ports, every message is seen.
pub(crate) fn plain_branches(
    chart: Unfolded,
) -> Result<impl Iterator<Item = Branch> + use<>, Vec<Diagnostic>> {
    let has_ports = chart.instances.iter().any(|instance| instance.is_port);
    let visibility = match has_ports {
        true => Visibility::Ports,
        false => Visibility::Everything,
    };
    let graph = BranchGraph::new(chart, visibility)?;
    check_size(&graph).map_err(|error| vec![*error])?;
    Ok(Branches::new(Arc::new(graph)))
}
