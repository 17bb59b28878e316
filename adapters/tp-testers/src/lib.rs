//! Runs live test cases: programs, TTCN-3 under Eclipse Titan, and SIPp scenarios.
//!
//! Each is a [`tp_validity::Tester`] that starts the real thing and keeps it in lockstep with the
//! validator, in virtual time. This crate knows nothing of charts or of how files are paired.
//!
//! ```
//! use std::path::Path;
//!
//! use msc_semantics::Verdict;
//! use tp_testers::{Program, ProgramSettings};
//! use tp_validity::{Step, Tester};
//!
//! let command = r#"echo '{"type":"verdict","verdict":"pass"}'"#;
//! let chart = Path::new("ping.msc");
//! let program = Program::from_command(command, "ping", chart, ProgramSettings::default())?;
//! let mut run = program.start()?;
//! assert_eq!(run.step()?, Step::Verdict(Verdict::Pass));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cache;
mod process;
mod program;
mod python;
mod sipp;
mod source_lines;
mod titan;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tp_validity::TesterError;

pub use process::{end_children_on_signals, end_stray_children};
pub use program::{CommandError, PYTHON_HELPER, Program, ProgramSettings};
pub use python::to_python;
#[doc(hidden)]
pub use sipp::parts as sipp_parts;
pub use sipp::{SippScenario, SippSettings, SippStandIn, is_sipp_scenario};
#[doc(hidden)]
pub use titan::parts as titan_parts;
pub use titan::{
    BuildProgress, TitanSettings, TitanSuite, TitanTestCase, TitanTester, Ttcn3Error,
    build_progress, is_ttcn3_module, to_ttcn3, to_ttcn3_with_types,
};

/// The real time that one run may take, unless its settings say otherwise.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// The error for a run that takes more real time than it may.
fn timeout_error(timeout: Duration, fix: &str) -> TesterError {
    let seconds = timeout.as_secs_f64();
    TesterError::Broken(format!(
        "the test case overruns the timeout of {seconds}s; {fix}, or raise --timeout"
    ))
}

/// Locks a mutex even if a thread has panicked with it, so that clean-up can still go ahead.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An exact number of seconds, as JSON, Python and TTCN-3 all write it: `5.0`.
fn decimal_seconds(duration: Duration) -> String {
    let fraction = format!("{:09}", duration.subsec_nanos());
    let digits = fraction.trim_end_matches('0').len().max(1);
    format!("{}.{}", duration.as_secs(), &fraction[..digits])
}
