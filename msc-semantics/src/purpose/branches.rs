//! The maximal pomsets of a chart, one at a time.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::Verdict;
use crate::behaviour::{Behaviour, LabelId, Memory, NodeId, Position, ScopeId};
use crate::pomset::Pomset;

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
/// Tells branches apart: the verdict, the events and the covering edges.
type Shape = (Option<Verdict>, Vec<EventName>, Vec<(EventName, EventName)>);

pub(super) struct Branches {
    behaviour: Arc<Behaviour>,
    /// The nodes in topological order.
    nodes: Vec<NodeId>,
    /// For each choice that the next branch meets, the index of its operand. None at the end.
    turns: Option<Vec<usize>>,
    seen: FxHashSet<Shape>,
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
        let mut nodes: Vec<NodeId> = (0..behaviour.nodes.len() as NodeId).collect();
        nodes.sort_unstable_by_key(|&node| behaviour.node(node).order);
        Self {
            behaviour,
            nodes,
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
        (branch.verdict, names, edges)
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
