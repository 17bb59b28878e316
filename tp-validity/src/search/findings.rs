//! Gathers the findings of many runs, and says what they amount to.

use msc_syntax::{Severity, Span};

use crate::referee::probe_findings::{HANGS_ON_SILENCE, PASSES_ON_DEVIATION};
use crate::referee::{Sampled, is_obstacle};
use crate::{Coverage, DeviationKind, Finding, Status, Validation};

/// More than this many of a severity are rarely more faults, only more ways to the same ones.
/// With so many errors the status is settled.
const MOST_FINDINGS: usize = 20;

/// One finding for each distinct fault.
#[derive(Default)]
pub(crate) struct Findings(Vec<Finding>);

impl Findings {
    pub fn add(&mut self, finding: Finding) {
        let is_same = |known: &&mut Finding| fault(known) == fault(&finding);
        if let Some(known) = self.0.iter_mut().find(is_same) {
            if rank(&finding) < rank(known) {
                *known = finding;
            }
        } else if self.count(finding.severity) < MOST_FINDINGS || is_obstacle(&finding) {
            self.0.push(finding);
        }
    }

    pub fn add_all(&mut self, others: Self) {
        others.0.into_iter().for_each(|it| self.add(it));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether more runs can add nothing.
    pub fn is_final(&self) -> bool {
        self.count(Severity::Error) >= MOST_FINDINGS
            || self.count(Severity::Note) > 0
            || self.0.iter().any(is_obstacle)
    }

    /// Whether the test case is wrong even where the SUT behaves.
    pub fn is_invalid(&self) -> bool {
        let is_fault = |it: &Finding| it.severity == Severity::Error && it.deviation.is_none();
        self.0.iter().any(is_fault)
    }

    /// `is_complete` says that no run is left to make.
    pub fn conclude(mut self, runs: u64, is_complete: bool, sampled: Sampled) -> Validation {
        let status = if self.0.iter().any(is_obstacle) {
            Status::Error
        } else if self.is_invalid() {
            Status::Invalid
        } else if self.count(Severity::Error) > 0 {
            Status::Lax
        } else if is_complete && self.count(Severity::Note) == 0 {
            Status::Valid
        } else {
            Status::Undecided
        };
        let order = |it: &Finding| (!is_obstacle(it), std::cmp::Reverse(it.severity), rank(it));
        self.0.sort_by_key(order);
        Validation {
            status,
            runs,
            findings: self.0,
            coverage: None,
            sampled_values: sampled.values,
            sampled_times: sampled.times,
        }
    }

    fn count(&self, severity: Severity) -> usize {
        self.0.iter().filter(|it| it.severity == severity).count()
    }
}

/// The result for a test case that was searched under two schedules, the first to its end.
pub(super) fn both(first: Validation, second: Validation) -> Validation {
    let mut findings = Findings(first.findings);
    for mut finding in second.findings {
        if !findings
            .0
            .iter()
            .any(|known| fault(known) == fault(&finding))
        {
            finding.message += ", when its parallel components take turns in another order";
            findings.add(finding);
        }
    }
    let sampled = Sampled {
        values: first.sampled_values,
        times: first.sampled_times,
    };
    let is_complete = second.status != Status::Undecided;
    let mut validation = findings.conclude(first.runs + second.runs, is_complete, sampled);
    let is_undecided = validation.status == Status::Undecided;
    validation.coverage = second.coverage.filter(|_| is_undecided).map(|it| Coverage {
        runs_needed: it.runs_needed + first.runs,
        ..it
    });
    validation
}

/// The plainest deviation, then the shortest trace.
fn rank(finding: &Finding) -> (Option<DeviationKind>, usize) {
    let deviation = finding.deviation.as_ref();
    (deviation.map(|it| it.kind), finding.trace.len())
}

/// What two findings share if they are the same fault: its kind, and where it is in the test case,
/// or failing that in the chart. For `passes-on-deviation` only the chart counts, since the line
/// that gives `pass` is the same for many different faults.
fn fault(finding: &Finding) -> (&str, Option<DeviationKind>, Option<Span>, Option<Span>) {
    let passes = finding.code == PASSES_ON_DEVIATION.name;
    let kind = finding
        .deviation
        .as_ref()
        .map(|it| it.kind)
        .filter(|_| passes);
    let in_test_case = finding.evidence.place.as_ref().map(|it| it.span);
    let in_chart = finding.wanted_at.last().map(|it| it.place.span);
    let is_enough = finding.code == HANGS_ON_SILENCE.name && in_test_case.is_some();
    let in_chart = in_chart.filter(|_| !is_enough);
    (
        finding.code,
        kind,
        in_test_case.filter(|_| !passes),
        in_chart,
    )
}
