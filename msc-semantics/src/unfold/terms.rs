//! Terms: what a chart does, with every repeated part held once.
//!
//! They exist so that the size of an unfolded chart is known before any of it is made: a few nested
//! loops or references can stand for more events than memory holds.

use msc_syntax::Place;
use rustc_hash::FxHashSet;

use super::budget::{Budget, EVENT_WEIGHT, MARK_WEIGHT, OPERAND_WEIGHT, Size, TIME_WEIGHT};
use super::links::Marker;
use super::state::Effect;
pub(super) use super::state::TermId;
use crate::Verdict;
use crate::unfolded::Event;

/// Does nothing.
pub(super) const EMPTY: TermId = 0;
/// Ends the chart that it is in.
pub(super) const EXIT: TermId = 1;
/// Ends the test.
pub(super) const HALT: TermId = 2;

pub(super) struct Terms<'a> {
    terms: Vec<Term>,
    pub budget: &'a mut Budget,
    /// The number of instances so far. A frame has an end on each that acts in it.
    pub instances: u64,
    /// For each loop that only its guards end: the choice between one more run and its end, and its head.
    pub cycles: Vec<(TermId, Place)>,
}

pub(super) struct Term {
    pub kind: Kind,
    pub size: Size,
    /// Its weight without that of its parts.
    own_weight: u64,
    /// How deep in it the deepest [`EXIT`] lies; 0 if it has none.
    pub exit_depth: u32,
    /// Whether it has a [`HALT`].
    pub halts: bool,
    pub guard: Guard,
    /// Whether it sets a state, and whether it asks for one.
    pub sets: bool,
    pub asks: bool,
}

/// The guard that a term has outside all its frames. If the term is an operand, this selects it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Guard {
    Unguarded,
    /// On a state, or on constants.
    When,
    Data,
    Otherwise,
}

pub(super) enum Kind {
    /// An index into the unfolded chart's events.
    Event(u32),
    Verdict(Verdict, u32),
    /// Starts a run of a chart or of a loop's body.
    Mark(Marker),
    Effect(Box<Effect>),
    Sequence(Box<[TermId]>),
    Coregion(Box<[TermId]>),
    Parallel(Box<[TermId]>),
    Choice {
        /// Those for `otherwise` come last.
        operands: Box<[Operand]>,
        /// Whether each operand runs to the end of its chart.
        is_final: bool,
    },
    /// Goes back to the start of this entry of [`Terms::cycles`].
    Again(u32),
    Halt,
    /// Only until the end of its chart is known: [`EXIT`], and a loop that has one.
    Exit,
    Loop(Box<Loop>),
}

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub term: TermId,
    /// An index into the unfolded chart's places.
    pub place: u32,
    /// The term that has its guards. [`EMPTY`] if it only skips another operand.
    pub opener: TermId,
    /// Whether it is taken only if guards rule out all others.
    pub is_fallback: bool,
}

#[derive(Clone)]
pub(super) struct Loop {
    pub body: TermId,
    pub least: u64,
    pub most: Most,
    /// Whether it may end though the guards of its body hold.
    pub may_leave: bool,
    /// The head, as an index into the unfolded chart's places and as itself.
    pub place: u32,
    pub head: Place,
}

/// The most runs of a loop.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Most {
    Runs(u64),
    /// The same, where it is the loop bound that ends a loop with a guard on data.
    Cut(u64),
    /// As many as its guards on data allow.
    Guarded,
}

#[derive(Default)]
pub(super) struct Accesses {
    pub reads: FxHashSet<String>,
    pub sets: FxHashSet<String>,
}

impl Kind {
    pub fn parts(&self) -> impl Iterator<Item = TermId> {
        let (terms, operands): (&[TermId], &[Operand]) = match self {
            Self::Sequence(parts) | Self::Coregion(parts) | Self::Parallel(parts) => (parts, &[]),
            Self::Loop(repeated) => (std::slice::from_ref(&repeated.body), &[]),
            Self::Choice { operands, .. } => (&[], operands),
            _ => (&[], &[]),
        };
        let operands = operands.iter().map(|it| it.term);
        terms.iter().copied().chain(operands)
    }
}

impl Term {
    pub fn own_size(&self) -> Size {
        Size {
            events: u64::from(matches!(self.kind, Kind::Event(_))),
            weight: self.own_weight,
        }
    }
}

