//! Skips the optional parts of a lane once for all the events behind them.
//!
//! If all operands of a choice but one have an event on a port, a later event of that port can be
//! next only in the branches that take that one operand.

use std::sync::{Arc, OnceLock};

use super::needs::{Needs, Shortcut};
use super::{BranchGraph, Budget, Exhausted, NodeId, Observer, Position, ScopeId, Takes};

/// What has to be skipped for an event to be next, as the events of a lane are visited in turn.
pub(super) struct Skips<'a> {
    graph: &'a BranchGraph,
    origin: &'a Position,
    previous: Option<NodeId>,
    /// If one holds for an event, so do those below it.
    stack: Vec<Skip>,
    operands: Vec<ScopeId>,
    row: Option<Arc<OnceLock<Box<[ScopeId]>>>>,
}

struct Skip {
    shortcut: Arc<Shortcut>,
    /// An event of the skipped choice. All its events stand in the same order to one outside it.
    skipped: NodeId,
    /// The operand around the choice, if that had to be taken too.
    within: Option<ScopeId>,
}

struct PassesClock(bool);

impl<'a> Skips<'a> {
    pub fn new(graph: &'a BranchGraph, origin: &'a Position) -> Self {
        Self {
            graph,
            origin,
            previous: None,
            stack: Vec::new(),
            operands: Vec::new(),
            row: None,
        }
    }

    /// Takes back the skips that a later `event` of the lane does not need. Tells whether there were any.
    pub fn take_back_for(&mut self, event: NodeId) -> bool {
        let holds = |skip: &Skip| skip.holds_for(self.graph, event);
        let kept = self.stack.iter().rposition(holds).map_or(0, |it| it + 1);
        self.stack.drain(kept..).count() > 0
    }

    /// Goes on to that `event`. Tells whether that skips one more choice, and all the rest of the
    /// lane has to skip it too.
    pub fn move_to(&mut self, event: NodeId, budget: &mut Budget) -> Result<bool, Exhausted> {
        let graph = self.graph;
        let Some(previous) = self.previous.replace(event) else {
            return Ok(false);
        };
        let Some(operand) = self.operand_to_pass(previous, event) else {
            return Ok(false);
        };
        let top = self.stack.last().map(|skip| &skip.shortcut);
        let length = top.map_or(0, |shortcut| shortcut.length);
        let mut clock = PassesClock(top.is_some_and(|shortcut| shortcut.passes_clock));
        let mut position = self.position().clone();
        if length < self.operands.len() {
            budget.spend(self.operands.len() / 2, event)?;
            self.end_row();
            self.operands.truncate(length);
        }
        let mut takes: Takes = position.open_operands(graph, operand).collect();
        takes.reverse();
        budget.spend(position.size() / 4 + takes.len(), event)?;
        position.take_all(graph, &takes, &mut clock);
        self.operands.extend(takes);
        let parent = graph.scopes.get(operand).parent;
        let within = Some(parent).filter(|&it| !self.origin.has_taken(graph, it));
        let shortcut = Arc::new(Shortcut {
            row: Arc::clone(self.row.get_or_insert_default()),
            length: self.operands.len(),
            position,
            passes_clock: clock.0,
        });
        self.stack.push(Skip {
            shortcut,
            skipped: previous,
            within,
        });
        Ok(within.is_none() && graph.node(event).concurrency.region == 0)
    }

    /// The position behind all that is skipped.
    pub fn position(&self) -> &Position {
        let top = self.stack.last();
        top.map_or(self.origin, |skip| &skip.shortcut.position)
    }

    /// All that is skipped, and the ascending operands `own`.
    pub fn and(&self, mut own: Takes) -> Needs {
        let shortcut = self.stack.last().map(|skip| &skip.shortcut);
        let shared = shortcut.map_or(&[][..], |shortcut| &self.operands[..shortcut.length]);
        if own.first().is_some_and(|it| Some(it) < shared.last()) {
            own.extend_from_slice(shared);
            own.sort_unstable();
            return Needs {
                shortcut: None,
                own,
            };
        }
        let shortcut = shortcut.cloned();
        Needs { shortcut, own }
    }

    /// The one operand by which `event` can get past the open choice that `previous` is in.
    fn operand_to_pass(&self, previous: NodeId, event: NodeId) -> Option<ScopeId> {
        let (graph, scopes) = (self.graph, &self.graph.scopes);
        let open = self.origin.open_operands(graph, graph.scope(previous));
        let left = open.take_while(|&it| !scopes.encloses(it, graph.scope(event)));
        let choice = scopes.get(left.last()?).choice;
        if scopes.is_within(graph.scope(event), choice) || !graph.text_orders(previous, event) {
            return None;
        }
        let choice = scopes.choice(choice);
        let mut lanes = choice.nodes.iter().filter(|it| graph.is_event(it.start));
        if let (1, &[operand]) = (lanes.clone().count(), &choice.silent_operands[..]) {
            return Some(operand);
        }
        let lane = lanes.find(|lane| lane.contains(&previous))?;
        let nodes = &graph.nodes[lane.start as usize..lane.end as usize];
        let mut passable = choice.operands.iter().copied().filter(|&operand| {
            let from = nodes[nodes.partition_point(|it| it.scope < operand)..].iter();
            let mut inside = from.take_while(|it| scopes.encloses(operand, it.scope));
            inside.all(|it| it.scope != operand)
        });
        passable.next().filter(|_| passable.next().is_none())
    }

    fn end_row(&mut self) {
        if let Some(row) = self.row.take() {
            row.get_or_init(|| self.operands[..].into());
        }
    }
}

impl Drop for Skips<'_> {
    fn drop(&mut self) {
        self.end_row();
    }
}

impl Skip {
    fn holds_for(&self, graph: &BranchGraph, event: NodeId) -> bool {
        let is_inside = |scope| graph.scopes.encloses(scope, graph.scope(event));
        self.within.is_none_or(is_inside) && graph.text_orders(self.skipped, event)
    }
}

impl Observer for PassesClock {
    fn occur(&mut self, graph: &BranchGraph, _: &Position, node: NodeId) {
        self.0 |= graph.clocks.is_clocked(node);
    }
}
