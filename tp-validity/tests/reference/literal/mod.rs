//! The paper's definitions, written down with no thought of speed, and random inputs for them.
//!
//! Nothing here shares code with the engine: a chart is a small tree of its own, which the engine
//! only ever sees as Z.120 text.

pub mod branches;
pub mod chart;
pub mod generate;
pub mod language;
pub mod print;
pub mod random;
pub mod shrink;
pub mod test_case;
pub mod validity;
