//! Decides whether a test case is valid for a test purpose.

mod outcome;
mod tester;
mod trace;

pub use outcome::{Coverage, Deviation, DeviationKind, Finding, Status, Validation};
pub use tester::{Evidence, Run, Step, Tester, TesterError};
pub use trace::{Action, Message};
