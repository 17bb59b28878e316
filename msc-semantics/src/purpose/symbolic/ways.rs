//! The ways on from one state of a purpose with guards, for those who list or count its traces.

use msc_value::{Expression, Symbols};

use super::path::{Path, Walk};
use crate::Verdict;
use crate::branch_graph::{Exhausted, NONE};
use crate::purpose::progress::Progress;
use crate::purpose::{Expectation, Purpose, TooComplex};

/// The work of one state, in the units of a solver.
const WORK: usize = 3_000_000;

/// What follows a state.
pub(in crate::purpose) enum Ways {
    End(Verdict),
    /// Each with its word in a trace, if it has one. There are none where the loop bound cuts a path.
    On(Vec<(Option<String>, Progress, Path)>),
}

impl Purpose {
    /// A guard that the values so far leave open is a word of its own: `[n > 1400]`. Of several actions
    /// only that which `first` picks is followed, if it picks one.
    pub(in crate::purpose) fn ways(
        &self,
        progress: &Progress,
        path: &Path,
        first: impl Fn(&Expectation) -> bool,
    ) -> Result<Ways, TooComplex> {
        let mut walk = Walk::new(self, WORK);
        let mut ways = Vec::new();
        if let Some(decision) = self.decision(progress) {
            let both = |it: Expression| [it.clone(), it.negated()];
            let mut written = decision.written.into_iter().flat_map(both);
            for (outcome, condition) in decision.outcomes.into_iter().zip(both(decision.condition))
            {
                let word = written.next().map(|it| format!("[{it}]"));
                walk.has_given_up = false;
                // A trace for which no values are found is listed unless there is proof that it has none.
                let next = walk
                    .assume(path, &condition)
                    .or_else(|| walk.has_given_up.then(|| path.clone()));
                ways.extend(
                    outcome
                        .zip(next)
                        .map(|(progress, path)| (word, progress, path)),
                );
            }
            if let [only] = &mut ways[..] {
                only.0 = None;
            }
        } else {
            let enabled = self.enabled(progress)?;
            if let Some((verdict, _)) = enabled.verdict() {
                return Ok(Ways::End(verdict));
            }
            let only = enabled.expectations().find(first).map(|it| it.label());
            for action in enabled
                .expectations()
                .filter(|it| only.is_none_or(|only| only == it.label()))
            {
                let next = walk.follow(path, &action);
                ways.extend(
                    next.map(|(progress, path)| (Some(action.to_string()), progress, path)),
                );
            }
        }
        for (_, progress, path) in &mut ways {
            *progress = progress.only_with(|it| self.data.decisive.contains(it));
            path.forget_unneeded(progress, &Symbols::new());
            path.settled = Default::default();
            if !Walk::new(self, WORK).spend(progress, path, &Symbols::new()) {
                return Err(TooComplex::new(Exhausted(NONE), &self.graph));
            }
        }
        Ok(Ways::On(ways))
    }
}
