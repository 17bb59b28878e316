//! Decides which test case goes with which chart of a file.

mod index;
mod named;

use std::collections::{HashMap, HashSet};
use std::path::Path;

use msc_semantics::{ChartRole, CheckedChart, defined_charts};
use tp_testers::{TitanSuite, TitanTestCase, is_ttcn3_module};

use crate::Command;
use crate::check::{CheckedFile, Checker};
use crate::discovery::Request;
use crate::files::shown;
pub(crate) use index::{TestCaseIndex, is_built_in_test_case, stem};
pub(crate) use named::discover_pairs;

#[derive(Clone)]
pub(crate) enum TestCase<'a> {
    File(&'a Path),
    Ttcn3(&'a TitanSuite, &'a TitanTestCase),
    Command(Command),
}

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
    pub index: &'a TestCaseIndex,
}

impl TestCase<'_> {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => shown(path),
            Self::Ttcn3(_, it) => match it.execution {
                0 => format!("{}:{}", shown(&it.path), it.name),
                earlier => format!("{}:{}#{}", shown(&it.path), it.name, earlier + 1),
            },
            Self::Command(command) => command.line.clone(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Ttcn3(_, test_case) => Some(&test_case.path),
            Self::Command(_) => None,
        }
    }
}

impl<'a> Pairing<'a> {
    /// The pairs of the file, chart by chart.
    pub fn pairs(&self) -> Vec<Pair<'a>> {
        let charts = &self.file.checked.charts;
        let (own, general) = self.candidates();
        if charts.is_empty() {
            return self.pairs_without_chart(general);
        }
        let mut test_cases = own;
        for index in self.takers(&test_cases) {
            test_cases[index].extend(general.iter().cloned());
        }
        if self.request.test_cases.is_empty() {
            self.put_commands_in_place(&mut test_cases);
        } else {
            self.keep_named(&mut test_cases);
        }

        let request = self.request;
        let wants_all = request.test_cases.is_empty() || (request.is_named && charts.len() == 1);
        let mut pairs = Vec::new();
        for (chart, mut test_cases) in charts.iter().zip(test_cases) {
            if test_cases.len() > 1 {
                test_cases.sort_by_cached_key(TestCase::name);
                test_cases.dedup_by_key(|it| it.name());
            }
            // An error may be all that keeps a plain chart from being a purpose.
            let needs_result = match chart.role {
                ChartRole::Purpose => true,
                ChartRole::Plain => !chart.well_formed,
                ChartRole::Part => false,
            };
            let is_missing = test_cases.is_empty() && needs_result;
            let chart = Some(chart);
            pairs.extend(test_cases.into_iter().map(|it| Pair {
                chart,
                test_case: Some(it),
            }));
            if is_missing && wants_all {
                pairs.push(Pair {
                    chart,
                    test_case: None,
                });
            }
        }
        // What a syntax error hides may be a purpose, so such a file is never passed over.
        let is_malformed = |pair: &Pair| pair.chart.is_some_and(|chart| !chart.well_formed);
        if (self.file.has_syntax_errors() && !pairs.iter().any(is_malformed))
            || (wants_all && pairs.is_empty() && self.file.checked.has_errors())
        {
            pairs.push(Pair {
                chart: None,
                test_case: None,
            });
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
            let files = self.index.claim_by_chart(name).map(TestCase::File);
            let mut found: Vec<_> = files.chain(listed(name)).collect();
            found.extend(self.index.claim_ttcn3(name));
            if let Some(pattern) = &self.checker.settings(self.path, Some(name)).ttcn3_name {
                found.extend(self.index.claim_ttcn3(&pattern.replace("{name}", name)));
            }
            own.push(found);
        }
        if !charts.iter().any(|chart| chart.name == stem) {
            general.extend(self.index.claim_ttcn3(&stem));
        }

        // `--chart` hides the other charts from `checked`, but their test cases stay theirs.
        let defined = self.file.parsed.iter().flat_map(defined_charts);
        let mut places: HashMap<_, _> = defined.map(|name| (name, None)).collect();
        places.extend((charts.iter().enumerate()).map(|(index, it)| (&*it.name, Some(index))));
        for path in self.index.claim_by_stem(&stem) {
            let name = self::stem(path);
            let infix = name.get(stem.len() + 1..).unwrap_or_default();
            let named = index::starts(infix).find_map(|start| places.get(start));
            match named {
                Some(Some(index)) => own[*index].push(TestCase::File(path)),
                Some(None) => {}
                None => general.push(TestCase::File(path)),
            }
        }
        (own, general)
    }

    /// The charts that get the test cases which name only the file.
    fn takers(&self, own: &[Vec<TestCase>]) -> Vec<usize> {
        let charts = &self.file.checked.charts;
        let stem = stem(self.path);
        let has_role = |index: usize, role| charts[index].role == role;
        let is_namesake = |index: usize| charts[index].name == stem;
        let preferences: [&dyn Fn(usize) -> bool; 6] = [
            &|index| has_role(index, ChartRole::Purpose) && is_namesake(index),
            &|index| has_role(index, ChartRole::Purpose) && own[index].is_empty(),
            &|index| has_role(index, ChartRole::Purpose),
            &is_namesake,
            &|index| has_role(index, ChartRole::Plain),
            &|index| index == 0,
        ];
        let chosen =
            |fits: &dyn Fn(usize) -> bool| (0..charts.len()).filter(|&it| fits(it)).collect();
        let mut choices = preferences.into_iter().map(chosen);
        choices
            .find(|it: &Vec<_>| !it.is_empty())
            .unwrap_or_default()
    }

    fn put_commands_in_place(&self, test_cases: &mut [Vec<TestCase<'a>>]) {
        let charts = &self.file.checked.charts;
        let has_purpose = charts.iter().any(|chart| chart.role == ChartRole::Purpose);
        // A command is for purposes. But one who gives it for a file with none must hear of that.
        let is_meant_for_plain =
            self.request.is_named && !has_purpose && self.checker.flags.tester.is_some();
        for (chart, test_cases) in charts.iter().zip(test_cases) {
            let takes_command = match chart.role {
                ChartRole::Purpose => true,
                ChartRole::Plain => is_meant_for_plain,
                ChartRole::Part => false,
            };
            if takes_command && let Some(command) = self.checker.tester(self.path, &chart.name) {
                *test_cases = vec![TestCase::Command(command.clone())];
            }
        }
    }

    /// Keeps the test cases that were given as paths, and adopts those that no name has paired.
    fn keep_named(&self, test_cases: &mut [Vec<TestCase<'a>>]) {
        let named = || self.request.test_cases.iter().map(|path| path.as_path());
        let wanted: HashSet<_> = named().collect();
        for test_cases in &mut *test_cases {
            test_cases.retain(|it| it.path().is_some_and(|path| wanted.contains(path)));
        }
        let paired: HashSet<_> = test_cases
            .iter()
            .flatten()
            .filter_map(TestCase::path)
            .collect();
        let strays = named().filter(|path| !paired.contains(path) && !is_ttcn3_module(path));
        let strays: Vec<_> = strays.map(TestCase::File).collect();
        for index in self.takers(test_cases) {
            test_cases[index].extend(strays.iter().cloned());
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
