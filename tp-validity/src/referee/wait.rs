//! What the SUT can do while the test case waits.

use std::cell::Cell;
use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Timing};
use msc_syntax::Severity;
use msc_syntax::value::Bindings;

use super::arrivals::Arrival;
use super::expiries::{has_opened, has_to_act};
use super::judge::is_due;
use super::{Pair, Played, Probe, Situation, event_of, offered, story};
use crate::{Finding, Message};

/// The SUT's side of a [`Situation`].
pub(crate) struct Wait<'a> {
    pub(super) pair: Pair<'a>,
    pub(super) situation: &'a Situation,
    pub outlook: Outlook<'a>,
    /// The messages that can come next, by ascending label.
    deliverable: Vec<Arrival>,
    /// Whether the purpose allows nothing but receives.
    pub(super) has_only_receives: bool,
    /// Whether, in some branch, nothing happens until the test case acts.
    pub(super) is_idle: bool,
    /// The time until a timer of the purpose must have expired.
    pub(super) first_expiry: Option<Duration>,
    /// The time until just before one can.
    pub(super) before_timers: Option<Duration>,
    /// The time until the SUT must have sent something.
    pub(super) slack: Option<Duration>,
    /// How long it may stay silent: just less, so that no timer of the test case beats its message.
    pub(super) silence_left: Option<Duration>,
    /// How many steps of the purpose it has taken to see what a delay does to later deadlines.
    pub looked_ahead: Cell<usize>,
}

/// A name for a [`Turn`] that is the same in every run with the same history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    /// The message with this label, as early as it may come, with its first sample.
    Deliver(u32),
    /// The same with another of its samples.
    Value(u32, u32),
    /// The same as late as it may come.
    Late(u32),
    /// The same after so many microseconds, at which a timer of the test case has expired.
    Delayed(u32, u64),
    Silence,
}

/// What the SUT does at a wait.
#[derive(Clone, Debug)]
pub(crate) enum Turn {
    Deliver(Delivery),
    /// It sends nothing, as the purpose allows, until a timer expires or the test case acts.
    Silence,
    Probe(Probe),
}

#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub label: u32,
    pub message: Message,
    pub delay: Duration,
}

/// Where the moves stand for more behaviours than were tried.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sampled {
    pub values: bool,
    pub times: bool,
}

impl<'a> Wait<'a> {
    pub fn new(pair: Pair<'a>, situation: &'a Situation) -> Played<Self> {
        let outlook = pair.purpose.outlook(&situation.progress)?;
        let others = outlook.expectations();
        let others: Vec<_> = others
            .filter(|it| it.direction() != Direction::Receive)
            .collect();
        let timers = others
            .iter()
            .filter(|it| it.direction() == Direction::Timeout);
        let timers: Vec<_> = timers.map(Expectation::timing).collect();
        let first_expiry = timers.iter().filter_map(|it| it.closes_in).min();
        let has_duration = |it: &&Timing| it.closes_in.is_some() || !it.opens_in.is_zero();
        let first_chance = timers
            .iter()
            .filter(has_duration)
            .map(|it| it.opens_in)
            .min();
        let (has_only_receives, has_timers) = (others.is_empty(), !timers.is_empty());
        let mut wait = Self {
            pair,
            situation,
            is_idle: outlook.sut_may_be_idle()?,
            first_expiry,
            before_timers: first_chance.map(|it| it.saturating_sub(Timing::TICK)),
            slack: outlook.slack(),
            silence_left: None,
            deliverable: Vec::new(),
            has_only_receives,
            looked_ahead: Cell::new(0),
            outlook,
        };
        wait.deliverable = wait.arrivals_in_time()?;
        // To drop the run here would leave the rest of the test case untried.
        if wait.deliverable.is_empty() && !has_timers {
            wait.deliverable = wait.arrivals(|_, _| true);
        }
        wait.slack = wait.slack.filter(|_| !wait.deliverable.is_empty());
        wait.silence_left = wait.slack.map(|it| it.saturating_sub(Timing::TICK));
        Ok(wait)
    }

    /// Whether the test case may wait here. What it returns does not end the run.
    pub fn examine(&self) -> Played<Option<Finding>> {
        if self.is_idle && self.situation.timeout.is_none() {
            return Err(story::waits_forever(&self.outlook).into());
        }
        let loses_no_order = self.has_only_receives || self.deliverable.is_empty();
        if loses_no_order || self.is_idle || self.sleeps_before_send() {
            return Ok(None);
        }
        let mut finding = self.unreached_order()?;
        if let Some(finding) = finding.as_mut().filter(|_| self.pair.options.strict) {
            finding.severity = Severity::Error;
        }
        Ok(finding)
    }

