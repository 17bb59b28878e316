//! How late the SUT may be with a message.

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Progress, Timing};
use rustc_hash::{FxHashMap, FxHashSet};

use super::wait::earliest;
use super::{Played, Wait, limits, offered};

impl Wait<'_> {
    /// The least and the greatest delay with which the SUT sends `receive`. Where nothing bounds
    /// the delay, both are the least.
    pub fn window(&self, receive: &Expectation) -> Played<(Duration, Duration)> {
        let timing = receive.timing();
        let just_before = |end: Duration| end.saturating_sub(Timing::TICK);
        let own = timing
            .patience
            .map(just_before)
            .into_iter()
            .chain(timing.closes_in);
        // The SUT may spend here all the time that it has for a later message, or for another one.
        let of_others = || {
            receive
                .deadline_behind()
                .or_else(|| self.end_of_wait_on(receive.port()))
        };
        let latest = own.min().or_else(|| of_others().map(just_before));
        let latest = latest.into_iter().chain(self.before_timers).min();
        let latest = latest.map(|latest| latest.min(self.slack.unwrap_or(latest)));
        let earliest = earliest(&timing);
        let latest = latest.unwrap_or_default().max(earliest);
        Ok((earliest, self.latest_in_time(receive, earliest, latest)?))
    }

    /// The last deadline of the messages that can come on `port`. The test case has to listen there
    /// for that long.
    fn end_of_wait_on(&self, port: &str) -> Option<Duration> {
        self.situation.progress.oldest_clock()?;
        let receives = self.receives().filter(|it| it.port() == port);
        receives.filter_map(|it| it.timing().closes_in).max()
    }

    /// The time until the SUT must have sent one of the messages that can come next, whichever branch
    /// it takes; and the labels of those that would leave no time for what follows them.
    pub(super) fn deadline_of_choice(&self) -> Played<(Option<Duration>, Vec<u32>)> {
        let (mut ends, mut hopeless) = (Vec::new(), Vec::new());
        for receive in offered(&self.outlook, Direction::Receive) {
            let timing = receive.timing();
            let earliest = earliest(&timing);
            // The test case may give up on a message when the timer that waits for it expires.
            let patience = timing.patience.map(|it| it.max(earliest));
            let mut end = timing.closes_in.into_iter().chain(patience).min();
            if let Some(behind) = receive.deadline_behind() {
                let latest = end.map_or(behind, |it| it.min(behind)).max(earliest);
                let in_time = self.latest_in_time(&receive, earliest, latest)?;
                if !self.leaves_time(&receive, in_time)? {
                    hopeless.push(receive.label());
                    end = Some(Duration::ZERO);
                } else if !self.leaves_time(&receive, in_time.saturating_add(Timing::TICK))? {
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
            match self.outlook.has_branch_without(is_due)? {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Ok((ends.get(low).map(|it| it.0), hopeless))
    }

    fn leaves_time(&self, receive: &Expectation, delay: Duration) -> Played<bool> {
        let after = self.after_delay(&self.situation.progress, receive.label(), delay)?;
        after.map_or(Ok(true), |progress| self.stays_in_time(progress))
    }

    /// The greatest delay up to `latest` that leaves time for what follows. With a greater one the
    /// SUT would break a later constraint, and the test case would be right to fail it.
    fn latest_in_time(
        &self,
        receive: &Expectation,
        earliest: Duration,
        latest: Duration,
    ) -> Played<Duration> {
        if earliest == latest {
            return Ok(latest);
        }
        let leaves_time = |delay| self.leaves_time(receive, delay);
        if leaves_time(latest)? || !leaves_time(earliest)? {
            return Ok(latest);
        }
        let (mut good, mut bad) = (earliest, latest);
        // Most often only the very moment of a deadline is too late.
        if bad - good > Timing::TICK && leaves_time(bad - Timing::TICK)? {
            return Ok(bad - Timing::TICK);
        }
        while bad - good > Timing::TICK {
            let ticks = (bad - good).as_micros().div_ceil(2);
            let middle = good + Duration::from_micros(ticks.try_into().unwrap_or(u64::MAX));
            match leaves_time(middle)? {
                true => good = middle,
                false => bad = middle,
            }
        }
        Ok(good)
    }

    /// Whether no branch gets stuck on a clock that runs already, if all occurs as early as it may.
    fn stays_in_time(&self, progress: Progress) -> Played<bool> {
        let mut work = vec![(progress, Duration::ZERO)];
        let mut seen = FxHashSet::default();
        while let Some((progress, passed)) = work.pop() {
            let has_older_clock = progress.oldest_clock().is_some_and(|age| age > passed);
            if !has_older_clock || !seen.insert(progress.clone()) {
                continue;
            }
            if seen.len() > limits::STATES_AHEAD + self.pair.purpose.event_count() {
                return Err(limits::look_ahead().into());
            }
            let outlook = self.pair.purpose.outlook(&progress)?;
            let steps = timely_steps(&outlook);
            self.looked_ahead
                .set(self.looked_ahead.get() + 1 + steps.len());
            if steps.is_empty() && outlook.expectations().next().is_some() {
                return Ok(false);
            }
            // Where no time has to pass, any that is left is enough.
            let mut ends = offered(&outlook, Direction::Receive).map(|it| it.timing().patience);
            if !self.pair.purpose.has_pauses()
                && outlook.first_deadline() != Some(Duration::ZERO)
                && !ends.any(|it| it == Some(Duration::ZERO))
            {
                continue;
            }
            for (label, delay) in steps {
                let next = self.after_delay(&progress, label, delay)?;
                work.extend(next.map(|next| (next, passed.saturating_add(delay))));
            }
        }
        Ok(true)
    }

    fn after_delay(
        &self,
        progress: &Progress,
        label: u32,
        delay: Duration,
    ) -> Played<Option<Progress>> {
        let mut later = progress.clone();
        later.elapse(delay);
        let outlook = self.pair.purpose.outlook(&later)?;
        Ok(outlook.find(label).map(|it| it.after_any()))
    }
}

/// The label and the least delay of each action that can be next and in time. A message that is due
/// and rules nothing out stands for them all.
fn timely_steps(outlook: &Outlook) -> Vec<(u32, Duration)> {
    let expiries = offered(outlook, Direction::Timeout).filter_map(|it| it.timing().closes_in);
    let limit = expiries.chain(outlook.slack()).min();
    let mut steps = Vec::new();
    for action in outlook.expectations() {
        let timing = action.timing();
        let ends = timing.closes_in.into_iter().chain(timing.patience);
        // A guard timer that is up already would beat the message.
        let is_beaten =
            action.direction() == Direction::Receive && ends.clone().any(|it| it.is_zero());
        if timing.is_overdue || is_beaten || ends.chain(limit).any(|end| end < timing.opens_in) {
            continue;
        }
        let rules_nothing_out = match action.direction() {
            Direction::Send => true,
            Direction::Receive => action.is_certain(),
            _ => false,
        };
        if rules_nothing_out && timing.opens_in.is_zero() {
            return vec![(action.label(), timing.opens_in)];
        }
        steps.push((action.label(), timing.opens_in));
    }
    steps
}
