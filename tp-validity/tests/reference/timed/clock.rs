//! What a dialogue allows, tick by tick.
//!
//! Nobody sees a timer of the purpose expire, so after a trace a dialogue may be at several
//! positions. The SUT *surely* may do what all of them allow, and deviates if none allows it.

use std::collections::BTreeSet;
use std::rc::Rc;

use msc_semantics::Verdict;
use rustc_hash::FxHashMap;

use super::chart::Action;
use super::data::{Bits, has, keep_only};
use super::tree::{Bound, CLOCKS, Cause, Edge, Tree};

/// Each moment is worked out once, and known by its number from then on.
pub struct Timeline<'a> {
    pub tree: &'a Tree,
    ticks_per_second: u16,
    /// A clock stops here, beyond all bounds.
    last_tick: u16,
    moments: Vec<Rc<Moment>>,
    numbers: FxHashMap<BTreeSet<Position>, usize>,
    successors: FxHashMap<(usize, Move), usize>,
    can_end: FxHashMap<(Position, Allowed), bool>,
}

/// Where a dialogue may be after a trace.
pub struct Moment {
    pub positions: BTreeSet<Position>,
    /// The receives that a test case has to reckon with now.
    pub sure: Vec<usize>,
    /// The same; those under a timer that may have expired, though the test case shows that it has
    /// not; and those that are too late for only some of the branches behind them.
    pub still_awaited: Vec<usize>,
    /// The sends and receives that some position allows now.
    pub possible: Vec<usize>,
    pub possible_receives: Vec<usize>,
    /// Whether the SUT may let this tick pass. It sends at once what nothing bounds.
    pub can_wait: bool,
    /// Whether the chart gives its next event more time: at some position, and at all of them.
    pub may_take_time: bool,
    pub surely_takes_time: bool,
    /// Whether it awaits a message that nothing bounds.
    pub is_unbounded: bool,
    /// Whether a message that it awaits may still come in the next tick, if only because its timer
    /// has no timeout, or because some branch behind it has no deadline.
    pub tolerates_delay: bool,
    /// The verdicts with which it may have ended.
    pub verdicts: Vec<Verdict>,
    /// Whether it ends by now at the latest, if the SUT is silent.
    pub has_ended: bool,
    /// Whether this is the last tick for a timeout that ends it.
    pub ends_in_timeout: bool,
    /// The variables that are read from here on, or in a branch that is ruled out.
    pub live_variables: Bits,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub node: usize,
    clocks: [u16; CLOCKS],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Move {
    Tick,
    Take(usize),
    /// These two go on where the purpose does not, as a deviating SUT does.
    TickAnyway,
    TakeAnyway(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Allowed {
    Surely,
    Possibly,
}

impl<'a> Timeline<'a> {
    /// The first moment has the number 0.
    pub fn new(tree: &'a Tree, ticks_per_second: u16) -> Self {
        let bounds = tree.edges.iter().flat_map(|it| &it.bounds);
        let last_second = bounds.map(|it| it.interval.max).max().unwrap_or(0);
        let mut timeline = Self {
            tree,
            ticks_per_second,
            last_tick: last_second * ticks_per_second + 1,
            moments: Vec::new(),
            numbers: FxHashMap::default(),
            successors: FxHashMap::default(),
            can_end: FxHashMap::default(),
        };
        timeline.number(vec![Position::at(0)]);
        timeline
    }

    pub fn moment(&self, number: usize) -> Rc<Moment> {
        self.moments[number].clone()
    }

    /// The moment has no position if the purpose does not allow the move.
    pub fn after(&mut self, number: usize, step: Move) -> usize {
        if let Some(&known) = self.successors.get(&(number, step)) {
            return known;
        }
        let (tree, moment) = (self.tree, self.moment(number));
        let mut positions = Vec::new();
        for &position in &moment.positions {
            positions.extend(match step {
                Move::Tick => {
                    (self.tick(position)).filter(|&it| self.can_end(it, Allowed::Possibly))
                }
                Move::Take(edge) => self.take(position, &tree.edges[edge], Allowed::Possibly),
                Move::TickAnyway => Some(self.older(position)),
                Move::TakeAnyway(edge) => (position.node == tree.edges[edge].source)
                    .then(|| self.moved(position, &tree.edges[edge])),
            });
        }
        if let (Move::TakeAnyway(edge), []) = (step, &positions[..]) {
            positions.push(Position::at(tree.edges[edge].target));
        }
        let next = self.number(positions);
        self.successors.insert((number, step), next);
        next
    }

    /// Whether each event can occur in some run, and no message only at one instant.
    pub fn reaches_every_event(&mut self) -> bool {
        let (tree, mut work) = (self.tree, vec![Position::at(0)]);
        let mut seen = BTreeSet::new();
        while let Some(position) = work.pop() {
            if seen.insert(position) {
                work.extend(self.tick(position));
                for edge in tree.edges_of(position.node) {
                    work.extend(self.take(position, edge, Allowed::Surely));
                }
            }
        }
        let nodes: BTreeSet<_> = seen.iter().map(|it| it.node).collect();
        let mut has_leeway = |edge: &Edge| {
            seen.iter().any(|&position| {
                let both = [position, self.older(position)];
                both.iter()
                    .all(|&it| self.take(it, edge, Allowed::Surely).is_some())
            })
        };
        nodes.len() == tree.nodes.len()
            && (tree.edges.iter()).all(|it| it.receives().is_none() || has_leeway(it))
    }

    fn number(&mut self, mut work: Vec<Position>) -> usize {
        let (tree, mut positions) = (self.tree, BTreeSet::new());
        while let Some(position) = work.pop() {
            positions.insert(position);
            for edge in tree.edges_of(position.node).filter(|it| is_timeout(it)) {
                work.extend(self.take(position, edge, Allowed::Possibly));
            }
        }
        if let Some(&known) = self.numbers.get(&positions) {
            return known;
        }
        self.numbers.insert(positions.clone(), self.moments.len());
        let moment = self.describe(positions);
        self.moments.push(Rc::new(moment));
        self.moments.len() - 1
    }

    fn describe(&mut self, positions: BTreeSet<Position>) -> Moment {
        let tree = self.tree;
        let nodes: BTreeSet<_> = positions.iter().map(|it| it.node).collect();
        let is_leaf = |node: usize| tree.nodes[node].edges.is_empty();
        let (mut sure, mut possible) = (Vec::new(), Vec::new());
        for &index in nodes.iter().flat_map(|&it| &tree.nodes[it].edges) {
            let edge = &tree.edges[index];
            let mut allows = |position: &Position, how| self.take(*position, edge, how).is_some();
            if edge.receives().is_some() && positions.iter().all(|it| allows(it, Allowed::Surely)) {
                sure.push(index);
            }
            if !is_timeout(edge) && positions.iter().any(|it| allows(it, Allowed::Possibly)) {
                possible.push(index);
            }
        }
        let mut possible_receives = possible.clone();
        possible_receives.retain(|&it| tree.edges[it].receives().is_some());
        let mut still_awaited = sure.clone();
        if let [at] = Vec::from_iter(nodes.iter().filter(|&&it| !tree.nodes[it].is_urgent))[..]
            && nodes.len() > 1
        {
            still_awaited.extend(
                possible_receives
                    .iter()
                    .filter(|&&it| tree.edges[it].source == *at),
            );
        }
        let is_open_ended = |edge: &&usize| {
            let bounds = &tree.edges[**edge].bounds;
            bounds
                .first()
                .is_some_and(|it| it.cause == Cause::PerhapsLater)
        };
        if nodes.len() == 1 {
            still_awaited.extend(possible_receives.iter().filter(is_open_ended));
        }
        let tolerates_delay = positions.iter().any(|&position| {
            self.tick(position).is_some_and(|later| {
                let mut receives = possible_receives.iter().map(|&it| &tree.edges[it]);
                receives.any(|it| self.take(later, it, Allowed::Possibly).is_some())
            })
        });
        let is_last_tick = |it: &Position| self.must_expire(*it);
        let ruled_out = nodes.iter().flat_map(|&it| tree.ruled_out(it));
        let live_variables = (ruled_out.map(|it| tree.live_variables_before(&tree.edges[it])))
            .chain(nodes.iter().map(|&it| tree.nodes[it].live_variables));
        let leaves = nodes.iter().filter(|&&it| is_leaf(it));
        Moment {
            is_unbounded: sure.iter().any(|&it| tree.edges[it].bounds.is_empty()),
            tolerates_delay,
            sure,
            still_awaited,
            possible,
            possible_receives,
            verdicts: leaves.filter_map(|&it| tree.nodes[it].verdict).collect(),
            has_ended: (positions.iter()).all(|it| is_leaf(it.node) || self.tick(*it).is_none()),
            ends_in_timeout: positions.iter().any(is_last_tick),
            live_variables: live_variables.fold(0, |all, it| all | it),
            can_wait: positions.iter().any(|&it| self.can_wait(it)),
            may_take_time: positions.iter().any(|&it| self.takes_time(it)),
            surely_takes_time: positions.iter().all(|&it| self.takes_time(it)),
            positions,
        }
    }

    fn can_wait(&mut self, position: Position) -> bool {
        let tree = self.tree;
        let mut edges = tree.edges_of(position.node).peekable();
        edges.peek().is_none()
            || edges.any(|edge| edge.receives().is_none() || self.comes_later(position, edge))
    }

    fn takes_time(&mut self, position: Position) -> bool {
        let tree = self.tree;
        (tree.edges_of(position.node)).any(|edge| self.comes_later(position, edge))
    }

    fn comes_later(&mut self, mut position: Position, edge: &Edge) -> bool {
        !edge.bounds.is_empty()
            && (0..self.last_tick).any(|_| {
                position = self.older(position);
                self.take(position, edge, Allowed::Surely).is_some()
            })
    }

    /// An event is allowed if it keeps its own bounds, and some branch can still keep all of its own.
    fn take(&mut self, position: Position, edge: &Edge, how: Allowed) -> Option<Position> {
        let is_strict = how == Allowed::Surely && edge.receives().is_some();
        let keeps = |bound: &Bound| {
            let age = position.clocks[bound.clock];
            let [min, max] =
                [bound.interval.min, bound.interval.max].map(|it| it * self.ticks_per_second);
            match bound.cause {
                Cause::Own => min <= age && age <= max,
                // It is the timeout that forbids a late message, and not the timer.
                Cause::Timer => !is_strict || age < min,
                Cause::Later | Cause::PerhapsLater => !is_strict || age <= max,
            }
        };
        let keeps_bounds = match edge.bounds.first() {
            Some(it) if it.cause == Cause::PerhapsLater => edge.bounds.iter().any(keeps),
            _ => edge.bounds.iter().all(keeps),
        };
        let next = self.moved(position, edge);
        (position.node == edge.source && keeps_bounds && self.can_end(next, how)).then_some(next)
    }

    fn can_end(&mut self, position: Position, how: Allowed) -> bool {
        if let Some(&known) = self.can_end.get(&(position, how)) {
            return known;
        }
        let tree = self.tree;
        let can_end = tree.nodes[position.node].edges.is_empty()
            || (tree.edges_of(position.node)).any(|it| self.take(position, it, how).is_some())
            || (self.tick(position)).is_some_and(|it| it != position && self.can_end(it, how));
        self.can_end.insert((position, how), can_end);
        can_end
    }

    fn tick(&self, position: Position) -> Option<Position> {
        let is_urgent = self.tree.nodes[position.node].is_urgent || self.must_expire(position);
        (!is_urgent).then(|| self.older(position))
    }

    fn must_expire(&self, position: Position) -> bool {
        let timeouts = (self.tree.edges_of(position.node)).filter(|it| is_timeout(it));
        timeouts.flat_map(|it| &it.bounds).any(|bound| {
            let max = bound.interval.max * self.ticks_per_second;
            bound.cause == Cause::Own && position.clocks[bound.clock] >= max
        })
    }

    fn older(&self, mut position: Position) -> Position {
        let live = self.tree.nodes[position.node].live_clocks;
        for clock in (0..CLOCKS).filter(|&it| has(live, it)) {
            position.clocks[clock] = self.last_tick.min(position.clocks[clock] + 1);
        }
        position
    }

    fn moved(&self, mut position: Position, edge: &Edge) -> Position {
        let target = &self.tree.nodes[edge.target];
        keep_only(&mut position.clocks, target.live_clocks & !target.started);
        position.node = edge.target;
        position
    }
}

impl Position {
    fn at(node: usize) -> Self {
        let clocks = [0; CLOCKS];
        Self { node, clocks }
    }
}

fn is_timeout(edge: &Edge) -> bool {
    matches!(edge.action, Action::Timeout(_))
}
