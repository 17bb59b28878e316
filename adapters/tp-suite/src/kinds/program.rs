//! Programs that speak the line protocol: Python scripts, and whatever a command starts.

use std::path::{Path, PathBuf};

use tp_testers::{Program, ProgramSettings};
use tp_validity::Validation;

use super::job::Job;
use super::kind::{Kind, mentions_verdict};
use crate::Command;
use crate::files::{directory_of, has_extension, must_exist, on_disk};

/// Users may keep this library beside their test cases.
const PYTHON_HELPER: &str = "tpv.py";

pub(super) struct Python;

impl Kind for Python {
    fn has_file(&self, file: &Path) -> bool {
        has_extension(file, "py")
    }

    fn validate(&self, file: &Path, job: &mut Job) -> Result<Validation, String> {
        must_exist(file)?;
        let settings = settings(job, Some(on_disk(directory_of(file)).to_owned()));
        Ok(job.run(&Program::python(file, settings)))
    }

    fn needs_purpose(&self, file: &Path) -> bool {
        !file.ends_with(PYTHON_HELPER) && mentions_verdict(file)
    }
}

/// Validates the program that `command` starts, with `file` for its `{file}`.
pub(crate) fn validate_command(
    command: &Command,
    file: &Path,
    job: &Job,
) -> Result<Validation, String> {
    let settings = settings(job, command.directory.clone());
    let program = Program::from_command(&command.line, &job.chart.name, file, settings);
    Ok(job.run(&program.map_err(|error| error.to_string())?))
}

fn settings(job: &Job, directory: Option<PathBuf>) -> ProgramSettings {
    let mut settings = ProgramSettings::default();
    settings.timeout = job.settings.timeout.unwrap_or(settings.timeout);
    settings.reuse = job.settings.reuse.unwrap_or(settings.reuse);
    settings.directory = directory;
    settings
}
