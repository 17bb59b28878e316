//! Applies expected failures and baselines to a report.

mod comparison;
mod expected;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tp_validity::Status;

use crate::acceptance::Acceptance;
use crate::baseline::{Baseline, BaselineChange, Update};
use crate::configuration::{Configuration, Configurations};
use crate::discovery::Discovery;
use crate::files::{directory_of, shown, stem};
use crate::output::{check_output, is_baseline};
use crate::real_paths::RealPaths;
use crate::{AcceptedBy, Error, PairResult, Settings, SuiteReport};
use comparison::{Circumstances, Comparison};

/// The code of the note which says that a bound of the search was reached.
const SEARCH_LIMIT: &str = "search-limit";

/// Which baseline applies to a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BaselineChoice {
    /// For each pair, the one that its `tpv.toml` names, if any.
    #[default]
    Configured,
    /// None, whatever `tpv.toml` says.
    Ignored,
    /// This file.
    File(PathBuf),
    /// This file, which is to be written, and so need not exist.
    NewFile(PathBuf),
}

/// The expected failures and the baselines of a suite.
///
/// They change no status. They only decide [`PairResult::fails_as`].
pub struct KnownFaults {
    choice: BaselineChoice,
    /// The real paths of the directories that were given.
    directories: Vec<PathBuf>,
    baselines: Vec<Baseline>,
    configurations: Configurations,
    real: RealPaths,
}

impl KnownFaults {
    /// Reads the baselines for `paths`. Do this before the run, so that a mistake costs no time.
    pub fn read(paths: &[PathBuf], choice: &BaselineChoice) -> Result<Self, Error> {
        let mut real = RealPaths::default();
        let directories = paths.iter().filter(|it| it.is_dir());
        let mut known = Self {
            choice: choice.clone(),
            directories: directories.map(|it| real.directory(it)).collect(),
            baselines: Vec::new(),
            configurations: Configurations::default(),
            real,
        };
        match choice {
            BaselineChoice::Ignored => {}
            BaselineChoice::File(path) => known.baselines.push(Baseline::read(path)?),
            BaselineChoice::NewFile(path) => {
                if !is_baseline(path) {
                    check_output(path, paths)?;
                }
                known.baselines.push(Baseline::read_or_start(path)?);
            }
            BaselineChoice::Configured => {
                // The run itself says what is wrong with a path.
                for group in Discovery::default().of_any_files(paths).unwrap_or_default() {
                    known.baseline_of(&group.directory.configuration)?;
                }
            }
        }
        Ok(known)
    }

    /// Refuses a report at `output` if it would take the place of a baseline.
    pub fn check_output(&mut self, output: &Path) -> Result<(), Error> {
        let mut real = |file: &Path| file.canonicalize().unwrap_or_else(|_| self.real.file(file));
        let target = real(output);
        if self.baselines.iter().any(|it| real(&it.path) == target) {
            let message = format!(
                "`{}` is the baseline, and is not overwritten",
                shown(output)
            );
            return Err(Error::selection(message, "name another file to write"));
        }
        Ok(())
    }

    /// Marks the faults of `report` that are known, and lists those that are fixed. A replay is left
    /// as it is, since its one run says nothing of the others.
    pub fn apply(&mut self, report: &mut SuiteReport) -> Result<(), Error> {
        self.compare(report, None).map(|_| ())
    }

    /// The same, and removes the fixed findings from the baselines.
    pub fn prune(&mut self, report: &mut SuiteReport) -> Result<Vec<BaselineChange>, Error> {
        self.compare(report, Some(Update::RemoveFixed))
    }

    /// The same as [`prune`](Self::prune), and adds the new findings, so that all are accepted.
    pub fn accept_all(&mut self, report: &mut SuiteReport) -> Result<Vec<BaselineChange>, Error> {
        let changes = self.compare(report, Some(Update::AlsoAddNew))?;
        self.apply(report)?;
        Ok(changes)
    }

