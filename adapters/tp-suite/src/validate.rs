//! Validates all pairs that some paths stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use msc_syntax::Diagnostic;
use rayon::prelude::*;

use crate::chart_diagnostics::NO_VERDICT_HELP;
use crate::check::Checker;
use crate::discovery::{Group, no_such_chart};
use crate::files::shown;
use crate::levels::UNPAIRED;
use crate::pairing::{Pair, Pairing, TestCase, TestCaseIndex, discover_pairs};
use crate::run::Runner;
use crate::selection::Names;
use crate::shard::PairDigest;
use crate::{DeniedTestCase, Error, PairResult, Selection, Settings, SuiteProgress, SuiteReport};

/// Validates the pairs that `paths` stand for, in parallel on the current rayon pool.
///
/// A path is a directory, a chart, a test case, or `-` for a chart on standard input. One broken
/// pair does not stop the rest. It is an error if there is no pair, unless all are in other shards.
pub fn validate(
    paths: &[PathBuf],
    flags: &Settings,
    selection: &Selection,
    on_progress: &(dyn Fn(SuiteProgress) + Sync),
) -> Result<SuiteReport, Error> {
    let groups = discover_pairs(paths)?;
    let requests = || groups.iter().flat_map(|group| group.files.values());
    if flags.tester.is_some() && requests().any(|it| !it.test_cases.is_empty()) {
        return Err(Error::selection(
            "`--tester` takes the place of test case files, but one is given too",
            "give the chart and `--tester`, or the test case alone",
        ));
    }
    let suite = Suite {
        flags,
        selection,
        on_progress,
        done: AtomicUsize::new(0),
        total: AtomicUsize::new(requests().count()),
        has_chart: AtomicBool::new(false),
        has_pair: AtomicBool::new(false),
        has_match: AtomicBool::new(false),
        digest: PairDigest::default(),
    };
    suite.report_progress(None);
    let (results, unpaired): (Vec<_>, Vec<_>) =
        groups.par_iter().map(|it| suite.validate_group(it)).unzip();
    if !suite.has_match.load(Relaxed) {
        return Err(suite.why_nothing_ran(&groups));
    }
    let mut report = SuiteReport::new(results.into_iter().flatten().collect(), flags, selection);
    for (names, denied) in unpaired {
        report.unpaired_test_cases.extend(names);
        report.denied_test_cases.extend(denied);
    }
    report.pair_digest = selection.shard.map(|_| suite.digest.value());
    report.warnings = unused_sections(&groups, flags);
    Ok(report)
}

struct Suite<'a> {
    flags: &'a Settings,
    selection: &'a Selection,
    on_progress: &'a (dyn Fn(SuiteProgress) + Sync),
    done: AtomicUsize,
    total: AtomicUsize,
    // Whether any chart, pair and match of the filter was found, to say why nothing ran.
    has_chart: AtomicBool,
    has_pair: AtomicBool,
    has_match: AtomicBool,
    digest: PairDigest,
}

/// The test cases that have no purpose, and those of them that are denied.
type Unpaired = (Vec<String>, Vec<DeniedTestCase>);

