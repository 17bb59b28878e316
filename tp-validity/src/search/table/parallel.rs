//! Takes many states of a table's search one move further at once, on all threads.
//!
//! It gives up at the first finding, and leaves those states to the search.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::state::{State, play, size};
use super::turns::KnownTurns;
use crate::Table;
use crate::referee::{End, Move, Pair, Wait};

/// About the most machine words that one thread's new states may take. Past that, the search takes
/// the states one by one.
const MOST_WORDS: usize = 4_000_000;

/// What lies behind some states, in the order in which the search would have come upon it.
#[derive(Default)]
pub(super) struct Layer {
    /// Each with the number of the state before it, and the move.
    pub new_states: Vec<((u32, Move), Arc<State>)>,
    /// The paths that have ended, or joined another.
    pub runs: u64,
    /// The states at which a message may have other values or another time.
    pub variable: Vec<(u32, Arc<State>)>,
}

pub(super) fn expand(
    pair: Pair,
    table: &Table,
    visited: &FxHashSet<Arc<State>>,
    states: &[(u32, Arc<State>)],
) -> Option<Vec<Layer>> {
    let share = states.len().div_ceil(rayon::current_num_threads());
    let shares = states.par_chunks(share);
    shares
        .map(|states| expand_share(pair, table, visited, states))
        .collect()
}

fn expand_share(
    pair: Pair,
    table: &Table,
    visited: &FxHashSet<Arc<State>>,
    states: &[(u32, Arc<State>)],
) -> Option<Layer> {
    let mut layer = Layer::default();
    let mut found: FxHashSet<Arc<State>> = FxHashSet::default();
    let mut known_turns = KnownTurns::default();
    let mut words = 0;
    for (number, state) in states {
        let wait = Wait::new(pair, &state.0).ok()?;
        if wait.may_vary() {
            layer.variable.push((*number, Arc::clone(state)));
        }
        if wait.examine().ok()?.is_some() || words > MOST_WORDS {
            return None;
        }
        for (choice, _) in wait.moves() {
            let turn = known_turns.turn(&wait, choice).ok()??;
            match play(pair, table, state, &wait, &turn) {
                (Ok(run_state), run) => {
                    let next = (run_state, run.table_state);
                    if !found.contains(&next) && !visited.contains(&next) {
                        words += size(&next);
                        let next = Arc::new(next);
                        found.insert(Arc::clone(&next));
                        layer.new_states.push(((*number, choice), next));
                        continue;
                    }
                }
                (Err(End::Finished), _) => {}
                (Err(_), _) => return None,
            }
            layer.runs += 1;
        }
    }
    Some(layer)
}
