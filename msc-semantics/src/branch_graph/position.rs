//! How far a set of branches has got.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::ranges::Ranges;
use super::{BranchGraph, Budget, Choice, ChoiceId, Exhausted, NONE, NodeId, ROOT, ScopeId, Takes};
use crate::Verdict;

/// A prefix, together with all branches that make the choices that it has made.
///
/// It does not say which operands were taken, only what is left. So the positions after the
/// operands of a choice are equal, and searches merge them.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    /// The nodes that have occurred, and those of the operands that were not taken. A hidden node
    /// occurs as soon as its scope is taken and its predecessors are gone.
    pub gone: Ranges,
    /// The choices that are made, and those that no longer matter.
    pub resolved: Ranges,
    pub verdict: Option<Verdict>,
    /// Where the verdict stands. This is no part of the position's identity.
    pub verdict_place: u32,
    /// The best verdict that a branch from here has. It follows from the rest.
    pub best_verdict: Option<Verdict>,
}

/// What a search keeps about the way to a position.
pub(crate) trait Observer {
    /// Whether it has no use for the operands taken, nor for hidden nodes that are not clocked.
    const HEEDS_ONLY_EVENTS_AND_CLOCKS: bool = false;

    /// `node` occurs. It is in `position.gone` already.
    fn occur(&mut self, graph: &BranchGraph, position: &Position, node: NodeId);

    fn take(&mut self, _operand: ScopeId) {}
}

impl Observer for () {
    const HEEDS_ONLY_EVENTS_AND_CLOCKS: bool = true;

    fn occur(&mut self, _: &BranchGraph, _: &Position, _: NodeId) {}
}

impl Position {
    pub fn start(graph: &BranchGraph, observer: &mut impl Observer) -> Self {
        let mut position = Self {
            gone: Ranges::default(),
            resolved: Ranges::default(),
            verdict: None,
            verdict_place: NONE,
            best_verdict: None,
        };
        position.resolve(graph, 0..0);
        position.enter(graph, ROOT, &[], observer);
        position
    }

    /// Lets `event` occur, which must need no more operands.
    pub fn occur(&mut self, graph: &BranchGraph, event: NodeId, observer: &mut impl Observer) {
        self.gone.insert(event..event + 1);
        observer.occur(graph, self, event);
        self.pass_hidden(graph, graph.hidden_successors(event), observer);
    }

