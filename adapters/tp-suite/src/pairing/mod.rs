//! Decides which test case goes with which chart of a file.

mod index;
mod named;
mod test_case;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use itertools::Itertools;
use msc_semantics::{ChartRole, CheckedChart, defined_charts};

use crate::check::{CheckedFile, Checker};
use crate::discovery::Request;
use crate::files::stem;
pub(crate) use index::TestCaseIndex;
use index::{Key, prefixes};
pub(crate) use named::discover_pairs;
pub(crate) use test_case::TestCase;

/// A chart and a test case. Either may be absent, and the result then says so.
pub(crate) struct Pair<'a> {
    pub chart: Option<&'a CheckedChart>,
    pub test_case: Option<TestCase<'a>>,
}

/// One checked file, and where its test cases are found.
pub(crate) struct Pairing<'a> {
    pub path: &'a Path,
    pub request: &'a Request,
    pub file: &'a CheckedFile,
    pub checker: &'a Checker<'a>,
    pub index: &'a TestCaseIndex<'a>,
}

impl<'a> Pairing<'a> {
    /// The pairs of the file, chart by chart.
    pub fn pairs(&self) -> Vec<Pair<'a>> {
        let charts = &self.file.checked.charts;
        let (mut test_cases, general) = self.candidates();
        if charts.is_empty() {
            return self.pairs_without_chart(general);
        }
        for index in self.default_charts(&test_cases) {
            test_cases[index].extend(&general);
        }
        if self.request.test_cases.is_empty() {
            self.apply_tester_commands(&mut test_cases);
        } else {
            self.keep_named(&mut test_cases);
        }

