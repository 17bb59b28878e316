//! Test cases that are SIPp scenarios, run by the stock `sipp` as client or server.

mod arguments;
mod clock;
mod dialogue;
mod events;
mod launch;
mod run;
mod sip;
mod xml;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use msc_syntax::Place;
use tp_validity::{Run, Tester, TesterError};

use crate::DEFAULT_TIMEOUT;
use crate::places::{Sources, shown};
use xml::Outline;
pub use xml::is_sipp_scenario;

/// How to run a [`SippScenario`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SippSettings {
    /// The real time that one run may take.
    pub timeout: Duration,
    /// More arguments for `sipp`, such as `-key` or `-inf`. It runs in the scenario's directory.
    pub arguments: Vec<String>,
}

/// A SIPp scenario. Each run is one call.
///
/// A message is a method, such as `INVITE`, or a status code, such as `200`. The parameter of a
/// response is the method that it answers.
pub struct SippScenario {
    path: PathBuf,
    ports: Vec<String>,
    settings: SippSettings,
    sources: Sources,
    outline: OnceLock<Outline>,
}

impl SippScenario {
    /// The scenario in a file, for a purpose with these ports. Only one port can work.
    pub fn new(path: &Path, ports: &[String], settings: SippSettings) -> Self {
        Self {
            path: path.to_owned(),
            ports: ports.to_owned(),
            settings,
            sources: Sources::default(),
            outline: OnceLock::new(),
        }
    }

    /// The element that SIPp knows by this index.
    fn place_of_step(&self, index: usize) -> Option<Place> {
        let line = self.outline().step_lines.get(index)?;
        self.sources.line(&self.path, *line)
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::read(&self.path))
    }
}

impl Tester for SippScenario {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        let [port] = self.ports.as_slice() else {
            return Err(TesterError::Broken(format!(
                "a SIPp scenario plays one port, but the purpose has {} ({}); \
                 write a purpose for each scenario, or choose one port with `--port NAME`",
                self.ports.len(),
                self.ports.join(", ")
            )));
        };
        if let Some(line) = self.outline().twin_command {
            return Err(TesterError::Broken(format!(
                "{}:{line}: this step talks to another SIPp, which tpv cannot play; \
                 a scenario for third-party call control cannot be validated",
                shown(&self.path)
            )));
        }
        Ok(Box::new(run::SippRun::start(self, port)?))
    }

    fn foreign_messages(&self, _port: &str) -> Vec<String> {
        // To pass after a refusal is a graver fault than to pass after a stray request.
        let names: &[&str] = if self.outline().expects_response {
            &["500", "503", "603", "599"]
        } else {
            &["TPV_UNKNOWN"]
        };
        names.iter().map(|&name| name.to_owned()).collect()
    }

    fn accepted_messages(&self, _port: &str) -> Vec<String> {
        let outline = self.outline();
        outline.final_responses.iter().map(u16::to_string).collect()
    }

    fn takes_quick_answers(&self) -> bool {
        true
    }
}

impl SippSettings {
    /// A sentence for each of the arguments that does not do what it does in a plain run, such as
    /// `-m 100`. Whoever reports a result should show them.
    pub fn overridden_arguments(&self) -> Vec<String> {
        arguments::overridden(&self.arguments)
    }
}

impl Default for SippSettings {
    fn default() -> Self {
        Self {
            timeout: DEFAULT_TIMEOUT,
            arguments: Vec::new(),
        }
    }
}
