//! Looks ahead in a purpose, to see whether its time constraints can still be met.
//!
//! An action at the wrong moment can make them impossible: a late one leaves no time for a pause, and
//! an early one starts a clock that runs out before another window opens.

use std::cell::Cell;
use std::time::Duration;

use msc_semantics::Purpose;
use msc_semantics::play::{Direction, Enabled, Expectation, Progress, Timing};
use rustc_hash::FxHashSet;

use super::{Played, limits, offered};

/// The timing of one action.
#[derive(Clone, Copy)]
pub(crate) struct Schedule<'a> {
    pub purpose: &'a Purpose,
    pub progress: &'a Progress,
    pub label: u32,
    /// Counts the steps that are looked at.
    pub steps: &'a Cell<usize>,
}

/// What is left for each later receive.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    /// More than one moment, so that it need not race with a timer of the test case.
    Some,
    Any,
}

/// Where a branch gets stuck.
struct Shortfall {
    /// The action whose window opens too late, and by how much.
    label: u32,
    by: Duration,
    /// The clock of the last window that had to be waited for.
    clock: Option<String>,
}

impl Schedule<'_> {
    /// Whether all that follows can be in time if the action comes after `delay`.
    pub fn leaves_time(self, delay: Duration) -> Played<bool> {
        Ok(self.shortfall(delay, Room::Any)?.is_none())
    }

    /// The greatest delay up to `latest` that leaves time for what follows. With a greater one the
    /// SUT would break a later constraint, and the test case would be right to fail it.
    pub fn latest(self, earliest: Duration, latest: Duration) -> Played<Duration> {
        for room in [Room::Some, Room::Any] {
            let fits = |delay| self.shortfall(delay, room).map(|it| it.is_none());
            if earliest == latest || fits(latest)? {
                break;
            } else if !fits(earliest)? {
                continue;
            }
            let (mut good, mut bad) = (earliest, latest);
            // Most often only the very moment of a deadline is too late.
            let mut middle = bad.saturating_sub(Timing::TICK);
            while bad - good > Timing::TICK {
                match fits(middle)? {
                    true => good = middle,
                    false => bad = middle,
                }
                let ticks = (bad - good).as_micros().div_ceil(2);
                middle = good + Duration::from_micros(ticks.try_into().unwrap_or(u64::MAX));
            }
            return Ok(good);
        }
        Ok(latest)
    }

    /// The least delay that leaves time for what follows, if that is more than `earliest`; and the
    /// clock whose window asks for it.
    pub fn earliest(self, earliest: Duration) -> Played<Option<(Duration, String)>> {
        if !self.purpose.has_pauses() || self.progress.oldest_clock().is_none() {
            return Ok(None);
        }
        for room in [Room::Some, Room::Any] {
            // With a delay of at least a tick, the clocks that already run read more than those
            // that the action starts. `shortfall` tells them apart by that.
            let mut delay = earliest.saturating_add(Timing::TICK);
            let (mut clock, mut fixed) = (None, FxHashSet::default());
            loop {
                match self.shortfall(delay, room)? {
                    None if room == Room::Some && clock.is_none() => return Ok(None),
                    None => return Ok(clock.map(|clock| (delay, clock))),
                    Some(it) if it.clock.is_some() && fixed.insert(it.label) => {
                        (delay, clock) = (delay.saturating_add(it.by), it.clock);
                    }
                    Some(_) => break,
                }
            }
        }
        Ok(None)
    }

    /// Where a branch gets stuck on a clock that runs already, if the action comes after `delay` and
    /// all else as early as it may.
    fn shortfall(self, delay: Duration, room: Room) -> Played<Option<Shortfall>> {
        let first = self.after(self.progress, self.label, delay)?;
        let mut work = Vec::from_iter(first.map(|it| (it, Duration::ZERO, None)));
        let mut seen = FxHashSet::default();
        while let Some((progress, passed, clock)) = work.pop() {
            let has_older_clock = progress.oldest_clock().is_some_and(|age| age > passed);
            if !has_older_clock || !seen.insert(progress.clone()) {
                continue;
            }
            if seen.len() > limits::STATES_AHEAD + self.purpose.event_count() {
                return Err(limits::look_ahead().into());
            }
            let enabled = self.purpose.enabled(&progress)?;
            let (steps, nearest) = timely_steps(&enabled, room);
            self.steps.set(self.steps.get() + 1 + steps.len());
            if let (true, Some((action, by))) = (steps.is_empty(), nearest) {
                let (label, clock) = (action.label(), opening_clock(&action).or(clock));
                return Ok(Some(Shortfall { label, by, clock }));
            }
            // If the purpose has no pauses, all that follows can occur at once. So it is enough
            // that no deadline has been reached.
            let mut ends =
                offered(&enabled, Direction::Receive).map(|it| it.timing().guard_expires_in());
            if !self.purpose.has_pauses()
                && enabled.first_deadline() != Some(Duration::ZERO)
                && !ends.any(|it| it == Some(Duration::ZERO))
            {
                continue;
            }
            for action in steps {
                let delay = action.timing().opens_in;
                let next = self.after(&progress, action.label(), delay)?;
                let clock = opening_clock(&action).or_else(|| clock.clone());
                work.extend(next.map(|next| (next, passed.saturating_add(delay), clock)));
            }
        }
        Ok(None)
    }

    fn after(self, progress: &Progress, label: u32, delay: Duration) -> Played<Option<Progress>> {
        let mut later = progress.clone();
        later.elapse(delay);
        let enabled = self.purpose.enabled(&later)?;
        Ok(enabled.find(label).map(|it| it.after_any()))
    }
}

/// The actions that can be next and in time, and of the others the one that misses by least. A
/// message that is due and rules nothing out stands for them all.
fn timely_steps<'a>(
    enabled: &'a Enabled,
    room: Room,
) -> (Vec<Expectation<'a>>, Option<(Expectation<'a>, Duration)>) {
    let expiries = offered(enabled, Direction::Timeout).filter_map(|it| it.timing().closes_in);
    let limit = expiries.chain(enabled.slack()).min();
    let (mut steps, mut misses) = (Vec::new(), Vec::new());
    for action in enabled.expectations() {
        let timing = action.timing();
        let own_end = timing
            .closes_in
            .into_iter()
            .chain(timing.guard_expires_in())
            .min();
        let end = own_end.into_iter().chain(limit).min();
        let mut missing = end.map_or(Duration::ZERO, |end| timing.opens_in.saturating_sub(end));
        // A guard timer that is up at the first moment of a message would beat it.
        let races = room == Room::Some
            && action.direction() == Direction::Receive
            && own_end.is_some_and(|end| end <= timing.opens_in)
            && !action
                .clock_bounds()
                .iter()
                .any(|it| it.latest == Some(it.earliest));
        if races || timing.is_overdue {
            missing += Timing::TICK;
        }
        if !missing.is_zero() {
            misses.push((action, missing));
            continue;
        }
        let rules_nothing_out = match action.direction() {
            Direction::Send => true,
            Direction::Receive => action.is_certain(),
            _ => false,
        };
        if rules_nothing_out && timing.opens_in.is_zero() {
            return (vec![action], None);
        }
        steps.push(action);
    }
    (steps, misses.into_iter().min_by_key(|it| it.1))
}

/// The clock that a message waits for, if its window is not open yet.
fn opening_clock(action: &Expectation) -> Option<String> {
    if action.direction() == Direction::Timeout || action.timing().opens_in.is_zero() {
        return None;
    }
    let bounds = action.clock_bounds().into_iter();
    bounds.max_by_key(|it| it.earliest).map(|it| it.clock)
}
