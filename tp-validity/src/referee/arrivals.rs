//! Which of the messages that the purpose has next can still come in time.

use std::time::Duration;

use msc_semantics::play::{ClockBound, Direction, Enabled, Expectation, Timing};

use super::actions::{earliest, has_opened};
use super::wait::Arrival;
use super::{Played, Wait, event_of, offered};

impl Wait<'_> {
    /// The messages that can come without any deadline being missed. Also lowers `slack` to the
    /// moment by which the SUT has to have chosen one.
    pub(super) fn arrivals_in_time(&mut self) -> Played<Vec<Arrival>> {
        if self.run_state.progress.oldest_clock().is_none() {
            return Ok(self.arrivals(|_, _| true));
        }
        let mut too_late = Vec::new();
        if self.enabled.expectations().nth(1).is_some() {
            let deadline;
            (deadline, too_late) = self.deadline_of_choice()?;
            self.slack = self.slack.into_iter().chain(deadline).min();
        }
        let is_in_time = |receive: &Expectation, timing: &Timing| {
            // Only a message that is due at the very moment of an expiry does not have to beat it.
            let is_due_at = |expiry| timing.closes_in == Some(expiry) && receive.is_certain();
            !timing.is_overdue
                && timing.closes_in.is_none_or(|end| timing.opens_in <= end)
                && (self.first_expiry).is_none_or(|it| earliest(timing) < it || is_due_at(it))
                && self.slack.is_none_or(|slack| earliest(timing) <= slack)
        };
        let timers = offered(&self.enabled, Direction::Timeout);
        let open: Vec<_> = timers.filter(has_opened).map(|it| it.label()).collect();
        let stops_open_timer = |receive: &Expectation| {
            !open.is_empty() && {
                let next = receive.after_any();
                let later = self.pair.purpose.enabled(&next);
                let is_stopped =
                    |later: &Enabled, label| later.find(label).is_none_or(|it| !has_opened(&it));
                later.is_ok_and(|later| open.iter().any(|&label| is_stopped(&later, label)))
            }
        };
        // A message races with a timer of the test case if it has to beat a timer that may have
        // expired, or if only the last moment is left for it or for an event behind it.
        let has_waited = self.run_state.progress.oldest_clock() > Some(Duration::ZERO);
        let races = |receive: &Expectation, timing: &Timing| {
            let is_one_moment = |bound: &ClockBound| bound.latest == Some(bound.earliest);
            let now = Some(Duration::ZERO);
            stops_open_timer(receive)
                || (timing.closes_in == Some(timing.opens_in)
                    && !receive.clock_bounds().iter().any(is_one_moment))
                || (has_waited
                    && (receive.deadline_behind() == now || receive.send_deadline_behind() == now))
        };
        // A right test case could lose that race, so the SUT takes another branch if it can.
        let may_choose = self.slack != Some(Duration::ZERO);
        let is_given_up = |receive: &Expectation, timing: &Timing| {
            may_choose
                && (too_late.contains(&receive.label())
                    || timing.guard_may_have_expired
                    || (!receive.is_certain() && races(receive, timing)))
        };
        let is_possible = |receive: &Expectation, timing: &Timing| {
            is_in_time(receive, timing) && !is_given_up(receive, timing)
        };
        // If this window opens just when another message is due, that message comes first.
        let holds_back = |timing: &Timing| {
            !timing.opens_in.is_zero()
                && self.slack == Some(timing.opens_in)
                && timing.closes_in != Some(timing.opens_in)
        };
        let arrivals = self.arrivals(|it, timing| is_possible(it, timing) && !holds_back(timing));
        Ok(match arrivals.is_empty() {
            true => self.arrivals(is_possible),
            false => arrivals,
        })
    }

    pub(super) fn arrivals(
        &self,
        is_taken: impl Fn(&Expectation, &Timing) -> bool,
    ) -> Vec<Arrival> {
        let receives = offered(&self.enabled, Direction::Receive);
        Vec::from_iter(receives.filter_map(|receive| {
            let timing = receive.timing();
            // A port that has types may carry nothing else.
            let exists = || {
                !receive.is_any() || self.pair.sampler().anything_else(&receive).next().is_some()
            };
            (is_taken(&receive, &timing) && exists()).then(|| Arrival {
                label: receive.label(),
                event: event_of(&receive),
                is_bare: receive.arguments().is_none()
                    && !self.pair.sampler().is_open(&receive)
                    && timing.place.is_none(),
            })
        }))
    }
}
