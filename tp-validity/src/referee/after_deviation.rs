//! Makes a probe, and plays the rest of the run once the SUT has deviated.
//!
//! The purpose no longer judges: it only tells the SUT how to go on so that the test case has the
//! best chance to pass. All that counts is whether it does, or hangs.

use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::{Direction, Enabled, Expectation, Progress};
use msc_semantics::value::{Bindings, bind_regardless};

use super::actions::earliest;
use super::deviation::has_come;
use super::probe_findings::{hangs_on_silence, passes_on_deviation};
use super::sleeps::{Hang, Sleeps};
use super::{Continuation, End, Played, Probe, Referee, Wait, limits, namesakes, offered};
use crate::{Action, DeviationKind, Message, Step, TesterError};

/// The SUT once it has deviated.
#[derive(Default)]
struct FaultySut {
    is_silent: bool,
    /// What it has really sent and got, which is what it echoes.
    bindings: Bindings,
    /// A message that it has sent before its turn, with its label.
    moved: Option<(u32, Message)>,
    /// What the test case has sent before the purpose came to it.
    ahead: Vec<Message>,
    /// Whether the test case has waited again since the deviation.
    still_waits: bool,
    sleeps: Sleeps,
}

enum Ending {
    Passes,
    Hangs(Hang),
    /// It ends in any other way.
    Notices,
}

