//! What a test case that shows its rules has to offer, so that it can be followed beside the purpose.

use msc_value::{Argument, Expression, Symbols};

/// The rules of a state table, for values that are not known.
pub trait Rules {
    /// What the table does next.
    fn step(&self, state: &TableState) -> TableStep;

    /// The conditions under which an assignment, a send or a timer of this state cannot be computed.
    fn hazards(&self, state: &TableState) -> Vec<Expression>;

    /// The rules of a waiting table that may take this message. The first that holds applies.
    fn receive(
        &self,
        state: &TableState,
        port: &str,
        name: &str,
        values: &[Argument<Expression>],
    ) -> Vec<Way>;
}

/// Where a table stands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TableState {
    /// The number of its state. None once it has ended.
    pub at: Option<usize>,
    /// The values of its variables.
    pub symbols: Symbols,
}

/// One rule of a table.
#[derive(Clone, Debug)]
pub struct Way {
    /// Tells it from the table's other rules.
    pub rule: usize,
    /// When it applies.
    pub condition: Expression,
    /// Where it leads.
    pub next: TableState,
}

/// What a table does.
#[derive(Clone, Debug)]
pub enum TableStep {
    /// It takes the first of these that holds, with nothing to show for it.
    Choose(Vec<Way>),
    /// It sends.
    Send {
        /// The port.
        port: String,
        /// The message.
        name: String,
        /// Its parameters.
        values: Vec<Argument<Expression>>,
        /// Its rule.
        way: Way,
    },
    /// It waits. These are where its timers lead.
    Wait(Vec<TableState>),
    /// It has ended.
    End,
}
