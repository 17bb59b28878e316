//! The solver's answers, and the count of its work.

use crate::{Bindings, Value};

/// The answer of a [`Solver`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solution {
    /// A value for each input.
    Found(Bindings),
    /// There are no such values.
    None,
    /// None were found.
    Unknown,
}

/// A variable whose value may be chosen, with the value that it keeps if it can. That also gives its
/// type.
pub type Input = (String, Value);

/// Solves conditions until its work is used up.
#[derive(Debug)]
pub struct Solver {
    pub(super) work_left: usize,
}

impl Solver {
    /// A unit of `work` is about one operator that is looked at.
    pub fn new(work: usize) -> Self {
        Self { work_left: work }
    }

    /// Counts work. False once it is used up.
    pub fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    /// The work that is not used up yet.
    pub fn work_left(&self) -> usize {
        self.work_left
    }
}
