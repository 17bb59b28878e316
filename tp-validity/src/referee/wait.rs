//! A test case that waits: the receives that the purpose enables, and whether the SUT may stay silent.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use msc_semantics::play::symbolic::Planned;
use msc_semantics::play::{Direction, Enabled, Expectation, Timing};
use msc_semantics::value::Bindings;
use msc_syntax::Severity;

use super::actions::{has_opened, has_to_act};
use super::algorithm1::{self, Next};
use super::{
    Boundaries, Delivery, End, Kind, Move, Pair, Played, RunState, Turn, event_of, offered,
};
use crate::{Finding, Step};

/// The SUT's side of a [`RunState`].
pub(crate) struct Wait<'a> {
    pub(super) pair: Pair<'a>,
    pub(super) run_state: &'a RunState,
    pub enabled: Enabled<'a>,
    /// The messages that can come next, by ascending label.
    deliverable: Vec<Arrival>,
    /// Whether the purpose allows nothing but receives.
    pub(super) has_only_receives: bool,
    /// Whether, in some branch, nothing happens until the test case acts.
    pub(super) is_idle: bool,
    /// Whether Algorithm 1 fails here.
    waits_forever: bool,
    /// The time until a timer of the purpose must have expired.
    pub(super) first_expiry: Option<Duration>,
    /// The time until just before a timer of the purpose can expire.
    pub(super) before_timers: Option<Duration>,
    /// The time until the SUT must have sent something.
    pub(super) slack: Option<Duration>,
    /// How long it may stay silent: just less, so that no timer of the test case beats its message.
    pub(super) silence_left: Option<Duration>,
    /// How many steps of the purpose it has taken to see what a delay does to later deadlines.
    pub looked_ahead: Cell<usize>,
    /// What the solver has said at this wait.
    pub boundaries: RefCell<Boundaries>,
}

/// Where the moves stand for more behaviours than were tried.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sampled {
    pub values: bool,
    pub times: bool,
}

impl<'a> Wait<'a> {
    pub fn new(pair: Pair<'a>, run_state: &'a RunState) -> Played<Self> {
        let enabled = pair.purpose.enabled(&run_state.progress)?;
        let others = enabled.expectations();
        let others: Vec<_> = others
            .filter(|it| it.direction() != Direction::Receive)
            .collect();
        let timers = others
            .iter()
            .filter(|it| it.direction() == Direction::Timeout);
        let timers: Vec<_> = timers.map(Expectation::timing).collect();
        // A time constraint that ends sooner does not make a timer expire any earlier.
        let expiry = |it: &Timing| it.closes_in.map(|end| end.max(it.opens_in));
        let first_expiry = timers.iter().filter_map(expiry).min();
        let has_duration = |it: &&Timing| it.closes_in.is_some() || !it.opens_in.is_zero();
        let first_chance = timers
            .iter()
            .filter(has_duration)
            .map(|it| it.opens_in)
            .min();
        let (has_only_receives, has_timers) = (others.is_empty(), !timers.is_empty());
        let timeout = run_state.timeout;
        let next = algorithm1::judge(pair.sampler(), &enabled, &Step::Wait { timeout })?;
        let mut wait = Self {
            pair,
            run_state,
            is_idle: !matches!(next, Next::EachReceive { may_be_none: false }),
            waits_forever: matches!(next, Next::Fail(_)),
            first_expiry,
            before_timers: first_chance.map(|it| it.saturating_sub(Timing::TICK)),
            slack: enabled.slack(),
            silence_left: None,
            deliverable: Vec::new(),
            has_only_receives,
            looked_ahead: Cell::new(0),
            boundaries: RefCell::default(),
            enabled,
        };
        wait.deliverable = wait.arrivals_in_time()?;
        // No message can be in time any more. One is sent all the same, or the rest of the test
        // case would never be tried.
        if wait.deliverable.is_empty() && !has_timers {
            wait.deliverable = wait.arrivals(|_, _| true);
        }
        wait.slack = wait.slack.filter(|_| !wait.deliverable.is_empty());
        wait.silence_left = wait.slack.map(|it| it.saturating_sub(Timing::TICK));
        Ok(wait)
    }