    fn compare(
        &mut self,
        report: &mut SuiteReport,
        update: Option<Update>,
    ) -> Result<Vec<BaselineChange>, Error> {
        if report.is_replay {
            return Ok(Vec::new());
        }
        let results = report.results.iter_mut();
        let circumstances = results.map(|it| self.apply_configuration(it, &report.flags));
        let circumstances = circumstances.collect::<Result<Vec<_>, _>>()?;
        let mut unpaired = Vec::new();
        for test_case in &report.unpaired_test_cases {
            let configuration = self.configuration_of(test_case.as_ref())?;
            unpaired.push((test_case, self.baseline_of(&configuration)?));
        }
        let denied = report.denied_test_cases.iter().enumerate();
        let denied: HashMap<_, _> = denied.map(|(at, it)| (it.name.clone(), at)).collect();
        report.baselines = self.baselines.iter().map(|it| shown(&it.path)).collect();

        let (mut fixed, mut changes) = (Vec::new(), Vec::new());
        for (index, baseline) in self.baselines.iter_mut().enumerate() {
            let mut comparison = Comparison {
                baseline,
                real: &mut self.real,
                command: report.command,
                pairs: Default::default(),
                incomplete_files: Default::default(),
            };
            for (result, circumstances) in report.results.iter_mut().zip(&circumstances) {
                if circumstances.baseline == Some(index) {
                    comparison.add_result(result, circumstances);
                } else {
                    comparison.pass_over(result);
                }
            }
            for (test_case, _) in unpaired.iter().filter(|it| it.1 == Some(index)) {
                let at = denied.get(*test_case);
                let is_listed = comparison.add_unpaired(test_case, at.is_some());
                if let Some(&at) = at {
                    let accepted_by = is_listed.then_some(AcceptedBy::Baseline);
                    report.denied_test_cases[at].accepted_by = accepted_by;
                }
            }
            let observed = comparison.finish(report, &self.directories);
            if let Some(update) = update {
                changes.push(baseline.update(&observed, update)?);
            }
            fixed.extend(baseline.fixed(&observed));
        }
        report.fixed = fixed;
        Ok(changes)
    }

    /// Accepts the result's expected failure, and nothing else.
    fn apply_configuration(
        &mut self,
        result: &mut PairResult,
        flags: &Settings,
    ) -> Result<Circumstances, Error> {
        let configuration = self.configuration_of(result.path.as_ref())?;
        let names = [&*result.purpose, &stem(result.path.as_ref())];
        let sections = names.map(|name| configuration.section(name));
        let sections = || sections.iter().flatten();
        // From the highest priority.
        let layers = || {
            let own = sections().map(|it| &it.settings);
            [flags]
                .into_iter()
                .chain(own)
                .chain([&configuration.settings])
        };

        let validation = &result.validation;
        let max_runs = layers().find_map(|it| it.max_runs);
        let has_met_limit = match result.rules {
            Some(_) => result.is_partial,
            None => {
                max_runs.is_some_and(|most| validation.runs >= most)
                    || validation.findings.iter().any(|it| it.code == SEARCH_LIMIT)
            }
        };
        let has_failed = matches!(validation.status, Status::Invalid | Status::Lax);
        result.acceptance = Acceptance::default();
        let baseline = self.baseline_of(&configuration)?;
        let mut expectations = sections().filter_map(|it| it.expected_failure.as_ref());
        let expectation = expectations.find(|it| expected::applies(it, result, &mut self.real));
        // With nothing to accept its faults, the result fails whatever the limit hides.
        result.acceptance.is_cut_short =
            has_failed && has_met_limit && (baseline.is_some() || expectation.is_some());
        if let Some(expectation) = expectation {
            expected::accept(expectation, result);
        }

        let mut testers = layers().filter_map(|it| it.tester.as_ref());
        Ok(Circumstances {
            baseline,
            is_probed: layers().find_map(|it| it.probe).unwrap_or(false),
            has_tester: testers.any(|it| Some(it.line()) == result.test_case.as_deref()),
        })
    }

    fn configuration_of(&mut self, file: &Path) -> Result<Arc<Configuration>, Error> {
        let directory = self.real.directory(directory_of(file));
        let nearest = self.configurations.nearest(&directory, None);
        nearest.map_err(Error::Configuration)
    }

    /// The index of the baseline for the files that `configuration` governs.
    fn baseline_of(&mut self, configuration: &Configuration) -> Result<Option<usize>, Error> {
        let path = match (&self.choice, &configuration.baseline) {
            (BaselineChoice::File(_) | BaselineChoice::NewFile(_), _) => return Ok(Some(0)),
            (BaselineChoice::Configured, Some(path)) => path,
            _ => return Ok(None),
        };
        let real = self.real.file(path);
        let mut known = self.baselines.iter();
        if let Some(index) = known.position(|it| self.real.file(&it.path) == real) {
            return Ok(Some(index));
        }
        self.baselines.push(Baseline::read(path)?);
        Ok(Some(self.baselines.len() - 1))
    }
}
