//! What a probe is: one step that no branch allows, and how the SUT goes on from there.

use std::time::Duration;

use msc_semantics::play::{Direction, Enabled, Expectation, MessageTemplate, Progress, Timing};
use msc_semantics::value::may_fit;
use rustc_hash::FxHashSet;

use super::actions::{earliest, expire, is_due};
use super::{Continuation, Played, Probe, Wait, limits, namesakes, offered};
use crate::{Action, DeviationKind, Message};

impl Wait<'_> {
    /// The ways to go on after a deviation, the likeliest first.
    pub fn continuations(&self, message: Option<&Message>) -> Vec<Continuation> {
        let Some(message) = message else {
            // If a send or a timeout is enabled too, what the test case does after the silence may
            // be allowed, and to go on would blame it for that.
            let mut continuations = vec![Continuation::Silent];
            if self.has_only_receives {
                continuations.push(Continuation::Recovers);
                let likeliest = self.receives().min_by_key(Expectation::best_verdict);
                let labels = self.receives().map(|it| it.label());
                let others = labels.filter(|&it| Some(it) != likeliest.map(|it| it.label()));
                continuations.extend(others.map(Continuation::InPlaceOf));
            }
            return continuations;
        };
        let namesakes = namesakes(
            self.pair.sampler(),
            &self.enabled,
            Direction::Receive,
            message,
        );
        let nearest = namesakes.min_by_key(|it| (wrong_parameters(it, message), it.best_verdict()));
        let corrupts = nearest.map(|it| Continuation::Corrupts(it.label()));
        let as_its_namesake = corrupts.into_iter().chain([Continuation::Extra]);
        if nearest.is_some_and(|it| it.after(&message.arguments).is_ok()) {
            return as_its_namesake.collect();
        }
        let mut continuations: Vec<_> = match self.elsewhere(message) {
            Some((label, is_awaited)) => {
                let moved = is_awaited.then_some(Continuation::Moved(label));
                let others = [Continuation::Extra, Continuation::Jumps(label)];
                moved.into_iter().chain(others).chain(corrupts).collect()
            }
            None => as_its_namesake.collect(),
        };
        let labels = self.receives().map(|it| it.label());
        continuations.extend(labels.map(Continuation::InPlaceOf));
        continuations
    }

    /// `probe` with each of its other continuations. A silence ends at each of the `timers` that the
    /// test case has slept through in it, and at its `first_send`.
    pub fn further_probes(
        &self,
        probe: &Probe,
        timers: &[Duration],
        first_send: Option<Duration>,
    ) -> Vec<Probe> {
        let mut delays = vec![probe.delay];
        if probe.message.is_none() {
            delays.extend(timers.iter().copied().chain(first_send).skip(1));
        }
        let continuations = self
            .continuations(probe.message.as_ref())
            .into_iter()
            .skip(1);
        let probes = continuations.flat_map(|continuation| {
            delays.iter().map(move |&delay| Probe {
                delay,
                message: probe.message.clone(),
                continuation: Some(continuation),
            })
        });
        probes.collect()
    }

    /// What reports call a probe that is made after `trace`.
    pub fn kind_of(
        &self,
        probe: &Probe,
        continuation: Continuation,
        trace: &[Action],
    ) -> DeviationKind {
        let Some(message) = &probe.message else {
            return DeviationKind::Silence;
        };
        let mut namesakes = namesakes(
            self.pair.sampler(),
            &self.enabled,
            Direction::Receive,
            message,
        )
        .peekable();
        let has_namesake = namesakes.peek().is_some();
        if let Some(receive) = namesakes.find(|it| it.after(&message.arguments).is_ok()) {
            return match probe.delay < receive.timing().opens_in {
                true => DeviationKind::Early,
                false => DeviationKind::Late,
            };
        }
        let is_known = || self.is_known(&message.port, &message.name);
        match (continuation, self.elsewhere(message)) {
            (Continuation::Corrupts(_), _) => DeviationKind::WrongValue,
            (Continuation::Moved(_), _) => DeviationKind::Early,
            _ if has_come(message, trace) => DeviationKind::Duplicate,
            (_, Some((_, true))) => DeviationKind::Early,
            (_, Some((_, false))) => DeviationKind::RuledOut,
            _ if has_namesake || is_known() => DeviationKind::WrongValue,
            _ => DeviationKind::Unknown,
        }
    }

    /// Whether some branch lets `message` come after `delay`, if need be after timers that can have
    /// expired by then.
    pub fn allows(&self, message: &Message, delay: Duration) -> Played<bool> {
        let fits = |enabled: &Enabled| {
            namesakes(self.pair.sampler(), enabled, Direction::Receive, message).any(|it| {
                let timing = it.timing();
                // To take a message that is due at exactly one moment, a test case has to start
                // listening a tick earlier. So that tick is not probed.
                let is_near =
                    timing.opens_in <= Timing::TICK && timing.closes_in == Some(timing.opens_in);
                (is_due(&timing) || is_near)
                    && !timing.is_overdue
                    && it.after(&message.arguments).is_ok()
            })
        };
        let may_be_in_time = |&(label, left): &(u32, Duration)| {
            self.pair.sut_messages.find(label).is_some_and(|it| {
                it.port == message.port
                    && self.pair.sampler().covers(it.name, message)
                    && delay <= left
                    && may_fit(it.arguments, &message.arguments)
            })
        };
        if self.run_state.maybe_in_time.iter().any(may_be_in_time) {
            return Ok(true);
        }
        for part in self.background_starts() {
            if fits(&self.pair.purpose.enabled(&part)?) {
                return Ok(true);
            }
        }
        if delay.is_zero() && self.has_only_receives {
            return Ok(fits(&self.enabled));
        }
        let mut progress = self.run_state.progress.clone();
        progress.elapse(delay);
        let (mut work, mut seen) = (vec![progress], FxHashSet::<Progress>::default());
        while let Some(progress) = work.pop() {
            let enabled = self.pair.purpose.enabled(&progress)?;
            if fits(&enabled) {
                return Ok(true);
            }
            let due = offered(&enabled, Direction::Timeout).filter(|it| is_due(&it.timing()));
            let later = due.map(|timer| expire(&timer));
            work.extend(later.filter(|it| seen.insert(it.clone())));
            if seen.len() > limits::STATES_AHEAD + self.pair.purpose.event_count() {
                return Err(limits::expiries().into());
            }
        }
        Ok(false)
    }

    /// The least delay with which a message of this name may come.
    pub fn on_time(&self, message: &Message) -> Duration {
        let namesakes = namesakes(
            self.pair.sampler(),
            &self.enabled,
            Direction::Receive,
            message,
        );
        let delays = namesakes.map(|it| earliest(&it.timing()));
        delays.min().unwrap_or_default()
    }

    /// Whether `message` is just too early after `delay`.
    pub fn is_about_to_allow(&self, message: &Message, delay: Duration) -> bool {
        namesakes(
            self.pair.sampler(),
            &self.enabled,
            Direction::Receive,
            message,
        )
        .any(|it| just_before_opening(&it.timing()) == Some(delay))
    }

    /// Whether the SUT sends a message of this name anywhere in the purpose.
    pub(super) fn is_known(&self, port: &str, name: &str) -> bool {
        let mut named = self.pair.sut_messages.named(port, name, self.pair.tester);
        named.next().is_some()
    }

    /// The label of a receive that `message` fits and whose turn it is not, and whether that is
    /// still to come.
    fn elsewhere(&self, message: &Message) -> Option<(u32, bool)> {
        let namesakes =
            self.pair
                .sut_messages
                .named(&message.port, &message.name, self.pair.tester);
        let fits = |it: &&MessageTemplate| {
            self.enabled.find(it.label).is_none() && may_fit(it.arguments, &message.arguments)
        };
        let (purpose, progress) = (self.pair.purpose, &self.run_state.progress);
        let labels = namesakes.filter(fits).map(|it| it.label);
        let labels = labels.map(|label| (label, purpose.awaits(progress, label)));
        labels.min_by_key(|&(_, is_awaited)| !is_awaited)
    }
}

/// The last moment at which a message is too early, if there is one.
pub(super) fn just_before_opening(timing: &Timing) -> Option<Duration> {
    let is_one_moment = timing.closes_in == Some(timing.opens_in);
    earliest(timing).checked_sub(Timing::TICK * (1 + u32::from(is_one_moment)))
}

pub(super) fn has_come(message: &Message, trace: &[Action]) -> bool {
    (trace.iter()).any(|it| matches!(it, Action::Receive(earlier) if earlier == message))
}

/// Zero exactly if `message` matches `receive`.
fn wrong_parameters(receive: &Expectation, message: &Message) -> usize {
    if receive.after(&message.arguments).is_ok() {
        return 0;
    }
    let pairs = (receive.arguments().into_iter().flatten()).zip(&message.arguments);
    let wrong =
        pairs.filter(|(wanted, came)| !wanted.value.admits(&came.value, receive.bindings()));
    1 + wrong.count()
}
