//! The meaning of expressions, guards, `stop`, `in *` and background loops, decided by trying every
//! value.
//!
//! As in `literal`, charts and tables are small types of our own, which the engine sees as text.

pub mod chart;
pub mod data;
pub mod generate;
pub mod interpreter;
pub mod mutate;
pub mod oracle;
pub mod program;
pub mod table;
