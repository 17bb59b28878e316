//! Runs one pair, and keeps what reports need of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use msc_semantics::{CheckedChart, Purpose};
use msc_syntax::Diagnostic;
use tp_testers::{Program, ProgramSettings, SippScenario};
use tp_validity::{Evidence, Replay, Status, Table, Tester, Validation};

use crate::blame::Blame;
use crate::directory::has_extension;
use crate::files::{cause, directory_of, is_standard_input, on_disk, read_source, shown};
use crate::pairing::{Pair, Pairing, TestCase, stem};
use crate::{Command, PairResult, Settings};

/// Runs the pairs of one file.
pub(crate) struct Runner<'a> {
    pairing: &'a Pairing<'a>,
    replay: Option<&'a Replay>,
    blame: Blame<'a>,
}

/// A well-formed purpose, and all that says how to validate against it.
struct Job<'a> {
    runner: &'a Runner<'a>,
    purpose: &'a Purpose,
    chart: &'a CheckedChart,
    settings: &'a Settings,
}

impl<'a> Runner<'a> {
    pub fn new(pairing: &'a Pairing<'a>, replay: Option<&'a Replay>) -> Self {
        Self {
            pairing,
            replay,
            blame: Blame::new(&pairing.file.checked),
        }
    }

    pub fn run(&self, pair: &Pair) -> PairResult {
        let started = Instant::now();
        let path = self.pairing.path;
        let mut diagnostics = match pair.chart {
            Some(chart) => self.blame.diagnostics(chart),
            None => self.pairing.file.checked.diagnostics.clone(),
        };
        let purpose = pair.chart.and_then(|chart| chart.purpose.as_ref());
        let purpose = purpose.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        let validation = match (pair.chart.zip(purpose), &pair.test_case) {
            (None, _) => Validation::untested(Status::Malformed),
            (Some(_), None) => self.without_test_case(),
            (Some((chart, purpose)), Some(test_case)) => {
                let settings = &self.pairing.checker.settings(path, Some(&chart.name));
                let job = Job {
                    runner: self,
                    purpose,
                    chart,
                    settings,
                };
                let mut validation = job.validate(test_case, &mut diagnostics);
                settings.levels.apply_to_findings(&mut validation);
                validation
            }
        };
        let has_fault = !validation.findings.is_empty() || validation.status == Status::Malformed;
        let kept = pair.chart.filter(|_| has_fault);
        PairResult {
            purpose: pair
                .chart
                .map_or_else(|| stem(path).into_owned(), |it| it.name.clone()),
            path: shown(path),
            test_case: pair.test_case.as_ref().map(TestCase::name),
            validation,
            diagnostics,
            loop_bound: purpose.and_then(Purpose::loop_bound),
            chart: kept.map(|chart| Arc::clone(&chart.model)),
            ports: kept.map(|chart| chart.ports.clone()).unwrap_or_default(),
            selector: (pair.chart)
                .filter(|_| has_fault || pair.test_case.is_none())
                .map(|chart| self.selector(chart, pair))
                .unwrap_or_default(),
            duration: started.elapsed(),
        }
    }

    fn without_test_case(&self) -> Validation {
        match self.pairing.index.unreadable_modules().first() {
            Some((module, cause)) => broken(format!(
                "cannot look for the test case in `{}`: {cause}",
                shown(module)
            )),
            None => Validation::untested(Status::Missing),
        }
    }

    fn selector(&self, chart: &CheckedChart, pair: &Pair) -> Vec<String> {
        let chart_file = self.pairing.path;
        let test_case = pair.test_case.as_ref().and_then(TestCase::path);
        let mut words = vec![if is_standard_input(chart_file) {
            "-".to_owned()
        } else {
            as_argument(chart_file)
        }];
        words.extend(test_case.map(as_argument));
        let charts = self
            .pairing
            .file
            .parsed
            .as_ref()
            .map_or(0, |it| it.tree.charts.len());
        if charts > 1 || self.pairing.checker.flags.chart.is_some() {
            words.extend(["--chart".to_owned(), chart.name.clone()]);
        }
        words
    }
}

