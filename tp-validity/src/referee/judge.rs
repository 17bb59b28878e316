//! Judges what the test case does between two waits.
//!
//! No test case shows that its timer has expired: it only acts. So a timeout of the purpose is taken
//! to have occurred where that makes the action right, and the timer can have expired.

use std::collections::VecDeque;
use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Progress, Timing};
use msc_syntax::value::Mismatch;

use super::{End, Game, Observation, Played, event_of, limits, namesakes, offered, story};
use crate::{Finding, Step};

/// Whether the test case goes on because its own timer has expired.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wake {
    None,
    /// It has slept while the purpose has no timer and nothing on its way.
    Idle,
    /// It has slept while a timer of the purpose runs, or a message is on its way.
    Timed,
}

/// Why an action is not allowed.
pub(super) enum Refusal {
    NotOffered,
    Mismatch(u32, Mismatch),
    Early(u32),
    Late(u32),
}

/// The label of a send, and what is left after it; none for the right verdict.
type Fit = Option<(u32, Progress)>;

impl Game<'_> {
    /// Lets the test case go on until it waits. Tells whether it has sent anything.
    pub(super) fn settle(&mut self, mut wake: Wake) -> Played<bool> {
        let mut has_sent = false;
        let mut running = Vec::new();
        loop {
            let step = self.run.step()?;
            if let Step::Wait { timeout } = step {
                self.situation.timeout = timeout;
                if wake != Wake::None {
                    self.wakes.note(self.run.cursor());
                }
                return Ok(has_sent);
            }
            let progress = self.situation.progress.clone();
            let outlook = self.pair.purpose.outlook(&progress)?;
            if let Some(record) = &mut self.record {
                record.observe(Observation::of(&step), &outlook)?;
            }
            if wake != Wake::None {
                running.extend(offered(&outlook, Direction::Timeout).map(|it| event_of(&it)));
            }
            match fit(&outlook, &step) {
                Ok(fit) => self.accept(&outlook, fit, step)?,
                Err(_) => match self.after_timeouts(&step, wake, &running, expire)? {
                    Ok(progress) => self.accept_at(&progress, step)?,
                    // A timer with a range of durations may have expired unseen, and started another.
                    Err(finding) => {
                        let by_now = |timer: &Expectation| timer.after_expiry_by_now();
                        let progress = self.after_timeouts(&step, wake, &running, by_now)?;
                        let is_added = matches!(step, Step::Send(_)) && self.run.has_added_send();
                        if progress.is_err() && is_added {
                            continue;
                        }
                        self.accept_at(&progress.or(Err(End::Fault(finding)))?, step)?;
                    }
                },
            }
            (has_sent, wake) = (true, Wake::None);
        }
    }

    fn accept(&mut self, outlook: &Outlook, fit: Fit, step: Step) -> Played {
        let (Some((label, progress)), Step::Send(message)) = (fit, step) else {
            return Err(End::Finished);
        };
        self.advance(progress)?;
        self.wakes.first_send.get_or_insert(self.wakes.now);
        let Some(send) = outlook.find(label) else {
            return Ok(());
        };
        if let Some(record) = &mut self.record {
            record.note_message(&send, message);
        }
        self.be_quick(outlook, &send)
    }

    /// `step` must be right at `progress`.
    fn accept_at(&mut self, progress: &Progress, step: Step) -> Played {
        let outlook = self.pair.purpose.outlook(progress)?;
        let fit = fit(&outlook, &step).unwrap_or_default();
        self.accept(&outlook, fit, step)
    }

    /// What is left after timeouts that make `step` right, or else what is wrong with it. `running`
    /// has the timeouts that the purpose allowed when the test case woke.
    fn after_timeouts(
        &self,
        step: &Step,
        wake: Wake,
        running: &[u32],
        expire: fn(&Expectation) -> Progress,
    ) -> Played<Result<Progress, Box<Finding>>> {
        let purpose = self.pair.purpose;
        let mut work = VecDeque::from([self.situation.progress.clone()]);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut blamed = None;
        // A send needs the fewest timeouts that allow it, and a verdict all of them.
        let take = match step {
            Step::Send(_) => VecDeque::pop_front,
            _ => VecDeque::pop_back,
        };
        while let Some(progress) = take(&mut work) {
            let outlook = purpose.outlook(&progress)?;
            let refusal = match fit(&outlook, step) {
                Ok(_) => return Ok(Ok(progress.clone())),
                Err(_) if purpose.is_past_horizon(&progress) => return Err(End::Finished),
                Err(refusal) => refusal,
            };
            if seen.len() > limits::STATES_AHEAD + purpose.event_count() {
                return Err(limits::expiries().into());
            }
            let sut_may_send = offered(&outlook, Direction::Receive).next().is_some();
            for timer in offered(&outlook, Direction::Timeout) {
                // A timer that may expire at once does so only once the SUT has had its chance.
                let had_its_chance = !sut_may_send
                    || running.contains(&event_of(&timer))
                    || timer.timing().closes_in == Some(Duration::ZERO)
                    || timer.clock_bounds().iter().any(|it| !it.earliest.is_zero());
                if is_due(&timer.timing()) && had_its_chance {
                    let next = expire(&timer);
                    work.extend(seen.insert(next.clone()).then_some(next));
                }
            }
            // What comes closest to being right explains the most.
            if !matches!(refusal, Refusal::NotOffered)
                || matches!(blamed, None | Some((_, Refusal::NotOffered)))
            {
                blamed = Some((progress.clone(), refusal));
            }
        }
        let (progress, refusal) =
            blamed.unwrap_or_else(|| (self.situation.progress.clone(), Refusal::NotOffered));
        let outlook = purpose.outlook(&progress)?;
        let gave_up = wake == Wake::Timed && seen.is_empty();
        if matches!(refusal, Refusal::NotOffered)
            && (gave_up || self.skips_pause(&outlook, step)?)
        {
            return Ok(Err(story::timer_too_short(&outlook, step.clone()).into()));
        }
        Ok(Err(story::refused(&outlook, step.clone(), refusal).into()))
    }

    /// Whether `step` would be right after a timeout that is all that the purpose waits for.
    fn skips_pause(&self, outlook: &Outlook, step: &Step) -> Played<bool> {
        if offered(outlook, Direction::Receive).next().is_some() {
            return Ok(false);
        }
        for timer in offered(outlook, Direction::Timeout) {
            if fit(&self.pair.purpose.outlook(&expire(&timer))?, step).is_ok() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Whether the time has come. Less than a tick is the rounding of a test case's floating point.
pub(super) fn is_due(timing: &Timing) -> bool {
    timing.opens_in < Timing::TICK
}

/// What is left once `timer` expires now.
pub(super) fn expire(timer: &Expectation) -> Progress {
    timer.after(&[]).unwrap_or_else(|_| timer.after_any())
}

fn fit(outlook: &Outlook, step: &Step) -> Result<Fit, Refusal> {
    let mut refusal = Refusal::NotOffered;
    match step {
        Step::Verdict(given) if outlook.verdict().is_some_and(|(due, _)| due == *given) => {
            return Ok(None);
        }
        Step::Send(message) => {
            for send in namesakes(outlook, Direction::Send, message) {
                let (label, timing) = (send.label(), send.timing());
                match send.after(&message.arguments) {
                    Ok(_) if !is_due(&timing) => return Err(Refusal::Early(label)),
                    Ok(_) if timing.is_overdue => return Err(Refusal::Late(label)),
                    Ok(progress) => return Ok(Some((label, progress))),
                    Err(mismatch) => refusal = Refusal::Mismatch(label, mismatch),
                }
            }
        }
        _ => {}
    }
    Err(refusal)
}
