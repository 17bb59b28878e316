//! One action that a purpose allows next, and what is left after it.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use msc_syntax::Place;
use msc_value::{Argument, Bindings, Mismatch, Template, Value, match_arguments};
use smallvec::SmallVec;

use super::context::{self, ClockBound, Context, Timing};
use super::progress::{Candidate, Progress};
use super::{MessageTemplate, Purpose};
use crate::Verdict;
use crate::branch_graph::{BranchGraph, Direction, NodeId, Offer};

/// One action that a purpose allows next. No message fits two of one [`super::Enabled`].
#[derive(Clone, Copy, Debug)]
pub struct Expectation<'a> {
    pub(super) purpose: &'a Purpose,
    pub(super) progress: &'a Progress,
    pub(super) offers: &'a [Offer],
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
            context::clocks_restarted(
                self.graph(),
                &self.candidate_for(offer).position,
                offer.event,
            )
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
        bounds.filter(|bound| bound.latest.is_some()).collect()
    }

    /// The time until the first of [those deadlines](Self::deadlines_of_sends_behind).
    pub fn send_deadline_behind(&self) -> Option<Duration> {
        let timings = self.sends_behind(|context, send| context.timing(self.graph(), send));
        timings.iter().filter_map(|it| it.closes_in).min()
    }

    /// Its message as the chart writes it.
    pub fn template(&self) -> MessageTemplate<'a> {
        MessageTemplate::new(self.graph(), self.offers[0].event)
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
            let templates = self.graph().event(offer.event).arguments();
            (!heeds_time || is_in_time(offer))
                && templates.is_none_or(|templates| {
                    match_arguments(templates, values, bindings)
                        .map_err(|error| mismatch = Some(error))
                        .is_ok()
                })
        });
        match mismatch {
            Some(mismatch) if progress.candidates.is_empty() => Err(mismatch),
            _ => Ok(progress),
        }
    }

    /// What is left once it occurs, whatever its time and its parameters. It binds nothing.
    pub fn after_any(&self) -> Progress {
        self.advance(|_, _| true)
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

    fn advance(&self, mut admits: impl FnMut(&Offer, &mut Bindings) -> bool) -> Progress {
        let graph = self.graph();
        let origin = |offer: &Offer| self.progress.candidates[offer.from as usize].clone();
        let mut next = Progress {
            candidates: match self.offers {
                [offer] => SmallVec::from_buf([origin(offer)]),
                offers => offers.iter().map(origin).collect(),
            },
            within_bound: self.purpose.within_bound_after(self.progress, self.label()),
        };
        let mut offers = self.offers.iter();
        next.candidates.retain(|Candidate { position, context }| {
            let Some(offer) = offers.next().filter(|it| admits(it, &mut context.bindings)) else {
                return false;
            };
            position.advance(graph, &offer.takes, offer.event, context);
            context.forget_unneeded_clocks(graph, position);
            if !context.bindings.is_empty() {
                let is_needed = |variable: &str| self.purpose.uses.is_needed(variable, position);
                context.bindings.retain(|variable, _| is_needed(variable));
            }
            true
        });
        next.merge_candidates();
        next.drop_included_candidates(graph);
        next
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

    fn graph(&self) -> &'a BranchGraph {
        &self.purpose.graph
    }
}

/// As in a trace: `p!a`, `p?b(200..299)` or `p?timeout(T)`.
impl fmt::Display for Expectation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.graph().show(self.offers[0].event))
    }
}
