//! Spares a table's search the making of the same message at every state.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::referee::{Move, Played, Turn, Wait};

/// The turns that are the same wherever they are made.
#[derive(Default)]
pub(super) struct KnownTurns(FxHashMap<Move, Rc<Turn>>);

impl KnownTurns {
    /// The same as [`Wait::turn`].
    pub fn turn(&mut self, wait: &Wait, choice: Move) -> Played<Option<Rc<Turn>>> {
        let is_constant = wait.is_constant(choice);
        if is_constant && let Some(turn) = self.0.get(&choice) {
            return Ok(Some(Rc::clone(turn)));
        }
        let turn = wait.turn(choice)?.map(Rc::new);
        if is_constant && let Some(turn) = &turn {
            self.0.insert(choice, Rc::clone(turn));
        }
        Ok(turn)
    }
}
