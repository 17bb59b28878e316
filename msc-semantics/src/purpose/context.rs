//! What a run carries beside its position: the values of variables, and the ages of clocks.

use std::time::Duration;

use itertools::Itertools;
use msc_syntax::Place;
use msc_value::{Bindings, Expression, Symbols};

use crate::branch_graph::{Bound, BranchGraph, NONE, NodeId, Observer, Position, Proviso};
use crate::unfolded::{EventKind, Window};

/// When an event may occur, counted from now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing<'a> {
    /// The time until it may.
    pub opens_in: Duration,
    /// The time until it must have, if there is such a bound; zero once that has passed.
    pub closes_in: Option<Duration>,
    /// Whether that bound has passed.
    pub is_overdue: bool,
    #[doc(hidden)]
    pub patience: Option<Duration>,
    /// For a receive that a timer guards: whether the timer has a least duration, and has run for
    /// that long.
    pub guard_may_have_expired: bool,
    /// The timer or constraint that says so.
    pub place: Option<&'a Place>,
}

/// An event occurs within a range of readings of a clock.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClockBound {
    /// A name for the clock. It runs from the start of the test until an event restarts it.
    pub clock: String,
    /// The least reading.
    pub earliest: Duration,
    /// The greatest reading, if there is one.
    pub latest: Option<Duration>,
    /// Each of the two that depends on values which are not known, in seconds.
    pub computed: [Option<Expression>; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub bindings: Bindings,
    /// The variables whose values are computed from ones that are not known.
    pub symbols: Symbols,
    /// The background loops that may run, ascending.
    pub backgrounds: Vec<u32>,
    /// Sorted by node. Ages, not times, so that equal situations at different times are equal.
    stamps: Vec<Stamp>,
}

/// How long ago a clocked node occurred, or else the latest of its predecessors so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Stamp {
    node: NodeId,
    age: Duration,
    has_occurred: bool,
}

impl ClockBound {
    pub(super) fn has_end(&self) -> bool {
        self.latest.is_some() || self.computed[1].is_some()
    }
}

impl Timing<'_> {
    /// The step by which "just before" and "just after" differ from a bound.
    pub const TICK: Duration = Window::TICK;

    /// Whether the event may occur now.
    pub fn is_open(&self) -> bool {
        self.opens_in.is_zero() && !self.is_overdue
    }

    /// For a receive that a timer guards: the time until that timer may expire.
    pub fn guard_expires_in(&self) -> Option<Duration> {
        self.patience
    }

    /// The least range that holds both.
    pub(super) fn either(self, other: Self) -> Self {
        Self {
            opens_in: self.opens_in.min(other.opens_in),
            closes_in: self
                .closes_in
                .zip(other.closes_in)
                .map(|(one, other)| one.max(other)),
            is_overdue: self.is_overdue && other.is_overdue,
            patience: self.patience.max(other.patience),
            guard_may_have_expired: self.guard_may_have_expired && other.guard_may_have_expired,
            place: self.place.or(other.place),
        }
    }
}

impl Context {
    pub fn elapse(&mut self, duration: Duration) {
        self.stamps
            .iter_mut()
            .for_each(|stamp| stamp.age = stamp.age.saturating_add(duration));
    }

    /// About the number of machine words that it holds.
    pub fn size(&self) -> usize {
        let values = self.bindings.len() + 4 * self.symbols.len();
        // A map takes room for a dozen entries at a time.
        values.min(1) * 64 + 24 * values + 3 * self.stamps.len()
    }

    /// The value of `variable`, if something is known of it.
    pub fn value_of(&self, variable: &str) -> Option<Expression> {
        let known = self.bindings.get(variable).cloned().map(Expression::Value);
        known.or_else(|| self.symbols.get(variable).cloned())
    }

    /// With none, nothing is known of it any more.
    pub fn set(&mut self, variable: &str, value: Option<Expression>) {
        self.bindings.remove(variable);
        self.symbols.remove(variable);
        match value {
            Some(Expression::Value(value)) => {
                drop(self.bindings.insert(variable.to_owned(), value))
            }
            Some(symbol) => drop(self.symbols.insert(variable.to_owned(), symbol)),
            None => {}
        }
    }

    pub fn without_clocks(&self) -> Self {
        Self {
            stamps: Vec::new(),
            ..self.clone()
        }
    }

    pub fn oldest_clock(&self) -> Option<Duration> {
        self.stamps.iter().map(|stamp| stamp.age).max()
    }

    /// Makes the clocks that have started since `before` read `age`.
    pub fn backdate(&mut self, before: &Self, age: Duration) {
        for stamp in &mut self.stamps {
            let is_older = before
                .find(stamp.node)
                .is_ok_and(|at| before.stamps[at] == *stamp);
            if stamp.age.is_zero() && !is_older {
                stamp.age = age;
            }
        }
    }

