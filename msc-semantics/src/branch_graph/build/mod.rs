//! Makes the branch graph of an unfolded chart.
//!
//! The steps are read into a draft, which has a vertex for every event in the order of the text. Timers
//! and time constraints are followed on that. The layout then keeps and numbers what a search needs.

mod constraints;
mod draft;
mod frames;
mod layout;
mod running;
mod steps;
pub(super) mod timers;

use msc_syntax::Diagnostic;

use super::{BranchGraph, Labels, Visibility};
use crate::unfolded::Unfolded;

impl BranchGraph {
    /// Fails if the order has a cycle, or if a timer or time constraint has no meaning.
    pub fn new(mut chart: Unfolded, visibility: Visibility) -> Result<Self, Vec<Diagnostic>> {
        let labels = Labels::new(&mut chart, visibility);
        let mut draft = draft::Draft::new(&chart, &labels);
        let mut order = draft
            .topological_order(&chart)
            .map_err(|cycle| vec![*cycle])?;
        let (bounds, are_tracked) = match visibility {
            Visibility::Ports => constraints::bounds(&mut chart, &mut draft, &mut order)?,
            Visibility::Everything => (Vec::new(), true),
        };
        chart.steps = Vec::new();
        chart.orderings = Vec::new();
        chart.frame_members = Vec::new();
        Ok(Self {
            has_untracked_timers: !are_tracked,
            ..layout::lay_out(chart, labels, draft, &order, bounds)
        })
    }
}
