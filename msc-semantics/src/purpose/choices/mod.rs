//! The checks that compare branches: WF1, WF2 and the verdict assignment.
//!
//! Two branches disagree, if at all, once their common part has occurred. So the search lets the
//! events of all branches that fit a trace occur together, and looks where they part. It follows
//! one order of the events that every branch has, one choice at a time where choices are
//! independent, and each state once.

mod faults;
mod history;
mod independence;
mod state;

use std::collections::VecDeque;

use msc_syntax::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

use crate::Options;
use crate::behaviour::{
    Behaviour, Budget, Direction, Exhausted, Offer, ROOT, Takes, all_offers, uncovered,
};
use faults::Faults;
use history::{History, Trail};
use state::{Atom, Past, State};

pub(super) fn check(
    behaviour: &Behaviour,
    options: &Options,
    budget: &mut Budget,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let concurrent_choice = if options.strict {
        Severity::Error
    } else {
        Severity::Warning
    };
    let mut faults = Faults::new(behaviour, concurrent_choice, diagnostics);
    let mut history = History::default();
    if behaviour.scopes.choices.is_empty() {
        if behaviour.scopes.get(ROOT).verdict.is_none() {
            faults.missing_verdict(&history.route(Trail::default(), &[]));
        }
        return Ok(());
    }
    let queue = VecDeque::from([State::start(behaviour, &mut history)]);
    let mut search = Search {
        behaviour,
        budget,
        history,
        faults,
        queue,
        seen: FxHashSet::default(),
    };
    while let Some(state) = search
        .queue
        .pop_front()
        .filter(|_| !search.faults.has_enough())
    {
        search.visit(state)?;
    }
    Ok(())
}

struct Search<'a> {
    behaviour: &'a Behaviour,
    budget: &'a mut Budget,
    history: History,
    faults: Faults<'a>,
    queue: VecDeque<State>,
    seen: FxHashSet<Box<[u32]>>,
}

/// How an event came to be followed.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Every branch has it now.
    Common,
    /// Only some do, and all other events are followed too.
    Choosing,
    /// Only some do, and the events that do not depend on it are put off.
    ChoosingAlone,
}

