//! SIPp scenarios. Other XML files, such as reports, may lie among them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Place, Severity, Span};
use tp_testers::{SippScenario, SippSettings, SippStandIn, is_sipp_scenario};
use tp_validity::{Action, STAND_IN, Status, Validation};

use super::job::Job;
use super::kind::Kind;
use crate::files::{has_extension, must_exist, read_source, stem};
use crate::toml_reader::{Entry, Reader};

#[derive(Default)]
pub(super) struct Sipp {
    common: Table,
    /// Each `[purpose.NAME.sipp]`, by its name.
    own: HashMap<String, Table>,
}

#[derive(Default)]
struct Table {
    arguments: Vec<String>,
    directory: Option<PathBuf>,
    /// One for each argument that is not honoured.
    warnings: Vec<Diagnostic>,
}

impl Sipp {
    /// What `[sipp]` and the tables of these purposes say, of which the last wins.
    pub fn settings(&self, purposes: &[&str]) -> (SippSettings, Vec<Diagnostic>) {
        let mut settings = SippSettings::default();
        settings.arguments = self.common.arguments.clone();
        settings.directory = self.common.directory.clone();
        let mut warnings = self.common.warnings.clone();
        for table in purposes.iter().unique().filter_map(|it| self.own.get(*it)) {
            settings.add_arguments(&table.arguments);
            settings.directory = table.directory.clone().or(settings.directory);
            warnings.extend_from_slice(&table.warnings);
        }
        (settings, warnings)
    }
}

impl Table {
    fn read(&mut self, reader: &mut Reader, entry: Entry) {
        match entry.key {
            "arguments" => {
                let mut settings = SippSettings::default();
                settings.arguments = reader.list(entry, Reader::scalar);
                for message in settings.overridden_arguments() {
                    let warning = CONFIGURATION.warning(message, reader.value_place(entry));
                    let help = "make sure that the scenario does not depend on it, and remove it";
                    self.warnings.push(warning.with_help(help));
                }
                self.arguments = settings.arguments;
            }
            "directory" => self.directory = reader.path(entry),
            _ => reader.unknown_key(entry, &["arguments", "directory"]),
        }
    }
}

impl Kind for Sipp {
    fn has_file(&self, file: &Path) -> bool {
        has_extension(file, "xml")
    }

    fn validate(&self, file: &Path, job: &mut Job) -> Result<Validation, String> {
        must_exist(file)?;
        let (mut settings, mut warnings) = self.settings(&[job.sections, &[&stem(file)]].concat());
        settings.timeout = job.settings.timeout.unwrap_or(settings.timeout);
        let scenario = SippScenario::new(file, &job.chart.ports, settings);
        warnings.extend(stand_in_warning(scenario.stand_ins(), &job.chart.name));
        let is_denied = job.report(warnings);
        if is_denied {
            return Ok(Validation::untested(Status::Error));
        }
        let mut validation = job.run(&scenario);
        excuse_overtaken(&mut validation, &scenario.overtaken_by_commands());
        Ok(validation)
    }

    fn table(&self) -> Option<&'static str> {
        Some("sipp")
    }

    fn configure(&mut self, reader: &mut Reader, entry: Entry) {
        self.common.read(reader, entry);
    }

    fn purpose_table(&self) -> Option<&'static str> {
        self.table()
    }

    fn configure_purpose(&mut self, name: &str, reader: &mut Reader, entry: Entry) {
        (self.own.entry(name.to_owned()).or_default()).read(reader, entry);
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

/// A call that fails on one of these `messages` may do so only because of the stand-in for the other SIPp.
fn excuse_overtaken(validation: &mut Validation, messages: &[&str]) {
    if validation.status != Status::Invalid {
        return;
    }
    for finding in &mut validation.findings {
        let last = finding.trace.iter().rev().find_map(|it| match it {
            Action::Receive(message) => Some(message.name.as_str()),
            _ => None,
        });
        if last.is_some_and(|it| messages.contains(&it))
            && finding.evidence.log.contains("unexpected")
        {
            finding.severity = Severity::Note;
            finding.help = "the scenario may take this message while it waits for the other SIPp, whose stand-in answers at once; so this may be no fault".to_owned();
        }
    }
    if validation
        .findings
        .iter()
        .all(|it| it.severity != Severity::Error)
    {
        validation.status = Status::Undecided;
    }
}

/// One warning for all the stand-ins of a scenario.
fn stand_in_warning(stand_ins: &[SippStandIn], purpose: &str) -> Option<Diagnostic> {
    let mut labels = stand_ins.iter().filter_map(|it| Some((place(it)?, it)));
    let (place, first) = labels.next()?;
    let message = match stand_ins.len() {
        1 => "the scenario runs with a stand-in".to_owned(),
        count => format!("the scenario runs with {count} stand-ins"),
    };
    let warning = STAND_IN.warning(message, place);
    let warning = labels.fold(
        warning.with_label(&first.message),
        |warning, (place, it)| warning.with_related(place, &it.message),
    );
    let arguments = stand_ins.iter().flat_map(|it| &it.arguments);
    let arguments = arguments.map(|it| format!("{it:?}")).join(", ");
    if arguments.is_empty() {
        let help =
            "if the verdict does not depend on this, add `allow = [\"stand-in\"]` to tpv.toml";
        return Some(warning.with_help(help));
    }
    let is_bare = |it: char| it.is_ascii_alphanumeric() || "_-".contains(it);
    let key = match purpose.chars().all(is_bare) {
        true => purpose.to_owned(),
        false => format!("{purpose:?}"),
    };
    Some(warning.with_help(format!(
        "put the real values into tpv.toml:\n[purpose.{key}.sipp]\narguments = [{arguments}]"
    )))
}

fn place(stand_in: &SippStandIn) -> Option<Place> {
    let source = read_source(&stand_in.path).ok()?;
    let start = *source.line_starts().get(stand_in.line - 1)? as usize;
    let line = source.text()[start..].lines().next()?.trim_end();
    let indent = line.len() - line.trim_start().len();
    Some(source.place(Span::new(start + indent, start + line.len())))
}
