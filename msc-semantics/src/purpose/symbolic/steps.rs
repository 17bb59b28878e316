//! The steps of a purpose whose values are not known.
//!
//! A variable that the progress has no value for stands for itself.

use msc_value::{Argument, Expression, Symbols, Template, symbolic_match};
use rustc_hash::FxHashSet;

use crate::branch_graph::{Budget, NextInternal, NodeId};
use crate::purpose::context::{Context, clocks_restarted};
use crate::purpose::progress::{Candidate, Progress};
use crate::purpose::reading::{Log, Reading};
use crate::purpose::settle::symbols;
use crate::purpose::{Expectation, Purpose};

/// A guard that has to be decided before the purpose goes on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Decision {
    /// What it asks, with all that is known put in.
    pub condition: Expression,
    /// What is left if that is true, and if it is false. None where no branch is left.
    pub outcomes: [Option<Progress>; 2],
    /// The guard as it is written. None if it only counts the runs of a loop.
    pub written: Option<Expression>,
    pub(super) event: NodeId,
    /// What is computed on the way to each outcome.
    pub(super) logs: [Log; 2],
}

impl Purpose {
    /// [`Self::other_parts`], for values that are not known.
    #[doc(hidden)]
    pub fn other_parts_for_any_values(&self, progress: &Progress) -> Vec<Progress> {
        let parts = self.other_parts_with(progress, Reading::Symbolic);
        parts.into_iter().map(|it| it.0).collect()
    }

    /// The part that is in front, with its own progress.
    pub(super) fn front<'a>(&'a self, progress: &'a Progress) -> (&'a Self, &'a Progress) {
        let is_in_background = progress.more.as_ref().is_some_and(|it| it.is_in_background);
        match progress.running().last().filter(|_| is_in_background) {
            Some((number, run)) => (&self.backgrounds[*number as usize], run),
            None => (self, progress),
        }
    }

    /// What has to be decided next. Nothing is enabled until there is none.
    #[doc(hidden)]
    pub fn decision(&self, whole: &Progress) -> Option<Decision> {
        let (part, progress) = self.front(whole);
        let graph = &*part.graph;
        if !self.has_guards() {
            return None;
        }
        let waiting = Vec::from_iter(progress.candidates.iter().map(|candidate| {
            let next = candidate
                .position
                .next_internal(graph, &mut Budget::new(graph));
            let Ok(Some(NextInternal::Ready(event))) = next else {
                return None;
            };
            let guard = graph.event(event).guard()?;
            Some((
                event,
                guard,
                guard
                    .condition
                    .substituted(&|it| candidate.context.value_of(it)),
            ))
        }));
        let first = waiting
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, it.as_ref()?)));
        let (at, (event, guard, condition)) =
            first.min_by_key(|(_, it)| (it.1.decision, it.1.operand))?;
        let opposite = condition.negated();
        // If it is all that its operand asks, its truth rules the other operands out.
        let guards = &graph.chart.decisions[guard.decision as usize].guards;
        let is_whole = guards
            .get(guard.operand as usize)
            .is_none_or(|it| it.0 == guard.condition);
        let mut logs = [Log::new(), Log::new()];
        let outcomes = [true, false].map(|truth| {
            let mut next = progress.clone();
            let mut waiting = waiting.iter();
            next.candidates.retain(|candidate: &mut Candidate| {
                let Some(Some((event, other, asked))) = waiting.next() else {
                    return true;
                };
                if asked == condition || *asked == opposite {
                    part.pass(candidate, *event);
                    return (asked == condition) == truth;
                }
                let is_sibling = other.decision == guard.decision
                    && other.operand != guard.operand
                    && candidate.context.symbols == progress.candidates[at].context.symbols
                    && candidate.context.bindings == progress.candidates[at].context.bindings;
                !(truth && is_whole && is_sibling)
            });
            part.settle(&mut next, Reading::Symbolic, &mut logs[usize::from(!truth)]);
            let is_left = !next.candidates.is_empty();
            is_left.then(|| {
                if std::ptr::eq(part, self) {
                    next
                } else {
                    self.with_run_at_rest(whole, next)
                }
            })
        });
        Some(Decision {
            condition: condition.clone(),
            outcomes,
            logs,
            written: guard.is_written.then(|| guard.condition.clone()),
            event: part.first_event + event,
        })
    }

    /// The clocks that assignments and guards may have set to zero between two states.
    #[doc(hidden)]
    pub fn clocks_restarted_between(&self, before: &Progress, after: &Progress) -> Vec<String> {
        if !self.graph.has_internal_steps() {
            return Vec::new();
        }
        let known =
            FxHashSet::from_iter(before.candidates.iter().flat_map(|it| it.context.stamped()));
        let restarted = after
            .candidates
            .iter()
            .flat_map(|Candidate { position, context }| {
                let new = context.stamped().filter(|it| !known.contains(it));
                new.flat_map(|node| clocks_restarted(&self.graph, position, node))
            });
        restarted.collect()
    }

    /// A guard does not start a run: only an action does.
    fn with_run_at_rest(&self, whole: &Progress, run: Progress) -> Progress {
        let mut next = whole.clone();
        match next
            .more
            .as_mut()
            .filter(|it| it.is_starting)
            .and_then(|it| it.running.last_mut())
        {
            Some((_, own)) => *own = run,
            None => next = self.with_run(whole, run),
        }
        next
    }

    /// Takes out one value that is computed in the same way in every branch, so that a test case can
    /// assign it. From then on its variable stands for itself.
    #[doc(hidden)]
    pub fn take_assignment(&self, progress: &mut Progress) -> Option<(String, Expression)> {
        let mut contexts =
            Vec::from_iter(progress.candidates.iter_mut().map(|it| (&*self.uses, it)));
        for (number, run) in progress.more.iter_mut().flat_map(|it| &mut it.running) {
            let uses = &*self.backgrounds[*number as usize].uses;
            contexts.extend(run.candidates.iter_mut().map(|it| (uses, it)));
        }
        let pending = || contexts.iter().flat_map(|it| &it.1.context.symbols);
        let is_agreed = |(variable, value): &(&String, &Expression)| {
            let agrees = |(uses, it): &(&crate::well_formed::Uses, &mut Candidate)| {
                it.context
                    .value_of(variable)
                    .map_or(!uses.is_needed(variable, &it.position), |it| it == **value)
            };
            // Another value may still need the old one.
            contexts.iter().all(agrees)
                && pending()
                    .all(|it| it.0 == *variable || !it.1.variables().contains(&variable.as_str()))
        };
        let (variable, value) = pending()
            .find(is_agreed)
            .map(|it| (it.0.clone(), it.1.clone()))?;
        contexts
            .iter_mut()
            .for_each(|it| it.1.context.set(&variable, None));
        Some((variable, value))
    }
}

