//! Events, and the arrows between them.

use msc_syntax::Span;
use msc_syntax::tree::{Interval, TimerDuration};
use smallvec::SmallVec;

use super::{EventId, InstanceId, MessageKind, Name, TimerKind};

/// Something that happens on one instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// From its keyword up to any `before`, `after`, `comment` or `;`.
    pub span: Span,
    /// Where it happens.
    pub instance: InstanceId,
    /// What happens.
    pub kind: EventKind,
    /// Its label.
    pub label: Option<Name>,
    /// Whether it is written with a `before`.
    pub(crate) has_before: bool,
}

/// What happens at an [`Event`].
#[derive(Clone, Debug)]
pub enum EventKind {
    /// One end of a message, a call or a reply.
    Message(MessageEnd),
    /// A timer starts, is stopped or runs out.
    Timer(Timer),
    /// An action, with its text.
    Action(String),
    /// `create b`
    Create(InstanceId),
    /// The head of an instance that another creates. It is the first event on its axis.
    Created,
    /// `stop`
    Stop,
}

/// `out req,1(3) to b`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MessageEnd {
    /// The keyword.
    pub kind: MessageKind,
    /// The message.
    pub name: Name,
    /// The name after the comma.
    pub instance_name: Option<Name>,
    /// The text between the brackets.
    pub arguments: Option<Span>,
    /// The other end.
    pub peer: Peer,
    /// Where the other end is named; empty if it is not.
    pub peer_span: Span,
    /// The gate after `via`.
    pub via: Option<Box<Name>>,
}

/// The other end of a [`MessageEnd`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Peer {
    /// An instance of this chart.
    Instance(InstanceId),
    /// The chart's frame.
    Environment,
    /// None: the message is lost or found. It may say which instance was meant.
    LostOrFound(Option<InstanceId>),
    /// A gate of the reference with this identifier.
    Reference(String),
    /// A gate of the inline expression with this identifier.
    Inline(String),
    /// A name that is no instance, which is an error.
    Unknown,
}

/// `starttimer T,1 [5]`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Timer {
    /// The keyword.
    pub kind: TimerKind,
    /// The timer, with its instance name if it has one: `T,1`.
    pub name: String,
    /// Its duration as it is written, with the brackets.
    pub duration: Option<Span>,
    pub(crate) bounds: Option<TimerDuration>,
}

/// An arrow from a send to its receive.
///
/// An end that is written once in each operand of an `alt` is several events. Any branch that has
/// the message has exactly one of the sends and one of the receives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// At least one send.
    pub sends: SmallVec<[EventId; 1]>,
    /// At least one receive.
    pub receives: SmallVec<[EventId; 1]>,
}

/// An order between two events that is no message.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ordering {
    /// The earlier event.
    pub earlier: EventId,
    /// The later event. For a `create` it is [`EventKind::Created`].
    pub later: EventId,
    /// The name after `before`, `after` or `create`.
    pub span: Span,
}

/// `time e1 [1, 5)`
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TimeConstraint {
    /// The event that it is written on.
    pub event: EventId,
    /// The event whose label it names; none for an absolute time.
    pub target: Option<EventId>,
    /// The interval, with its brackets.
    pub interval: Span,
    /// All of it.
    pub span: Span,
    pub(crate) bounds: Interval,
}

impl Event {
    /// The message of which this is an end.
    pub fn message(&self) -> Option<&MessageEnd> {
        match &self.kind {
            EventKind::Message(end) => Some(end),
            _ => None,
        }
    }
}
