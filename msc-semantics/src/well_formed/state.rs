//! What the search knows after a trace: where each branch stands, and what its next events follow.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::history::{History, Route, Trail};
use crate::branch_graph::{BranchGraph, NONE, NodeId, Observer, Offer, Position, ROOT, ScopeId};

/// The events that precede a node, as ascending indices into [`State::atoms`].
pub(super) type Past = SmallVec<[u32; 4]>;

pub(super) struct State {
    pub candidates: Vec<Candidate>,
    pub atoms: Vec<Atom>,
    /// The length of the trace.
    pub length: u32,
    pub last_event: NodeId,
    pub last_scope: ScopeId,
    /// The number of atoms at which to compact them again.
    compact_at: usize,
}

/// The branches that fit the trace and have made the same choices so far.
#[derive(Clone)]
pub(super) struct Candidate {
    pub position: Position,
    pub pasts: Pasts,
    pub trail: Trail,
}

/// A group of events of the trace that the future cannot tell apart: each node still to come follows
/// either all of them or none. Pasts are sets of such groups, which keeps them small.
#[derive(Clone, Copy, Default)]
pub(super) struct Atom {
    /// The index in the trace of a send among them.
    pub send: Option<u32>,
    /// The index of a receive among them that made a choice while other events were put off.
    pub decider: Option<u32>,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Pasts {
    /// The past of each node that has occurred and that an event still waits for.
    pub occurred: BTreeMap<NodeId, Past>,
    /// What is known so far of the past of each hidden node to come. Collecting it here lets the
    /// members of a large coregion be forgotten.
    pub awaited: BTreeMap<NodeId, Past>,
}

/// Keeps a candidate's pasts and trail while its position moves.
struct Recorder<'a> {
    pasts: &'a mut Pasts,
    trail: &'a mut Trail,
    history: &'a mut History,
    /// The atom of the event that occurs, and then that event's past.
    event: (u32, Past),
}

/// How often a state is tidied. That changes its size, and not what it stands for.
const ATOMS_BETWEEN_COMPACTIONS: usize = 16;

impl State {
    pub fn start(graph: &BranchGraph, history: &mut History) -> Self {
        let (mut pasts, mut trail) = Default::default();
        let mut recorder = Recorder::new(&mut pasts, &mut trail, history, NONE);
        let position = Position::start(graph, &mut recorder);
        let candidates = vec![Candidate {
            position,
            pasts,
            trail,
        }];
        Self {
            candidates,
            atoms: Vec::new(),
            length: 0,
            last_event: NONE,
            last_scope: ROOT,
            compact_at: ATOMS_BETWEEN_COMPACTIONS,
        }
    }

    pub fn positions(&self) -> impl Iterator<Item = &Position> {
        self.candidates.iter().map(|candidate| &candidate.position)
    }

    /// The way that ends with the event of `offer`.
    pub fn route_to(&self, graph: &BranchGraph, offer: &Offer, history: &mut History) -> Route {
        let candidate =
            self.candidates[offer.from as usize].taking(graph, offer.takes.iter(), history);
        let mut route = history.route(candidate.trail, &[]);
        route.nodes.push(offer.event);
        route
    }

    pub fn with_candidates(&self, candidates: Vec<Candidate>) -> Self {
        Self {
            candidates,
            atoms: self.atoms.clone(),
            ..*self
        }
    }

    /// Lets each candidate take the offer at its index from that offer's shortcut, and returns the past
    /// that the event has in each.
    pub fn advance(
        &mut self,
        graph: &BranchGraph,
        offers: &[Offer],
        atom: Atom,
        history: &mut History,
    ) -> Vec<Past> {
        let own = self.atoms.len() as u32;
        self.atoms.push(atom);
        self.length += 1;
        self.last_event = offers[0].event;
        self.last_scope = graph.scope(self.last_event);
        let advance = |(it, offer): (&mut Candidate, &Offer)| {
            let mut recorder = Recorder::new(&mut it.pasts, &mut it.trail, history, own);
            it.position.take_all(graph, &offer.takes.own, &mut recorder);
            it.position.occur(graph, offer.event, &mut recorder);
            recorder.event.1
        };
        self.candidates
            .iter_mut()
            .zip(offers)
            .map(advance)
            .collect()
    }

    pub fn compact_if_due(&mut self, graph: &BranchGraph) {
        if self.atoms.len() >= self.compact_at {
            self.compact(graph);
        }
    }

    /// Forgets what nothing waits for, and joins and renumbers the atoms, so that states with the
    /// same future become equal.
    pub fn compact(&mut self, graph: &BranchGraph) {
        for candidate in &mut self.candidates {
            candidate.forget(graph);
        }
        self.candidates
            .sort_by(|one, other| one.position.identity().cmp(&other.position.identity()));
        let mut signatures: Vec<(Past, usize)> = (0..self.atoms.len())
            .map(|atom| (Past::new(), atom))
            .collect();
        let mut past_count = 0;
        for past in self.candidates.iter_mut().flat_map(|it| it.pasts.all()) {
            past.iter()
                .for_each(|&atom| signatures[atom as usize].0.push(past_count));
            past_count += 1;
        }
        signatures.sort_unstable();
        let mut renamed = vec![0; self.atoms.len()];
        let mut atoms = Vec::new();
        for alike in signatures.chunk_by(|one, other| one.0 == other.0) {
            let mut joined = Atom::default();
            for &(_, atom) in alike {
                renamed[atom] = atoms.len() as u32;
                joined = Atom {
                    send: joined.send.max(self.atoms[atom].send),
                    decider: joined.decider.max(self.atoms[atom].decider),
                };
            }
            atoms.push(joined);
        }
        for past in self.candidates.iter_mut().flat_map(|it| it.pasts.all()) {
            past.iter_mut()
                .for_each(|atom| *atom = renamed[*atom as usize]);
            past.sort_unstable();
            past.dedup();
        }
        self.candidates
            .dedup_by(|one, other| one.position == other.position && one.pasts == other.pasts);
        self.compact_at = atoms.len()
            + ATOMS_BETWEEN_COMPACTIONS.max(past_count as usize / self.candidates.len());
        self.atoms = atoms;
    }

