//! Audits and drafts TTCN-3 test cases, from the logs of their runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Source, Span};
use tp_testers::titan_parts::{LoggedRun, logged_runs};
use tp_testers::{
    DEFAULT_TIMEOUT, TitanSettings, TitanSuite, TitanTestCase, TitanTester, is_ttcn3_module,
};

use super::result::{blank, fill_in};
use crate::check::Checker;
use crate::directory::Directory;
use crate::discovery::Discovery;
use crate::files::{directory_of, shown};
use crate::kinds::{broken, shown_name};
use crate::{Error, PairResult, Selection, Settings};

/// How far above a log the modules of its test case are looked for.
const LEVELS_UP: usize = 3;

/// A run that passed, with what is known of its test case.
pub(super) struct LoggedTest {
    pub run: LoggedRun,
    settings: Settings,
    titan: TitanSettings,
    /// What `titan` adds to the settings of the suite.
    own: TitanSettings,
    /// None if its source was not found.
    test_case: Option<(Arc<TitanSuite>, TitanTestCase)>,
}

/// The suites that have been read, by their directories.
#[derive(Default)]
pub(super) struct Suites {
    discovery: Discovery,
    read: HashMap<PathBuf, Arc<TitanSuite>>,
}

impl Suites {
    /// The runs that passed in `logs`, which lie in one directory, and a warning for the others.
    pub fn tests(
        &mut self,
        logs: &[PathBuf],
        flags: &Settings,
    ) -> Result<(Vec<LoggedTest>, Option<Diagnostic>), Error> {
        let runs = logged_runs(logs)
            .map_err(|cause| Error::selection(cause, "give the log of one test case at a time"))?;
        let (passed, others): (Vec<_>, Vec<_>) = runs
            .into_iter()
            .partition(|it| it.verdict.as_deref() == Some("pass"));
        let warning = others.first().map(|first| {
            let names = others.iter().map(|it| {
                format!(
                    "`{}` ({})",
                    it.test_case,
                    it.verdict.as_deref().unwrap_or("no end")
                )
            });
            let message = format!(
                "a run that did not pass is passed over: {}",
                names.unique().join(", ")
            );
            CONFIGURATION.warning(
                message,
                Source::new(shown(&first.path), "").place(Span::default()),
            )
        });
        let tests: Vec<_> = passed
            .into_iter()
            .map(|it| self.test(it, flags))
            .try_collect()?;
        // A test case that is run again adds nothing.
        let tests = tests.into_iter().unique_by(|it| {
            (
                it.run.test_case.clone(),
                it.test_case.as_ref().map(|it| it.1.execution),
            )
        });
        Ok((tests.collect(), warning))
    }

    /// The test case is looked for beside the log, above it, and in the current directory.
    fn test(&mut self, run: LoggedRun, flags: &Settings) -> Result<LoggedTest, Error> {
        let beside = directory_of(&run.path);
        let above = beside
            .ancestors()
            .take(LEVELS_UP + 1)
            .filter(|it| it.is_relative() || it.parent().is_some());
        let mut found = None;
        for directory in above
            .chain([Path::new("")])
            .map(Path::to_owned)
            .collect_vec()
        {
            let group = self.discovery.group_of(&directory.join("any"))?;
            let suite = self
                .read
                .entry(directory.clone())
                .or_insert_with(|| read_suite(&group.directory));
            let namesakes = suite
                .test_cases()
                .iter()
                .filter(|it| it.name == run.test_case)
                .collect_vec();
            let own = namesakes
                .iter()
                .find(|it| it.execution == run.execution)
                .or(namesakes.first());
            if let Some(own) = own {
                found = Some((directory, (Arc::clone(suite), (*own).clone())));
                break;
            }
        }
        let (directory, test_case) = found.unzip();
        let file = directory
            .unwrap_or_else(|| beside.to_owned())
            .join(format!("{}.msc", run.test_case));
        let directory = &self.discovery.group_of(&file)?.directory;
        let ttcn3 = directory
            .configuration
            .kinds
            .ttcn3()
            .cloned()
            .unwrap_or_default();
        Ok(LoggedTest {
            settings: Checker::new(directory, flags)
                .settings(&file, None)
                .into_owned(),
            titan: ttcn3.settings(&[&run.test_case]),
            own: ttcn3.own_settings(&[&run.test_case]),
            test_case,
            run,
        })
    }
}

fn read_suite(directory: &Directory) -> Arc<TitanSuite> {
    let files = directory
        .listing
        .other_files
        .iter()
        .map(|it| directory.path.join(it));
    let modules = files.filter(|it| is_ttcn3_module(it)).collect_vec();
    Arc::new(
        directory
            .configuration
            .kinds
            .ttcn3()
            .cloned()
            .unwrap_or_default()
            .suite(&modules),
    )
}

impl LoggedTest {
    pub fn audit(&self, selection: &Selection) -> PairResult {
        let name = self
            .test_case
            .as_ref()
            .map_or_else(|| self.run.test_case.clone(), |it| shown_name(&it.1));
        let mut result = blank(&self.run.test_case, &self.run.path, Some(name), Vec::new());
        match self.tester() {
            _ if selection.list_only => {}
            Some(tester) => fill_in(&mut result, &self.settings, || {
                tp_audit::titan::audit(
                    &self.run,
                    &self.titan,
                    &tester,
                    &self.settings.validity_options(),
                )
            }),
            None => {
                result.validation = broken(format!(
                    "no TTCN-3 module with the test case `{}` lies beside its log, above that, or in the current \
                     directory; run tpv in the directory of the module, or name that in `sources` under [titan] in tpv.toml",
                    self.run.test_case
                ));
            }
        }
        result
    }

    pub fn draft(&self) -> Result<String, Error> {
        let refuse = |cause: String, help| {
            let LoggedRun {
                test_case, path, ..
            } = &self.run;
            Error::selection(
                format!(
                    "no chart can be drafted for `{test_case}` from `{}`: {}",
                    shown(path),
                    cause.lines().next().unwrap_or_default()
                ),
                help,
            )
        };
        let tester = self.tester();
        let built = tester.iter().try_for_each(TitanTester::build);
        built.map_err(|it| {
            refuse(
                it.to_string(),
                "its test case is built and run, to tell which values vary",
            )
        })?;
        tp_audit::titan::draft(&self.run, &self.titan, tester.as_ref())
            .map_err(|it| refuse(it, "log the run again, or write its chart by hand"))
    }

    fn tester(&self) -> Option<TitanTester<'_>> {
        let (suite, test_case) = self.test_case.as_ref()?;
        Some(
            suite
                .tester(test_case, self.settings.timeout.unwrap_or(DEFAULT_TIMEOUT))
                .with_settings(&self.own),
        )
    }
}
