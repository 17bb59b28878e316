//! Runs one pair, and keeps what reports need of it.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use msc_semantics::chart::Chart;
use msc_semantics::{CheckedChart, Purpose};
use msc_syntax::{Diagnostic, Label};
use tp_validity::{Status, Validation};

use crate::chart_diagnostics::ChartDiagnostics;
use crate::chart_index::{ChartIndex, encloses};
use crate::files::{is_standard_input, shown, stem};
use crate::kinds::{Job, broken, no_command, validate_command};
use crate::pairing::{Pair, Pairing, TestCase};
use crate::{PairResult, Selection};

/// Runs the pairs of one file.
pub(crate) struct Runner<'a> {
    pairing: &'a Pairing<'a>,
    selection: &'a Selection,
    diagnostics: ChartDiagnostics<'a>,
    charts: ChartIndex,
}

impl<'a> Runner<'a> {
    pub fn new(pairing: &'a Pairing<'a>, selection: &'a Selection) -> Self {
        Self {
            pairing,
            selection,
            diagnostics: ChartDiagnostics::new(&pairing.file.checked),
            charts: ChartIndex::of(&pairing.file.checked),
        }
    }

    pub fn run(&self, pair: &Pair) -> PairResult {
        let started = Instant::now();
        let path = self.pairing.path;
        let mut diagnostics = match pair.chart {
            Some(chart) => self.diagnostics.of(chart),
            None => self.pairing.file.checked.diagnostics.clone(),
        };
        let purpose = pair.chart.and_then(|chart| chart.purpose.as_ref());
        let purpose = purpose.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        let validation = match (pair.chart.zip(purpose), pair.test_case) {
            (None, _) => Validation::untested(Status::Malformed),
            (Some(_), None) => self.without_test_case(),
            _ if self.selection.list_only => Validation::untested(Status::Undecided),
            (Some((chart, purpose)), Some(test_case)) => {
                let settings = &self.pairing.checker.settings(path, Some(&chart.name));
                let mut job = Job {
                    purpose,
                    chart,
                    settings,
                    sections: &[&stem(path), &chart.name],
                    replay: self.selection.replay.as_ref(),
                    diagnostics: &mut diagnostics,
                };
                let mut validation = self.validate(test_case, &mut job).unwrap_or_else(broken);
                settings.levels.apply_to_findings(&mut validation);
                validation
            }
        };
        let has_fault = !validation.findings.is_empty() || validation.status == Status::Malformed;
        let is_open = validation.status != Status::Valid && !self.selection.list_only;
        let kept = pair.chart.filter(|_| has_fault || is_open);
        let needs_selector = has_fault || pair.test_case.is_none();
        let selected = pair.chart.filter(|_| needs_selector);
        let name = pair.chart.map(|chart| chart.name.clone());
        let mut result = PairResult {
            purpose: name.unwrap_or_else(|| stem(path).into_owned()),
            path: shown(path),
            test_case: pair.test_case.map(TestCase::name),
            validation,
            diagnostics,
            loop_bound: purpose.and_then(Purpose::loop_bound),
            chart: kept.map(|chart| Arc::clone(&chart.model)),
            ports: kept.map(|chart| chart.ports.clone()).unwrap_or_default(),
            selector: selected.map_or_else(Vec::new, |chart| self.selector(chart, pair)),
            duration: started.elapsed(),
            rules: None,
            is_partial: false,
            parts: Vec::new(),
            acceptance: Default::default(),
        };
        result.parts = kept.map_or_else(Vec::new, |chart| self.parts(&chart.model, &result));
        result
    }

    fn validate(&self, test_case: TestCase, job: &mut Job) -> Result<Validation, String> {
        let configuration = &self.pairing.checker.directory.configuration;
        match test_case {
            TestCase::Command(command) => validate_command(command, self.pairing.path, job),
            TestCase::Named(test_case) => Ok((test_case.validate)(job)),
            TestCase::File(file) if let Some(command) = configuration.command_for(file) => {
                validate_command(command, file, job)
            }
            TestCase::File(file) => match configuration.kinds.of(file) {
                Some(kind) => {
                    // A table may be named after the test case, and is then in use.
                    if kind.purpose_table().is_some() {
                        configuration.section(&stem(file));
                    }
                    kind.validate(file, job)
                }
                None => no_command(file),
            },
        }
    }

    /// The other charts that the faults of a result point into.
    fn parts(&self, chart: &Chart, result: &PairResult) -> Vec<Arc<Chart>> {
        let findings = result.validation.findings.iter();
        let labels = result.malformed_at().into_iter().flatten();
        let checker = self.pairing.checker;
        let mut parts = Vec::<Arc<Chart>>::new();
        for Label { place, .. } in labels.chain(findings.flat_map(|it| &it.wanted_at)) {
            if encloses(chart, place) || parts.iter().any(|part| encloses(part, place)) {
                continue;
            }
            let is_own = place.source.name() == chart.source.name();
            parts.extend(match is_own && checker.flags.chart.is_none() {
                true => self.charts.at(place),
                false => checker.directory.chart_at(place),
            });
        }
        parts
    }

    fn without_test_case(&self) -> Validation {
        match self.pairing.index.unreadable_modules.first() {
            Some((module, cause)) => broken(format!(
                "cannot look for the test case in `{}`: {cause}",
                shown(module)
            )),
            None => Validation::untested(Status::Missing),
        }
    }

    fn selector(&self, chart: &CheckedChart, pair: &Pair) -> Vec<String> {
        let test_case = pair.test_case.and_then(TestCase::path);
        let mut words = vec![as_argument(self.pairing.path)];
        words.extend(test_case.map(as_argument));
        let parsed = self.pairing.file.parsed.as_ref();
        let charts = parsed.map_or(0, |it| it.tree.charts.len());
        if charts > 1 || self.pairing.checker.flags.chart.is_some() {
            words.extend(["--chart".to_owned(), chart.name.clone()]);
        }
        words
    }
}

/// A path that cannot be taken for a flag.
pub(crate) fn as_argument(path: &Path) -> String {
    let text = shown(path);
    if is_standard_input(path) {
        "-".to_owned()
    } else if text.starts_with('-') {
        format!("./{text}")
    } else {
        text
    }
}
