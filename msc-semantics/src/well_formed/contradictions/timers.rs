//! The warning for an event that can never occur, because a timer always expires before it.
//!
//! A timeout occurs as soon as its timer is up and the events above it are done. If that rules
//! another event out, the other has to be earlier. A warning needs a proof that it never is: in no
//! branch, and in no run of a loop.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Severity, code};
use msc_value::show_duration;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lead::{self, Question};
use crate::branch_graph::{
    Bound, BranchGraph, Budget, ChoiceId, Direction, Exhausted, NONE, NodeId, ROOT, ScopeId,
};

code!(pub(crate) CONTRADICTORY_TIME, "contradictory-time", Warning);

struct Search<'a> {
    graph: &'a BranchGraph,
    /// Its own, so that a search for warnings makes no chart `too-complex`.
    budget: Budget,
    /// For each node, its time in a run in which nothing is later than it has to be.
    earliest: Vec<u64>,
    /// For each event that can be the first of a choice, the outermost such choice.
    opens: FxHashMap<NodeId, ChoiceId>,
    /// The same events by their choice.
    openers: FxHashMap<ChoiceId, Vec<NodeId>>,
    /// The timeouts that can start a choice or directly follow it, by when they are due.
    timeouts: FxHashMap<ChoiceId, Vec<(u64, NodeId)>>,
}

pub(super) fn check(graph: &BranchGraph, diagnostics: &mut Vec<Diagnostic>) {
    let mut timers = graph.clocks.bounds.iter();
    // Only the second run of a loop shows that a timer is started anew, and another is not.
    let hides_restarts = graph.chart.loop_bound.is_some_and(|bound| bound < 2);
    if hides_restarts || !timers.any(|bound| lead::is_expiry(graph, bound)) {
        return;
    }
    match Search::new(graph).and_then(|mut search| search.impossible_events()) {
        Ok(found) => diagnostics.extend(found.map(|it| warning(graph, it))),
        Err(_) => diagnostics.push(LIMIT_EXCEEDED.diagnostic(
            Severity::Note,
            "the search for branches that a timer makes impossible has used up its work budget",
            graph.chart.place.clone(),
        )),
    }
}

impl<'a> Search<'a> {
    fn new(graph: &'a BranchGraph) -> Result<Self, Exhausted> {
        let count = graph.nodes.len();
        let mut search = Self {
            graph,
            budget: Budget::new(graph),
            earliest: vec![0; count],
            opens: FxHashMap::default(),
            openers: FxHashMap::default(),
            timeouts: FxHashMap::default(),
        };
        // For each node, the innermost operand around it in which an event surely precedes it.
        let mut entered = vec![ROOT; count];
        for node in graph.nodes_in_order() {
            let at = node as usize;
            for (earlier, gap) in lead::least_gaps(graph, node) {
                let time = search.earliest[earlier as usize].saturating_add(gap);
                search.earliest[at] = search.earliest[at].max(time);
                if graph.is_sure_for(earlier, node) {
                    entered[at] = entered[at].max(match graph.is_event(earlier) {
                        true => graph.scope(earlier),
                        false => entered[earlier as usize],
                    });
                }
            }
            if graph.is_event(node) {
                search.list(node, entered[at])?;
            }
        }
        search.timeouts.values_mut().for_each(|it| it.sort());
        Ok(search)
    }

    fn list(&mut self, event: NodeId, entered: ScopeId) -> Result<(), Exhausted> {
        let (graph, scopes) = (self.graph, &self.graph.scopes);
        let around = scopes.chain(graph.scope(event));
        let opened = around.take_while(|&operand| operand != entered);
        let (depth, opened) = opened.enumerate().last().unzip();
        self.budget.spend(depth.unwrap_or(0), event)?;
        let opened = opened.map(|operand| scopes.get(operand).choice);
        if let Some(choice) = opened {
            self.opens.insert(event, choice);
            self.openers.entry(choice).or_default().push(event);
        }
        let Some(due) = self.due(event) else {
            return Ok(());
        };
        let mut choices = Vec::from_iter(opened);
        let above = graph.predecessors.split(event, graph.event_count).1;
        for &end in above {
            let ways = graph.predecessors.targets(end).iter();
            let way = ways.copied().find(|&way| !graph.is_sure_for(way, end));
            choices.extend(way.and_then(|way| self.choice_around(way, end)));
        }
        for choice in choices {
            self.timeouts.entry(choice).or_default().push((due, event));
        }
        Ok(())
    }

    /// When a timeout is due at the soonest, in the run of [`Self::earliest`].
    fn due(&self, timeout: NodeId) -> Option<u64> {
        let starts = lead::expiry(self.graph, timeout)?.anchors.iter();
        let due = starts.filter_map(|&(start, window)| {
            Some(self.earliest[start as usize].saturating_add(lead::nanoseconds(window.latest?)))
        });
        due.min()
    }

    /// The outermost choice whose operand with `node` in it does not have `other` too.
    fn choice_around(&self, node: NodeId, other: NodeId) -> Option<ChoiceId> {
        let (scopes, other) = (&self.graph.scopes, self.graph.scope(other));
        let around = scopes.chain(self.graph.scope(node));
        let outermost = around.take_while(|&it| !scopes.encloses(it, other)).last();
        outermost.map(|operand| scopes.get(operand).choice)
    }

