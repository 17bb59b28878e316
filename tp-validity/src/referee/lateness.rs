//! How early and how late the SUT may be with a message.

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Timing};
use rustc_hash::FxHashMap;

use super::actions::earliest;
use super::{Played, Schedule, Wait, offered};

impl Wait<'_> {
    /// The least and the greatest delay with which the SUT sends `receive`. Where nothing bounds
    /// the delay, both are the least.
    pub fn window(&self, receive: &Expectation) -> Played<(Duration, Duration)> {
        let timing = receive.timing();
        let just_before = |end: Duration| end.saturating_sub(Timing::TICK);
        let own = timing
            .guard_expires_in()
            .map(just_before)
            .into_iter()
            .chain(timing.closes_in);
        // With no deadline of its own, it may be as late as the deadline of a later message, or of
        // another one on its port, allows.
        let of_others = || {
            receive
                .deadline_behind()
                .or_else(|| self.end_of_wait_on(receive.port()))
        };
        let latest = own.min().or_else(|| of_others().map(just_before));
        let latest = latest.into_iter().chain(self.before_timers).min();
        let latest = latest.map(|latest| latest.min(self.slack.unwrap_or(latest)));
        let earliest = self.least_delay(receive)?;
        let latest = latest.unwrap_or_default().max(earliest);
        Ok((earliest, self.schedule(receive).latest(earliest, latest)?))
    }

    /// The last deadline of the messages that can come on `port`. The test case has to listen there
    /// for that long.
    fn end_of_wait_on(&self, port: &str) -> Option<Duration> {
        self.run_state.progress.oldest_clock()?;
        let receives = self.receives().filter(|it| it.port() == port);
        receives.filter_map(|it| it.timing().closes_in).max()
    }

    /// The time until the SUT must have sent one of the messages that can come next, whichever branch
    /// it takes; and the labels of those that would leave no time for what follows them.
    pub(super) fn deadline_of_choice(&self) -> Played<(Option<Duration>, Vec<u32>)> {
        let (mut ends, mut too_late) = (Vec::new(), Vec::new());
        for receive in offered(&self.enabled, Direction::Receive) {
            let timing = receive.timing();
            let (earliest, schedule) = (self.least_delay(&receive)?, self.schedule(&receive));
            // The test case may give up on a message when the timer that waits for it expires.
            let guards = timing.guard_expires_in().map(|it| it.max(earliest));
            let mut end = timing.closes_in.into_iter().chain(guards).min();
            // If another message is due before this one can come, it is not this one's turn yet.
            let can_be_next = self.slack.is_none_or(|slack| earliest <= slack);
            if let Some(behind) = receive.deadline_behind().filter(|_| can_be_next) {
                let latest = end.map_or(behind, |it| it.min(behind)).max(earliest);
                let in_time = schedule.latest(earliest, latest)?;
                if !schedule.leaves_time(in_time)? {
                    too_late.push(receive.label());
                    end = Some(Duration::ZERO);
                } else if !schedule.leaves_time(in_time.saturating_add(2 * Timing::TICK))? {
                    end = Some(in_time);
                }
            }
            ends.extend(end.map(|end| (end, receive.label())));
        }
        ends.sort_unstable();
        let rank: FxHashMap<_, _> = ends.iter().enumerate().map(|(at, it)| (it.1, at)).collect();
        // The deadline is the first one by which every branch has had a message due.
        let (mut low, mut high) = (0, ends.len());
        while low < high {
            let middle = low.midpoint(high);
            let is_due = |label| rank.get(&label).is_some_and(|&at| at <= middle);
            match self.enabled.has_branch_without(is_due)? {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Ok((ends.get(low).map(|it| it.0), too_late))
    }

    /// The least delay with which the SUT sends `receive`: when its window opens, unless it would then
    /// start a clock that runs out too soon.
    pub fn least_delay(&self, receive: &Expectation) -> Played<Duration> {
        let timing = receive.timing();
        let needed = self.schedule(receive).earliest(earliest(&timing))?;
        let ends = [timing.closes_in, self.before_timers, self.slack];
        let is_possible = |delay: &Duration| ends.iter().flatten().all(|end| delay <= end);
        let needed = needed.map(|it| it.0).filter(is_possible);
        Ok(needed.unwrap_or(earliest(&timing)))
    }

    pub(super) fn schedule(&self, action: &Expectation) -> Schedule<'_> {
        Schedule {
            purpose: self.pair.purpose,
            progress: &self.run_state.progress,
            label: action.label(),
            steps: &self.looked_ahead,
        }
    }
}
