//! Terms: what a chart does, with every repeated part held once.

use msc_syntax::Place;

use super::budget::{Budget, EVENT_WEIGHT, MARK_WEIGHT, OPERAND_WEIGHT, Size, TIME_WEIGHT};
use super::links::Marker;
use super::state::Effect;
pub(super) use super::state::TermId;
use crate::Verdict;

/// Does nothing.
pub(super) const EMPTY: TermId = 0;
/// Ends the chart that it is in.
pub(super) const EXIT: TermId = 1;

pub(super) struct Terms<'a> {
    terms: Vec<Term>,
    pub budget: &'a mut Budget,
    /// The number of instances so far. A frame has an end on each that acts in it.
    pub instances: u64,
}

pub(super) struct Term {
    pub kind: Kind,
    pub size: Size,
    /// Its weight without that of its parts.
    own_weight: u64,
    /// How deep in it the deepest [`EXIT`] lies; 0 if it has none.
    pub exit_depth: u32,
    pub opening: Opening,
    /// Whether it sets a state, and whether it asks for one.
    pub sets: bool,
    pub asks: bool,
}

/// The guard that stands directly in a term, and so decides on the operand that the term is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Opening {
    #[default]
    Unguarded,
    When,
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
    /// Only until the end of its chart is known: [`EXIT`], and a loop that has one.
    Exit,
    Loop(Box<Loop>),
}

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub term: TermId,
    /// An index into the unfolded chart's places.
    pub place: u32,
    /// Whether it is taken only if guards rule out all others.
    pub is_fallback: bool,
}

#[derive(Clone)]
pub(super) struct Loop {
    pub body: TermId,
    pub least: u64,
    pub most: u64,
    /// The head, as an index into the unfolded chart's places and as itself.
    pub place: u32,
    pub head: Place,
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
        };
        terms.add(Kind::Sequence(Box::default()));
        terms.add(Kind::Exit);
        terms
    }

    pub fn get(&self, term: TermId) -> &Term {
        &self.terms[term as usize]
    }

    pub fn exits(&self, term: TermId) -> bool {
        self.get(term).exit_depth > 0
    }

    pub fn add(&mut self, kind: Kind) -> TermId {
        let mut term = Term {
            kind: Kind::Exit,
            size: Size::default(),
            own_weight: 1,
            exit_depth: 0,
            opening: Opening::Unguarded,
            sets: false,
            asks: false,
        };
        let mut parts = 0;
        let mut include = |term: &mut Term, part: TermId| {
            let part = self.get(part);
            parts += 1;
            term.size = term.size.plus(part.size);
            term.exit_depth = term
                .exit_depth
                .max(part.exit_depth + part.exit_depth.min(1));
            term.sets |= part.sets;
            term.asks |= part.asks;
        };
        match &kind {
            Kind::Event(_) => (term.size.events, term.own_weight) = (1, EVENT_WEIGHT),
            Kind::Verdict(..) | Kind::Mark(_) => term.own_weight = MARK_WEIGHT,
            Kind::Effect(effect) => {
                term.sets = matches!(**effect, Effect::Set { .. });
                term.asks = matches!(**effect, Effect::Ask { .. });
            }
            Kind::Sequence(all) | Kind::Coregion(all) | Kind::Parallel(all) => {
                all.iter().for_each(|&part| include(&mut term, part));
            }
            Kind::Choice { operands, .. } => {
                operands.iter().for_each(|it| include(&mut term, it.term));
            }
            Kind::Exit => term.exit_depth = 1,
            Kind::Loop(repeated) => include(&mut term, repeated.body),
        }
        match &kind {
            Kind::Sequence(all) => {
                let openings = all.iter().map(|&part| self.get(part).opening);
                term.opening = openings.max().unwrap_or_default();
            }
            Kind::Coregion(_) => term.own_weight = EVENT_WEIGHT / 2 * (parts as u64 + 2),
            Kind::Parallel(_) | Kind::Choice { .. } => {
                let ends = term.size.events.min(self.instances);
                term.own_weight = OPERAND_WEIGHT * parts as u64 + EVENT_WEIGHT * ends;
            }
            _ => {}
        }
        term.size = term.size.plus(Size::weighing(term.own_weight));
        self.budget.charge(5 + parts);
        self.terms.push(Term { kind, ..term });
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
        match operands[..] {
            [only] => self.opened(only.term, Opening::Unguarded),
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
            is_fallback: self.get(term).opening == Opening::Otherwise,
        }
    }

    /// The way round an optional `term`. If that has a guard, the guard alone decides.
    pub fn bypass(&self, term: TermId, place: u32) -> Operand {
        Operand {
            term: EMPTY,
            place,
            is_fallback: self.get(term).opening != Opening::Unguarded,
        }
    }

    /// The same behaviour, with another opening.
    pub fn opened(&mut self, term: TermId, opening: Opening) -> TermId {
        if self.get(term).opening == opening {
            return term;
        }
        let wrapped = self.add(Kind::Sequence(Box::new([term])));
        self.terms[wrapped as usize].opening = opening;
        wrapped
    }
}