    /// All that the future of a compacted state depends on.
    pub fn key(&self) -> Box<[u32]> {
        self.key_of(&self.candidates)
    }

    /// The same for other candidates with these atoms.
    pub fn key_of<'a>(&self, candidates: impl IntoIterator<Item = &'a Candidate>) -> Box<[u32]> {
        let mut key = vec![self.atoms.len() as u32];
        let flags = |it: &Atom| u32::from(it.send.is_some()) + 2 * u32::from(it.decider.is_some());
        key.extend(self.atoms.iter().map(flags));
        for candidate in candidates {
            let (gone, resolved, verdict) = candidate.position.identity();
            let Pasts { occurred, awaited } = &candidate.pasts;
            let lengths = [gone.len(), resolved.len(), occurred.len(), awaited.len()];
            key.extend(lengths.map(|length| length as u32));
            key.push(verdict.map_or(0, |verdict| verdict as u32 + 1));
            key.extend(gone.iter().chain(resolved));
            for (&node, past) in occurred.iter().chain(awaited) {
                key.extend([node, past.len() as u32].iter().chain(past));
            }
        }
        key.into()
    }
}

impl Candidate {
    /// The candidate after it takes `operands`, with what nothing waits for left in.
    pub fn taking<'a>(
        &self,
        graph: &BranchGraph,
        operands: impl IntoIterator<Item = &'a ScopeId>,
        history: &mut History,
    ) -> Self {
        let mut next = self.clone();
        let mut recorder = Recorder::new(&mut next.pasts, &mut next.trail, history, NONE);
        next.position.take_all(graph, operands, &mut recorder);
        next
    }

    /// Lets an internal event occur that is enabled in every branch.
    pub fn pass(&mut self, graph: &BranchGraph, event: NodeId, history: &mut History) {
        let mut recorder = Recorder::new(&mut self.pasts, &mut self.trail, history, NONE);
        self.position.occur(graph, event, &mut recorder);
    }

    /// Forgets the pasts that nothing waits for.
    pub fn forget(&mut self, graph: &BranchGraph) {
        let (position, Pasts { occurred, awaited }) = (&self.position, &mut self.pasts);
        occurred.retain(|&node, _| position.awaits_any(graph.next_events(node)));
        awaited.retain(|&node, _| !position.gone.contains(node));
    }

    /// What a copy costs, in steps of a budget.
    pub fn size(&self) -> usize {
        const EMPTY_MAPS: usize = 128;
        EMPTY_MAPS
            + self.position.size()
            + 8 * (self.pasts.occurred.len() + self.pasts.awaited.len())
    }
}

impl Pasts {
    fn all(&mut self) -> impl Iterator<Item = &mut Past> {
        self.occurred.values_mut().chain(self.awaited.values_mut())
    }

    fn before(&self, predecessors: &[NodeId]) -> Past {
        let mut past = Past::new();
        if predecessors.len() < self.occurred.len() {
            let earlier = predecessors.iter().filter_map(|it| self.occurred.get(it));
            past.extend(earlier.flatten().copied());
        } else {
            let earlier = self.occurred.iter();
            let earlier = earlier.filter(|it| predecessors.binary_search(it.0).is_ok());
            past.extend(earlier.flat_map(|it| it.1).copied());
        }
        past.sort_unstable();
        past.dedup();
        past
    }
}

impl<'a> Recorder<'a> {
    fn new(
        pasts: &'a mut Pasts,
        trail: &'a mut Trail,
        history: &'a mut History,
        atom: u32,
    ) -> Self {
        Self {
            pasts,
            trail,
            history,
            event: (atom, Past::new()),
        }
    }
}

impl Observer for Recorder<'_> {
    fn occur(&mut self, graph: &BranchGraph, position: &Position, node: NodeId) {
        self.history.occur(self.trail, node);
        let past = if graph.is_shown(node) {
            self.event.1 = self.pasts.before(graph.predecessors.targets(node));
            self.event.1.push(self.event.0);
            self.event.1.clone()
        } else if graph.is_event(node) {
            self.pasts.before(graph.predecessors.targets(node))
        } else {
            self.pasts.awaited.remove(&node).unwrap_or_default()
        };
        if past.is_empty() {
            return;
        }
        let (events, hidden) = graph.successors.split(node, graph.event_count);
        for later in position.gone.absent_among(hidden) {
            let known = self.pasts.awaited.entry(later).or_default();
            known.extend_from_slice(&past);
            known.sort_unstable();
            known.dedup();
        }
        if position.awaits_any(events) {
            self.pasts.occurred.insert(node, past);
        }
    }

    fn take(&mut self, operand: ScopeId) {
        self.history.take(self.trail, operand);
    }
}
