//! Where a run of a state table stands.

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::symbolic;
use msc_semantics::value::{Bindings, Expression};

/// All that a table's future depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TableState {
    pub(crate) at: Target,
    /// The time since the state was entered, as long as a timer counts from there.
    pub(crate) waited: Duration,
    /// The ages of the marks, sorted by name. None grows past the table's longest timer.
    pub(crate) marks: Vec<(Arc<str>, Duration)>,
    pub(crate) bindings: Bindings,
}

impl TableState {
    /// The number of the state that the table is in, unless it has ended.
    pub(crate) fn state(&self) -> Option<usize> {
        match self.at {
            Target::State(number) => Some(number),
            Target::Verdict(_) => None,
        }
    }

    pub(crate) fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// The same, as the solver starts from it.
    pub(crate) fn symbolic(&self) -> symbolic::TableState {
        let symbols = self
            .bindings
            .iter()
            .map(|it| (it.0.clone(), Expression::Value(it.1.clone())));
        symbolic::TableState {
            at: self.state(),
            symbols: symbols.collect(),
        }
    }

    /// About the number of machine words that it holds.
    pub(crate) fn size(&self) -> usize {
        let values = self.bindings.len();
        // A map takes room for a dozen entries at a time.
        values.min(1) * 64 + 24 * values + 4 * self.marks.len()
    }
}

/// What stands after a rule's arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// An index into [`crate::Table::states`].
    State(usize),
    /// The run ends.
    Verdict(Verdict),
}
