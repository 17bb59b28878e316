//! The search for a state table: breadth first, over pairs of a purpose's and a table's state.
//!
//! Nothing is recorded on the way. A run with a finding is made again, to explain it.

mod parallel;
mod probes;
mod rules;
mod state;
mod turns;
mod variants;

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use self::parallel::expand;
use self::rules::Rules;
use self::state::{State, play, size};
use self::turns::KnownTurns;
use msc_syntax::{Severity, Span};
use rustc_hash::FxHashSet;

use crate::referee::{
    Boundaries, End, Move, Pair, Played, Record, Referee, RunState, Sampled, Turn, Wait, limits,
};
use crate::search::Findings;
use crate::table::TableRun;
use crate::{Finding, Table, Validation};

/// About the most machine words that the visited states may take.
const MOST_WORDS: usize = 100_000_000;
/// The work that other values and delays may take, and again the probes, unless the options set a
/// number of runs. A turn counts as this much, and one more for each word of its state.
const WORK: usize = 1_000_000_000;
pub(super) const WORK_OF_A_TURN: usize = 400;
/// From this many waiting states on, it pays to spread them over threads.
const WIDE: usize = 256;
/// The most findings of a severity whose runs are made again. The first error settles the status.
const MOST_REPEATED: usize = 200;

/// How the search went on from a wait.
#[derive(Clone)]
pub(super) enum Way {
    Move(Move),
    Turn(Arc<Turn>),
}

/// The wait that a turn was made at, as an index into [`Search::origins`]; none at the start.
pub(super) type Origin = Option<(u32, Way)>;

pub(super) struct Search<'a> {
    pub pair: Pair<'a>,
    pub table: &'a Table,
    /// The states that first values and least delays reach.
    pub visited: FxHashSet<Arc<State>>,
    /// How each state was first reached.
    pub origins: Vec<Origin>,
    queue: VecDeque<(u32, Arc<State>)>,
    /// The visited states in their order, if probes are made.
    to_probe: Vec<(u32, Arc<State>)>,
    /// Those at which a message may have other values or another time.
    pub variable: Vec<(u32, Arc<State>)>,
    known_turns: KnownTurns,
    pub words: usize,
    work: usize,
    pub probe_work: usize,
    pub runs: u64,
    pub sampled: Sampled,
    pub boundaries: Boundaries,
    pub findings: Findings,
    /// These count only if the table is right where the SUT behaves.
    pub probe_findings: Findings,
    /// What tells the findings so far apart, and how many there are of each severity and of probes.
    repeated: FxHashSet<(&'static str, String, Span, Option<Span>)>,
    repeated_counts: [usize; 3],
}

/// Why the search has not explored everything.
pub(super) enum Cut {
    /// More could add nothing to the findings.
    Settled,
    Runs(u64),
    Memory,
    Work,
}

/// The error names the limit on runs or memory that has cut it short before it found an error.
pub(super) fn search(pair: Pair, table: &Table) -> Result<Validation, Box<Finding>> {
    let mut search = Search {
        pair,
        table,
        visited: FxHashSet::default(),
        origins: Vec::new(),
        queue: VecDeque::new(),
        to_probe: Vec::new(),
        variable: Vec::new(),
        known_turns: KnownTurns::default(),
        words: 0,
        work: 0,
        probe_work: 0,
        runs: 0,
        sampled: Sampled::default(),
        boundaries: Boundaries::default(),
        findings: Findings::default(),
        probe_findings: Findings::default(),
        repeated: FxHashSet::default(),
        repeated_counts: [0; 3],
    };
    let explored = search.explore();
    let mut findings = search.findings;
    if !findings.is_invalid() {
        match explored {
            Ok(()) | Err(Cut::Settled) => {}
            Err(Cut::Runs(most)) => return Err(limits::runs(most).into()),
            Err(Cut::Memory) => return Err(limits::table_states().into()),
            Err(Cut::Work) => findings.add(limits::work()),
        }
        findings.add_all(search.probe_findings);
    }
    let mut validation = findings.conclude(search.runs, explored.is_ok(), search.sampled);
    validation.leave_undecided(search.boundaries.shortfall(pair.purpose, Some(table)));
    Ok(validation)
}

