//! One action that a purpose allows next, and what is left after it.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use msc_syntax::Place;
use msc_value::{
    Argument, Bindings, Mismatch, OtherFields, Template, Value, bind_regardless,
    match_arguments_with,
};
use smallvec::SmallVec;

use super::context::{self, ClockBound, Context, Timing};
use super::progress::{Candidate, Progress};
use super::reading::{Log, Reading};
use super::{MessageTemplate, Purpose};
use crate::Verdict;
use crate::branch_graph::{BranchGraph, Direction, NodeId, Offer};
use crate::unfolded::Event;

/// One action that a purpose allows next. No message fits two of one [`super::Enabled`].
#[derive(Clone, Copy, Debug)]
pub struct Expectation<'a> {
    pub(super) purpose: &'a Purpose,
    pub(super) progress: &'a Progress,
    /// If the two above are those of a background loop: the whole purpose, and its progress.
    pub(super) whole: Option<(&'a Purpose, &'a Progress)>,
    /// The offers of all that is enabled.
    pub(super) all: &'a [Offer],
    pub(super) offers: &'a [Offer],
}

impl<'a> Expectation<'a> {
    /// A number that the purpose's events with this port, direction, name and templates share.
    pub fn label(&self) -> u32 {
        self.offers[0].label
    }

