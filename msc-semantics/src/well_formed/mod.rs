//! The conditions that make a chart a well-formed test purpose.
//!
//! | Condition | Checked by |
//! |---|---|
//! | WF1: a trace determines its pomset | [`wf1::check_wf1`], and [`identical`] within one branch |
//! | WF2: only the SUT chooses | [`wf2::check_wf2`] |
//! | The verdict assignment | [`verdicts::check_verdict_assignment`] |
//! | Variables are bound, and times can be met | [`variables`], [`contradictions`] |
//!
//! Two branches disagree, if at all, once their common part has occurred. So the search below lets the
//! events of all branches that fit a trace occur together, and makes the checks where they part. It
//! follows one order of the events that every branch has, one choice at a time where choices are
//! independent, and each state once, unless another has all its branches.

pub(crate) mod contradictions;
mod faults;
mod history;
pub(crate) mod identical;
mod inclusion;
mod independence;
mod internal;
mod ordering_hint;
mod search;
mod state;
pub(crate) mod variables;
pub(crate) mod verdicts;
pub(crate) mod wf1;
pub(crate) mod wf2;

use std::collections::VecDeque;

use self::faults::Faults;
use self::history::{History, Trail};
use self::inclusion::Shortcuts;
use self::search::{Compared, Followed, Search};
use self::state::{Atom, Past, State};
pub(crate) use self::variables::{Role, Uses};
use msc_syntax::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

use crate::Options;
use crate::branch_graph::{BranchGraph, Budget, Direction, Exhausted, Needs, Offer, ROOT};

/// Gives the uses of the variables exactly if no diagnostic is an error.
pub(crate) fn check(
    graph: &BranchGraph,
    role: Role,
    options: &Options,
) -> (Option<Uses>, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let uses = check_all(graph, role, options, &mut diagnostics);
    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
    if let (Err(exhausted), false) = (&uses, has_errors) {
        diagnostics.push(exhausted.diagnostic(graph));
    }
    (uses.ok().filter(|_| !has_errors), diagnostics)
}

