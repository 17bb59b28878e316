//! Lists the strings that are more sequential than a pomset.

use std::collections::{BTreeSet, HashSet};
use std::hash::Hash;

use super::Pomset;

impl<L: Clone + Eq + Hash> Pomset<L> {
    /// Each linearisation once, computed as it is asked for.
    pub fn linearisations(&self) -> impl Iterator<Item = Vec<L>> + '_ {
        let missing: Vec<_> = self.order.predecessors.iter().map(|p| p.len()).collect();
        let orders = Orders {
            pomset: self,
            ready: (0..self.len()).filter(|&e| missing[e] == 0).collect(),
            missing,
            placed: Vec::new(),
            has_started: false,
        };
        // Two orders of events can spell one string only if a label repeats.
        let labels_repeat = self.labels.iter().collect::<HashSet<_>>().len() < self.len();
        let mut seen = HashSet::new();
        orders.filter(move |string| !labels_repeat || seen.insert(string.clone()))
    }
}

/// The orders of the events, lexicographically.
struct Orders<'a, L> {
    pomset: &'a Pomset<L>,
    placed: Vec<usize>,
    /// The other events whose predecessors are all placed.
    ready: BTreeSet<usize>,
    /// For each event, how many of its predecessors are not placed.
    missing: Vec<usize>,
    has_started: bool,
}

impl<L: Clone + Eq + Hash> Iterator for Orders<'_, L> {
    type Item = Vec<L>;

    fn next(&mut self) -> Option<Vec<L>> {
        while self.has_started {
            let last = self.take_back()?;
            let mut later = self.ready.range(last + 1..);
            if let Some(&other) = later.find(|&&other| !self.pomset.are_twins(last, other)) {
                self.place(other);
                break;
            }
        }
        self.has_started = true;
        while let Some(&event) = self.ready.first() {
            self.place(event);
        }
        let labels = self.pomset.labels();
        Some(self.placed.iter().map(|&e| labels[e].clone()).collect())
    }
}

impl<L> Orders<'_, L> {
    fn place(&mut self, event: usize) {
        self.ready.remove(&event);
        self.placed.push(event);
        for &successor in &self.pomset.order.successors[event] {
            self.missing[successor] -= 1;
            if self.missing[successor] == 0 {
                self.ready.insert(successor);
            }
        }
    }

    fn take_back(&mut self) -> Option<usize> {
        let event = self.placed.pop()?;
        for &successor in &self.pomset.order.successors[event] {
            self.missing[successor] += 1;
            self.ready.remove(&successor);
        }
        self.ready.insert(event);
        Some(event)
    }
}
