//! Spares the search the states whose branches it has compared already.
//!
//! A fault lies in one branch or between two. So a state has no fault that a state with more
//! branches lacks. Behind one part of a row of optional parts, the branches are those that the
//! state before the row has if it skips that far. So a row is looked at once, not from each part.

use rustc_hash::FxHashMap;

use super::history::History;
use super::search::Search;
use super::state::{Candidate, State};
use crate::branch_graph::{
    BranchGraph, Budget, Exhausted, LONG_ROW, Offer, Shortcut, Splitter, all_offers,
};

/// The candidate at each shortcut of some offers.
pub(super) struct Shortcuts(FxHashMap<*const Shortcut, Candidate>);

impl Shortcuts {
    /// Goes along each row once.
    pub fn new<'a>(
        graph: &BranchGraph,
        state: &State,
        offers: impl Iterator<Item = &'a Offer>,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let shortcuts = offers.filter_map(|offer| Some((offer, offer.takes.shortcut.as_deref()?)));
        let mut shortcuts = Vec::from_iter(shortcuts);
        shortcuts.sort_by_key(|(_, shortcut)| (shortcut.row(), shortcut.operands().len()));
        shortcuts.dedup_by_key(|(_, shortcut)| std::ptr::from_ref(*shortcut));
        let mut candidates = FxHashMap::default();
        for row in shortcuts.chunk_by(|one, other| one.1.row() == other.1.row()) {
            let mut candidate = state.candidates[row[0].0.from as usize].clone();
            let mut taken = 0;
            for &(offer, shortcut) in row {
                let operands = &shortcut.operands()[taken..];
                budget.spend(candidate.size() + 8 * operands.len(), offer.event)?;
                candidate = candidate.taking(graph, operands, history);
                candidate.forget(graph);
                taken += operands.len();
                candidates.insert(std::ptr::from_ref(shortcut), candidate.clone());
            }
        }
        Ok(Self(candidates))
    }

    /// The candidate of `offer`, with only the offer's own operands left to take.
    pub fn candidate<'a>(&'a self, state: &'a State, offer: &Offer) -> &'a Candidate {
        match offer.takes.shortcut.as_deref() {
            Some(shortcut) => &self.0[&std::ptr::from_ref(shortcut)],
            None => &state.candidates[offer.from as usize],
        }
    }
}

impl Search<'_> {
    /// Notes that every label is followed from `state`.
    pub fn note_compared(&mut self, state: &State, shortcuts: &Shortcuts) {
        if shortcuts.0.len() < LONG_ROW {
            return;
        }
        let compared = &mut self.compared;
        compared.count += 1;
        let keys = shortcuts.0.values().map(|it| state.key_of([it]));
        compared.states.extend(keys.map(|it| (it, compared.count)));
        (compared.splitter).get_or_insert_with(|| Splitter::new(self.graph));
    }

    /// Whether one such state has all the branches of the compacted `state`.
    pub fn is_included(&self, state: &State) -> bool {
        let states = &self.compared.states;
        let mut holders = (state.candidates.iter()).map(|it| states.get(&state.key_of([it])));
        !states.is_empty()
            && (holders.next().flatten()).is_some_and(|first| holders.all(|it| it == Some(first)))
    }

    /// Drops the candidates that the hindmost one gets to by skipping. Tells whether there were any.
    pub fn drop_included_candidates(&mut self, state: &mut State) -> Result<bool, Exhausted> {
        let (graph, count) = (self.graph, state.candidates.len());
        let by_progress = |&it: &usize| state.candidates[it].position.gone_events(graph);
        let Some(hindmost) = (0..count)
            .min_by_key(by_progress)
            .filter(|_| count > LONG_ROW)
        else {
            return Ok(false);
        };
        let position = &state.candidates[hindmost].position;
        let mut offers = all_offers(graph, [position].into_iter(), self.budget)?;
        offers.iter_mut().for_each(|it| it.from = hindmost as u32);
        let shortcuts =
            Shortcuts::new(graph, state, offers.iter(), &mut self.history, self.budget)?;
        if shortcuts.0.len() < LONG_ROW {
            return Ok(false);
        }
        let pasts = FxHashMap::from_iter(shortcuts.0.values().map(|it| (&it.position, &it.pasts)));
        (state.candidates).retain(|it| pasts.get(&it.position) != Some(&&it.pasts));
        Ok(state.candidates.len() < count)
    }

    /// The offers of `state`, less those behind a shortcut of a state from which every label was followed.
    ///
    /// Unless that state has a fault, those are receives, and no branch ends there. So nothing is
    /// wrong between them and an offer that no message of theirs fits.
    pub fn offers_to_compare(&mut self, state: &State) -> Result<Vec<Offer>, Exhausted> {
        if let (Some(splitter), [candidate]) = (&self.compared.splitter, &state.candidates[..])
            && let Some(split) = splitter.split(&candidate.position, self.budget)?
        {
            let mut rest = candidate.taking(self.graph, split.rest.iter(), &mut self.history);
            rest.forget(self.graph);
            if self.compared.states.contains_key(&state.key_of([&rest])) {
                return Ok(split.near);
            }
        }
        all_offers(self.graph, state.positions(), self.budget)
    }
}

impl State {
    /// A copy with one candidate for each offer, at that offer's shortcut.
    pub fn with_candidates_of(&self, offers: &[Offer], shortcuts: &Shortcuts) -> Self {
        let candidates = offers
            .iter()
            .map(|offer| shortcuts.candidate(self, offer).clone())
            .collect();
        self.with_candidates(candidates)
    }
}
