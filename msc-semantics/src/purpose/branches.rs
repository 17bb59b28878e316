//! The maximal pomsets of a chart, one at a time.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use msc_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::behaviour::{Behaviour, LabelId, Memory, NodeId, Position, ScopeId};
use crate::pomset::Pomset;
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

/// An event, by its label and the number of earlier events with that label.
type EventName = (LabelId, u32);
/// Tells branches apart: 128 bits of a hash of the verdict, the events and the covering edges. It is
/// all that is kept of a branch, however long the listing goes on.
type Shape = [u64; 2];

pub(super) struct Branches {
    behaviour: Arc<Behaviour>,
    /// The nodes in topological order.
    nodes: Vec<NodeId>,
    /// For each choice that the next branch meets, the index of its operand. None at the end.
    turns: Option<Vec<usize>>,
    seen: FxHashSet<Shape>,
}

/// Refuses a chart whose branches may be too large to hold. It counts all operands together.
pub(super) fn check_size(behaviour: &Behaviour) -> Result<(), Box<Diagnostic>> {
    const BYTES_PER_EVENT: usize = 200;
    const BYTES_PER_EDGE: usize = 64;
    /// The syntax tree and the model are in memory too.
    const BYTES_PER_WRITTEN_EVENT: usize = 400;
    let strand = |event| {
        let instance = behaviour.event(event).instance;
        (instance, behaviour.node(event).concurrency.strand)
    };
    let strands = FxHashSet::from_iter((0..behaviour.event_count).map(strand)).len();
    let mut lengths = FxHashMap::default();
    // For each node, how many events it stands for in the edges of its successors.
    let mut widths = vec![1_u32; behaviour.nodes.len()];
    let mut bytes = BYTES_PER_WRITTEN_EVENT * behaviour.chart.events.len();
    for node in behaviour.nodes_in_order() {
        let earlier = behaviour.predecessors.of(node).iter();
        let edges: usize = earlier.map(|&it| widths[it as usize] as usize).sum();
        bytes += BYTES_PER_EDGE * edges.min(strands);
        if behaviour.is_event(node) {
            let length = lengths.entry(behaviour.label(node));
            bytes += BYTES_PER_EVENT + *length.or_insert_with(|| behaviour.show(node).len());
        } else {
            widths[node as usize] = edges.min(strands) as u32;
        }
        if bytes > limits::POMSET_BYTES {
            let name = &behaviour.chart.name;
            let message = format!("a branch of `{name}` may take more than 1 GiB as a pomset");
            let error = limits::exceeded(message, behaviour.chart.place.clone());
            let help = "lower the bounds of the loops, or split the chart";
            return Err(Box::new(error.with_help(help)));
        }
    }
    Ok(())
}

/// The operands that a position has taken.
struct Taken(FxHashSet<ScopeId>);

impl Memory for Taken {
    fn occur(&mut self, _: &Behaviour, _: &Position, _: NodeId) {}

    fn take(&mut self, operand: ScopeId) {
        self.0.insert(operand);
    }
}

impl Branches {
    pub fn new(behaviour: Arc<Behaviour>) -> Self {
        Self {
            nodes: behaviour.nodes_in_order(),
            behaviour,
            turns: Some(Vec::new()),
            seen: FxHashSet::default(),
        }
    }

    /// Makes all choices as `turns` says, and moves `turns` on like an odometer.
    fn next_selection(&mut self) -> Option<(Taken, Option<Verdict>)> {
        let behaviour = &*self.behaviour;
        let mut turns = self.turns.take()?;
        let mut taken = Taken(FxHashSet::from_iter([crate::behaviour::ROOT]));
        let mut position = Position::start(behaviour, &mut taken);
        let (mut depth, mut last_with_more) = (0, None);
        while let Some(choice) = behaviour
            .scopes
            .choices
            .get(position.resolved.next_absent(0) as usize)
        {
            turns.resize(turns.len().max(depth + 1), 0);
            position.take(behaviour, choice.operands[turns[depth]], &mut taken);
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
        let behaviour = &*self.behaviour;
        let (mut events, mut edges) = (Vec::<NodeId>::new(), Vec::new());
        let mut latest: FxHashMap<NodeId, Vec<usize>> = FxHashMap::default();
        for &node in self
            .nodes
            .iter()
            .filter(|&&node| taken.0.contains(&behaviour.node(node).scope))
        {
            let mut earlier: Vec<usize> = behaviour
                .predecessors
                .of(node)
                .iter()
                .filter_map(|earlier| latest.get(earlier))
                .flatten()
                .copied()
                .collect();
            // Of one port's events in one strand, the last implies the others.
            let strand = |index: usize| {
                (
                    behaviour.event(events[index]).instance,
                    behaviour.node(events[index]).concurrency.strand,
                )
            };
            earlier.sort_unstable_by_key(|&index| (strand(index), std::cmp::Reverse(index)));
            earlier.dedup_by_key(|index| strand(*index));
            if behaviour.is_event(node) {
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
            let label = self.behaviour.label(event);
            (
                label,
                *counts
                    .entry(label)
                    .and_modify(|count| *count += 1)
                    .or_default(),
            )
        };
        let mut names: Vec<EventName> = events.iter().map(name).collect();
        let mut edges: Vec<_> = branch
            .pomset
            .covering_edges()
            .map(|(earlier, later)| (names[earlier], names[later]))
            .collect();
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
            let pomset = Pomset::new(
                events
                    .iter()
                    .map(|&event| self.behaviour.show(event))
                    .collect(),
                edges,
            )
            .expect("edges lead to later events");
            let branch = Branch { pomset, verdict };
            if self.seen.insert(self.shape(&events, &branch)) {
                return Some(branch);
            }
        }
    }
}
