//! One run: plays the SUT against a test case, and judges each step of it by the purpose.
//!
//! A run alternates between the test case, which goes on until it waits, and the SUT, which then
//! makes one [`Move`]. Which moves to try is for a search to say.

mod arrivals;
mod catalogue;
mod deviation;
mod expiries;
mod judge;
mod lateness;
pub(crate) mod limits;
mod play_on;
mod probes;
mod quick;
mod record;
mod samples;
mod schedule;
mod sleeps;
mod story;
mod time;
pub(crate) mod values;
mod wait;

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Outlook, Progress};
use msc_semantics::{Purpose, TooComplex};

use crate::{Finding, Message, Options, Run, Tester, TesterError};
pub(crate) use catalogue::Catalogue;
pub(crate) use deviation::{Probe, Sequel, may_fit};
use judge::Wake;
pub(crate) use probes::{Recipe, Recipes};
pub(crate) use quick::Quick;
pub(crate) use record::{Observation, Record};
pub(crate) use samples::{Sampler, allowed_messages};
pub(crate) use schedule::Schedule;
pub(crate) use sleeps::Wakes;
pub(crate) use story::{TESTER_ERROR, goes_on_with, is_obstacle, nondeterministic};
pub(crate) use wait::{Delivery, Move, Sampled, Turn, Wait};

/// A purpose, a test case, and how to hold one against the other.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    /// It goes past its loop bound, if it has one.
    pub purpose: &'a Purpose,
    /// Empty unless probes are made.
    pub catalogue: &'a Catalogue<'a>,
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
    pub quick: Quick<'a>,
    /// Those of the last turn.
    pub wakes: Wakes,
    /// How many steps the SUT has taken since it deviated.
    pub steps_after_deviation: usize,
}

/// What the referee knows while the test case waits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Situation {
    pub progress: Progress,
    /// The time until the test case's next timer.
    pub timeout: Option<Duration>,
    /// The receives that a timeout has ruled out, though the test case may have woken for another
    /// reason: each label with the time until the timer must have expired. No probe plays them.
    pub maybe_in_time: Vec<(u32, Duration)>,
}

/// Why a run does not go on.
#[derive(Debug)]
pub(crate) enum End {
    /// It is over, and nothing is wrong.
    Finished,
    /// The same, but the test case has outlived a probe, so other sequels are worth trying.
    Outlived,
    /// The finding still lacks what the [`Record`] and the run's evidence add.
    Fault(Box<Finding>),
}

/// `Ok` as long as the run goes on.
pub(crate) type Played<T = ()> = Result<T, End>;

impl<'a> Pair<'a> {
    /// Makes one recorded run. `play` has to [begin](Game::begin) it.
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
        let played = play(&mut game);
        drop(game);
        let evidence = run.finish();
        match played {
            Err(End::Fault(finding)) => Some(record.complete(*finding, evidence)),
            Ok(()) | Err(End::Finished | End::Outlived) => None,
        }
    }

    pub fn start(self) -> Situation {
        Situation {
            progress: self.purpose.start(),
            timeout: None,
            maybe_in_time: Vec::new(),
        }
    }

    pub fn sampler(self) -> Sampler<'a> {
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
            quick: Quick::Never,
            wakes: Wakes::default(),
            steps_after_deviation: 0,
        }
    }

    pub fn into_situation(self) -> Situation {
        self.situation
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
        self.wakes = Wakes::default();
        match turn {
            Turn::Deliver(delivery) if delivery.delay.is_zero() => {
                self.hand_over(&wait.outlook, delivery)
            }
            Turn::Deliver(delivery) => self.deliver_late(wait, delivery),
            Turn::Silence => self.stay_silent().inspect(|()| self.wakes.end_turn()),
            Turn::Probe(probe) => self.deviate(wait, probe),
        }
    }

    /// Delivers now, unless what the test case did in the meantime has ruled the message out.
    fn hand_over(&mut self, outlook: &Outlook, delivery: &Delivery) -> Played {
        let message = &delivery.message;
        let Some(receive) = outlook.find(delivery.label) else {
            return Ok(());
        };
        if self.take_receive(&receive, message)? {
            self.run.deliver(message)?;
            self.be_quick(outlook, &receive)?;
            self.settle(Wake::None)?;
        }
        Ok(())
    }

    /// Lets the purpose go on with `message`. False if that does not match `receive`.
    fn take_receive(&mut self, receive: &Expectation, message: &Message) -> Played<bool> {
        let Ok(progress) = receive.after(&message.arguments) else {
            return Ok(false);
        };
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
        self.situation.progress = progress;
        Ok(())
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
