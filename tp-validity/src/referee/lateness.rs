//! How late the SUT may be with a message.

use std::collections::VecDeque;
use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Progress, Timing};

use super::wait::earliest;
use super::{Wait, offered};

/// A deadline is looked for this many actions behind a receive.
const MOST_AHEAD: usize = 32;
/// What a delay does to later deadlines is followed through this many states.
const MOST_STATES: usize = 64;

impl Wait<'_> {
    /// The least and the greatest delay with which the SUT sends `receive`. Where nothing bounds
    /// the delay, both are the least.
    pub fn window(&self, receive: &Expectation) -> (Duration, Duration) {
        let timing = receive.timing();
        let patience = timing.patience.map(|it| it.saturating_sub(Timing::TICK));
        let latest = timing.closes_in.or(patience);
        let latest = latest.or_else(|| self.deadline_behind(receive));
        let latest = latest.into_iter().chain(self.before_timers).min();
        let latest = latest.map(|latest| latest.min(self.slack.unwrap_or(latest)));
        let earliest = earliest(&timing);
        let latest = latest.unwrap_or_default().max(earliest);
        (earliest, self.latest_in_time(receive, earliest, latest))
    }

    /// The time until just before a later receive is due, if only `receive` and other untimed steps
    /// lead to it. The SUT may then spend all of that time here.
    fn deadline_behind(&self, receive: &Expectation) -> Option<Duration> {
        let slack = self.slack?;
        let mut progress = receive.after_any();
        for _ in 0..MOST_AHEAD {
            let outlook = self.pair.purpose.outlook(&progress).ok()?;
            let expectations = outlook.expectations();
            let new = expectations.filter(|it| self.outlook.find(it.label()).is_none());
            let [next] = Vec::from_iter(new.take(2))[..] else {
                return None;
            };
            let timing = next.timing();
            if timing.place.is_some() {
                let is_due_then = timing.opens_in.is_zero() && timing.closes_in == Some(slack);
                let is_receive = next.direction() == Direction::Receive;
                return (is_due_then && is_receive).then(|| slack.saturating_sub(Timing::TICK));
            }
            progress = next.after_any();
        }
        None
    }

    /// The greatest delay up to `latest` that leaves time for what follows. With a greater one the
    /// SUT would break a later constraint, and the test case would be right to fail it.
    fn latest_in_time(
        &self,
        receive: &Expectation,
        earliest: Duration,
        latest: Duration,
    ) -> Duration {
        let after = |delay| self.after_delay(&self.situation.progress, receive.label(), delay);
        let leaves_time = |delay| after(delay).is_none_or(|it| self.stays_in_time(it));
        let is_forgotten = || after(earliest) == after(latest);
        if earliest == latest || is_forgotten() || leaves_time(latest) || !leaves_time(earliest) {
            return latest;
        }
        let (mut good, mut bad) = (earliest, latest);
        while bad - good > Timing::TICK {
            let ticks = (bad - good).as_micros().div_ceil(2);
            let middle = good + Duration::from_micros(ticks.try_into().unwrap_or(u64::MAX));
            *(if leaves_time(middle) {
                &mut good
            } else {
                &mut bad
            }) = middle;
        }
        good
    }

    /// Whether no branch gets stuck on a deadline, if all else occurs as early as it may.
    fn stays_in_time(&self, progress: Progress) -> bool {
        let mut work = VecDeque::from([progress]);
        for _ in 0..MOST_STATES {
            let Some(progress) = work.pop_front() else {
                break;
            };
            let Ok(outlook) = self.pair.purpose.outlook(&progress) else {
                continue;
            };
            let steps = timely_steps(&outlook);
            if steps.is_empty() && outlook.expectations().next().is_some() {
                return false;
            }
            let next = steps
                .into_iter()
                .take(MOST_STATES.saturating_sub(work.len()));
            work.extend(
                next.filter_map(|(label, delay)| self.after_delay(&progress, label, delay)),
            );
        }
        true
    }

    fn after_delay(&self, progress: &Progress, label: u32, delay: Duration) -> Option<Progress> {
        let mut later = progress.clone();
        later.elapse(delay);
        let outlook = self.pair.purpose.outlook(&later).ok()?;
        outlook.find(label).map(|it| it.after_any())
    }
}

/// The label and the least delay of each action that can be next and in time. A send that is due
/// stands for them all.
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
        if action.direction() == Direction::Send && timing.opens_in.is_zero() {
            return vec![(action.label(), timing.opens_in)];
        }
        steps.push((action.label(), timing.opens_in));
    }
    steps
}
