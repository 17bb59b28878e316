//! Finds the referenced charts that a fault points into, so that a report can draw them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use msc_semantics::chart::Chart;
use msc_semantics::{Checked, check_alone};
use msc_syntax::Place;

use crate::directory::Directory;
use crate::notations;

/// The charts of one file that lie in no other, in the order of the text.
pub(crate) struct Models(Vec<Arc<Chart>>);

/// The models of those files of a directory that a fault has pointed into, by path.
#[derive(Default)]
pub(crate) struct Parts(Mutex<HashMap<String, Models>>);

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

impl Parts {
    pub fn at(&self, place: &Place, directory: &Directory) -> Option<Arc<Chart>> {
        let path = place.source.name();
        let read = || {
            let parse = || Arc::new(notations::parse(Arc::clone(&place.source)));
            let parsed = directory.parsed(path.as_ref()).unwrap_or_else(parse);
            Models::of(&check_alone(&parsed, &Default::default()))
        };
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        files.entry(path.to_owned()).or_insert_with(read).at(place)
    }
}

pub(crate) fn holds(chart: &Chart, place: &Place) -> bool {
    chart.source.name() == place.source.name()
        && (chart.span.start..chart.span.end).contains(&place.span.start)
}
