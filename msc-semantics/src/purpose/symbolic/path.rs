//! One way through a purpose: the conditions that it puts on the inputs, and values that meet them.

use std::collections::BTreeSet;
use std::rc::Rc;

use msc_value::solve::{self, Solution, Solver, hazards};
use msc_value::{Bindings, Expression, Symbols};

use super::inputs::{Input, Samples, Symbolic};
use crate::purpose::context::Context;
use crate::purpose::progress::Progress;
use crate::purpose::reading::Log;
use crate::purpose::{Expectation, Purpose};

/// The most operators and operands in the value of a variable. `x := x + x` in a loop doubles them.
const LARGEST_VALUE: usize = 1_000;

#[derive(Clone, Debug, Default)]
pub(in crate::purpose) struct Path {
    /// Those that can still matter, in the order of their messages.
    pub(super) inputs: Vec<Input>,
    pub(super) conditions: Vec<Expression>,
    /// The inputs that no longer matter, and whose values are not the usual ones.
    pub(super) settled: Settled,
}

/// A list that paths share, since it grows with the chart.
#[derive(Clone, Debug, Default)]
pub(super) struct Settled(Option<Rc<(Input, Settled)>>);

impl Settled {
    /// The oldest first.
    pub fn inputs(&self) -> Vec<&Input> {
        let links = std::iter::successors(self.0.as_deref(), |it| it.1.0.as_deref());
        let mut inputs = Vec::from_iter(links.map(|it| &it.0));
        inputs.reverse();
        inputs
    }
}

/// One by one, as a long list would overflow the stack.
impl Drop for Settled {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

/// What a search along paths shares.
pub(in crate::purpose) struct Walk<'a> {
    pub purpose: &'a Purpose,
    pub solver: Solver,
    pub samples: Option<&'a dyn Samples>,
    /// Whether a path was given up though there may be values for it.
    pub has_given_up: bool,
}

impl Path {
    pub(super) fn values(&self) -> Bindings {
        self.inputs
            .iter()
            .map(|it| (it.name.clone(), it.value.clone()))
            .collect()
    }

    /// The inputs that `variables` are tied to by conditions, and those conditions.
    pub(super) fn around<'a>(
        &self,
        variables: impl IntoIterator<Item = &'a str>,
    ) -> (Vec<solve::Input>, Vec<Expression>) {
        let (names, is_tied) = self.tied(variables.into_iter().map(str::to_owned).collect());
        let inputs = self.inputs.iter().filter(|it| names.contains(&it.name));
        let conditions = self.conditions.iter().zip(is_tied).filter(|it| it.1);
        (
            inputs
                .map(|it| (it.name.clone(), it.value.clone()))
                .collect(),
            conditions.map(|it| it.0.clone()).collect(),
        )
    }

    /// What tells it from other paths with the same progress.
    pub fn key(&self) -> Vec<Expression> {
        self.conditions.clone()
    }

    /// Drops the inputs that neither `progress` nor the `other` variables depend on.
    pub fn forget_unneeded(&mut self, progress: &Progress, other: &Symbols) {
        let values = progress
            .contexts()
            .flat_map(|it| it.symbols.values())
            .chain(other.values());
        let (names, is_tied) = self.tied(
            values
                .flat_map(Expression::variables)
                .map(str::to_owned)
                .collect(),
        );
        let mut is_tied = is_tied.into_iter();
        self.conditions.retain(|_| is_tied.next() == Some(true));
        let past = self.inputs.extract_if(.., |it| !names.contains(&it.name));
        for input in past.filter(|it| it.usual.as_ref() != Some(&it.value)) {
            self.settled = Settled(Some(Rc::new((input, std::mem::take(&mut self.settled)))));
        }
    }

    fn tied(&self, mut names: BTreeSet<String>) -> (BTreeSet<String>, Vec<bool>) {
        let variables = Vec::from_iter(self.conditions.iter().map(Expression::variables));
        let mut is_tied = vec![false; variables.len()];
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (variables, is_tied) in variables.iter().zip(&mut is_tied).rev().filter(|it| !*it.1)
            {
                *is_tied = variables.iter().any(|it| names.contains(*it));
                for name in variables.iter().filter(|_| *is_tied) {
                    has_grown |= !names.contains(*name) && names.insert((*name).to_owned());
                }
            }
        }
        (names, is_tied)
    }
}

