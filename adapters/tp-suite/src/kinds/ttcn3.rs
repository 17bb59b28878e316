//! TTCN-3 test cases, which Eclipse Titan builds and runs.

use std::collections::HashMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use tp_testers::{DEFAULT_TIMEOUT, TitanSettings, TitanSuite, TitanTestCase, is_ttcn3_module};
use tp_validity::{Status, Validation};

use super::kind::{Kind, Modules, NamedTestCase};
use crate::files::shown;
use crate::toml_reader::{Entry, Reader};

/// How the suite is built, which is the same for all of its test cases.
const BUILD_KEYS: [&str; 3] = ["sources", "defines", "libraries"];
const RUN_KEYS: [&str; 9] = [
    "config",
    "ports",
    "messages",
    "parameters",
    "emulations",
    "ignore",
    "skip",
    "results",
    "calls",
];

#[derive(Clone, Default)]
pub(crate) struct Ttcn3 {
    common: TitanSettings,
    /// Each `[purpose.NAME.titan]`, by its name.
    own: HashMap<String, TitanSettings>,
}

impl Ttcn3 {
    /// The suite of these modules, which compiles on as many threads as the current rayon pool has.
    pub fn suite(&self, modules: &[PathBuf]) -> TitanSuite {
        let mut settings = self.common.clone();
        settings.jobs = NonZero::new(rayon::current_num_threads());
        TitanSuite::new(modules, settings)
    }

    pub fn settings(&self, purposes: &[&str]) -> TitanSettings {
        let mut settings = self.common.clone();
        settings.add(&self.own_settings(purposes));
        settings
    }

    /// What the tables of these purposes add to `[titan]`, of which the last wins.
    pub fn own_settings(&self, purposes: &[&str]) -> TitanSettings {
        let mut settings = TitanSettings::default();
        purposes
            .iter()
            .unique()
            .filter_map(|it| self.own.get(*it))
            .for_each(|it| settings.add(it));
        settings
    }
}

impl Kind for Ttcn3 {
    fn has_file(&self, file: &Path) -> bool {
        is_ttcn3_module(file)
    }

    fn has_modules(&self) -> bool {
        true
    }

    fn read_modules(&self, files: &[PathBuf]) -> Modules {
        if files.is_empty() && self.common.sources.is_empty() {
            return Modules::default();
        }
        let suite = Arc::new(self.suite(files));
        let kind = Arc::new(self.clone());
        let test_cases = (0..suite.test_cases().len())
            .map(|it| test_case(Arc::clone(&kind), Arc::clone(&suite), it));
        Modules {
            test_cases: test_cases.collect(),
            unreadable: suite.unreadable().to_vec(),
        }
    }

    fn table(&self) -> Option<&'static str> {
        Some("titan")
    }

    fn configure(&mut self, reader: &mut Reader, entry: Entry) {
        match entry.key {
            "sources" => self.common.sources = reader.list(entry, Reader::path),
            "defines" => self.common.defines = Some(reader.list(entry, Reader::text)),
            "libraries" => self.common.libraries = reader.list(entry, Reader::text),
            _ => read_for_runs(&mut self.common, reader, entry, &BUILD_KEYS),
        }
    }

    fn purpose_table(&self) -> Option<&'static str> {
        self.table()
    }

    fn configure_purpose(&mut self, name: &str, reader: &mut Reader, entry: Entry) {
        if BUILD_KEYS.contains(&entry.key) {
            let message = format!(
                "`{}` is the same for all purposes, so it belongs under [titan]",
                entry.key
            );
            reader.refuse::<()>(entry, message);
        } else {
            read_for_runs(
                self.own.entry(name.to_owned()).or_default(),
                reader,
                entry,
                &[],
            );
        }
    }
}

fn read_for_runs(
    settings: &mut TitanSettings,
    reader: &mut Reader,
    entry: Entry,
    other_keys: &[&str],
) {
    match entry.key {
        "config" => settings.config = reader.list(entry, Reader::path),
        "ports" => settings.ports = reader.map(entry, Reader::text),
        "messages" => settings.messages = reader.map(entry, Reader::text),
        "parameters" => settings.parameters = reader.map(entry, Reader::scalar),
        "emulations" => settings.emulations = reader.list(entry, Reader::text),
        "ignore" => settings.ignore = reader.list(entry, Reader::text),
        "skip" => settings.skip = reader.list(entry, Reader::text),
        "results" => settings.results = reader.map(entry, Reader::scalar),
        "calls" => settings.calls = reader.map(entry, Reader::text),
        _ => reader.unknown_key(entry, &[other_keys, &RUN_KEYS].concat()),
    }
}

/// What reports call a test case.
pub(crate) fn shown_name(test_case: &TitanTestCase) -> String {
    let TitanTestCase { path, name, .. } = test_case;
    match test_case.execution {
        0 => format!("{}:{name}", shown(path)),
        earlier => format!("{}:{name}#{}", shown(path), earlier + 1),
    }
}

fn test_case(kind: Arc<Ttcn3>, suite: Arc<TitanSuite>, index: usize) -> NamedTestCase {
    let it = &suite.test_cases()[index];
    NamedTestCase {
        name: it.name.clone(),
        module: it.path.clone(),
        needs_purpose: !it.is_below_sources,
        shown: shown_name(it),
        validate: Box::new(move |job| {
            let timeout = job.settings.timeout.unwrap_or(DEFAULT_TIMEOUT);
            let tester = suite.tester(&suite.test_cases()[index], timeout);
            let tester = tester
                .with_settings(&kind.own_settings(job.sections))
                .for_purpose(job.purpose);
            if job.report(tester.stand_ins()) {
                return Validation::untested(Status::Error);
            }
            let mut validation = job.run(&tester);
            tester.explain(&mut validation);
            validation
        }),
    }
}
