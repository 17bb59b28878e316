//! The checks on the order of one chart's events, which plain charts get too.
//!
//! They see the chart as it is written: a loop runs once, and a reference is opaque.

mod causality;
mod cycle;
mod race;

use self::causality::Causality;
use crate::chart::{Body, Chart};
use crate::report::Report;

pub(crate) fn check(chart: &Chart, report: &mut Report) {
    let Body::Basic(items) = &chart.body else {
        return;
    };
    if chart.messages.is_empty() && chart.orderings.is_empty() {
        return;
    }
    let causality = Causality::new(chart, items);
    if causality.components.is_cyclic.contains(&true) {
        cycle::check(&causality, report);
    } else {
        race::check(&causality, report);
    }
}
