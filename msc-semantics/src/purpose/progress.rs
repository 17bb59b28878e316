//! Playing a purpose, one observable action at a time.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use msc_syntax::Place;
use msc_syntax::value::{Argument, Bindings, Mismatch, Template, Value, match_arguments};
use smallvec::{SmallVec, smallvec};

use super::context::{self, ClockBound, Context, Timing};
use super::{Purpose, TooComplex};
use crate::Verdict;
use crate::behaviour::{
    Behaviour, Budget, Direction, Exhausted, NodeId, Offer, Position, all_offers, uncovered,
};

/// All that is left of a purpose after a trace. Traces with the same future give equal values.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Progress {
    /// More than one while a choice is delayed.
    threads: SmallVec<[Thread; 1]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Thread {
    position: Position,
    context: Context,
}

/// What a purpose allows next.
#[derive(Debug)]
pub struct Outlook<'a> {
    purpose: &'a Purpose,
    progress: &'a Progress,
    pub(super) offers: Vec<Offer>,
}

/// One action that a purpose allows next. No message fits two of one [`Outlook`].
#[derive(Clone, Copy, Debug)]
pub struct Expectation<'a> {
    purpose: &'a Purpose,
    progress: &'a Progress,
    pub(super) offers: &'a [Offer],
}

/// The branches that may be open at once, beyond one for each event.
const OPEN_BRANCHES: usize = 100_000;

impl Purpose {
    /// The purpose before anything has happened.
    pub fn start(&self) -> Progress {
        let mut context = Context::default();
        let position = Position::start(&self.behaviour, &mut context);
        Progress {
            threads: smallvec![Thread { position, context }],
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
        Self { threads }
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
        self.positions().map(Position::size).sum()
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

    fn merge_threads(&mut self) {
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
        let behaviour = &*self.purpose.behaviour;
        let by_sut = self
            .offers
            .iter()
            .filter(|offer| behaviour.direction(offer.event) != Direction::Send);
        if self.progress.threads.len() == 1 && by_sut.clone().any(|offer| offer.takes.is_empty()) {
            return Ok(false);
        }
        let idle = uncovered(
            behaviour,
            self.progress.threads.len(),
            by_sut,
            &mut Budget::new(behaviour),
        );
        Ok(idle
            .map_err(|exhausted| TooComplex::new(exhausted, behaviour))?
            .is_some())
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
                    .timed_events(behaviour, position)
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

impl<'a> Expectation<'a> {
    /// A number that the purpose's events with this port, direction, name and templates share.
    pub fn label(&self) -> u32 {
        self.offers[0].label
    }

    /// The number of its event, below [`Purpose::event_count`]; several while a choice is delayed.
    pub fn events(&self) -> impl Iterator<Item = u32> + use<'a> {
        self.offers.iter().map(|offer| offer.event)
    }

    /// Who acts.
    pub fn direction(&self) -> Direction {
        self.behaviour().labels.action(self.label()).direction
    }

    /// The port's name.
    pub fn port(&self) -> &'a str {
        &self.behaviour().chart.instances
            [self.behaviour().labels.action(self.label()).port as usize]
            .name
    }

    /// The name of the message or timer.
    pub fn name(&self) -> &'a str {
        self.behaviour().event(self.offers[0].event).name()
    }

    /// What its parameters must match. None if the chart says nothing about them.
    pub fn arguments(&self) -> Option<&'a [Argument<Template>]> {
        self.behaviour().event(self.offers[0].event).arguments()
    }

