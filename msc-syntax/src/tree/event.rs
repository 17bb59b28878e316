//! The events that can be labelled and ordered.

use super::{Name, Parameters, TimeConstraint, TimerDuration};
use crate::{Edit, Span};

/// A message, a timer event, an action or a `create`.
#[derive(Clone, Debug)]
pub struct Event {
    /// From its keyword to its last word before any `before`, `after`, `comment` or `;`.
    pub span: Span,
    /// What happens.
    pub kind: EventKind,
    /// Boxed, because most events have none.
    pub(crate) relations: Option<Box<Relations>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Relations {
    pub label: Option<Name>,
    pub before: Vec<OrderTarget>,
    pub after: Vec<OrderTarget>,
    pub time: Vec<TimeConstraint>,
}

/// What happens at an [`Event`].
#[derive(Clone, Debug)]
pub enum EventKind {
    /// One end of a message, a call or a reply.
    Message(Message),
    /// `starttimer`, `stoptimer`, `timeout`, `set` or `reset`.
    Timer(Box<Timer>),
    /// `action 'free text'`, with the span of the string, quotes included.
    InformalAction(Span),
    /// `action n := 1, def k`, with the text of each item.
    Action(Vec<Span>),
    /// `create b(1, 2)`
    Create {
        /// The new instance.
        instance: Name,
        /// Its parameters.
        parameters: Option<Parameters>,
    },
}

/// `out req,1(3) to b`
#[derive(Clone, Debug)]
pub struct Message {
    /// The keyword.
    pub kind: MessageKind,
    /// The message's name, which is empty in `out ,1 to b`.
    pub name: Name,
    /// The name after the comma, which tells equal messages apart.
    pub instance_name: Option<Name>,
    /// Its parameters.
    pub parameters: Option<Parameters>,
    /// The other end.
    pub peer: Peer,
    /// The gate after `via`.
    pub via: Option<Name>,
}

/// The keyword of a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MessageKind {
    /// `out`
    Out,
    /// `in`
    In,
    /// `call`
    Call,
    /// `receive`, the other end of a `call`.
    Receive,
    /// `replyout`
    ReplyOut,
    /// `replyin`
    ReplyIn,
}

/// The other end of a [`Message`].
#[derive(Clone, Copy, Debug)]
pub enum Peer {
    /// An instance.
    Instance(Name),
    /// `env`
    Environment(Span),
    /// `reference ID`
    Reference(Name),
    /// `inline ID`
    Inline(Name),
    /// `to lost` or `from found`: the message has only this one event.
    LostOrFound {
        /// The word `lost` or `found`.
        keyword: Span,
        /// The instance, or the word `env`, that was meant to be the other end.
        intended: Option<Name>,
    },
    /// None is written, as in ObjectGeode's `IN m;`. It means the environment.
    Omitted,
}

/// `starttimer T,1 [5, 10] (p)`
#[derive(Clone, Debug)]
pub struct Timer {
    /// The keyword.
    pub kind: TimerKind,
    /// The timer.
    pub name: Name,
    /// The name after the comma.
    pub instance_name: Option<Name>,
    /// What is in square brackets, or in the round ones after `set`.
    pub duration: Option<TimerDuration>,
    /// What is in round brackets otherwise. In `starttimer T (5)` it may be meant as a duration.
    pub parameters: Option<Parameters>,
}

/// The keyword of a [`Timer`] event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimerKind {
    /// `starttimer` or `set`
    Start,
    /// `stoptimer` or `reset`
    Stop,
    /// `timeout`
    Timeout,
}

/// What follows `before` or `after`.
#[derive(Clone, Copy, Debug)]
pub enum OrderTarget {
    /// The event with this label.
    Event(Name),
    /// A gate: `env via g`, `reference r via g` or `inline i via g`.
    Gate {
        /// All of it.
        span: Span,
        /// Whose gate it is.
        owner: Peer,
        /// The gate.
        via: Option<Name>,
    },
}

impl Event {
    /// The name after `label`, or the bare label of 1996.
    pub fn label(&self) -> Option<Name> {
        self.relations.as_ref()?.label
    }

    /// What follows `before`.
    pub fn before(&self) -> &[OrderTarget] {
        self.relations.as_ref().map_or(&[], |all| &all.before)
    }

    /// What follows `after`.
    pub fn after(&self) -> &[OrderTarget] {
        self.relations.as_ref().map_or(&[], |all| &all.after)
    }

    /// The items of the `time` clause that follows it.
    pub fn time(&self) -> &[TimeConstraint] {
        self.relations.as_ref().map_or(&[], |all| &all.time)
    }

    /// The edit that gives a label to an event that has none.
    pub fn edit_to_label(&self, label: &str) -> Edit {
        Edit::insert(self.span.start, format!("label {label}; "))
    }

    /// The edit that orders this event before the one labelled `label`.
    pub fn edit_to_order_before(&self, label: &str) -> Edit {
        match self.before().last() {
            Some(last) => Edit::insert(last.span().end, format!(", {label}")),
            None => Edit::insert(self.span.end, format!(" before {label}")),
        }
    }
}

impl MessageKind {
    /// Whether this is the sending end.
    pub fn is_send(self) -> bool {
        matches!(self, Self::Out | Self::Call | Self::ReplyOut)
    }

    /// The keyword of the other end.
    pub fn partner(self) -> Self {
        match self {
            Self::Out => Self::In,
            Self::In => Self::Out,
            Self::Call => Self::Receive,
            Self::Receive => Self::Call,
            Self::ReplyOut => Self::ReplyIn,
            Self::ReplyIn => Self::ReplyOut,
        }
    }

    /// The keyword as it is written.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Out => "out",
            Self::In => "in",
            Self::Call => "call",
            Self::Receive => "receive",
            Self::ReplyOut => "replyout",
            Self::ReplyIn => "replyin",
        }
    }

    /// The word before the peer: `to` or `from`.
    pub fn preposition(self) -> &'static str {
        if self.is_send() { "to" } else { "from" }
    }
}

impl OrderTarget {
    /// Where it is written.
    pub fn span(self) -> Span {
        match self {
            Self::Event(label) => label.span,
            Self::Gate { span, .. } => span,
        }
    }
}

/// A `gate` line of a chart, an operand or a reference. It declares, and is no event.
#[derive(Clone, Debug)]
pub struct Gate {
    /// All of it, with its `;`.
    pub span: Span,
    /// Its name.
    pub name: Option<Name>,
    /// What passes through it.
    pub kind: GateKind,
    /// The half after `external`.
    pub external: Option<GateKind>,
}

/// What passes through a [`Gate`].
#[derive(Clone, Debug)]
pub enum GateKind {
    /// `out req to a`, `in ack from a`, and the same for calls and replies.
    Message(Message),
    /// `create out b` or `create in b`.
    Create(Name),
    /// `before e1` or `after e1`; both lists are empty for a gate that has only a name.
    Order {
        /// What follows `before`.
        before: Vec<OrderTarget>,
        /// What follows `after`.
        after: Vec<OrderTarget>,
    },
}
