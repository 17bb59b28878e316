//! Chooses the SUT's values so that each comparison is tried on both sides of its boundary.

use std::collections::VecDeque;

use msc_syntax::Place;
use msc_value::solve::{Solution, comparisons};
use msc_value::{Bindings, Expression};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Explorer, Source, State, Visitor};
use super::inputs::{Planned, Samples};
use super::path::{Path, Walk};
use super::table::{Rules, TableState};
use crate::branch_graph::Direction;
use crate::purpose::{Expectation, Purpose};

/// The work that the values of one message may take. That is about a second.
const WORK: usize = 30_000_000;

/// In a loop, a comparison is tried at this many of its repetitions; as many as a range has values
/// that are all tried.
const REPETITIONS: usize = 16;

/// Values for one message, and for later ones that a comparison needs with them. All other parts
/// keep their first samples.
pub type Chosen = Vec<Planned>;

/// One side of one comparison.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    /// The guard, by its event as it is written; or the table's rule.
    source: Source,
    /// The number of the comparison in it.
    comparison: usize,
    /// Whether the comparison is true there.
    pub truth: bool,
}

/// What is worth trying for one receive.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Solved {
    /// Each has a value for the receive itself that is not its first sample.
    pub chosen: Vec<Chosen>,
    /// The sides for which there are values.
    pub found: FxHashSet<Side>,
    /// Those for which there may be some, though none were found.
    pub open: Vec<Side>,
    /// Whether all that depends on the receive was looked at.
    pub is_complete: bool,
    /// The work that this has taken.
    pub work: usize,
}

struct Chooser {
    event: u32,
    has_table: bool,
    solved: Solved,
    seen: FxHashSet<Chosen>,
    /// How often values on both sides of each comparison have been found.
    repetitions: FxHashMap<(Source, usize), usize>,
}

impl Side {
    /// The number of the table's rule that has the comparison, if it is no guard of the chart.
    pub fn rule(&self) -> Option<usize> {
        match self.source {
            Source::Rule(rule) => Some(rule),
            Source::Guard(_) => None,
        }
    }

    /// The guard of `purpose` that has the comparison.
    pub fn guard<'a>(&self, purpose: &'a Purpose) -> Option<&'a Place> {
        match self.source {
            Source::Guard(written) => Some(&purpose.graph.chart.events[written as usize].place),
            Source::Rule(_) => None,
        }
    }
}

impl Expectation<'_> {
    /// Whether a guard of the purpose may depend on the values of this message.
    #[doc(hidden)]
    pub fn is_decisive(&self) -> bool {
        let decisive = &self.purpose.data.decisive;
        let mut events = self.offers.iter().map(|it| self.graph().event(it.event));
        !decisive.is_empty() && events.any(|it| it.sets().iter().any(|it| decisive.contains(*it)))
    }

    /// The values of this receive that lie at the boundaries of the purpose's guards, and with a
    /// `table` at those of its rules.
    #[doc(hidden)]
    pub fn solve(&self, samples: &dyn Samples, table: Option<(&dyn Rules, TableState)>) -> Solved {
        let (purpose, progress) = self.whole.unwrap_or((self.purpose, self.progress));
        let mut walk = Walk::new(purpose, WORK);
        walk.samples = Some(samples);
        let mut chooser = Chooser {
            event: self.template().event,
            has_table: table.is_some(),
            solved: Solved::default(),
            seen: FxHashSet::default(),
            repetitions: FxHashMap::default(),
        };
        let (rules, table) = table.unzip();
        let state = State {
            progress: progress.clone(),
            table: table.unwrap_or_default(),
            path: Path::default(),
            trail: 0,
            is_aside: false,
        };
        let mut explorer = Explorer {
            walk: &mut walk,
            rules,
            visitor: &mut chooser,
            queue: VecDeque::new(),
        };
        explorer.occur(&state, self, true);
        explorer.run();
        Solved {
            is_complete: !walk.has_given_up,
            work: WORK - walk.solver.work_left(),
            ..chooser.solved
        }
    }
}

