//! Test cases for a random purpose: right ones, and ones with a mistake. Each can be written as a state
//! table, and run as a live test case.

use std::collections::HashMap;
use std::fmt;
use std::time::Duration;

use msc_semantics::Verdict;
use tp_validity::{Evidence, Message, Run, Step, Tester, TesterError};

use super::chart::{Label, Pattern};
use super::language::Language;
use super::random::Random;
use super::validity::{fits, message, value};

/// When a test case sends, where it could also wait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Temper {
    Eager,
    /// Only if some branch would leave it waiting.
    Lazy,
    /// Now and then.
    Moody,
    /// Only if all branches would leave it waiting. That may be wrong.
    Reckless,
}

#[derive(Clone, Debug)]
pub struct TestCase {
    states: Vec<State>,
    start: Next,
    /// Whether each wait fails the SUT on silence, and on a message that has no rule.
    pub is_guarded: bool,
}

/// One send, or any number of receives.
type State = Vec<(Label, Next)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Next {
    State(usize),
    Verdict(Verdict),
}

const GUARD: Duration = Duration::from_secs(5);

impl TestCase {
    /// Follows a well-formed purpose, with one state for each trace.
    pub fn new(language: &Language, temper: Temper, random: &mut Random) -> Self {
        let mut builder = Builder {
            language,
            temper,
            random,
            states: Vec::new(),
        };
        let start = builder.follow(0, None);
        Self {
            states: builder.states,
            start,
            is_guarded: false,
        }
    }

    /// The same behaviour, with equal states made one. No state may lead to a later one.
    pub fn merged(&self) -> Self {
        let mut states = Vec::new();
        let mut known = HashMap::new();
        let mut numbers = Vec::new();
        let renumber = |next, numbers: &[usize]| match next {
            Next::State(state) => Next::State(numbers[state]),
            verdict => verdict,
        };
        for state in &self.states {
            let rules = state
                .iter()
                .map(|(label, next)| (label.clone(), renumber(*next, &numbers)));
            numbers.push(
                *known
                    .entry(rules.collect())
                    .or_insert_with_key(|state: &State| {
                        states.push(state.clone());
                        states.len() - 1
                    }),
            );
        }
        Self {
            states,
            start: renumber(self.start, &numbers),
            ..*self
        }
    }

    /// With one mistake, which may be harmless. States still lead only to earlier ones.
    pub fn mutated(&self, random: &mut Random) -> Self {
        let mut mutant = self.clone();
        let index = random.below(self.states.len());
        let (other, _) = random.pick(&self.states.concat());
        let state = &mut mutant.states[index];
        let rule = random.below(state.len());
        let has_data = state[rule].0.parameter.is_some();
        match random.below(if has_data { 8 } else { 5 }) {
            0 if state.len() > 1 => drop(state.remove(rule)),
            1 | 2 if index > 0 => {
                // A near state is often one that differs only in what it has to remember.
                let distance = random.between(1, index.min(6));
                state[rule].1 = Next::State(index - distance);
            }
            3 => {
                let parameter = other.parameter.map(|_| Pattern::Range(2, 2));
                *state = vec![(Label { parameter, ..other }, state[rule].1)];
            }
            5.. => {
                let label = &mut state[rule].0;
                let samples = label.parameter.map(|it| it.samples(Some(1))).unwrap();
                let only = random.pick(&samples) + i64::from(label.is_send && random.chance(50));
                label.parameter = Some(match label.parameter {
                    Some(Pattern::Binding(..)) => Pattern::Binding(only, only),
                    _ => Pattern::Range(only, only),
                });
            }
            _ => state[rule].1 = Next::Verdict(random.pick(&Verdict::ALL)),
        }
        mutant
    }

    pub fn ever_waits(&self) -> bool {
        self.states.iter().any(|state| !state[0].0.is_send)
    }
}

struct Builder<'a> {
    language: &'a Language,
    temper: Temper,
    random: &'a mut Random,
    states: Vec<State>,
}

