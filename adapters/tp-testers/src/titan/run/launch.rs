//! How a test case is started: its configuration file and its commands.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;

use tp_validity::TesterError;

use crate::cache;
use crate::titan::build::{Build, PRELOAD, Toolchain};
use crate::titan::data::notation;
use crate::titan::settings::TitanSettings;
use crate::titan::source::Library;
use crate::titan::words::{list, nearest_first};

/// Console events come to us, and are the run's log.
const CONSOLE: &str =
    "ERROR | USER | ACTION | MATCHING_MMUNSUCC | MATCHING_PROBLEM | VERDICTOP_SETVERDICT";
/// It begins inside the section for logging. The main controller stays on loopback.
const CONFIGURATION: &str = "\
LogFile := \"/dev/null\"
FileMask := LOG_NOTHING
SourceInfoFormat := None
MatchingHints := Compact
[MAIN_CONTROLLER]
LocalAddress := 127.0.0.1
TCPPort := 0
NumHCs := 1
UnixSocketsEnabled := yes
";

/// All that is needed to start one test case.
pub(in crate::titan) struct Launch {
    pub toolchain: &'static Toolchain,
    pub executable: PathBuf,
    /// The directory of the main controller's library, if the test case has parallel components.
    pub controller_library: Option<PathBuf>,
    /// The directory in which the test system runs.
    pub directory: PathBuf,
    /// `Module.name`
    pub test_case: String,
    /// How many of its executions in a control part are skipped.
    pub execution: usize,
    /// Whether the chart sees some messages that never come to a test port.
    pub watches_ports: bool,
}

/// What Titan is told to execute: the test case, or a control part that leads to it.
pub(in crate::titan) struct Entry {
    name: String,
    configuration: PathBuf,
}

impl Entry {
    /// `sections` come first, so that their lines keep their numbers.
    pub fn new(
        name: String,
        sections: &str,
        parameters: &str,
        settings: &TitanSettings,
    ) -> Result<Self, TesterError> {
        // With emulations, messages from the SUT also come on ports between components.
        let between = if settings.emulations.is_empty() {
            ""
        } else {
            " | MATCHING_MCUNSUCC"
        };
        let sections = format!("{sections}[LOGGING]\nConsoleMask := {CONSOLE}{between}\n");
        let text = format!(
            "{sections}{CONFIGURATION}[EXECUTE]\n{name}\n[MODULE_PARAMETERS]\n{parameters}"
        );
        let configuration = cache::file("titan-configuration", "tpv.cfg", &text)?;
        Ok(Self {
            name,
            configuration,
        })
    }
}

impl Launch {
    pub fn single(&self, entry: &Entry) -> Command {
        let mut command = self.test_system();
        command.arg(&entry.configuration).arg(&entry.name);
        command
    }

    /// None in single mode.
    pub fn main_controller(&self, entry: &Entry) -> Result<Option<Command>, TesterError> {
        let Some(directory) = &self.controller_library else {
            return Ok(None);
        };
        let mut command = self.toolchain.controller()?;
        // The path is relative because the loader cannot take one with spaces.
        command.current_dir(directory).env("LD_PRELOAD", PRELOAD);
        command.arg(&entry.configuration);
        Ok(Some(command))
    }

    pub fn host_controller(&self, port: &str) -> Command {
        let mut command = self.test_system();
        command.args(["-s", "127.0.0.1", "127.0.0.1", port]);
        command
    }

    /// A process that only encodes and decodes values.
    pub fn codecs(&self) -> Command {
        let mut command = self.test_system();
        command.arg("-l").env("TPV_CODECS", "yes");
        command
    }

    fn test_system(&self) -> Command {
        let mut command = Command::new(&self.executable);
        command.current_dir(&self.directory);
        command.env("TTCN3_DIR", &self.toolchain.home);
        command.env("TPV_TEST_CASE", &self.test_case);
        command.env("TPV_EXECUTION", self.execution.to_string());
        command.envs(self.watches_ports.then_some(("TPV_WATCHES", "yes")));
        command
    }
}

/// The assignments for those of `settings` that the build has.
pub(in crate::titan) fn module_parameters(
    settings: &BTreeMap<String, String>,
    library: &Library,
    build: &Build,
) -> Result<String, TesterError> {
    let types = &build.declarations.types;
    let mut assignments = String::new();
    for (setting, text) in settings {
        let refuse = |cause: &str| {
            TesterError::Broken(format!("[titan.parameters] sets `{setting}`, but {cause}"))
        };
        let (module, name) = setting.split_once('.').unwrap_or(("*", setting));
        let outlines = library.modules.iter().map(|it| &it.outline);
        let outlines = outlines.filter(|it| module == "*" || it.name == module);
        let owners = outlines.filter(|it| it.parameter_words.contains(name));
        let owners: Vec<_> = owners.map(|it| &it.name).collect();
        if owners.is_empty() {
            let declared = build.declarations.constants.iter().filter(|constant| {
                let mut owner = library
                    .modules
                    .iter()
                    .filter(|it| it.outline.name == constant.module);
                owner.any(|it| it.outline.parameter_words.contains(&constant.name))
            });
            let names = list(nearest_first(name, declared.map(|it| &it.name)));
            return Err(refuse(&format!(
                "no module has that `modulepar`; there are {names}"
            )));
        }
        let constants = build.declarations.constants.iter();
        for constant in constants.filter(|it| it.name == name && owners.contains(&&it.module)) {
            let value = notation::of_setting(types, &constant.key, text);
            let value = notation::write(types, &constant.key, &value).map_err(|it| refuse(&it))?;
            let _ = writeln!(assignments, "{}.{name} := {value};", constant.module);
        }
    }
    Ok(assignments)
}
