//! The logs that Titan writes in a real run.
//!
//! `lines` reads single events, `runs` gathers them by test case from the files of all components, and
//! `exchange` keeps those that pass between the test case and the SUT.

mod exchange;
mod lines;
mod runs;

pub use exchange::{Exchange, LoggedEvent, LoggedKind};
pub use lines::is_titan_log;
pub use runs::{LoggedRun, logged_runs};
