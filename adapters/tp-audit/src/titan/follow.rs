//! Repeats a logged run with the real test case, in the place of the SUT.

use std::collections::VecDeque;
use std::time::Duration;

use msc_semantics::Verdict;
use tp_testers::TitanTester;
use tp_validity::{Evidence, Message, Run, Step as Taken, Tester, TesterError};

use super::echoes::{self, Sent};
use super::places::differences;
use super::steps::{Kind, Step};

/// The timers that may expire in a row while nothing else happens, as when an emulation polls.
const MOST_SLEEPS: usize = 10_000;

/// Why a run does not go as the log does.
pub(super) enum Departure {
    /// This follows "the test case".
    Does(String, Evidence),
    CannotRun(String),
}

struct Follower<'a, 'b> {
    tester: &'a TitanTester<'b>,
    run: Box<dyn Run + 'a>,
    pending: VecDeque<Step>,
    done: Vec<Step>,
    /// None if the echoes of `pending` are known already.
    sends: Option<Vec<Sent>>,
}

/// The steps of a run that takes the way of `logged`, and passes. Each send has the run's own values, and
/// leaves out those that differ from the log's.
pub(super) fn follow(tester: &TitanTester, logged: &[Step]) -> Result<Vec<Step>, Departure> {
    play(tester, logged, Some(Vec::new()))
}

/// Whether the test case does just what it did in `followed`, although that now leaves out more.
pub(super) fn repeats(tester: &TitanTester, followed: &[Step]) -> bool {
    let is_same = |(own, other): (&Step, &Step)| {
        own.kind == other.kind && (own.kind != Kind::Send || own.value == other.value)
    };
    play(tester, followed, None)
        .is_ok_and(|it| it.len() == followed.len() && it.iter().zip(followed).all(is_same))
}

fn play(
    tester: &TitanTester,
    steps: &[Step],
    sends: Option<Vec<Sent>>,
) -> Result<Vec<Step>, Departure> {
    let run = tester.start()?;
    let mut follower = Follower {
        tester,
        run,
        pending: steps.iter().cloned().collect(),
        done: Vec::new(),
        sends,
    };
    match follower.until_verdict()? {
        None => Ok(follower.done),
        Some(does) => Err(Departure::Does(does, follower.run.finish())),
    }
}

impl Follower<'_, '_> {
    /// What the test case does otherwise than in the log, if anything.
    fn until_verdict(&mut self) -> Result<Option<String>, TesterError> {
        let mut sleeps = 0;
        loop {
            let next = self.pending.iter().find(|it| !it.port.is_empty());
            let expected = next.map_or("the verdict `pass`".to_owned(), |it| {
                format!(
                    "`{}{}{}`",
                    it.port,
                    if it.kind == Kind::Send { '!' } else { '?' },
                    it.name
                )
            });
            let does = match self.run.step()? {
                Taken::Send(message) => {
                    sleeps = 0;
                    let does = format!("sends `{}!{}`", message.port, message.name);
                    if self.take_send(message) {
                        continue;
                    }
                    does
                }
                Taken::Wait { timeout } => {
                    sleeps = if self
                        .pending
                        .front()
                        .is_some_and(|it| it.kind == Kind::Receive)
                    {
                        0
                    } else {
                        sleeps + 1
                    };
                    if sleeps < MOST_SLEEPS && self.answer(timeout)? {
                        continue;
                    }
                    "waits for ever".to_owned()
                }
                Taken::Verdict(Verdict::Pass) if next.is_none() => return Ok(None),
                Taken::Verdict(verdict) => format!("gives `{verdict}`"),
                Taken::Undefined(does) => does,
                _ => "does what no chart can say".to_owned(),
            };
            return Ok(Some(format!("{does}, where the log has {expected}")));
        }
    }

    /// False unless it is the next step on its port.
    fn take_send(&mut self, usual: Message) -> bool {
        let next = self.pending.iter().position(|it| it.port == usual.port);
        let is_call = self.tester.is_call(&usual);
        let spellings = [vec![usual], self.run.other_spellings()].concat();
        let logged = next
            .map(|at| &self.pending[at])
            .filter(|it| it.kind == Kind::Send);
        let own = spellings
            .iter()
            .filter(|it| logged.is_some_and(|logged| logged.name == it.name));
        let own = own.map(|it| Step::of(Kind::Send, Some(it)));
        // Of two spellings with one name, the log's is the one that can be compared field by field.
        let own = own.min_by_key(|it| {
            logged.is_some_and(|logged| differences(&it.value, &logged.value).contains(&Vec::new()))
        });
        let Some((own, mut step)) = own.and_then(|own| Some((own, self.pending.remove(next?)?)))
        else {
            let component = self
                .done
                .last()
                .map(|it| it.component.clone())
                .unwrap_or_default();
            self.done.extend(is_call.then(|| Step {
                component,
                ..Step::of(Kind::Send, spellings.first())
            }));
            return is_call;
        };
        if let Some(sends) = &mut self.sends {
            let varying = differences(&own.value, &step.value);
            step.left_out.extend(varying.iter().cloned());
            sends.push(Sent {
                step: self.done.len(),
                logged: step.value.clone(),
                varying: Some(varying),
            });
        }
        self.done.push(Step {
            value: own.value,
            ..step
        });
        true
    }

    /// False if the log has nothing for the waiting test case, and that has no timer.
    fn answer(&mut self, timeout: Option<Duration>) -> Result<bool, TesterError> {
        if let Some(mut step) = self.pending.pop_front_if(|it| it.kind == Kind::Receive) {
            if let Some(sends) = &self.sends {
                step.echoes = echoes::find(&step.value, sends);
            }
            self.run
                .deliver(&step.message(&echoes::filled_in(&step, &self.done)))?;
            self.done.push(step);
            return Ok(true);
        }
        let Some(mut slept) = timeout else {
            return Ok(false);
        };
        if let Some(Step {
            kind: Kind::Pause(left),
            ..
        }) = self.pending.front_mut()
        {
            slept = slept.min(*left);
            *left -= slept;
            // A log gives durations to six digits.
            if *left < Duration::from_micros(1).max(slept / 100_000) {
                self.pending.pop_front();
            }
        }
        self.run.elapse(slept)?;
        match self.done.last_mut() {
            Some(Step {
                kind: Kind::Pause(before),
                ..
            }) => *before = before.saturating_add(slept),
            _ => self.done.push(Step::of(Kind::Pause(slept), None)),
        }
        Ok(true)
    }
}

impl From<TesterError> for Departure {
    fn from(error: TesterError) -> Self {
        Self::CannotRun(error.to_string())
    }
}
