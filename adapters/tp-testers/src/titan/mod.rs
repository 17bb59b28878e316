//! Test cases in TTCN-3, compiled and run by Eclipse Titan.
//!
//! `source` finds the modules and `suite` their test cases. `build` makes a test system of them
//! with generated test ports, `run` keeps that in lockstep, and `data` translates its messages.
//! `tester` offers all this to the validator, with `notes` on what was replaced and `misfits` between
//! chart and suite. `log` reads what a real run has left, and `synth` writes TTCN-3.

mod build;
mod chart;
mod data;
mod log;
mod machine_faults;
mod misfits;
mod notes;
mod run;
mod settings;
mod source;
mod suite;
mod synth;
mod tester;
mod words;

pub use build::{BuildProgress, build_progress};
/// What an audit needs of Titan's logs.
pub mod parts {
    pub use super::log::{Exchange, LoggedEvent, LoggedKind, LoggedRun, is_titan_log, logged_runs};
}

pub use settings::TitanSettings;
pub use suite::{TitanSuite, TitanTestCase, is_ttcn3_module};
pub use synth::{Ttcn3Error, to_ttcn3, to_ttcn3_with_types};
pub use tester::TitanTester;
