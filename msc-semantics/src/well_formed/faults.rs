//! Collects the errors of well-formedness, so that each mistake is reported once.

use std::collections::BTreeSet;

use msc_syntax::{Diagnostic, Place, Severity};

use super::history::Route;
use crate::branch_graph::{BranchGraph, NodeId, ScopeId};

/// Each fault costs the length of its trace to explain, and a loop repeats its faults. The chart
/// has an error by then, which says that the search has ended.
const FAULTS_EXAMINED: usize = 50;

pub(super) struct Faults<'a> {
    pub graph: &'a BranchGraph,
    /// None once one is reported: where one choice is concurrent with a send, most others are.
    pub concurrent_choice: Option<Severity>,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    /// The choices and events that have an error. One mistake shows in many states.
    blamed: Vec<Place>,
    examined: usize,
}

impl<'a> Faults<'a> {
    pub fn new(
        graph: &'a BranchGraph,
        concurrent_choice: Severity,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            graph,
            concurrent_choice: Some(concurrent_choice),
            diagnostics,
            blamed: Vec::new(),
            examined: 0,
        }
    }

    pub fn has_enough(&self) -> bool {
        self.examined >= FAULTS_EXAMINED
    }

    pub fn seeks_concurrent_choice(&self) -> bool {
        self.concurrent_choice.is_some() && self.examined == 0
    }

    pub fn report(&mut self, error: Diagnostic, one: &Route, other: &Route) {
        self.examined += 1;
        let first_operand = |it| self.operand(self.graph.scopes.siblings(it)[0]);
        let choice = one.parting(other, self.graph).map(|it| first_operand(it.0));
        let culprits = Vec::from_iter(choice.into_iter().chain([error.primary.place.clone()]));
        if !culprits.iter().any(|place| self.blamed.contains(place)) {
            self.diagnostics.push(error);
        }
        self.blamed.extend(culprits);
        if self.examined == FAULTS_EXAMINED
            && let Some(last) = self.diagnostics.last_mut()
        {
            last.notes.push(format!(
                "the search has ended after {FAULTS_EXAMINED} traces with a fault; \
                 fixing them may show more"
            ));
        }
    }

    /// The trace of a route that has an event, and its last one.
    pub fn last_event(&self, route: &Route) -> (Vec<NodeId>, NodeId) {
        let events = route.events(self.graph);
        let last = events[events.len() - 1];
        (events, last)
    }

    pub fn trace(&self, events: &[NodeId], indices: BTreeSet<usize>) -> Vec<String> {
        let events = indices.into_iter().map(|index| events[index]);
        events.map(|event| self.graph.show(event)).collect()
    }

    pub fn whole_trace(&self, route: &Route) -> Vec<String> {
        let events = route.events(self.graph).into_iter();
        events.map(|event| self.graph.show(event)).collect()
    }

    pub fn at(&self, event: NodeId) -> Place {
        self.graph.event(event).place.clone()
    }

    pub fn operand(&self, operand: ScopeId) -> Place {
        let place = self.graph.scopes.get(operand).place;
        self.graph.place(place).clone()
    }
}
