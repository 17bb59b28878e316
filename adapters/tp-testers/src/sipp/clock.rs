//! SIPp counts whole milliseconds, and the validator nanoseconds.

use std::time::Duration;

/// SIPp's timers have 32 bits, and each may lie up to half of that ahead.
pub(super) const LONGEST_RUN: Duration = Duration::from_secs(24 * 24 * 60 * 60);

/// Keeps the length of each timer exact, also of one that starts between two ticks.
#[derive(Default)]
pub(super) struct Clock {
    /// The time since the last whole tick of one millisecond.
    fraction: Duration,
    timer: Option<Timer>,
    now: Duration,
}

struct Timer {
    ticks: u64,
    left: Duration,
}

impl Clock {
    /// The exact time left on the timer that SIPp reports as `ticks` away. 0 means no timer.
    pub fn timeout(&mut self, ticks: u64) -> Option<Duration> {
        if self.timer.as_ref().is_none_or(|timer| timer.ticks != ticks) {
            let left = Duration::from_millis(ticks);
            self.timer = (ticks > 0).then_some(Timer { ticks, left });
            self.fraction = Duration::ZERO;
        }
        self.timer.as_ref().map(|timer| timer.left)
    }

    /// Lets time pass, and tells by how many ticks. None if that ends after [`LONGEST_RUN`].
    pub fn elapse(&mut self, duration: Duration) -> Option<u64> {
        self.now = self.now.saturating_add(duration);
        if self.now > LONGEST_RUN {
            return None;
        }
        let passed = self.fraction.saturating_add(duration);
        self.fraction = Duration::from_nanos((passed.subsec_nanos() % 1_000_000).into());
        let ticks = u64::try_from(passed.as_millis()).unwrap_or(u64::MAX);
        let Some(timer) = &mut self.timer else {
            return Some(ticks);
        };
        let ticks = ticks.min(timer.ticks);
        timer.left = timer.left.saturating_sub(duration);
        timer.ticks -= ticks;
        self.timer.take_if(|timer| timer.ticks == 0);
        Some(ticks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MICROSECOND: Duration = Duration::from_micros(1);
    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn a_timer_expires_on_its_nanosecond() {
        let mut clock = Clock::default();
        assert_eq!(clock.timeout(1000), Some(SECOND));
        assert_eq!(clock.elapse(SECOND - MICROSECOND), Some(999));
        assert_eq!(clock.timeout(1), Some(MICROSECOND));
        assert_eq!(clock.elapse(MICROSECOND), Some(1));
        assert_eq!(clock.timeout(0), None);
    }

    #[test]
    fn a_timer_that_starts_between_ticks_has_its_full_length() {
        let mut clock = Clock::default();
        clock.timeout(1000);
        clock.elapse(SECOND - MICROSECOND);
        assert_eq!(clock.timeout(1000), Some(SECOND));
        assert_eq!(clock.elapse(SECOND - MICROSECOND), Some(999));
    }

    #[test]
    fn no_wait_is_shortened() {
        let mut clock = Clock::default();
        assert_eq!(clock.elapse(100_000 * SECOND), Some(100_000_000));
        assert_eq!(clock.elapse(LONGEST_RUN), None);
    }
}
