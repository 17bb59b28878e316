//! Finds the chart that a fault points into, so that a report can draw it.

use std::sync::Arc;

use msc_semantics::Checked;
use msc_semantics::chart::Chart;
use msc_syntax::Place;

/// The outermost charts of one file, in the order of the text.
pub(crate) struct ChartIndex(Vec<Arc<Chart>>);

impl ChartIndex {
    pub fn of(checked: &Checked) -> Self {
        let mut charts: Vec<_> = checked.charts.iter().map(|it| it.model.clone()).collect();
        charts.dedup_by(|inner, outer| inner.span.start < outer.span.end);
        Self(charts)
    }

    pub fn at(&self, place: &Place) -> Option<Arc<Chart>> {
        let index = self.0.partition_point(|it| it.span.end <= place.span.start);
        self.0.get(index).filter(|it| encloses(it, place)).cloned()
    }
}

pub(crate) fn encloses(chart: &Chart, place: &Place) -> bool {
    chart.source.name() == place.source.name()
        && (chart.span.start..chart.span.end).contains(&place.span.start)
}
