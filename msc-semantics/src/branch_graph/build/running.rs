//! Which timers run at each step of a chart, and where they may have been started.
//!
//! A choice notes only the timers that its operands change, so it costs nothing for the others.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::draft::VertexId;
use crate::unfolded::InstanceId;

/// A port and the number of the name of one of its timers.
pub(super) type Timer = (InstanceId, u32);

/// The possible starts of a timer; `None` if it may not run.
pub(super) type Starts = Rc<BTreeSet<Option<VertexId>>>;

#[derive(Default)]
pub(super) struct Running {
    /// Each timer that runs in some branch.
    timers: BTreeMap<Timer, Starts>,
    choices: Vec<OpenChoice>,
    /// How many starts it has copied so far.
    pub work: usize,
}

#[derive(Default)]
struct OpenChoice {
    /// Those that are closed.
    operands: usize,
    /// The timers that the open operand has changed, as they were before it.
    changed: BTreeMap<Timer, Option<Starts>>,
    /// The timers as the closed operands that change them leave them, and how many those are.
    exits: BTreeMap<Timer, (Starts, usize)>,
}

impl Running {
    pub fn of_port(&self, port: InstanceId) -> impl Iterator<Item = (&Timer, &Starts)> {
        self.timers.range((port, 0)..(port + 1, 0))
    }

    pub fn start(&mut self, timer: Timer, at: VertexId) {
        self.replace(timer, Some(only(Some(at))));
    }

    /// Gives the starts that it had.
    pub fn stop(&mut self, timer: Timer) -> Starts {
        self.replace(timer, None).unwrap_or_else(|| only(None))
    }

    pub fn open_choice(&mut self) {
        self.choices.push(OpenChoice::default());
    }

    pub fn close_operand(&mut self) {
        let Some(choice) = self.choices.last_mut() else {
            return;
        };
        choice.operands += 1;
        for (timer, before) in std::mem::take(&mut choice.changed) {
            let after = put(&mut self.timers, timer, before).unwrap_or_else(|| only(None));
            let (earlier, count) = choice.exits.remove(&timer).unwrap_or_default();
            let exit = (union(earlier, after, &mut self.work), count + 1);
            choice.exits.insert(timer, exit);
        }
    }

    pub fn close_choice(&mut self) {
        self.close_operand();
        let choice = self.choices.pop().unwrap_or_default();
        for (timer, (mut starts, count)) in choice.exits {
            if count < choice.operands {
                starts = union(starts, self.stop(timer), &mut self.work);
            }
            let may_run = starts.last().is_some_and(Option::is_some);
            self.replace(timer, may_run.then_some(starts));
        }
    }

    fn replace(&mut self, timer: Timer, starts: Option<Starts>) -> Option<Starts> {
        let before = put(&mut self.timers, timer, starts);
        if let Some(choice) = self.choices.last_mut() {
            let changed = choice.changed.entry(timer);
            changed.or_insert_with(|| before.clone());
        }
        before
    }
}

fn put(
    timers: &mut BTreeMap<Timer, Starts>,
    timer: Timer,
    starts: Option<Starts>,
) -> Option<Starts> {
    match starts {
        Some(starts) => timers.insert(timer, starts),
        None => timers.remove(&timer),
    }
}

fn only(start: Option<VertexId>) -> Starts {
    Rc::new(BTreeSet::from([start]))
}

fn union(mut larger: Starts, mut smaller: Starts, work: &mut usize) -> Starts {
    if larger.len() < smaller.len() {
        std::mem::swap(&mut larger, &mut smaller);
    }
    *work += 1 + smaller.len();
    if !smaller.iter().all(|start| larger.contains(start)) {
        *work += usize::from(Rc::strong_count(&larger) > 1) * larger.len();
        Rc::make_mut(&mut larger).extend(smaller.iter());
    }
    larger
}