impl Expectation<'_> {
    /// What is left once it occurs. Each variable that it binds stands for itself from then on.
    #[doc(hidden)]
    pub fn after_for_any_values(&self) -> Progress {
        self.after_each(Reading::Symbolic, &mut Vec::new(), |event, context| {
            event
                .sets()
                .into_iter()
                .for_each(|it| context.set(it, None));
        })
    }

    /// [`Self::arguments`], with all that is known of their variables put in.
    #[doc(hidden)]
    pub fn known_arguments(&self) -> Option<Vec<Argument<Template>>> {
        let mut context = self.context(0).clone();
        let known = self.arguments()?.iter().map(|it| {
            let value = it.value.substituted(&|name| context.value_of(name));
            it.value
                .binds()
                .into_iter()
                .for_each(|name| context.set(name, None));
            Argument {
                name: it.name.clone(),
                value,
            }
        });
        Some(known.collect())
    }

    /// What is left once it occurs with `values`, which have to match.
    pub(super) fn after_symbolic(
        &self,
        values: &[Argument<Expression>],
        log: &mut Log,
    ) -> Progress {
        self.after_each(Reading::Symbolic, log, |event, context| {
            let mut known = symbols(context, event.reads());
            symbolic_match(event.arguments().unwrap_or_default(), values, &mut known);
            event
                .sets()
                .into_iter()
                .for_each(|it| context.set(it, known.get(it).cloned()));
        })
    }

    /// What is known of the variables that its offer with this index reads.
    pub(super) fn symbols(&self, offer: usize) -> Symbols {
        symbols(
            self.context(offer),
            self.graph().event(self.offers[offer].event).reads(),
        )
    }

    fn context(&self, offer: usize) -> &Context {
        &self.progress.candidates[self.offers[offer].from as usize].context
    }
}
