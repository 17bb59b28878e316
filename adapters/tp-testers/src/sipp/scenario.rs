//! A scenario file, and the settings that it runs with.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use msc_syntax::Place;
use tp_validity::TesterError;

use super::arguments;
use super::document::Element;
use super::prepare::{Edit, Invocation, Plan, SippStandIn, Surroundings};
use super::recording::Exchanged;
use super::xml::{Outline, ScenarioFile};
use crate::DEFAULT_TIMEOUT;
use crate::source_lines::SourceLines;

/// How to run a [`SippScenario`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SippSettings {
    /// The real time that one run may take.
    pub timeout: Duration,
    /// More arguments for `sipp`, such as `-key` or `-inf`.
    pub arguments: Vec<String>,
    /// Where SIPp runs, if not in the scenario's directory.
    pub directory: Option<PathBuf>,
    /// Whether the shell commands of `<exec command>` run. If not, the scenario also reads no file
    /// outside SIPp's working directory.
    pub runs_commands: bool,
}

/// A SIPp scenario. Each run is one call.
///
/// A message is a method, such as `INVITE`, or a status code, such as `200`. The parameter of a
/// response is the method that it answers.
pub struct SippScenario {
    pub(super) path: PathBuf,
    pub(super) ports: Vec<String>,
    pub(super) settings: SippSettings,
    sources: SourceLines,
    file: Arc<OnceLock<ScenarioFile>>,
    edits: Vec<Edit>,
    /// If calls are recorded: the first that has ended since the last was taken.
    pub(super) first_call: Option<Mutex<Option<Vec<Exchanged>>>>,
    plan: OnceLock<Plan>,
    invocation: OnceLock<Result<Invocation, TesterError>>,
}

impl SippScenario {
    /// The scenario in a file, for a purpose with these ports. Only one port can work.
    pub fn new(path: &Path, ports: &[String], settings: SippSettings) -> Self {
        Self {
            path: path.to_owned(),
            ports: ports.to_owned(),
            settings,
            sources: SourceLines::default(),
            file: Arc::default(),
            edits: Vec::new(),
            first_call: None,
            plan: OnceLock::new(),
            invocation: OnceLock::new(),
        }
    }

    /// What the runs have in place of what the scenario needs and its arguments do not give, in the
    /// order of the text. Whoever reports a result should show them.
    pub fn stand_ins(&self) -> &[SippStandIn] {
        &self.plan().stand_ins
    }

    /// The messages of the optional steps that take nothing, because a command of the other SIPp is
    /// behind them and comes first. In a plain run it may come later.
    #[doc(hidden)]
    pub fn overtaken_by_commands(&self) -> Vec<&str> {
        let (mut names, mut optional) = (Vec::new(), Vec::new());
        for step in self.root().steps() {
            if step.is_optional() {
                optional.extend(step.get("request").or(step.get("response")));
            } else if step.name == "recvCmd" {
                names.append(&mut optional);
            } else {
                optional.clear();
            }
        }
        names
    }

    /// The same scenario, run from a copy with these further replacements in its
    /// [text](Self::text). They must keep the steps in their order. One is left out if it overlaps
    /// an earlier one, or what a stand-in replaces.
    #[doc(hidden)]
    pub fn with_edits(&self, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self {
            file: Arc::clone(&self.file),
            edits: self.edits.iter().cloned().chain(edits).collect(),
            ..Self::new(&self.path, &self.ports, self.settings.clone())
        }
    }

    /// The user's file, with `?` for each byte that is not UTF-8. A copy keeps those bytes.
    #[doc(hidden)]
    pub fn text(&self) -> &str {
        &self.file().text
    }

    /// The root of that text. It is blank if there is none.
    #[doc(hidden)]
    pub fn root(&self) -> &Element {
        &self.file().root
    }

    /// The same scenario, which keeps the messages for [`Self::take_first_call`].
    #[doc(hidden)]
    pub fn recording(mut self) -> Self {
        self.first_call = Some(Mutex::default());
        self
    }

    /// The messages of the first run that has ended since this was last called.
    #[doc(hidden)]
    pub fn take_first_call(&self) -> Vec<Exchanged> {
        let call = self
            .first_call
            .as_ref()
            .and_then(|it| crate::lock(it).take());
        call.unwrap_or_default()
    }

    /// The text of a line, counted from 1.
    #[doc(hidden)]
    pub fn place_of_line(&self, line: usize) -> Option<Place> {
        self.sources.line(&self.path, line)
    }

    /// The element that SIPp knows by this index.
    pub(super) fn place_of_step(&self, index: usize) -> Option<Place> {
        self.place_of_line(*self.outline().step_lines.get(index)?)
    }

    pub(super) fn outline(&self) -> &Outline {
        &self.file().outline
    }

    /// How SIPp is started. Its temporary files last as long as this scenario.
    pub(super) fn invocation(&self) -> Result<&Invocation, TesterError> {
        let write = || (self.plan()).write(self.file(), &self.edits, self.surroundings());
        let invocation = self.invocation.get_or_init(write);
        invocation.as_ref().map_err(Clone::clone)
    }

    fn file(&self) -> &ScenarioFile {
        self.file.get_or_init(|| ScenarioFile::read(&self.path))
    }

    fn plan(&self) -> &Plan {
        (self.plan).get_or_init(|| Plan::new(self.file(), self.surroundings()))
    }

    fn surroundings(&self) -> Surroundings<'_> {
        let own = self.path.parent();
        let directory = self.settings.directory.as_deref().or(own);
        Surroundings {
            arguments: &self.settings.arguments,
            directory: (directory.filter(|it| *it != Path::new(""))).unwrap_or(Path::new(".")),
            runs_commands: self.settings.runs_commands,
        }
    }
}

impl SippSettings {
    /// A sentence for each of the arguments that does not do what it does in a plain run, such as
    /// `-m 100`. Whoever reports a result should show them.
    pub fn overridden_arguments(&self) -> Vec<String> {
        arguments::overridden(&self.arguments)
    }

    /// Adds arguments. Each takes the place of an earlier one for the same option, `-key` or `-set`.
    /// An `-inf` becomes the default file, and the earlier ones stay.
    pub fn add_arguments(&mut self, arguments: &[String]) {
        self.arguments = arguments::merged(&self.arguments, arguments);
    }
}

impl Default for SippSettings {
    fn default() -> Self {
        Self {
            timeout: DEFAULT_TIMEOUT,
            arguments: Vec::new(),
            directory: None,
            runs_commands: true,
        }
    }
}
