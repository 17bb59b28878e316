//! Partially ordered multisets, with the operations of Deussen and Tobies.
//!
//! ```
//! use msc_semantics::pomset::Pomset;
//!
//! // Actions depend on each other if they are on the same port.
//! let same_port = |a: &&str, b: &&str| a[..1] == b[..1];
//! let requests = Pomset::string(["p!a", "q!a"]).unsequentialised(same_port);
//! let exchange = requests.weak_sequence(&Pomset::letter("p?b"), same_port);
//!
//! assert!(requests.is_prefix_of(&exchange));
//! assert!(exchange.is_less_sequential_than(&Pomset::string(["q!a", "p!a", "p?b"])));
//! assert_eq!(exchange.linearisations().count(), 3);
//! ```
//!
//! Building a pomset takes time close to its size where edges join events that are near in the
//! order. What speaks of all pairs of events (a dependence, "less sequential") is quadratic.
//! Comparing is a search, which only has to back up where concurrent events have equal labels.

mod compare;
mod linearise;
mod order;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::hash::Hash;

use fixedbitset::FixedBitSet;
use order::Order;
pub use order::OrderError;

/// A finite, labelled partial order, up to isomorphism.
///
/// Its events are the indices of [`Pomset::labels`]. They belong to one representative: `==` and
/// the hash do not depend on them.
#[derive(Clone, Debug)]
pub struct Pomset<L> {
    labels: Vec<L>,
    order: Order,
}

impl<L> Pomset<L> {
    /// The pomset whose order is the transitive closure of `edges`, each `(earlier, later)`.
    pub fn new(
        labels: Vec<L>,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, OrderError> {
        let order = Order::new(labels.len(), edges)?;
        Ok(Self { labels, order })
    }

    /// The empty word, ε.
    pub fn empty() -> Self {
        Self::string([])
    }

    /// A single event.
    pub fn letter(label: L) -> Self {
        Self::string([label])
    }

    /// A total order.
    pub fn string(labels: impl IntoIterator<Item = L>) -> Self {
        let labels: Vec<L> = labels.into_iter().collect();
        let edges = (1..labels.len()).map(|event| (event - 1, event));
        Self::acyclic(labels, edges)
    }

    /// The label of each event.
    pub fn labels(&self) -> &[L] {
        &self.labels
    }

    /// The number of events.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether this is ε.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    /// The pairs `(earlier, later)` with no event between them, sorted.
    pub fn covering_edges(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let successors = self.order.successors.iter().enumerate();
        successors.flat_map(|(earlier, later)| later.iter().map(move |&later| (earlier, later)))
    }

    /// Whether `earlier < later`. Panics if `later` is not an event.
    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        self.order.past_of(later).contains(earlier)
    }

    /// Whether two events are neither equal nor in line. Panics if either is not an event.
    pub fn are_concurrent(&self, a: usize, b: usize) -> bool {
        a != b && !self.precedes(a, b) && !self.precedes(b, a)
    }

    /// The same order, with other labels.
    pub fn map<M>(&self, relabel: impl FnMut(&L) -> M) -> Pomset<M> {
        Pomset {
            labels: self.labels.iter().map(relabel).collect(),
            order: self.order.clone(),
        }
    }

    fn acyclic(labels: Vec<L>, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self::new(labels, edges).expect("the edges are part of an order on these events")
    }
}

/// A `dependence` is the least reflexive and symmetric relation that holds where the function does.
impl<L: Clone + Eq> Pomset<L> {
    /// Weak sequential composition: an event of `next` follows the events of `self` that it depends on.
    pub fn weak_sequence(&self, next: &Self, dependence: impl Fn(&L, &L) -> bool) -> Self {
        let offset = self.len();
        let mut edges: Vec<_> = self.covering_edges().collect();
        edges.extend(next.covering_edges().map(|(a, b)| (a + offset, b + offset)));
        for (earlier, first) in self.labels.iter().enumerate() {
            for (later, second) in next.labels.iter().enumerate() {
                if depends(&dependence, first, second) {
                    edges.push((earlier, later + offset));
                }
            }
        }
        Self::acyclic([&self.labels[..], &next.labels[..]].concat(), edges)
    }

    /// Keeps only the order between dependent events, and what follows from that.
    pub fn unsequentialised(&self, dependence: impl Fn(&L, &L) -> bool) -> Self {
        let pasts = self.order.pasts();
        let edges = (pasts.iter().enumerate())
            .flat_map(|(later, past)| past.ones().map(move |earlier| (earlier, later)))
            .filter(|&(a, b)| depends(&dependence, &self.labels[a], &self.labels[b]));
        Self::acyclic(self.labels.clone(), edges)
    }

    /// Whether no two dependent events are concurrent.
    pub fn is_consistent(&self, dependence: impl Fn(&L, &L) -> bool) -> bool {
        let pasts = self.order.pasts();
        (0..self.len()).all(|a| {
            (0..a).all(|b| {
                pasts[a].contains(b)
                    || pasts[b].contains(a)
                    || !depends(&dependence, &self.labels[a], &self.labels[b])
            })
        })
    }

    /// The events whose labels are in `alphabet`, ordered as before.
    pub fn restricted(&self, alphabet: impl Fn(&L) -> bool) -> Self {
        self.generated_by(|event| alphabet(&self.labels[event]))
    }

    fn generated_by(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut labels = Vec::new();
        let mut edges = Vec::new();
        // For each old event, the new events that are the last ones up to it.
        let mut latest = vec![Vec::new(); self.len()];
        for &event in &self.order.sorted {
            let predecessors = self.order.predecessors[event].iter();
            let mut before: Vec<usize> = predecessors.flat_map(|&p| &latest[p]).copied().collect();
            before.sort_unstable();
            before.dedup();
            if is_kept(event) {
                edges.extend(before.iter().map(|&earlier| (earlier, labels.len())));
                before = vec![labels.len()];
                labels.push(self.labels[event].clone());
            }
            latest[event] = before;
        }
        Self::acyclic(labels, edges)
    }
}

impl<L: Clone + Eq + Hash> Pomset<L> {
    /// All prefixes, from ε to the pomset itself: the least pre-closed set that holds it.
    pub fn prefixes(&self) -> HashSet<Self> {
        let mut closed_sets = vec![FixedBitSet::with_capacity(self.len())];
        for &event in &self.order.sorted {
            for index in 0..closed_sets.len() {
                let set = &closed_sets[index];
                if self.order.predecessors[event].iter().all(|&p| set[p]) {
                    let mut larger = set.clone();
                    larger.insert(event);
                    closed_sets.push(larger);
                }
            }
        }
        let generate = |set: &FixedBitSet| self.generated_by(|event| set[event]);
        closed_sets.iter().map(generate).collect()
    }
}

fn depends<L: Eq>(dependence: &impl Fn(&L, &L) -> bool, a: &L, b: &L) -> bool {
    a == b || dependence(a, b) || dependence(b, a)
}
