//! Holds each step of the test case between two waits to Algorithm 1.
//!
//! No test case shows that its timer has expired: it only acts. So a timeout of the purpose is taken
//! to have occurred where that makes the action right, and the timer can have expired.

use std::collections::VecDeque;
use std::time::Duration;

use msc_semantics::play::{Direction, Enabled, Expectation, Progress};
use msc_semantics::value::show_duration;
use msc_syntax::code;

use super::actions::{expire, is_due};
use super::algorithm1::{Next, Refusal, judge, refused};
use super::messages::{done, timed};
use super::{End, Observation, Played, Referee, Wake, event_of, limits, offered};
use crate::{Finding, Step};

code!(pub(crate) TIMER_TOO_SHORT, "timer-too-short", Error);

/// Gives what is left after a timeout.
type Expiry = fn(&Expectation) -> Progress;

impl Referee<'_> {
    /// Lets the test case go on until it waits. Tells whether it has sent anything.
    pub(super) fn settle(&mut self, mut wake: Wake) -> Played<bool> {
        let mut has_sent = false;
        let mut running = Vec::new();
        loop {
            let step = self.next_step()?;
            if let Step::Wait { timeout } = step {
                self.run_state.timeout = timeout;
                if wake != Wake::None {
                    self.wakes.note(self.run.table_state());
                }
                return Ok(has_sent);
            }
            let progress = self.run_state.progress.clone();
            let enabled = self.pair.purpose.enabled(&progress)?;
            if let Some(record) = &mut self.record {
                record.observe(Observation::of(&step), &enabled)?;
            }
            if wake != Wake::None {
                running.extend(offered(&enabled, Direction::Timeout).map(|it| event_of(&it)));
            }
            match judge(self.pair.sampler(), &enabled, &step)? {
                Next::Fail(_) => match self.place_for(&step, wake, &running)? {
                    Ok(progress) => self.accept_at(&progress, step)?,
                    Err(_) if matches!(step, Step::Send(_)) && self.run.has_added_send() => {
                        continue;
                    }
                    Err(finding) => return Err(End::Fault(finding)),
                },
                next => self.accept(&enabled, next, step)?,
            }
            (has_sent, wake) = (true, Wake::None);
        }
    }

    /// What is left where `step` is right: behind timeouts, or with another part of the purpose in
    /// front. Or else what is wrong with it.
    fn place_for(
        &self,
        step: &Step,
        wake: Wake,
        running: &[u32],
    ) -> Played<Result<Progress, Box<Finding>>> {
        let (purpose, front) = (self.pair.purpose, &self.run_state.progress);
        let finding = match self.after_timeouts(front, step, wake, running, expire)? {
            Ok(progress) => return Ok(Ok(progress)),
            Err(finding) => finding,
        };
        // A test case need not wait for the answers in the background before it ends, but has to give its own.
        let owes_send = front.runs_background() && purpose.enabled(front)?.sut_may_be_idle()?;
        let others = match step {
            Step::Verdict(_) if owes_send => Vec::new(),
            _ => purpose.other_parts(front),
        };
        // A timer with a range of durations may have expired unseen, and started another.
        let by_now: Expiry = |timer| timer.after_expiry_by_now();
        let ways = others
            .iter()
            .flat_map(|part| [(part, expire as Expiry), (part, by_now)]);
        let mut blamed = finding;
        for (part, expiry) in [(front, by_now)].into_iter().chain(ways) {
            match self.after_timeouts(part, step, wake, running, expiry)? {
                Ok(progress) => return Ok(Ok(progress)),
                // What the main part wants says more than a message that is still to come in the background.
                Err(finding)
                    if front.runs_background() && !owes_send && others.first() == Some(part) =>
                {
                    blamed = finding
                }
                Err(_) => {}
            }
        }
        Ok(Err(blamed))
    }

    fn accept(&mut self, enabled: &Enabled, next: Next, step: Step) -> Played {
        let (Next::Send(label, progress), Step::Send(message)) = (next, step) else {
            return Err(End::Finished);
        };
        let Some(send) = enabled.find(label) else {
            return Ok(());
        };
        self.count_rounds(&send)?;
        self.advance(progress)?;
        if !send.is_background() {
            self.wakes.first_send.get_or_insert(self.wakes.now);
        }
        if let Some(record) = &mut self.record {
            record.note_message(&send, message);
        }
        self.be_quick(enabled, &send)
    }

    /// `step` must be right at `progress`.
    fn accept_at(&mut self, progress: &Progress, step: Step) -> Played {
        let enabled = self.pair.purpose.enabled(progress)?;
        self.accept(&enabled, judge(self.pair.sampler(), &enabled, &step)?, step)
    }

    /// What is left after timeouts that make `step` right, or else what is wrong with it. `running`
    /// has the timeouts that the purpose allowed when the test case woke.
    fn after_timeouts(
        &self,
        start: &Progress,
        step: &Step,
        wake: Wake,
        running: &[u32],
        expire: Expiry,
    ) -> Played<Result<Progress, Box<Finding>>> {
        let purpose = self.pair.purpose;
        let mut work = VecDeque::from([start.clone()]);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut blamed = None;
        // A send needs the fewest timeouts that allow it, and a verdict all of them.
        let take = match step {
            Step::Send(_) => VecDeque::pop_front,
            _ => VecDeque::pop_back,
        };
        while let Some(progress) = take(&mut work) {
            let enabled = purpose.enabled(&progress)?;
            let refusal = match judge(self.pair.sampler(), &enabled, step)? {
                Next::Fail(_) if purpose.is_past_horizon(&progress) => return Err(End::Finished),
                Next::Fail(refusal) => refusal,
                _ => return Ok(Ok(progress.clone())),
            };
            if seen.len() > limits::STATES_AHEAD + purpose.event_count() {
                return Err(limits::expiries().into());
            }
            let sut_may_send = offered(&enabled, Direction::Receive).next().is_some();
            for timer in offered(&enabled, Direction::Timeout) {
                // A timer with no least duration does not count as expired while the SUT could
                // still send, unless the test case has really slept for it.
                let had_its_chance = !sut_may_send
                    || running.contains(&event_of(&timer))
                    || timer.timing().closes_in == Some(Duration::ZERO)
                    || timer.clock_bounds().iter().any(|it| !it.earliest.is_zero());
                if is_due(&timer.timing()) && had_its_chance {
                    let next = expire(&timer);
                    work.extend(seen.insert(next.clone()).then_some(next));
                }
            }
            // The finding is about the state in which the step came closest to being allowed.
            if !matches!(refusal, Refusal::NotEnabled)
                || matches!(blamed, None | Some((_, Refusal::NotEnabled)))
            {
                blamed = Some((progress.clone(), refusal));
            }
        }
        let (progress, refusal) = blamed.unwrap_or_else(|| (start.clone(), Refusal::NotEnabled));
        let enabled = purpose.enabled(&progress)?;
        let gave_up = wake == Wake::Timed && seen.is_empty();
        if matches!(refusal, Refusal::NotEnabled)
            && (gave_up || self.skips_pause(&enabled, step)?)
        {
            return Ok(Err(timer_too_short(&enabled, step.clone()).into()));
        }
        Ok(Err(refused(&enabled, step.clone(), refusal).into()))
    }

    /// Whether `step` would be right after a timeout that is all that the purpose waits for.
    fn skips_pause(&self, enabled: &Enabled, step: &Step) -> Played<bool> {
        if offered(enabled, Direction::Receive).next().is_some() {
            return Ok(false);
        }
        for timer in offered(enabled, Direction::Timeout) {
            let next = judge(
                self.pair.sampler(),
                &self.pair.purpose.enabled(&expire(&timer))?,
                step,
            )?;
            if !matches!(next, Next::Fail(_)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn timer_too_short(enabled: &Enabled, step: Step) -> Finding {
    let message = format!("the test case stops waiting too soon, and {}", done(&step));
    let finding = Finding::new(TIMER_TOO_SHORT, message).instead_of(enabled);
    // The finding names the first timer that may expire, or else the receive that has most time
    // left.
    let timer = offered(enabled, Direction::Timeout).min_by_key(|it| it.timing().opens_in);
    let left = |receive: &Expectation| {
        let timing = receive.timing();
        timing
            .closes_in
            .or(timing.guard_expires_in())
            .or_else(|| enabled.slack())
            .unwrap_or(timing.opens_in)
    };
    let receive = offered(enabled, Direction::Receive).max_by_key(left);
    let (awaited, left) = match (timer, receive) {
        (Some(timer), _) if !timer.timing().opens_in.is_zero() => (timer, timer.timing().opens_in),
        (_, Some(receive)) => (receive, left(&receive)),
        _ => return finding.helped("lengthen the test case's timer").by(step),
    };
    let left = show_duration(left);
    let wanted = match awaited.direction() {
        Direction::Timeout => format!("waits {left} longer, until `{}` expires", awaited.name()),
        _ => format!("lets the SUT take {left} longer for `{awaited}`"),
    };
    finding
        .wanting(wanted, timed(&awaited))
        .helped(format!("let the test case wait at least {left} longer"))
        .by(step)
}
