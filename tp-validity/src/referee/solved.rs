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
        let mut templates = receive.arguments().into_iter().flatten();
        let needs_solver = purpose.computes() || templates.any(|it| it.value.has_shape());
        let table = table.filter(|it| needs_solver || it.0.computes || it.0.has_shapes);
        if (table.is_none() && !receive.is_decisive())
            || receive.is_any()
            || !sampler.is_open(receive)
        {
            return Ok(Vec::new());
        }
        let has_table = table.is_some();
        let table = table.map(|(table, state)| (table as &dyn Rules, state.symbolic()));
        let solved = receive.solve(&sampler, table);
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
        // What only a guard leads to may use the other values of the same message.
        if !has_table && receive.arguments().is_some_and(|it| it.len() > 1) {
            let samples = sampler.samples(receive)?;
            for (message, chosen) in messages.clone() {
                let other = with_last_samples(receive, message, &samples);
                let is_new = !samples.contains(&other) && messages.iter().all(|it| it.0 != other);
                if is_new && receive.after(&other.arguments).is_ok() {
                    messages.push((other, chosen));
                }
            }
        }
        Ok(messages)
    }
}

/// `message`, with its last sample for each parameter that binds a variable and still has its first.
fn with_last_samples(receive: &Expectation, mut message: Message, samples: &[Message]) -> Message {
    let templates = receive.arguments().unwrap_or_default();
    for (position, (argument, template)) in message.arguments.iter_mut().zip(templates).enumerate()
    {
        let mut values = samples.iter().filter_map(|it| it.arguments.get(position));
        if !template.value.binds().is_empty()
            && values.next() == Some(argument)
            && let Some(last) = values.rfind(|it| *it != argument)
        {
            *argument = last.clone();
        }
    }
    message
}
