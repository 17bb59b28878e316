//! The values at the boundaries of guards, and the record of the sides for which none were found.

use msc_semantics::Purpose;
use msc_semantics::play::Expectation;
use msc_semantics::play::symbolic::{Chosen, Rules, Side};
use rustc_hash::FxHashSet;

use super::{Played, Wait, limits};
use crate::table_state::TableState;
use crate::{Finding, Message, Table};

/// What the solver has said so far.
#[derive(Default)]
pub(crate) struct Boundaries {
    found: FxHashSet<Side>,
    open: Vec<Side>,
    has_given_up: bool,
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

impl Wait<'_> {
    /// Messages for `receive` that lie at the boundaries of the purpose's guards, and of those of a
    /// `table`. Each comes with the values that later messages need for that.
    pub fn solved(
        &self,
        receive: &Expectation,
        table: Option<(&Table, &TableState)>,
    ) -> Played<Vec<(Message, Chosen)>> {
        let (purpose, sampler) = (self.pair.purpose, self.pair.sampler());
        let table = table.filter(|it| it.0.computes || purpose.computes());
        if (table.is_none() && !receive.is_decisive())
            || receive.is_any()
            || !sampler.is_open(receive)
        {
            return Ok(Vec::new());
        }
        let table = table.map(|(table, state)| (table as &dyn Rules, state.symbolic()));
        let solved = receive.solve(&|message| sampler.first_samples(message), table);
        self.boundaries.borrow_mut().add(Boundaries {
            found: solved.found,
            open: solved.open,
            has_given_up: !solved.is_complete,
            work: solved.work,
        });
        let mut messages = Vec::new();
        for chosen in solved.chosen {
            messages.extend(sampler.planned(receive, &chosen)?.map(|it| (it, chosen)));
        }
        Ok(messages)
    }
}