impl Referee<'_> {
    /// Whether the protocol obliges the test case to put up with `probe`.
    pub fn is_tolerable(&self, wait: &Wait, probe: &Probe) -> bool {
        let (kind, message) = (self.name(wait, probe).0, probe.message.as_ref());
        // A late message is the one that was due, even if one like it has come before.
        let is_repeated =
            || kind != DeviationKind::Late && message.is_some_and(|it| has_come(it, self.trace()));
        self.run.must_tolerate(kind, message)
            || (self.run.must_tolerate(DeviationKind::Duplicate, message) && is_repeated())
    }

    pub(super) fn deviate(&mut self, wait: &Wait, probe: &Probe) -> Played {
        let (kind, continuation) = self.name(wait, probe);
        if let Some(message) = &probe.message {
            if wait.allows(message, probe.delay)? {
                return Err(End::Finished);
            }
            self.await_moment(wait, message, probe.delay)?;
        }
        if self.is_tolerable(wait, probe) {
            return Err(End::Finished);
        }
        let mut sut = FaultySut::default();
        if let Some(record) = &mut self.record {
            record.note_deviation(wait, probe, kind, continuation);
            sut.bindings.clone_from(&record.bindings);
        } else if let Some(table_state) = self.run.table_state() {
            // What the purpose has forgotten, a table may still know by the same name.
            sut.bindings.clone_from(table_state.bindings());
        }
        sut.bindings.extend(wait.bindings().clone());
        let mut ending = self.start_continuation(wait, probe, continuation, &mut sut)?;
        while ending.is_none() {
            self.steps_after_deviation += usize::from(!sut.is_silent);
            ending = self.go_on(&mut sut)?;
        }
        Err(match ending {
            Some(Ending::Passes) => passes_on_deviation(wait, probe, kind, continuation).into(),
            // The first continuation has shown that it gives up in the end.
            _ if probe.continuation.is_some() => End::Finished,
            Some(Ending::Hangs(hang)) => hangs_on_silence(wait, hang).into(),
            _ if sut.still_waits => End::StillWaits,
            _ => End::Finished,
        })
    }

    fn name(&self, wait: &Wait, probe: &Probe) -> (DeviationKind, Continuation) {
        let continuation =
            (probe.continuation).unwrap_or_else(|| wait.continuations(probe.message.as_ref())[0]);
        let kind = wait.kind_of(probe, continuation, self.trace());
        (kind, continuation)
    }

    fn trace(&self) -> &[Action] {
        self.record.as_ref().map_or(&[], |record| &record.trace)
    }

    /// Lets `delay` pass. If the test case acts in the meantime, the wait is over with no probe.
    fn await_moment(&mut self, wait: &Wait, message: &Message, delay: Duration) -> Played {
        // As with an SUT that behaves, a race with a timer of the test case goes its way.
        let timer_goes_first = !wait.is_about_to_allow(message, delay);
        let (mut left, mut sleeps) = (delay, Sleeps::default());
        while let Some(step) = self.next_sleep(&mut left, timer_goes_first) {
            let hang = sleeps.towards_end(step, self.run.table_state())?;
            self.elapse(step)?;
            match self.run.step()? {
                Step::Wait { timeout } if hang.is_none() => self.run_state.timeout = timeout,
                _ => return Err(End::Finished),
            }
        }
        Ok(())
    }

    fn start_continuation(
        &mut self,
        wait: &Wait,
        probe: &Probe,
        continuation: Continuation,
        sut: &mut FaultySut,
    ) -> Played<Option<Ending>> {
        let Some(message) = &probe.message else {
            sut.is_silent = continuation == Continuation::Silent;
            if let Continuation::InPlaceOf(label) = continuation
                && let Some(lost) = wait.enabled.find(label)
            {
                self.run_state.progress = self.right_message(&lost, sut).1;
            }
            return match sut.is_silent {
                true => Ok(None),
                false => self.leave_out(wait, probe.delay, sut),
            };
        };
        let (progress, sut_messages) = (self.run_state.progress.clone(), self.pair.sut_messages);
        let enabled = self.pair.purpose.enabled(&progress)?;
        if let Continuation::Corrupts(label)
        | Continuation::Moved(label)
        | Continuation::Jumps(label) = continuation
        {
            let templates = sut_messages.find(label).and_then(|it| it.arguments);
            bind_regardless(templates, &message.arguments, &mut sut.bindings);
        }
        let next = match continuation {
            Continuation::Corrupts(label) => enabled
                .find(label)
                .map(|it| it.after_regardless(&message.arguments)),
            Continuation::InPlaceOf(label) => {
                enabled.find(label).map(|it| self.right_message(&it, sut).1)
            }
            Continuation::Jumps(label) => self.behind(label, message)?,
            Continuation::Moved(label) => {
                sut.moved = Some((label, message.clone()));
                None
            }
            _ => None,
        };
        self.run_state.progress = next.unwrap_or_else(|| progress.clone());
        self.force(message, sut)
    }

    /// Stays silent for `length`, and loses messages until none that could come next could also
    /// have come before.
    fn leave_out(
        &mut self,
        wait: &Wait,
        length: Duration,
        sut: &mut FaultySut,
    ) -> Played<Option<Ending>> {
        loop {
            let progress = self.run_state.progress.clone();
            let enabled = self.pair.purpose.enabled(&progress)?;
            let could_have_come = |later: &Expectation| {
                offered(&wait.enabled, Direction::Receive)
                    .any(|it| (it.port(), it.name()) == (later.port(), later.name()))
            };
            let lost = offered(&enabled, Direction::Receive).filter(could_have_come);
            let Some(lost) = lost.min_by_key(Expectation::best_verdict) else {
                break;
            };
            self.run_state.progress = self.right_message(&lost, sut).1;
        }
        loop {
            let ending = self.sleep(sut)?;
            if ending.is_some() || self.wakes.now >= length {
                return Ok(ending);
            }
        }
    }

    /// What is left after the receive with this label, on the way there with the best verdict.
    fn behind(&self, label: u32, message: &Message) -> Played<Option<Progress>> {
        let purpose = self.pair.purpose;
        let mut progress = match purpose.awaits(&self.run_state.progress, label) {
            true => self.run_state.progress.clone(),
            false => purpose.start(),
        };
        loop {
            let enabled = purpose.enabled(&progress)?;
            if let Some(receive) = enabled.find(label) {
                return Ok(Some(receive.after_regardless(&message.arguments)));
            }
            let mut steps: Vec<_> = enabled.expectations().collect();
            steps.sort_by_cached_key(Expectation::best_verdict);
            let mut later = steps.iter().map(Expectation::after_any);
            match later.find(|it| purpose.awaits(it, label)) {
                Some(next) => progress = next,
                None => return Ok(None),
            }
        }
    }

    /// One step of the SUT, and what the test case does then.
    fn go_on(&mut self, sut: &mut FaultySut) -> Played<Option<Ending>> {
        if sut.is_silent {
            return self.sleep(sut);
        }
        while let Some(progress) = self.catch_up(sut)? {
            self.run_state.progress = progress;
            sut.sleeps = Sleeps::default();
        }
        let progress = self.run_state.progress.clone();
        let enabled = self.pair.purpose.enabled(&progress)?;
        let Some(next) = self.most_promising(&enabled, sut.moved.as_ref().map(|it| it.0)) else {
            return self.sleep(sut);
        };
        let (timing, timeout) = (next.timing(), self.run_state.timeout);
        let mut delay = earliest(&timing);
        let is_timer = next.direction() == Direction::Timeout;
        if is_timer {
            let is_its_own = |it: &Duration| timing.closes_in.is_none_or(|latest| *it <= latest);
            delay = timeout.filter(is_its_own).unwrap_or_default().max(delay);
        } else if delay.is_zero() {
            sut.sleeps = Sleeps::default();
            let message;
            (message, self.run_state.progress) = self.right_message(&next, sut);
            return match message {
                Some(message) => self.force(&message, sut),
                None => Ok(Some(Ending::Notices)),
            };
        }
        let step = timeout.map_or(delay, |timeout| timeout.min(delay));
        let expires = is_timer && step == delay;
        if !expires && let Some(hang) = sut.sleeps.towards_end(step, self.run.table_state())? {
            return Ok(Some(Ending::Hangs(hang)));
        }
        self.elapse(step)?;
        if expires {
            let later = self.run_state.progress.clone();
            let enabled = self.pair.purpose.enabled(&later)?;
            let timer = enabled.find(next.label()).unwrap_or(next);
            self.run_state.progress = timer.after_any();
        }
        self.let_act(sut)
    }

    /// The receive or timeout that leads to the turn of `moved`, and soonest to the best verdict.
    fn most_promising<'o>(
        &self,
        enabled: &'o Enabled,
        moved: Option<u32>,
    ) -> Option<Expectation<'o>> {
        let purpose = self.pair.purpose;
        let by_sut = enabled.expectations();
        let mut by_sut: Vec<_> = by_sut
            .filter(|it| it.direction() != Direction::Send)
            .collect();
        by_sut.sort_by_cached_key(|it| (it.best_verdict(), earliest(&it.timing())));
        let leads_on = |it: &&Expectation| {
            let next = it.after_any();
            moved.is_none_or(|label| purpose.awaits(&next, label))
                && !purpose.is_past_horizon(&next)
        };
        by_sut.iter().find(leads_on).or(by_sut.first()).copied()
    }

    /// Lets the test case's next timer expire, since the SUT has nothing to send.
    fn sleep(&mut self, sut: &mut FaultySut) -> Played<Option<Ending>> {
        let Some(timeout) = self.run_state.timeout else {
            return Ok(Some(Ending::Hangs(Hang("waits with no timer".to_owned()))));
        };
        if let Some(hang) = sut.sleeps.with_no_end(timeout, self.run.table_state())? {
            return Ok(Some(Ending::Hangs(hang)));
        }
        self.elapse(timeout)?;
        let ending = self.let_act(sut)?;
        if ending.is_none() {
            self.wakes.note(self.run.table_state());
        }
        Ok(ending)
    }

    /// Skips the next message of the purpose if it has been exchanged already, ahead of its turn.
    /// Gives what is left then.
    fn catch_up(&self, sut: &mut FaultySut) -> Played<Option<Progress>> {
        let (purpose, progress) = (self.pair.purpose, &self.run_state.progress);
        let enabled = purpose.enabled(progress)?;
        if let Some(receive) = sut.moved.as_ref().and_then(|it| enabled.find(it.0)) {
            return Ok(sut
                .moved
                .take()
                .map(|it| receive.after_regardless(&it.1.arguments)));
        }
        let others = if sut.ahead.is_empty() {
            Vec::new()
        } else {
            purpose.other_parts(progress)
        };
        let others = others.iter().map(|it| purpose.enabled(it));
        let parts = [Ok(enabled)]
            .into_iter()
            .chain(others)
            .collect::<Result<Vec<_>, _>>()?;
        for (at, message) in sut.ahead.iter().enumerate() {
            let sends = parts
                .iter()
                .flat_map(|it| namesakes(self.pair.sampler(), it, Direction::Send, message));
            // It may echo a wrong value, or have made one of its own from it.
            let send = sends.min_by_key(|it| self.pair.sampler().after_send(it, message).is_err());
            if let Some(send) = send {
                bind_regardless(send.arguments(), &message.arguments, &mut sut.bindings);
                return Ok(Some(send.after_regardless(&sut.ahead.remove(at).arguments)));
            }
        }
        Ok(None)
    }

    /// The SUT's message for `receive`, whose values it then remembers; and what is left after it.
    fn right_message(
        &self,
        receive: &Expectation,
        sut: &mut FaultySut,
    ) -> (Option<Message>, Progress) {
        // Only the purpose knows what has been assigned.
        let assigned = receive
            .bindings()
            .iter()
            .filter(|it| self.pair.purpose.assigns(it.0));
        sut.bindings
            .extend(assigned.map(|it| (it.0.clone(), it.1.clone())));
        let Some(message) = self
            .pair
            .sampler()
            .example(receive.template(), &sut.bindings)
        else {
            return (None, receive.after_any());
        };
        bind_regardless(receive.arguments(), &message.arguments, &mut sut.bindings);
        let next = receive.after_regardless(&message.arguments);
        (Some(message), next)
    }

    fn force(&mut self, message: &Message, sut: &mut FaultySut) -> Played<Option<Ending>> {
        if let Some(record) = &mut self.record {
            record.note(Action::Receive(message.clone()));
        }
        match self.run.deliver(message) {
            Err(TesterError::Undeliverable(_)) => return Ok(Some(Ending::Notices)),
            outcome => outcome?,
        }
        self.let_act(sut)
    }

    /// None if the test case waits again.
    fn let_act(&mut self, sut: &mut FaultySut) -> Played<Option<Ending>> {
        let mut circle = Sleeps::default();
        for _ in 0..limits::SENDS + self.pair.purpose.event_count() {
            let message = match self.next_step()? {
                Step::Wait { timeout } => {
                    self.run_state.timeout = timeout;
                    sut.still_waits = true;
                    return Ok(None);
                }
                Step::Verdict(Verdict::Pass) => return Ok(Some(Ending::Passes)),
                Step::Verdict(_) | Step::Undefined(_) => return Ok(Some(Ending::Notices)),
                Step::Send(message) => message,
            };
            self.wakes.first_send.get_or_insert(self.wakes.now);
            // A table that sends in a circle gives no verdict, but does not wait for the SUT either.
            if let table_state @ Some(_) = self.run.table_state()
                && circle.with_no_end(Duration::ZERO, table_state)?.is_some()
            {
                return Ok(Some(Ending::Notices));
            }
            if let Some(record) = &mut self.record {
                record.note(Action::Send(message.clone()));
            }
            // The purpose cannot catch up with more messages of one name than it has events.
            let is_namesake =
                |it: &&Message| (&it.port, &it.name) == (&message.port, &message.name);
            let most = self.pair.purpose.event_count();
            if !sut.is_silent && sut.ahead.iter().filter(is_namesake).nth(most).is_none() {
                sut.ahead.push(message);
            }
        }
        Err(limits::sends().into())
    }
}
