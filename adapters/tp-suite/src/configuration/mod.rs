//! `tpv.toml`: commands, options and name mappings for the directory that holds it and all below.

mod expected_failure;
mod nearest;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;
use msc_semantics::value::parse_value;
use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Place, Span};
use toml::de::DeTable;
use tp_testers::SippSettings;

use crate::files::{directory_of, has_extension, on_disk, read_source};
use crate::kinds::Kinds;
use crate::toml_reader::{Entry, Reader, entries};
use crate::{Command, Settings, parse_timeout, warning_code};
pub(crate) use expected_failure::Expectation;
pub(crate) use nearest::Configurations;

/// The name of the file.
pub const CONFIGURATION_FILE: &str = "tpv.toml";

const SETTING_KEYS: [&str; 13] = [
    "sut",
    "ports",
    "loop-bound",
    "strict",
    "allow",
    "deny",
    "probe",
    "max-runs",
    "timeout",
    "reuse",
    "tester",
    "samples",
    "ttcn3-name",
];

#[derive(Default)]
pub(crate) struct Configuration {
    /// Where the file is.
    pub directory: PathBuf,
    pub baseline: Option<PathBuf>,
    pub settings: Settings,
    /// By the name of a chart, or of its file without the extension.
    pub purposes: HashMap<String, PurposeSection>,
    /// The command that runs a test case, by its extension in lower case.
    commands: BTreeMap<String, Command>,
    pub kinds: Kinds,
}

/// A `[purpose.NAME]` table.
pub(crate) struct PurposeSection {
    pub settings: Settings,
    pub test_cases: Vec<PathBuf>,
    place: Place,
    pub expected_failure: Option<Expectation>,
    used: AtomicBool,
}

impl Configuration {
    pub fn read(path: &Path) -> Result<Self, Vec<Diagnostic>> {
        let source = read_source(path).map_err(|error| vec![error])?;
        let text = replace_unicode_spaces(source.text());
        let table = DeTable::parse(&text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let place = source.place(Span::new(span.start, span.end));
            vec![CONFIGURATION.error(error.message(), place)]
        })?;

        let mut reader = Reader::new(&source, directory_of(path));
        let mut configuration = Self {
            directory: directory_of(path).to_owned(),
            ..Self::default()
        };
        for entry in entries(table.get_ref()) {
            configuration.read_entry(&mut reader, entry);
        }
        if reader.errors.is_empty() {
            return Ok(configuration);
        }
        reader.errors.sort_by_key(|error| error.primary.place.span);
        Err(reader.errors)
    }

    pub fn section(&self, name: &str) -> Option<&PurposeSection> {
        let section = self.purposes.get(name)?;
        section.used.store(true, Ordering::Relaxed);
        Some(section)
    }

    /// How SIPp runs for the scenario of this name, and the warnings about that. `call.old` also has the
    /// table of `call`, as it would beside that chart. The timeout is the default one.
    pub fn sipp_settings(&self, name: &str) -> (SippSettings, Vec<Diagnostic>) {
        let names = [name.split('.').next().unwrap_or(name), name];
        // This marks the tables as used.
        names.iter().for_each(|it| _ = self.section(it));
        self.kinds.sipp_settings(&names)
    }

    /// The command under `[commands]` that runs this file, whatever its kind.
    pub fn command_for(&self, file: &Path) -> Option<&Command> {
        let mut commands = self.commands.iter();
        Some(commands.find(|(it, _)| has_extension(file, it))?.1)
    }

    /// Whether a file of this name is a test case, or a module of them.
    pub fn is_test_case(&self, file: &Path) -> bool {
        self.command_for(file).is_some() || self.kinds.of(file).is_some()
    }

    /// A warning for each `[purpose.NAME]` that no chart has asked for.
    pub fn unused_sections(&self) -> Vec<Diagnostic> {
        let unused = self.purposes.iter();
        let unused = unused.filter(|(_, section)| !section.used.load(Ordering::Relaxed));
        let unused = unused.sorted_by_key(|(_, section)| section.place.span);
        let warning = |(name, section): (&String, &PurposeSection)| {
            let message = format!("no chart or chart file is called `{name}`");
            let warning = CONFIGURATION.warning(message, section.place.clone());
            warning.with_help("correct the name, or remove the table")
        };
        unused.map(warning).collect()
    }

    fn read_entry(&mut self, reader: &mut Reader, entry: Entry) {
        let mut kinds = self.kinds.0.iter_mut();
        if let Some(kind) = kinds.find(|kind| kind.table() == Some(entry.key)) {
            let entries = reader.table(entry).into_iter();
            return entries.for_each(|entry| kind.configure(reader, entry));
        }
        match entry.key {
            "purpose" => {
                for purpose in reader.table(entry) {
                    let section = read_purpose(reader, purpose, &mut self.kinds);
                    self.purposes.insert(purpose.key.to_owned(), section);
                }
            }
            "baseline" => self.baseline = reader.path(entry),
            "commands" => {
                let commands = reader.map(entry, command);
                let normal = |key: String| key.trim_start_matches('.').to_ascii_lowercase();
                self.commands = commands.into_iter().map(|(k, v)| (normal(k), v)).collect();
            }
            _ => {
                let mut others = vec!["purpose", "commands", "baseline"];
                others.extend(self.kinds.0.iter().filter_map(|kind| kind.table()));
                read_setting(reader, entry, &mut self.settings, &others);
            }
        }
    }
}