/// The work of a turn from `state`, with the steps that `wait` has looked ahead since the last one.
pub(super) fn work(state: &State, wait: &Wait) -> usize {
    (WORK_OF_A_TURN + size(state)) * (1 + wait.looked_ahead.take() / 2)
}

impl<'a> Search<'a> {
    fn explore(&mut self) -> Result<(), Cut> {
        self.check_limits()?;
        let mut run = TableRun::new(self.table);
        let mut referee = Referee::new(self.pair, &mut run, self.pair.start());
        let outcome = referee.begin().and(Ok(referee.into_run_state()));
        if let Some(state) = self.arrive(&None, outcome, run) {
            self.visit(None, state.into());
        }
        self.drain()?;
        if self.to_probe.is_empty() && self.variable.is_empty() {
            return Ok(());
        }
        let rules = Rules::new(self.pair, self.table);
        for (number, state) in std::mem::take(&mut self.to_probe) {
            self.probe(&rules, number, &state)?;
        }
        self.vary(&rules)
    }

    fn drain(&mut self) -> Result<(), Cut> {
        // Work in parallel cannot stop at a given run.
        let mut is_parallel = self.pair.options.max_runs.is_none();
        loop {
            while is_parallel && self.queue.len() >= WIDE {
                is_parallel = self.expand_in_parallel()?;
            }
            let Some((number, state)) = self.queue.pop_front() else {
                return Ok(());
            };
            let list = |search: &mut Self, wait: &Wait| {
                search.examine(number, wait)?;
                if wait.may_vary() {
                    search.variable.push((number, Arc::clone(&state)));
                }
                search.turns(wait, wait.moves().map(|it| it.0))
            };
            let Some((wait, turns)) = self.list_at(number, &state, list)? else {
                continue;
            };
            for (way, turn) in turns {
                self.check_limits()?;
                let origin = Some((number, way));
                match self.make(&origin, &state, &wait, &turn) {
                    Some(next) if self.visited.contains(&next) => self.runs += 1,
                    Some(next) => self.visit(origin, next.into()),
                    None => {}
                }
            }
        }
    }

    /// False if the queue has to be taken state by state; it is then as it was.
    fn expand_in_parallel(&mut self) -> Result<bool, Cut> {
        self.check_limits()?;
        let states = self.queue.make_contiguous();
        let Some(layers) = expand(self.pair, self.table, &self.visited, states) else {
            return Ok(false);
        };
        self.queue.clear();
        for layer in layers {
            self.runs += layer.runs;
            self.variable.extend(layer.variable);
            for ((from, choice), state) in layer.new_states {
                self.visit(Some((from, Way::Move(choice))), state);
            }
        }
        Ok(true)
    }

    fn visit(&mut self, origin: Origin, state: Arc<State>) {
        if !self.visited.insert(Arc::clone(&state)) {
            self.runs += 1;
            return;
        }
        self.words += size(&state);
        let number = self.origins.len() as u32;
        if self.pair.options.probe {
            self.to_probe.push((number, Arc::clone(&state)));
        }
        self.queue.push_back((number, state));
        self.origins.push(origin);
    }

    /// Judges whether the table may wait where it does.
    pub fn examine(&mut self, number: u32, wait: &Wait) -> Played {
        if let Some(remark) = wait.examine()? {
            let origin = self.origins[number as usize].clone();
            let repeated = self.repeat_run(&origin, &remark, Span::default());
            repeated.into_iter().for_each(|it| self.findings.add(it));
        }
        Ok(())
    }

    pub fn turns(
        &mut self,
        wait: &Wait,
        moves: impl Iterator<Item = Move>,
    ) -> Played<Vec<(Way, Rc<Turn>)>> {
        let mut turns = Vec::with_capacity(moves.size_hint().0);
        for choice in moves {
            let turn = self.known_turns.turn(wait, choice)?;
            turns.extend(turn.map(|turn| (Way::Move(choice), turn)));
        }
        Ok(turns)
    }