    /// Checks that the test case may wait here. An error ends the run; a finding that is returned
    /// is a warning, and does not.
    pub fn examine(&self) -> Played<Option<Finding>> {
        if self.waits_forever {
            return Err(algorithm1::waits_forever(&self.enabled).into());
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
        let timer = || offered(&self.enabled, Direction::Timeout).next();
        let silence = self.allows_silence().then(timer);
        deliveries.chain(silence.map(|timer| (Move::Silence, timer.as_ref().map(event_of))))
    }

    /// The moves that differ from a delivery in one value or in its time, and those that start a
    /// background loop; each with its event.
    pub fn variants(&self, sampled: &mut Sampled) -> Played<Vec<(Move, Option<u32>)>> {
        let mut variants = Vec::new();
        for receive in self.variable_receives() {
            let (label, event) = (receive.label(), Some(event_of(&receive)));
            if self.pair.sampler().is_open(&receive) {
                sampled.values = true;
                let samples = self.pair.sampler().samples(&receive)?;
                variants
                    .extend((1..samples.len() as u32).map(|it| (Move::Value(label, it), event)));
                let solved = self.solved(&receive, None)?.into_iter().zip(0..);
                let is_new = |(message, chosen): &(_, Vec<_>)| {
                    chosen.len() > 1 || !samples.contains(message)
                };
                variants.extend(
                    solved
                        .filter(|it| is_new(&it.0))
                        .map(|it| (Move::Solved(label, it.1), event)),
                );
            }
            let window = self.window(&receive)?;
            variants.extend((window.0 < window.1).then_some((Move::Late(label), event)));
            sampled.times |= window.0 < window.1 || receive.timing().place.is_some();
        }
        variants.extend(self.background_moves()?);
        Ok(variants)
    }

    /// The moves that deliver a message as late as it may come, where that makes a difference.
    pub fn late_moves(&self) -> Played<Vec<(Move, Option<u32>)>> {
        let mut moves = Vec::new();
        for receive in self.variable_receives() {
            let (earliest, latest) = self.window(&receive)?;
            let late = (Move::Late(receive.label()), Some(event_of(&receive)));
            moves.extend((earliest < latest).then_some(late));
        }
        Ok(moves)
    }

    /// The variants whose outcome the purpose computes from earlier values.
    pub fn dependent_variants(&self) -> Played<Vec<(Move, Option<u32>)>> {
        let mut variants = Vec::new();
        if self.pair.purpose.computes_times() {
            variants = self.late_moves()?;
        }
        if self.pair.purpose.has_background_with_memory() {
            variants.extend(self.background_moves()?);
        }
        Ok(variants)
    }

    /// The messages that can come next, and that may have other values or another time.
    pub fn variable_receives(&self) -> impl Iterator<Item = Expectation<'_>> {
        let is_timed = self.run_state.progress.oldest_clock().is_some();
        let arrivals = self.deliverable.iter();
        let arrivals = arrivals.filter(move |it| !it.is_bare || is_timed);
        arrivals.filter_map(|it| self.enabled.find(it.label))
    }