impl Suite<'_> {
    /// The results, and the test cases that have no purpose.
    fn validate_group(&self, group: &Group) -> (Vec<PairResult>, Unpaired) {
        let named = group.files.iter().filter(|(_, request)| request.is_named);
        let named = named.map(|(path, _)| path.as_path());
        let ((), index) = rayon::join(
            || group.prepare(),
            || TestCaseIndex::new(&group.directory, named),
        );
        let checker = Checker::new(&group.directory, self.flags);
        let files: Vec<_> = group.files.iter().collect();
        let files = files.into_par_iter().with_max_len(1);
        let results = files.flat_map_iter(|(path, request)| {
            let Some(file) = &checker.read_and_check(path) else {
                self.total.fetch_sub(1, Relaxed);
                return Vec::new();
            };
            let pairing = Pairing {
                path,
                request,
                file,
                checker: &checker,
                index: &index,
            };
            self.validate_file(group, &pairing)
        });
        let results = results.collect();
        (results, self.unpaired(group, &index))
    }

    fn validate_file(&self, group: &Group, pairing: &Pairing) -> Vec<PairResult> {
        let mut pairs = pairing.pairs();
        self.has_chart.store(true, Relaxed);
        self.has_pair.fetch_or(!pairs.is_empty(), Relaxed);
        pairs.retain(|pair| self.selects(|| names_of_pair(group, pairing.path, pair)));
        self.total.fetch_add(pairs.len(), Relaxed);
        self.total.fetch_sub(1, Relaxed);

        let runner = Runner::new(pairing, self.selection);
        let run = |pair: &Pair| {
            let result = runner.run(pair);
            self.done.fetch_add(1, Relaxed);
            self.report_progress(Some(&result));
            result
        };
        pairs.par_iter().with_max_len(1).map(run).collect()
    }

    fn selects(&self, names: impl FnOnce() -> Names) -> bool {
        if self.selection.filter.is_none() && self.selection.shard.is_none() {
            self.has_match.store(true, Relaxed);
            return true;
        }
        let names = names();
        let matches = self.selection.matches_filter(&names);
        self.has_match.fetch_or(matches, Relaxed);
        if matches {
            self.digest.add(&names);
        }
        matches && self.selection.is_in_shard(&names)
    }

    fn unpaired(&self, group: &Group, index: &TestCaseIndex) -> Unpaired {
        // An unclaimed test case is known to have no purpose only if every chart was paired.
        if group.path_below_root.is_none()
            || self.flags.chart.is_some()
            || self.flags.tester.is_some()
        {
            return Unpaired::default();
        }
        let sections = group.directory.configuration.purposes.values();
        let listed = sections.flat_map(|section| &section.test_cases);
        let mut unclaimed = index.unclaimed();
        if !unclaimed.is_empty() {
            let listed: HashSet<_> = listed.filter_map(|it| it.canonicalize().ok()).collect();
            let is_listed = |path: &Path| path.canonicalize().is_ok_and(|it| listed.contains(&it));
            unclaimed.retain(|it| listed.is_empty() || !it.path().is_some_and(is_listed));
        }
        unclaimed.retain(|&test_case| {
            let names = [String::new(), String::new(), file_name(Some(test_case))];
            self.selection.matches_filter(&names) && self.selection.is_in_shard(&names)
        });
        let levels = &group.directory.configuration.settings.levels;
        let levels = levels.overridden_by(&self.flags.levels);
        let is_denied = levels.deny.iter().any(|it| it == UNPAIRED);
        let denied = unclaimed
            .iter()
            .filter(|_| is_denied)
            .map(|it| DeniedTestCase {
                name: it.name(),
                path: it.path().map(shown).unwrap_or_default(),
                accepted_by: None,
            });
        let denied = denied.collect();
        (unclaimed.into_iter().map(TestCase::name).collect(), denied)
    }

    fn report_progress(&self, latest: Option<&PairResult>) {
        (self.on_progress)(SuiteProgress {
            done: self.done.load(Relaxed),
            total: self.total.load(Relaxed),
            latest,
        });
    }

    fn why_nothing_ran(&self, groups: &[Group]) -> Error {
        match (&self.flags.chart, &self.selection.filter) {
            (Some(name), _) if !self.has_chart.load(Relaxed) => no_such_chart(name, groups),
            (_, Some(filter)) if self.has_pair.load(Relaxed) => Error::selection(
                format!("no pair matches the filter `{filter}`"),
                "it is looked for in the names of the purpose, its file and the test case",
            ),
            _ => Error::selection(
                "nothing to validate: no chart is a test purpose with a test case",
                NO_VERDICT_HELP,
            ),
        }
    }
}

fn names_of_pair(group: &Group, path: &Path, pair: &Pair) -> Names {
    let chart_file = group.name_below_root(path);
    let purpose = pair.chart.map_or("", |chart| &chart.name);
    [chart_file, purpose.to_owned(), file_name(pair.test_case)]
}

fn file_name(test_case: Option<TestCase>) -> String {
    let name = test_case.and_then(TestCase::path).and_then(Path::file_name);
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// The `[purpose.NAME]` tables that name nothing, in each `tpv.toml` whose directory was walked.
pub(crate) fn unused_sections(groups: &[Group], flags: &Settings) -> Vec<Diagnostic> {
    let is_fully_checked =
        |group: &&Group| group.path_below_root.is_some() && flags.chart.is_none();
    let directories = groups
        .iter()
        .filter(is_fully_checked)
        .map(|group| &group.directory);
    let owners = directories.filter(|it| it.listing.has_configuration());
    owners
        .flat_map(|it| it.configuration.unused_sections())
        .collect()
}