    /// The wait at `state`, and what `list` gives for it. None if the run ends there.
    pub fn list_at<'s, T>(
        &mut self,
        number: u32,
        (run_state, table_state): &'s State,
        list: impl FnOnce(&mut Self, &Wait) -> Played<T>,
    ) -> Result<Option<(Wait<'s>, T)>, Cut>
    where
        'a: 's,
    {
        let wait = Wait::new(self.pair, run_state);
        match wait.and_then(|wait| list(self, &wait).map(|listed| (wait, listed))) {
            Ok(listed) => Ok(Some(listed)),
            Err(end) => {
                self.check_limits()?;
                let run = TableRun::resume(self.table, table_state.clone());
                self.arrive(&self.origins[number as usize].clone(), Err(end), run);
                Ok(None)
            }
        }
    }

    /// Where `turn` leads from `state`. None if the run ends.
    pub fn make(
        &mut self,
        origin: &Origin,
        state: &State,
        wait: &Wait,
        turn: &Turn,
    ) -> Option<State> {
        let (outcome, run) = play(self.pair, self.table, state, wait, turn);
        self.arrive(origin, outcome, run)
    }

    fn arrive(
        &mut self,
        origin: &Origin,
        outcome: Played<RunState>,
        run: TableRun,
    ) -> Option<State> {
        match outcome {
            Ok(run_state) => return Some((run_state, run.table_state)),
            Err(End::Finished | End::StillWaits) => {}
            Err(End::Fault(finding)) => {
                let repeated = self.repeat_run(origin, &finding, run.span);
                repeated.into_iter().for_each(|it| self.findings.add(it));
            }
        }
        self.runs += 1;
        None
    }

    /// Makes the run that ends with `origin` again, unless its finding is known already.
    pub fn repeat_run(
        &mut self,
        origin: &Origin,
        finding: &Finding,
        span: Span,
    ) -> Option<Finding> {
        let is_probe =
            matches!(origin, Some((_, Way::Turn(turn))) if matches!(**turn, Turn::Probe(_)));
        let in_chart = finding.wanted_at.first().map(|label| label.place.span);
        // Each kind of deviation has a fix of its own.
        let kind = if is_probe {
            finding.help.clone()
        } else {
            String::new()
        };
        let count = match finding.severity {
            Severity::Error if is_probe => &mut self.repeated_counts[2],
            Severity::Warning => &mut self.repeated_counts[1],
            _ => &mut self.repeated_counts[0],
        };
        if *count == MOST_REPEATED || !self.repeated.insert((finding.code, kind, span, in_chart)) {
            return None;
        }
        *count += 1;
        let steps = std::iter::successors(origin.as_ref(), |(from, _)| {
            self.origins[*from as usize].as_ref()
        });
        let ways: Vec<_> = steps.map(|(_, way)| way).collect();
        let repeated = self.pair.run(&mut Record::default(), |referee| {
            referee.begin()?;
            for way in ways.iter().rev() {
                let run_state = referee.run_state.clone();
                let wait = Wait::new(self.pair, &run_state)?;
                match way {
                    Way::Move(choice) => {
                        referee.play(&wait, &wait.turn(*choice)?.ok_or(End::Finished)?)?
                    }
                    Way::Turn(turn) => referee.play(&wait, turn)?,
                }
            }
            // It is about the wait at the end.
            Err(finding.clone().into())
        });
        // With the values of the whole run at hand, the SUT may go on otherwise after a deviation.
        repeated.or_else(|| (!is_probe).then(|| finding.clone()))
    }

    /// Counts a turn from `state` that has another value or another delay, or follows one.
    pub fn spend(&mut self, state: &State, wait: &Wait) -> Result<(), Cut> {
        let boundaries = wait.boundaries.take();
        self.work += work(state, wait) + boundaries.work;
        self.boundaries.add(boundaries);
        if self.is_too_much(self.work) {
            return Err(Cut::Work);
        }
        self.check_limits()
    }

    pub fn is_too_much(&self, work: usize) -> bool {
        work > WORK && self.pair.options.max_runs.is_none()
    }

    pub fn check_limits(&self) -> Result<(), Cut> {
        let is_settled = || self.findings.is_final() || self.repeated_counts[0] == MOST_REPEATED;
        match self.pair.options.max_runs {
            _ if !self.findings.is_empty() && is_settled() => Err(Cut::Settled),
            Some(most) if self.runs >= most => Err(Cut::Runs(most)),
            _ if self.words >= MOST_WORDS => Err(Cut::Memory),
            _ => Ok(()),
        }
    }
}
