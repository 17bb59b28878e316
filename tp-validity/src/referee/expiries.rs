//! Tells when a timer of the purpose has expired, if the test case does nothing that can be seen.
//!
//! Where the purpose allows a range of durations, the test case's own timer shows which one it has
//! chosen. But it may also wake to poll, or for the sake of another port.

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Progress, Timing};

use super::judge::expire;
use super::wait::earliest;
use super::{Played, Wait, offered, story};
use crate::table::Cursor;

/// What is known in one silence.
#[derive(Default)]
pub(super) struct Expiries {
    /// The last sleep, if the test case's timer has ended it.
    wake: Option<Wake>,
    /// The timeouts that the test case may have noticed at an earlier wake.
    noticed: Vec<u32>,
    /// Those whose timers could not yet expire when the silence began.
    seen_running: Vec<u32>,
}

struct Wake {
    sleep: Duration,
    /// Whether the sleep before it was as long.
    is_regular: bool,
    /// The state in which a table slept.
    state: Option<usize>,
    /// The labels of the actions whose windows have opened or closed just then.
    due: Vec<u32>,
}

impl Expiries {
    /// So much time is about to pass.
    pub fn sleep(&mut self, wait: &Wait, sleep: Duration, table: Option<&Cursor>) {
        let is_due = |it: &Expectation| {
            let timing = it.timing();
            timing.opens_in == sleep || timing.closes_in == Some(sleep)
        };
        let due = wait.outlook.expectations().filter(is_due);
        let is_regular = self.wake.as_ref().is_some_and(|it| it.sleep == sleep);
        self.wake = (wait.situation.timeout == Some(sleep)).then(|| Wake {
            sleep,
            is_regular,
            state: table.and_then(Cursor::state),
            due: due.map(|it| it.label()).collect(),
        });
        for timer in offered(&wait.outlook, Direction::Timeout) {
            if !has_opened(&timer) && !self.seen_running.contains(&timer.label()) {
                self.seen_running.push(timer.label());
            }
        }
    }

    /// A timeout that has occurred, and what is left after it. It is a fault if the test case has
    /// let one pass at which it had to act.
    pub fn find<'w>(
        &mut self,
        wait: &'w Wait,
        table: Option<&Cursor>,
    ) -> Played<Option<(Expectation<'w>, Progress)>> {
        let (purpose, timeout) = (wait.pair.purpose, wait.situation.timeout);
        let is_about_to_wake = timeout.is_some_and(|timeout| timeout < Timing::TICK);
        let timers = offered(&wait.outlook, Direction::Timeout);
        let open = timers.filter(|timer| earliest(&timer.timing()) < Timing::TICK);
        for timer in open.clone() {
            let (label, timing) = (timer.label(), timer.timing());
            let is_first_wake = !self.noticed.contains(&label);
            if self.wake.is_some() && is_first_wake {
                self.noticed.push(label);
            }
            let is_over = match timing.closes_in {
                Some(closes_in) => closes_in.is_zero() && !is_about_to_wake,
                None => timeout.is_none() && wait.first_expiry.is_none(),
            };
            let wake = self.wake.as_ref().filter(|_| !is_about_to_wake);
            let mut wakes_again = false;
            if let (Some(_), Some(next), Some(end)) = (wake, timeout, timing.closes_in) {
                // To wait for another wake must not cost what follows the timeout a deadline.
                let later = next.saturating_add(Timing::TICK);
                wakes_again = next <= end
                    && (timer.deadline_behind().is_none()
                        || wait.schedule(&timer).leaves_time(later)?);
            }
            let has_other_reason = |wake: &Wake| {
                let polls = match wake.state {
                    Some(state) => table.and_then(Cursor::state) == Some(state),
                    None if wake.is_regular => timeout.is_some_and(|it| it <= wake.sleep),
                    None => timeout == Some(wake.sleep) && timer.deadline_behind().is_none(),
                };
                polls || wake.due.iter().any(|&it| it != label) || open.clone().nth(1).is_some()
            };
            if !is_over && wake.is_none_or(|it| wakes_again && has_other_reason(it)) {
                continue;
            }
            let is_only_wake =
                wake.is_some() && is_first_wake && self.seen_running.contains(&label);
            let next = match is_only_wake {
                true => expire(&timer),
                false => timer.after_expiry_by_now(),
            };
            // A test case that has woken may put a send off, but it is given the time that is left.
            let may_put_off =
                self.noticed.contains(&label) && (is_over || timing.closes_in.is_none());
            if (is_over && purpose.is_past_horizon(&next)) || !has_to_act(wait, &next, may_put_off)?
            {
                return Ok(Some((timer, next)));
            } else if is_over {
                let outlook = purpose.outlook(&next)?;
                return Err(story::timer_too_long(&timer, &outlook, timeout).into());
            }
        }
        Ok(None)
    }
}

/// Whether the timer has a least duration, and has run for that long.
pub(super) fn has_opened(timer: &Expectation) -> bool {
    timer.timing().opens_in.is_zero()
        && timer.clock_bounds().iter().any(|it| !it.earliest.is_zero())
}

/// Whether the test case should have acted by now, if a timeout leaves `next`.
pub(super) fn has_to_act(wait: &Wait, next: &Progress, may_put_off: bool) -> Played<bool> {
    let outlook = wait.pair.purpose.outlook(next)?;
    let sends = offered(&outlook, Direction::Send);
    // A send with a time of its own is judged by that.
    let is_at_once = |send: &Expectation| send.timing().place.is_none();
    let is_new = |send: &Expectation| wait.outlook.find(send.label()).is_none();
    if !may_put_off && sends.clone().any(|send| is_at_once(&send) && is_new(&send)) {
        return Ok(true);
    }
    Ok(sends.clone().all(|send| is_at_once(&send)) && outlook.sut_may_be_idle()?)
}
