//! A chart with nothing left to look up or repeat: the border between structure and behaviour.
//!
//! References, HMSCs, loops, `opt`, `exc`, `seq`, `stop` and guards on states are gone. What remains is a weak
//! sequence of events, choices and parallel frames. It is flat, because loops and `exc` nest
//! deeper than a stack would bear.

use std::time::Duration;

use msc_syntax::{Place, Span};
use msc_value::{Argument, Expression, Template};

use crate::Verdict;
use crate::chart::FramePart;

/// An index into [`Unfolded::instances`].
pub(crate) type InstanceId = u32;
/// An index into [`Unfolded::steps`].
pub(crate) type StepId = u32;

#[derive(Clone, Debug)]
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
    pub frame_constraints: Vec<FrameConstraint>,
    /// The events in each run of a frame that has a time constraint.
    pub frame_members: Vec<(Run, StepId)>,
    /// From `msg` declarations: a message's name, and the types of its parameters.
    pub message_types: Vec<(String, Vec<String>)>,
    /// The bound at which an unbounded loop or cycle was cut, if one was.
    pub loop_bound: Option<u32>,
    /// The choices that guards on data make, as they are written.
    pub decisions: Vec<Decision>,
    /// For each window with an end that is computed, the variables that hold its two ends.
    pub computed_windows: Vec<[Option<String>; 2]>,
    /// The body of each background loop. It has the same events as the chart.
    pub backgrounds: Vec<Background>,
}

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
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
    Internal(Box<Internal>),
}

/// A step that the tester takes as soon as it can, and that no trace shows.
#[derive(Clone, Debug)]
pub(crate) enum Internal {
    /// One after the other.
    Assign(Vec<Assignment>),
    /// The branch goes on only if this holds.
    Guard(Guard),
    /// From here on, the background loop with this index may run. It reads these variables.
    Background(u32, Vec<String>),
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub variable: String,
    pub value: Expression,
    pub quantity: Quantity,
}

/// What a computed value has to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Any,
    Condition,
    Duration,
    Count,
}

#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub condition: Expression,
    /// An index into [`Unfolded::decisions`].
    pub decision: u32,
    /// Which of the decision's operands it selects. `otherwise` comes after all that have guards.
    pub operand: u32,
    /// The other ports whose events above it come first.
    pub waits_for: Vec<InstanceId>,
    /// False if it counts the runs of a loop, and so is not in the text.
    pub is_written: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Decision {
    /// For each operand that has guards on data, what they ask together, and the place of the first.
    pub guards: Vec<(Expression, Place)>,
    /// Whether some operand needs none of them.
    pub has_other_way: bool,
    /// Shared by the decisions that have equal guards.
    pub family: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Background {
    pub steps: Vec<Step>,
    pub orderings: Vec<(StepId, StepId)>,
}

#[derive(Clone, Debug)]
pub(crate) struct MessageEnd {
    pub name: String,
    /// None for `env`, and for a lost or found message.
    pub peer: Option<InstanceId>,
    /// None if written without parameters. Names are still [`Template::Value`]s, not variables.
    pub arguments: Option<Vec<Argument<Template>>>,
    /// Which of its wildcards, counted from 0, are written `?`.
    pub present_wildcards: Box<[u32]>,
    /// Whether it is `*`: any message that nothing else takes.
    pub is_any: bool,
}

/// Bounds the time between two events. Which of them is the earlier follows from their order.
#[derive(Clone, Debug)]
pub(crate) struct TimeConstraint {
    /// None for an absolute time, which counts from the start of the test.
    pub from: Option<StepId>,
    pub to: StepId,
    pub window: Window,
    pub place: Place,
}

/// The same, where at least one end is in a frame, a reference or a node.
#[derive(Clone, Debug)]
pub(crate) struct FrameConstraint {
    pub from: Option<Moment>,
    pub to: Moment,
    pub window: Window,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Moment {
    Step(StepId),
    Frame(Run, FramePart),
}

/// One occurrence of a frame, a reference or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    /// A number that the runs of one frame share.
    pub frame: u32,
    pub start: StepId,
}

/// A closed range of durations. An open end is moved inwards by [`Window::TICK`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub earliest: Duration,
    /// None for no bound.
    pub latest: Option<Duration>,
    /// An index into [`Unfolded::computed_windows`]. The bounds above then hold whatever is computed.
    pub computed: Option<u32>,
}

impl Window {
    /// The step by which "just before" and "just after" differ from a bound.
    pub const TICK: Duration = Duration::from_micros(1);
    pub const ANY_TIME: Self = Self {
        earliest: Duration::ZERO,
        latest: None,
        computed: None,
    };
}

impl Event {
    pub(crate) fn internal(&self) -> Option<&Internal> {
        match &self.kind {
            EventKind::Internal(internal) => Some(internal),
            _ => None,
        }
    }

    pub(crate) fn is_any_message(&self) -> bool {
        matches!(&self.kind, EventKind::Receive(end) if end.is_any)
    }

    pub(crate) fn guard(&self) -> Option<&Guard> {
        match self.internal()? {
            Internal::Guard(guard) => Some(guard),
            _ => None,
        }
    }

    /// The variables that it uses before it sets them itself, sorted.
    pub(crate) fn reads(&self) -> Vec<&str> {
        let (mut set, mut read) = (Vec::new(), Vec::new());
        self.templates()
            .for_each(|it| it.free_variables(&mut set, &mut read));
        match self.internal() {
            Some(Internal::Assign(assignments)) => {
                for it in assignments {
                    read.extend(
                        it.value
                            .variables()
                            .into_iter()
                            .filter(|it| !set.contains(it)),
                    );
                    set.push(&it.variable);
                }
            }
            Some(Internal::Guard(guard)) => read = guard.condition.variables(),
            Some(Internal::Background(_, variables)) => {
                read.extend(variables.iter().map(String::as_str))
            }
            None => {}
        }
        read.sort_unstable();
        read.dedup();
        read
    }

    /// The variables that it binds or assigns.
    pub(crate) fn sets(&self) -> Vec<&str> {
        match self.internal() {
            Some(Internal::Assign(all)) => all.iter().map(|it| it.variable.as_str()).collect(),
            _ => self.templates().flat_map(Template::binds).collect(),
        }
    }

    /// The name of its message or timer.
    pub(crate) fn name(&self) -> &str {
        match &self.kind {
            EventKind::Send(end) | EventKind::Receive(end) => &end.name,
            EventKind::StartTimer { timer, .. }
            | EventKind::StopTimer { timer }
            | EventKind::Timeout { timer } => timer,
            EventKind::Silent | EventKind::Internal(_) => "",
        }
    }

    pub(crate) fn arguments(&self) -> Option<&[Argument<Template>]> {
        match &self.kind {
            EventKind::Send(end) | EventKind::Receive(end) => end.arguments.as_deref(),
            _ => None,
        }
    }

    pub(crate) fn templates(&self) -> impl Iterator<Item = &Template> {
        self.arguments().into_iter().flatten().map(|it| &it.value)
    }
}