    /// The values of the variables that are still needed.
    pub fn bindings(&self) -> &'a Bindings {
        &self.progress.threads[self.offers[0].from as usize]
            .context
            .bindings
    }

    /// Where it stands in the chart.
    pub fn place(&self) -> &'a Place {
        &self.behaviour().event(self.offers[0].event).place
    }

    /// When it may occur.
    pub fn timing(&self) -> Timing<'a> {
        if self.behaviour().clocks.bounds.is_empty() {
            return Timing::default();
        }
        self.offers
            .iter()
            .map(|offer| self.timing_of(offer))
            .reduce(Timing::either)
            .unwrap_or_default()
    }

    /// The same as [`Self::timing`], in terms of clocks, for a test case to keep.
    pub fn clock_bounds(&self) -> Vec<ClockBound> {
        self.thread_for(&self.offers[0])
            .context
            .clock_bounds(self.behaviour(), self.offers[0].event)
    }

    /// The clocks that it sets to zero.
    pub fn clocks_restarted(&self) -> Vec<String> {
        let restarted = |offer: &Offer| {
            context::clocks_restarted(
                self.behaviour(),
                &self.thread_for(offer).position,
                offer.event,
            )
        };
        let mut clocks: Vec<_> = self.offers.iter().flat_map(restarted).collect();
        clocks.sort();
        clocks.dedup();
        clocks
    }

    /// The best verdict that can follow it, as far as the next few dozen choices tell.
    pub fn best_verdict(&self) -> Option<Verdict> {
        self.offers
            .iter()
            .map(|offer| {
                self.thread_for(offer)
                    .position
                    .best_verdict(self.behaviour())
            })
            .min()
            .flatten()
    }

    /// What is left once it occurs now, with these parameters.
    pub fn after(&self, values: &[Argument<Value>]) -> Result<Progress, Mismatch> {
        let is_in_time = |offer: &Offer| {
            let timing = self.timing_of(offer);
            timing.opens_in <= Timing::TICK && !timing.is_overdue
        };
        // Time tells delayed branches apart too, but whether any is in time is for the caller to judge.
        let heeds_time = self.offers.len() > 1 && self.offers.iter().any(is_in_time);
        let mut mismatch = None;
        let progress = self.advance(|offer, bindings| {
            let templates = self.behaviour().event(offer.event).arguments();
            (!heeds_time || is_in_time(offer))
                && templates.is_none_or(|templates| {
                    match_arguments(templates, values, bindings)
                        .map_err(|error| mismatch = Some(error))
                        .is_ok()
                })
        });
        match mismatch {
            Some(mismatch) if progress.threads.is_empty() => Err(mismatch),
            _ => Ok(progress),
        }
    }

    /// What is left once it occurs, whatever its time and its parameters. It binds nothing.
    pub fn after_any(&self) -> Progress {
        self.advance(|_, _| true)
    }

    fn advance(&self, mut admits: impl FnMut(&Offer, &mut Bindings) -> bool) -> Progress {
        let behaviour = self.behaviour();
        let origin = |offer: &Offer| self.progress.threads[offer.from as usize].clone();
        let mut next = Progress {
            threads: match self.offers {
                [offer] => SmallVec::from_buf([origin(offer)]),
                offers => offers.iter().map(origin).collect(),
            },
        };
        let mut offers = self.offers.iter();
        next.threads.retain(|Thread { position, context }| {
            let Some(offer) = offers.next().filter(|it| admits(it, &mut context.bindings)) else {
                return false;
            };
            position.advance(behaviour, &offer.takes, offer.event, context);
            context.forget_unneeded_clocks(behaviour, position);
            if !context.bindings.is_empty() {
                let is_needed = |variable: &str| self.purpose.uses.is_needed(variable, position);
                context.bindings.retain(|variable, _| is_needed(variable));
            }
            true
        });
        next.merge_threads();
        next
    }

    fn timing_of(&self, offer: &Offer) -> Timing<'a> {
        if self.behaviour().clocks.on(offer.event).is_empty() {
            return Timing::default();
        }
        self.thread_for(offer)
            .context
            .timing(self.behaviour(), offer.event)
    }

    /// The thread of `offer`, with its operands taken.
    fn thread_for(&self, offer: &Offer) -> Cow<'a, Thread> {
        let mut thread = Cow::Borrowed(&self.progress.threads[offer.from as usize]);
        for &operand in &offer.takes {
            let Thread { position, context } = thread.to_mut();
            position.take(self.behaviour(), operand, context);
        }
        thread
    }

    fn behaviour(&self) -> &'a Behaviour {
        &self.purpose.behaviour
    }
}

/// As in a trace: `p!a`, `p?b(200..299)` or `p?timeout(T)`.
impl fmt::Display for Expectation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.behaviour().show(self.offers[0].event))
    }
}
