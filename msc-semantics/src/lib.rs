//! The meaning of a Message Sequence Chart, and its well-formedness as a test purpose.

mod behaviour;
pub mod chart;
mod checked;
mod neighbours;
mod options;
pub mod pomset;
mod purpose;
mod unfolded;
mod verdict;

pub use checked::{Checked, CheckedChart, Role};
pub use neighbours::{Directory, Neighbours, defined_charts, foreign_references, may_reference};
pub use options::Options;
pub use purpose::{Branch, Purpose, TooComplex, Trace};
pub use verdict::Verdict;

/// Playing a [`Purpose`] one action at a time, which is how a test case is validated.
pub mod play {
    pub use crate::behaviour::{Direction, written_name};
    pub use crate::purpose::{ClockBound, Expectation, Outlook, Progress, Timing};
}
