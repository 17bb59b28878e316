//! A state of the search, and one turn from it.

use crate::Table;
use crate::referee::{Pair, Played, Referee, RunState, Turn, Wait};
use crate::table::TableRun;
use crate::table_state::TableState;

/// Where the purpose and the table stand at a wait.
pub(super) type State = (RunState, TableState);

/// About the number of machine words that a state takes.
pub(super) fn size((run_state, table_state): &State) -> usize {
    48 + run_state.progress.size() + table_state.size()
}

/// Makes `turn` at `state`, whose wait is `wait`.
pub(super) fn play<'a>(
    pair: Pair,
    table: &'a Table,
    (run_state, table_state): &State,
    wait: &Wait,
    turn: &Turn,
) -> (Played<RunState>, TableRun<'a>) {
    let mut run = TableRun::resume(table, table_state.clone());
    let mut referee = Referee::new(pair, &mut run, run_state.clone());
    let outcome = referee.play(wait, turn).and(Ok(referee.into_run_state()));
    (outcome, run)
}
