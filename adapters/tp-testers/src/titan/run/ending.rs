//! How a run ends, and whether that is the test case's doing.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use msc_semantics::Verdict;
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use tp_validity::{Step, TesterError};

use super::TitanRun;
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
pub(in crate::titan) fn check_signal(
    program: &str,
    status: Option<ExitStatus>,
) -> Result<(), TesterError> {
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

fn reason(error: &str) -> String {
    let reason = error.trim_start_matches("Dynamic test case error: ");
    excerpt(reason.trim_end_matches('.'), 400)
}

impl TitanRun<'_> {
    pub(super) fn ended_with(&mut self, verdict: &str) -> Step {
        if let Some(location) = self.verdicts.remove(verdict) {
            self.location = Some(location);
        }
        Step::Undefined(match (verdict, self.error.take()) {
            ("pass", _) => return Step::Verdict(Verdict::Pass),
            ("inconc", _) => return Step::Verdict(Verdict::Inconc),
            ("fail", _) => return Step::Verdict(Verdict::Fail),
            ("error", Some((text, location))) => {
                let reason = reason(&text);
                let place = self.prepared.describe(&location);
                self.location = Some(location);
                format!("ends with the verdict `error` at {place}: {reason}")
            }
            ("none", _) => "ends with the verdict `none`: no `setverdict` was reached".to_owned(),
            _ => format!("ends with the verdict `{verdict}`"),
        })
    }

    pub(super) fn crashed(&mut self, member: usize) -> Result<Step, TesterError> {
        self.has_crashed = true;
        self.status = self.scheduler.status(member)?;
        check_signal("the test system", self.status)?;
        if self.scheduler.is_controller(member) {
            let end = self.status.map_or("no status".to_owned(), describe_exit);
            let message = format!("one of Titan's controllers has ended in mid-run, with {end}");
            return Err(TesterError::Broken(message));
        }
        Ok(Step::Undefined("crashes with no verdict".to_owned()))
    }
}
