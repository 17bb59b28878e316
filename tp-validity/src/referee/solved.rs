//! The messages that lie at the boundaries of guards.

use msc_semantics::play::Expectation;
use msc_semantics::play::symbolic::{Chosen, Rules};

use super::{Boundaries, Played, Wait};
use crate::table_state::TableState;
use crate::{Message, Table};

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