        let request = self.request;
        let wants_all = request.test_cases.is_empty() || (request.is_named && charts.len() == 1);
        let pair = |chart, test_case| Pair { chart, test_case };
        let mut pairs = Vec::new();
        for (chart, mut test_cases) in charts.iter().zip(test_cases) {
            if test_cases.len() > 1 {
                test_cases.sort_by_cached_key(|it| it.name());
                test_cases.dedup_by_key(|it| it.name());
            }
            // A plain chart with errors is reported, since it may be a purpose once they are fixed.
            let needs_result = match chart.role {
                ChartRole::Purpose => true,
                ChartRole::Plain => !chart.well_formed,
                ChartRole::Part => false,
            };
            if test_cases.is_empty() && needs_result && wants_all {
                pairs.push(pair(Some(chart), None));
            }
            pairs.extend(test_cases.into_iter().map(|it| pair(Some(chart), Some(it))));
        }
        // A syntax error may hide a purpose, so such a file always gets a malformed result.
        let is_malformed = |pair: &Pair| pair.chart.is_some_and(|chart| !chart.well_formed);
        if (self.file.has_syntax_errors() && !pairs.iter().any(is_malformed))
            || (wants_all && pairs.is_empty() && self.file.checked.has_errors())
        {
            pairs.push(pair(None, None));
        }
        pairs
    }

    /// For each chart the test cases that name it, and then those that name only the file.
    fn candidates(&self) -> (Vec<Vec<TestCase<'a>>>, Vec<TestCase<'a>>) {
        let charts = &self.file.checked.charts;
        let stem = stem(self.path);
        let listed = |name: &str| {
            let section = self.checker.directory.configuration.section(name);
            let paths = section.into_iter().flat_map(|it| &it.test_cases);
            paths.map(|path| TestCase::File(path))
        };
        let mut general: Vec<_> = listed(&stem).collect();
        let mut own = Vec::new();
        for chart in charts {
            let name = &chart.name;
            let mut found = self.index.claim(Key::ChartName, name);
            found.extend(listed(name));
            found.extend(self.index.claim(Key::OwnName, name));
            if let Some(pattern) = &self.checker.settings(self.path, Some(name)).ttcn3_name {
                let name = pattern.replace("{name}", name);
                found.extend(self.index.claim(Key::OwnName, &name));
            }
            own.push(found);
        }
        if !charts.iter().any(|chart| chart.name == stem) {
            general.extend(self.index.claim(Key::OwnName, &stem));
        }

        // `--chart` leaves the other charts out of `checked`. They map to None here, so that their
        // test cases are skipped and do not go to the chosen chart.
        let defined = self.file.parsed.iter().flat_map(defined_charts);
        let mut places: HashMap<_, _> = defined.map(|name| (name, None)).collect();
        places.extend((charts.iter().enumerate()).map(|(index, it)| (&*it.name, Some(index))));
        for test_case in self.index.claim(Key::FileStem, &stem) {
            let name = test_case.path().map(self::stem).unwrap_or_default();
            let infix = name.get(stem.len() + 1..).unwrap_or_default();
            match prefixes(infix).find_map(|prefix| places.get(prefix)) {
                Some(Some(index)) => own[*index].push(test_case),
                Some(None) => {}
                None => general.push(test_case),
            }
        }
        (own, general)
    }

    /// The charts that get the test cases which name only the file.
    fn default_charts(&self, own: &[Vec<TestCase>]) -> Vec<usize> {
        let charts = &self.file.checked.charts;
        let stem = stem(self.path);
        // The charts of the lowest rank that occurs are chosen.
        (0..charts.len()).min_set_by_key(|&index| {
            let is_named_like_file = charts[index].name == stem;
            match charts[index].role {
                ChartRole::Purpose if is_named_like_file => 0,
                ChartRole::Purpose if own[index].is_empty() => 1,
                ChartRole::Purpose => 2,
                _ if is_named_like_file => 3,
                ChartRole::Plain => 4,
                ChartRole::Part if index == 0 => 5,
                ChartRole::Part => 6,
            }
        })
    }

    /// Replaces the test cases of each chart that has a `tester` by that command.
    fn apply_tester_commands(&self, test_cases: &mut [Vec<TestCase<'a>>]) {
        let charts = &self.file.checked.charts;
        let has_purpose = charts.iter().any(|chart| chart.role == ChartRole::Purpose);
        // `--tester` for a file without a purpose is paired with its plain charts, so that the user
        // is told why they cannot be validated.
        let is_meant_for_plain =
            self.request.is_named && !has_purpose && self.checker.flags.tester.is_some();
        for (chart, test_cases) in charts.iter().zip(test_cases) {
            let takes_command = match chart.role {
                ChartRole::Purpose => true,
                ChartRole::Plain => is_meant_for_plain,
                ChartRole::Part => false,
            };
            if takes_command && let Some(command) = self.checker.tester(self.path, &chart.name) {
                *test_cases = vec![TestCase::Command(command)];
            }
        }
    }

    /// Keeps the test cases that were given as paths, and pairs those that no name has paired.
    fn keep_named(&self, test_cases: &mut [Vec<TestCase<'a>>]) {
        let named = || self.request.test_cases.iter().map(|path| path.as_path());
        let wanted: HashSet<_> = named().collect();
        for test_cases in &mut *test_cases {
            test_cases.retain(|it| it.path().is_some_and(|path| wanted.contains(path)));
        }
        let paired = test_cases.iter().flatten().filter_map(|it| it.path());
        let paired: HashSet<_> = paired.collect();
        let kinds = &self.checker.directory.configuration.kinds;
        let unpaired = named().filter(|path| !paired.contains(path) && !kinds.is_module(path));
        let unpaired: Vec<_> = unpaired.map(TestCase::File).collect();
        for index in self.default_charts(test_cases) {
            test_cases[index].extend(&unpaired);
        }
    }

    fn pairs_without_chart(&self, mut test_cases: Vec<TestCase<'a>>) -> Vec<Pair<'a>> {
        let named = &self.request.test_cases;
        if !named.is_empty() {
            test_cases = named.iter().map(|path| TestCase::File(path)).collect();
        }
        let pair = |test_case| Pair {
            chart: None,
            test_case,
        };
        if test_cases.is_empty() && self.file.checked.has_errors() {
            return vec![pair(None)];
        }
        test_cases.into_iter().map(Some).map(pair).collect()
    }
}
