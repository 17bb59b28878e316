//! The result of validating one test case.

use std::fmt;

use msc_syntax::codes::Code;
use msc_syntax::{Label, Severity};
use num_bigint::BigUint;

use crate::tester::TESTER_ERROR;
use crate::{Action, Deviation, Evidence};

/// What was found out about a test case.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validation {
    /// The answer.
    pub status: Status,
    /// The runs that were made. For a state table, the paths that were followed until they ended or
    /// joined another.
    pub runs: u64,
    /// Each distinct fault, with a shortest trace; errors first.
    pub findings: Vec<Finding>,
    /// What was covered, where the search ended before all was explored.
    pub coverage: Option<Coverage>,
    /// Whether only some of the values that the SUT may send were tried.
    pub sampled_values: bool,
    /// Whether only some of the delays that the SUT may take were tried.
    pub sampled_times: bool,
}

/// The answer for a pair of purpose and test case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// All of it was explored, and there is no fault.
    Valid,
    /// It disagrees with the purpose.
    Invalid,
    /// It is valid, but a probe shows that it does not notice a faulty SUT.
    Lax,
    /// No fault was found, but not all of it was explored.
    Undecided,
    /// The purpose has errors.
    Malformed,
    /// There is no test case.
    Missing,
    /// The test case cannot be started, breaks the protocol or overruns its time. A finding with
    /// the code `tester-error` or `missing-sample` says why.
    Error,
}

/// How far a search got that did not explore everything.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// The runs that a full search needs at least, if the test case goes on as it has so far.
    pub runs_needed: BigUint,
    /// How many of the purpose's events occurred in a run.
    pub events_covered: u64,
    /// How many events the purpose has.
    pub events: u64,
    /// Of the orders "this receive before that one" that runs came upon, how many were tried.
    pub orders_covered: u64,
    /// How many such orders runs came upon.
    pub orders: u64,
}

/// A run in which the test case and the purpose part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The stable name of the fault, such as `wrong-verdict`.
    pub code: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// The fault, in one line.
    pub message: String,
    /// What led up to it, without the faulty step itself.
    pub trace: Vec<Action>,
    /// The faulty step, if it is a send.
    pub faulty_action: Option<Action>,
    /// What the purpose wants after the trace; it follows "the purpose".
    pub wanted: String,
    /// Where the chart says so.
    pub wanted_at: Vec<Label>,
    /// What was done instead; it follows "the test case".
    pub did: String,
    /// The test case's place, exit status and log.
    pub evidence: Evidence,
    /// How the SUT deviated, if the run was a probe.
    pub deviation: Option<Deviation>,
    /// How to fix it.
    pub help: String,
    /// The text that repeats this one run when it is replayed.
    pub replay: String,
}

impl Validation {
    /// The result for a pair of which no run was made.
    pub fn untested(status: Status) -> Self {
        Self {
            status,
            runs: 0,
            findings: Vec::new(),
            coverage: None,
            sampled_values: false,
            sampled_times: false,
        }
    }

    /// Turns `valid` into `undecided`, if there is a `note` that says why.
    pub(crate) fn leave_undecided(&mut self, note: Option<Finding>) {
        if let Some(note) = note.filter(|_| self.status == Status::Valid) {
            self.status = Status::Undecided;
            self.findings.push(note);
        }
    }

    /// The result for a test case that cannot be started. `message` names the cause and the fix.
    pub fn broken(message: String, evidence: Evidence) -> Self {
        let mut finding = Finding::new(TESTER_ERROR, message);
        finding.evidence = evidence;
        Self {
            findings: vec![finding],
            ..Self::untested(Status::Error)
        }
    }
}

impl Finding {
    /// A finding with nothing but its message.
    #[doc(hidden)]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code: code.name,
            severity: code.severity,
            message: message.into(),
            trace: Vec::new(),
            faulty_action: None,
            wanted: String::new(),
            wanted_at: Vec::new(),
            did: String::new(),
            evidence: Evidence::default(),
            deviation: None,
            help: String::new(),
            replay: String::new(),
        }
    }
}

impl Status {
    /// The name in reports, such as `valid`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Lax => "lax",
            Self::Undecided => "undecided",
            Self::Malformed => "malformed",
            Self::Missing => "missing",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
