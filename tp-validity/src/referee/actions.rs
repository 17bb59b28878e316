//! Small questions about the actions that a purpose allows.

use std::time::Duration;

use msc_semantics::play::{Direction, Enabled, Expectation, Progress, Timing};
use msc_semantics::{Purpose, TooComplex};

use super::Sampler;
use crate::Message;

/// The expectations of `enabled` with this direction.
pub(crate) fn offered<'a>(
    enabled: &'a Enabled,
    direction: Direction,
) -> impl Iterator<Item = Expectation<'a>> + Clone {
    let all = enabled.expectations();
    all.filter(move |expectation| expectation.direction() == direction)
}

/// The expectations of `enabled` that `message` fits by its port and its name, its class, or as
/// anything else.
pub(crate) fn namesakes<'a>(
    sampler: Sampler,
    enabled: &'a Enabled,
    direction: Direction,
    message: &Message,
) -> impl Iterator<Item = Expectation<'a>> {
    offered(enabled, direction).filter(move |it| sampler.belongs_to(it, message))
}

/// A number for the event of `expectation`.
pub(crate) fn event_of(expectation: &Expectation) -> u32 {
    expectation.events().next().unwrap_or_default()
}

/// Whether the window is open. A difference of less than a tick is put down to the rounding of a
/// test case that computes with floating point.
pub(super) fn is_due(timing: &Timing) -> bool {
    timing.opens_in < Timing::TICK
}

/// What is left once `timer` expires now.
pub(super) fn expire(timer: &Expectation) -> Progress {
    timer.after(&[]).unwrap_or_else(|_| timer.after_any())
}

/// The least delay. If the window has become empty in this run, its upper bound counts.
pub(crate) fn earliest(timing: &Timing) -> Duration {
    timing
        .opens_in
        .min(timing.closes_in.unwrap_or(Duration::MAX))
}

/// Whether the timer has a least duration, and has run for that long.
pub(super) fn has_opened(timer: &Expectation) -> bool {
    timer.timing().opens_in.is_zero()
        && timer.clock_bounds().iter().any(|it| !it.earliest.is_zero())
}

/// Whether the test case should have acted by now, if a timeout leaves `next`.
pub(super) fn has_to_act(
    purpose: &Purpose,
    before: &Enabled,
    next: &Progress,
    may_put_off: bool,
) -> Result<bool, TooComplex> {
    let enabled = purpose.enabled(next)?;
    let sends = offered(&enabled, Direction::Send);
    // A send with a time of its own is judged by that.
    let is_at_once = |send: &Expectation| send.timing().place.is_none();
    let is_new = |send: &Expectation| before.find(send.label()).is_none();
    if !may_put_off && sends.clone().any(|send| is_at_once(&send) && is_new(&send)) {
        return Ok(true);
    }
    Ok(sends.clone().all(|send| is_at_once(&send)) && enabled.sut_may_be_idle()?)
}