fn check_all(
    graph: &BranchGraph,
    role: Role,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Uses, Exhausted> {
    let budget = &mut Budget::new(graph);
    let uses = Uses::check(graph, role, budget, diagnostics)?;
    contradictions::check(graph, budget, diagnostics)?;
    let so_far = diagnostics.len();
    identical::check(graph, budget, diagnostics)?;
    // The search takes a label to name one event of a branch.
    if diagnostics.len() == so_far {
        compare_branches(graph, options, budget, diagnostics)?;
    }
    Ok(uses)
}

fn compare_branches(
    graph: &BranchGraph,
    options: &Options,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let concurrent_choice = match options.strict {
        true => Severity::Error,
        false => Severity::Warning,
    };
    let mut faults = Faults::new(graph, concurrent_choice, diagnostics);
    let mut history = History::default();
    if graph.scopes.choices.is_empty() {
        if graph.scopes.get(ROOT).verdict.is_none() {
            faults.missing_verdict(&history.route(Trail::default(), &[]));
        }
        return Ok(());
    }
    let queue = VecDeque::from([State::start(graph, &mut history)]);
    let mut search = Search {
        graph,
        budget,
        history,
        faults,
        queue,
        seen: FxHashSet::default(),
        decided: FxHashSet::default(),
        compared: Compared::default(),
    };
    while let Some(state) = search.queue.pop_front()
        && !search.faults.has_enough()
    {
        search.visit(state)?;
    }
    Ok(())
}

impl Search<'_> {
    fn visit(&mut self, mut state: State) -> Result<(), Exhausted> {
        let graph = self.graph;
        if !self.settle(&mut state)? {
            return Ok(());
        }
        while let [candidate] = &state.candidates[..]
            && let Some(event) = candidate.position.certain_event(graph, self.budget)?
        {
            // The operands of a choice lead to the same state behind it, so that is where to look
            // for a repeat.
            if graph.scope(event) != state.last_scope && !self.is_new(&mut state)? {
                return Ok(());
            }
            let offer = Offer::new(graph, 0, event, Needs::default());
            self.follow(&mut state, &[offer], Followed::Common)?;
            if !self.settle(&mut state)? {
                return Ok(());
            }
        }
        if !self.is_new(&mut state)? {
            return Ok(());
        }
        if self.drop_included_candidates(&mut state)? && !self.is_new(&mut state)? {
            return Ok(());
        }
        let offers = self.offers_to_compare(&state)?;
        let mut groups = Vec::from_iter(offers.chunk_by(|one, other| one.label == other.label));
        groups.sort_by_cached_key(|group| group.iter().map(|it| graph.order(it.event)).min());

        let is_certain = |group: &[Offer]| {
            group.iter().filter(|offer| offer.takes.is_empty()).count() == state.candidates.len()
        };
        if groups.first().is_some_and(|group| is_certain(group)) {
            return self
                .branch(&state, &groups[..1], Followed::Choosing)
                .map(drop);
        }
        if let Some(labels) =
            independence::heads(graph, &state, &offers, &mut self.history, self.budget)?
        {
            groups.retain(|group| labels.contains(&group[0].label));
            return self
                .branch(&state, &groups, Followed::ChoosingAlone)
                .map(drop);
        }
        for &group in &groups {
            if self.left_out(&state, group)?.is_none() {
                return self.branch(&state, &[group], Followed::Choosing).map(drop);
            }
        }
        verdicts::check_verdict_assignment(self, &state, groups.first().map(|group| &group[0]))?;
        let shortcuts = self.branch(&state, &groups, Followed::Choosing)?;
        self.note_compared(&state, &shortcuts);
        Ok(())
    }

    /// Queues the state after each of `groups`, which has the offers of one label.
    fn branch(
        &mut self,
        state: &State,
        groups: &[&[Offer]],
        choosing: Followed,
    ) -> Result<Shortcuts, Exhausted> {
        wf1::check_overlaps(self, state, groups)?;
        let offers = groups.iter().copied().flatten();
        let shortcuts = Shortcuts::new(self.graph, state, offers, &mut self.history, self.budget)?;
        #[expect(
            clippy::mutable_key_type,
            reason = "a row is set before its offers are used"
        )]
        let mut chosen = FxHashSet::default();
        for &group in groups {
            let other = self.left_out(state, group)?;
            if let Some(left_out) = &other {
                wf2::check_wf2(self, state, &group[0], left_out)?;
            }
            let size = |offer: &Offer| state.candidates[offer.from as usize].size();
            (self.budget).spend(group.iter().map(size).sum(), group[0].event)?;
            let mut next = state.with_candidates_of(group, &shortcuts);
            let followed = other.map_or(Followed::Common, |_| choosing);
            self.follow(&mut next, group, followed)?;
            // The same branches have all the events that make the same choices, so any one of those
            // leads to where these branches part.
            if !matches!(group, [offer] if !chosen.insert((offer.from, &offer.takes))) {
                self.queue.push_back(next);
            }
        }
        Ok(shortcuts)
    }

    /// Lets each candidate of `state` take the offer at its index.
    fn follow(
        &mut self,
        state: &mut State,
        offers: &[Offer],
        followed: Followed,
    ) -> Result<(), Exhausted> {
        let graph = self.graph;
        let is_send = graph.direction(offers[0].event) == Direction::Send;
        let step = Some(state.length).filter(|_| self.faults.seeks_concurrent_choice());
        let atom = Atom {
            send: step.filter(|_| is_send && followed == Followed::Common),
            decider: step.filter(|_| !is_send && followed == Followed::ChoosingAlone),
        };
        let pasts: Vec<Past> = state.advance(graph, offers, atom, &mut self.history);
        self.budget
            .spend(offers.len() * state.atoms.len(), offers[0].event)?;
        if wf1::check_wf1(self, state, &pasts) && step.is_some() {
            wf2::check_concurrent_choice(self, state, &pasts[0], followed);
        }
        state.compact_if_due(graph);
        Ok(())
    }
}
