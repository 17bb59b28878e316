//! What stops a command, and how it is reported.

use std::io;
use std::path::Path;

use msc_syntax::Diagnostic;
use msc_syntax::render::harmless;

use crate::exit::Exit;
use crate::terminal::{self, OutputError};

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

    /// Writes it to standard error.
    pub fn report(self) -> Exit {
        match self {
            Self::Message { text, help } => {
                terminal::remark("error", &harmless(&text));
                help.inspect(|help| terminal::remark("help", &harmless(help)));
                Exit::CouldNotRun
            }
            Self::Diagnostics(diagnostics, exit) => {
                terminal::show_diagnostics(&diagnostics);
                exit
            }
        }
    }
}

impl From<OutputError> for Failure {
    fn from(OutputError(error): OutputError) -> Self {
        let cause = tp_suite::cause(&error);
        Self::new(format!("cannot write to standard output: {cause}"))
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