    /// For how long the timer of the timeout `event` may have been expired, if its duration is a range.
    pub fn leeway(&self, graph: &BranchGraph, event: NodeId) -> Duration {
        let timers = graph.clocks.on(event).iter();
        let timers = timers.filter(|bound| bound.is_timer);
        let anchors = timers.filter_map(|bound| self.anchor(graph, bound));
        let leeways = anchors.map(|(_, window, age)| match window.latest {
            Some(latest) if latest > window.earliest => age.saturating_sub(window.earliest),
            _ => Duration::ZERO,
        });
        leeways.min().unwrap_or_default()
    }

    pub fn forget_unneeded_clocks(&mut self, graph: &BranchGraph, position: &Position) {
        self.stamps.retain(|stamp| match stamp.has_occurred {
            true => position.awaits_any(graph.clocks.dependents(stamp.node)),
            false => !position.gone.contains(stamp.node),
        });
    }

    pub fn timing<'a>(&self, graph: &'a BranchGraph, event: NodeId) -> Timing<'a> {
        let mut timing = Timing::default();
        for bound in graph.clocks.on(event) {
            let Some((_, mut window, age)) = self.anchor(graph, bound) else {
                continue;
            };
            let mut guard_duration = bound.guard_duration;
            if let Some(duration) = guard_duration
                .as_mut()
                .filter(|_| window.computed.is_some())
            {
                *duration = std::mem::replace(&mut window, Window::ANY_TIME).earliest;
            }
            let (opens_in, closes_in) = (
                window.earliest.saturating_sub(age),
                window.latest.map(|latest| latest.saturating_sub(age)),
            );
            let is_overdue = window.latest.is_some_and(|latest| latest < age);
            if timing.place.is_none() || is_overdue || opens_in > timing.opens_in {
                timing.place = Some(&bound.place);
            }
            timing.opens_in = timing.opens_in.max(opens_in);
            timing.closes_in = timing.closes_in.into_iter().chain(closes_in).min();
            timing.is_overdue |= is_overdue;
            timing.guard_may_have_expired |=
                guard_duration.is_some_and(|it| !it.is_zero() && it <= age);
            let left = guard_duration.map(|it| it.saturating_sub(age));
            timing.patience = timing.patience.into_iter().chain(left).min();
        }
        timing
    }

    pub fn clock_bounds(&self, graph: &BranchGraph, event: NodeId) -> Vec<ClockBound> {
        let clock_bound = |bound: &Bound| {
            let (anchor, mut window, _) = self.anchor(graph, bound)?;
            if bound.guard_duration.is_some() {
                window = Window::ANY_TIME;
            }
            let ends = window
                .computed
                .map(|it| &graph.chart.computed_windows[it as usize]);
            let unknown = |variable: &Option<String>| self.unknown(variable.as_ref()?);
            Some(ClockBound {
                clock: clock_name(graph, anchor),
                earliest: window.earliest,
                latest: window.latest,
                computed: ends
                    .map(|it| it.each_ref().map(unknown))
                    .unwrap_or_default(),
            })
        };
        graph
            .clocks
            .on(event)
            .iter()
            .filter_map(clock_bound)
            .collect()
    }

    /// The clocks that `event` starts because it is the first of a frame.
    pub fn clocks_triggered(
        &self,
        graph: &BranchGraph,
        position: &Position,
        event: NodeId,
    ) -> impl Iterator<Item = String> {
        let starts = |&node: &NodeId| {
            self.find(node).is_err() && position.awaits_any(graph.clocks.dependents(node))
        };
        let started = graph.clocks.triggered_by(event).filter(starts);
        started.map(|node| clock_name(graph, node))
    }

    /// The nodes that have occurred, or that the clock of a later one may run from.
    pub fn stamped(&self) -> impl Iterator<Item = NodeId> {
        self.stamps.iter().map(|stamp| stamp.node)
    }

    /// The ends that are not known, of all windows whose clocks run.
    pub fn unknown_ends(&self, graph: &BranchGraph) -> Vec<Expression> {
        if graph.chart.computed_windows.is_empty() {
            return Vec::new();
        }
        let running = self.stamps.iter().filter(|stamp| stamp.has_occurred);
        let bounds = running
            .flat_map(|it| graph.clocks.dependents(it.node))
            .flat_map(|&it| graph.clocks.on(it));
        let windows = bounds.filter_map(|bound| self.anchor(graph, bound)?.1.computed);
        let ends = windows.flat_map(|it| &graph.chart.computed_windows[it as usize]);
        ends.flatten()
            .unique()
            .filter_map(|it| self.unknown(it))
            .collect()
    }

    /// What stands for `variable`, unless its value is known.
    fn unknown(&self, variable: &String) -> Option<Expression> {
        let itself = || Expression::Variable(variable.clone());
        (!self.bindings.contains_key(variable))
            .then(|| self.value_of(variable).unwrap_or_else(itself))
    }

    /// The messages to come for which the clock of a deadline already runs.
    pub fn events_with_deadline(
        &self,
        graph: &BranchGraph,
        position: &Position,
    ) -> impl Iterator<Item = NodeId> {
        let running = self.stamps.iter().filter(|stamp| stamp.has_occurred);
        running.flat_map(|it| position.gone.absent_among(graph.clocks.deadlines(it.node)))
    }

    /// The anchor of `bound` that occurred last, with its window and its age.
    fn anchor(&self, graph: &BranchGraph, bound: &Bound) -> Option<(NodeId, Window, Duration)> {
        let has_occurred = |node| self.find(node).is_ok_and(|at| self.stamps[at].has_occurred);
        let holds = |proviso: &Proviso| match *proviso {
            Proviso::Before(node) => !has_occurred(node),
            Proviso::After(node) => has_occurred(node),
        };
        if !bound.provisos.iter().all(holds) {
            return None;
        }
        let occurred = bound.anchors.iter().filter_map(|&(anchor, window)| {
            let stamp = self.stamps[self.find(anchor).ok()?];
            stamp.has_occurred.then_some((anchor, window, stamp.age))
        });
        let (anchor, mut window, age) = occurred.max_by_key(|&(anchor, ..)| graph.order(anchor))?;
        if let Some(computed) = window.computed {
            // An end whose value is not known bounds nothing.
            let [earliest, latest] = graph.chart.computed_windows[computed as usize]
                .each_ref()
                .map(|it| {
                    Some(
                        Expression::Variable(it.clone()?)
                            .duration(&self.bindings)
                            .ok(),
                    )
                });
            window.earliest = earliest.flatten().unwrap_or(window.earliest);
            window.latest = latest.unwrap_or(window.latest);
        }
        Some((anchor, window, age))
    }

    fn find(&self, node: NodeId) -> Result<usize, usize> {
        self.stamps.binary_search_by_key(&node, |stamp| stamp.node)
    }

    /// Makes the stamp of `node` no older than `age`.
    fn stamp(&mut self, node: NodeId, age: Duration) -> &mut Stamp {
        let index = self.find(node).unwrap_or_else(|index| {
            let has_occurred = false;
            let stamp = Stamp {
                node,
                age,
                has_occurred,
            };
            self.stamps.insert(index, stamp);
            index
        });
        let stamp = &mut self.stamps[index];
        stamp.age = stamp.age.min(age);
        stamp
    }
}

