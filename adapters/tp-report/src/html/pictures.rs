//! The pictures of a page, within a budget.

use std::collections::HashMap;
use std::sync::Arc;

use msc_semantics::chart::Chart;
use msc_syntax::{Label, Place};
use tp_suite::PairResult;
use tp_validity::Finding;

use crate::svg;

/// A chart with more events is no help as a picture.
const MOST_EVENTS_DRAWN: usize = 2000;
/// Once the pictures add up to this, the later findings have none.
const MOST_BYTES: usize = 48 << 20;

#[derive(Default)]
pub(super) struct Pictures {
    bytes: usize,
    /// The charts of each file into which a label has pointed from outside.
    charts_by_file: HashMap<String, Vec<Arc<Chart>>>,
}

impl Pictures {
    /// The purpose, and below it those of its parts that `labels` point into.
    pub fn purpose(&mut self, result: &PairResult, labels: &[&Label]) -> Option<String> {
        let mut charts = vec![Arc::clone(result.chart.as_ref()?)];
        for Label { place, .. } in labels {
            if !charts.iter().any(|chart| holds(chart, place)) {
                charts.extend(self.chart_at(place));
            }
        }
        let events: usize = charts.iter().map(|chart| chart.events.len()).sum();
        if events > MOST_EVENTS_DRAWN {
            return None;
        }
        self.within_budget(|| svg::purpose(&charts, &result.ports, labels))
    }

    pub fn run(&mut self, result: &PairResult, finding: &Finding) -> Option<String> {
        self.within_budget(|| svg::run(&result.ports, finding))
    }

    fn chart_at(&mut self, place: &Place) -> Option<Arc<Chart>> {
        let read = || {
            let file = msc_syntax::parse(Arc::clone(&place.source));
            let checked = msc_semantics::check_alone(&file, &Default::default());
            checked.charts.into_iter().map(|it| it.model).collect()
        };
        let file = self.charts_by_file.entry(place.source.name().to_owned());
        let mut charts = file.or_insert_with(read).iter();
        charts.find(|chart| holds(chart, place)).cloned()
    }

    fn within_budget(&mut self, draw: impl FnOnce() -> String) -> Option<String> {
        let picture = (self.bytes < MOST_BYTES).then(draw)?;
        self.bytes += picture.len();
        Some(picture)
    }
}

fn holds(chart: &Chart, place: &Place) -> bool {
    chart.source.name() == place.source.name()
        && (chart.span.start..chart.span.end).contains(&place.span.start)
}
