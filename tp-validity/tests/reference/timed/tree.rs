//! All branches of a dialogue, as a tree in which they share their common start.

use msc_semantics::Verdict;

use super::chart::{Action, Dialogue, Event, Interval, Seconds, Step, TIMERS};
use super::data::{Bits, Pattern, has};

/// The first clocks are the timers. Each of the others counts from a labelled event.
pub const CLOCKS: usize = 6;

/// The first node is the root.
pub struct Tree {
    pub ports: Vec<char>,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    origins: Vec<usize>,
}

#[derive(Default)]
pub struct Node {
    pub parent: Option<usize>,
    /// None, or one send, or any number of receives and timeouts.
    pub edges: Vec<usize>,
    /// The worst so far.
    pub verdict: Option<Verdict>,
    /// The clocks that start on the way into it.
    pub started: Bits,
    pub live_clocks: Bits,
    pub live_variables: Bits,
    /// A timeout shows only in the send that follows it, so no time passes between the two.
    pub is_urgent: bool,
    /// The timers that are stopped, restarted or expire, on the way into it or in some branch below.
    ended: Bits,
    /// For each clock and each branch below, the least upper bound.
    deadlines: [Vec<Option<Seconds>>; CLOCKS],
}

pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub port: char,
    pub action: Action,
    pub bounds: Vec<Bound>,
}

#[derive(Clone, Copy)]
pub struct Bound {
    pub clock: usize,
    pub interval: Interval,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// The event's own time constraint, or the duration of the timer whose timeout it is.
    Own,
    /// A timer that runs until after the event.
    Timer,
    /// In each branch, the constraint of a later event that counts from an earlier one.
    Later,
    /// The same in only some branches. The others do not bound the event at all.
    PerhapsLater,
}

/// What the steps so far have set.
#[derive(Clone, Copy, Default)]
struct Past {
    timers: [Option<Interval>; TIMERS.len()],
    verdict: Option<Verdict>,
}

impl Tree {
    /// None if it needs more clocks than there are.
    pub fn new(dialogue: &Dialogue) -> Option<Self> {
        let mut tree = Self {
            ports: dialogue.ports.clone(),
            nodes: Vec::new(),
            edges: Vec::new(),
            origins: dialogue.origins().into_iter().collect(),
        };
        (TIMERS.len() + tree.origins.len() <= CLOCKS).then(|| {
            tree.grow(None, dialogue.steps.clone(), Past::default());
            tree
        })
    }

    pub fn edges_of(&self, node: usize) -> impl Iterator<Item = &Edge> {
        self.nodes[node].edges.iter().map(|&it| &self.edges[it])
    }

