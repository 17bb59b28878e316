//! Decides whether a test case is valid for a test purpose.
//!
//! [`validate`] plays the system under test against any [`Tester`], along every branch of the
//! purpose. A [`Table`] is a tester that shows its state, which [`validate_table`] makes use of, and
//! [`synthesise`] writes one. The crate does no I/O.
//!
//! The paper's Algorithm 1 is in `referee/algorithm1`, and its Theorem 1 in `synthesis`.

mod clockless;
mod deviation;
mod digest;
pub mod explain;
mod forward;
mod notation;
mod options;
mod outcome;
mod parameters;
mod referee;
mod replay;
mod search;
mod synthesis;
pub mod table;
mod table_state;
mod tester;
mod trace;

pub use deviation::{Deviation, DeviationKind};
pub use options::Options;
pub use outcome::{Coverage, Finding, Status, Validation};
#[doc(hidden)]
pub use referee::quick::QUICK_ANSWER;
pub use replay::{Replay, ReplayError, replay};
pub use search::{validate, validate_table};
pub use synthesis::{SynthesisError, synthesise};
pub use table::Table;
pub use tester::{Evidence, Run, Step, Tester, TesterError};
#[doc(hidden)]
pub use tester::{InnerType, STAND_IN, TESTER_ERROR};
pub use trace::{Action, Message};