impl Builder<'_> {
    /// `sent` is the value of `x` if the test case chose it, and so needs no variable for it.
    fn follow(&mut self, trace: usize, sent: Option<i64>) -> Next {
        let trace = &self.language.traces[trace];
        if let Some(verdict) = trace.verdict() {
            return Next::Verdict(verdict);
        }
        let sends: Vec<_> = trace.sends().collect();
        let waits = sends.is_empty()
            || match self.temper {
                Temper::Eager => false,
                Temper::Lazy => trace.may_wait(),
                Temper::Moody => trace.may_wait() && self.random.chance(50),
                Temper::Reckless => trace.receives().next().is_some(),
            };
        let actions = if waits {
            trace.receives().collect()
        } else {
            vec![self.random.pick(&sends)]
        };
        let mut state = Vec::new();
        for (label, next) in actions {
            let chosen = (label.parameter.map(|it| it.samples(sent)))
                .filter(|_| label.is_send || label.parameter == Some(Pattern::Variable))
                .and_then(|samples| samples.last().copied());
            let parameter = chosen.map(|it| Pattern::Range(it, it)).or(label.parameter);
            let next = self.follow(next, label.bind(chosen, sent));
            state.push((
                Label {
                    parameter,
                    ..label.clone()
                },
                next,
            ));
        }
        self.states.push(state);
        Next::State(self.states.len() - 1)
    }
}

/// The text of a `.tc` file.
impl fmt::Display for TestCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The first state of the text starts. No later one can be reached.
        let count = match self.start {
            Next::State(start) => start + 1,
            Next::Verdict(_) => 0,
        };
        for (number, state) in self.states[..count].iter().enumerate().rev() {
            write!(f, "s{number}:")?;
            for (label, next) in state {
                match next {
                    Next::State(next) => writeln!(f, " {label} -> s{next}")?,
                    Next::Verdict(verdict) => writeln!(f, " {label} -> {verdict}")?,
                }
            }
            if self.is_guarded && !state[0].0.is_send {
                writeln!(f, " * ? * -> fail\n after {} -> fail", GUARD.as_secs())?;
            }
        }
        Ok(())
    }
}

impl Tester for TestCase {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(LiveRun {
            test_case: self,
            at: Some(self.start),
            x: None,
            waited: Duration::ZERO,
        }))
    }
}

struct LiveRun<'a> {
    test_case: &'a TestCase,
    /// None after a message that has no rule.
    at: Option<Next>,
    x: Option<i64>,
    waited: Duration,
}

impl Run for LiveRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        let state = match self.at {
            None => return Ok(Step::Undefined("has no rule".to_owned())),
            Some(Next::Verdict(verdict)) => return Ok(Step::Verdict(verdict)),
            Some(Next::State(state)) => &self.test_case.states[state],
        };
        let (label, next) = &state[0];
        if !label.is_send {
            let timeout = self.test_case.is_guarded.then(|| GUARD - self.waited);
            return Ok(Step::Wait { timeout });
        }
        self.at = Some(*next);
        let sent = label
            .parameter
            .map(|it| it.samples(self.x).first().copied());
        Ok(match sent {
            Some(None) => Step::Undefined("uses a variable that has no value".to_owned()),
            _ => Step::Send(message(label, sent.flatten())),
        })
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        let Some(Next::State(state)) = self.at else {
            panic!("a message came for a test case that has ended");
        };
        let mut rules = self.test_case.states[state].iter();
        self.waited = Duration::ZERO;
        self.at = match rules.find(|(label, _)| !label.is_send && fits(label, message, self.x)) {
            Some((label, next)) => {
                self.x = label.bind(value(message), self.x);
                Some(*next)
            }
            None => self
                .test_case
                .is_guarded
                .then_some(Next::Verdict(Verdict::Fail)),
        };
        Ok(())
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.waited += duration;
        if self.test_case.is_guarded && self.waited >= GUARD {
            assert_eq!(self.waited, GUARD, "time passed beyond the timer");
            self.at = Some(Next::Verdict(Verdict::Fail));
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Evidence {
        Evidence::default()
    }
}