    /// The node, its parent, and so on up to the root.
    pub fn path(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&it| self.nodes[it].parent)
    }

    /// The edges that the way to this node has passed by.
    pub fn ruled_out(&self, node: usize) -> impl Iterator<Item = usize> {
        self.path(node).flat_map(move |on_path| {
            let parent = self.nodes[on_path].parent;
            let siblings = parent.into_iter().flat_map(|it| &self.nodes[it].edges);
            (siblings.copied()).filter(move |&it| self.edges[it].target != on_path)
        })
    }

    pub fn live_variables_before(&self, edge: &Edge) -> Bits {
        let after = self.nodes[edge.target].live_variables;
        match &edge.action {
            Action::Send(pattern) | Action::Receive(pattern) => pattern.live_before(after),
            Action::Timeout(_) => after,
        }
    }

    fn clock_of(&self, label: usize) -> Option<usize> {
        Some(TIMERS.len() + self.origins.iter().position(|&it| it == label)?)
    }

    fn grow(&mut self, from: Option<(usize, &Event)>, steps: Vec<Step>, mut past: Past) -> usize {
        let mut node = Node::default();
        if let Some((parent, event)) = from {
            node.parent = Some(parent);
            node.started = self.clock_of(event.label).map_or(0, |it| 1 << it);
            if let Action::Timeout(timer) = event.action {
                past.timers[timer] = None;
                node.ended = 1 << timer;
            }
        }
        let choices = first_events(settle(steps, &mut past, &mut node));
        node.verdict = past.verdict;
        node.is_urgent = from.is_some_and(|it| matches!(it.1.action, Action::Timeout(_)))
            && (choices.iter())
                .any(|(it, _)| matches!(it.action, Action::Send(_)) && it.constraints.is_empty());
        let source = self.nodes.len();
        self.nodes.push(node);
        for (event, rest) in choices {
            let target = self.grow(Some((source, &event)), rest, past);
            let bounds = self.bounds(&event, &self.nodes[target], &past);
            self.add(Edge {
                source,
                target,
                port: event.port,
                action: event.action,
                bounds,
            });
        }
        source
    }

    fn bounds(&self, event: &Event, target: &Node, past: &Past) -> Vec<Bound> {
        let mut bounds = Vec::new();
        let mut add = |clock, interval, cause| {
            bounds.push(Bound {
                clock,
                interval,
                cause,
            });
        };
        for &(origin, interval) in &event.constraints {
            let clock = self.clock_of(origin).expect("each origin has a clock");
            add(clock, interval, Cause::Own);
        }
        for (timer, duration) in past.timers.iter().enumerate() {
            let Some(duration) = *duration else { continue };
            if event.action == Action::Timeout(timer) {
                add(timer, duration, Cause::Own);
            } else if has(target.ended, timer) {
                add(timer, duration, Cause::Timer);
            }
        }
        for clock in (TIMERS.len()..CLOCKS).filter(|&it| !has(target.started, it)) {
            let deadlines = &target.deadlines[clock];
            if let (Action::Receive(_), Some(&Some(max))) = (&event.action, deadlines.iter().max())
            {
                let cause = if deadlines.contains(&None) {
                    Cause::PerhapsLater
                } else {
                    Cause::Later
                };
                add(clock, Interval { min: 0, max }, cause);
            }
        }
        if bounds.iter().any(|it| it.cause != Cause::PerhapsLater) {
            bounds.retain(|it| it.cause != Cause::PerhapsLater);
        }
        bounds
    }

    fn add(&mut self, edge: Edge) {
        let live_variables = self.live_variables_before(&edge);
        let [node, target] = (self.nodes)
            .get_disjoint_mut([edge.source, edge.target])
            .expect("an edge leads on");
        node.edges.push(self.edges.len());
        node.live_variables |= live_variables;
        node.live_clocks |= target.live_clocks & !target.started;
        node.ended |= target.ended;
        for clock in 0..CLOCKS {
            let own = (edge.bounds.iter()).find(|it| it.clock == clock && it.cause == Cause::Own);
            let own = own.map(|it| it.interval.max);
            let later = match &target.deadlines[clock][..] {
                later @ [_, ..] if !has(target.started, clock) => later,
                _ => &[None],
            };
            node.deadlines[clock].extend(later.iter().map(|it| own.into_iter().chain(*it).min()));
        }
        for bound in &edge.bounds {
            node.live_clocks |= 1 << bound.clock;
        }
        self.edges.push(edge);
    }
}

impl Edge {
    pub fn receives(&self) -> Option<&Pattern> {
        match &self.action {
            Action::Receive(pattern) => Some(pattern),
            _ => None,
        }
    }
}

/// Takes the steps up to the next event or choice, which take no time. Returns the rest.
fn settle(mut steps: Vec<Step>, past: &mut Past, node: &mut Node) -> Vec<Step> {
    while let Some(step) = steps.first() {
        let mut unfolded = Vec::new();
        match *step {
            Step::Start(_, timer, duration) => {
                past.timers[timer] = Some(duration);
                node.started |= 1 << timer;
                node.ended |= 1 << timer;
            }
            Step::Stop(_, timer) => {
                past.timers[timer] = None;
                node.ended |= 1 << timer;
            }
            Step::Verdict(_, verdict) => past.verdict = past.verdict.max(Some(verdict)),
            Step::Order(..) | Step::Loop(_, 0, _) => {}
            Step::Loop(min, max, ref body) => {
                let again = Step::Loop(min.saturating_sub(1), max - 1, body.clone());
                unfolded = [body, &[again][..]].concat();
                if min == 0 {
                    unfolded = vec![Step::Opt(unfolded)];
                }
            }
            Step::Event(_) | Step::Alt(_) | Step::Opt(_) | Step::Exc(_) => break,
        }
        steps.splice(..1, unfolded);
    }
    steps
}

/// Each event that can come first, with the steps that follow it.
fn first_events(steps: Vec<Step>) -> Vec<(Event, Vec<Step>)> {
    let mut node = Node::default();
    let steps = settle(steps, &mut Past::default(), &mut node);
    assert_eq!(node.ended, 0, "a choice starts with an event");
    let Some((first, rest)) = steps.split_first() else {
        return Vec::new();
    };
    let ways = match first {
        Step::Event(event) => return vec![(event.clone(), rest.to_vec())],
        Step::Alt(operands) => operands.iter().map(|it| [it, rest].concat()).collect(),
        Step::Opt(body) => vec![[body, rest].concat(), rest.to_vec()],
        Step::Exc(body) => vec![body.clone(), rest.to_vec()],
        _ => unreachable!("the other steps are settled"),
    };
    ways.into_iter().flat_map(first_events).collect()
}
