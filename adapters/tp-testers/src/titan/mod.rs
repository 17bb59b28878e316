//! Test cases in TTCN-3, compiled and run by Eclipse Titan.
//!
//! `source` finds the modules and `suite` their test cases. `build` makes a test system of them
//! with generated test ports, `run` keeps that in lockstep, and `data` translates its messages.
//! `tester` offers all this to the validator. `synth` writes TTCN-3.

mod build;
mod data;
mod machine_faults;
mod run;
mod source;
mod suite;
mod synth;
mod tester;

pub use suite::{TitanSettings, TitanSuite, TitanTestCase, is_ttcn3_module};
pub use synth::{Ttcn3Error, to_ttcn3, to_ttcn3_with_types};
pub use tester::TitanTester;
