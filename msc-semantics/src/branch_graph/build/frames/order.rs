//! What holds for a set of events in every branch: that one is there, or comes before a vertex.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::branch_graph::ScopeId;
use crate::branch_graph::build::draft::{Draft, VertexId};

pub(super) type Vertices = FxHashSet<VertexId>;

pub(super) struct Order<'a> {
    pub draft: &'a Draft,
    ranks: &'a [u32],
    by_rank: Vec<VertexId>,
    /// The steps that have been taken so far.
    pub work: usize,
}

impl<'a> Order<'a> {
    pub fn new(draft: &'a Draft, ranks: &'a [u32]) -> Self {
        let mut by_rank = vec![0; ranks.len()];
        for (vertex, &rank) in (0..).zip(ranks) {
            by_rank[rank as usize] = vertex;
        }
        Self {
            draft,
            ranks,
            by_rank,
            work: 0,
        }
    }

    pub fn rank(&self, vertex: VertexId) -> u32 {
        self.ranks[vertex as usize]
    }

    pub fn scope(&self, vertex: VertexId) -> ScopeId {
        self.draft.vertex(vertex).scope
    }

    /// Whether every branch that has `given` has one of `vertices`.
    pub fn covers(&self, vertices: impl IntoIterator<Item = VertexId>, given: VertexId) -> bool {
        let (scopes, given) = (&self.draft.scopes, self.scope(given));
        let mut covered = FxHashSet::default();
        let mut covered_operands: FxHashMap<_, usize> = FxHashMap::default();
        for mut scope in vertices.into_iter().map(|it| self.scope(it)) {
            loop {
                if scopes.encloses(scope, given) {
                    return true;
                }
                let count = covered_operands
                    .entry(scopes.get(scope).choice)
                    .or_default();
                *count += usize::from(covered.insert(scope));
                if *count < scopes.siblings(scope).len() {
                    break;
                }
                scope = scopes.get(scope).parent;
            }
        }
        false
    }

    /// Whether no branch has two of `vertices`.
    pub fn are_exclusive(&self, vertices: &[VertexId]) -> bool {
        // Scopes are numbered in the order of their tree, so only neighbours need a comparison.
        let mut sorted = vertices.to_vec();
        sorted.sort_unstable_by_key(|&it| self.scope(it));
        (sorted.windows(2)).all(|pair| !self.draft.are_compatible(pair[0], pair[1]))
    }

    /// The vertices, up to `last`, that follow one of `events` in every branch that has them.
    /// `events` are sorted by rank.
    pub fn surely_after(&mut self, events: &[VertexId], last: VertexId) -> Vertices {
        let (sources, mut after) = (
            Vertices::from_iter(events.iter().copied()),
            Vertices::default(),
        );
        for rank in self.rank(events[0])..=self.rank(last) {
            let vertex = self.by_rank[rank as usize];
            let earlier = &self.draft.vertex(vertex).predecessors;
            self.work += 1 + earlier.len();
            let leads = |it: &VertexId| sources.contains(it) || after.contains(it);
            if self.covers(earlier.iter().copied().filter(leads), vertex) {
                after.insert(vertex);
            }
        }
        after
    }

    /// Those of `events`, and some vertices between them, that precede one of `events` in every
    /// branch that has them. `events` are sorted by rank.
    pub fn surely_before(&mut self, events: &[VertexId]) -> Vertices {
        let (targets, mut before) = (
            Vertices::from_iter(events.iter().copied()),
            Vertices::default(),
        );
        let mut leads: FxHashMap<VertexId, SmallVec<[VertexId; 2]>> = FxHashMap::default();
        for rank in (self.rank(events[0])..=self.rank(events[events.len() - 1])).rev() {
            let vertex = self.by_rank[rank as usize];
            let earlier = &self.draft.vertex(vertex).predecessors;
            self.work += 1 + earlier.len();
            if self.covers(leads.remove(&vertex).unwrap_or_default(), vertex) {
                before.insert(vertex);
            } else if !targets.contains(&vertex) {
                continue;
            }
            for &earlier in earlier {
                leads.entry(earlier).or_default().push(vertex);
            }
        }
        before
    }
}
