//! The faults of a result, and whether they fail the run.

use msc_syntax::{Diagnostic, Severity};
use tp_validity::{Finding, Status};

use crate::acceptance::FaultId;
use crate::{AcceptedBy, ExpectedFailure, PairResult, SuiteReport};

/// One thing that is wrong with a pair.
#[derive(Clone, Copy, Debug)]
pub struct Fault<'a> {
    pub(crate) id: FaultId,
    /// What it is.
    pub kind: FaultKind<'a>,
    /// None if it is not accepted.
    pub accepted_by: Option<AcceptedBy>,
}

/// The forms that a fault takes.
#[derive(Clone, Copy, Debug)]
pub enum FaultKind<'a> {
    /// An error in the chart or the state table.
    Error(&'a Diagnostic),
    /// A finding of any severity.
    Finding(&'a Finding),
    /// What neither of those stands for: above all `missing` and `undecided`.
    Status(Status),
}

impl Fault<'_> {
    /// That of the error or the finding, or the name of the status.
    pub fn code(&self) -> &'static str {
        match self.kind {
            FaultKind::Error(error) => error.code,
            FaultKind::Finding(finding) => finding.code,
            FaultKind::Status(status) => status.name(),
        }
    }

    /// A note only explains a result, so it needs no accepting.
    pub fn severity(&self) -> Severity {
        match self.kind {
            FaultKind::Finding(finding) => finding.severity,
            FaultKind::Error(_) | FaultKind::Status(_) => Severity::Error,
        }
    }
}

impl PairResult {
    /// The status with which it fails the run. None if it is valid, or if all its faults are
    /// accepted. A valid pair that is expected to fail counts as invalid.
    pub fn fails_as(&self) -> Option<Status> {
        let status = self.validation.status;
        if status == Status::Valid {
            return self.expected_failure().map(|_| Status::Invalid);
        }
        let faults = self.faults();
        let weighs = |fault: &&Fault| fault.id != FaultId::Status;
        let worst = faults.iter().filter(weighs).map(Fault::severity).max();
        let open = faults.iter().filter(|it| it.accepted_by.is_none());
        let mut statuses = open.filter_map(|fault| match fault.kind {
            FaultKind::Status(status) => Some(status),
            _ if fault.severity() == Severity::Note => None,
            _ if status == Status::Undecided && fault.severity() != Severity::Error => None,
            _ => (Some(fault.severity()) == worst).then_some(status),
        });
        statuses.next()
    }

    /// Whether it is not valid, and yet does not fail the run.
    pub fn is_accepted(&self) -> bool {
        self.validation.status != Status::Valid && self.fails_as().is_none()
    }

    /// The `expected-failure` that applies to it, whether or not it has failed.
    pub fn expected_failure(&self) -> Option<&ExpectedFailure> {
        self.acceptance.expected_failure.as_ref()
    }

    /// Its errors, then its findings, then what else keeps it from being valid.
    #[doc(hidden)]
    pub fn faults(&self) -> Vec<Fault<'_>> {
        let fault = |id, kind| Fault {
            id,
            kind,
            accepted_by: self.acceptance.accepted.get(&id).copied(),
        };
        let errors = self.diagnostics.iter().enumerate();
        let errors = errors.filter(|(_, it)| it.is_error());
        let errors = errors.map(|(index, it)| fault(FaultId::Error(index), FaultKind::Error(it)));
        let findings = self.validation.findings.iter().enumerate();
        let findings =
            findings.map(|(index, it)| fault(FaultId::Finding(index), FaultKind::Finding(it)));
        let mut faults: Vec<_> = errors.chain(findings).collect();

        let is_explained = faults.iter().any(|it| it.severity() != Severity::Note);
        let unexplained = match self.validation.status {
            Status::Valid => None,
            status @ (Status::Missing | Status::Undecided) => Some(status),
            status if !is_explained => Some(status),
            _ => self.acceptance.is_cut_short.then_some(Status::Undecided),
        };
        faults.extend(unexplained.map(|it| fault(FaultId::Status, FaultKind::Status(it))));
        faults
    }
}

impl SuiteReport {
    /// The status of each thing that fails the run. A denied test case counts as `missing`.
    pub fn failures(&self) -> impl Iterator<Item = Status> {
        let denied = self.denied_test_cases.iter();
        let denied = denied.filter(|it| it.accepted_by.is_none());
        let results = self.results.iter().filter_map(PairResult::fails_as);
        results.chain(denied.map(|_| Status::Missing))
    }
}
