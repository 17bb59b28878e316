//! The paper's en(M, ρ): the actions that a purpose allows after a trace.

use std::time::Duration;

use msc_syntax::{Diagnostic, Place};
use msc_value::Expression;

use super::context::ClockBound;
use super::progress::Candidate;
use super::{Expectation, Progress, Purpose, TooComplex};
use crate::Verdict;
use crate::branch_graph::{Budget, Direction, Exhausted, NodeId, Offer, all_offers, uncovered};

/// What a purpose allows next.
#[derive(Debug)]
pub struct Enabled<'a> {
    pub(super) purpose: &'a Purpose,
    pub(super) progress: &'a Progress,
    pub(super) offers: Vec<Offer>,
    /// If the two above are those of a background loop: the whole purpose, and its progress.
    pub(super) whole: Option<(&'a Purpose, &'a Progress)>,
}

/// The branches that may be open at once, beyond one for each event. More are `too-complex`.
const OPEN_BRANCHES: usize = 100_000;

impl Purpose {
    /// What is allowed at `progress`, which must stem from this purpose.
    pub fn enabled<'a>(&'a self, progress: &'a Progress) -> Result<Enabled<'a>, TooComplex> {
        if let Some(more) = &progress.more {
            if let Some(fault) = &more.fault {
                return Err(TooComplex(Box::new(Diagnostic::clone(&fault.0))));
            }
            if let Some((number, run)) = more.running.last().filter(|_| more.is_in_background) {
                let whole = Some((self, progress));
                return Ok(Enabled {
                    whole,
                    ..self.backgrounds[*number as usize].enabled(run)?
                });
            }
        }
        self.enabled_within(progress, &mut Budget::new(&self.graph))
            .map_err(|exhausted| TooComplex::new(exhausted, &self.graph))
    }

    #[doc(hidden)]
    pub fn outlook<'a>(&'a self, progress: &'a Progress) -> Result<Enabled<'a>, TooComplex> {
        self.enabled(progress)
    }

    pub(super) fn enabled_within<'a>(
        &'a self,
        progress: &'a Progress,
        budget: &mut Budget,
    ) -> Result<Enabled<'a>, Exhausted> {
        let offers = all_offers(&self.graph, progress.positions(), budget)?;
        match offers.get(OPEN_BRANCHES + self.event_count()) {
            Some(offer) => Err(Exhausted(offer.event)),
            None => Ok(Enabled::new(self, progress, offers)),
        }
    }
}

impl<'a> Enabled<'a> {
    pub(super) fn new(purpose: &'a Purpose, progress: &'a Progress, offers: Vec<Offer>) -> Self {
        let whole = None;
        Self {
            purpose,
            progress,
            offers,
            whole,
        }
    }

    /// Each allowed action, in an order that depends only on the chart.
    pub fn expectations(&self) -> impl Iterator<Item = Expectation<'_>> + Clone {
        self.offers
            .chunk_by(|one, other| one.label == other.label)
            .map(|offers| self.expectation(offers))
    }

    /// The action with this [`Expectation::label`], if it is allowed.
    pub fn find(&self, label: u32) -> Option<Expectation<'_>> {
        let offers = &self.offers[self.offers.partition_point(|offer| offer.label < label)..];
        let offers = &offers[..offers.iter().take_while(|it| it.label == label).count()];
        (!offers.is_empty()).then(|| self.expectation(offers))
    }

    /// The verdict and its place, if the trace is complete.
    pub fn verdict(&self) -> Option<(Verdict, &'a Place)> {
        let graph = &*self.purpose.graph;
        if !self.offers.is_empty() {
            return None;
        }
        // The branches of a well-formed purpose that end together have one verdict.
        let mut position = self.progress.candidates.first()?.position.clone();
        while let Some(choice) = position.next_choice(graph) {
            position.take(graph, choice.operands[0], &mut ());
        }
        Some((position.verdict?, graph.place(position.verdict_place)))
    }

    /// Whether, in some branch, the SUT has nothing to send and no timer to let expire.
    pub fn sut_may_be_idle(&self) -> Result<bool, TooComplex> {
        let labels = &self.purpose.graph.labels;
        self.has_branch_without(|label| labels.action(label).direction != Direction::Send)
    }

    /// Whether, in some branch, none of the actions with these labels can be next.
    pub fn has_branch_without(&self, is_meant: impl Fn(u32) -> bool) -> Result<bool, TooComplex> {
        let graph = &*self.purpose.graph;
        let meant = self.offers.iter().filter(|offer| is_meant(offer.label));
        if self.progress.candidates.len() == 1 && meant.clone().any(|offer| offer.takes.is_empty())
        {
            return Ok(false);
        }
        let candidates = self.progress.candidates.len();
        let branch = uncovered(graph, candidates, meant, &mut Budget::new(graph));
        let branch = branch.map_err(|exhausted| TooComplex::new(exhausted, graph))?;
        Ok(branch.is_some())
    }

    /// The time until the first message is due, of all that are still to come in some branch.
    pub fn first_deadline(&self) -> Option<Duration> {
        let graph = &*self.purpose.graph;
        let candidates = self.progress.candidates.iter();
        let deadlines = candidates.flat_map(|Candidate { position, context }| {
            let events = context.events_with_deadline(graph, position);
            events.filter_map(|event| context.timing(graph, event).closes_in)
        });
        deadlines.min()
    }

    /// The deadlines, in terms of clocks, of the sends that every branch has and that cannot be next.
    pub fn deadlines_of_later_sends(&self) -> Vec<ClockBound> {
        let graph = &*self.purpose.graph;
        let [Candidate { position, context }] = &self.progress.candidates[..] else {
            return Vec::new();
        };
        let sends = context
            .events_with_deadline(graph, position)
            .filter(|&event| {
                graph.direction(event) == Direction::Send
                    && position.has_taken(graph, graph.scope(event))
                    && self.find(graph.label(event)).is_none()
            });
        let bounds = sends.flat_map(|event| context.clock_bounds(graph, event));
        bounds.filter(ClockBound::has_end).collect()
    }

    /// The ends of the windows of running clocks that depend on values which are not known.
    #[doc(hidden)]
    pub fn computed_durations(&self) -> Vec<Expression> {
        let (graph, mut ends) = (&*self.purpose.graph, Vec::new());
        for Candidate { context, .. } in &self.progress.candidates {
            ends.extend(context.unknown_ends(graph));
        }
        ends
    }

    /// How long the SUT can stay silent before it breaks a time constraint, or makes the tester
    /// break one. None for ever.
    pub fn slack(&self) -> Option<Duration> {
        let graph = &*self.purpose.graph;
        let depends_on_sut = |event: &NodeId| match graph.direction(*event) {
            Direction::Receive => true,
            Direction::Send => self.find(graph.label(*event)).is_none(),
            Direction::Timeout => false,
        };
        let candidates = self.progress.candidates.iter();
        let deadlines = candidates.flat_map(|Candidate { position, context }| {
            let events = context.events_with_deadline(graph, position);
            let certain = events.filter(|&event| position.has_taken(graph, graph.scope(event)));
            let awaited = certain.filter(depends_on_sut);
            awaited.filter_map(|event| context.timing(graph, event).closes_in)
        });
        deadlines.min()
    }

    fn expectation<'b>(&'b self, offers: &'b [Offer]) -> Expectation<'b> {
        Expectation {
            purpose: self.purpose,
            progress: self.progress,
            whole: self.whole,
            all: &self.offers,
            offers,
        }
    }
}