    /// Whether it has variants.
    pub fn may_vary(&self) -> bool {
        self.pair.purpose.background_count() > 0 || self.variable_receives().next().is_some()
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
            Move::Deliver(label) => self.enabled.find(label).map(promise),
            _ => offered(&self.enabled, Direction::Timeout)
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
            Move::Solved(label, number) => (label, number as usize),
            Move::Background {
                label,
                sample,
                delay,
            } => {
                return self.background_turn(label, sample as usize, Duration::from_micros(delay));
            }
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
        let (sampler, plan) = (self.pair.sampler(), &self.run_state.plan);
        let (message, kind) = match choice {
            Move::Solved(..) => {
                // With values that the test case draws by lot, a boundary may be out of reach this time.
                let solved = self.solved(&receive, None)?.into_iter().nth(sample);
                let (message, chosen) = solved.ok_or(End::Finished)?;
                (Some(message), Kind::Solved(chosen))
            }
            _ if sample == 0
                && !plan.is_empty()
                && let planned @ Some(_) = sampler.planned(&receive, plan)? =>
            {
                (planned, Kind::Plain)
            }
            _ => (sampler.message(&receive, sample)?, Kind::Plain),
        };
        Ok(message.map(|message| {
            Turn::Deliver(Delivery {
                label,
                message,
                delay,
                kind,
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
        arrivals.filter_map(|it| self.enabled.find(it.label))
    }

    /// The values that later messages are to have.
    pub fn plan(&self) -> &[Planned] {
        &self.run_state.plan
    }

    /// The values of the variables that the purpose still needs.
    pub fn bindings(&self) -> &Bindings {
        static NONE: Bindings = Bindings::new();
        let next = self.enabled.expectations().next();
        next.map_or(&NONE, |it| it.bindings())
    }

    pub fn receive(&self, label: u32) -> Option<Expectation<'_>> {
        self.enabled.find(self.arrival(label)?.label)
    }

    /// Whether `choice` has no values and no delay, so that its turn can be kept for other waits.
    pub fn is_constant(&self, choice: Move) -> bool {
        let may_have_to_wait =
            self.pair.purpose.has_pauses() && self.run_state.progress.oldest_clock().is_some();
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
            // A constraint that ends in the timeout may leave the timer too little time.
            timing.closes_in.is_none_or(|end| timing.opens_in <= end)
                && !self.may_have_expired_unseen(&timer)
                && self.silence_left.is_none_or(|left| match left {
                    Duration::ZERO => timing.closes_in == Some(left),
                    _ => timing.opens_in <= left,
                })
        };
        let may_sleep = self
            .silence_left
            .is_none_or(|left| !left.is_zero() || self.run_state.timeout == Some(Duration::ZERO));
        (may_sleep && (self.is_idle || self.sleeps_before_send()))
            || offered(&self.enabled, Direction::Timeout).any(may_expire)
            || self.deliverable.is_empty()
    }

    /// Whether `timer` has run for its least duration while a message with no time constraint is
    /// enabled. The test case may then have taken the timeout with nothing to show for it, and its
    /// next timer may be its guard for that message. More silence would set that guard off.
    fn may_have_expired_unseen(&self, timer: &Expectation) -> bool {
        let has_no_time = |it: Expectation| it.timing().place.is_none();
        timer.timing().closes_in != Some(Duration::ZERO)
            && has_opened(timer)
            && self.receives().any(has_no_time)
            && has_to_act(self.pair.purpose, &self.enabled, &timer.after_any(), false)
                .is_ok_and(|it| !it)
    }

    /// The time within which the test case has to send for a later event to be in time, if nothing
    /// but its own sleep holds the run up.
    pub(super) fn time_to_send(&self) -> Option<Duration> {
        let is_free =
            |it: Expectation| it.direction() == Direction::Send && it.timing().place.is_none();
        let slack = self.enabled.slack().filter(|it| *it > Timing::TICK);
        slack.filter(|_| self.enabled.expectations().all(is_free))
    }

    /// Whether the test case's timer expires just when a send with a time constraint is due.
    fn sleeps_before_send(&self) -> bool {
        let Some(timeout) = self.run_state.timeout else {
            return false;
        };
        offered(&self.enabled, Direction::Send).any(|send| {
            let timing = send.timing();
            let latest = timing.closes_in.unwrap_or(timing.opens_in);
            // A timer that expires before the window opens counts too, if the SUT may stay silent
            // until then.
            let is_on_the_way = self.slack.is_some_and(|slack| slack > timing.opens_in);
            timing.place.is_some()
                && timeout <= latest
                && (timing.opens_in <= timeout || is_on_the_way)
        })
    }
}

/// A message that can come next.
pub(super) struct Arrival {
    pub label: u32,
    pub event: u32,
    /// Whether it has neither parameters nor a time.
    pub is_bare: bool,
}
