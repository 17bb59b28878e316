//! The pictures of a page, with limits that keep the page small enough for a browser.

use msc_syntax::Label;
use tp_suite::PairResult;
use tp_validity::Finding;

use crate::svg;

/// A larger chart is not drawn, since nobody could read the picture.
const MAX_EVENTS_DRAWN: usize = 2000;
/// Once the pictures add up to this, the later findings have none.
const MAX_BYTES: usize = 48 << 20;

#[derive(Default)]
pub(super) struct Pictures {
    bytes: usize,
}

impl Pictures {
    /// The purpose, and below it those of its parts that `labels` point into.
    pub fn purpose(&mut self, result: &PairResult, labels: &[&Label]) -> Option<String> {
        let charts = result.charts_at(labels)?;
        let events: usize = charts.iter().map(|chart| chart.events.len()).sum();
        if events > MAX_EVENTS_DRAWN {
            return None;
        }
        self.within_budget(|| svg::purpose(&charts, &result.ports, labels))
    }

    pub fn run(&mut self, result: &PairResult, finding: &Finding) -> Option<String> {
        self.within_budget(|| svg::run(&result.ports, finding))
    }

    fn within_budget(&mut self, draw: impl FnOnce() -> String) -> Option<String> {
        let picture = (self.bytes < MAX_BYTES).then(draw)?;
        self.bytes += picture.len();
        Some(picture)
    }
}
