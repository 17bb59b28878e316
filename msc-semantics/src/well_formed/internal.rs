//! Takes the search past assignments and guards on data.
//!
//! The tester knows the values that it has seen, so it knows which guard of a choice is true. Each
//! guard therefore gets a state of its own, whose branches are never compared with those of the others.

use super::search::Search;
use super::state::{Candidate, State};
use crate::branch_graph::{Exhausted, NextInternal, NodeId};

impl Search<'_> {
    /// Brings `state` to rest. False if guards have parted it into other states, which are queued.
    pub fn settle(&mut self, state: &mut State) -> Result<bool, Exhausted> {
        if !self.graph.has_internal_steps() {
            return Ok(true);
        }
        let graph = self.graph;
        let resting = self.up_to_guards(std::mem::take(&mut state.candidates))?;
        let outcome = |guard: Option<NodeId>| {
            let guard = graph.event(guard?).guard()?;
            Some((
                graph.chart.decisions[guard.decision as usize].family,
                guard.operand,
            ))
        };
        let mut outcomes = Vec::from_iter(resting.iter().filter_map(|it| outcome(it.1)));
        outcomes.sort_unstable();
        outcomes.dedup();
        let Some(&(decision, _)) = outcomes.first() else {
            state.candidates = resting.into_iter().map(|it| it.0).collect();
            return Ok(true);
        };
        for taken in outcomes.into_iter().take_while(|it| it.0 == decision) {
            let mut candidates = Vec::new();
            for (candidate, guard) in &resting {
                let own = outcome(*guard).filter(|it| it.0 == decision);
                if own.is_none_or(|it| it == taken) {
                    let mut candidate = candidate.clone();
                    self.budget.spend(candidate.size(), state.last_event)?;
                    if let Some(guard) = guard.filter(|_| own.is_some()) {
                        candidate.pass(graph, guard, &mut self.history);
                    }
                    candidates.push(candidate);
                }
            }
            // Guards in a row with no event between them must not multiply.
            let mut next = state.with_candidates(candidates);
            next.compact(graph);
            if self.decided.insert(next.key()) {
                self.queue.push_back(next);
            }
        }
        Ok(false)
    }

    /// Each candidate with the guard that it stands at, if any.
    fn up_to_guards(
        &mut self,
        mut work: Vec<Candidate>,
    ) -> Result<Vec<(Candidate, Option<NodeId>)>, Exhausted> {
        let (graph, mut resting) = (self.graph, Vec::new());
        while let Some(mut candidate) = work.pop() {
            match candidate.position.next_internal(graph, self.budget)? {
                None => resting.push((candidate, None)),
                Some(NextInternal::Ready(event)) if graph.event(event).guard().is_some() => {
                    resting.push((candidate, Some(event)));
                }
                Some(NextInternal::Ready(event)) => {
                    candidate.pass(graph, event, &mut self.history);
                    work.push(candidate);
                }
                Some(NextInternal::Behind(operands)) => {
                    let take = |it: &mut Candidate, operand| {
                        *it = it.taking(graph, &[operand], &mut self.history)
                    };
                    let parts = graph.part_at(candidate, &operands, take);
                    self.budget
                        .spend(parts.iter().map(Candidate::size).sum(), 0)?;
                    work.extend(parts);
                }
            }
        }
        Ok(resting)
    }
}
