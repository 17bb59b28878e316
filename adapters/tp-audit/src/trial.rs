//! Validates a test against a chart that exists only in memory.

use std::sync::Arc;

use msc_semantics::Purpose;
use msc_semantics::chart::Chart;
use msc_syntax::Source;
use tp_validity::{Options, Tester, Validation};

use crate::draft::{Item, text};

/// The result for one chart.
pub(crate) struct Trial {
    pub validation: Validation,
    pub chart: Arc<Chart>,
}

/// Reports call the chart `source`. The error says why `items` are no purpose.
pub(crate) fn run(
    name: &str,
    source: String,
    items: &[Item],
    tester: &dyn Tester,
    options: &Options,
) -> Result<Trial, String> {
    let (purpose, chart) = purpose(Source::new(source, text::chart(name, &[], items)))?;
    let validation = tp_validity::validate(&purpose, tester, options);
    Ok(Trial { validation, chart })
}

/// The meaning of the one chart in `source`, or its first error.
pub(crate) fn purpose(source: Arc<Source>) -> Result<(Purpose, Arc<Chart>), String> {
    let mut checked = msc_semantics::check_alone(&msc_syntax::parse(source), &Default::default());
    let chart = checked
        .charts
        .pop()
        .and_then(|it| Some((it.purpose?, it.model)));
    chart.ok_or_else(|| {
        let error = checked.diagnostics.iter().find(|it| it.is_error());
        error.map(|it| it.message.clone()).unwrap_or_default()
    })
}