    /// The moves that lead to different traces, each with its event. There is at least one.
    pub fn moves(&self) -> impl Iterator<Item = (Move, Option<u32>)> {
        let deliveries = self.deliverable.iter();
        let deliveries = deliveries.map(|it| (Move::Deliver(it.label), Some(it.event)));
        let timer = || offered(&self.outlook, Direction::Timeout).next();
        let silence = self.allows_silence().then(timer);
        deliveries.chain(silence.map(|timer| (Move::Silence, timer.as_ref().map(event_of))))
    }

    /// The moves that differ from a delivery in one value, or in its time; each with its event.
    pub fn variants(&self, sampled: &mut Sampled) -> Played<Vec<(Move, Option<u32>)>> {
        let mut variants = Vec::new();
        for receive in self.variable_receives() {
            let (label, event) = (receive.label(), Some(event_of(&receive)));
            if self.pair.sampler().is_open(&receive) {
                sampled.values = true;
                let count = self.pair.sampler().samples(&receive)?.len() as u32;
                variants.extend((1..count).map(|sample| (Move::Value(label, sample), event)));
            }
            let window = self.window(&receive)?;
            variants.extend((window.0 < window.1).then_some((Move::Late(label), event)));
            sampled.times |= window.0 < window.1 || receive.timing().place.is_some();
        }
        Ok(variants)
    }

