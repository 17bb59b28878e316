//! Playing a purpose, one observable action at a time.

use std::time::Duration;

use msc_syntax::Place;
use smallvec::{SmallVec, smallvec};

use super::context::{ClockBound, Context};
use super::{Expectation, Purpose, TooComplex};
use crate::Verdict;
use crate::behaviour::{
    Behaviour, Budget, Direction, Exhausted, NodeId, Offer, Position, all_offers, uncovered,
};

/// All that is left of a purpose after a trace. Traces with the same future give equal values.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Progress {
    /// More than one while a choice is delayed.
    pub(super) threads: SmallVec<[Thread; 1]>,
    /// In a purpose that goes past its loop bound, what is left of the one that is cut there.
    pub(super) within_bound: Option<Box<Progress>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub position: Position,
    pub context: Context,
}

/// What a purpose allows next.
#[derive(Debug)]
pub struct Outlook<'a> {
    purpose: &'a Purpose,
    progress: &'a Progress,
    pub(super) offers: Vec<Offer>,
}

/// The branches that may be open at once, beyond one for each event. More are `too-complex`.
const OPEN_BRANCHES: usize = 100_000;

impl Purpose {
    /// The purpose before anything has happened.
    pub fn start(&self) -> Progress {
        let mut context = Context::default();
        let position = Position::start(&self.behaviour, &mut context);
        Progress {
            threads: smallvec![Thread { position, context }],
            within_bound: self.cut().map(|cut| Box::new(cut.start())),
        }
    }

    /// What is allowed at `progress`, which must stem from this purpose.
    pub fn outlook<'a>(&'a self, progress: &'a Progress) -> Result<Outlook<'a>, TooComplex> {
        self.outlook_within(progress, &mut Budget::new(&self.behaviour))
            .map_err(|exhausted| TooComplex::new(exhausted, &self.behaviour))
    }

    pub(super) fn outlook_within<'a>(
        &'a self,
        progress: &'a Progress,
        budget: &mut Budget,
    ) -> Result<Outlook<'a>, Exhausted> {
        let offers = all_offers(&self.behaviour, progress.positions(), budget)?;
        match offers.get(OPEN_BRANCHES + self.event_count()) {
            Some(offer) => Err(Exhausted(offer.event)),
            None => Ok(Outlook {
                purpose: self,
                progress,
                offers,
            }),
        }
    }
}

// The derived one is several times slower for the usual single thread.
impl Clone for Progress {
    fn clone(&self) -> Self {
        let threads = match &self.threads[..] {
            [thread] => SmallVec::from_buf([thread.clone()]),
            _ => self.threads.clone(),
        };
        Self {
            threads,
            within_bound: self.within_bound.clone(),
        }
    }
}

impl Progress {
    /// Lets virtual time pass.
    pub fn elapse(&mut self, duration: Duration) {
        self.threads
            .iter_mut()
            .for_each(|thread| thread.context.elapse(duration));
    }

    /// About the number of machine words that it holds.
    pub fn size(&self) -> usize {
        let threads = self.threads.iter();
        let own: usize = threads
            .map(|it| it.position.size() + it.context.size())
            .sum();
        own + self.within_bound.as_ref().map_or(0, |it| it.size())
    }

    /// The reading of the clock that has run longest, if any still matters.
    pub fn oldest_clock(&self) -> Option<Duration> {
        let contexts = self.threads.iter().map(|thread| &thread.context);
        contexts.filter_map(Context::oldest_clock).max()
    }

    /// The same events are left, whatever the values of variables and the readings of clocks.
    pub fn without_values_and_times(&self) -> Self {
        let threads = self.positions().map(|position| Thread {
            position: position.clone(),
            context: Context::default(),
        });
        Self {
            threads: threads.collect(),
            within_bound: None,
        }
    }

    /// What is left once `events` occur, each of which is enabled in every branch.
    pub(super) fn after_certain(
        &self,
        behaviour: &Behaviour,
        events: impl Iterator<Item = NodeId>,
    ) -> Self {
        let mut next = self.clone();
        for event in events {
            for Thread { position, context } in &mut next.threads {
                position.advance(behaviour, &[], event, context);
                context.forget_unneeded_clocks(behaviour, position);
            }
        }
        next
    }

    /// The same events are left, whatever verdict was set on the way.
    pub(super) fn without_verdict(mut self) -> Self {
        for thread in &mut self.threads {
            thread.position.verdict = None;
        }
        self.merge_threads();
        self
    }

