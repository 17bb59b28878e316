//! What a run is made of, and what is known while it lasts.

use std::time::Duration;

use msc_semantics::Purpose;
use msc_semantics::play::Progress;
use msc_semantics::play::symbolic::Chosen;

use super::{Sampler, SutMessages};
use crate::{Options, Tester};

/// A purpose, a test case, and how to hold one against the other.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    /// It goes past its loop bound, if it has one.
    pub purpose: &'a Purpose,
    /// Empty unless probes are made, or the purpose has an `in *`.
    pub sut_messages: &'a SutMessages<'a>,
    pub tester: &'a dyn Tester,
    pub options: &'a Options,
}

/// What the referee knows while the test case waits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunState {
    pub progress: Progress,
    /// The time until the test case's next timer.
    pub timeout: Option<Duration>,
    /// The receives that a timeout has ruled out, though the test case may have woken for another
    /// reason: each label with the time until the timer must have expired. No probe plays them.
    pub maybe_in_time: Vec<(u32, Duration)>,
    /// The values that later messages need for this run to come to the boundary of a guard.
    pub plan: Chosen,
    /// How many runs of background loops the test case has started since the main part last went on.
    pub rounds: u32,
}

impl<'a> Pair<'a> {
    pub fn start(self) -> RunState {
        RunState {
            progress: self.purpose.start(),
            timeout: None,
            maybe_in_time: Vec::new(),
            plan: Vec::new(),
            rounds: 0,
        }
    }

    pub fn sampler(self) -> Sampler<'a> {
        Sampler {
            purpose: self.purpose,
            tester: Some(self.tester),
            options: self.options,
        }
    }
}
