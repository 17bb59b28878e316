//! The relations between pomsets. Each holds if the events of one can be mapped into the other.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::FxBuildHasher;

use super::Pomset;
use super::order::Events;

impl<L: Eq + Hash> Pomset<L> {
    /// Whether this is a downward-closed part of `other`, with the order that it has there.
    pub fn is_prefix_of(&self, other: &Self) -> bool {
        let mut by_past: HashMap<(&L, Events), Vec<usize>> = HashMap::new();
        for (event, label) in other.labels.iter().enumerate() {
            let past = other.order.predecessors[event].clone();
            by_past.entry((label, past)).or_default().push(event);
        }
        self.maps_into(other, |label, mut predecessors| {
            predecessors.sort_unstable();
            by_past
                .get(&(label, predecessors))
                .cloned()
                .unwrap_or_default()
        })
    }

    /// Whether `other` has the same events, and at least this order. It holds for equal pomsets too.
    pub fn is_less_sequential_than(&self, other: &Self) -> bool {
        if self.len() != other.len() {
            return false;
        }
        let pasts = other.order.pasts();
        self.maps_into(other, |label, predecessors| {
            let follows = |event: usize| predecessors.iter().all(|&p| pasts[event][p]);
            (0..other.len())
                .filter(|&event| other.labels[event] == *label && follows(event))
                .collect()
        })
    }

    /// Searches for an injection. `candidates` is given an event's label and the images of its
    /// predecessors, and tells where the event may go.
    fn maps_into<'a>(
        &'a self,
        other: &Self,
        candidates: impl Fn(&'a L, Events) -> Vec<usize>,
    ) -> bool {
        let mut image = vec![0; self.len()];
        let mut is_taken = vec![false; other.len()];
        // For each event that is mapped so far, the candidates that are left.
        let mut untried: Vec<Vec<usize>> = Vec::new();
        while let Some(&event) = self.order.sorted.get(untried.len()) {
            let predecessors = self.order.predecessors[event].iter().map(|&p| image[p]);
            let mut free = candidates(&self.labels[event], predecessors.collect());
            free.retain(|&candidate| !is_taken[candidate]);
            free.dedup_by(|a, b| other.are_twins(*a, *b));
            untried.push(free);
            loop {
                let depth = untried.len() - 1;
                if let Some(candidate) = untried[depth].pop() {
                    image[self.order.sorted[depth]] = candidate;
                    is_taken[candidate] = true;
                    break;
                }
                if depth == 0 {
                    return false;
                }
                untried.pop();
                is_taken[image[self.order.sorted[depth - 1]]] = false;
            }
        }
        true
    }

    /// Whether swapping two events changes nothing.
    pub(super) fn are_twins(&self, a: usize, b: usize) -> bool {
        self.labels[a] == self.labels[b]
            && self.order.predecessors[a] == self.order.predecessors[b]
            && self.order.successors[a] == self.order.successors[b]
    }

    /// A hash of each event's past, added up so that the numbering drops out.
    fn fingerprint(&self) -> u64 {
        let mut hashes = vec![0_u64; self.len()];
        for &event in &self.order.sorted {
            let past = self.order.predecessors[event].iter().map(|&p| hashes[p]);
            let past = past.fold(0, u64::wrapping_add);
            hashes[event] = FxBuildHasher.hash_one((past, &self.labels[event]));
        }
        hashes.into_iter().fold(0, u64::wrapping_add)
    }
}

/// Isomorphism.
impl<L: Eq + Hash> PartialEq for Pomset<L> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.fingerprint() == other.fingerprint()
            && self.is_prefix_of(other)
    }
}

impl<L: Eq + Hash> Eq for Pomset<L> {}

impl<L: Eq + Hash> Hash for Pomset<L> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint());
    }
}
