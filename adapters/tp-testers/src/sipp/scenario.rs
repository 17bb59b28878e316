//! A scenario file, and the settings that it runs with.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use msc_syntax::Place;

use super::arguments;
use super::xml::Outline;
use crate::DEFAULT_TIMEOUT;
use crate::source_lines::SourceLines;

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
    pub(super) path: PathBuf,
    pub(super) ports: Vec<String>,
    pub(super) settings: SippSettings,
    sources: SourceLines,
    outline: OnceLock<Outline>,
}

impl SippScenario {
    /// The scenario in a file, for a purpose with these ports. Only one port can work.
    pub fn new(path: &Path, ports: &[String], settings: SippSettings) -> Self {
        Self {
            path: path.to_owned(),
            ports: ports.to_owned(),
            settings,
            sources: SourceLines::default(),
            outline: OnceLock::new(),
        }
    }

    /// The element that SIPp knows by this index.
    pub(super) fn place_of_step(&self, index: usize) -> Option<Place> {
        let line = self.outline().step_lines.get(index)?;
        self.sources.line(&self.path, *line)
    }

    pub(super) fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::read(&self.path))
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
