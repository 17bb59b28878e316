//! The search for a state table: breadth first, over pairs of a purpose's and a table's state.
//!
//! Nothing is recorded on the way. A run with a finding is made again, to tell its story.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use msc_syntax::{Severity, Span};
use rustc_hash::FxHashSet;

use super::Findings;
use super::coverage::Choice;
use super::survey::survey;
use super::turns::KnownTurns;
use crate::referee::{End, Game, Move, Pair, Played, Record, Sampled, Situation, Turn, Wait};
use crate::table::{Cursor, TableRun};
use crate::{DeviationKind, Finding, Table, Validation};

/// About the most machine words that the visited states may take.
const MOST_WORDS: usize = 100_000_000;
/// About what a state takes beside its branches.
pub(super) const WORDS_OF_A_STATE: usize = 48;
/// From this many waiting states on, it pays to spread them over threads.
const WIDE: usize = 256;
/// The most findings of a severity whose runs are made again.
const MOST_RETOLD: usize = 200;

pub(super) type State = (Situation, Cursor);
type Turns = Vec<(Move, Rc<Turn>)>;

/// The wait that a move was made at, as an index into [`Search::origins`]; none at the start.
type Origin = Option<(u32, Move)>;

struct Search<'a> {
    pair: Pair<'a>,
    table: &'a Table,
    visited: FxHashSet<Arc<State>>,
    /// How each visited state was first reached.
    origins: Vec<Origin>,
    queue: VecDeque<(u32, Arc<State>)>,
    /// The states at which other values, other delays or probes are still to be tried.
    postponed: Vec<(u32, Arc<State>)>,
    known_turns: KnownTurns,
    words: usize,
    runs: u64,
    sampled: Sampled,
    findings: Findings,
    /// What tells the findings so far apart, and how many of them are errors and how many are not.
    retold: FxHashSet<(&'static str, Option<DeviationKind>, Span, Option<Span>)>,
    retold_counts: [usize; 2],
}

/// The search has run out of runs or of memory.
struct Cut;

/// None if it had to be cut short before it found an error.
pub(super) fn search(pair: Pair, table: &Table) -> Option<Validation> {
    let mut search = Search {
        pair,
        table,
        visited: FxHashSet::default(),
        origins: Vec::new(),
        queue: VecDeque::new(),
        postponed: Vec::new(),
        known_turns: KnownTurns::default(),
        words: 0,
        runs: 0,
        sampled: Sampled::default(),
        findings: Findings::default(),
        retold: FxHashSet::default(),
        retold_counts: [0; 2],
    };
    let is_complete = search.explore().is_ok();
    let is_decided = is_complete || search.findings.is_invalid() || search.is_over();
    is_decided.then(|| {
        search
            .findings
            .conclude(search.runs, is_complete, search.sampled)
    })
}