impl<'a> Terms<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        let mut terms = Self {
            terms: Vec::new(),
            budget,
            instances: 0,
            cycles: Vec::new(),
        };
        terms.add(Kind::Sequence(Box::default()));
        terms.add(Kind::Exit);
        terms.add(Kind::Halt);
        terms
    }

    pub fn get(&self, term: TermId) -> &Term {
        &self.terms[term as usize]
    }

    pub fn exits(&self, term: TermId) -> bool {
        self.get(term).exit_depth > 0
    }

    pub fn add(&mut self, kind: Kind) -> TermId {
        let (mut size, mut count, mut guard) = (Size::default(), 0, Guard::Unguarded);
        let mut exit_depth = u32::from(matches!(kind, Kind::Exit));
        let mut halts = matches!(kind, Kind::Halt);
        let mut sets = matches!(&kind, Kind::Effect(it) if matches!(**it, Effect::Set(..)));
        let mut asks = matches!(&kind, Kind::Effect(it) if matches!(**it, Effect::Ask(..)));
        for part in kind.parts().map(|part| self.get(part)) {
            count += 1;
            size = size.plus(part.size);
            exit_depth = exit_depth.max(part.exit_depth + part.exit_depth.min(1));
            halts |= part.halts;
            sets |= part.sets;
            asks |= part.asks;
            if matches!(kind, Kind::Sequence(_)) {
                guard = guard.max(part.guard);
            }
        }
        let own_weight = match kind {
            Kind::Event(_) => EVENT_WEIGHT,
            Kind::Verdict(..) | Kind::Mark(_) => MARK_WEIGHT,
            Kind::Coregion(_) => EVENT_WEIGHT / 2 * (count + 2),
            Kind::Parallel(_) | Kind::Choice { .. } => {
                OPERAND_WEIGHT * count + EVENT_WEIGHT * size.events.min(self.instances)
            }
            _ => 1,
        };
        let mut term = Term {
            kind,
            size,
            own_weight,
            exit_depth,
            halts,
            guard,
            sets,
            asks,
        };
        term.size = size.plus(term.own_size());
        self.budget.charge(5 + count as usize);
        self.terms.push(term);
        self.terms.len() as TermId - 1
    }

    /// A timeout, which has a time constraint to the start of its timer.
    pub fn timeout(&mut self, event: u32) -> TermId {
        let id = self.add(Kind::Event(event));
        let term = &mut self.terms[id as usize];
        term.own_weight += TIME_WEIGHT;
        term.size.weight += TIME_WEIGHT;
        id
    }

    pub fn effect(&mut self, effect: Effect) -> TermId {
        self.add(Kind::Effect(Box::new(effect)))
    }

    pub fn sequence(&mut self, mut parts: Vec<TermId>) -> TermId {
        parts.retain(|&part| part != EMPTY);
        match parts[..] {
            [] => EMPTY,
            [only] => only,
            _ => self.add(Kind::Sequence(parts.into())),
        }
    }

    pub fn choice(&mut self, mut operands: Vec<Operand>) -> TermId {
        operands.sort_by_key(|operand| operand.is_fallback);
        // What follows a choice that may end the test is copied into each operand that goes on. So
        // those become one operand.
        let is_free =
            |it: &Operand| !it.is_fallback && self.get(it.opener).guard == Guard::Unguarded;
        let (ending, others): (Vec<Operand>, Vec<_>) =
            operands.iter().partition(|it| self.get(it.term).halts);
        if !ending.is_empty() && others.len() > 1 && operands.iter().all(is_free) {
            let (place, others) = (others[0].place, self.choice(others));
            operands = [vec![self.operand(others, place)], ending].concat();
        }
        match operands[..] {
            [only] => self.with_guard(only.term, Guard::Unguarded),
            _ => self.add(Kind::Choice {
                operands: operands.into(),
                is_final: false,
            }),
        }
    }

    pub fn operand(&self, term: TermId, place: u32) -> Operand {
        Operand {
            term,
            place,
            opener: term,
            is_fallback: self.get(term).guard == Guard::Otherwise,
        }
    }

    /// The operand that skips an optional `term`. If `term` has a guard, it is skipped only when
    /// that is false.
    pub fn bypass(&self, term: TermId, place: u32) -> Operand {
        Operand {
            term: EMPTY,
            place,
            opener: EMPTY,
            is_fallback: self.get(term).guard != Guard::Unguarded,
        }
    }

    /// `term` and all terms in it, each once.
    pub fn inside(&self, term: TermId) -> Vec<TermId> {
        let (mut all, mut seen, mut next) = (vec![term], FxHashSet::from_iter([term]), 0);
        while let Some(&term) = all.get(next) {
            all.extend(
                self.get(term)
                    .kind
                    .parts()
                    .filter(|&part| seen.insert(part)),
            );
            next += 1;
        }
        all
    }

    /// What `term` does with variables. `events` are those of the chart.
    pub fn accesses(&self, term: TermId, events: &[Event]) -> Accesses {
        let mut accesses = Accesses::default();
        let owned = |names: Vec<&str>| Vec::from_iter(names.into_iter().map(str::to_owned));
        for term in self.inside(term) {
            match &self.get(term).kind {
                &Kind::Event(event) => {
                    accesses.reads.extend(owned(events[event as usize].reads()));
                    accesses.sets.extend(owned(events[event as usize].sets()));
                }
                Kind::Effect(effect) if let Effect::When(guard) = &**effect => {
                    accesses.reads.extend(owned(guard.condition.variables()));
                }
                _ => {}
            }
        }
        accesses
    }

    /// The guards on data and the `otherwise` that select `term` as an operand.
    pub fn own_guards(&self, term: TermId) -> Vec<TermId> {
        let (mut guards, mut work) = (Vec::new(), vec![term]);
        while let Some(term) = work.pop() {
            match self.get(term) {
                Term { guard, .. } if *guard < Guard::Data => {}
                Term {
                    kind: Kind::Sequence(parts),
                    ..
                } => work.extend(parts.iter().rev()),
                _ => guards.push(term),
            }
        }
        guards
    }

    /// A guard on data, or an `otherwise`.
    pub fn guard(&mut self, effect: Effect) -> TermId {
        let guard = match effect {
            Effect::Otherwise(_) => Guard::Otherwise,
            _ => Guard::Data,
        };
        let term = self.effect(effect);
        self.terms[term as usize].guard = guard;
        term
    }

    /// The same behaviour, but a choice around it sees `guard` in place of its own.
    pub fn with_guard(&mut self, term: TermId, guard: Guard) -> TermId {
        if self.get(term).guard == guard {
            return term;
        }
        let wrapped = self.add(Kind::Sequence(Box::new([term])));
        self.terms[wrapped as usize].guard = guard;
        wrapped
    }
}