    pub(super) fn merge_threads(&mut self) {
        if self.threads.len() > 1 {
            let threads = &mut self.threads;
            threads.sort_by(|one, other| one.position.identity().cmp(&other.position.identity()));
            threads.dedup();
        }
    }

    pub(super) fn positions(&self) -> impl Iterator<Item = &Position> {
        self.threads.iter().map(|thread| &thread.position)
    }
}

impl<'a> Outlook<'a> {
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
        let behaviour = &*self.purpose.behaviour;
        if !self.offers.is_empty() {
            return None;
        }
        // The branches of a well-formed purpose that end together have one verdict.
        let mut position = self.progress.threads[0].position.clone();
        while let Some(choice) = behaviour
            .scopes
            .choices
            .get(position.resolved.next_absent(0) as usize)
        {
            position.take(behaviour, choice.operands[0], &mut ());
        }
        Some((position.verdict?, behaviour.place(position.verdict_place)))
    }

    /// Whether, in some branch, the SUT has nothing to send and no timer to let expire.
    pub fn sut_may_be_idle(&self) -> Result<bool, TooComplex> {
        let labels = &self.purpose.behaviour.labels;
        self.has_branch_without(|label| labels.action(label).direction != Direction::Send)
    }

    /// Whether, in some branch, none of the actions with these labels can be next.
    pub fn has_branch_without(&self, is_meant: impl Fn(u32) -> bool) -> Result<bool, TooComplex> {
        let behaviour = &*self.purpose.behaviour;
        let meant = self.offers.iter().filter(|offer| is_meant(offer.label));
        if self.progress.threads.len() == 1 && meant.clone().any(|offer| offer.takes.is_empty()) {
            return Ok(false);
        }
        let branch = uncovered(
            behaviour,
            self.progress.threads.len(),
            meant,
            &mut Budget::new(behaviour),
        );
        Ok(branch
            .map_err(|exhausted| TooComplex::new(exhausted, behaviour))?
            .is_some())
    }

    /// The time until the first message is due, of all that are still to come in some branch.
    pub fn first_deadline(&self) -> Option<Duration> {
        let behaviour = &*self.purpose.behaviour;
        let threads = self.progress.threads.iter();
        let deadlines = threads.flat_map(|Thread { position, context }| {
            let events = context.events_with_deadline(behaviour, position);
            events.filter_map(|event| context.timing(behaviour, event).closes_in)
        });
        deadlines.min()
    }

    /// The deadlines, in terms of clocks, of the sends that every branch has and that cannot be next.
    pub fn deadlines_of_later_sends(&self) -> Vec<ClockBound> {
        let behaviour = &*self.purpose.behaviour;
        let [Thread { position, context }] = &self.progress.threads[..] else {
            return Vec::new();
        };
        let sends = context
            .events_with_deadline(behaviour, position)
            .filter(|&event| {
                behaviour.direction(event) == Direction::Send
                    && position.has_taken(behaviour, behaviour.node(event).scope)
                    && self.find(behaviour.label(event)).is_none()
            });
        let bounds = sends.flat_map(|event| context.clock_bounds(behaviour, event));
        bounds.filter(|bound| bound.latest.is_some()).collect()
    }

    /// How long the SUT can stay silent before it breaks a time constraint, or makes the tester
    /// break one. None for ever.
    pub fn slack(&self) -> Option<Duration> {
        let behaviour = &*self.purpose.behaviour;
        let deadlines = self
            .progress
            .threads
            .iter()
            .flat_map(|Thread { position, context }| {
                let depends_on_sut = |event: &NodeId| match behaviour.direction(*event) {
                    Direction::Receive => true,
                    Direction::Send => self.find(behaviour.label(*event)).is_none(),
                    Direction::Timeout => false,
                };
                let certain = context
                    .events_with_deadline(behaviour, position)
                    .filter(|&event| position.has_taken(behaviour, behaviour.node(event).scope));
                certain
                    .filter(depends_on_sut)
                    .filter_map(|event| context.timing(behaviour, event).closes_in)
            });
        deadlines.min()
    }

    fn expectation<'b>(&'b self, offers: &'b [Offer]) -> Expectation<'b> {
        Expectation {
            purpose: self.purpose,
            progress: self.progress,
            offers,
        }
    }
}
