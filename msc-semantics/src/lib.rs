//! The meaning of a Message Sequence Chart, and its well-formedness as a test purpose.

pub mod chart;
mod checked;
mod neighbours;
mod options;
pub mod pomset;
mod unfolded;
mod verdict;

pub use checked::{Checked, CheckedChart, Role};
pub use neighbours::{Directory, Neighbours, defined_charts, foreign_references, may_reference};
pub use options::Options;
pub use verdict::Verdict;
