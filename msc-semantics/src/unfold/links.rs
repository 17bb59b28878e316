//! Messages, orders and time constraints between written events, and between their occurrences.

use msc_syntax::Place;

use super::budget::{MARK_WEIGHT, ORDER_WEIGHT, TIME_WEIGHT};
use crate::chart::FramePart;
use crate::digraph::Digraph;
use crate::unfolded::{FrameConstraint, Moment, Run, StepId, TimeConstraint, Unfolded, Window};

/// Something whose runs are told apart: a chart as one reference uses it, or a loop or a frame
/// with a time constraint in it.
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
    /// The sides at which a frame stands.
    frame_sides: Vec<(Marker, Side)>,
    /// Each event of a frame that has a time constraint, with that frame.
    members: Vec<(u32, Marker)>,
}

struct Link {
    /// The link joins occurrences in one run of this.
    within: Marker,
    time: Option<Box<Time>>,
    /// Its two sides, if a frame stands at either.
    endpoints: Option<Box<[Endpoint; 2]>>,
}

#[derive(Clone, Copy)]
pub(super) enum Endpoint {
    Event(u32),
    Frame(Marker, FramePart),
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
    frame_sides: Digraph,
    members: Digraph,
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
        self.links.push(Link {
            within,
            time,
            endpoints: None,
        });
    }

    /// Adds a time constraint on a frame. Of an absolute one only the later endpoint counts.
    pub fn add_between(&mut self, endpoints: [Endpoint; 2], within: Marker, time: Time) {
        let sides = (2 * self.links.len() as Side..).zip(endpoints);
        for (side, endpoint) in sides.skip(usize::from(time.is_absolute)) {
            match endpoint {
                Endpoint::Event(event) => self.sides.push((event, side)),
                Endpoint::Frame(frame, _) => self.frame_sides.push((frame, side)),
            }
        }
        self.links.push(Link {
            within,
            time: Some(Box::new(time)),
            endpoints: Some(Box::new(endpoints)),
        });
    }

    pub fn add_members(&mut self, frame: Marker, events: Vec<u32>) {
        (self.members).extend(events.into_iter().map(|event| (event, frame)));
    }
}

impl Link {
    /// Enters one pair of occurrences into `chart`, and gives its weight.
    fn join(&self, from: Option<StepId>, to: StepId, chart: &mut Unfolded) -> u64 {
        let Some(time) = &self.time else {
            chart.orderings.extend(from.map(|from| (from, to)));
            return ORDER_WEIGHT;
        };
        let (window, place) = (time.window, time.place.clone());
        match self.endpoints.as_deref() {
            None => chart.time_constraints.push(TimeConstraint {
                from,
                to,
                window,
                place,
            }),
            Some([earlier, later]) => chart.frame_constraints.push(FrameConstraint {
                from: from.map(|from| earlier.at(from)),
                to: later.at(to),
                window,
                place,
            }),
        }
        TIME_WEIGHT
    }
}

impl Endpoint {
    /// Its occurrence that starts at `step`.
    fn at(self, step: StepId) -> Moment {
        match self {
            Self::Event(_) => Moment::Step(step),
            Self::Frame(frame, part) => Moment::Frame(Run { frame, start: step }, part),
        }
    }
}

impl<'a> Occurrences<'a> {
    pub fn new(links: &'a Links, events: usize) -> Self {
        Self {
            links,
            sides: Digraph::new(events, links.sides.iter().copied()),
            frame_sides: Digraph::new(links.parents.len(), links.frame_sides.iter().copied()),
            members: Digraph::new(events, links.members.iter().copied()),
            latest: vec![NONE; 2 * links.links.len() + links.parents.len()],
            trail: Vec::new(),
        }
    }

    /// Gives the weight of the time constraints that this adds.
    pub fn start_run(&mut self, marker: Marker, step: StepId, chart: &mut Unfolded) -> u64 {
        self.record(self.slot_of(marker), step);
        let sides = 0..self.frame_sides.targets(marker).len();
        let pair = |index| self.pair(self.frame_sides.targets(marker)[index], step, chart);
        sides.map(pair).sum()
    }

    /// Orders an occurrence of `event` against those of its partners in the current run. Gives the
    /// weight that this adds, less that of one message, which `EVENT_WEIGHT` includes.
    pub fn occur(&mut self, event: u32, step: StepId, chart: &mut Unfolded) -> u64 {
        let mut weight = 0;
        for index in 0..self.sides.targets(event).len() {
            weight += self.pair(self.sides.targets(event)[index], step, chart);
        }
        for &frame in self.members.targets(event) {
            weight += MARK_WEIGHT;
            let runs = self.start_of(frame).map(|start| Run { frame, start });
            chart.frame_members.extend(runs.map(|run| (run, step)));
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

    /// Joins an occurrence at `side` with those at the other side of its link, and gives the weight.
    fn pair(&mut self, side: Side, step: StepId, chart: &mut Unfolded) -> u64 {
        let (link, mut weight) = (&self.links.links[side as usize / 2], MARK_WEIGHT);
        if link.time.as_ref().is_some_and(|time| time.is_absolute) {
            weight += link.join(None, step, chart);
        }
        let start = self.start_of(link.within);
        let first = self.entry(self.latest[side as usize ^ 1]);
        let partners = std::iter::successors(first, |it| self.entry(it.previous));
        for other in partners.take_while(|it| start.is_none_or(|start| it.step >= start)) {
            weight += match side % 2 {
                0 => link.join(Some(step), other.step, chart),
                _ => link.join(Some(other.step), step, chart),
            };
        }
        self.record(side, step);
        weight
    }

    /// Where the latest run of `marker` has started.
    fn start_of(&self, marker: Marker) -> Option<StepId> {
        Some(self.entry(self.latest[self.slot_of(marker) as usize])?.step)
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