impl Job<'_> {
    fn validate(&self, test_case: &TestCase, diagnostics: &mut Vec<Diagnostic>) -> Validation {
        match test_case {
            TestCase::Command(command) => self.run_command(command, self.runner.pairing.path),
            TestCase::Ttcn3(suite, test_case) => {
                let timeout = self.settings.timeout.unwrap_or(tp_testers::DEFAULT_TIMEOUT);
                self.run(&suite.tester(test_case, timeout))
            }
            TestCase::File(path) => self.run_file(path, diagnostics),
        }
    }

    fn run_file(&self, path: &Path, diagnostics: &mut Vec<Diagnostic>) -> Validation {
        let configuration = &self.runner.pairing.checker.directory.configuration;
        let mut commands = configuration.commands.iter();
        if let Some((_, command)) = commands.find(|(extension, _)| has_extension(path, extension)) {
            self.run_command(command, path)
        } else if has_extension(path, "tc") {
            self.run_table(path, diagnostics)
        } else if let Err(error) = path.metadata() {
            broken(format!("cannot read `{}`: {}", shown(path), cause(&error)))
        } else if has_extension(path, "py") {
            let settings = self.program_settings(Some(on_disk(directory_of(path)).to_owned()));
            self.run(&Program::python(&absolute(path), settings))
        } else if has_extension(path, "xml") {
            let mut warnings = configuration.sipp_warnings.clone();
            self.settings.levels.apply(&mut warnings);
            let is_denied = warnings.iter().any(Diagnostic::is_error);
            diagnostics.append(&mut warnings);
            if is_denied {
                return Validation::untested(Status::Error);
            }
            let mut settings = configuration.sipp.clone();
            settings.timeout = self.settings.timeout.unwrap_or(settings.timeout);
            self.run(&SippScenario::new(path, &self.chart.ports, settings))
        } else {
            broken(format!(
                "no command runs `{}`; add one for its extension under `[commands]` in tpv.toml",
                shown(path)
            ))
        }
    }

    fn run_table(&self, path: &Path, diagnostics: &mut Vec<Diagnostic>) -> Validation {
        let (table, mut found) = match read_source(path) {
            Ok(source) => Table::parse(source),
            Err(error) => (None, vec![error]),
        };
        self.settings.levels.apply(&mut found);
        let table = table.filter(|_| !found.iter().any(Diagnostic::is_error));
        diagnostics.append(&mut found);
        match table {
            None => Validation::untested(Status::Error),
            Some(table) if self.runner.replay.is_some() => self.run(&table),
            Some(table) => {
                tp_validity::validate_table(self.purpose, &table, &self.settings.validity_options())
            }
        }
    }

    fn run_command(&self, command: &Command, file: &Path) -> Validation {
        let file = match command.directory {
            Some(_) => absolute(file),
            None => file.to_owned(),
        };
        let settings = self.program_settings(command.directory.clone());
        match Program::from_command(&command.line, &self.chart.name, &file, settings) {
            Ok(program) => self.run(&program),
            Err(error) => broken(error.to_string()),
        }
    }

    fn run(&self, tester: &dyn Tester) -> Validation {
        let options = self.settings.validity_options();
        match self.runner.replay {
            None => tp_validity::validate(self.purpose, tester, &options),
            Some(replay) => tp_validity::replay(self.purpose, tester, replay, &options)
                .unwrap_or_else(|error| broken(error.to_string())),
        }
    }

    fn program_settings(&self, directory: Option<PathBuf>) -> ProgramSettings {
        let mut settings = ProgramSettings::default();
        settings.timeout = self.settings.timeout.unwrap_or(settings.timeout);
        settings.reuse = self.settings.reuse.unwrap_or(settings.reuse);
        settings.directory = directory;
        settings
    }
}

fn broken(message: String) -> Validation {
    Validation::broken(message, Evidence::default())
}

/// For a program that runs in another directory.
fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// A path that cannot be taken for a flag.
fn as_argument(path: &Path) -> String {
    let text = shown(path);
    if text.starts_with('-') {
        format!("./{text}")
    } else {
        text
    }
}