impl Visitor for Chooser {
    fn wants(&mut self, walk: &mut Walk, state: &mut State) -> bool {
        if !self.has_table {
            let decisive = &walk.purpose.data.decisive;
            state.progress = state.progress.only_with(|it| decisive.contains(it));
        }
        state
            .path
            .forget_unneeded(&state.progress, &state.table.symbols);
        state.path.inputs.iter().any(|it| it.is_followed)
    }

    fn hazard(&mut self, walk: &mut Walk, path: &Path, condition: &Expression) {
        if condition.variables().is_empty() {
            return;
        }
        let (inputs, mut conditions) = path.around(condition.variables());
        conditions.push(condition.clone());
        match walk.solver.solve(&conditions, &inputs) {
            Solution::Found(values) => self.choose(path, &values),
            outcome => walk.has_given_up |= outcome == Solution::Unknown,
        }
    }

    fn condition(&mut self, walk: &mut Walk, path: &Path, source: Source, condition: &Expression) {
        let source = match source {
            Source::Guard(event) => Source::Guard(walk.purpose.written(event)),
            rule => rule,
        };
        let (inputs, conditions) = path.around(condition.variables());
        for (number, comparison) in comparisons(condition).iter().enumerate() {
            let variables = comparison.condition.variables();
            let own = path
                .inputs
                .iter()
                .filter(|it| variables.contains(&it.name.as_str()));
            let is_sent_by = |direction| own.clone().any(|it| it.origin.direction == direction);
            let repetitions = self.repetitions.entry((source, number)).or_default();
            // The test case chooses its own values.
            if !is_sent_by(Direction::Receive) || *repetitions == REPETITIONS {
                continue;
            }
            let side = |truth| Side {
                source,
                comparison: number,
                truth,
            };
            if is_sent_by(Direction::Send) {
                // The SUT cannot aim at a value that the test case has not sent yet.
                self.solved.open.extend([false, true].map(side));
                continue;
            }
            let mut sides = walk.solver.sides(comparison, &conditions, &inputs);
            // At their first samples, `a == b` cannot be told from `a == 1`.
            if own.clone().count() > 1 && *repetitions == 0 {
                let mut last = inputs.clone();
                for (name, value) in &mut last {
                    let input = own.clone().find(|it| it.name == *name);
                    *value = input
                        .and_then(|it| it.samples.last())
                        .unwrap_or(value)
                        .clone();
                }
                sides
                    .values
                    .extend(walk.solver.sides(comparison, &conditions, &last).values);
            }
            *repetitions += usize::from(sides.is_found == [true; 2]);
            for truth in [false, true] {
                self.solved
                    .found
                    .extend(sides.is_found[usize::from(truth)].then(|| side(truth)));
                self.solved
                    .open
                    .extend(sides.is_open[usize::from(truth)].then(|| side(truth)));
            }
            sides
                .values
                .iter()
                .for_each(|values| self.choose(path, values));
        }
    }
}

impl Chooser {
    /// If the receive keeps its first samples, these values are left to the next one that does not.
    fn choose(&mut self, path: &Path, values: &Bindings) {
        let inputs = path.settled.inputs().into_iter().chain(&path.inputs);
        if !inputs
            .clone()
            .all(|it| it.may_be(values.get(&it.name).unwrap_or(&it.value)))
        {
            return;
        }
        let chosen = Vec::from_iter(
            inputs.filter_map(|it| it.planned(values.get(&it.name).unwrap_or(&it.value))),
        );
        if chosen.iter().any(|it| it.event == self.event) && self.seen.insert(chosen.clone()) {
            self.solved.chosen.push(chosen);
        }
    }
}

impl Purpose {
    /// The part that has the event with this number.
    pub(super) fn part_with(&self, event: u32) -> &Self {
        self.backgrounds
            .iter()
            .rfind(|it| it.first_event <= event)
            .unwrap_or(self)
    }

    /// Its index among the events as they are written.
    fn written(&self, event: u32) -> u32 {
        let part = self.part_with(event);
        part.graph.node(event - part.first_event).event
    }
}
