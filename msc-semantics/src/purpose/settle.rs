//! Carries out assignments and decides guards, until only events that a trace shows are enabled.

use std::sync::Arc;

use msc_syntax::Diagnostic;
use msc_value::{Bindings, Cause, Expression, Symbols};
use rustc_hash::FxHashSet;

use super::context::Context;
use super::progress::{Candidate, Fault, Progress};
use super::reading::{Computation, Log, Reading};
use super::{Purpose, data_faults};
use crate::branch_graph::{Budget, Exhausted, NextInternal, NodeId};
use crate::unfolded::{Event, Guard, Internal, Quantity};

/// What becomes of a candidate at an internal event.
enum Outcome {
    Passes,
    Waits,
    Ends,
}

impl Purpose {
    pub(super) fn settle(&self, progress: &mut Progress, reading: Reading, log: &mut Log) {
        if !self.graph.has_internal_steps() {
            return;
        }
        let candidates = &progress.candidates[..];
        let mut settled = self.settled(candidates, reading, log);
        if reading == Reading::Lenient && settled.as_ref().is_ok_and(Vec::is_empty) {
            // After a wrong value no guard may hold, and the SUT still has to go on.
            let mut blank = candidates.to_vec();
            blank.iter_mut().for_each(|it| it.context.bindings.clear());
            settled = self.settled(&blank, reading, log);
        }
        match settled {
            Ok(candidates) => progress.candidates = candidates.into(),
            Err(error) => {
                progress.more.get_or_insert_default().fault = Some(Fault(Arc::from(error)))
            }
        }
        progress.merge_candidates();
    }

    pub(super) fn forget_unneeded(&self, Candidate { position, context }: &mut Candidate) {
        context.forget_unneeded_clocks(&self.graph, position);
        if !context.bindings.is_empty() || !context.symbols.is_empty() {
            context
                .bindings
                .retain(|it, _| self.uses.is_needed(it, position));
            context
                .symbols
                .retain(|it, _| self.uses.is_needed(it, position));
        }
    }

    /// Lets an internal event occur that is enabled in every branch of `candidate`.
    pub(super) fn pass(&self, candidate: &mut Candidate, event: NodeId) {
        candidate
            .position
            .occur(&self.graph, event, &mut candidate.context);
        self.forget_unneeded(candidate);
    }

    fn settled(
        &self,
        candidates: &[Candidate],
        reading: Reading,
        log: &mut Log,
    ) -> Result<Vec<Candidate>, Box<Diagnostic>> {
        let (graph, mut budget) = (&*self.graph, Budget::new(&self.graph));
        let too_complex = |exhausted: Exhausted| Box::new(exhausted.diagnostic(graph));
        let (mut work, mut resting) = (candidates.to_vec(), Vec::new());
        let (mut seen, mut dead_end) = (FxHashSet::default(), None);
        while let Some(mut candidate) = work.pop() {
            match candidate
                .position
                .next_internal(graph, &mut budget)
                .map_err(too_complex)?
            {
                None => resting.push(candidate),
                Some(NextInternal::Behind(operands)) => {
                    let steps =
                        operands.len() * (candidate.position.size() + candidate.context.size());
                    budget.spend(2 * steps, 0).map_err(too_complex)?;
                    if seen.insert(candidate.clone()) {
                        let take = |it: &mut Candidate, operand| {
                            it.position.take(graph, operand, &mut it.context)
                        };
                        work.extend(graph.part_at(candidate, &operands, take));
                    }
                }
                Some(NextInternal::Ready(event)) => {
                    match self.carry_out(event, &mut candidate.context, reading, log)? {
                        Outcome::Passes => {
                            self.pass(&mut candidate, event);
                            work.push(candidate);
                        }
                        Outcome::Waits => resting.push(candidate),
                        Outcome::Ends => dead_end = Some((event, candidate.context.bindings)),
                    }
                }
            }
        }
        // Behind the loop bound, a guard that holds has no operand left.
        let is_fault =
            resting.is_empty() && reading == Reading::Exact && self.loop_bound().is_none();
        match dead_end.filter(|_| is_fault) {
            Some((event, values)) => Err(data_faults::incomplete(graph, event, &values).into()),
            None => Ok(resting),
        }
    }

