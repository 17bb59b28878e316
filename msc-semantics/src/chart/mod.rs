//! The model of one chart: its instances, and one tree of frames with the messages paired.
//!
//! However the text is laid out, the model has each shared frame, reference and condition once.
//! Nothing is unfolded, and other charts are only named. Pictures and editors read this model.
//!
//! A chart with errors has a model too, with whatever could be made of it.

mod condition;
mod event;
mod frame_time;
mod hmsc;
mod name;

use std::sync::Arc;

pub use msc_syntax::tree::{MessageKind, Operator, TimerKind};
use msc_syntax::{Place, Source, Span};

pub use self::condition::*;
pub use self::event::*;
pub use self::frame_time::*;
pub use self::hmsc::*;
pub use self::name::*;

/// One chart. All its spans are in [`Chart::source`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// The file.
    pub source: Arc<Source>,
    /// Its name.
    pub name: Name,
    /// All of it.
    pub span: Span,
    /// Its instances, in the order of their declarations.
    pub instances: Vec<Instance>,
    /// Every event in the order of the text, and then the heads of created instances.
    pub events: Vec<Event>,
    /// Every message that has both its ends in this chart.
    pub messages: Vec<Message>,
    /// Every `before` and `after`, and the arrow of every `create`.
    pub orderings: Vec<Ordering>,
    /// The time constraints that have only events at their ends.
    pub time_constraints: Vec<TimeConstraint>,
    /// Those that have a frame, a reference or a node at one end, or at both.
    pub frame_constraints: Vec<FrameConstraint>,
    /// What it does.
    pub body: Body,
    pub(crate) parameters: Parameters,
    /// What keeps it from being a purpose or a part of one.
    pub(crate) unsupported: Vec<Unsupported>,
    /// The variables that actions assign, each with the span of its assignment.
    pub(crate) assignments: Vec<Name>,
    /// The variables that its instances declare.
    pub(crate) variables: Vec<Name>,
}

/// A vertical axis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Instance {
    /// Its name, at its first declaration.
    pub name: Name,
    /// Its kind, such as `port` or the `P` of `process P`.
    pub kind: Option<String>,
    /// The first word of a kind of two, such as `process`.
    pub denominator: Option<String>,
    /// The text from its `instance` line to its end, if it has such a line.
    pub axis: Option<Span>,
}

/// What a [`Chart`] does.
#[derive(Clone, Debug)]
pub enum Body {
    /// Instances and their events.
    ///
    /// Order in a list of items counts only within an instance: a receive may come before its send.
    /// A document whose note composes its children is one reference, across no instances.
    Basic(Vec<Item>),
    /// A graph of references to other charts.
    HighLevel(Graph),
}

/// One step down the axes.
#[derive(Clone, Debug)]
pub enum Item {
    /// An event.
    Event(EventId),
    /// Events of one instance that may come in any order.
    Coregion(Box<Coregion>),
    /// A state, a verdict or a guard.
    Condition(Box<Condition>),
    /// An inline expression.
    Frame(Box<Frame>),
    /// A reference to other charts.
    Reference(Box<Reference>),
}

/// `concurrent; ... endconcurrent;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coregion {
    /// The `concurrent;`.
    pub span: Span,
    /// Whose it is.
    pub instance: InstanceId,
    /// Its events.
    pub events: Vec<EventId>,
}

/// An inline expression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The head of each copy; at least one.
    pub copies: Vec<Span>,
    /// The instances under it.
    pub instances: Cover,
    /// Its operator.
    pub operator: Operator,
    /// How often a loop runs; none for the other operators.
    pub bounds: Option<Bounds>,
    /// The identifier after `begin`.
    pub name: Option<Name>,
    /// At least one operand.
    pub operands: Vec<Operand>,
    /// As for a reference. They are listed only in a chart that has a `stop` inside a frame.
    pub(crate) unordered: Vec<InstanceId>,
}

/// One operand of a [`Frame`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operand {
    /// What opens it in the first copy of the frame.
    pub head: Span,
    /// What all copies have in it.
    pub items: Vec<Item>,
}

/// A construct that could change the traces, and has no meaning here.
#[derive(Clone, Debug)]
pub(crate) struct Unsupported {
    pub span: Span,
    pub what: &'static str,
    pub help: &'static str,
}

/// What an instance's kind may say that it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Port,
    Sut,
}

impl Side {
    pub fn of(denominator: &Option<String>, kind: &Option<String>) -> Option<Self> {
        denominator.iter().chain(kind).find_map(|word| {
            let mut sides = [("port", Self::Port), ("sut", Self::Sut)].into_iter();
            sides.find_map(|(name, side)| word.eq_ignore_ascii_case(name).then_some(side))
        })
    }
}

impl Instance {
    pub(crate) fn side(&self) -> Option<Side> {
        Side::of(&self.denominator, &self.kind)
    }
}

impl Chart {
    /// The place of a span of this chart.
    pub fn place(&self, span: Span) -> Place {
        self.source.place(span)
    }

    /// Whether `event` is one end of the message `*`, which stands for anything else.
    pub fn is_any_message(&self, event: EventId) -> bool {
        let end = self.events[event].message();
        end.is_some_and(|end| {
            self.source.text().get(end.name.span.range()) == Some("*")
                && !self.is_quoted(end.name.span)
        })
    }

    fn is_quoted(&self, span: Span) -> bool {
        self.source.text()[span.end as usize..].starts_with(['\'', '"'])
    }

    /// Calls `visit` on each condition, those in frames and nodes too.
    pub fn for_each_condition<'chart>(&'chart self, visit: &mut impl FnMut(&'chart Condition)) {
        match &self.body {
            Body::Basic(items) => walk(items, &mut |item| {
                if let Item::Condition(condition) = item {
                    visit(condition);
                }
            }),
            Body::HighLevel(graph) => graph.walk(&mut |node| {
                if let NodeKind::Condition(condition) = &node.kind {
                    visit(condition);
                }
            }),
        }
    }

    /// Calls `visit` on each mention of another chart.
    pub fn for_each_target<'chart>(&'chart self, visit: &mut impl FnMut(&'chart Target)) {
        match &self.body {
            Body::Basic(items) => walk(items, &mut |item| {
                if let Item::Reference(reference) = item {
                    reference.expression.walk(visit);
                }
            }),
            Body::HighLevel(graph) => graph.walk(&mut |node| {
                if let NodeKind::Reference(expression) = &node.kind {
                    expression.walk(visit);
                }
            }),
        }
    }
}

impl Frame {
    /// Whether it is a loop with `condition background`.
    pub fn is_background(&self) -> bool {
        let is_mark = |item: &Item| matches!(item, Item::Condition(it) if it.is_background());
        self.operator == Operator::Loop && self.operands[0].items.iter().any(is_mark)
    }

    pub(crate) fn may_be_skipped(&self) -> bool {
        self.operator == Operator::Opt
            || (self.bounds.as_ref()).is_some_and(|bounds| bounds.lower == Bound::Count(0))
    }

    pub(crate) fn runs_once(&self) -> bool {
        let once = Bound::Count(1);
        (self.bounds.as_ref()).is_some_and(|bounds| bounds.lower == once && bounds.upper == once)
    }
}

/// Calls `visit` on each item, and after a frame on the items inside it.
pub fn walk<'chart>(items: &'chart [Item], visit: &mut impl FnMut(&'chart Item)) {
    for item in items {
        visit(item);
        if let Item::Frame(frame) = item {
            for operand in &frame.operands {
                walk(&operand.items, visit);
            }
        }
    }
}