fn read_purpose(reader: &mut Reader, purpose: Entry, kinds: &mut Kinds) -> PurposeSection {
    let mut expected_failure = None;
    let mut settings = Settings::default();
    let mut test_cases = Vec::new();
    let mut others = vec!["test-cases", "expected-failure"];
    others.extend(kinds.0.iter().filter_map(|kind| kind.purpose_table()));
    for entry in reader.table(purpose) {
        let mut kinds = kinds.0.iter_mut();
        if let Some(kind) = kinds.find(|kind| kind.purpose_table() == Some(entry.key)) {
            let entries = reader.table(entry).into_iter();
            entries.for_each(|entry| kind.configure_purpose(purpose.key, reader, entry));
            continue;
        }
        match entry.key {
            "expected-failure" => expected_failure = expected_failure::read(reader, entry),
            "test-cases" => test_cases = reader.list(entry, Reader::path),
            _ => read_setting(reader, entry, &mut settings, &others),
        }
    }
    if settings.tester.is_some() && !test_cases.is_empty() {
        let message = "a purpose has either a `tester` or `test-cases`";
        let help = "list files under `test-cases`, and say under `[commands]` what runs them";
        let error = CONFIGURATION.error(message, reader.key_place(purpose));
        reader.errors.push(error.with_help(help));
    }
    PurposeSection {
        settings,
        test_cases,
        place: reader.key_place(purpose),
        expected_failure,
        used: AtomicBool::new(false),
    }
}

fn read_setting(reader: &mut Reader, entry: Entry, settings: &mut Settings, other_keys: &[&str]) {
    match entry.key {
        "sut" => settings.sut = reader.list(entry, Reader::text),
        "ports" => settings.ports = reader.list(entry, Reader::text),
        "loop-bound" => settings.loop_bound = reader.whole_number(entry, 0),
        "strict" => settings.strict = reader.boolean(entry),
        "allow" => settings.levels.allow = reader.list(entry, code),
        "deny" => settings.levels.deny = reader.list(entry, code),
        "probe" => settings.probe = reader.boolean(entry),
        "max-runs" => settings.max_runs = reader.whole_number(entry, 1),
        "timeout" => {
            let wanted = "seconds above 0, or a duration such as \"500ms\"";
            let text = reader.scalar(entry);
            settings.timeout = text
                .and_then(|text| parse_timeout(&text).or_else(|| reader.expected(entry, wanted)));
        }
        "reuse" => settings.reuse = reader.boolean(entry),
        "tester" => settings.tester = command(reader, entry),
        "ttcn3-name" => settings.ttcn3_name = reader.text(entry),
        "samples" => {
            let value = |reader: &mut Reader, it: Entry| Some(parse_value(&reader.scalar(it)?));
            settings.samples = reader.map(entry, value);
        }
        _ => reader.unknown_key(entry, &[&SETTING_KEYS, other_keys].concat()),
    }
}

fn code(reader: &mut Reader, entry: Entry) -> Option<String> {
    let text = reader.text(entry)?;
    warning_code(&text).map_or_else(|error| reader.refuse(entry, error.to_string()), Some)
}

fn command(reader: &mut Reader, entry: Entry) -> Option<Command> {
    match Command::new(&reader.text(entry)?) {
        Ok(command) => Some(Command {
            directory: Some(on_disk(reader.directory).to_owned()),
            ..command
        }),
        Err(error) => reader.refuse(entry, error.to_string()),
    }
}

/// Pasted text often has no-break spaces, which TOML refuses. Each becomes as many spaces as it has
/// bytes, so that offsets hold. Strings keep theirs.
fn replace_unicode_spaces(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut open_quote = None;
    let mut escaped = false;
    for character in text.chars() {
        match (open_quote, character) {
            (_, '\n') => open_quote = None,
            (None, '"' | '\'') => open_quote = Some(character),
            (Some(quote), _) if character == quote && !escaped => open_quote = None,
            _ => {}
        }
        escaped = open_quote == Some('"') && character == '\\' && !escaped;
        if open_quote.is_none() && !character.is_ascii() && character.is_whitespace() {
            plain.extend(std::iter::repeat_n(' ', character.len_utf8()));
        } else {
            plain.push(character);
        }
    }
    plain
}
