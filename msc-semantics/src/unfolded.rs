//! A chart with nothing left to look up or repeat: the border between structure and behaviour.
//!
//! References, HMSCs, loops, `opt`, `exc`, `seq` and guards are gone. What remains is a weak
//! sequence of events, choices and parallel frames. It is flat, because loops and `exc` nest
//! deeper than a stack would bear.

use std::time::Duration;

use msc_syntax::{Place, Span};
use msc_value::{Argument, Template};

use crate::Verdict;

/// An index into [`Unfolded::instances`].
pub(crate) type InstanceId = u32;
/// An index into [`Unfolded::steps`].
pub(crate) type StepId = u32;

#[derive(Debug)]
pub(crate) struct Unfolded {
    pub name: String,
    /// The chart's name in its head.
    pub place: Place,
    pub instances: Vec<Instance>,
    /// The events as written. A loop's copies share one entry.
    pub events: Vec<Event>,
    /// The frames, operands and verdicts as written, for steps to point at.
    pub places: Vec<Place>,
    /// Well bracketed. Order in it counts only within an instance: a receive may precede its send.
    pub steps: Vec<Step>,
    /// `(earlier, later)` for each message, `before`, `after` and `create`. A pair holds in the
    /// branches that have both events, so one send may be paired with a receive in each operand.
    pub orderings: Vec<(StepId, StepId)>,
    pub time_constraints: Vec<TimeConstraint>,
    /// From `msg` declarations: a message's name, and the types of its parameters.
    pub message_types: Vec<(String, Vec<String>)>,
    /// The bound at which an unbounded loop or cycle was cut, if one was.
    pub loop_bound: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Instance {
    pub name: String,
    pub is_port: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// An occurrence of this entry of [`Unfolded::events`].
    Event(u32),
    /// Opens a choice and its first operand, which is at this entry of [`Unfolded::places`].
    Alt(u32),
    /// Opens a parallel frame and its first operand.
    Par,
    /// Opens the next operand of the innermost frame; for a choice, with its place.
    Operand(u32),
    /// Opens a coregion: up to its `End` come only events, all of one instance.
    Coregion,
    End,
    /// A verdict condition, and its place.
    Verdict(Verdict, u32),
}

#[derive(Debug)]
pub(crate) struct Event {
    pub instance: InstanceId,
    pub kind: EventKind,
    /// The event from its keyword up to, but without, its `;`.
    pub place: Place,
    /// Its `label`, if it has one.
    pub label: Option<String>,
    /// The empty span at which `label NAME; ` can be inserted.
    pub label_slot: Span,
    /// The empty span at which ` before NAME` can be inserted; none if it has a `before` already.
    pub before_slot: Option<Span>,
}

#[derive(Debug)]
pub(crate) enum EventKind {
    Send(MessageEnd),
    Receive(MessageEnd),
    /// A timer's name includes its instance name, as in `T,1`. The window is none if not given.
    StartTimer {
        timer: String,
        duration: Option<Window>,
    },
    StopTimer {
        timer: String,
    },
    Timeout {
        timer: String,
    },
    /// An action or the like, which only passes order on.
    Silent,
}

#[derive(Debug)]
pub(crate) struct MessageEnd {
    pub name: String,
    /// None for `env`, and for a lost or found message.
    pub peer: Option<InstanceId>,
    /// None if written without parameters. Names are still [`Template::Value`]s, not variables.
    pub arguments: Option<Vec<Argument<Template>>>,
    /// Which of its wildcards, counted from 0, are written `?`.
    pub present_wildcards: Box<[u32]>,
}

/// Bounds the time between two events. Which of them is the earlier follows from their order.
#[derive(Debug)]
pub(crate) struct TimeConstraint {
    /// None for an absolute time, which counts from the start of the test.
    pub from: Option<StepId>,
    pub to: StepId,
    pub window: Window,
    pub place: Place,
}

/// A closed range of durations. An open end is moved inwards by [`Window::TICK`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub earliest: Duration,
    /// None for no bound.
    pub latest: Option<Duration>,
}

impl Window {
    /// The step by which "just before" and "just after" differ from a bound.
    pub const TICK: Duration = Duration::from_micros(1);
    pub const ANY_TIME: Self = Self {
        earliest: Duration::ZERO,
        latest: None,
    };
}
