//! One run: plays the SUT against a test case, and judges each step of it by the purpose.
//!
//! A run alternates between the test case, which goes on until it waits, and the SUT, which then
//! makes one [`Move`]. [`algorithm1`] judges the steps. Which moves to try is for a search to say.
//!
//! | What the paper does not have | Is in |
//! |---|---|
//! | Time | `time`, `expiries`, `sleeps`, `arrivals`, `lateness`, `schedule` |
//! | Data | `sampler`, `samples`, `values`, `solved`, `boundaries` |
//! | `in *`, classes of messages and background loops | `anything_else`, `classes`, `backgrounds` |
//! | A quick SUT | `quick` |
//! | Probes | `probes`, `deviation`, `after_deviation` |

mod actions;
mod after_deviation;
pub(crate) mod algorithm1;
mod anything_else;
mod arrivals;
mod backgrounds;
mod boundaries;
mod classes;
mod deviation;
mod end;
pub(crate) mod expiries;
mod lateness;
pub(crate) mod limits;
mod messages;
mod moves;
mod pair;
pub(crate) mod probe_findings;
mod probes;
pub(crate) mod quick;
pub(crate) mod record;
mod recorded_run;
mod sampler;
pub(crate) mod samples;
mod schedule;
mod sleeps;
mod solved;
mod spellings;
pub(crate) mod steps;
mod sut_messages;
mod time;
pub(crate) mod unreached_order;
pub(crate) mod values;
mod wait;

pub(crate) use actions::{event_of, namesakes, offered};
pub(crate) use boundaries::Boundaries;
pub(crate) use end::{End, Played};
pub(crate) use messages::goes_on_with;
pub(crate) use moves::{Continuation, Delivery, Kind, Move, Probe, Turn};
use msc_semantics::codes;
use msc_semantics::play::{Enabled, Expectation, Progress};
pub(crate) use pair::{Pair, RunState};
pub(crate) use probes::{NamedProbes, ProbeName};
pub(crate) use record::{Observation, Record, nondeterministic};
pub(crate) use sampler::Sampler;
pub(crate) use samples::allowed_messages;
pub(crate) use schedule::Schedule;
pub(crate) use sleeps::Wakes;
pub(crate) use sut_messages::SutMessages;
pub(crate) use wait::{Sampled, Wait};

use crate::tester::TESTER_ERROR;
use crate::{Finding, Message, Run, TesterError};

/// Plays and judges one run.
pub(crate) struct Referee<'a> {
    pair: Pair<'a>,
    run: &'a mut dyn Run,
    pub run_state: RunState,
    /// None where speed matters, and a run with a finding can be made again.
    pub record: Option<&'a mut Record>,
    pub quick: Quick<'a>,
    /// Those of the last turn.
    pub wakes: Wakes,
    /// How many steps the SUT has taken since it deviated.
    pub steps_after_deviation: usize,
}

/// What the referee does where a message could come quickly.
#[derive(Default)]
pub(crate) enum Quick<'a> {
    /// Nothing.
    #[default]
    Never,
    /// It notes the message's label.
    Noting(Vec<u32>),
    /// It delivers the first message for which this holds.
    Waiting(Box<dyn Fn(&Expectation) -> bool + 'a>),
}

/// Whether the test case goes on because its own timer has expired.
#[derive(Clone, Copy, PartialEq)]
enum Wake {
    None,
    /// It has slept while the purpose has no timer and nothing on its way.
    Idle,
    /// It has slept while a timer of the purpose runs, or a message is on its way.
    Timed,
}

impl<'a> Referee<'a> {
    pub fn new(pair: Pair<'a>, run: &'a mut dyn Run, run_state: RunState) -> Self {
        Self {
            pair,
            run,
            run_state,
            record: None,
            quick: Quick::Never,
            wakes: Wakes::default(),
            steps_after_deviation: 0,
        }
    }

