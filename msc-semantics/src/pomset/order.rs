//! A partial order on `0..n`, kept as its covering relation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

/// Why edges do not generate a partial order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OrderError {
    /// An edge names this event, which has no label.
    UnknownEvent(usize),
    /// The edges form a cycle.
    Cycle,
}

impl fmt::Display for OrderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownEvent(event) => {
                write!(f, "an edge names event {event}, which has no label")
            }
            Self::Cycle => f.write_str("the edges form a cycle"),
        }
    }
}

impl std::error::Error for OrderError {}

/// Sorted, without repeats.
pub(super) type Events = SmallVec<[usize; 2]>;

#[derive(Clone, Debug)]
pub(super) struct Order {
    pub predecessors: Vec<Events>,
    pub successors: Vec<Events>,
    /// One linearisation.
    pub sorted: Vec<usize>,
}

impl Order {
    pub fn new(
        count: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, OrderError> {
        let mut predecessors = vec![Events::new(); count];
        for (earlier, later) in edges {
            if earlier.max(later) >= count {
                return Err(OrderError::UnknownEvent(earlier.max(later)));
            }
            predecessors[later].push(earlier);
        }
        for events in &mut predecessors {
            events.sort_unstable();
            events.dedup();
        }
        let successors = reversed(&predecessors);
        let sorted = sort(&predecessors, &successors).ok_or(OrderError::Cycle)?;
        let mut order = Self {
            predecessors,
            successors,
            sorted,
        };
        order.drop_implied_edges();
        Ok(order)
    }

    /// The events strictly before `event`.
    pub fn past_of(&self, event: usize) -> FixedBitSet {
        let mut past = FixedBitSet::with_capacity(self.sorted.len());
        let mut pending = vec![event];
        while let Some(next) = pending.pop() {
            pending.extend(self.predecessors[next].iter().filter(|&&p| !past.put(p)));
        }
        past
    }

    /// [`Order::past_of`] each event.
    pub fn pasts(&self) -> Vec<FixedBitSet> {
        let mut pasts = vec![FixedBitSet::new(); self.sorted.len()];
        for &event in &self.sorted {
            let mut past = FixedBitSet::with_capacity(self.sorted.len());
            for &predecessor in &self.predecessors[event] {
                past.union_with(&pasts[predecessor]);
                past.insert(predecessor);
            }
            pasts[event] = past;
        }
        pasts
    }

    /// Judges the edges out of 64 events at a time, and follows those events only as far as their
    /// edges reach. So the closure is never held, and short edges cost next to nothing.
    fn drop_implied_edges(&mut self) {
        let mut rank = vec![0; self.sorted.len()];
        for (position, &event) in self.sorted.iter().enumerate() {
            rank[event] = position;
        }
        for start in (0..self.sorted.len()).step_by(64) {
            let targets = self.sorted[start..].iter().take(64);
            let targets = targets.flat_map(|&event| &self.successors[event]);
            let joins = targets.filter(|&&target| self.predecessors[target].len() > 1);
            let Some(end) = joins.map(|&join| rank[join]).max() else {
                continue;
            };
            let offset = |event: usize| rank[event].checked_sub(start);
            let bit = |event| {
                offset(event)
                    .filter(|&bit| bit < 64)
                    .map_or(0, |bit| 1 << bit)
            };
            // By offset, which of the 64 are strictly before each event.
            let mut pasts: Vec<u64> = Vec::new();
            for &event in &self.sorted[start..=end] {
                let predecessors = &mut self.predecessors[event];
                let offsets = predecessors.iter().filter_map(|&p| offset(p));
                let implied = offsets.fold(0, |past, offset| past | pasts[offset]);
                predecessors.retain(|&mut p| implied & bit(p) == 0);
                pasts.push(predecessors.iter().fold(implied, |past, &p| past | bit(p)));
            }
        }
        self.successors = reversed(&self.predecessors);
    }
}

fn reversed(predecessors: &[Events]) -> Vec<Events> {
    let mut successors = vec![Events::new(); predecessors.len()];
    for (later, events) in predecessors.iter().enumerate() {
        for &earlier in events {
            successors[earlier].push(later);
        }
    }
    successors
}

/// The linearisation that stays closest to the numbering. None if there is a cycle.
fn sort(predecessors: &[Events], successors: &[Events]) -> Option<Vec<usize>> {
    let mut missing: Vec<usize> = predecessors.iter().map(Events::len).collect();
    let minimal = (0..missing.len()).filter(|&event| missing[event] == 0);
    let mut ready: BinaryHeap<_> = minimal.map(Reverse).collect();
    let mut sorted = Vec::with_capacity(missing.len());
    while let Some(Reverse(event)) = ready.pop() {
        sorted.push(event);
        for &successor in &successors[event] {
            missing[successor] -= 1;
            if missing[successor] == 0 {
                ready.push(Reverse(successor));
            }
        }
    }
    (sorted.len() == missing.len()).then_some(sorted)
}