    /// Makes several choices, from the outside in.
    pub fn take_all<'a>(
        &mut self,
        graph: &BranchGraph,
        takes: impl IntoIterator<Item = &'a ScopeId>,
        observer: &mut impl Observer,
    ) {
        for &operand in takes {
            self.take(graph, operand, observer);
        }
    }

    /// The first choice that is not made yet.
    pub fn next_choice<'a>(&self, graph: &'a BranchGraph) -> Option<&'a Choice> {
        let next = self.resolved.next_absent(0);
        graph.scopes.choices.get(next as usize)
    }

    /// Makes a choice. The choices around it must be made.
    pub fn take(&mut self, graph: &BranchGraph, operand: ScopeId, observer: &mut impl Observer) {
        let scope = graph.scopes.get(operand);
        let choice = graph.scopes.choice(scope.choice);
        for range in &choice.nodes {
            let nodes = &graph.nodes[range.start as usize..range.end as usize];
            let first_from = |scope: ScopeId| {
                range.start + nodes.partition_point(|node| node.scope < scope) as NodeId
            };
            self.gone.insert(range.start..first_from(operand));
            self.gone.insert(first_from(scope.end)..range.end);
        }
        self.resolve(graph, scope.choice..scope.choices.start);
        if scope.choices.end < choice.end {
            self.resolve(graph, scope.choices.end..choice.end);
        }
        observer.take(operand);
        self.enter(graph, operand, &choice.exits, observer);
    }

    /// Whether `scope` is taken. It must hold a node that is not gone.
    pub fn has_taken(&self, graph: &BranchGraph, scope: ScopeId) -> bool {
        scope == ROOT || self.resolved.contains(graph.scopes.get(scope).choice)
    }

    /// Whether some of `nodes`, which ascend, are still to come.
    pub fn awaits_any(&self, nodes: &[NodeId]) -> bool {
        self.gone.absent_among(nodes).next().is_some()
    }

    pub fn gone_events(&self, graph: &BranchGraph) -> u32 {
        let events = graph.event_count;
        let count = |range: Range<NodeId>| range.end.min(events) - range.start.min(events);
        self.gone.ranges().map(count).sum()
    }

    /// The branches that end here, one for each verdict, with the operands that each still takes.
    pub fn endings(
        &self,
        graph: &BranchGraph,
        budget: &mut Budget,
    ) -> Result<Vec<(Self, Takes)>, Exhausted> {
        // Whether every branch has the event, or another one of the open choice around it.
        let is_certain = |event: NodeId| {
            let outermost = || self.open_operands(graph, graph.scope(event)).last();
            let choice = |operand| graph.scopes.choice(graph.scopes.get(operand).choice);
            !self.gone.contains(event)
                && outermost().is_none_or(|it| choice(it).silent_operands.is_empty())
        };
        let first = self.gone.next_absent(0);
        if first < graph.event_count
            && (is_certain(first) || graph.lanes.iter().any(|lane| is_certain(lane.end - 1)))
        {
            return Ok(Vec::new());
        }
        let mut endings: Vec<(Self, Takes)> = Vec::new();
        let mut seen = FxHashSet::default();
        let mut takes = Takes::new();
        // With each position, how many of `takes` lead to the one before it, and its own operand.
        let mut work = vec![(self.clone(), 0, None)];
        while let Some((position, depth, operand)) = work.pop() {
            takes.truncate(depth);
            takes.extend(operand);
            let Some(choice) = position.next_choice(graph) else {
                let is_complete = position.gone.next_absent(0) >= graph.event_count;
                let is_new = endings.iter().all(|it| it.0.verdict != position.verdict);
                if is_complete && is_new {
                    endings.push((position, takes.clone()));
                }
                continue;
            };
            for &operand in choice.silent_operands.iter().rev() {
                budget.spend(position.size(), first)?;
                let mut next = position.clone();
                next.take(graph, operand, &mut ());
                if seen.insert(next.clone()) {
                    work.push((next, takes.len(), Some(operand)));
                }
            }
        }
        Ok(endings)
    }

    /// What a copy costs, in steps of a [`Budget`].
    pub fn size(&self) -> usize {
        24 + self.gone.words().len() + self.resolved.words().len()
    }

    /// What tells positions apart.
    pub fn identity(&self) -> (&[u32], &[u32], Option<Verdict>) {
        (self.gone.words(), self.resolved.words(), self.verdict)
    }

    /// Adds `choices` and the ones after them that make no difference, which keeps the ranges few.
    fn resolve(&mut self, graph: &BranchGraph, choices: Range<ChoiceId>) {
        let next = graph.scopes.choices.get(choices.end as usize);
        let end = next.map_or(choices.end, |next| next.next_that_matters);
        self.resolved.insert(choices.start..end);
    }

    fn enter(
        &mut self,
        graph: &BranchGraph,
        scope: ScopeId,
        exits: &[NodeId],
        observer: &mut impl Observer,
    ) {
        let scope = graph.scopes.get(scope);
        self.best_verdict = self.best_verdict.max(scope.best);
        if let Some((verdict, place)) = scope.verdict
            && Some(verdict) > self.verdict
        {
            self.verdict = Some(verdict);
            self.verdict_place = place;
        }
        self.pass_hidden(graph, &scope.openers, observer);
        self.pass_hidden(graph, exits, observer);
    }

    fn pass_hidden(
        &mut self,
        graph: &BranchGraph,
        candidates: &[NodeId],
        observer: &mut impl Observer,
    ) {
        let mut work: SmallVec<[NodeId; 8]> = self.gone.absent_among(candidates).collect();
        while let Some(node) = work.pop() {
            let is_due = !self.gone.contains(node)
                && self.has_taken(graph, graph.scope(node))
                && !self.awaits_any(graph.predecessors.targets(node));
            if is_due {
                self.gone.insert(node..node + 1);
                observer.occur(graph, self, node);
                work.extend(self.gone.absent_among(graph.hidden_successors(node)));
            }
        }
    }
}

impl PartialEq for Position {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Position {}

impl Hash for Position {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
