//! TTCN-3 test cases, which Eclipse Titan builds and runs.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tp_testers::{DEFAULT_TIMEOUT, TitanSettings, TitanSuite, is_ttcn3_module};

use super::kind::{Kind, Modules, NamedTestCase};
use crate::files::shown;
use crate::toml_reader::{Entry, Reader};

#[derive(Default)]
pub(super) struct Ttcn3(TitanSettings);

impl Kind for Ttcn3 {
    fn has_file(&self, file: &Path) -> bool {
        is_ttcn3_module(file)
    }

    fn has_modules(&self) -> bool {
        true
    }

    fn read_modules(&self, files: &[PathBuf]) -> Modules {
        if files.is_empty() && self.0.sources.is_empty() {
            return Modules::default();
        }
        let suite = Arc::new(TitanSuite::new(files, self.0.clone()));
        let test_cases = (0..suite.test_cases().len()).map(|it| test_case(Arc::clone(&suite), it));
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
            "sources" => self.0.sources = reader.list(entry, Reader::path),
            "ports" => self.0.ports = reader.map(entry, Reader::text),
            "messages" => self.0.messages = reader.map(entry, Reader::text),
            "parameters" => self.0.parameters = reader.map(entry, Reader::scalar),
            _ => reader.unknown_key(entry, &["sources", "ports", "messages", "parameters"]),
        }
    }
}

fn test_case(suite: Arc<TitanSuite>, index: usize) -> NamedTestCase {
    let it = &suite.test_cases()[index];
    NamedTestCase {
        name: it.name.clone(),
        module: it.path.clone(),
        shown: match it.execution {
            0 => format!("{}:{}", shown(&it.path), it.name),
            earlier => format!("{}:{}#{}", shown(&it.path), it.name, earlier + 1),
        },
        validate: Box::new(move |job| {
            let timeout = job.settings.timeout.unwrap_or(DEFAULT_TIMEOUT);
            job.run(&suite.tester(&suite.test_cases()[index], timeout))
        }),
    }
}
