//! What validating a suite gives.

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::chart::Chart;
use msc_syntax::{Diagnostic, Label};
use tp_validity::{Status, Validation};

use crate::acceptance::Acceptance;
use crate::chart_index::encloses;
use crate::{DeniedTestCase, FixedFinding, Selection, Settings, Shard};

/// The command that a report is of, unless it says otherwise.
pub(crate) const VALIDATE: &str = "validate";

/// The results of a suite.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuiteReport {
    /// One for each pair, sorted by path. They are the same for any number of threads.
    pub results: Vec<PairResult>,
    /// The test cases that have no purpose, named as in [`PairResult::test_case`].
    pub unpaired_test_cases: Vec<String>,
    /// Warnings that belong to no pair.
    pub warnings: Vec<Diagnostic>,
    /// The settings that were given as flags, and that a replay needs again.
    pub flags: Settings,
    /// The part of the suite that was run, if not all.
    pub shard: Option<Shard>,
    /// Whether each result is of one replayed run, which says nothing about the others.
    pub is_replay: bool,
    /// The command of `tpv` that gives such a report, such as `validate`.
    pub command: &'static str,
    /// The text by which the pairs were filtered.
    pub filter: Option<String>,
    /// The rules that were applied to no scenario of an audit.
    pub skipped_codes: Vec<&'static str>,
    /// Those of the test cases with no purpose for which `unpaired` is denied.
    pub denied_test_cases: Vec<DeniedTestCase>,
    /// The baselines that were applied.
    pub baselines: Vec<String>,
    /// Their entries for faults that were looked for, and are no longer there.
    pub fixed: Vec<FixedFinding>,
    /// For a shard, a hash of the names of the pairs in all shards.
    pub pair_digest: Option<u64>,
}

/// The result for one purpose and one test case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairResult {
    /// The chart's name, or its file's if no chart could be read.
    pub purpose: String,
    /// The chart's file.
    pub path: String,
    /// A file, a command, or `FILE:NAME` for a TTCN-3 test case, with `#2` and so on for its later
    /// executions. None if there is no test case.
    pub test_case: Option<String>,
    /// The status and the findings.
    pub validation: Validation,
    /// The errors and warnings of the chart, and those of a state table.
    pub diagnostics: Vec<Diagnostic>,
    /// The bound at which a loop of the purpose was cut, if one was.
    pub loop_bound: Option<u32>,
    /// The chart. It is kept only where there is a fault to draw or to point at.
    pub chart: Option<Arc<Chart>>,
    /// The purpose's ports. They are kept with the chart.
    pub ports: Vec<String>,
    /// The arguments of `tpv validate` that select this pair alone, where it has a fault or no test
    /// case.
    pub selector: Vec<String>,
    /// The real time that it took.
    pub duration: Duration,
    /// The rules that an audit has applied. None unless the purpose is derived from the test case.
    pub rules: Option<Vec<&'static str>>,
    /// Whether its audit has left some of the scenario untried.
    pub(crate) is_partial: bool,
    /// The other charts that its faults point into.
    pub(crate) parts: Vec<Arc<Chart>>,
    /// Which of its faults are known. At first none is.
    pub(crate) acceptance: Acceptance,
}

/// How far a suite has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SuiteProgress<'a> {
    /// The pairs that are finished.
    pub done: usize,
    /// An estimate of all pairs, which counts one for each file that is not yet read.
    pub total: usize,
    /// The pair that has just finished; none at the start.
    pub latest: Option<&'a PairResult>,
}

impl PairResult {
    /// The rules that its audit has not applied.
    pub(crate) fn skipped_rules(&self) -> impl Iterator<Item = &'static str> {
        let all = tp_audit::rules().map(|it| it.code.name);
        all.filter(|code| self.rules.as_ref().is_some_and(|it| !it.contains(code)))
    }

    /// The places of the errors that make its purpose malformed. None for any other status.
    #[doc(hidden)]
    pub fn malformed_at(&self) -> Option<Vec<&Label>> {
        let errors = self.diagnostics.iter().filter(|it| it.is_error());
        let labels = errors.flat_map(|it| it.related.iter().chain([&it.primary]));
        (self.validation.status == Status::Malformed).then(|| labels.collect())
    }

    /// The chart, and then those of its parts that `labels` point into.
    #[doc(hidden)]
    pub fn charts_at(&self, labels: &[&Label]) -> Option<Vec<&Chart>> {
        let mut charts = vec![self.chart.as_deref()?];
        for Label { place, .. } in labels {
            if !charts.iter().any(|chart| encloses(chart, place)) {
                let mut parts = self.parts.iter().map(Arc::as_ref);
                charts.extend(parts.find(|it| encloses(it, place)));
            }
        }
        Some(charts)
    }
}

impl SuiteReport {
    /// A report of `validate` that has nothing but these results.
    pub(crate) fn new(results: Vec<PairResult>, flags: &Settings, selection: &Selection) -> Self {
        Self {
            results,
            unpaired_test_cases: Vec::new(),
            warnings: Vec::new(),
            flags: flags.clone(),
            shard: selection.shard,
            is_replay: selection.replay.is_some(),
            command: VALIDATE,
            filter: selection.filter.clone(),
            skipped_codes: Vec::new(),
            denied_test_cases: Vec::new(),
            baselines: Vec::new(),
            fixed: Vec::new(),
            pair_digest: None,
        }
    }

    /// How many results have this status.
    pub fn count(&self, status: Status) -> usize {
        let results = self.results.iter();
        results.filter(|it| it.validation.status == status).count()
    }
}