    /// The messages that can come next, and that may have other values or another time.
    pub fn variable_receives(&self) -> impl Iterator<Item = Expectation<'_>> {
        let is_timed = self.situation.progress.oldest_clock().is_some();
        let arrivals = self.deliverable.iter();
        let arrivals = arrivals.filter(move |it| !it.is_bare || is_timed);
        arrivals.filter_map(|it| self.outlook.find(it.label))
    }

    /// The first move that can lead to the best verdict.
    pub fn most_promising(&self) -> Move {
        let purpose = self.pair.purpose;
        let promise = |it: Expectation| {
            let ends_run =
                purpose.loop_bound().is_some() && purpose.is_past_horizon(&it.after_any());
            (ends_run, it.best_verdict())
        };
        let of_move = |&(choice, _): &(Move, _)| match choice {
            Move::Deliver(label) => self.outlook.find(label).map(promise),
            _ => offered(&self.outlook, Direction::Timeout)
                .map(promise)
                .min()
                .or(Some((false, Some(msc_semantics::Verdict::Fail)))),
        };
        let best = self.moves().min_by_key(of_move);
        best.map_or(Move::Silence, |it| it.0)
    }

    /// None if `choice` is no move of this wait.
    pub fn turn(&self, choice: Move) -> Played<Option<Turn>> {
        let (label, sample) = match choice {
            Move::Deliver(label) | Move::Late(label) | Move::Delayed(label, _) => (label, 0),
            Move::Value(label, sample) => (label, sample as usize),
            Move::Silence => return Ok(self.allows_silence().then_some(Turn::Silence)),
        };
        let Some(receive) = self.receive(label) else {
            return Ok(None);
        };
        let delay = match choice {
            Move::Late(_) => self.window(&receive)?.1,
            Move::Delayed(_, delay) => {
                let (earliest, latest) = self.window(&receive)?;
                Duration::from_micros(delay).clamp(earliest, latest)
            }
            _ => self.least_delay(&receive)?,
        };
        let message = self.pair.sampler().message(&receive, sample)?;
        Ok(message.map(|message| {
            Turn::Deliver(Delivery {
                label,
                message,
                delay,
            })
        }))
    }

    /// The moves that deliver the receive with this label just after each of the test case's timers
    /// in its window, but for the last: the greatest delay stands for that.
    pub fn delays_at(&self, label: u32, timers: &[Duration]) -> Played<Vec<Move>> {
        let Some(receive) = self.receive(label).filter(|_| timers.len() > 1) else {
            return Ok(Vec::new());
        };
        let (earliest, latest) = self.window(&receive)?;
        let inside = timers.iter().filter(|&&it| earliest < it && it < latest);
        let after = |timer: &Duration| u64::try_from((*timer + Timing::TICK).as_micros()).ok();
        let mut moves = Vec::from_iter(inside.filter_map(after).map(|it| Move::Delayed(label, it)));
        moves.pop();
        Ok(moves)
    }

    /// The messages that can come next.
    pub fn receives(&self) -> impl Iterator<Item = Expectation<'_>> + Clone {
        let arrivals = self.deliverable.iter();
        arrivals.filter_map(|it| self.outlook.find(it.label))
    }

    /// The values of the variables that the purpose still needs.
    pub fn bindings(&self) -> &Bindings {
        static NONE: Bindings = Bindings::new();
        let next = self.outlook.expectations().next();
        next.map_or(&NONE, |it| it.bindings())
    }

    pub fn receive(&self, label: u32) -> Option<Expectation<'_>> {
        self.outlook.find(self.arrival(label)?.label)
    }

    /// Whether `choice` is the same turn at every wait at which this holds.
    pub fn is_constant(&self, choice: Move) -> bool {
        let may_have_to_wait =
            self.pair.purpose.has_pauses() && self.situation.progress.oldest_clock().is_some();
        !may_have_to_wait
            && matches!(choice, Move::Deliver(label) if self.arrival(label).is_some_and(|it| it.is_bare))
    }

    fn arrival(&self, label: u32) -> Option<&Arrival> {
        let at = self.deliverable.binary_search_by_key(&label, |it| it.label);
        Some(&self.deliverable[at.ok()?])
    }

    /// Whether the purpose lets time pass with no message.
    pub fn allows_silence(&self) -> bool {
        if self.has_only_receives && !self.is_idle {
            return self.deliverable.is_empty();
        }
        let may_expire = |timer: Expectation| {
            let timing = timer.timing();
            !self.may_have_expired_unseen(&timer)
                && self.silence_left.is_none_or(|left| match left {
                    Duration::ZERO => timing.closes_in == Some(left),
                    _ => timing.opens_in <= left,
                })
        };
        let may_sleep = self
            .silence_left
            .is_none_or(|left| !left.is_zero() || self.situation.timeout == Some(Duration::ZERO));
        (may_sleep && (self.is_idle || self.sleeps_before_send()))
            || offered(&self.outlook, Direction::Timeout).any(may_expire)
            || self.deliverable.is_empty()
    }

    /// Whether a message with no time has waited for `timer` long enough. The test case may be past
    /// the timeout, and guard that message with a timer of its own.
    fn may_have_expired_unseen(&self, timer: &Expectation) -> bool {
        let has_no_time = |it: Expectation| it.timing().place.is_none();
        timer.timing().closes_in != Some(Duration::ZERO)
            && has_opened(timer)
            && self.receives().any(has_no_time)
            && has_to_act(self, &timer.after_any(), false).is_ok_and(|it| !it)
    }

    /// The time within which the test case has to send for a later event to be in time, if nothing
    /// but its own sleep holds the run up.
    pub(super) fn time_to_send(&self) -> Option<Duration> {
        let is_free =
            |it: Expectation| it.direction() == Direction::Send && it.timing().place.is_none();
        let slack = self.outlook.slack().filter(|it| *it > Timing::TICK);
        slack.filter(|_| self.outlook.expectations().all(is_free))
    }

    /// Whether the test case's timer expires just when a send with a time constraint is due.
    fn sleeps_before_send(&self) -> bool {
        let Some(timeout) = self.situation.timeout else {
            return false;
        };
        offered(&self.outlook, Direction::Send).any(|send| {
            let timing = send.timing();
            let latest = timing.closes_in.unwrap_or(timing.opens_in);
            // It may wake on the way there, if the SUT may take that long anyway.
            let is_on_the_way = self.slack.is_some_and(|slack| slack > timing.opens_in);
            timing.place.is_some()
                && timeout <= latest
                && (timing.opens_in <= timeout || is_on_the_way)
        })
    }

    /// Sends rule out no branch and do not disable each other, so one order of them shows all.
    fn unreached_order(&self) -> Played<Option<Finding>> {
        let is_open = |send: &Expectation| is_due(&send.timing());
        let Some(first) = offered(&self.outlook, Direction::Send).find(is_open) else {
            return Ok(None);
        };
        let mut progress = first.after_any();
        loop {
            let outlook = self.pair.purpose.outlook(&progress)?;
            let is_new = |receive: &Expectation| self.outlook.find(receive.label()).is_none();
            if let Some(receive) = offered(&outlook, Direction::Receive).find(is_new) {
                return Ok(Some(story::unreached_order(self, &first, &receive)));
            }
            let next = offered(&outlook, Direction::Send).find(is_open);
            match next.map(|send| send.after_any()) {
                Some(next) => progress = next,
                None => return Ok(None),
            }
        }
    }
}

/// Constraints that contradict each other in this run give way to the upper bound.
pub(crate) fn earliest(timing: &Timing) -> Duration {
    timing
        .opens_in
        .min(timing.closes_in.unwrap_or(Duration::MAX))
}
