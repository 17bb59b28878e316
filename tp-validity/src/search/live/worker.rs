//! Makes one run of a live search: repeats the start of an earlier run, parts from it, and goes on
//! to a leaf. It only reads what the search knows, so runs can be made in any order.

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::play::Direction;
use rustc_hash::FxHashSet;

use super::coverage::{Choice, Covered, MOST_ALTERNATIVES};
use super::plans::{self, Plan, ProbeBudget};
use crate::digest::digest;
use crate::referee::{
    Boundaries, End, Move, Observation, Pair, Played, Probe, ProbeName, Quick, Record, Referee,
    Sampled, Turn, Wait, nondeterministic, offered,
};
use crate::{Evidence, Finding};

/// Work is counted in looks at one port. One step of looking ahead in the purpose costs this many.
const WORK_OF_LOOKING_AHEAD: usize = 16;

/// What the runs of a wave know of the earlier ones.
#[derive(Default)]
pub(super) struct Knowledge {
    pub covered: Covered,
    /// More runs are waiting than will be made, so only those that cover something new are added.
    pub has_too_many_runs: bool,
    pub budget: ProbeBudget,
    /// Whether some waits may be reached only with other values or messages than the first.
    pub has_hidden_places: bool,
    /// If so: digests of the purpose's states, without their values, at which all has been listed.
    pub places: FxHashSet<u64>,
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
    /// Whether all is tried here: other values and delays, quick answers and probes.
    pub is_whole: bool,
}

#[derive(Default)]
pub(super) struct Job {
    pub path: Arc<Path>,
    pub point: Point,
    pub task: Task,
    /// Breaks ties between moves.
    pub seed: u64,
}

/// What a run does where it parts from an earlier one.
#[derive(Clone, Copy, Default)]
pub(super) enum Task {
    /// It is the first.
    #[default]
    Begin,
    Move(Move),
    /// The message with this label comes quickly: in the turn of this move, or before the first wait.
    Quick(Option<Move>, u32),
    Probe(Plan),
}

/// What is left to try at a wait.
pub(super) struct Untried {
    pub point: Point,
    /// A digest of the purpose's state.
    pub state: u64,
    /// The same without its values, if that is needed.
    pub place: Option<u64>,
    /// Whether a run of a background loop has just ended, or a purpose that computes has just had an
    /// unusual value. The test case may remember that, though the purpose does not.
    pub may_be_remembered: bool,
    pub alternatives: Vec<u32>,
    pub moves: Vec<Choice>,
    pub probes: Vec<Plan>,
}

#[derive(Default)]
pub(super) struct Report {
    pub path: Path,
    /// Whether a value or a delay in it is not the first.
    pub is_varied: bool,
    pub waits: Vec<Untried>,
    pub findings: Vec<Finding>,
    pub events: Vec<u32>,
    pub orders: Vec<(u32, u32)>,
    pub sampled: Sampled,
    pub boundaries: Boundaries,
    /// What this run has shown to be worth trying, by how the test case took one of its turns.
    pub follow_ups: Vec<(Point, Task)>,
    /// About the number of ports and moves that it has looked at.
    pub work: u64,
    /// Whether moves were left out of the waits.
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
    /// Whether a message has come quickly.
    is_quick: bool,
    /// Whether a message has had other values than its first.
    has_other_values: bool,
    has_run_background: bool,
    /// The move that has started a background loop, and how often, until the main part goes on.
    background: Option<(Move, u32)>,
    budget: ProbeBudget,
    ports: u64,
}

pub(super) fn run(pair: Pair, known: &Knowledge, job: &Job) -> Report {
    let mut worker = Worker {
        pair,
        known,
        seed: job.seed,
        report: Report::default(),
        last: None,
        is_slow: false,
        has_other_values: false,
        has_run_background: false,
        background: None,
        is_quick: matches!(job.task, Task::Quick(..)),
        budget: known.budget,
        ports: pair.purpose.ports().count() as u64,
    };
    let mut record = Record::default();
    record.observed = job.path.observed[..job.point.observed].to_vec();
    if !matches!(job.task, Task::Begin | Task::Quick(None, _)) {
        record.observed.push(Observation::Wait);
    }
    let finding = pair.run(&mut record, |referee| {
        worker.start(referee, job)?;
        loop {
            worker.explore(referee)?;
        }
    });
    let mut report = worker.report;
    report.findings.extend(finding);
    report.is_irregular |= !record.now.is_zero();
    report.path.observed = record.observed;
    report.events = record.events;
    report
}

