//! What the SUT may do while the test case waits.

use std::time::Duration;

use msc_semantics::play::symbolic::Chosen;

use crate::Message;

/// A name for a [`Turn`] that is the same in every run with the same history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    /// The message with this label, as early as it may come, with its first sample.
    Deliver(u32),
    /// The same with another of its samples.
    Value(u32, u32),
    /// The same with the values of this number that lie at the boundary of a guard.
    Solved(u32, u32),
    /// The same as late as it may come.
    Late(u32),
    /// The same after so many microseconds, at which a timer of the test case has expired.
    Delayed(u32, u64),
    /// A background loop starts with the message of this label and this sample, after so many
    /// microseconds.
    Background {
        label: u32,
        sample: u32,
        delay: u64,
    },
    Silence,
}

/// What the SUT does at a wait.
#[derive(Clone, Debug)]
pub(crate) enum Turn {
    Deliver(Delivery),
    /// It sends nothing, as the purpose allows, until a timer expires or the test case acts.
    Silence,
    Probe(Probe),
}

#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub label: u32,
    pub message: Message,
    pub delay: Duration,
    pub kind: Kind,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Kind {
    #[default]
    Plain,
    /// Its values, and maybe those of later messages, lie at the boundary of a guard.
    Solved(Chosen),
    /// It starts a run of a background loop.
    Background,
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// The time that passes first. For a silence that ends, its length; zero is one timer of the
    /// test case.
    pub delay: Duration,
    /// None for silence.
    pub message: Option<Message>,
    /// None for the likeliest one. The others are tried if the test case still waits after that.
    pub continuation: Option<Continuation>,
}

impl Probe {
    /// The SUT sends nothing more.
    pub const SILENCE: Self = Self::new(None, Duration::ZERO);

    pub const fn new(message: Option<Message>, delay: Duration) -> Self {
        Self {
            delay,
            message,
            continuation: None,
        }
    }
}

/// How the SUT goes on after a deviation: which message of the chart the deviating one replaces. A
/// lax test case passes only under the reading that it has made itself, so each gets a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Continuation {
    /// The receive with this label, though its values or its time are wrong.
    Corrupts(u32),
    /// The later receive with this label, which is not sent again in its turn.
    Moved(u32),
    /// Nothing: all that the purpose has next still comes.
    Extra,
    /// The receive with this label, which is left out. With no message, that is how the SUT recovers.
    InPlaceOf(u32),
    /// The receive with this label, and all that leads to it.
    Jumps(u32),
    /// There is no message, now or later.
    Silent,
    /// There is no message, but the SUT goes on behind those that it has left out.
    Recovers,
}
