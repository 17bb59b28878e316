//! The rest of a run once the SUT has deviated.
//!
//! The purpose no longer judges: it only tells the SUT how to go on so that the test case has the
//! best chance to pass. All that counts is whether it does, or hangs.

use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::{Direction, Progress};

use super::probes::most_promising;
use super::time::MOST_SLEEPS;
use super::wait::earliest;
use super::{End, Game, Played, Probe, Wait, namesakes, story};
use crate::{Action, DeviationKind, Message, Step, TesterError};

struct Faulty {
    is_silent: bool,
    /// Messages that were passed before the purpose came to them.
    ahead: Vec<(Direction, Message)>,
    /// The label of what the SUT does next, if it can.
    next: Option<u32>,
    /// Whether the test case has waited again since the deviation.
    is_outlived: bool,
}

impl Game<'_> {
    pub(super) fn deviate(&mut self, wait: &Wait, probe: &Probe) -> End {
        let leads_on = probe.recovers || probe.kind == DeviationKind::Early;
        let mut sut = Faulty {
            is_silent: probe.kind == DeviationKind::Silence && !probe.recovers,
            ahead: Vec::new(),
            next: probe.label.filter(|_| leads_on),
            is_outlived: false,
        };
        match self.play_on(wait, probe, &mut sut) {
            Ok(Ending::Passes) => story::passes_on_deviation(wait, probe).into(),
            // The plain form has shown that it gives up in the end.
            Ok(_) if probe.recovers => End::Finished,
            Ok(Ending::Hangs) => story::hangs_on_silence(wait, self.situation.timeout).into(),
            Ok(Ending::Notices) if sut.is_outlived && wait.can_recover(probe) => End::Outlived,
            Ok(Ending::Notices) => End::Finished,
            Err(end) => end,
        }
    }

    fn play_on(&mut self, wait: &Wait, probe: &Probe, sut: &mut Faulty) -> Played<Ending> {
        if probe.kind == DeviationKind::Silence && probe.recovers {
            let (Some(timeout), Some(progress)) = (self.situation.timeout, wait.after_losses()?)
            else {
                return Ok(Ending::Notices);
            };
            self.situation.progress = progress;
            self.elapse(timeout)?;
            if let Some(ending) = self.let_act(sut)? {
                return Ok(ending);
            }
        }
        let spoilt = probe
            .label
            .filter(|_| probe.kind == DeviationKind::WrongValue);
        if let Some(receive) = spoilt.and_then(|label| wait.outlook.find(label)) {
            // On time, so that the value is all that is wrong.
            let mut left = earliest(&receive.timing());
            for _ in 0..MOST_SLEEPS {
                if left.is_zero() {
                    break;
                }
                let step = self.situation.timeout.map_or(left, |it| it.min(left));
                left -= step;
                self.elapse(step)?;
                if self.let_act(sut)?.is_some() {
                    return Ok(Ending::Notices);
                }
            }
            let right = self.pair.sampler().likeness(&receive);
            let right = right.filter(|_| !probe.recovers);
            sut.ahead.extend(right.map(|it| (Direction::Receive, it)));
        }
        if let Some(message) = &probe.message {
            if probe.kind == DeviationKind::Early && !probe.recovers {
                sut.ahead.push((Direction::Receive, message.clone()));
            }
            sut.is_outlived = false;
            if !self.force(message)? {
                return Ok(Ending::Notices);
            }
            if let Some(ending) = self.let_act(sut)? {
                return Ok(ending);
            }
        }
        for _ in 0..MOST_SLEEPS + 2 * self.pair.purpose.event_count() {
            if let Some(ending) = self.go_on(sut)? {
                return Ok(ending);
            }
        }
        Ok(Ending::Hangs)
    }

    /// One step of the SUT, and what the test case does then.
    fn go_on(&mut self, sut: &mut Faulty) -> Played<Option<Ending>> {
        while let Some(progress) = self.catch_up(sut)? {
            self.situation.progress = progress;
        }
        let progress = self.situation.progress.clone();
        let outlook = self.pair.purpose.outlook(&progress)?;
        let planned = sut.next.and_then(|label| outlook.find(label));
        let planned = planned.filter(|it| it.direction() != Direction::Send);
        let next = planned.or_else(|| most_promising(&outlook));
        let timeout = self.situation.timeout;
        let Some(next) = next.filter(|_| !sut.is_silent) else {
            let Some(timeout) = timeout else {
                return Ok(Some(Ending::Hangs));
            };
            self.elapse(timeout)?;
            return self.let_act(sut);
        };
        let timing = next.timing();
        let mut delay = earliest(&timing);
        if next.direction() == Direction::Timeout {
            let is_its_own = |it: &Duration| timing.closes_in.is_none_or(|latest| *it <= latest);
            delay = timeout.filter(is_its_own).unwrap_or_default().max(delay);
        }
        let step = timeout.map_or(delay, |timeout| timeout.min(delay));
        if next.direction() == Direction::Timeout && step == delay {
            sut.next = None;
            self.situation.progress.elapse(step);
            let later = self.situation.progress.clone();
            let outlook = self.pair.purpose.outlook(&later)?;
            let expired = outlook.find(next.label()).map(|timer| timer.after_any());
            self.elapse(step)?;
            self.situation.progress = expired.unwrap_or(later.clone());
        } else if !delay.is_zero() {
            self.elapse(step)?;
        } else {
            sut.next = None;
            let Some(message) = self.pair.sampler().likeness(&next) else {
                return Ok(Some(Ending::Notices));
            };
            let after = next.after(&message.arguments);
            self.situation.progress = after.unwrap_or_else(|_| next.after_any());
            if !self.force(&message)? {
                return Ok(Some(Ending::Notices));
            }
        }
        self.let_act(sut)
    }

    /// What is left after a message that was passed already, if the purpose has come to one.
    fn catch_up(&self, sut: &mut Faulty) -> Played<Option<Progress>> {
        let outlook = self.pair.purpose.outlook(&self.situation.progress)?;
        let found = sut
            .ahead
            .iter()
            .enumerate()
            .find_map(|(at, (direction, message))| {
                let mut candidates = namesakes(&outlook, *direction, message).peekable();
                let first = *candidates.peek()?;
                let fitting = candidates.find_map(|it| it.after(&message.arguments).ok());
                // A send may echo a wrong value. A receive with other values is another message.
                let is_send = *direction == Direction::Send;
                Some((at, fitting.or_else(|| is_send.then(|| first.after_any()))?))
            });
        Ok(found.map(|(at, progress)| {
            sut.ahead.remove(at);
            progress
        }))
    }

    /// False if the port cannot carry the message.
    fn force(&mut self, message: &Message) -> Played<bool> {
        if let Some(record) = &mut self.record {
            record.note(Action::Receive(message.clone()));
        }
        match self.run.deliver(message) {
            Err(TesterError::Undeliverable(_)) => Ok(false),
            outcome => Ok(outcome.map(|()| true)?),
        }
    }

    /// None if the test case waits again.
    fn let_act(&mut self, sut: &mut Faulty) -> Played<Option<Ending>> {
        for _ in 0..MOST_SLEEPS + self.pair.purpose.event_count() {
            match self.run.step()? {
                Step::Wait { timeout } => {
                    self.situation.timeout = timeout;
                    sut.is_outlived = true;
                    return Ok(None);
                }
                Step::Verdict(Verdict::Pass) => return Ok(Some(Ending::Passes)),
                Step::Verdict(_) | Step::Undefined(_) => break,
                Step::Send(message) => {
                    if let Some(record) = &mut self.record {
                        record.note(Action::Send(message.clone()));
                    }
                    // What it repeats for ever, the SUT need not remember.
                    let is_room = sut.ahead.len() < 64 + self.pair.purpose.event_count();
                    sut.ahead
                        .extend((is_room && !sut.is_silent).then_some((Direction::Send, message)));
                }
            }
        }
        Ok(Some(Ending::Notices))
    }
}

enum Ending {
    Passes,
    Hangs,
    /// It ends in any other way.
    Notices,
}
