//! The complete traces of a purpose, one at a time.

use std::fmt;

use super::{Progress, Purpose, TooComplex};
use crate::Verdict;

/// A linearisation of a branch, and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// The observable actions, such as `p!a`.
    pub actions: Vec<String>,
    /// What they earn.
    pub verdict: Verdict,
}

pub(super) struct Traces {
    purpose: Purpose,
    actions: Vec<String>,
    /// Prefixes to come back to: what is left, their length, and how many ways on are done.
    forks: Vec<(Progress, usize, usize)>,
}

impl Traces {
    pub fn new(purpose: Purpose) -> Self {
        Self {
            forks: vec![(purpose.start(), 0, 0)],
            actions: Vec::new(),
            purpose,
        }
    }
}

impl Iterator for Traces {
    type Item = Result<Trace, TooComplex>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut progress, length, mut done) = self.forks.pop()?;
        self.actions.truncate(length);
        loop {
            let outlook = match self.purpose.outlook(&progress) {
                Ok(outlook) => outlook,
                Err(error) => {
                    self.forks.clear();
                    return Some(Err(error));
                }
            };
            let mut rest = outlook.expectations().skip(done);
            let Some(expectation) = rest.next() else {
                let (verdict, _) = outlook.verdict()?;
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
