//! One run: plays the SUT against a test case, and judges each step of it by the purpose.
//!
//! A run alternates between the test case, which goes on until it waits, and the SUT, which then
//! makes one [`Move`]. Which moves to try is for a search to say.

mod judge;
mod lateness;
mod play_on;
mod probes;
mod record;
mod samples;
mod story;
mod time;
mod wait;

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Progress};
use msc_semantics::{Purpose, TooComplex};

use crate::{Action, Finding, Message, Options, Run, Tester, TesterError};
use judge::Wake;
pub(crate) use probes::Probe;
pub(crate) use record::{Observation, Record};
pub(crate) use samples::Sampler;
pub(crate) use story::{TESTER_ERROR, goes_on_with, is_obstacle, nondeterministic};
pub(crate) use wait::{Delivery, Move, Sampled, Turn, Wait};

/// A purpose, a test case, and how to hold one against the other.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub purpose: &'a Purpose,
    pub tester: &'a dyn Tester,
    pub options: &'a Options,
}

/// A run in progress.
pub(crate) struct Game<'a> {
    pair: Pair<'a>,
    run: &'a mut dyn Run,
    pub situation: Situation,
    /// None where speed matters, and a run with a finding can be made again.
    pub record: Option<&'a mut Record>,
}

/// What the referee knows while the test case waits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Situation {
    pub progress: Progress,
    /// The time until the test case's next timer.
    pub timeout: Option<Duration>,
    /// Kept only for probes, which repeat it.
    pub last_received: Option<Box<Message>>,
}

/// Why a run does not go on.
#[derive(Debug)]
pub(crate) enum End {
    /// It is over, and nothing is wrong.
    Finished,
    /// The same, but the test case has outlived a probe that the SUT can recover from.
    Outlived,
    /// The finding still lacks what the [`Record`] and the run's evidence add.
    Fault(Box<Finding>),
}

/// `Ok` as long as the run goes on.
pub(crate) type Played<T = ()> = Result<T, End>;

impl<'a> Pair<'a> {
    /// Makes one recorded run. `play` takes over at the first wait.
    pub fn run(
        self,
        record: &mut Record,
        play: impl FnOnce(&mut Game) -> Played,
    ) -> Option<Finding> {
        let mut run = match self.tester.start() {
            Ok(run) => run,
            Err(error) => return Some(story::broken(&error)),
        };
        let mut game = Game::new(self, &mut *run, self.start());
        game.record = Some(record);
        let played = game.begin().and_then(|()| play(&mut game));
        let evidence = run.finish();
        match played {
            Err(End::Fault(finding)) => Some(record.complete(*finding, evidence)),
            Err(End::Outlived) => {
                record.has_outlived_probe = true;
                None
            }
            Ok(()) | Err(End::Finished) => None,
        }
    }

    pub fn start(self) -> Situation {
        Situation {
            progress: self.purpose.start(),
            timeout: None,
            last_received: None,
        }
    }

    fn sampler(self) -> Sampler<'a> {
        Sampler {
            purpose: self.purpose,
            tester: Some(self.tester),
            options: self.options,
        }
    }
}

impl<'a> Game<'a> {
    pub fn new(pair: Pair<'a>, run: &'a mut dyn Run, situation: Situation) -> Self {
        Self {
            pair,
            run,
            situation,
            record: None,
        }
    }

    /// Lets the test case go on to its first wait.
    pub fn begin(&mut self) -> Played {
        self.settle(Wake::None).map(drop)
    }

    /// Makes a move of `wait`, which must be this game's, and goes on to the next wait.
    pub fn play(&mut self, wait: &Wait, turn: &Turn) -> Played {
        if let Some(record) = &mut self.record {
            record.observe(Observation::Wait, &wait.outlook)?;
            record.note_turn(turn);
        }
        match turn {
            Turn::Deliver(delivery) if delivery.delay.is_zero() => {
                self.hand_over(&wait.outlook, delivery)
            }
            Turn::Deliver(delivery) => self.deliver_late(wait, delivery),
            Turn::Silence => self.stay_silent(),
            Turn::Probe(probe) => Err(self.deviate(wait, probe)),
        }
    }

    /// Delivers now, unless what the test case did in the meantime has ruled the message out.
    fn hand_over(&mut self, outlook: &Outlook, delivery: &Delivery) -> Played {
        let message = &delivery.message;
        let Some(expectation) = outlook.find(delivery.label) else {
            return Ok(());
        };
        let Ok(progress) = expectation.after(&message.arguments) else {
            return Ok(());
        };
        self.situation.progress = progress;
        if self.pair.options.probe {
            self.situation.last_received = Some(Box::new(message.clone()));
        }
        if let Some(record) = &mut self.record {
            record.note(Action::Receive(message.clone()));
            record.note_event(&expectation);
        }
        self.run.deliver(message)?;
        self.settle(Wake::None).map(drop)
    }
}

impl From<TesterError> for End {
    fn from(error: TesterError) -> Self {
        story::broken(&error).into()
    }
}

impl From<TooComplex> for End {
    fn from(error: TooComplex) -> Self {
        story::too_complex(&error).into()
    }
}

impl From<Finding> for End {
    fn from(finding: Finding) -> Self {
        Self::Fault(Box::new(finding))
    }
}

/// The expectations of `outlook` with this direction.
pub(crate) fn offered<'a>(
    outlook: &'a Outlook,
    direction: Direction,
) -> impl Iterator<Item = Expectation<'a>> + Clone {
    let all = outlook.expectations();
    all.filter(move |expectation| expectation.direction() == direction)
}

/// The expectations of `outlook` that `message` fits by its port and its name.
pub(crate) fn namesakes<'a>(
    outlook: &'a Outlook,
    direction: Direction,
    message: &Message,
) -> impl Iterator<Item = Expectation<'a>> {
    offered(outlook, direction).filter(|it| it.name() == message.name && it.port() == message.port)
}

/// A number for the event of `expectation`.
pub(crate) fn event_of(expectation: &Expectation) -> u32 {
    expectation.events().next().unwrap_or_default()
}
