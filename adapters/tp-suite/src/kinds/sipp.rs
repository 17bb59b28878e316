//! SIPp scenarios. Other XML files, such as reports, may lie among them.

use std::path::Path;

use msc_syntax::Diagnostic;
use msc_syntax::codes::CONFIGURATION;
use tp_testers::{SippScenario, SippSettings, is_sipp_scenario};
use tp_validity::{Status, Validation};

use super::job::Job;
use super::kind::Kind;
use crate::files::{has_extension, must_exist, read_source};
use crate::toml_reader::{Entry, Reader};

#[derive(Default)]
pub(super) struct Sipp {
    settings: SippSettings,
    /// One for each argument that is not honoured.
    warnings: Vec<Diagnostic>,
}

impl Kind for Sipp {
    fn has_file(&self, file: &Path) -> bool {
        has_extension(file, "xml")
    }

    fn validate(&self, file: &Path, job: &mut Job) -> Result<Validation, String> {
        must_exist(file)?;
        let is_denied = job.report(self.warnings.clone());
        if is_denied {
            return Ok(Validation::untested(Status::Error));
        }
        let mut settings = self.settings.clone();
        settings.timeout = job.settings.timeout.unwrap_or(settings.timeout);
        Ok(job.run(&SippScenario::new(file, &job.chart.ports, settings)))
    }

    fn table(&self) -> Option<&'static str> {
        Some("sipp")
    }

    fn configure(&mut self, reader: &mut Reader, entry: Entry) {
        if entry.key != "arguments" {
            return reader.unknown_key(entry, &["arguments"]);
        }
        self.settings.arguments = reader.list(entry, Reader::scalar);
        for message in self.settings.overridden_arguments() {
            let warning = CONFIGURATION.warning(message, reader.value_place(entry));
            let help = "make sure that the scenario does not depend on it, and remove it";
            self.warnings.push(warning.with_help(help));
        }
    }

    fn is_test_case(&self, file: &Path) -> bool {
        is_sipp_scenario(file)
    }

    fn needs_purpose(&self, file: &Path) -> bool {
        is_sipp_scenario(file)
    }

    /// `is_sipp_scenario` also accepts an empty or truncated file, which may be an old report.
    fn may_be_report(&self, file: &Path) -> bool {
        !is_sipp_scenario(file)
            || !read_source(file).is_ok_and(|it| it.text().contains("<scenario"))
    }
}
