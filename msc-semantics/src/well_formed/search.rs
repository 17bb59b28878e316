//! What the checks share while the branches are compared.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::faults::Faults;
use super::history::History;
use super::state::State;
use crate::branch_graph::{BranchGraph, Budget, Exhausted, Offer, Splitter, Takes, uncovered};

pub(super) struct Search<'a> {
    pub graph: &'a BranchGraph,
    pub budget: &'a mut Budget,
    pub history: History,
    pub faults: Faults<'a>,
    pub queue: VecDeque<State>,
    pub seen: FxHashSet<Box<[u32]>>,
    /// The states right behind a guard on data, which may not be at rest yet.
    pub decided: FxHashSet<Box<[u32]>>,
    pub compared: Compared<'a>,
}

/// How an event came to be followed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Followed {
    /// Every branch has it now.
    Common,
    /// Only some do, and all other events are followed too.
    Choosing,
    /// Only some do, and the events that do not depend on it are put off.
    ChoosingAlone,
}

impl Search<'_> {
    pub fn is_new(&mut self, state: &mut State) -> Result<bool, Exhausted> {
        state.compact(self.graph);
        let key = state.key();
        self.budget.spend(48 + 3 * key.len(), state.last_event)?;
        Ok(self.seen.insert(key) && !self.is_included(state))
    }

    /// A branch that does not have the label of `group` now.
    pub fn left_out(
        &mut self,
        state: &State,
        group: &[Offer],
    ) -> Result<Option<(u32, Takes)>, Exhausted> {
        uncovered(
            self.graph,
            state.candidates.len(),
            group.iter(),
            self.budget,
        )
    }
}

/// The shortcuts of the states from which every label was followed.
#[derive(Default)]
pub(super) struct Compared<'a> {
    /// For each, a number for the latest such state.
    pub states: FxHashMap<Box<[u32]>, usize>,
    pub count: usize,
    pub splitter: Option<Splitter<'a>>,
}