impl Progress {
    /// Those of the main part and of the background loops that run.
    pub(super) fn contexts(&self) -> impl Iterator<Item = &Context> {
        let parts = std::iter::once(self).chain(self.running().iter().map(|it| &it.1));
        parts.flat_map(|it| &it.candidates).map(|it| &it.context)
    }

    /// The same without what time has done, and with only the variables that `is_kept` holds for.
    pub(in crate::purpose) fn only_with(&self, is_kept: impl Fn(&str) -> bool) -> Self {
        let mut next = self.clone();
        next.within_bound = None;
        for candidate in &mut next.candidates {
            candidate.context = candidate.context.without_clocks();
            candidate.context.bindings.retain(|it, _| is_kept(it));
            candidate.context.symbols.retain(|it, _| is_kept(it));
        }
        next.merge_candidates();
        next
    }
}

impl<'a> Walk<'a> {
    pub fn new(purpose: &'a Purpose, work: usize) -> Self {
        Self {
            purpose,
            solver: Solver::new(work),
            samples: None,
            has_given_up: false,
        }
    }

    /// `path` with `condition`. None if no values are found for that.
    pub fn assume(&mut self, path: &Path, condition: &Expression) -> Option<Path> {
        if let Some(truth) = condition.truth() {
            return truth.then(|| path.clone());
        }
        let (inputs, mut conditions) = path.around(condition.variables());
        conditions.push(condition.clone());
        let values = match self.solver.solve(&conditions, &inputs) {
            Solution::Found(values) => values,
            outcome => {
                self.has_given_up |= outcome == Solution::Unknown;
                return None;
            }
        };
        let mut next = path.clone();
        let is_followed = next
            .inputs
            .iter()
            .any(|it| it.is_followed && values.contains_key(&it.name));
        for input in &mut next.inputs {
            input.value = values.get(&input.name).unwrap_or(&input.value).clone();
            // What lies behind this condition may be reached in no other search.
            input.is_followed |= is_followed;
        }
        // The guard of a loop's run implies that of the run before. Without this the conditions
        // would grow with the runs.
        if let Some(last) = next
            .conditions
            .last()
            .filter(|it| it.variables() == condition.variables())
        {
            let both = [condition.clone(), last.negated()];
            let mut short = Solver::new(100 * (last.size() + condition.size()));
            if matches!(
                (last, condition),
                (Expression::Binary(..), Expression::Binary(..))
            ) && short.solve(&both, &inputs) == Solution::None
            {
                next.conditions.pop();
            }
        }
        next.conditions.push(condition.clone());
        Some(next)
    }

    /// `action` with an input for each open part: its message, and the path behind it.
    pub(super) fn open(&mut self, path: &Path, action: &Expectation) -> Option<(Symbolic, Path)> {
        let message = action.symbolic(self.samples);
        let mut next = path.clone();
        next.inputs.extend(message.inputs.iter().cloned());
        for condition in &message.conditions {
            // A variable that was dropped, as no guard depends on it, rules nothing out.
            let is_input = |name: &&str| next.inputs.iter().any(|it| it.name == *name);
            if condition.variables().iter().all(is_input) {
                // The values for which the template has no meaning stay, so that they are reported.
                let ways = hazards(condition).into_iter().chain([condition.clone()]);
                next = self.assume(&next, &Expression::any(ways))?;
            }
        }
        Some((message, next))
    }

    /// What is left after `action`, for any values.
    pub fn follow(&mut self, path: &Path, action: &Expectation) -> Option<(Progress, Path)> {
        let (message, path) = self.open(path, action)?;
        Some((
            action.after_symbolic(&message.values, &mut Log::new()),
            path,
        ))
    }

    /// Counts the work of a state. False if that was too much, or its values have grown too large.
    pub fn spend(&mut self, progress: &Progress, path: &Path, other: &Symbols) -> bool {
        let values = progress
            .contexts()
            .flat_map(|it| it.symbols.values())
            .chain(other.values());
        let sizes = Vec::from_iter(values.chain(&path.conditions).map(Expression::size));
        let work = progress.size() + 4 * sizes.iter().sum::<usize>() + 8 * path.inputs.len();
        let is_within = self.solver.spend(work) && sizes.iter().all(|&it| it <= LARGEST_VALUE);
        self.has_given_up |= !is_within;
        is_within
    }
}