    pub fn sampler(&self) -> Sampler<'a> {
        self.pair.sampler()
    }

    pub fn into_run_state(self) -> RunState {
        self.run_state
    }

    /// Lets the test case go on to its first wait.
    pub fn begin(&mut self) -> Played {
        self.settle(Wake::None).map(drop)
    }

    /// Makes a move of `wait`, which must be this referee's, and goes on to the next wait.
    pub fn play(&mut self, wait: &Wait, turn: &Turn) -> Played {
        if let Some(record) = &mut self.record {
            record.observe(Observation::Wait, &wait.enabled)?;
            record.note_turn(turn);
        }
        self.wakes = Wakes::default();
        match turn {
            Turn::Deliver(delivery) if delivery.delay.is_zero() => {
                self.hand_over(&wait.enabled, delivery)
            }
            Turn::Deliver(delivery) => self.deliver_late(wait, delivery),
            Turn::Silence => self.stay_silent().inspect(|()| self.wakes.end_turn()),
            Turn::Probe(probe) => self.deviate(wait, probe),
        }
    }

    /// Delivers now, unless what the test case did in the meantime has ruled the message out.
    fn hand_over(&mut self, enabled: &Enabled, delivery: &Delivery) -> Played {
        if delivery.kind == Kind::Background {
            return self.start_background(delivery);
        }
        match enabled.find(delivery.label) {
            Some(receive) => self.deliver(enabled, &receive, delivery),
            None => Ok(()),
        }
    }

    fn deliver(&mut self, enabled: &Enabled, receive: &Expectation, delivery: &Delivery) -> Played {
        let message = &delivery.message;
        if receive.is_any() && self.must_put_up_with(message) {
            return Err(End::Finished);
        }
        if let Kind::Solved(plan) = &delivery.kind {
            self.run_state.plan.clone_from(plan);
        }
        // A port that has types may not carry a value that the chart leaves open.
        let planned = self.run_state.plan.len();
        let is_planned = self
            .run_state
            .plan
            .iter()
            .any(|it| it.label == receive.label());
        if self.take_receive(receive, message)? {
            match self.run.deliver(message) {
                Err(TesterError::Undeliverable(_)) if receive.is_any() => {
                    return Err(End::Finished);
                }
                Err(TesterError::Undeliverable(reason)) if is_planned => {
                    // A single value is the nearest to its boundary, so that side has none at all.
                    let is_alone = planned == 1 && matches!(delivery.kind, Kind::Solved(_));
                    return Err(if is_alone {
                        End::Finished
                    } else {
                        limits::undeliverable(&reason).into()
                    });
                }
                outcome => outcome?,
            }
            self.be_quick(enabled, receive)?;
            self.settle(Wake::None)?;
        }
        Ok(())
    }

    /// Lets the purpose go on with `message`. False if that does not match `receive`.
    fn take_receive(&mut self, receive: &Expectation, message: &Message) -> Played<bool> {
        let Ok(progress) = self.sampler().after_receive(receive, message) else {
            return Ok(false);
        };
        let (purpose, plan) = (self.pair.purpose, &mut self.run_state.plan);
        plan.retain(|it| {
            receive.events().all(|event| event != it.event) && purpose.awaits(&progress, it.label)
        });
        self.count_rounds(receive)?;
        self.advance(progress)?;
        if let Some(record) = &mut self.record {
            record.note_message(receive, message.clone());
        }
        Ok(true)
    }

    /// A run that crosses the loop bound ends there, with no finding.
    fn advance(&mut self, progress: Progress) -> Played {
        if self.pair.purpose.is_past_horizon(&progress) {
            return Err(End::Finished);
        }
        self.run_state.progress = progress;
        Ok(())
    }
}

/// Whether a finding says that a run could not be made, and not that the test case is wrong.
pub(crate) fn is_obstacle(finding: &Finding) -> bool {
    let in_purpose = [
        codes::INVALID_VALUE,
        codes::OVERLAPPING_GUARDS,
        codes::INCOMPLETE_GUARDS,
    ];
    let mut obstacles = [TESTER_ERROR, samples::MISSING_SAMPLE]
        .into_iter()
        .chain(in_purpose);
    obstacles.any(|it| it.name == finding.code)
}
