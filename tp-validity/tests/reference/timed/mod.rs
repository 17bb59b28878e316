//! The meaning of data, time and probes, decided by brute force, and a benchmark that holds the
//! engine to it.
//!
//! As in `literal`, charts and tables are small types of our own, which the engine sees as text.

pub mod benchmark;
pub mod chart;
pub mod clock;
pub mod data;
pub mod generate;
pub mod mutate;
pub mod oracle;
pub mod right;
pub mod synthesised;
pub mod table;
pub mod tally;
pub mod tree;
pub mod values;
