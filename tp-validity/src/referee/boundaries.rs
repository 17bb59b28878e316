//! The record of the sides of comparisons for which values were found, or were not.

use msc_semantics::Purpose;
use msc_semantics::play::symbolic::Side;
use rustc_hash::FxHashSet;

use super::limits;
use crate::{Finding, Table};

/// What the solver has said so far.
#[derive(Default)]
pub(crate) struct Boundaries {
    pub(super) found: FxHashSet<Side>,
    pub(super) open: Vec<Side>,
    pub(super) has_given_up: bool,
    pub work: usize,
}

impl Boundaries {
    pub fn add(&mut self, other: Self) {
        self.found.extend(other.found);
        for side in other.open {
            if !self.open.contains(&side) {
                self.open.push(side);
            }
        }
        self.has_given_up |= other.has_given_up;
        self.work += other.work;
    }

    /// The note that keeps a test case from being valid, if a side may not have been tried.
    pub fn shortfall(&self, purpose: &Purpose, table: Option<&Table>) -> Option<Finding> {
        let untried = self
            .open
            .iter()
            .find(|it| !self.found.contains(it))
            .map(|side| {
                let rule = || table?.place_of_rule(side.rule()?);
                limits::unsolved(side.guard(purpose).cloned().or_else(rule), side.truth)
            });
        untried.or_else(|| self.has_given_up.then(limits::solving))
    }
}