impl Search<'_> {
    fn explore(&mut self) -> Result<(), Cut> {
        self.check_limits()?;
        let mut run = TableRun::new(self.table);
        let mut game = Game::new(self.pair, &mut run, self.pair.start());
        let outcome = game.begin().map(|()| game.situation);
        self.arrive(None, outcome, run, None);
        self.drain()?;

        // One place varies at a time: what is postponed behind a variant is never tried.
        let postponed = std::mem::take(&mut self.postponed);
        for (number, state) in &postponed {
            self.try_moves(*number, state, |search, wait| {
                let variants = wait.variants(&mut search.sampled)?;
                search.turns(wait, variants.into_iter())
            })?;
        }
        self.drain()?;

        if self.pair.options.probe && !self.findings.is_invalid() {
            for (number, state) in &postponed {
                self.try_moves(*number, state, |_, wait| {
                    let probes = wait.probes()?.into_iter().zip(0..);
                    Ok(probes
                        .map(|(it, index)| (Move::Probe(index), Turn::Probe(it).into()))
                        .collect())
                })?;
            }
        }
        Ok(())
    }

    fn drain(&mut self) -> Result<(), Cut> {
        // A survey cannot stop at a given run.
        let mut may_survey = self.pair.options.max_runs.is_none();
        loop {
            while may_survey && self.queue.len() >= WIDE {
                may_survey = self.survey_queue()?;
            }
            let Some((number, state)) = self.queue.pop_front() else {
                return Ok(());
            };
            self.try_moves(number, &state, |search, wait| {
                if let Some(remark) = wait.examine()? {
                    search.retell(
                        search.origins[number as usize],
                        &remark,
                        Span::default(),
                        None,
                    );
                }
                if search.pair.options.probe || !wait.variants(&mut search.sampled)?.is_empty() {
                    search.postponed.push((number, Arc::clone(&state)));
                }
                search.turns(wait, wait.moves())
            })?;
        }
    }

    /// False if the queue has to be taken state by state; it is then as it was.
    fn survey_queue(&mut self) -> Result<bool, Cut> {
        self.check_limits()?;
        let states = self.queue.make_contiguous();
        let Some(surveys) = survey(self.pair, self.table, &self.visited, states) else {
            return Ok(false);
        };
        let states = std::mem::take(&mut self.queue);
        if self.pair.options.probe {
            self.postponed.extend(states);
        }
        for survey in surveys {
            self.runs += survey.runs;
            self.sampled.values |= survey.sampled.values;
            self.sampled.times |= survey.sampled.times;
            for (origin, state) in survey.new_states {
                self.visit(Some(origin), state);
            }
        }
        Ok(true)
    }

    fn visit(&mut self, origin: Origin, state: Arc<State>) {
        if !self.visited.insert(Arc::clone(&state)) {
            self.runs += 1;
            return;
        }
        self.words += WORDS_OF_A_STATE + state.0.progress.size();
        self.queue.push_back((self.origins.len() as u32, state));
        self.origins.push(origin);
    }

    fn turns(&mut self, wait: &Wait, moves: impl Iterator<Item = Choice>) -> Played<Turns> {
        let mut turns = Vec::with_capacity(moves.size_hint().0);
        for (choice, _) in moves {
            let turn = self.known_turns.turn(wait, choice)?;
            turns.extend(turn.map(|turn| (choice, turn)));
        }
        Ok(turns)
    }

    fn try_moves(
        &mut self,
        number: u32,
        (situation, cursor): &State,
        list: impl FnOnce(&mut Self, &Wait) -> Played<Turns>,
    ) -> Result<(), Cut> {
        let wait = Wait::new(self.pair, situation);
        let (turns, wait) = match wait.and_then(|wait| Ok((list(self, &wait)?, wait))) {
            Ok(listed) => listed,
            Err(end) => {
                self.check_limits()?;
                let run = TableRun::resume(self.table, cursor.clone());
                self.arrive(self.origins[number as usize], Err(end), run, None);
                return Ok(());
            }
        };
        let mut turns = VecDeque::from(turns);
        while let Some((choice, turn)) = turns.pop_front() {
            self.check_limits()?;
            let mut run = TableRun::resume(self.table, cursor.clone());
            let mut game = Game::new(self.pair, &mut run, situation.clone());
            let outcome = game.play(&wait, &turn).map(|()| game.situation);
            let kind = match &*turn {
                Turn::Probe(probe) => Some(probe.kind),
                _ => None,
            };
            let is_outlived = matches!(outcome, Err(End::Outlived));
            self.arrive(Some((number, choice)), outcome, run, kind);
            if let (true, Move::Probe(index), Turn::Probe(probe)) = (is_outlived, choice, &*turn) {
                let mut probe = probe.clone();
                probe.recovers = true;
                turns.push_back((Move::Recovery(index), Turn::Probe(probe).into()));
            }
        }
        Ok(())
    }

    fn arrive(
        &mut self,
        origin: Origin,
        outcome: Played<Situation>,
        run: TableRun,
        deviation: Option<DeviationKind>,
    ) {
        match outcome.map(|situation| (situation, run.cursor)) {
            Ok(state) if !self.visited.contains(&state) => return self.visit(origin, state.into()),
            Ok(_) | Err(End::Finished | End::Outlived) => {}
            Err(End::Fault(finding)) => self.retell(origin, &finding, run.span, deviation),
        }
        self.runs += 1;
    }

    /// Makes the run that ends with `origin` again, unless its finding is known already.
    fn retell(
        &mut self,
        origin: Origin,
        finding: &Finding,
        span: Span,
        kind: Option<DeviationKind>,
    ) {
        let in_chart = finding.wanted_at.first().map(|label| label.place.span);
        let count = &mut self.retold_counts[usize::from(finding.severity == Severity::Warning)];
        if *count == MOST_RETOLD || !self.retold.insert((finding.code, kind, span, in_chart)) {
            return;
        }
        *count += 1;
        let steps = std::iter::successors(origin, |&(from, _)| self.origins[from as usize]);
        let moves: Vec<_> = steps.map(|(_, choice)| choice).collect();
        let retold = self.pair.run(&mut Record::default(), |game| {
            for &choice in moves.iter().rev() {
                let situation = game.situation.clone();
                let wait = Wait::new(self.pair, &situation)?;
                game.play(&wait, &wait.turn(choice)?.ok_or(End::Finished)?)?;
            }
            // It is about the wait at the end.
            Err(finding.clone().into())
        });
        self.findings.add(retold.unwrap_or_else(|| finding.clone()));
    }

    fn is_over(&self) -> bool {
        self.findings.is_final() || self.retold_counts[0] == MOST_RETOLD
    }

    fn check_limits(&self) -> Result<(), Cut> {
        let has_runs = self
            .pair
            .options
            .max_runs
            .is_none_or(|most| self.runs < most);
        let is_over = !self.findings.is_empty() && self.is_over();
        (has_runs && self.words < MOST_WORDS && !is_over)
            .then_some(())
            .ok_or(Cut)
    }
}
