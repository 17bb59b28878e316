//! Tells a fault of the machine from a fault of the test case, so that the former is no finding.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use tp_validity::TesterError;

use crate::process::{describe_exit, excerpt};

/// The signals that no mistake in a program causes.
const FROM_OUTSIDE: [i32; 7] = [SIGHUP, SIGINT, SIGQUIT, SIGKILL, SIGTERM, SIGXCPU, SIGXFSZ];

/// What Titan adds to an error when the machine has refused it something, and the fix.
const SHORTAGES: [(&str, &str); 6] = [
    ("(Too many open files", "raise `ulimit -n`"),
    (
        "(Resource temporarily unavailable",
        "raise `ulimit -u`, or lower --jobs",
    ),
    ("(Cannot allocate memory", "lower --jobs"),
    ("(No space left on device", "make room in /tmp"),
    ("(Disk quota exceeded", "make room in /tmp"),
    ("(Read-only file system", "make /tmp writable"),
];

/// An error if a process has been ended from outside.
pub(super) fn check_signal(program: &str, status: Option<ExitStatus>) -> Result<(), TesterError> {
    match status.filter(|it| it.signal().is_some_and(|it| FROM_OUTSIDE.contains(&it))) {
        None => Ok(()),
        Some(status) => Err(TesterError::Broken(format!(
            "{program} was ended from outside, with {}; if memory is short, lower --jobs",
            describe_exit(status)
        ))),
    }
}

/// An error if the cause of Titan's dynamic error lies in the machine.
pub(super) fn check_error(text: &str) -> Result<(), TesterError> {
    match SHORTAGES.iter().find(|it| text.contains(it.0)) {
        None => Ok(()),
        Some((_, fix)) => Err(TesterError::Broken(format!(
            "Titan cannot go on: {}; {fix}",
            reason(text)
        ))),
    }
}

/// The text of a dynamic error, fit for a message.
pub(super) fn reason(error: &str) -> String {
    let reason = error.trim_start_matches("Dynamic test case error: ");
    excerpt(reason.trim_end_matches('.'), 400)
}
