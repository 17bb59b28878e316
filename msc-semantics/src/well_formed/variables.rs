//! `unbound-variable`: a variable that is used where some branch has not bound it.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use msc_syntax::{Diagnostic, code};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::branch_graph::{BranchGraph, Budget, Exhausted, NodeId, Position};
use crate::digraph::Digraph;
use crate::unfolded::Event;

code!(pub(crate) UNBOUND_VARIABLE, "unbound-variable", Error);

/// What it costs to list one event for a variable, in steps of a budget. It bounds the memory.
const STEPS_PER_USE: usize = 16;

/// For each variable, the observable events that need its value.
#[derive(Debug, Default)]
pub(crate) struct Uses {
    /// An index into `events`. Variables that the same events need share an entry.
    of_variable: BTreeMap<String, usize>,
    /// Each ascending.
    events: Vec<Vec<NodeId>>,
    /// The variables that background loops read. They may do so at any time.
    pub lasting: BTreeSet<String>,
}

/// What a graph is of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Purpose,
    /// The body of a background loop. The variables that it does not bind first come from outside.
    Background,
}

/// For each variable, indices into the chart's events as written.
type Written<'a> = BTreeMap<&'a str, Vec<u32>>;

impl Uses {
    /// Lists the uses, and reports those that lack a value in some branch.
    pub fn check(
        graph: &BranchGraph,
        role: Role,
        budget: &mut Budget,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, Exhausted> {
        let mut uses = Self::default();
        uses.add_windows(graph);
        let users = written(graph, Event::reads);
        if users.is_empty() {
            return Ok(uses);
        }
        let binders = written(graph, Event::sets);
        let events = (0..graph.event_count).map(|event| (graph.node(event).event, event));
        let copies = Digraph::sorted(graph.chart.events.len(), events);
        let all_copies = |written: &[u32], budget: &mut Budget| {
            let mut events = Vec::new();
            for copies in written.iter().map(|&it| copies.targets(it)) {
                budget.spend(STEPS_PER_USE * copies.len(), *copies.first().unwrap_or(&0))?;
                events.extend(copies);
            }
            events.sort_unstable();
            Ok(events)
        };
        let (mut entries, mut sound) = (FxHashMap::default(), FxHashSet::default());
        let mut has_value = FixedBitSet::with_capacity(graph.nodes.len());
        for (&variable, users) in &users {
            let entry = *entries.entry(users).or_insert(uses.events.len());
            if entry == uses.events.len() {
                uses.events.push(all_copies(users, budget)?);
            }
            uses.of_variable.insert(variable.to_owned(), entry);
            let binders = binders.get(variable).map_or(&[][..], Vec::as_slice);
            if sound.contains(&(entry, binders)) {
                continue;
            }
            let (events, sources) = (&uses.events[entry], all_copies(binders, budget)?);
            match first_unbound(graph, events, &sources, &mut has_value, budget)? {
                Some(_) if role == Role::Background => uses.lasting.extend([variable.to_owned()]),
                Some((event, trace)) => {
                    diagnostics.push(error(graph, variable, event, &sources).with_trace(trace));
                }
                None => drop(sound.insert((entry, binders))),
            }
        }
        Ok(uses)
    }

    /// Whether an event that is still to come needs `variable`.
    pub fn is_needed(&self, variable: &str, position: &Position) -> bool {
        let entry = self.of_variable.get(variable);
        entry.is_some_and(|&entry| position.awaits_any(&self.events[entry]))
            || self.lasting.contains(variable)
    }

    /// The end of a window that is computed is needed until the events that it bounds have occurred.
    fn add_windows(&mut self, graph: &BranchGraph) {
        for bound in &graph.clocks.bounds {
            let windows = bound.anchors.iter().filter_map(|it| it.1.computed);
            let ends = windows.flat_map(|it| &graph.chart.computed_windows[it as usize]);
            for variable in ends.flatten() {
                let entry = *self
                    .of_variable
                    .entry(variable.clone())
                    .or_insert(self.events.len());
                self.events
                    .resize(self.events.len().max(entry + 1), Vec::new());
                self.events[entry].push(bound.event);
            }
        }
    }
}

fn written<'a>(
    graph: &'a BranchGraph,
    variables_of: impl Fn(&'a Event) -> Vec<&'a str>,
) -> Written<'a> {
    let mut written = Written::new();
    for (index, event) in (0..).zip(&graph.chart.events) {
        for variable in variables_of(event) {
            written.entry(variable).or_default().push(index);
        }
    }
    written
}

/// The first of `uses` that no binder precedes in some branch, with a trace to it. `has_value` is
/// room to work in, and is empty before and after.
fn first_unbound(
    graph: &BranchGraph,
    uses: &[NodeId],
    binders: &[NodeId],
    has_value: &mut FixedBitSet,
    budget: &mut Budget,
) -> Result<Option<(NodeId, Vec<String>)>, Exhausted> {
    let mut uses = uses.to_vec();
    uses.sort_unstable_by_key(|&event| graph.order(event));
    has_value.extend(binders.iter().map(|&it| it as usize));
    let mut found = None;
    for &event in &uses {
        let is_source = |node: NodeId| has_value.contains(node as usize);
        if let Some(branches) = graph.without_source(event, &is_source, budget)? {
            found = Some((event, graph.trace_to(&branches, &[event])));
            break;
        }
        // A use that is sound stands in for the binder behind it, which keeps each search short.
        has_value.insert(event as usize);
    }
    let marked = uses.iter().chain(binders);
    marked.for_each(|&event| has_value.remove(event as usize));
    Ok(found)
}

fn error(graph: &BranchGraph, variable: &str, event: NodeId, binders: &[NodeId]) -> Diagnostic {
    let message = format!("`{variable}` is used before it is bound");
    let error = UNBOUND_VARIABLE
        .error(message, graph.event(event).place.clone())
        .with_label(format!("`{variable}` may have no value here"))
        .with_help(format!(
            "bind it with `_ =: {variable}` on a port, or assign it there, before this in every branch"
        ));
    match binders.first() {
        Some(&binder) => error.with_related(
            graph.event(binder).place.clone(),
            "this binds it, but does not come first in every branch",
        ),
        None => error.with_note(
            "only the port's end of a message counts, so a binding at the SUT's end binds nothing",
        ),
    }
}
