//! The last line of a suite's report.

use std::fmt;

use itertools::Itertools;
use msc_syntax::counted;
use tp_suite::SuiteReport;
use tp_validity::Status;

/// Every status, those that most need attention first.
pub(crate) const STATUSES: [Status; 7] = [
    Status::Error,
    Status::Malformed,
    Status::Invalid,
    Status::Lax,
    Status::Missing,
    Status::Undecided,
    Status::Valid,
];

/// It displays as `12 pairs: 9 valid, 3 invalid (2 accepted); 1 finding fixed`.
#[derive(Default)]
pub(crate) struct Summary {
    /// The status of each result, and the one with which it fails the run.
    pub results: Vec<(Status, Option<Status>)>,
    pub shard: Option<String>,
    pub is_replay: bool,
    /// Whether the results are of scenarios with no charts, for which `valid` would say too much.
    pub is_audit: bool,
    /// Whether some of those are test cases with a log, and not scenarios.
    pub has_logs: bool,
    /// The test cases that fail the run because they have no purpose.
    pub denied: usize,
    pub fixed: usize,
}

impl Summary {
    pub fn of(report: &SuiteReport) -> Self {
        let results = report.results.iter();
        let denied = report.denied_test_cases.iter();
        Self {
            shard: report.shard.map(|it| it.to_string()),
            is_replay: report.is_replay,
            is_audit: report.command == "audit",
            has_logs: report
                .results
                .iter()
                .any(|it| is_of_log(&it.path, it.test_case.as_deref())),
            denied: denied.filter(|it| it.accepted_by.is_none()).count(),
            fixed: report.fixed.iter().map(|it| it.count).sum(),
            ..Self::of_results(results.map(|it| (it.validation.status, it.fails_as())))
        }
    }

    pub fn of_results(results: impl Iterator<Item = (Status, Option<Status>)>) -> Self {
        Self {
            results: results.collect(),
            ..Self::default()
        }
    }

    /// What there is one result for.
    pub fn unit(&self) -> &'static str {
        match (self.is_audit, self.has_logs) {
            (false, _) => "pair",
            (true, false) => "scenario",
            (true, true) => "test case",
        }
    }

    /// The failure that most needs attention, or `valid` if there is none.
    pub fn worst(&self) -> Status {
        let occurs = |&status: &Status| {
            self.results.iter().any(|it| it.1 == Some(status))
                || (status == Status::Missing && self.denied > 0)
        };
        STATUSES.into_iter().find(occurs).unwrap_or(Status::Valid)
    }

    fn count_of(&self, status: Status) -> Option<String> {
        let own = || self.results.iter().filter(|it| it.0 == status);
        let (all, failing) = (own().count(), own().filter(|it| it.1.is_some()).count());
        let remark = match status {
            Status::Valid if failing > 0 => format!(" ({failing} expected to fail)"),
            Status::Valid => String::new(),
            _ if failing < all => format!(" ({} accepted)", all - failing),
            _ => String::new(),
        };
        let word = match status {
            Status::Valid if self.is_audit => "with no fault found",
            _ => status.name(),
        };
        (all > 0).then(|| format!("{all} {word}{remark}"))
    }
}

/// Whether the result of an audit is drafted from another file than the test itself.
pub(crate) fn is_of_log(path: &str, test_case: Option<&str>) -> bool {
    test_case != Some(path)
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.results.len(), self.unit()))?;
        if let Some(shard) = &self.shard {
            write!(f, " in shard {shard}")?;
        }
        if self.is_replay {
            f.write_str(", one run of each replayed")?;
        }
        if !self.results.is_empty() {
            let mut counts = STATUSES
                .into_iter()
                .rev()
                .filter_map(|it| self.count_of(it));
            write!(f, ": {}", counts.join(", "))?;
        }
        if self.denied > 0 {
            write!(f, "; {} with no purpose", counted(self.denied, "test case"))?;
        }
        if self.fixed > 0 {
            write!(f, "; {} fixed", counted(self.fixed, "finding"))?;
        }
        Ok(())
    }
}