    fn carry_out(
        &self,
        node: NodeId,
        context: &mut Context,
        reading: Reading,
        log: &mut Log,
    ) -> Result<Outcome, Box<Diagnostic>> {
        let event = self.graph.event(node);
        match event.internal() {
            Some(Internal::Assign(assignments)) => {
                for it in assignments {
                    let value = match reading {
                        Reading::Symbolic => {
                            let values = symbols(context, it.value.variables());
                            let symbol = it.value.substituted(&|name| values.get(name).cloned());
                            log.push(Computation {
                                event: node,
                                written: it.value.clone(),
                                quantity: it.quantity,
                                values,
                            });
                            Some(symbol)
                        }
                        _ => computed(event, &it.value, it.quantity, &context.bindings, reading)?,
                    };
                    context.set(&it.variable, value);
                }
            }
            Some(Internal::Guard(guard)) => return self.decide(node, guard, context, reading, log),
            Some(&Internal::Background(number, _)) => {
                if let Err(at) = context.backgrounds.binary_search(&number) {
                    context.backgrounds.insert(at, number);
                }
            }
            None => {}
        }
        Ok(Outcome::Passes)
    }

    fn decide(
        &self,
        node: NodeId,
        guard: &Guard,
        context: &Context,
        reading: Reading,
        log: &mut Log,
    ) -> Result<Outcome, Box<Diagnostic>> {
        let (graph, condition) = (&*self.graph, &guard.condition);
        let others = graph.chart.decisions[guard.decision as usize]
            .guards
            .iter()
            .map(|it| &it.0);
        let truth = match reading {
            Reading::Symbolic => {
                let values = symbols(context, others.flat_map(Expression::variables));
                let truth = condition
                    .substituted(&|name| values.get(name).cloned())
                    .truth();
                log.push(Computation {
                    event: node,
                    written: condition.clone(),
                    quantity: Quantity::Condition,
                    values,
                });
                let Some(truth) = truth else {
                    return Ok(Outcome::Waits);
                };
                truth
            }
            _ => {
                let value = computed(
                    graph.event(node),
                    condition,
                    Quantity::Condition,
                    &context.bindings,
                    reading,
                )?;
                let holding = others
                    .enumerate()
                    .filter(|it| it.1.holds(&context.bindings) == Ok(true));
                if reading == Reading::Exact
                    && let [(one, _), (other, _), ..] = Vec::from_iter(holding)[..]
                {
                    return Err(data_faults::overlap(
                        graph,
                        guard,
                        [one, other],
                        &context.bindings,
                    )
                    .into());
                }
                value.and_then(|it| it.truth()).unwrap_or(true)
            }
        };
        Ok(if truth {
            Outcome::Passes
        } else {
            Outcome::Ends
        })
    }
}

/// What is known of `variables`.
pub(super) fn symbols<'a>(
    context: &Context,
    variables: impl IntoIterator<Item = &'a str>,
) -> Symbols {
    let known = variables
        .into_iter()
        .filter_map(|it| Some((it.to_owned(), context.value_of(it)?)));
    known.collect()
}

/// None if it is not known.
fn computed(
    event: &Event,
    expression: &Expression,
    quantity: Quantity,
    values: &Bindings,
    reading: Reading,
) -> Result<Option<Expression>, Box<Diagnostic>> {
    match data_faults::value_of(expression, quantity, values) {
        Ok(value) => Ok(Some(Expression::Value(value))),
        Err(error) if reading == Reading::Lenient || error.cause() == Cause::Unbound => Ok(None),
        Err(error) => {
            Err(data_faults::invalid_value(&event.place, expression, &error, values).into())
        }
    }
}
