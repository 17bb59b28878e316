//! The test cases of one directory, by the names through which a chart finds them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tp_testers::{TitanSuite, is_sipp_scenario, is_ttcn3_module};

use super::TestCase;
use crate::configuration::Configuration;
use crate::directory::{Directory, has_extension};
use crate::files::read_bytes;

/// The extensions of test cases that are one file each, and need no entry under `[commands]`.
const EXTENSIONS: [&str; 3] = ["tc", "py", "xml"];

/// The Python helper, which users may keep beside their test cases.
const PYTHON_HELPER: &str = "tpv.py";

pub(crate) struct TestCaseIndex {
    files: Vec<Candidate>,
    /// By the longest start of their name that is the stem of a chart file.
    by_stem: HashMap<String, Vec<usize>>,
    /// The other files, by each start of their name: a chart inside some file may be called so.
    by_chart_name: HashMap<String, Vec<usize>>,
    titan: Option<Titan>,
}

struct Candidate {
    path: PathBuf,
    is_claimed: AtomicBool,
}

struct Titan {
    suite: TitanSuite,
    by_name: HashMap<String, Vec<usize>>,
    is_claimed: Vec<AtomicBool>,
}

/// Whether a file of this name is a test case, or a TTCN-3 module with some.
pub(crate) fn is_test_case(path: &Path, configuration: &Configuration) -> bool {
    is_one_test_case(path, configuration) || is_ttcn3_module(path)
}

/// The same, for the forms that need no `tpv.toml`.
pub(crate) fn is_built_in_test_case(path: &Path) -> bool {
    EXTENSIONS.iter().any(|it| has_extension(path, it)) || is_ttcn3_module(path)
}

fn is_one_test_case(path: &Path, configuration: &Configuration) -> bool {
    let configured = configuration.commands.keys().map(String::as_str);
    let mut extensions = configured.chain(EXTENSIONS);
    extensions.any(|extension| has_extension(path, extension))
}

/// `a.b.c`, `a.b` and `a` for `a.b.c`.
pub(crate) fn starts(name: &str) -> impl Iterator<Item = &str> {
    let shorter = name.rmatch_indices('.').map(|(at, _)| &name[..at]);
    [name].into_iter().chain(shorter)
}

pub(crate) fn stem(path: &Path) -> std::borrow::Cow<'_, str> {
    path.file_stem().unwrap_or_default().to_string_lossy()
}

impl TestCaseIndex {
    pub fn new<'a>(directory: &'a Directory, named_charts: impl Iterator<Item = &'a Path>) -> Self {
        let charts = directory.charts.iter().map(|file| Path::new(&file.name));
        let stems: HashSet<_> = charts.chain(named_charts).map(stem).collect();
        let mut index = Self {
            files: Vec::new(),
            by_stem: HashMap::new(),
            by_chart_name: HashMap::new(),
            titan: None,
        };
        let mut modules = Vec::new();
        for name in directory.other_files.iter().map(Path::new) {
            if is_one_test_case(name, &directory.configuration) {
                index.add(directory.path.join(name), &stems);
            } else if is_ttcn3_module(name) {
                modules.push(directory.path.join(name));
            }
        }
        let settings = directory.configuration.titan.clone();
        if !stems.is_empty() && (!modules.is_empty() || !settings.sources.is_empty()) {
            index.titan = Some(Titan::new(TitanSuite::new(&modules, settings)));
        }
        index
    }

    /// The files that are named after the chart file with this stem.
    pub fn claim_by_stem(&self, stem: &str) -> impl Iterator<Item = &Path> {
        self.claim(self.by_stem.get(stem))
    }

    /// The files that are named after this chart, and after no chart file.
    pub fn claim_by_chart(&self, name: &str) -> impl Iterator<Item = &Path> {
        self.claim(self.by_chart_name.get(name))
    }

    pub fn claim_ttcn3(&self, name: &str) -> Vec<TestCase<'_>> {
        let Some(titan) = &self.titan else {
            return Vec::new();
        };
        let found = titan.by_name.get(name).into_iter().flatten();
        let claim = |&index: &usize| {
            titan.is_claimed[index].store(true, Ordering::Relaxed);
            TestCase::Ttcn3(&titan.suite, &titan.suite.test_cases()[index])
        };
        found.map(claim).collect()
    }

    /// The modules that could not be read, and so may hide a test case, each with the cause.
    pub fn unreadable_modules(&self) -> &[(PathBuf, String)] {
        self.titan.as_ref().map_or(&[], |it| it.suite.unreadable())
    }

    /// The test cases that no chart has claimed.
    pub fn unclaimed(&self) -> Vec<TestCase<'_>> {
        let is_free = |claim: &AtomicBool| !claim.load(Ordering::Relaxed);
        let files = self.files.iter().filter(|it| is_free(&it.is_claimed));
        let files = files.filter(|it| looks_like_test_case(&it.path));
        let mut unclaimed: Vec<_> = files.map(|it| TestCase::File(&it.path)).collect();
        if let Some(titan) = &self.titan {
            let test_cases = titan.suite.test_cases().iter().zip(&titan.is_claimed);
            let free = test_cases.filter(|(_, claim)| is_free(claim));
            unclaimed.extend(free.map(|(it, _)| TestCase::Ttcn3(&titan.suite, it)));
        }
        unclaimed
    }

    fn add(&mut self, path: PathBuf, stems: &HashSet<std::borrow::Cow<str>>) {
        let number = self.files.len();
        let name = stem(&path);
        if let Some(owner) = starts(&name).find(|&start| stems.contains(start)) {
            self.by_stem
                .entry(owner.to_owned())
                .or_default()
                .push(number);
        } else {
            for start in starts(&name) {
                self.by_chart_name
                    .entry(start.to_owned())
                    .or_default()
                    .push(number);
            }
        }
        let is_claimed = AtomicBool::new(false);
        self.files.push(Candidate { path, is_claimed });
    }

    fn claim<'a>(&'a self, found: Option<&'a Vec<usize>>) -> impl Iterator<Item = &'a Path> {
        found.into_iter().flatten().filter_map(|&index| {
            let Candidate { path, is_claimed } = &self.files[index];
            is_claimed.store(true, Ordering::Relaxed);
            let is_other_xml = has_extension(path, "xml") && !is_sipp_scenario(path);
            (!is_other_xml).then_some(path.as_path())
        })
    }
}

impl Titan {
    fn new(suite: TitanSuite) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (index, test_case) in suite.test_cases().iter().enumerate() {
            by_name
                .entry(test_case.name.clone())
                .or_default()
                .push(index);
        }
        Self {
            is_claimed: suite.test_cases().iter().map(|_| false.into()).collect(),
            by_name,
            suite,
        }
    }
}

/// Tells a test case that has no purpose from a library or a report with the same extension.
pub(crate) fn looks_like_test_case(path: &Path) -> bool {
    if has_extension(path, "tc") {
        true
    } else if has_extension(path, "xml") {
        is_sipp_scenario(path)
    } else {
        let has_verdict = |text: Vec<u8>| String::from_utf8_lossy(&text).contains("verdict");
        !path.ends_with(PYTHON_HELPER) && read_bytes(path).is_ok_and(has_verdict)
    }
}
