//! Lets virtual time pass: until a message comes, or for as long as the SUT stays silent.

use std::time::Duration;

use msc_semantics::play::{Direction, Enabled, Expectation, Progress, Timing};
use msc_semantics::value::show_duration;

use super::actions::{earliest, has_opened, has_to_act};
use super::algorithm1::{SEND_TOO_LATE, only_sleeps, waits_forever};
use super::expiries::Expiries;
use super::messages::{labels, listed};
use super::sleeps::Sleeps;
use super::{Delivery, Kind, Played, Referee, Wait, Wake, offered};
use crate::{Action, Finding, TesterError};

impl Referee<'_> {
    /// Delivers after the delay, unless the test case takes another branch in the meantime.
    pub(super) fn deliver_late(&mut self, wait: &Wait, delivery: &Delivery) -> Played {
        // A timer of the test case may expire at the very moment of the message. Whichever is
        // first, a right test case could lose the race, so the tie goes its way: it may stop to
        // refuse the message just as the window opens, and give up just as it closes.
        let timer_goes_first = wait.receive(delivery.label).is_some_and(|receive| {
            let timing = receive.timing();
            delivery.delay == timing.opens_in && timing.closes_in != Some(timing.opens_in)
        });
        let mut left = delivery.delay;
        let mut sleeps = Sleeps::default();
        while let Some(step) = self.next_sleep(&mut left, timer_goes_first) {
            if let Some(hang) = sleeps.towards_end(step, self.run.table_state())? {
                return Err(only_sleeps(&wait.enabled, hang).into());
            }
            let wakes = self.run_state.timeout == Some(step);
            let has_sent = self.pass(step, Wake::Timed)?;
            if has_sent || wakes && self.may_have_timed_out(wait, delivery)? {
                let now = Wait::new(self.pair, &self.run_state)?;
                let is_open = match delivery.kind {
                    Kind::Background => !has_sent,
                    _ => (now.receive(delivery.label))
                        .is_some_and(|it| earliest(&it.timing()) <= left),
                };
                let is_possible = is_open
                    && now.first_expiry.is_none_or(|expiry| left < expiry)
                    && now.slack.is_none_or(|slack| left <= slack);
                if !is_possible {
                    return Ok(());
                }
            }
        }
        let progress = self.run_state.progress.clone();
        self.hand_over(&self.pair.purpose.enabled(&progress)?, delivery)
    }

    /// Takes from the time `left` until a message what passes before the test case next wakes. None
    /// once the message is due, which is a tick early if it has to beat a timer for the same moment.
    pub(super) fn next_sleep(
        &self,
        left: &mut Duration,
        timer_goes_first: bool,
    ) -> Option<Duration> {
        let timeout = self.run_state.timeout;
        if timeout == Some(*left) && !timer_goes_first {
            *left = left.saturating_sub(Timing::TICK);
        }
        let sleep = (!left.is_zero()).then(|| timeout.map_or(*left, |it| it.min(*left)))?;
        *left -= sleep;
        Some(sleep)
    }

    /// Whether a timer that `delivery` has to beat may have expired with nothing to show for it.
    fn may_have_timed_out(&self, wait: &Wait, delivery: &Delivery) -> Played<bool> {
        if wait.before_timers.is_none_or(|it| delivery.delay <= it) {
            return Ok(false);
        }
        let now = Wait::new(self.pair, &self.run_state)?;
        for timer in offered(&now.enabled, Direction::Timeout).filter(has_opened) {
            if !has_to_act(now.pair.purpose, &now.enabled, &timer.after_any(), false)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Sends nothing until the test case acts, a timer of the purpose expires, or the SUT must send.
    pub(super) fn stay_silent(&mut self) -> Played {
        let mut sleeps = Sleeps::default();
        let mut expiries = Expiries::default();
        let mut time_to_send = None;
        loop {
            let run_state = self.run_state.clone();
            let wait = Wait::new(self.pair, &run_state)?;
            time_to_send = time_to_send.or_else(|| wait.time_to_send());
            let timers = offered(&wait.enabled, Direction::Timeout);
            let timeout = run_state.timeout;
            let is_about_to_wake = timeout.is_some_and(|timeout| timeout < Timing::TICK);
            if let Some((timer, next)) = expiries.find(&wait, self.run.table_state())? {
                if let Some(record) = &mut self.record {
                    record.note_event(&timer);
                }
                self.note_maybe_in_time(&wait, &timer, &next)?;
                return self.advance(next);
            }
            if !wait.allows_silence() {
                return Ok(());
            }
            let limit = wait.first_expiry.into_iter().chain(wait.silence_left).min();
            let limit = limit.filter(|_| !is_about_to_wake);
            let opening = timers.clone().map(|timer| timer.timing().opens_in).min();
            let Some(step) = timeout.into_iter().chain(limit).min().or(opening) else {
                return Err(waits_forever(&wait.enabled).into());
            };
            if step.is_zero() && timeout != Some(step) {
                return Ok(());
            }
            if let Some(left) = time_to_send {
                let Some(left) = left.checked_sub(step) else {
                    return Err(oversleeps(&wait.enabled, step, left).into());
                };
                time_to_send = Some(left);
            }
            let has_end = limit.is_some() || opening.is_some_and(|it| !it.is_zero());
            let hang = match has_end {
                true => sleeps.towards_end(step, self.run.table_state())?,
                false => sleeps.with_no_end(step, self.run.table_state())?,
            };
            if let Some(hang) = hang {
                return Err(only_sleeps(&wait.enabled, hang).into());
            }
            expiries.sleep(&wait, step, self.run.table_state());
            let wake = opening.map_or(Wake::Idle, |_| Wake::Timed);
            if self.pass(step, wake)? {
                return Ok(());
            }
        }
    }

    /// A test case that wakes again before `timer` must have expired may still be waiting for what
    /// the timeout rules out.
    fn note_maybe_in_time(&mut self, wait: &Wait, timer: &Expectation, next: &Progress) -> Played {
        let wakes_by = |end: &Duration| wait.run_state.timeout.is_some_and(|it| it <= *end);
        let Some(end) = timer.timing().closes_in.filter(wakes_by) else {
            return Ok(());
        };
        let after = self.pair.purpose.enabled(next)?;
        for receive in offered(&wait.enabled, Direction::Receive) {
            let (label, own_end) = (receive.label(), receive.timing().closes_in);
            if after.find(label).is_none() && self.pair.sut_messages.find(label).is_some() {
                let left = own_end.map_or(end, |it| it.min(end));
                self.run_state.maybe_in_time.push((label, left));
            }
        }
        Ok(())
    }

    /// Tells whether the test case has sent anything. `wake` applies if its timer expires.
    fn pass(&mut self, duration: Duration, wake: Wake) -> Played<bool> {
        let is_woken = self.run_state.timeout == Some(duration);
        self.elapse(duration)?;
        self.settle(if is_woken { wake } else { Wake::None })
    }

    pub(super) fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.run_state.progress.elapse(duration);
        self.run_state.maybe_in_time.retain_mut(|(_, left)| {
            *left = left.saturating_sub(duration);
            !left.is_zero()
        });
        self.wakes.now = self.wakes.now.saturating_add(duration);
        if let Some(record) = &mut self.record {
            record.note(Action::Elapse(duration));
        }
        self.run.elapse(duration)
    }
}

/// The test case sleeps for `sleep`, and a later event is due in `left`.
fn oversleeps(enabled: &Enabled, sleep: Duration, left: Duration) -> Finding {
    let (sleep, left) = (show_duration(sleep), show_duration(left));
    let message = "the test case sleeps until a time constraint can no longer be met";
    let sends = listed(enabled.expectations());
    let wanted = format!("wants {sends} within {left}, for what follows to be in time");
    Finding::new(SEND_TOO_LATE, message)
        .wanting(wanted, labels(enabled.expectations()))
        .doing(format!("sleeps for {sleep}"))
        .helped("shorten the time that the test case waits before it sends")
}
