//! A set of TTCN-3 modules, its settings and its test cases.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tp_validity::TesterError;

use super::build::{Build, Toolchain};
use super::settings::TitanSettings;
use super::source::{self, Language, Library, Rank};
use crate::source_lines::SourceLines;

/// TTCN-3 modules and their test cases. Nothing is compiled before a test case runs, and then only
/// its module and what that imports.
pub struct TitanSuite {
    pub(super) library: Library,
    pub(super) settings: TitanSettings,
    test_cases: Vec<TitanTestCase>,
    /// The build of each module, made on first use.
    builds: Vec<OnceLock<Result<Build, TesterError>>>,
    pub(super) sources: SourceLines,
}

/// A `testcase`. One with parameters is listed once for each `execute` that gives it values.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TitanTestCase {
    /// Its name, without that of its module.
    pub name: String,
    /// The file of its module.
    pub path: PathBuf,
    /// Which of its executions this is, counted from 0.
    pub execution: usize,
    /// Whether its module lies below a directory of the sources, where others may keep their examples.
    pub is_below_sources: bool,
    pub(super) identifier: String,
    pub(super) module: usize,
    /// The module whose control part executes it.
    pub(super) control: Option<usize>,
    pub(super) has_parameters: bool,
    pub(super) system: Option<String>,
}

/// Whether a file of this name holds TTCN-3.
pub fn is_ttcn3_module(path: &Path) -> bool {
    source::language(path) == Some(Language::Ttcn3)
}

impl TitanSuite {
    /// Reads `modules` and the sources of `settings`. This needs no Titan, but `cpp` for a `.ttcnpp` file.
    pub fn new(modules: &[PathBuf], settings: TitanSettings) -> Self {
        let library = Library::read(modules, &settings.sources, settings.defines.clone(), || {
            Some(Toolchain::get().ok()?.include.clone())
        });
        let indices = 0..library.modules.len();
        let all = Vec::from_iter(indices.clone().flat_map(|it| test_cases(&library, it)));
        let given: HashSet<_> = all
            .iter()
            .filter(|it| !it.is_below_sources)
            .map(|it| &it.name)
            .collect();
        let is_listed = |it: &&TitanTestCase| !it.is_below_sources || !given.contains(&it.name);
        Self {
            test_cases: all.iter().filter(is_listed).cloned().collect(),
            builds: indices.map(|_| OnceLock::new()).collect(),
            sources: SourceLines::default(),
            library,
            settings,
        }
    }

    /// All test cases, in the order of the files.
    pub fn test_cases(&self) -> &[TitanTestCase] {
        &self.test_cases
    }

    /// The files that could not be read to their end, and so may hide a test case, with the cause.
    pub fn unreadable(&self) -> &[(PathBuf, String)] {
        &self.library.unreadable
    }

    pub(super) fn build(&self, module: usize) -> Result<&Build, TesterError> {
        let build =
            self.builds[module].get_or_init(|| Build::new(&self.library, module, &self.settings));
        build.as_ref().map_err(Clone::clone)
    }
}

fn test_cases(library: &Library, index: usize) -> Vec<TitanTestCase> {
    let module = &library.modules[index];
    let mut test_cases = Vec::new();
    // A directory below the charts is read only for the imports. It may have charts of its own.
    if module.rank > Rank::BelowSources {
        return test_cases;
    }
    for heading in &module.outline.test_cases {
        let executions = |control: usize| {
            let executed = library.modules[control].outline.executions.iter();
            executed.filter(|it| it.test_case == heading.name).count()
        };
        // Use the control part of an importing module only if its own gives it no parameters.
        let imports_it = |other: &usize| {
            let other = &library.modules[*other].outline;
            heading.has_parameters
                && other.imports.contains(&module.outline.name)
                && other.test_cases.iter().all(|it| it.name != heading.name)
        };
        let importers = (0..library.modules.len()).filter(imports_it);
        let control = ([index].into_iter().chain(importers)).find(|&it| executions(it) > 0);
        let count = control
            .filter(|_| heading.has_parameters)
            .map_or(1, executions);
        let label = module.outline.labels.get(&heading.name);
        test_cases.extend((0..count).map(|execution| TitanTestCase {
            name: label.unwrap_or(&heading.name).clone(),
            identifier: heading.name.clone(),
            path: module.file.path.clone(),
            execution,
            is_below_sources: module.rank == Rank::BelowSources,
            module: index,
            control,
            has_parameters: heading.has_parameters,
            system: heading.system.clone(),
        }));
    }
    test_cases
}