impl Worker<'_> {
    /// Repeats the start of the earlier run, and parts from it.
    fn start(&mut self, referee: &mut Referee, job: &Job) -> Played {
        let quickly = |label| Quick::Waiting(Box::new(move |receive| receive.label() == label));
        match job.task {
            Task::Begin => referee.note_quick_answers(),
            Task::Quick(None, label) => referee.quick = quickly(label),
            _ => {}
        }
        let begun = referee.begin();
        let labels = referee.take_quick_answers().into_iter();
        self.follow_up(job.point, labels.map(|it| Task::Quick(None, it)));
        begun?;
        for &choice in &job.path.moves[..job.point.moves] {
            let run_state = referee.run_state.clone();
            self.make(referee, &Wait::new(self.pair, &run_state)?, choice)?;
        }
        let run_state = referee.run_state.clone();
        let wait = Wait::new(self.pair, &run_state)?;
        match job.task {
            Task::Begin | Task::Quick(None, _) => Ok(()),
            Task::Move(choice) => self.make_new(referee, &wait, job.point, choice),
            Task::Quick(Some(choice), label) => {
                referee.quick = quickly(label);
                self.make(referee, &wait, choice)
            }
            Task::Probe(plan) => self.probe(referee, &wait, job.point, plan),
        }
    }

    /// Notes what else could be tried at a wait that no run has been at, and makes one move.
    fn explore(&mut self, referee: &mut Referee) -> Played {
        let run_state = referee.run_state.clone();
        let wait = Wait::new(self.pair, &run_state)?;
        if self.is_quick {
            // The run without the quick answer has been here, and has noted all there is to try.
            wait.examine()?;
            return self.make(referee, &wait, wait.most_promising());
        }
        if let (Some(remark), Some(record)) = (wait.examine()?, &referee.record)
            && self.report.findings.is_empty()
        {
            let finding = record.complete(remark, Evidence::default());
            self.report.findings.push(finding);
        }
        self.report.is_irregular |= offered(&wait.enabled, Direction::Send).next().is_some();
        let place = (self.known.has_hidden_places)
            .then(|| digest(&run_state.progress.without_values_and_times()).0);
        // What only a guard or `in *` leads to is a branch like any other, and gets all that those get.
        let is_hidden =
            self.has_other_values && place.is_some_and(|it| !self.known.places.contains(&it));
        let is_whole = !self.report.is_varied || (is_hidden && self.background.is_none());
        let background = self
            .background
            .filter(|_| !run_state.progress.runs_background());
        let follows_value = self.pair.purpose.computes()
            && matches!(
                self.report.path.moves.last(),
                Some(Move::Value(..) | Move::Solved(..))
            );
        let mut left = Untried {
            point: Point {
                moves: self.report.path.moves.len(),
                observed: referee.record.as_ref().map_or(0, |record| record.position),
                is_whole,
            },
            state: digest(&run_state.progress).0,
            place,
            may_be_remembered: self.background.is_some() || follows_value,
            alternatives: alternatives(&wait),
            moves: wait.moves().collect(),
            probes: Vec::new(),
        };
        let gain = |&choice: &Choice| self.known.covered.gain(choice, &left.alternatives);
        let choice = if self.report.is_varied {
            wait.most_promising()
        } else {
            let lot = |choice: Move| match self.seed {
                0 => 0,
                seed => digest(&(seed, left.point.moves, choice)).0,
            };
            let ranked = left.moves.iter().rev();
            let best = ranked.max_by_key(|choice| (gain(choice), lot(choice.0)));
            best.map_or(Move::Silence, |choice| choice.0)
        };
        // Behind a late run of a background loop, a message comes both as late and as early as it may.
        let is_also_early =
            self.is_slow && background.is_some() && matches!(choice, Move::Deliver(_));
        left.moves
            .retain(|other| other.0 != choice || is_also_early);
        if is_whole {
            let variants = wait.variants(&mut self.report.sampled)?;
            left.moves.extend(variants);
            self.report.boundaries.add(wait.boundaries.take());
        } else if let Some((
            Move::Background {
                sample: 0, delay, ..
            },
            1,
        )) = background
        {
            let delay = match delay {
                0 => Duration::ZERO,
                _ => wait.late_background_start()?,
            };
            left.moves.extend(wait.first_background_moves(delay)?);
        } else if self.has_other_values && !self.is_slow && !self.has_run_background {
            left.moves.extend(wait.dependent_variants()?);
            self.report.boundaries.add(wait.boundaries.take());
        }
        if self.known.has_too_many_runs {
            let count = left.moves.len();
            left.moves.retain(|choice| gain(choice).is_some());
            left.moves.shrink_to_fit();
            self.report.has_dropped |= left.moves.len() < count;
        }
        // If the purpose has ended and the test case still waits, it may have ignored a bad answer with
        // just this value. So that wait is probed behind every value.
        let has_other_times = self.has_other_values && self.pair.purpose.computes_times();
        let has_ended = wait.enabled.verdict().is_some();
        if self.pair.options.probe && self.known.has_too_many_runs {
            self.report.has_dropped = true;
        } else if self.pair.options.probe && (is_whole || has_ended) {
            left.probes = plans::at_wait(referee, &wait, &mut self.budget)?;
        } else if self.pair.options.probe && (self.is_slow || has_other_times) {
            left.probes = plans::mistimed(referee, &wait)?;
        }
        let point = left.point;
        self.report.waits.push(left);
        // A timer that the test case fails to restart shows only if the next message is late too.
        let choice = match choice {
            Move::Deliver(label) if self.is_slow => Move::Late(label),
            _ => choice,
        };
        self.make_new(referee, &wait, point, choice)
    }

    /// Makes a move that no run has made here, and notes what its turn shows to be worth trying.
    fn make_new(
        &mut self,
        referee: &mut Referee,
        wait: &Wait,
        point: Point,
        choice: Move,
    ) -> Played {
        if !point.is_whole {
            return self.make(referee, wait, choice);
        }
        let is_probed = self.pair.options.probe && choice == Move::Silence;
        let names = is_probed.then(|| plans::deviations(referee, wait, &mut self.budget));
        if matches!(choice, Move::Deliver(_) | Move::Silence) {
            referee.note_quick_answers();
        }
        let played = self.make(referee, wait, choice);
        let labels = referee.take_quick_answers().into_iter();
        self.follow_up(point, labels.map(|it| Task::Quick(Some(choice), it)));
        let has_background = self.pair.purpose.background_count() > 0;
        let mut timers = Vec::new();
        if names.is_some()
            || matches!(choice, Move::Late(_))
            || (has_background && choice == Move::Silence)
        {
            timers = self.timers(referee);
        }
        if let Move::Late(label) = choice {
            let moves = wait.delays_at(label, &timers)?;
            self.follow_up(point, moves.into_iter().map(Task::Move));
        } else if let Some(names) = names {
            let plans = plans::after_timers(wait, &names, &timers)?;
            self.follow_up(point, plans.into_iter().map(Task::Probe));
        }
        // Behind each of its timers the test case may wait in another place.
        for timer in timers.into_iter().filter(|_| has_background) {
            for moment in wait.background_starts_around(timer)?.into_iter().flatten() {
                let moves = wait.first_background_moves(moment)?.into_iter();
                self.follow_up(point, moves.map(|it| Task::Move(it.0)));
            }
        }
        played
    }

    fn probe(&mut self, referee: &mut Referee, wait: &Wait, point: Point, plan: Plan) -> Played {
        let record = referee.record.as_deref().ok_or(End::Finished)?;
        let message = wait.message_of(plan.name, record);
        if message.is_none() && plan.name != ProbeName::Silence {
            return Err(End::Finished);
        }
        let probe = Probe {
            delay: plan.delay,
            message,
            continuation: plan.continuation,
        };
        let is_silence = plan.name == ProbeName::Silence && plan.continuation.is_none();
        let names = is_silence.then(|| plans::deviations(referee, wait, &mut self.budget));
        let played = referee.play(wait, &Turn::Probe(probe.clone()));
        self.report.work += referee.steps_after_deviation as u64 * (1 + self.ports);
        let (first_send, mut timers) = (referee.wakes.first_send(), Vec::new());
        if let Some(names) = names {
            timers = self.timers(referee);
            let plans = plans::after_timers(wait, &names, &timers)?;
            self.follow_up(point, plans.into_iter().map(Task::Probe));
        }
        if let (Err(End::StillWaits), None) = (&played, plan.continuation) {
            let further = wait.further_probes(&probe, &timers, first_send).into_iter();
            let plans = further.map(|it| Plan {
                name: plan.name,
                delay: it.delay,
                continuation: it.continuation,
            });
            self.follow_up(point, plans.map(Task::Probe));
        }
        played
    }

    /// When timers of the test case have expired in the last turn, with no step that can be seen.
    fn timers(&mut self, referee: &mut Referee) -> Vec<Duration> {
        let (wakes, are_sampled) = std::mem::take(&mut referee.wakes).distinct();
        self.report.sampled.times |= are_sampled;
        wakes.into_iter().map(|wake| wake.at).collect()
    }

    fn follow_up(&mut self, point: Point, tasks: impl Iterator<Item = Task>) {
        for task in tasks {
            match self.known.has_too_many_runs {
                true => self.report.has_dropped = true,
                false => self.report.follow_ups.push((point, task)),
            }
        }
    }

    fn make(&mut self, referee: &mut Referee, wait: &Wait, choice: Move) -> Played {
        let now = alternatives(wait);
        if let Some((first, before)) = &self.last {
            let later = before.iter().filter(|it| now.contains(it));
            let orders = later.map(|&second| (*first, second));
            let is_new = |&order: &(u32, u32)| !self.known.covered.has_order(order);
            self.report.orders.extend(orders.filter(is_new));
        }
        let mut moves = wait.moves().take(MOST_ALTERNATIVES);
        let event = moves.find(|it| it.0 == choice);
        self.last = event.and_then(|it| Some((it.1.filter(|it| now.contains(it))?, now)));
        self.report.is_varied |= !matches!(choice, Move::Deliver(_) | Move::Silence);
        self.has_other_values |= matches!(choice, Move::Value(..) | Move::Solved(..));
        self.has_run_background |= matches!(choice, Move::Background { .. });
        self.is_slow |= matches!(choice, Move::Late(_) | Move::Background { delay: 1.., .. });
        self.background = match choice {
            Move::Background { .. } => Some((choice, 1 + self.background.map_or(0, |it| it.1))),
            _ => self
                .background
                .filter(|_| referee.run_state.progress.runs_background()),
        };
        self.report.path.moves.push(choice);
        let turn = wait.turn(choice)?;
        let steps =
            wait.enabled.expectations().count() + WORK_OF_LOOKING_AHEAD * wait.looked_ahead.take();
        self.report.work += self.ports + steps as u64;
        match turn {
            Some(turn) => referee.play(wait, &turn),
            None => Err(nondeterministic(
                &wait.enabled,
                "lets the SUT go on in a way that is now ruled out",
                "sends other values or sets other timers",
            )
            .into()),
        }
    }
}

fn alternatives(wait: &Wait) -> Vec<u32> {
    let receives = wait.moves().take(MOST_ALTERNATIVES);
    let receives = receives.filter(|(choice, _)| *choice != Move::Silence);
    receives.filter_map(|(_, event)| event).collect()
}
