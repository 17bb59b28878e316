//! What an audit gives.

use std::sync::Arc;

use msc_semantics::chart::Chart;
use msc_syntax::{Diagnostic, Place, Severity, code};
use tp_validity::{Finding, Status, Validation};

code!(pub(crate) SET_ASIDE, "set-aside", Note);
code!(pub(crate) UNFOLLOWED_FLOW, "unfollowed-flow", Note);

/// The result for one test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// Its findings, each once, and all runs together. `valid` means that no fault was found.
    pub validation: Validation,
    /// What the runs did not take as the test has it.
    pub notes: Vec<Diagnostic>,
    /// The charts that the findings point into.
    pub charts: Vec<Arc<Chart>>,
    /// The ports of those charts, if they have others than [`crate::PORT`].
    pub ports: Vec<String>,
    /// Whether some of it was not tried. A fault that was found hides that in the status.
    pub is_partial: bool,
    /// How often a loop was run, if there is one that the test does not bound.
    pub loop_bound: Option<u32>,
}

impl Audit {
    pub(crate) fn new() -> Self {
        Self {
            validation: Validation::untested(Status::Valid),
            notes: Vec::new(),
            charts: Vec::new(),
            ports: Vec::new(),
            is_partial: false,
            loop_bound: None,
        }
    }

    pub(crate) fn has(&self, code: &str, place: Option<&Place>) -> bool {
        let mut findings = self.validation.findings.iter();
        findings.any(|it| it.code == code && it.evidence.place.as_ref() == place)
    }

    /// Adds a finding that gives the test this status, unless there is one of its kind at its place.
    pub(crate) fn add(&mut self, status: Status, finding: Finding, chart: Option<&Arc<Chart>>) {
        self.is_partial |= status == Status::Undecided;
        let order = [
            Status::Valid,
            Status::Undecided,
            Status::Lax,
            Status::Invalid,
            Status::Error,
        ];
        let rank = |status: &Status| order.iter().position(|it| it == status);
        self.validation.status = std::cmp::max_by_key(self.validation.status, status, rank);
        if self.has(finding.code, finding.evidence.place.as_ref()) {
            return;
        }
        let findings = &mut self.validation.findings;
        findings.push(finding);
        findings.sort_by_key(|it| {
            (
                it.severity != Severity::Error,
                it.evidence.place.as_ref().map(|it| it.span),
            )
        });
        self.charts.extend(chart.cloned());
    }

    pub(crate) fn note(&mut self, note: Diagnostic) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
