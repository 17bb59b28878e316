//! The meaning of a Message Sequence Chart, and its well-formedness as a test purpose.

mod unfolded;
mod verdict;

pub use verdict::Verdict;