    /// The number of its event, below [`Purpose::event_count`]; several while a choice is delayed.
    pub fn events(&self) -> impl Iterator<Item = u32> + use<'a> {
        let first = self.purpose.first_event;
        self.offers.iter().map(move |offer| first + offer.event)
    }

    /// Who acts.
    pub fn direction(&self) -> Direction {
        self.graph().labels.action(self.label()).direction
    }

    /// The port's name.
    pub fn port(&self) -> &'a str {
        &self.graph().chart.instances[self.graph().labels.action(self.label()).port as usize].name
    }

    /// The name of the message or timer.
    pub fn name(&self) -> &'a str {
        self.graph().event(self.offers[0].event).name()
    }

    /// What its parameters must match. None if the chart says nothing about them.
    pub fn arguments(&self) -> Option<&'a [Argument<Template>]> {
        self.graph().event(self.offers[0].event).arguments()
    }

    /// The values of the variables that are still needed.
    pub fn bindings(&self) -> &'a Bindings {
        &self.progress.candidates[self.offers[0].from as usize]
            .context
            .bindings
    }

    /// Where it stands in the chart.
    pub fn place(&self) -> &'a Place {
        &self.graph().event(self.offers[0].event).place
    }

    /// When it may occur.
    pub fn timing(&self) -> Timing<'a> {
        if self.graph().clocks.bounds.is_empty() {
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
        self.candidate_for(&self.offers[0])
            .context
            .clock_bounds(self.graph(), self.offers[0].event)
    }

    /// The clocks that it sets to zero.
    pub fn clocks_restarted(&self) -> Vec<String> {
        let restarted = |offer: &Offer| {
            let Candidate { position, context } = &*self.candidate_for(offer);
            let mut clocks = context::clocks_restarted(self.graph(), position, offer.event);
            clocks.extend(context.clocks_triggered(self.graph(), position, offer.event));
            clocks
        };
        let mut clocks: Vec<_> = self.offers.iter().flat_map(restarted).collect();
        clocks.sort();
        clocks.dedup();
        clocks
    }

    /// The best verdict that can follow it.
    pub fn best_verdict(&self) -> Option<Verdict> {
        let best = self.offers.iter().map(|offer| {
            let position = &self.progress.candidates[offer.from as usize].position;
            offer.takes.best_verdict(self.graph(), position)
        });
        best.min().flatten()
    }

    /// Whether it can occur now in every branch, so that it rules none out.
    pub fn is_certain(&self) -> bool {
        let certain = self.offers.iter().filter(|offer| offer.takes.is_empty());
        certain.count() == self.progress.candidates.len()
    }

    /// The time until the last deadline of a later receive that has to wait for this action.
    pub fn deadline_behind(&self) -> Option<Duration> {
        let graph = self.graph();
        if graph.clocks.bounds.is_empty() {
            return None;
        }
        let deadlines = self.offers.iter().filter_map(|offer| {
            let candidate = self.candidate_for(offer);
            let Candidate { position, context } = &*candidate;
            let events = context.events_with_deadline(graph, position);
            let behind = events.filter(|&event| {
                graph.direction(event) == Direction::Receive
                    && graph.may_precede(offer.event, event)
            });
            let deadlines = behind.filter_map(|event| context.timing(graph, event).closes_in);
            deadlines.max()
        });
        deadlines.max()
    }

    /// The deadlines, in terms of clocks, of the sends that are sure to follow it and have to wait
    /// for it.
    pub fn deadlines_of_sends_behind(&self) -> Vec<ClockBound> {
        let bounds = self.sends_behind(|context, send| context.clock_bounds(self.graph(), send));
        let bounds = bounds.into_iter().flatten();
        bounds.filter(ClockBound::has_end).collect()
    }

    /// The time until the first of [those deadlines](Self::deadlines_of_sends_behind).
    pub fn send_deadline_behind(&self) -> Option<Duration> {
        let timings = self.sends_behind(|context, send| context.timing(self.graph(), send));
        timings.iter().filter_map(|it| it.closes_in).min()
    }

    /// Its message as the chart writes it.
    pub fn template(&self) -> MessageTemplate<'a> {
        MessageTemplate::new(self.purpose, self.offers[0].event)
    }

    /// What is left once it occurs now, with these parameters.
    pub fn after(&self, values: &[Argument<Value>]) -> Result<Progress, Mismatch> {
        self.after_with(values, OtherFields::Omitted)
    }

    /// [`Self::after`], with a say in the fields that the chart's records do not name.
    #[doc(hidden)]
    pub fn after_with(
        &self,
        values: &[Argument<Value>],
        others: OtherFields,
    ) -> Result<Progress, Mismatch> {
        let is_in_time = |offer: &Offer| {
            let timing = self.timing_of(offer);
            timing.opens_in <= Timing::TICK && !timing.is_overdue
        };
        // Time tells delayed branches apart too, but whether any is in time is for the caller to judge.
        let heeds_time = self.offers.len() > 1 && self.offers.iter().any(is_in_time);
        let mut mismatch = None;
        let progress = self.advance(Reading::Exact, &mut Vec::new(), |offer, context| {
            let templates = self.graph().event(offer.event).arguments();
            (!heeds_time || is_in_time(offer))
                && templates.is_none_or(|templates| {
                    match_arguments_with(templates, values, &mut context.bindings, others)
                        .map_err(|error| mismatch = Some(error))
                        .is_ok()
                })
        });
        match (progress, mismatch) {
            (None, Some(mismatch)) => Err(mismatch),
            (progress, _) => Ok(progress.unwrap_or_else(|| self.after_any())),
        }
    }

    /// What is left once it occurs, whatever its time and its parameters. It binds nothing, so a
    /// guard on what it would bind may go either way.
    pub fn after_any(&self) -> Progress {
        self.after_each(Reading::Lenient, &mut Vec::new(), |event, context| {
            if !context.bindings.is_empty() {
                event
                    .sets()
                    .into_iter()
                    .for_each(|it| context.set(it, None));
            }
        })
    }

    /// What is left once it occurs with parameters that need not match. The variables get their
    /// values all the same, as far as the parameters have their form.
    #[doc(hidden)]
    pub fn after_regardless(&self, values: &[Argument<Value>]) -> Progress {
        self.after_each(Reading::Lenient, &mut Vec::new(), |event, context| {
            bind_regardless(event.arguments(), values, &mut context.bindings);
        })
    }

    /// What is left once it occurs in every candidate, each of which `bind` changes.
    pub(super) fn after_each(
        &self,
        reading: Reading,
        log: &mut Log,
        bind: impl Fn(&Event, &mut Context),
    ) -> Progress {
        let next = self.advance(reading, log, |offer, context| {
            bind(self.graph().event(offer.event), context);
            true
        });
        next.expect("an expectation has an offer")
    }

    /// What is left once this timeout has occurred at an unknown moment: now, or as long ago as its
    /// timer allows. The timers that start at it then have that much leeway too.
    pub fn after_expiry_by_now(&self) -> Progress {
        let mut next = self.after_any();
        for offer in self.offers {
            let before = &self.progress.candidates[offer.from as usize].context;
            let leeway = before.leeway(self.graph(), offer.event);
            let alone = Self {
                offers: std::slice::from_ref(offer),
                ..*self
            };
            for mut candidate in alone.after_any().candidates {
                candidate.context.backdate(before, leeway);
                if !next.candidates.contains(&candidate) {
                    next.candidates.push(candidate);
                }
            }
        }
        next.merge_candidates();
        next
    }

    /// What `ask` gives for each send with a deadline that is sure to follow it and has to wait for it.
    fn sends_behind<T>(&self, ask: impl Fn(&Context, NodeId) -> T) -> Vec<T> {
        let (graph, [offer]) = (self.graph(), self.offers) else {
            return Vec::new();
        };
        if graph.clocks.bounds.is_empty() {
            return Vec::new();
        }
        let candidate = self.candidate_for(offer);
        let Candidate { position, context } = &*candidate;
        let events = context.events_with_deadline(graph, position);
        let sends = events.filter(|&event| {
            graph.direction(event) == Direction::Send
                && position.has_taken(graph, graph.scope(event))
                && graph.may_precede(offer.event, event)
        });
        sends.map(|send| ask(context, send)).collect()
    }

    /// None if `admits` holds for no offer.
    fn advance(
        &self,
        reading: Reading,
        log: &mut Log,
        mut admits: impl FnMut(&Offer, &mut Context) -> bool,
    ) -> Option<Progress> {
        let graph = self.graph();
        let origin = |offer: &Offer| self.progress.candidates[offer.from as usize].clone();
        let mut next = Progress {
            candidates: match self.offers {
                [offer] => SmallVec::from_buf([origin(offer)]),
                offers => offers.iter().map(origin).collect(),
            },
            within_bound: self.purpose.within_bound_after(self.progress, self.label()),
            more: self.progress.more.clone(),
        };
        let mut offers = self.offers.iter();
        next.candidates.retain(|candidate| {
            let Some(offer) = offers
                .next()
                .filter(|it| admits(it, &mut candidate.context))
            else {
                return false;
            };
            (candidate.position).advance(graph, &offer.takes, offer.event, &mut candidate.context);
            self.purpose.forget_unneeded(candidate);
            true
        });
        if next.candidates.is_empty() {
            return None;
        }
        next.merge_candidates();
        next.drop_included_candidates(graph);
        self.purpose.settle(&mut next, reading, log);
        Some(match self.whole {
            Some((purpose, progress)) => purpose.with_run(progress, next),
            None => next.with_run_in_front(),
        })
    }

    fn timing_of(&self, offer: &Offer) -> Timing<'a> {
        if self.graph().clocks.on(offer.event).is_empty() {
            return Timing::default();
        }
        self.candidate_for(offer)
            .context
            .timing(self.graph(), offer.event)
    }

    /// The candidate of `offer`, with its operands taken.
    fn candidate_for(&self, offer: &Offer) -> Cow<'a, Candidate> {
        let mut candidate = Cow::Borrowed(&self.progress.candidates[offer.from as usize]);
        if !offer.takes.is_empty() {
            let Candidate { position, context } = candidate.to_mut();
            position.take_needed(self.graph(), &offer.takes, context);
        }
        candidate
    }

    pub(super) fn graph(&self) -> &'a BranchGraph {
        &self.purpose.graph
    }
}

/// As in a trace: `p!a`, `p?b(200..299)` or `p?timeout(T)`.
impl fmt::Display for Expectation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.graph().show(self.offers[0].event))
    }
}