    /// One copy of each written event of which no copy can occur, with the timeout that prevents it.
    fn impossible_events(
        &mut self,
    ) -> Result<impl Iterator<Item = (NodeId, NodeId)> + use<>, Exhausted> {
        let graph = self.graph;
        let (mut possible, mut impossible) = (FxHashSet::default(), BTreeMap::new());
        let mut is_settled = vec![false; graph.chart.events.len()];
        let written = |event| {
            let place = &graph.event(event).place;
            (Arc::as_ptr(&place.source), place.span)
        };
        for event in 0..graph.event_count {
            let is_settled = &mut is_settled[graph.node(event).event as usize];
            if *is_settled || graph.direction(event) == Direction::Send || !graph.is_shown(event) {
                continue;
            }
            match self.preventer(event)? {
                Some(timeout) => drop(impossible.entry(written(event)).or_insert((event, timeout))),
                None => {
                    possible.insert(written(event));
                    *is_settled = true;
                }
            }
        }
        impossible.retain(|written, _| !possible.contains(written));
        let mut found: Vec<_> = impossible.into_values().collect();
        found.sort_unstable();
        Ok(found.into_iter())
    }

    /// A timeout that always comes before `event`, and rules it out. It is `event` itself if its
    /// own timer is up before a time constraint lets it occur.
    fn preventer(&mut self, event: NodeId) -> Result<Option<NodeId>, Exhausted> {
        let graph = self.graph;
        let time = self.earliest[event as usize];
        // A message does not come at the moment of a timeout, but another timeout may.
        let margin = u64::from(graph.direction(event) == Direction::Timeout);
        let is_soon = |due: u64| due.saturating_add(margin) <= time;
        let question = |timeout, passed| Question {
            event,
            timeout,
            margin,
            passed,
        };
        if self.due(event).is_some_and(is_soon)
            && question(event, None).is_proved(graph, &mut self.budget)?
        {
            return Ok(Some(event));
        }
        let opened = self.opens.get(&event).copied().unwrap_or(NONE);
        for index in 0.. {
            let timeouts = self.timeouts.get(&opened);
            let Some(&(_, timeout)) =
                timeouts.and_then(|it| it.get(index).filter(|it| is_soon(it.0)))
            else {
                break;
            };
            self.budget.spend(16, event)?;
            let Some(choice) = self.choice_around(event, timeout) else {
                continue;
            };
            let is_beside = (graph.scopes).is_within(graph.scope(timeout), choice);
            let passed = (!is_beside).then_some(choice);
            let can_pass = !graph.scopes.choice(choice).silent_operands.is_empty();
            if (is_beside || can_pass && self.precedes(event, timeout)?)
                && question(timeout, passed).is_proved(graph, &mut self.budget)?
                && self.is_first(event, event)?
                && self.is_first(event, timeout)?
            {
                return Ok(Some(timeout));
            }
        }
        Ok(None)
    }

    /// Whether no other event can make the choice that `opener` may start before `event` does.
    fn is_first(&mut self, event: NodeId, opener: NodeId) -> Result<bool, Exhausted> {
        let graph = self.graph;
        let others = self.opens.get(&opener).map(|it| self.openers[it].clone());
        for other in others.into_iter().flatten().filter(|&it| it != event) {
            self.budget.spend(16, event)?;
            let [own, theirs] = [event, other].map(|it| graph.scope(it));
            if graph.scopes.conflict(own, theirs).is_none() && !self.precedes(event, other)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn precedes(&mut self, earlier: NodeId, later: NodeId) -> Result<bool, Exhausted> {
        let unordered = (self.graph).without_order(earlier, later, &mut self.budget)?;
        Ok(unordered.is_none())
    }
}

fn warning(graph: &BranchGraph, (event, timeout): (NodeId, NodeId)) -> Diagnostic {
    let timer = graph.event(timeout).name();
    let at = |event| graph.event(event).place.clone();
    let (message, help) = match event == timeout {
        true => (
            format!(
                "timer `{timer}` always expires before the time constraint on its timeout allows"
            ),
            format!("lengthen `{timer}`, or change or remove the constraint"),
        ),
        false => (
            format!(
                "`{}` can never occur, because timer `{timer}` always expires first",
                graph.show(event)
            ),
            format!("lengthen `{timer}`, let this come sooner, or remove its branch"),
        ),
    };
    let mut warning = CONTRADICTORY_TIME
        .warning(message, at(event))
        .with_label("no run can take this branch as it is written")
        .with_note("a send with no time constraint is taken to be made at once")
        .with_help(help);
    let windows = |bound: &'_ Bound| bound.anchors.clone().into_iter().map(|it| it.1);
    if let Some(bound) = lead::expiry(graph, timeout) {
        let latest = windows(bound).filter_map(|it| it.latest).max();
        let latest = show_duration(latest.unwrap_or_default());
        let text = format!("expires after at most {latest}");
        warning = warning.with_related(bound.place.clone(), text);
    }
    if event != timeout {
        warning = warning.with_related(at(timeout), "then this branch is taken");
    }
    let own = graph.clocks.on(event).iter();
    for bound in own.filter(|it| event != timeout || !it.is_timer) {
        let earliest = windows(bound).map(|it| it.earliest).min();
        if let Some(earliest) = earliest.filter(|it| *it > Duration::ZERO) {
            let text = format!("needs at least {}", show_duration(earliest));
            warning = warning.with_related(bound.place.clone(), text);
        }
    }
    warning
}
