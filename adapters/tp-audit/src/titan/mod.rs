//! Drafts the purpose of a TTCN-3 test case from the log of a run that passed, and audits the test case.
//!
//! A log shows one branch. `follow` repeats it with the real test case, which tells the values that vary
//! from run to run, `echoes` finds those that the SUT gives back, and `trim` those that do not matter.

mod auditor;
mod chart;
mod draft;
mod echoes;
mod follow;
mod places;
mod steps;
mod trim;

pub use auditor::audit;
pub use draft::draft;
