//! The frames of one chart that have time constraints, until these are linked.

use msc_syntax::Span;
use rustc_hash::FxHashMap;

use super::links::Marker;
use crate::chart::FramePart;
use crate::unfolded::{Assignment, Window};

/// What is known of the constraints on frames while one chart is expanded.
#[derive(Default)]
pub(super) struct FrameTimes {
    pub frames: FxHashMap<Span, TimedFrame>,
    /// For each of the model's constraints on frames, its window, unless that is refused.
    pub windows: Vec<Option<Window>>,
    /// The markers of the chart's background loops.
    pub backgrounds: Vec<Marker>,
}

#[derive(Default)]
pub(super) struct TimedFrame {
    /// The marker of its own runs, and the one around it. None for a node that no path reaches.
    pub markers: Option<(Marker, Marker)>,
    /// What computes the windows that start at it, and the constraint that each is for.
    pub computations: Vec<(FramePart, Vec<Assignment>, Span)>,
}
