//! Tells when a timer of the purpose has expired, if the test case does nothing that can be seen.
//!
//! Where the purpose allows a range of durations, the test case's own timer shows which one it has
//! chosen. But it may also wake to poll, or for the sake of another port.

use std::time::Duration;

use msc_semantics::play::{Direction, Enabled, Expectation, Progress, Timing};
use msc_semantics::value::show_duration;
use msc_syntax::code;

use super::actions::{earliest, expire, has_opened, has_to_act};
use super::algorithm1::WAITS_FOREVER;
use super::messages::{goes_on_with, timed};
use super::{Played, Wait, offered};
use crate::Finding;
use crate::table_state::TableState;

code!(pub(crate) TIMER_TOO_LONG, "timer-too-long", Error);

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
    /// Notes that `sleep` is about to pass.
    pub fn sleep(&mut self, wait: &Wait, sleep: Duration, table: Option<&TableState>) {
        let is_due = |it: &Expectation| {
            let timing = it.timing();
            timing.opens_in == sleep || timing.closes_in == Some(sleep)
        };
        let due = wait.enabled.expectations().filter(is_due);
        let is_regular = self.wake.as_ref().is_some_and(|it| it.sleep == sleep);
        self.wake = (wait.run_state.timeout == Some(sleep)).then(|| Wake {
            sleep,
            is_regular,
            state: table.and_then(TableState::state),
            due: due.map(|it| it.label()).collect(),
        });
        for timer in offered(&wait.enabled, Direction::Timeout) {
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
        table: Option<&TableState>,
    ) -> Played<Option<(Expectation<'w>, Progress)>> {
        let (purpose, timeout) = (wait.pair.purpose, wait.run_state.timeout);
        let is_about_to_wake = timeout.is_some_and(|timeout| timeout < Timing::TICK);
        let timers = offered(&wait.enabled, Direction::Timeout);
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
                // The timeout can be put off to the next wake only if the deadlines behind it can
                // then still be met.
                let later = next.saturating_add(Timing::TICK);
                wakes_again = next <= end
                    && (timer.deadline_behind().is_none()
                        || wait.schedule(&timer).leaves_time(later)?);
            }
            let has_other_reason = |wake: &Wake| {
                let polls = match wake.state {
                    Some(state) => table.and_then(TableState::state) == Some(state),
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
            // A test case that has woken for the timeout may sleep again before the send that
            // follows. That is no `timer-too-long`.
            let may_put_off =
                self.noticed.contains(&label) && (is_over || timing.closes_in.is_none());
            if (is_over && purpose.is_past_horizon(&next))
                || !has_to_act(wait.pair.purpose, &wait.enabled, &next, may_put_off)?
            {
                return Ok(Some((timer, next)));
            } else if is_over {
                let enabled = purpose.enabled(&next)?;
                return Err(timer_too_long(&timer, &enabled, timeout).into());
            }
        }
        Ok(None)
    }
}

/// `after` is what the purpose allows once `timer` has expired.
fn timer_too_long(timer: &Expectation, after: &Enabled, left: Option<Duration>) -> Finding {
    let name = timer.name();
    let wanted = format!("lets `{name}` expire, and {}", goes_on_with(after));
    let (did, help) = match left.map(show_duration) {
        Some(left) => (
            format!("waits for another {left}"),
            format!(
                "shorten its timer by {left}, and restart it only where the chart restarts `{name}`"
            ),
        ),
        None => (
            "waits with no timer".to_owned(),
            format!("give the test case a timer for `{name}`"),
        ),
    };
    let finding = match timer.timing().closes_in {
        Some(_) => Finding::new(
            TIMER_TOO_LONG,
            format!("the test case still waits when `{name}` has expired"),
        ),
        None => Finding::new(
            WAITS_FOREVER,
            format!("the test case waits for ever where `{name}` should expire"),
        ),
    };
    finding
        .wanting(wanted, timed(timer))
        .doing(did)
        .helped(help)
}
