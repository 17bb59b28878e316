//! The test cases of one directory, by the names through which a chart finds them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::test_case::TestCase;
use crate::directory::Directory;
use crate::files::stem;
use crate::kinds::{Kinds, NamedTestCase};

/// Looking a test case up marks it as claimed, so that the rest can be reported as unpaired.
pub(crate) struct TestCaseIndex<'a> {
    kinds: &'a Kinds,
    candidates: Vec<(Candidate, AtomicBool)>,
    by_key: HashMap<(Key, String), Vec<usize>>,
    /// The modules that could not be read, and so may hide a test case, each with the cause.
    pub unreadable_modules: Vec<(PathBuf, String)>,
}

/// The ways in which a name leads to a test case.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// A file, by the longest prefix of its name that is the stem of a chart file.
    FileStem,
    /// Any other file, by each prefix of its name: a chart inside some file may be called so.
    ChartName,
    /// A test case in a module, by its own name.
    OwnName,
}

enum Candidate {
    File(PathBuf),
    Named(NamedTestCase),
}

/// `a.b.c`, `a.b` and `a` for `a.b.c`.
pub(super) fn prefixes(name: &str) -> impl Iterator<Item = &str> {
    let shorter = name.rmatch_indices('.').map(|(at, _)| &name[..at]);
    [name].into_iter().chain(shorter)
}

impl<'a> TestCaseIndex<'a> {
    pub fn new(directory: &'a Directory, named_charts: impl Iterator<Item = &'a Path>) -> Self {
        let (listing, configuration) = (&directory.listing, &directory.configuration);
        let charts = listing.charts.iter().map(Path::new);
        let stems: HashSet<_> = charts.chain(named_charts).map(stem).collect();
        let mut index = Self {
            kinds: &configuration.kinds,
            candidates: Vec::new(),
            by_key: HashMap::new(),
            unreadable_modules: Vec::new(),
        };
        let mut modules = Vec::new();
        for file in listing.other_files.iter().map(Path::new) {
            if index.kinds.is_module(file) && configuration.command_for(file).is_none() {
                modules.push(directory.path.join(file));
            } else if configuration.is_test_case(file) {
                let (name, file) = (stem(file), Candidate::File(directory.path.join(file)));
                match prefixes(&name).find(|&prefix| stems.contains(prefix)) {
                    Some(owner) => index.add(file, Key::FileStem, [owner]),
                    None => index.add(file, Key::ChartName, prefixes(&name)),
                }
            }
        }
        // Modules in a directory without charts are libraries, and are not read.
        for kind in index.kinds.0.iter().filter(|_| !stems.is_empty()) {
            let files = modules.iter().filter(|file| kind.has_file(file));
            let found = kind.read_modules(&files.cloned().collect::<Vec<_>>());
            index.unreadable_modules.extend(found.unreadable);
            for test_case in found.test_cases {
                let name = test_case.name.clone();
                index.add(Candidate::Named(test_case), Key::OwnName, [&*name]);
            }
        }
        index
    }

    pub(super) fn claim(&self, key: Key, name: &str) -> Vec<TestCase<'_>> {
        let found = self.by_key.get(&(key, name.to_owned()));
        let claimed = found.into_iter().flatten().filter_map(|&index| {
            let (candidate, is_claimed) = &self.candidates[index];
            is_claimed.store(true, Ordering::Relaxed);
            candidate.test_case(|file| self.kinds.of(file).is_none_or(|it| it.is_test_case(file)))
        });
        claimed.collect()
    }

    pub fn unclaimed(&self) -> Vec<TestCase<'_>> {
        let all = self.candidates.iter();
        let free = all.filter(|(_, is_claimed)| !is_claimed.load(Ordering::Relaxed));
        let free = free.filter(|it| !matches!(&it.0, Candidate::Named(it) if !it.needs_purpose));
        free.filter_map(|(it, _)| it.test_case(|file| self.kinds.needs_purpose(file)))
            .collect()
    }

    fn add<'n>(&mut self, found: Candidate, key: Key, names: impl IntoIterator<Item = &'n str>) {
        for name in names {
            let indices = self.by_key.entry((key, name.to_owned())).or_default();
            indices.push(self.candidates.len());
        }
        self.candidates.push((found, AtomicBool::new(false)));
    }
}

impl Candidate {
    /// None for a file that `accepts` turns down.
    fn test_case(&self, accepts: impl Fn(&Path) -> bool) -> Option<TestCase<'_>> {
        match self {
            Self::File(file) => accepts(file).then_some(TestCase::File(file)),
            Self::Named(test_case) => Some(TestCase::Named(test_case)),
        }
    }
}
