//! Time constraints that have a frame, a reference or a node at one end, or at both.

use msc_syntax::Span;
use msc_syntax::tree::Interval;

use super::EventId;

/// `alt end; time [0, 9];`, `top e1 [2];`, or `time bottom f [0, 4];` after an event.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FrameConstraint {
    /// What it is written on.
    pub subject: Moment,
    /// What it names, or for a duration the top of its subject. None for an absolute time.
    pub target: Option<Moment>,
    /// The interval, with its brackets.
    pub interval: Span,
    /// All of it.
    pub span: Span,
    pub(crate) bounds: Interval,
}

/// One end of a [`FrameConstraint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Moment {
    /// An event.
    Event(EventId),
    /// A part of the frame or reference whose first copy has this span, or of the node that has it.
    Frame(Span, FramePart),
}

/// Which of the events that ports see in a frame, a reference or a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FramePart {
    /// The first to occur: `top`.
    First,
    /// The last to occur: `bottom`.
    Last,
    /// Each of them.
    Each,
}

impl FrameConstraint {
    /// Whether it bounds the time from the first to the last event of its subject.
    pub fn is_duration(&self) -> bool {
        let top = |frame| Some(Moment::Frame(frame, FramePart::First));
        matches!(self.subject, Moment::Frame(frame, FramePart::Last) if self.target == top(frame))
    }

    pub(crate) fn moments(&self) -> impl Iterator<Item = Moment> + use<> {
        self.target.into_iter().chain([self.subject])
    }
}

impl Moment {
    /// The span that stands for its frame, reference or node.
    pub fn frame(self) -> Option<Span> {
        match self {
            Self::Event(_) => None,
            Self::Frame(frame, _) => Some(frame),
        }
    }
}
