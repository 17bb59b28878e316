//! What is left of a purpose after a trace.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

use msc_syntax::Diagnostic;
use smallvec::{SmallVec, smallvec};

use super::Purpose;
use super::context::Context;
use super::reading::{Log, Reading};
use crate::branch_graph::{BranchGraph, NodeId, Position};

/// All that is left of a purpose after a trace. Traces with the same future give equal values.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Progress {
    /// More than one while a choice is delayed.
    pub(super) candidates: SmallVec<[Candidate; 1]>,
    /// In a purpose that goes past its loop bound, what is left of the one that is cut there.
    pub(super) within_bound: Option<Box<Progress>>,
    /// None for most purposes, which keeps their many copies small.
    pub(super) more: Option<Box<More>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct More {
    /// The background loops that are in the middle of a run, each with what is left of that run.
    pub running: Vec<(u32, Progress)>,
    /// Whether the last of them is what is enabled. If not, the main part is.
    pub is_in_background: bool,
    /// Whether nothing of that run has happened yet.
    pub is_starting: bool,
    /// Why the purpose cannot go on.
    pub fault: Option<Fault>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault(pub Arc<Diagnostic>);

impl Hash for Fault {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.message.hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Candidate {
    pub position: Position,
    pub context: Context,
}

impl Purpose {
    /// The purpose before anything has happened.
    pub fn start(&self) -> Progress {
        self.start_with(Context::default(), Reading::Exact, &mut Vec::new())
    }

    pub(super) fn start_with(
        &self,
        mut context: Context,
        reading: Reading,
        log: &mut Log,
    ) -> Progress {
        let position = Position::start(&self.graph, &mut context);
        let mut progress = Progress {
            candidates: smallvec![Candidate { position, context }],
            within_bound: self.cut().map(|cut| Box::new(cut.start())),
            more: None,
        };
        self.settle(&mut progress, reading, log);
        progress
    }
}

// The derived one is several times slower for the usual single candidate.
impl Clone for Progress {
    fn clone(&self) -> Self {
        let candidates = match &self.candidates[..] {
            [candidate] => SmallVec::from_buf([candidate.clone()]),
            _ => self.candidates.clone(),
        };
        Self {
            candidates,
            within_bound: self.within_bound.clone(),
            more: self.more.clone(),
        }
    }
}

impl Progress {
    /// Lets virtual time pass.
    pub fn elapse(&mut self, duration: Duration) {
        self.candidates
            .iter_mut()
            .for_each(|candidate| candidate.context.elapse(duration));
    }

    /// About the number of machine words that it holds.
    pub fn size(&self) -> usize {
        let candidates = self.candidates.iter();
        let own: usize = candidates
            .map(|it| it.position.size() + it.context.size())
            .sum();
        let running: usize = self.running().iter().map(|it| it.1.size()).sum();
        own + running + self.within_bound.as_ref().map_or(0, |it| it.size())
    }

    /// The reading of the clock that has run longest, if any still matters.
    pub fn oldest_clock(&self) -> Option<Duration> {
        let contexts = self.candidates.iter().map(|candidate| &candidate.context);
        contexts.filter_map(Context::oldest_clock).max()
    }

    /// The same events are left, whatever the values of variables and the readings of clocks.
    pub fn without_values_and_times(&self) -> Self {
        let candidates = self.candidates.iter().map(|it| {
            let mut context = Context::default();
            context.backgrounds.clone_from(&it.context.backgrounds);
            let position = it.position.clone();
            Candidate { position, context }
        });
        let mut more = self.more.clone();
        for (_, run) in more.iter_mut().flat_map(|it| &mut it.running) {
            *run = run.without_values_and_times();
        }
        Self {
            candidates: candidates.collect(),
            within_bound: None,
            more,
        }
    }

    /// Whether a background loop is in the middle of a run.
    pub fn runs_background(&self) -> bool {
        !self.running().is_empty()
    }

    pub(super) fn running(&self) -> &[(u32, Progress)] {
        self.more.as_ref().map_or(&[], |it| &it.running)
    }

    /// What is left once `events` occur, each of which is enabled in every branch.
    pub(super) fn after_certain(
        &self,
        purpose: &Purpose,
        events: impl Iterator<Item = NodeId>,
    ) -> Self {
        let (graph, mut next) = (&*purpose.graph, self.clone());
        for event in events {
            for Candidate { position, context } in &mut next.candidates {
                position.occur(graph, event, context);
                context.forget_unneeded_clocks(graph, position);
            }
        }
        purpose.settle(&mut next, Reading::Lenient, &mut Vec::new());
        next
    }

    /// The same events are left, whatever verdict was set on the way.
    pub(super) fn without_verdict(mut self) -> Self {
        for candidate in &mut self.candidates {
            candidate.position.verdict = None;
        }
        self.merge_candidates();
        self
    }

    pub(super) fn merge_candidates(&mut self) {
        if self.candidates.len() > 1 {
            let candidates = &mut self.candidates;
            candidates
                .sort_by(|one, other| one.position.identity().cmp(&other.position.identity()));
            candidates.dedup();
        }
    }

    /// How many events have occurred or are ruled out, in the branch that has the fewest.
    pub(super) fn gone_events(&self, graph: &BranchGraph) -> u32 {
        let gone = self.positions().map(|it| it.gone_events(graph));
        gone.min().unwrap_or_default()
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = &Position> {
        self.candidates.iter().map(|candidate| &candidate.position)
    }
}
