//! Finds the chart that a fault points into, so that a report can draw it.

use std::sync::Arc;

use msc_semantics::Checked;
use msc_semantics::chart::Chart;
use msc_syntax::Place;

/// The charts of one file that lie in no other, in the order of the text.
pub(crate) struct Models(Vec<Arc<Chart>>);

impl Models {
    pub fn of(checked: &Checked) -> Self {
        let mut models: Vec<_> = checked.charts.iter().map(|it| it.model.clone()).collect();
        models.dedup_by(|inner, outer| inner.span.start < outer.span.end);
        Self(models)
    }

    pub fn at(&self, place: &Place) -> Option<Arc<Chart>> {
        let index = self.0.partition_point(|it| it.span.end <= place.span.start);
        self.0.get(index).filter(|it| holds(it, place)).cloned()
    }
}

pub(crate) fn holds(chart: &Chart, place: &Place) -> bool {
    chart.source.name() == place.source.name()
        && (chart.span.start..chart.span.end).contains(&place.span.start)
}
