//! Decides whether a table is right, by playing every message with every value at every tick.
//!
//! All constants are whole seconds, so with two ticks in a second "just before" and "just after"
//! are ticks too.

mod deviations;
mod sut;
mod test_case;
mod witness;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tp_validity::Status;

use super::clock::{Moment, Move, Timeline};
use super::data::{Bindings, Pattern};
use super::table::{Live, Table, Target, Trigger};
use super::tree::Tree;
use super::values::{Domain, Values};
use witness::Witness;

pub const MARKS: usize = 16;
/// No table here takes this many steps in one tick, unless it goes round in a circle.
const ENDLESS: usize = 100;

pub struct Oracle<'a> {
    timelines: Vec<Timeline<'a>>,
    ticks_per_second: u16,
    runs: Runs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    /// Those in which the engine has to find each fault. What nothing bounds comes at once.
    Promised,
    /// Also those in which it comes later, while the chart takes time for something else, and those
    /// in which a deviating SUT goes on from any step. A fault in these is still a fault.
    All,
}

#[derive(Clone)]
pub struct Judgement {
    /// Valid, invalid or lax.
    pub status: Status,
    /// A run that shows the fault.
    pub witness: Option<Witness>,
}

struct Search<'s, 'a> {
    timelines: &'s mut [Timeline<'a>],
    ticks_per_second: u16,
    runs: Runs,
    table: &'s Table,
    live: Vec<Live>,
    /// The tick at which each mark stops counting, beyond all timers.
    last_ticks: [u16; MARKS],
    domain: Domain,
    probes: bool,
    /// While a state is being explored it counts as a fault: a run that returns to it has no end.
    seen: FxHashMap<RunState, Option<Witness>>,
    no_end: Witness,
}

/// The table, the purpose and the SUT. Times are in ticks.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct RunState {
    state: usize,
    waited: u16,
    marks: [u16; MARKS],
    table_variables: Bindings,
    /// Whether a timer of the table has expired in this tick.
    has_woken: bool,
    moments: [usize; 3],
    /// Whether the SUT has let the time pass at which it sends what nothing bounds.
    has_lingered: [bool; 3],
    /// Whether a live test case has had an unusual value or delay, so that it gets only first values.
    has_varied: bool,
    /// For a live test case, the moments of the tick before, which tell whether a message is delayed.
    before: [Option<usize>; 3],
    variables: Bindings,
    sut: Sut,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Sut {
    #[default]
    Behaves,
    /// It holds back what is due in this dialogue.
    Withholds(usize),
    Silent,
    /// It has left out what was due in this dialogue, at this node.
    LeftOut(usize, usize),
    /// It has deviated, and goes on as the chart does. It leaves out a message that it sent early.
    GoesOn(Option<(char, &'static str)>),
}

/// Where the table gets to by itself.
enum Rest {
    Waits(RunState),
    Ends,
    Fault(String),
}

/// A dialogue, and an edge of its tree.
type Event = (usize, usize);

impl<'a> Oracle<'a> {
    pub fn new(trees: &'a [Tree], ticks_per_second: u16, runs: Runs) -> Self {
        let timelines = trees.iter().map(|it| Timeline::new(it, ticks_per_second));
        Self {
            timelines: timelines.collect(),
            ticks_per_second,
            runs,
        }
    }

    pub fn judge(&mut self, table: &Table, values: Values) -> Judgement {
        let faults = [(false, Status::Invalid), (true, Status::Lax)];
        for (probes, status) in faults {
            let mut search = self.search(table, values, probes);
            if let witness @ Some(_) = search.follow(RunState::default(), Target::State(0)) {
                return Judgement { status, witness };
            }
        }
        Judgement {
            status: Status::Valid,
            witness: None,
        }
    }

    fn search<'s>(&'s mut self, table: &'s Table, values: Values, probes: bool) -> Search<'s, 'a> {
        let mut last_ticks = [0; MARKS];
        let mut patterns: Vec<_> = (self.timelines.iter())
            .flat_map(|it| it.tree.edges.iter().filter_map(|it| it.receives()))
            .collect();
        for rule in table.rules() {
            match rule.trigger {
                Trigger::Receive(ref pattern) => patterns.push(pattern),
                Trigger::After(seconds, Some(mark)) => {
                    last_ticks[mark] = last_ticks[mark].max(seconds * self.ticks_per_second + 1);
                }
                _ => {}
            }
        }
        Search {
            domain: Domain::new(values, patterns.into_iter()),
            timelines: &mut self.timelines,
            ticks_per_second: self.ticks_per_second,
            runs: self.runs,
            table,
            live: table.live(),
            last_ticks,
            probes,
            seen: FxHashMap::default(),
            no_end: Witness::end("it waits for ever".to_owned()),
        }
    }
}

impl<'a> Search<'_, 'a> {
    fn dialogues(&self) -> std::ops::Range<usize> {
        0..self.timelines.len()
    }

    fn moment(&self, at: RunState, dialogue: usize) -> Rc<Moment> {
        self.timelines[dialogue].moment(at.moments[dialogue])
    }

    fn moved(&mut self, mut at: RunState, dialogue: usize, step: Move) -> RunState {
        at.has_lingered[dialogue] = step == Move::Tick
            && self.runs == Runs::Promised
            && self.moment(at, dialogue).is_unbounded;
        let is_live = self.domain.values != Values::Every;
        at.before[dialogue] = (is_live && step == Move::Tick).then_some(at.moments[dialogue]);
        at.moments[dialogue] = self.timelines[dialogue].after(at.moments[dialogue], step);
        at
    }

    fn pattern(&self, (dialogue, edge): Event) -> &'a Pattern {
        let edge = &self.timelines[dialogue].tree.edges[edge];
        edge.receives().expect("the SUT only sends messages")
    }
}