/// A hidden node counts as having occurred with the last of its predecessors, however much later
/// its operand turns out to be taken.
impl Observer for Context {
    const HEEDS_ONLY_EVENTS_AND_CLOCKS: bool = true;

    fn occur(&mut self, graph: &BranchGraph, position: &Position, node: NodeId) {
        let clocks = &graph.clocks;
        if clocks.bounds.is_empty() || !(graph.is_event(node) || clocks.is_clocked(node)) {
            return;
        }
        if clocks.is_triggered(node) {
            return;
        }
        for first in clocks.triggered_by(node) {
            if self.find(first).is_err() {
                self.stamp(first, Duration::ZERO).has_occurred = true;
            }
        }
        let age = self
            .find(node)
            .map_or(Duration::ZERO, |index| self.stamps[index].age);
        if clocks.is_clocked(node) {
            self.stamp(node, age).has_occurred = true;
        }
        for later in clocked_successors(graph, position, node) {
            self.stamp(later, age);
        }
    }
}

/// The clocks that may run from `event`.
pub(super) fn clocks_restarted(
    graph: &BranchGraph,
    position: &Position,
    event: NodeId,
) -> Vec<String> {
    let mut reached = std::collections::BTreeSet::from([event]);
    let mut work = vec![event];
    while let Some(node) = work.pop() {
        work.extend(
            clocked_successors(graph, position, node).filter(|&later| reached.insert(later)),
        );
    }
    let is_anchor = |&node: &NodeId| {
        graph.clocks.is_clocked(node) && position.awaits_any(graph.clocks.dependents(node))
    };
    let anchors = reached.into_iter().filter(is_anchor);
    anchors.map(|anchor| clock_name(graph, anchor)).collect()
}

fn clocked_successors(
    graph: &BranchGraph,
    position: &Position,
    node: NodeId,
) -> impl Iterator<Item = NodeId> {
    let hidden = position.gone.absent_among(graph.hidden_successors(node));
    hidden.filter(|&later| graph.clocks.is_clocked(later))
}

fn clock_name(graph: &BranchGraph, anchor: NodeId) -> String {
    let written = graph.node(anchor).event;
    if written == NONE {
        return match graph.order(anchor) {
            0 => "start".to_owned(),
            _ => format!("frame.{anchor}"),
        };
    }
    let event = graph.event(anchor);
    let port = &graph.chart.instances[event.instance as usize].name;
    match &event.kind {
        EventKind::StartTimer { timer, .. } => format!("{port}.{timer}"),
        // The clock of one run of a loop may still be needed when the next run starts its own.
        _ => format!("{port}.{}.{anchor}", event.name()),
    }
}
