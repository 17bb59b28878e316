//! What a report says of the faults that are known, and so do not fail a run.

use std::collections::BTreeMap;

use msc_syntax::Place;

/// Which faults of a result are known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Acceptance {
    pub accepted: BTreeMap<FaultId, AcceptedBy>,
    pub expected_failure: Option<ExpectedFailure>,
    /// Whether a limit ended the search after a fault was found, so that others may be hidden.
    pub is_cut_short: bool,
}

/// One of the faults of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FaultId {
    /// An index into its diagnostics.
    Error(usize),
    /// An index into its findings.
    Finding(usize),
    /// What neither of those stands for, such as a missing test case.
    Status,
}

/// Why a fault does not fail the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AcceptedBy {
    /// The baseline lists it.
    Baseline,
    /// `tpv.toml` expects it.
    ExpectedFailure,
}

/// An `expected-failure` in `tpv.toml`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExpectedFailure {
    /// Why the pair fails.
    pub reason: String,
    /// Its key in `tpv.toml`.
    pub place: Place,
}

/// An entry of a baseline for a fault that is no longer there. Its paths start from the baseline's
/// directory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FixedFinding {
    /// The chart's file, or a test case that had no purpose.
    pub path: String,
    /// The chart's name; empty if there was none.
    pub purpose: String,
    /// The test case, if there was one.
    pub test_case: Option<String>,
    /// The code of the fault.
    pub code: String,
    /// How many of the entry's faults are gone.
    pub count: usize,
    /// Where the entry is in the baseline.
    pub place: Place,
}

/// A test case that has no purpose, where `unpaired` is denied.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeniedTestCase {
    /// What reports call it.
    pub name: String,
    /// Its file.
    pub path: String,
    /// None if it fails the run.
    pub accepted_by: Option<AcceptedBy>,
}

impl AcceptedBy {
    /// The name in reports, such as `baseline`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "baseline",
            Self::ExpectedFailure => "expected-failure",
        }
    }
}
