//! Takes many states of a table's search one move further at once, on all threads.
//!
//! It gives up at anything that needs telling, and leaves those states to the search.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::merged::{State, size};
use super::turns::KnownTurns;
use crate::Table;
use crate::referee::{End, Game, Move, Pair, Wait};
use crate::table::TableRun;

/// About the most machine words that one thread's new states may take. Past that, the search takes
/// the states one by one.
const MOST_WORDS: usize = 4_000_000;

/// What lies behind some states, in the order in which the search would have come upon it.
#[derive(Default)]
pub(super) struct Survey {
    /// Each with the number of the state before it, and the move.
    pub new_states: Vec<((u32, Move), Arc<State>)>,
    /// The paths that have ended, or joined another.
    pub runs: u64,
    /// The states at which a message may have other values or another time.
    pub variable: Vec<(u32, Arc<State>)>,
}

pub(super) fn survey(
    pair: Pair,
    table: &Table,
    visited: &FxHashSet<Arc<State>>,
    states: &[(u32, Arc<State>)],
) -> Option<Vec<Survey>> {
    let share = states.len().div_ceil(rayon::current_num_threads());
    let shares = states.par_chunks(share);
    shares
        .map(|states| survey_share(pair, table, visited, states))
        .collect()
}

fn survey_share(
    pair: Pair,
    table: &Table,
    visited: &FxHashSet<Arc<State>>,
    states: &[(u32, Arc<State>)],
) -> Option<Survey> {
    let mut survey = Survey::default();
    let mut found: FxHashSet<Arc<State>> = FxHashSet::default();
    let mut known_turns = KnownTurns::default();
    let mut words = 0;
    for (number, state) in states {
        let (situation, cursor) = &**state;
        let wait = Wait::new(pair, situation).ok()?;
        if wait.variable_receives().next().is_some() {
            survey.variable.push((*number, Arc::clone(state)));
        }
        if wait.examine().ok()?.is_some() || words > MOST_WORDS {
            return None;
        }
        for (choice, _) in wait.moves() {
            let turn = known_turns.turn(&wait, choice).ok()??;
            let mut run = TableRun::resume(table, cursor.clone());
            let mut game = Game::new(pair, &mut run, situation.clone());
            match game.play(&wait, &turn).and(Ok(game.into_situation())) {
                Ok(situation) => {
                    let next = (situation, run.cursor);
                    if !found.contains(&next) && !visited.contains(&next) {
                        words += size(&next);
                        let next = Arc::new(next);
                        found.insert(Arc::clone(&next));
                        survey.new_states.push(((*number, choice), next));
                        continue;
                    }
                }
                Err(End::Finished) => {}
                Err(_) => return None,
            }
            survey.runs += 1;
        }
    }
    Some(survey)
}
