//! Tells a fault of the machine from a fault of the program, so that the former is no finding.

use std::ffi::OsStr;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use rustix::io::Errno;
use signal_hook::consts::{SIGKILL, SIGXCPU, SIGXFSZ};

use super::python_helper::PYTHON_PATH;
use crate::process::{Process, describe_exit, excerpt};

const MORE_FILES: &str = "raise `ulimit -n`, or lower --jobs";
const MORE_PROCESSES: &str = "raise `ulimit -u`, or lower --jobs";
const MORE_MEMORY: &str = "give it more memory, or lower --jobs";
const MORE_SPACE: &str = "make room on the disk";

/// The messages of the C library, shells and Python for a lack of resources, each with its fix.
const SHORTAGES: [(&str, &str); 9] = [
    ("Too many open files", MORE_FILES),
    ("Cannot fork", MORE_PROCESSES),
    ("fork: Resource temporarily unavailable", MORE_PROCESSES),
    ("can't start new thread", MORE_PROCESSES),
    ("Cannot allocate memory", MORE_MEMORY),
    ("No space left on device", MORE_SPACE),
    ("Disk quota exceeded", MORE_SPACE),
    ("Read-only file system", "let it write somewhere else"),
    (
        "No usable temporary directory",
        "set TMPDIR to a directory that can be written",
    ),
];

/// Python's messages for a script that it cannot start, each with its fix.
const FAILED_STARTS: [(&str, &str); 4] = [
    ("Fatal Python error: init", "fix the Python installation"),
    ("can't open file", "check the path and its permissions"),
    (
        "ModuleNotFoundError: ",
        "install the module, or put it on PYTHONPATH",
    ),
    ("MemoryError", MORE_MEMORY),
];

/// The cause and the fix, if the machine is to blame for a program's end with no verdict.
/// `has_begun` is whether the program has written a line of the protocol.
pub(super) fn explain_exit(program: &OsStr, process: &Process, has_begun: bool) -> Option<String> {
    let (status, log) = (process.status()?, process.log.tail());
    let (program, exit) = (program.display(), describe_exit(status));
    // These are how `sh` and `env` say that they could not start their command.
    if matches!(status.code(), Some(126 | 127)) {
        return Some(format!(
            "`{program}` cannot start its command ({exit}); \
             check that the command is installed and executable"
        ));
    }
    // A shell passes on the signal that ended its command as an exit status.
    let signal = (status.signal()).or(status.code().map(|code| code - 128));
    if matches!(signal, Some(SIGKILL | SIGXCPU | SIGXFSZ)) {
        return Some(format!(
            "`{program}` was killed from outside ({exit}); \
             check that it has enough memory, and the limits of `ulimit -a`"
        ));
    }
    if status.success() {
        return None;
    }
    let lacks_helper = log.contains("No module named 'tpv'");
    if let Err(cause) = &*PYTHON_PATH
        && (lacks_helper || !has_begun && log.is_empty())
    {
        return Some(format!("the Python module `tpv` is not there: {cause}"));
    }
    // After the first step only the last line counts, since others may quote a message of the SUT.
    let (lines, failed_starts) = match has_begun {
        true => (1, &[][..]),
        false => (usize::MAX, &FAILED_STARTS[..]),
    };
    log.lines().rev().take(lines).find_map(|line| {
        let mut known = SHORTAGES.iter().chain(failed_starts);
        let (_, fix) = known.find(|(words, _)| line.contains(words))?;
        let line = excerpt(line, 200);
        Some(format!("`{program}` cannot run here: {line}; {fix}"))
    })
}

/// The cause and the fix for a process that could not be started.
pub(super) fn cannot_start(program: &OsStr, directory: Option<&Path>, error: &io::Error) -> String {
    let name = program.display();
    let fix = match Errno::from_io_error(error) {
        Some(Errno::MFILE | Errno::NFILE) => MORE_FILES,
        Some(Errno::AGAIN) => MORE_PROCESSES,
        Some(Errno::NOMEM) => MORE_MEMORY,
        _ if let Some(directory) = directory.filter(|it| !it.join(".").is_dir()) => {
            let directory = directory.display();
            return format!(
                "cannot start `{name}` in {directory}: {error}; \
                 check that this directory exists and can be entered"
            );
        }
        Some(Errno::NOENT) if program == "python3" => "install the package python3",
        Some(Errno::NOENT) => {
            "install it or give its path, as in `./name`, and check a script's `#!` line"
        }
        _ => "make it executable, or put its interpreter first in the command",
    };
    format!("cannot start `{name}`: {error}; {fix}")
}
