//! The exit codes.

use msc_syntax::Diagnostic;
use tp_validity::Status;

/// How a command ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// All is well; there may be warnings.
    Success,
    /// No fault was found, but not all was explored.
    Undecided,
    /// A chart has an error, or a test case is not as it should be.
    Fault,
    /// Wrong usage, no such path, nothing found, or a test case that cannot be run.
    CouldNotRun,
}

impl Exit {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Fault => 1,
            Self::CouldNotRun => 2,
            Self::Undecided => 3,
        }
    }

    pub fn worst(exits: impl IntoIterator<Item = Self>) -> Self {
        exits.into_iter().max().unwrap_or(Self::Success)
    }

    pub fn of_status(status: Status) -> Self {
        match status {
            Status::Valid => Self::Success,
            Status::Undecided => Self::Undecided,
            Status::Error => Self::CouldNotRun,
            _ => Self::Fault,
        }
    }

    pub fn of_diagnostics(diagnostics: &[Diagnostic]) -> Self {
        let errors = diagnostics.iter().filter(|it| it.is_error());
        Self::worst(errors.map(|error| match error.code {
            tp_suite::UNREADABLE_FILE => Self::CouldNotRun,
            _ => Self::Fault,
        }))
    }
}
