//! Follows a purpose with values that are not known, to find those that matter.
//!
//! Each part of a message that may have several values becomes an *input*. Variables then hold
//! expressions over inputs, and each guard on the way adds a condition on them.
//!
//! | To | Is in |
//! |---|---|
//! | find the values for which a chart has an error | `check.rs` |
//! | choose the SUT's values | `values.rs` |
//! | list and count the traces | `ways.rs` |
//! | write a test case that works for all values | `steps.rs` |

mod check;
mod explore;
mod inputs;
mod path;
mod steps;
mod table;
mod values;
mod ways;

pub use inputs::{Planned, Samples};
pub(super) use path::Path;
pub use steps::Decision;
pub use table::{Rules, TableState, TableStep, Way};
pub use values::{Chosen, Side, Solved};
pub(super) use ways::Ways;
