//! All branches of a chart at once, as one graph that is linear in the size of the chart.
//!
//! A node lives in a *scope*: the whole chart, or one operand of a choice. A branch takes one
//! operand of each choice that it meets. Its pomset has the observable nodes of the scopes that it
//! takes, ordered by the paths that lead through nodes of those scopes. Hidden nodes remain only
//! where they join several orders.
//!
//! Assignments and guards on data are *internal* events: they stand among a port's events, but occur as
//! soon as they can, and no trace shows them.
//!
//! A [`Position`] stands for all branches that agree on the choices made so far. A choice is made
//! only when an event needs it, so that no search pays for the product of the others.

mod budget;
mod build;
mod clocks;
mod cover;
mod ids;
mod internal;
mod labels;
mod needs;
mod offers;
mod position;
mod precedence;
mod ranges;
mod skips;
mod split;

use std::ops::Range;

pub(crate) use budget::{Budget, Exhausted};
pub(crate) use build::timers::TIMER_NOT_RUNNING;
pub(crate) use clocks::{Bound, Clocks, Proviso};
pub(crate) use cover::uncovered;
pub(crate) use ids::{ChoiceId, NONE, NodeId, ROOT, ScopeId, Takes};
pub(crate) use internal::NextInternal;
pub use labels::{Direction, written_name};
pub(crate) use labels::{LabelId, Labels, Visibility};
use msc_syntax::Place;
pub(crate) use needs::{LONG_ROW, Needs, Shortcut};
pub(crate) use offers::{Offer, all_offers};
pub(crate) use position::{Observer, Position};
pub(crate) use ranges::Ranges;
pub(crate) use split::Splitter;

use crate::Verdict;
use crate::digraph::Digraph;
use crate::unfolded::{Event, Unfolded};

#[derive(Debug)]
pub(crate) struct BranchGraph {
    /// The chart, less its steps and orderings.
    pub chart: Unfolded,
    pub labels: Labels,
    pub nodes: Vec<Node>,
    /// The nodes below this number are the observable events.
    pub event_count: u32,
    /// Each port's events, in the order of the text.
    pub lanes: Vec<Range<NodeId>>,
    pub predecessors: Digraph,
    pub successors: Digraph,
    pub scopes: Scopes,
    pub clocks: Clocks,
    /// Whether some receives may lack the bounds of the timers that wait for them.
    pub has_untracked_timers: bool,
}

#[derive(Debug)]
pub(crate) struct Node {
    pub scope: ScopeId,
    /// The rank in a topological order that stays close to the text.
    pub order: u32,
    /// An index into the chart's events, or `NONE` for the end of a frame.
    pub event: u32,
    pub concurrency: Concurrency,
    barrier: Barrier,
}

/// Says which events of one port the text does not order.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Concurrency {
    /// The outermost parallel frame or coregion, or 0 outside all.
    pub region: u32,
    /// The innermost parallel operand. The text orders a port's events of one strand.
    pub strand: u32,
}

/// Earlier events of the same port, one of which must be gone before an event can occur.
#[derive(Clone, Debug, Default)]
struct Barrier {
    events: Range<NodeId>,
    /// The first later event that need not wait for them.
    resume: NodeId,
}

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    scopes: Vec<Scope>,
    pub choices: Vec<Choice>,
}

#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub choice: ChoiceId,
    pub parent: ScopeId,
    /// The first scope that is not within this one.
    end: ScopeId,
    choices: Range<ChoiceId>,
    /// An index into the chart's places.
    pub place: u32,
    /// The worst verdict that stands directly in it, and that verdict's place.
    pub verdict: Option<(Verdict, u32)>,
    /// The best verdict that any way through it gives.
    pub best: Option<Verdict>,
    /// Its hidden nodes that wait for nothing else in it.
    openers: Vec<NodeId>,
}

#[derive(Debug, Default)]
pub(crate) struct Choice {
    pub operands: Vec<ScopeId>,
    /// The first choice that is not within this one.
    pub end: ChoiceId,
    /// The first choice from this one on that makes any difference.
    next_that_matters: ChoiceId,
    /// Its nodes, instance by instance.
    pub nodes: Vec<Range<NodeId>>,
    /// The hidden nodes outside it that wait for a node in it.
    exits: Vec<NodeId>,
    /// The operands that can be passed without an observable event.
    pub silent_operands: Vec<ScopeId>,
}

impl BranchGraph {
    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn order(&self, node: NodeId) -> u32 {
        self.node(node).order
    }

    pub fn scope(&self, node: NodeId) -> ScopeId {
        self.node(node).scope
    }

    pub fn next_events(&self, node: NodeId) -> &[NodeId] {
        self.successors.split(node, self.event_count).0
    }

    pub fn hidden_successors(&self, node: NodeId) -> &[NodeId] {
        self.successors.split(node, self.event_count).1
    }

