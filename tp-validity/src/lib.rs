//! Decides whether a test case is valid for a test purpose.

mod notation;
mod outcome;
pub mod table;
mod tester;
mod trace;

pub use outcome::{Coverage, Deviation, DeviationKind, Finding, Status, Validation};
pub use table::Table;
pub use tester::{Evidence, Run, Step, Tester, TesterError};
pub use trace::{Action, Message};
