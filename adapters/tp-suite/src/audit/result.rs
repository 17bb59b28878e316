//! Makes the result of a suite from that of an audit.

use std::path::Path;
use std::time::{Duration, Instant};

use msc_syntax::Diagnostic;
use tp_audit::Audit;
use tp_validity::{Status, Validation};

use crate::files::shown;
use crate::run::as_argument;
use crate::{PairResult, Settings};

/// The result for a test that is drafted from `file`, before any run.
pub(super) fn blank(
    name: &str,
    file: &Path,
    test_case: Option<String>,
    rules: Vec<&'static str>,
) -> PairResult {
    PairResult {
        purpose: name.to_owned(),
        path: shown(file),
        test_case,
        validation: Validation::untested(Status::Undecided),
        diagnostics: Vec::new(),
        loop_bound: None,
        chart: None,
        ports: Vec::new(),
        selector: vec![as_argument(file)],
        duration: Duration::ZERO,
        rules: Some(rules),
        is_partial: false,
        parts: Vec::new(),
        acceptance: Default::default(),
    }
}

pub(super) fn fill_in(result: &mut PairResult, settings: &Settings, audit: impl FnOnce() -> Audit) {
    let started = Instant::now();
    let audit = audit();
    result.diagnostics.extend(audit.notes);
    settings.levels.apply(&mut result.diagnostics);
    (result.validation, result.is_partial) = (audit.validation, audit.is_partial);
    settings.levels.apply_to_findings(&mut result.validation);
    // A denied remark means that the test must run just as it is.
    if result.diagnostics.iter().any(Diagnostic::is_error) {
        result.validation.status = Status::Error;
    }
    let mut charts = audit.charts.into_iter();
    (result.chart, result.parts) = (charts.next(), charts.collect());
    result.ports.extend(audit.ports);
    (result.loop_bound, result.duration) = (audit.loop_bound, started.elapsed());
}