    /// All nodes, each after its predecessors.
    pub fn nodes_in_order(&self) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = (0..self.nodes.len() as NodeId).collect();
        nodes.sort_unstable_by_key(|&node| self.order(node));
        nodes
    }

    pub fn is_event(&self, node: NodeId) -> bool {
        node < self.event_count
    }

    /// Whether `node` is an event that a trace shows.
    pub fn is_shown(&self, node: NodeId) -> bool {
        self.is_event(node) && self.label(node) != self.labels.internal
    }

    /// Whether it has assignments, guards on data or background loops.
    pub fn has_internal_steps(&self) -> bool {
        self.labels.internal != NONE
    }

    /// The event as written. The node must not be the end of a frame.
    pub fn event(&self, node: NodeId) -> &Event {
        &self.chart.events[self.node(node).event as usize]
    }

    pub fn label(&self, event: NodeId) -> LabelId {
        self.labels.of_event(self.node(event).event)
    }

    pub fn direction(&self, event: NodeId) -> Direction {
        self.labels.action(self.label(event)).direction
    }

    /// The event as it stands in a trace.
    pub fn show(&self, event: NodeId) -> String {
        self.labels
            .show(self.label(event), self.event(event), &self.chart)
    }

    /// The entry `index` of the chart's places, or the chart's name for `NONE`.
    pub fn place(&self, index: u32) -> &Place {
        let place = self.chart.places.get(index as usize);
        place.unwrap_or(&self.chart.place)
    }

    /// Whether some event has a least delay, other than a timeout that a receive can forestall.
    pub fn has_pauses(&self) -> bool {
        let has_delay = |bound: &&Bound| {
            bound
                .anchors
                .iter()
                .any(|it| !it.1.earliest.is_zero() || it.1.computed.is_some())
        };
        let mut delayed = self.clocks.bounds.iter().filter(has_delay);
        delayed.any(|it| !it.is_timer || !self.has_receive_instead(it.event))
    }

    /// Whether `event` opens an operand on its port, and a receive opens another.
    fn has_receive_instead(&self, event: NodeId) -> bool {
        let scope = self.scope(event);
        if scope == ROOT {
            return false;
        }
        let choice = self.scopes.choice(self.scopes.get(scope).choice);
        let Some(lane) = choice.nodes.iter().find(|it| it.contains(&event)) else {
            return false;
        };
        let opener = |operand: ScopeId| {
            let nodes = &self.nodes[lane.start as usize..lane.end as usize];
            let first = lane.start + nodes.partition_point(|it| it.scope < operand) as NodeId;
            lane.contains(&first).then_some(first)
        };
        let mut others = choice.operands.iter().filter(|&&it| it != scope);
        opener(scope) == Some(event)
            && others.any(|&operand| {
                opener(operand).is_some_and(|first| {
                    self.scopes.encloses(operand, self.scope(first))
                        && self.direction(first) == Direction::Receive
                })
            })
    }

    /// Whether the event `earlier` comes before the event `later` in some branch.
    pub fn may_precede(&self, earlier: NodeId, later: NodeId) -> bool {
        let (from, to) = (self.node(earlier), self.node(later));
        if from.order >= to.order || self.scopes.conflict(from.scope, to.scope).is_some() {
            return false;
        }
        if self.event(earlier).instance == self.event(later).instance
            && self.text_orders(earlier, later)
        {
            return true;
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let mut work = vec![earlier];
        while let Some(node) = work.pop() {
            for &next in self.successors.targets(node) {
                if next == later {
                    return true;
                }
                work.extend((self.order(next) < to.order && seen.insert(next)).then_some(next));
            }
        }
        false
    }

    /// Whether two events of one port are sure to occur in the order of the text.
    fn text_orders(&self, earlier: NodeId, later: NodeId) -> bool {
        let [one, other] = [earlier, later].map(|it| self.node(it).concurrency);
        one.region == 0 || one.region != other.region || one.strand == other.strand
    }

    /// Whether `earlier` is in every branch that has `later`.
    pub fn is_sure_for(&self, earlier: NodeId, later: NodeId) -> bool {
        self.scopes.encloses(self.scope(earlier), self.scope(later))
    }
}

impl Scopes {
    pub fn get(&self, scope: ScopeId) -> &Scope {
        &self.scopes[scope as usize]
    }

    pub fn choice(&self, choice: ChoiceId) -> &Choice {
        &self.choices[choice as usize]
    }

    /// The operands of the choice that `operand` belongs to.
    pub fn siblings(&self, operand: ScopeId) -> &[ScopeId] {
        &self.choice(self.get(operand).choice).operands
    }

    /// Whether `inner` is `outer` or lies within it.
    pub fn encloses(&self, outer: ScopeId, inner: ScopeId) -> bool {
        (outer..self.get(outer).end).contains(&inner)
    }

    /// Whether `scope` lies within any operand of `choice`.
    pub fn is_within(&self, scope: ScopeId, choice: ChoiceId) -> bool {
        let operands = &self.choice(choice).operands;
        (operands[0]..self.get(operands[operands.len() - 1]).end).contains(&scope)
    }

    /// The choice at which the branches with one scope part from all branches with the other.
    pub fn conflict(&self, one: ScopeId, other: ScopeId) -> Option<ChoiceId> {
        if self.encloses(other, one) {
            return None;
        }
        let outermost = self
            .chain(one)
            .take_while(|&scope| !self.encloses(scope, other))
            .last()?;
        Some(self.get(outermost).choice).filter(|&choice| self.is_within(other, choice))
    }

    /// `scope` and the operands around it, from the inside out.
    pub fn chain(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| Some(self.get(scope).parent))
            .take_while(|&scope| scope != ROOT)
    }

    /// A choice at which some two of `scopes` conflict.
    pub fn any_conflict(&self, scopes: impl Iterator<Item = ScopeId>) -> Option<ChoiceId> {
        let mut taken = rustc_hash::FxHashMap::default();
        for scope in scopes {
            for operand in self.chain(scope) {
                let choice = self.get(operand).choice;
                match taken.insert(choice, operand) {
                    Some(other) if other != operand => return Some(choice),
                    Some(_) => break,
                    None => {}
                }
            }
        }
        None
    }
}
