//! Sets the results of a run against one baseline.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use msc_syntax::Severity;
use tp_validity::Status;

use crate::baseline::{Baseline, Fingerprint, Observed, ObservedPair, PairName, Reach};
use crate::levels::UNPAIRED;
use crate::real_paths::{RealPaths, relative};
use crate::{AcceptedBy, PairResult, SuiteReport};

/// What `tpv.toml` and the flags say of one result.
pub(super) struct Circumstances {
    /// An index into the baselines.
    pub baseline: Option<usize>,
    pub is_probed: bool,
    /// Whether its test case is a command, and so no path.
    pub has_tester: bool,
}

pub(super) struct Comparison<'a> {
    pub baseline: &'a Baseline,
    pub real: &'a mut RealPaths,
    pub command: &'static str,
    pub pairs: BTreeMap<PairName, ObservedPair>,
    pub incomplete_files: HashSet<String>,
}

impl Comparison<'_> {
    /// Notes the faults of a result, and marks those that the baseline lists.
    pub fn add_result(&mut self, result: &mut PairResult, circumstances: &Circumstances) {
        let test_case = match &result.test_case {
            Some(command) if circumstances.has_tester => command.clone(),
            Some(file) => self.path(file),
            None => String::new(),
        };
        let name = PairName {
            path: self.path(&result.path),
            purpose: result.purpose.clone(),
            test_case,
            command: self.command.to_owned(),
        };
        let status = result.validation.status;
        if status == Status::Malformed || (status == Status::Error && result.test_case.is_none()) {
            self.incomplete_files.insert(name.path.clone());
        }
        let mut observed = ObservedPair {
            faults: BTreeMap::new(),
            reach: reach(result, circumstances),
            skipped_codes: result.skipped_rules().collect(),
        };
        let mut listed = Vec::new();
        for fault in result.faults() {
            if fault.severity() == Severity::Note {
                continue;
            }
            let print = Fingerprint::of(&fault);
            let allowance = self.baseline.allowance(&name, &print);
            let found = observed.faults.entry(print).or_default();
            found.count += 1;
            found.is_expected = fault.accepted_by == Some(AcceptedBy::ExpectedFailure);
            if found.count <= allowance && !found.is_expected {
                listed.push((fault.id, AcceptedBy::Baseline));
            }
        }
        result.acceptance.accepted.extend(listed);
        self.pairs.insert(name, observed);
    }

    /// Notes a result to which another baseline applies, or none. It is not gone for that.
    pub fn pass_over(&mut self, result: &PairResult) {
        let path = self.path(&result.path);
        self.incomplete_files.insert(path);
    }

    /// Notes a test case that has no purpose, and returns whether the baseline lists it.
    pub fn add_unpaired(&mut self, test_case: &str, is_denied: bool) -> bool {
        let name = PairName {
            path: self.path(test_case),
            command: self.command.to_owned(),
            ..PairName::default()
        };
        let print = Fingerprint::of_code(UNPAIRED);
        let is_listed = self.baseline.allowance(&name, &print) > 0;
        let observed = self.pairs.entry(name).or_default();
        if is_denied {
            observed.faults.entry(print).or_default().count = 1;
        }
        is_listed
    }

    pub fn finish<'a>(self, report: &SuiteReport, directories: &'a [PathBuf]) -> Observed<'a> {
        let is_whole = report.filter.is_none()
            && report.shard.is_none()
            && report.flags.chart.is_none()
            && report.flags.tester.is_none();
        Observed {
            command: self.command,
            pairs: self.pairs,
            whole_directories: if is_whole { directories } else { &[] },
            incomplete_files: self.incomplete_files,
        }
    }

    fn path(&mut self, file: &str) -> String {
        relative(&self.baseline.base, &self.real.file(file.as_ref()))
    }
}

fn reach(result: &PairResult, circumstances: &Circumstances) -> Reach {
    match result.validation.status {
        _ if result.acceptance.is_cut_short => Reach::SomeRuns,
        Status::Undecided => Reach::SomeRuns,
        // A test case that is invalid is not probed.
        Status::Valid | Status::Lax if circumstances.is_probed => Reach::AllProbes,
        Status::Valid | Status::Lax | Status::Invalid => Reach::AllRuns,
        _ => Reach::Nothing,
    }
}
