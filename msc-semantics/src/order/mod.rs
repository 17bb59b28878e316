//! The checks on the order of events, which plain charts get too.
//!
//! Each chart is checked as it is written, where a loop runs once and a reference is opaque. One
//! that has either is checked again as an outline, unfolded just far enough to show what crosses.

mod builder;
mod causality;
pub(crate) mod cycle;
mod outline;
pub(crate) mod race;
mod written;

use msc_syntax::Diagnostic;

use self::causality::Causality;
use crate::chart::{Body, Chart};
use crate::unfolded::Unfolded;

pub(crate) fn check_written(chart: &Chart) -> Vec<Diagnostic> {
    match &chart.body {
        Body::Basic(items) if !chart.messages.is_empty() || !chart.orderings.is_empty() => {
            check(&written::causality(chart, items))
        }
        _ => Vec::new(),
    }
}

pub(crate) fn check_outline(chart: &Unfolded) -> Vec<Diagnostic> {
    check(&outline::causality(chart))
}

fn check(causality: &Causality) -> Vec<Diagnostic> {
    if causality.components.is_cyclic.contains(&true) {
        cycle::check(causality)
    } else {
        race::check(causality)
    }
}
