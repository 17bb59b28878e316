//! The complete traces of a purpose, one at a time.

use std::fmt;

use itertools::Either;

use super::symbolic::{Path, Ways};
use super::{Progress, Purpose, TooComplex};
use crate::Verdict;

/// A linearisation of a branch, and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The observable actions, such as `p!a`. Between them stand the guards that the values have to
    /// meet, such as `[n > 1400]`.
    pub actions: Vec<String>,
    /// What they earn.
    pub verdict: Verdict,
}

impl Purpose {
    /// Each complete trace, once. An error is the last item.
    pub fn traces(&self) -> impl Iterator<Item = Result<Trace, TooComplex>> + use<> {
        let (purpose, actions) = (self.clone(), Vec::new());
        match self.has_guards() {
            true => Either::Left(GuardedTraces {
                forks: vec![(0, None, self.start(), Path::default())],
                purpose,
                actions,
            }),
            false => Either::Right(Traces {
                forks: vec![(self.start(), 0, 0)],
                purpose,
                actions,
            }),
        }
    }
}

/// The traces of a purpose with guards on data: those for which there are values.
struct GuardedTraces {
    purpose: Purpose,
    actions: Vec<String>,
    /// Ways to come back to: the length of the prefix, the next word, and what is left after that.
    forks: Vec<(usize, Option<String>, Progress, Path)>,
}

impl Iterator for GuardedTraces {
    type Item = Result<Trace, TooComplex>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (length, word, progress, path) = self.forks.pop()?;
            self.actions.truncate(length);
            self.actions.extend(word);
            match self.purpose.ways(&progress, &path, |_| false) {
                Ok(Ways::On(ways)) => {
                    let length = self.actions.len();
                    self.forks
                        .extend(ways.into_iter().rev().map(|it| (length, it.0, it.1, it.2)));
                }
                Ok(Ways::End(verdict)) => {
                    let actions = self.actions.clone();
                    return Some(Ok(Trace { actions, verdict }));
                }
                Err(error) => {
                    self.forks.clear();
                    return Some(Err(error));
                }
            }
        }
    }
}

struct Traces {
    purpose: Purpose,
    actions: Vec<String>,
    /// Prefixes to come back to: what is left, their length, and how many ways on are done.
    forks: Vec<(Progress, usize, usize)>,
}

impl Iterator for Traces {
    type Item = Result<Trace, TooComplex>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut progress, length, mut done) = self.forks.pop()?;
        self.actions.truncate(length);
        loop {
            let enabled = match self.purpose.enabled(&progress) {
                Ok(enabled) => enabled,
                Err(error) => {
                    self.forks.clear();
                    return Some(Err(error));
                }
            };
            let mut rest = enabled.expectations().skip(done);
            let Some(expectation) = rest.next() else {
                let (verdict, _) = enabled.verdict()?;
                return Some(Ok(Trace {
                    actions: self.actions.clone(),
                    verdict,
                }));
            };
            if rest.next().is_some() {
                self.forks
                    .push((progress.clone(), self.actions.len(), done + 1));
            }
            drop(rest);
            self.actions.push(expectation.to_string());
            (progress, done) = (expectation.after_any(), 0);
        }
    }
}

/// `p!a p?b => pass`
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.actions
            .iter()
            .try_for_each(|action| write!(f, "{action} "))?;
        write!(f, "=> {}", self.verdict)
    }
}
