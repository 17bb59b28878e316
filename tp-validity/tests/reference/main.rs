//! Holds the engine to the paper's definitions, on random charts and test cases, and to the known
//! answers of the fixtures.
//!
//! `TPV_CASES=20000 cargo test --release --test reference` tries more cases. `TPV_SEED` is the first
//! seed. A disagreement is shrunk, and shown with its chart.

mod budget;
mod charts;
mod computed;
mod computing;
mod engine;
mod fixtures;
mod harness;
mod literal;
mod mutants;
mod test_cases;
mod time;
mod timed;
