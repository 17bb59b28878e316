//! What a run has seen, in the terms of one baseline.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use tp_validity::TESTER_ERROR;

use super::fingerprint::{Fingerprint, PairName};
use crate::real_paths::joined;

/// The pairs that were run, and the places where there are no others.
pub(crate) struct Observed<'a> {
    pub command: &'a str,
    pub pairs: BTreeMap<PairName, ObservedPair>,
    /// The real directories of which every pair was run.
    pub whole_directories: &'a [PathBuf],
    /// The files, as the baseline names them, in which an error may hide a pair, or whose pairs have
    /// another baseline.
    pub incomplete_files: HashSet<String>,
}

#[derive(Default)]
pub(crate) struct ObservedPair {
    pub faults: BTreeMap<Fingerprint, Found>,
    pub reach: Reach,
    /// The codes that were not looked for.
    pub skipped_codes: Vec<&'static str>,
}

/// The faults of a pair that have one fingerprint.
#[derive(Clone, Copy, Default)]
pub(crate) struct Found {
    pub count: usize,
    /// Whether `tpv.toml` expects them, so that the baseline need not.
    pub is_expected: bool,
}

/// How far the validation of a pair got.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// It could not be run.
    #[default]
    Nothing,
    /// It runs, but a limit ended the search.
    SomeRuns,
    AllRuns,
    AllProbes,
}

impl Observed<'_> {
    pub(super) fn found(&self, pair: &PairName, fault: &Fingerprint) -> Found {
        let found = self.pairs.get(pair).and_then(|it| it.faults.get(fault));
        found.copied().unwrap_or_default()
    }

    /// Whether the run would have shown this fault if it were still there.
    pub(super) fn has_looked_for(&self, base: &Path, pair: &PairName, fault: &Fingerprint) -> bool {
        let Some(observed) = self.pairs.get(pair) else {
            return self.is_gone(base, pair);
        };
        let needed = match fault {
            _ if fault.code == TESTER_ERROR.name => Reach::SomeRuns,
            _ if fault.probe.is_empty() => Reach::AllRuns,
            _ => Reach::AllProbes,
        };
        observed.reach >= needed && !observed.skipped_codes.contains(&fault.code.as_str())
    }

    fn is_gone(&self, base: &Path, pair: &PairName) -> bool {
        let path = joined(base, pair.path.as_ref());
        let is_visible = |name: &std::ffi::OsStr| !name.as_encoded_bytes().starts_with(b".");
        let was_walked = self.whole_directories.iter().any(|directory| {
            let below = path.strip_prefix(directory);
            below.is_ok_and(|below| below.iter().all(is_visible))
        });
        // A scenario that is still there, and was not audited, is too damaged to be recognised.
        let is_damaged = pair.path == pair.test_case && path.exists();
        was_walked
            && !is_damaged
            && pair.command == self.command
            && !self.incomplete_files.contains(&pair.path)
    }
}