impl Search<'_> {
    fn visit(&mut self, mut state: State) -> Result<(), Exhausted> {
        let behaviour = self.behaviour;
        while let [thread] = &state.threads[..]
            && let Some(event) = thread.position.certain_event(behaviour, self.budget)?
        {
            // Ways meet where they leave an operand.
            if behaviour.node(event).scope != state.last_scope && !self.is_new(&mut state)? {
                return Ok(());
            }
            self.follow(
                &mut state,
                &[Offer {
                    from: 0,
                    event,
                    label: behaviour.label(event),
                    takes: Takes::new(),
                }],
                Role::Common,
            )?;
        }
        if !self.is_new(&mut state)? {
            return Ok(());
        }
        let offers = all_offers(behaviour, state.positions(), self.budget)?;
        let mut groups: Vec<&[Offer]> = offers
            .chunk_by(|one, other| one.label == other.label)
            .collect();
        groups.sort_by_cached_key(|group| {
            group
                .iter()
                .map(|offer| behaviour.node(offer.event).order)
                .min()
        });

        let is_certain = |group: &[Offer]| {
            group.iter().filter(|offer| offer.takes.is_empty()).count() == state.threads.len()
        };
        if groups.first().is_some_and(|group| is_certain(group)) {
            return self.branch(&state, &groups[..1], Role::Choosing);
        }
        if let Some(labels) =
            independence::heads(behaviour, &state, &offers, &mut self.history, self.budget)?
        {
            groups.retain(|group| labels.contains(&group[0].label));
            return self.branch(&state, &groups, Role::ChoosingAlone);
        }
        for &group in &groups {
            if self.left_out(&state, group)?.is_none() {
                return self.branch(&state, &[group], Role::Choosing);
            }
        }
        self.check_endings(&state, groups.first().map(|group| &group[0]))?;
        self.branch(&state, &groups, Role::Choosing)
    }

    fn is_new(&mut self, state: &mut State) -> Result<bool, Exhausted> {
        state.compact(self.behaviour);
        let key = state.key();
        self.budget.spend(48 + 3 * key.len(), state.last_event)?;
        Ok(self.seen.insert(key))
    }

    /// A branch that does not have the label of `group` now.
    fn left_out(
        &mut self,
        state: &State,
        group: &[Offer],
    ) -> Result<Option<(u32, Takes)>, Exhausted> {
        uncovered(
            self.behaviour,
            state.threads.len(),
            group.iter(),
            self.budget,
        )
    }

    /// Queues the state after each of `groups`, which has the offers of one label.
    fn branch(
        &mut self,
        state: &State,
        groups: &[&[Offer]],
        choosing: Role,
    ) -> Result<(), Exhausted> {
        self.check_overlaps(state, groups)?;
        let mut chosen = FxHashSet::default();
        for &group in groups {
            let other = self.left_out(state, group)?;
            if let Some((from, takes)) = &other
                && self.behaviour.direction(group[0].event) == Direction::Send
                && !self.faults.has_enough()
            {
                let rivals = self.receives_beside(state, &group[0])?;
                let other = self
                    .history
                    .route(state.threads[*from as usize].trail, takes);
                self.faults.tester_choice(
                    &self.history.route_to(self.behaviour, state, &group[0]),
                    &other,
                    &rivals,
                );
            }
            self.budget.spend(
                group
                    .iter()
                    .map(|offer| state.threads[offer.from as usize].size())
                    .sum(),
                group[0].event,
            )?;
            let mut next = state.with_threads_of(group);
            self.follow(
                &mut next,
                group,
                if other.is_some() {
                    choosing
                } else {
                    Role::Common
                },
            )?;
            // The same branches have all the events that make the same choices, so any one of those
            // leads to where these branches part.
            if !matches!(group, [offer] if !chosen.insert((offer.from, &offer.takes))) {
                self.queue.push_back(next);
            }
        }
        Ok(())
    }

    /// Lets each thread of `state` take the offer at its index.
    fn follow(&mut self, state: &mut State, offers: &[Offer], role: Role) -> Result<(), Exhausted> {
        let behaviour = self.behaviour;
        let is_send = behaviour.direction(offers[0].event) == Direction::Send;
        let step = Some(state.length).filter(|_| self.faults.seeks_concurrent_choice());
        let atom = Atom {
            send: step.filter(|_| is_send && role == Role::Common),
            decider: step.filter(|_| !is_send && role == Role::ChoosingAlone),
        };
        let pasts: Vec<Past> = state.advance(behaviour, offers, atom, &mut self.history);
        self.budget
            .spend(offers.len() * state.atoms.len(), offers[0].event)?;
        let route = |index: usize| self.history.route(state.threads[index].trail, &[]);
        if let Some(index) = pasts.iter().position(|past| *past != pasts[0]) {
            self.faults.different_pasts(&route(0), &route(index));
        } else if let Some(last) = step {
            let mut concurrent = state
                .atoms
                .iter()
                .zip(0..)
                .filter(|(_, atom)| pasts[0].binary_search(atom).is_err());
            let send_and_receive = match (is_send, role) {
                (true, Role::Common) => {
                    concurrent.find_map(|(atom, _)| Some((last, atom.decider?)))
                }
                (false, Role::Choosing | Role::ChoosingAlone) => {
                    concurrent.find_map(|(atom, _)| Some((atom.send?, last)))
                }
                _ => None,
            };
            if let Some((send, receive)) = send_and_receive {
                self.faults
                    .concurrent_choice(&route(0), send as usize, receive as usize);
            }
        }
        state.compact_if_due(behaviour);
        Ok(())
    }

    /// The receives that are enabled in the branches of the send `offer`.
    fn receives_beside(&mut self, state: &State, offer: &Offer) -> Result<Vec<Offer>, Exhausted> {
        let mut position = state.threads[offer.from as usize].position.clone();
        offer
            .takes
            .iter()
            .for_each(|&operand| position.take(self.behaviour, operand, &mut ()));
        let mut offers = all_offers(self.behaviour, [&position].into_iter(), self.budget)?;
        offers.retain(|other| self.behaviour.direction(other.event) != Direction::Send);
        Ok(offers)
    }

    /// Labels that differ, though one message fits both, are in different branches, and break WF1.
    fn check_overlaps(&mut self, state: &State, groups: &[&[Offer]]) -> Result<(), Exhausted> {
        let labels = &self.behaviour.labels;
        let mut offers: Vec<&Offer> = groups.iter().map(|group| &group[0]).collect();
        offers.sort_by_key(|offer| {
            (
                labels.action(offer.label).family,
                labels.action(offer.label).is_plain,
            )
        });
        for family in offers.chunk_by(|one, other| {
            labels.action(one.label).family == labels.action(other.label).family
        }) {
            for (index, one) in family
                .iter()
                .enumerate()
                .take_while(|(_, offer)| !labels.action(offer.label).is_plain)
            {
                self.budget.spend(family.len() - index, one.event)?;
                if let Some(other) = family[index + 1..]
                    .iter()
                    .find(|other| labels.overlap(one.label, other.label, &self.behaviour.chart))
                {
                    self.faults.overlap(
                        &self.history.route_to(self.behaviour, state, one),
                        &self.history.route_to(self.behaviour, state, other),
                    );
                    break;
                }
            }
        }
        Ok(())
    }

    /// The branches that end here must have one verdict, and none may go on.
    fn check_endings(&mut self, state: &State, going_on: Option<&Offer>) -> Result<(), Exhausted> {
        let mut endings: Vec<(Option<crate::Verdict>, u32, Trail, Takes)> = Vec::new();
        for thread in &state.threads {
            for (end, takes) in thread.position.endings(self.behaviour, self.budget)? {
                if endings.iter().all(|(verdict, ..)| *verdict != end.verdict) {
                    endings.push((end.verdict, end.verdict_place, thread.trail, takes));
                }
            }
        }
        let route = |(_, _, trail, takes): &(_, _, Trail, Takes)| self.history.route(*trail, takes);
        match (&endings[..], going_on) {
            ([], _) | ([(Some(_), ..)], None) => {}
            ([ending, ..], Some(offer)) => {
                self.faults.verdict_not_final(
                    &route(ending),
                    ending.0.map(|verdict| (verdict, ending.1)),
                    &self.history.route_to(self.behaviour, state, offer),
                );
            }
            ([one @ (Some(first), ..), other @ (Some(second), ..), ..], None) => {
                self.faults.two_verdicts([
                    (&route(one), *first, one.1),
                    (&route(other), *second, other.1),
                ]);
            }
            (_, None) => endings
                .iter()
                .filter(|ending| ending.0.is_none())
                .for_each(|ending| self.faults.missing_verdict(&route(ending))),
        }
        Ok(())
    }
}
