//! Messages, orders and time constraints between written events, and between their occurrences.

use msc_syntax::Place;

use super::budget::{MARK_WEIGHT, ORDER_WEIGHT, TIME_WEIGHT};
use crate::digraph::Digraph;
use crate::unfolded::{StepId, TimeConstraint, Unfolded, Window};

/// A chart as one reference uses it, or a loop in it: something that may run several times.
pub(super) type Marker = u32;
/// The earlier side of link `n` is `2n`, and the later one is `2n + 1`.
type Side = u32;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Links {
    /// For each marker, the one around it in its chart. It has a smaller number.
    parents: Vec<Marker>,
    links: Vec<Link>,
    /// `(event, side)`
    sides: Vec<(u32, Side)>,
}

struct Link {
    /// The link joins occurrences in one run of this.
    within: Marker,
    time: Option<Box<Time>>,
}

pub(super) struct Time {
    pub window: Window,
    pub place: Place,
    /// Whether it has only a later side, and counts from the start of the test.
    pub is_absolute: bool,
}

/// The occurrences so far, and the starts of the runs that are under way.
pub(super) struct Occurrences<'a> {
    links: &'a Links,
    sides: Digraph,
    /// For each side and then each marker, its latest entry in the trail.
    latest: Vec<u32>,
    trail: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    step: StepId,
    previous: u32,
}

impl Links {
    pub fn marker(&mut self, parent: Option<Marker>) -> Marker {
        self.parents.push(parent.unwrap_or(NONE));
        self.parents.len() as Marker - 1
    }

    /// The innermost marker around two of one chart.
    pub fn around(&self, mut one: Marker, mut other: Marker) -> Marker {
        while one != other {
            (one, other) = (one.min(other), self.parents[one.max(other) as usize]);
        }
        one
    }

    pub fn add(
        &mut self,
        earlier: impl IntoIterator<Item = u32>,
        later: impl IntoIterator<Item = u32>,
        within: Marker,
        time: Option<Time>,
    ) {
        let side = 2 * self.links.len() as Side;
        self.sides.extend(earlier.into_iter().map(|it| (it, side)));
        self.sides
            .extend(later.into_iter().map(|it| (it, side + 1)));
        let time = time.map(Box::new);
        self.links.push(Link { within, time });
    }
}

impl<'a> Occurrences<'a> {
    pub fn new(links: &'a Links, events: usize) -> Self {
        Self {
            links,
            sides: Digraph::new(events, links.sides.iter().copied()),
            latest: vec![NONE; 2 * links.links.len() + links.parents.len()],
            trail: Vec::new(),
        }
    }

    pub fn start_run(&mut self, marker: Marker, step: StepId) {
        self.record(self.slot_of(marker), step);
    }

    /// Orders an occurrence of `event` against those of its partners in the current run. Gives the
    /// weight that this adds, less that of one message, which `EVENT_WEIGHT` includes.
    pub fn occur(&mut self, event: u32, step: StepId, chart: &mut Unfolded) -> u64 {
        let sides = self.sides.targets(event).len();
        let mut weight = MARK_WEIGHT * sides as u64;
        for index in 0..sides {
            let side = self.sides.targets(event)[index];
            let link = &self.links.links[side as usize / 2];
            let mut join = |from, to| match &link.time {
                Some(time) => {
                    weight += TIME_WEIGHT;
                    chart.time_constraints.push(TimeConstraint {
                        from,
                        to,
                        window: time.window,
                        place: time.place.clone(),
                    });
                }
                None => {
                    weight += ORDER_WEIGHT;
                    chart.orderings.extend(from.map(|from| (from, to)));
                }
            };
            if link.time.as_ref().is_some_and(|time| time.is_absolute) {
                join(None, step);
            }
            let start = self.entry(self.latest[self.slot_of(link.within) as usize]);
            let first = self.entry(self.latest[side as usize ^ 1]);
            let partners = std::iter::successors(first, |it| self.entry(it.previous));
            for other in partners.take_while(|it| start.is_none_or(|start| it.step >= start.step)) {
                match side % 2 {
                    0 => join(Some(step), other.step),
                    _ => join(Some(other.step), step),
                }
            }
            self.record(side, step);
        }
        weight.saturating_sub(MARK_WEIGHT + ORDER_WEIGHT)
    }

    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    /// Forgets all since a checkpoint.
    pub fn roll_back(&mut self, checkpoint: usize) {
        for entry in self.trail.drain(checkpoint..).rev() {
            self.latest[entry.slot as usize] = entry.previous;
        }
    }

    /// Goes back to the runs of a checkpoint but keeps the occurrences, and gives the cost of that.
    pub fn resume_runs(&mut self, checkpoint: usize) -> usize {
        let first_marker = self.slot_of(0);
        let entries = self.trail[checkpoint..].iter().rev();
        for entry in entries.filter(|entry| entry.slot >= first_marker) {
            self.latest[entry.slot as usize] = entry.previous;
        }
        self.trail.len() - checkpoint
    }

    fn slot_of(&self, marker: Marker) -> u32 {
        2 * self.links.links.len() as u32 + marker
    }

    fn entry(&self, index: u32) -> Option<Entry> {
        self.trail.get(index as usize).copied()
    }

    fn record(&mut self, slot: u32, step: StepId) {
        let previous = std::mem::replace(&mut self.latest[slot as usize], self.trail.len() as u32);
        self.trail.push(Entry {
            slot,
            step,
            previous,
        });
    }
}
