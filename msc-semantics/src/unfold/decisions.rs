//! Makes the events for the guards on data of a choice.

use itertools::Itertools;
use msc_syntax::Place;
use msc_value::Expression;
use rustc_hash::FxHashMap;

use super::expressions::internal_event;
use super::state::{DataGuard, Effect};
use super::terms::{Kind, Operand, TermId, Terms};
use crate::unfolded::{Decision, Guard, Internal, Unfolded};

#[derive(Default)]
pub(super) struct Decisions {
    /// By the guards of each operand, as terms.
    numbers: FxHashMap<Vec<Vec<TermId>>, u32>,
    families: FxHashMap<Vec<Expression>, u32>,
    /// By decision and guard. `otherwise` has no term.
    events: FxHashMap<(u32, Option<TermId>), u32>,
}

/// The guards on data of a choice.
pub(super) struct Guards {
    /// For each operand, those that select it, with its `otherwise` if that is written.
    pub of_operand: Vec<Vec<TermId>>,
    has_other_way: bool,
}

impl Guards {
    /// None if no operand has a guard on data.
    pub fn of_choice(terms: &Terms, operands: &[Operand]) -> Option<Self> {
        let has_data = |it: &Operand| terms.get(it.opener).guard == super::terms::Guard::Data;
        operands.iter().any(has_data).then(|| Self {
            of_operand: operands
                .iter()
                .map(|it| terms.own_guards(it.opener))
                .collect(),
            has_other_way: !operands.iter().all(has_data),
        })
    }

    /// For a guard that selects no operand, and so has to hold.
    pub fn alone(guard: TermId) -> Self {
        Self {
            of_operand: vec![vec![guard]],
            has_other_way: false,
        }
    }

    /// For each operand that has guards on data, those guards.
    fn written<'a>(&self, terms: &'a Terms) -> Vec<Vec<(TermId, &'a DataGuard)>> {
        let guard = |&term: &TermId| match &terms.get(term).kind {
            Kind::Effect(effect) if let Effect::When(guard) = &**effect => Some((term, guard)),
            _ => None,
        };
        let operands = self
            .of_operand
            .iter()
            .map(|it| Vec::from_iter(it.iter().filter_map(guard)));
        operands.filter(|it| !it.is_empty()).collect()
    }
}

impl Decisions {
    /// The event for one of `guards`, or with no `term` for their `otherwise`, which is at `place`.
    pub fn event(
        &mut self,
        guards: &Guards,
        (term, place): (Option<TermId>, &Place),
        terms: &Terms,
        chart: &mut Unfolded,
    ) -> u32 {
        let decision = match self.numbers.get(&guards.of_operand) {
            Some(&known) => known,
            None => self.add_decision(guards, terms, chart),
        };
        *self.events.entry((decision, term)).or_insert_with(|| {
            let written = guards.written(terms);
            let own = written.iter().zip(0..).find_map(|(guards, operand)| {
                Some((guards.iter().find(|it| Some(it.0) == term)?.1, operand))
            });
            let (like, operand) = own.unwrap_or((written[0][0].1, written.len() as u32));
            let others = chart.decisions[decision as usize]
                .guards
                .iter()
                .map(|it| it.0.clone());
            let all = written.iter().flatten().flat_map(|it| &it.1.waits_for);
            let others_than_own = all.copied().filter(|&it| it != like.port);
            let guard = Guard {
                waits_for: others_than_own.sorted().dedup().collect(),
                condition: own.map_or_else(
                    || Expression::any(others).negated(),
                    |it| it.0.condition.clone(),
                ),
                decision,
                operand,
                is_written: like.is_written,
            };
            chart.events.push(internal_event(
                Internal::Guard(guard),
                like.port,
                place.clone(),
            ));
            chart.events.len() as u32 - 1
        })
    }

    fn add_decision(&mut self, guards: &Guards, terms: &Terms, chart: &mut Unfolded) -> u32 {
        let together = |guards: Vec<(TermId, &DataGuard)>| {
            let all = Expression::all(guards.iter().map(|it| it.1.condition.clone()));
            (all, guards[0].1.place.clone())
        };
        let written = Vec::from_iter(guards.written(terms).into_iter().map(together));
        let number = chart.decisions.len() as u32;
        let conditions = written.iter().map(|it| it.0.clone()).collect();
        chart.decisions.push(Decision {
            family: *self.families.entry(conditions).or_insert(number),
            guards: written,
            has_other_way: guards.has_other_way,
        });
        self.numbers.insert(guards.of_operand.clone(), number);
        number
    }
}
