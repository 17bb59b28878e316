//! Makes one run of a live search: repeats the start of an earlier run, parts from it, and goes on
//! to a leaf. It only reads what the search knows, so runs can be made in any order.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use msc_semantics::play::Direction;

use super::coverage::{Choice, Covered, MOST_RIVALS};
use crate::referee::{
    Game, Move, Observation, Pair, Played, Record, Sampled, Wait, nondeterministic, offered,
};
use crate::{Evidence, Finding};

/// What the runs of a wave know of the earlier ones.
#[derive(Default)]
pub(super) struct Knowledge {
    pub covered: Covered,
    /// More runs are waiting than will be made, so only those that cover something new are added.
    pub is_saturated: bool,
}

/// The moves of a run, and what the test case did in it.
#[derive(Default)]
pub(super) struct Path {
    pub moves: Vec<Move>,
    pub observed: Vec<Observation>,
}

/// A point of a [`Path`] at which the test case waits.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub moves: usize,
    pub observed: usize,
}

#[derive(Default)]
pub(super) struct Job {
    pub path: Arc<Path>,
    pub point: Point,
    /// None for the first run.
    pub turn: Option<Move>,
    /// Breaks ties between moves.
    pub seed: u64,
}

/// What is left to try at a wait.
pub(super) struct Opening {
    pub point: Point,
    /// A digest of the purpose's state.
    pub state: u64,
    pub rivals: Vec<u32>,
    pub moves: Vec<Choice>,
    pub probes: u32,
}

#[derive(Default)]
pub(super) struct Report {
    pub path: Path,
    /// Whether a value or a delay in it is not the first.
    pub is_varied: bool,
    pub openings: Vec<Opening>,
    pub findings: Vec<Finding>,
    pub events: Vec<u32>,
    pub orders: Vec<(u32, u32)>,
    pub sampled: Sampled,
    /// The move to try where this run made a probe that the test case outlived.
    pub recovery: Option<(Point, Move)>,
    /// Whether moves were left out of the openings.
    pub has_dropped: bool,
    /// Whether time played a part, or the test case waited though it could send.
    pub is_irregular: bool,
}

struct Worker<'a> {
    pair: Pair<'a>,
    known: &'a Knowledge,
    seed: u64,
    report: Report,
    /// The event that came last, and those that could have come instead.
    last: Option<(u32, Vec<u32>)>,
    /// Whether a message has been late.
    is_slow: bool,
}

pub(super) fn run(pair: Pair, known: &Knowledge, job: &Job) -> Report {
    let mut worker = Worker {
        pair,
        known,
        seed: job.seed,
        report: Report::default(),
        last: None,
        is_slow: false,
    };
    let mut record = Record::default();
    record
        .observed
        .extend(&job.path.observed[..job.point.observed]);
    record.observed.extend(job.turn.map(|_| Observation::Wait));
    let finding = pair.run(&mut record, |game| {
        for &choice in job.path.moves[..job.point.moves].iter().chain(&job.turn) {
            let situation = game.situation.clone();
            worker.make(game, &Wait::new(pair, &situation)?, choice)?;
        }
        loop {
            worker.explore(game)?;
        }
    });
    let mut report = worker.report;
    report.findings.extend(finding);
    if let (Some(Move::Probe(index)), true) = (job.turn, record.has_outlived_probe) {
        report.recovery = Some((job.point, Move::Recovery(index)));
    }
    report.is_irregular |= !record.now.is_zero();
    report.path.observed = record.observed;
    report.events = record.events;
    report
}

impl Worker<'_> {
    /// Notes what else could be tried at a wait that no run has been at, and makes one move.
    fn explore(&mut self, game: &mut Game) -> Played {
        let situation = game.situation.clone();
        let wait = Wait::new(self.pair, &situation)?;
        if let (Some(remark), Some(record)) = (wait.examine()?, &game.record)
            && self.report.findings.is_empty()
        {
            let finding = record.complete(remark, Evidence::default());
            self.report.findings.push(finding);
        }
        self.report.is_irregular |= offered(&wait.outlook, Direction::Send).next().is_some();
        let mut opening = Opening {
            point: Point {
                moves: self.report.path.moves.len(),
                observed: game.record.as_ref().map_or(0, |record| record.position),
            },
            state: digest(&situation.progress),
            rivals: rivals(&wait),
            moves: wait.moves().collect(),
            probes: 0,
        };
        let gain = |&choice: &Choice| self.known.covered.gain(choice, &opening.rivals);
        let choice = if self.report.is_varied {
            wait.most_promising()
        } else {
            let lot = |choice: Move| match self.seed {
                0 => 0,
                seed => digest(&(seed, opening.point.moves, choice)),
            };
            let ranked = opening.moves.iter().rev();
            let best = ranked.max_by_key(|choice| (gain(choice), lot(choice.0)));
            best.map_or(Move::Silence, |choice| choice.0)
        };
        opening.moves.retain(|other| other.0 != choice);
        if !self.report.is_varied {
            opening
                .moves
                .extend(wait.variants(&mut self.report.sampled)?);
        }
        if self.known.is_saturated {
            let count = opening.moves.len();
            opening.moves.retain(|choice| gain(choice).is_some());
            opening.moves.shrink_to_fit();
            self.report.has_dropped |= opening.moves.len() < count;
        }
        if self.pair.options.probe && self.known.is_saturated {
            self.report.has_dropped = true;
        } else if self.pair.options.probe && !self.report.is_varied {
            opening.probes = wait.probes()?.len() as u32;
        }
        self.report.openings.push(opening);
        // A timer that the test case fails to restart shows only if the next message is late too.
        let choice = match choice {
            Move::Deliver(label) if self.is_slow => Move::Late(label),
            _ => choice,
        };
        self.make(game, &wait, choice)
    }

    fn make(&mut self, game: &mut Game, wait: &Wait, choice: Move) -> Played {
        let now = rivals(wait);
        if let Some((first, before)) = &self.last {
            let later = before.iter().filter(|rival| now.contains(rival));
            let orders = later.map(|&second| (*first, second));
            let is_new = |&order: &(u32, u32)| !self.known.covered.has_order(order);
            self.report.orders.extend(orders.filter(is_new));
        }
        let event = wait.moves().take(MOST_RIVALS).find(|it| it.0 == choice);
        self.last = event.and_then(|it| Some((it.1.filter(|it| now.contains(it))?, now)));
        self.report.is_varied |= matches!(choice, Move::Value(..) | Move::Late(_));
        self.is_slow |= matches!(choice, Move::Late(_));
        self.report.path.moves.push(choice);
        match wait.turn(choice)? {
            Some(turn) => game.play(wait, &turn),
            None => Err(nondeterministic(
                &wait.outlook,
                "lets the SUT go on in a way that is now ruled out",
                "sends other values or sets other timers",
            )
            .into()),
        }
    }
}

fn rivals(wait: &Wait) -> Vec<u32> {
    let receives = wait.moves().take(MOST_RIVALS);
    let receives = receives.filter(|(choice, _)| *choice != Move::Silence);
    receives.filter_map(|(_, event)| event).collect()
}

/// The same in every run of the program.
fn digest(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
