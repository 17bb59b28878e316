//! The record of the sides of comparisons for which values were found, or were not.

use msc_semantics::Purpose;
use msc_semantics::play::symbolic::Side;
use rustc_hash::FxHashSet;

use super::limits;
use crate::table::{Rule, Trigger};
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
                let rule = table
                    .zip(side.rule())
                    .and_then(|it| it.0.rule_with_place(it.1));
                match rule {
                    Some((
                        Rule {
                            trigger: Trigger::Send(_),
                            ..
                        },
                        place,
                    )) => limits::unproved_send(place),
                    _ => {
                        let place = side.guard(purpose).cloned().or(rule.and_then(|it| it.1));
                        limits::unsolved(place, side.truth)
                    }
                }
            });
        untried.or_else(|| self.has_given_up.then(limits::solving))
    }
}
