//! What stops a command.

use std::io;
use std::path::Path;

use msc_syntax::Diagnostic;

use crate::exit::Exit;

pub enum Failure {
    Message { text: String, help: Option<String> },
    Diagnostics(Vec<Diagnostic>, Exit),
}

impl Failure {
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        Self::Message { text, help: None }
    }

    pub fn cannot_write(path: &Path, error: &io::Error) -> Self {
        let cause = tp_suite::cause(error);
        Self::new(format!("cannot write `{}`: {cause}", path.display()))
    }

    pub fn in_chart(diagnostics: Vec<Diagnostic>) -> Self {
        let exit = Exit::of_diagnostics(&diagnostics).max(Exit::Fault);
        Self::Diagnostics(diagnostics, exit)
    }

    pub fn with_help(mut self, advice: impl Into<String>) -> Self {
        if let Self::Message { help, .. } = &mut self {
            *help = Some(advice.into());
        }
        self
    }
}

impl From<tp_suite::Error> for Failure {
    fn from(error: tp_suite::Error) -> Self {
        match error {
            tp_suite::Error::Configuration(errors) => Self::Diagnostics(errors, Exit::CouldNotRun),
            tp_suite::Error::Chart(diagnostics) => Self::in_chart(diagnostics),
            tp_suite::Error::Selection { message, help } => Self::new(message).with_help(help),
            other => Self::new(other.to_string()),
        }
    }
}
