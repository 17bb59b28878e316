//! Names, and the indices by which the parts of a chart refer to each other.

use std::sync::Arc;

use msc_syntax::Span;

/// An index into [`Chart::instances`](super::Chart::instances).
pub type InstanceId = usize;

/// An index into [`Chart::events`](super::Chart::events).
pub type EventId = usize;

/// The instances that a frame, a reference or a condition lies across, in ascending order.
pub type Cover = Arc<[InstanceId]>;

/// A name, and where it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// The name.
    pub text: String,
    /// Where it is written.
    pub span: Span,
}

/// The names that a reference's arguments replace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub variables: Vec<String>,
    pub instances: Vec<String>,
    pub messages: Vec<String>,
    pub timers: Vec<String>,
}
