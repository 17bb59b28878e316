//! Finds a choice that can be followed alone, so that independent choices add up and do not multiply.
//!
//! Split the branches into *variants*, each with an enabled event, its *head*. Suppose that every
//! event either follows the head in each variant that has it, or is the same in all variants, with
//! the same past. Two branches with different heads then share nothing that follows the heads, and
//! whatever else sets them apart also sets apart two branches of one variant. So only the heads
//! need following.

use std::collections::BTreeMap;

use super::history::History;
use super::state::{Candidate, Past, Pasts, State};
use crate::branch_graph::{
    BranchGraph, Budget, Exhausted, LabelId, NodeId, Offer, Ranges, ScopeId, uncovered,
};

/// A set of variants, by index.
type Variants = u128;

/// Beyond this many nodes in which variants differ, the proof costs more than it is likely to save.
/// Without the proof the search follows each variant, which gives the same answer or `too-complex`.
const DIFFERENCES_EXAMINED: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Mark {
    /// The variants in which the node is the head, or follows it in every branch.
    behind_head: Variants,
    /// Whether the node, or what precedes it, may differ between variants.
    may_differ: bool,
    /// Whether the variants differ in whether they have it.
    is_private: bool,
}

const DIFFERS: Mark = Mark {
    behind_head: 0,
    may_differ: true,
    is_private: false,
};

/// Marks that flow along the order, earliest node first.
struct Sweep<'a> {
    graph: &'a BranchGraph,
    variants: Vec<Candidate>,
    front: BTreeMap<(u32, NodeId), Mark>,
    /// How many marks in the front may differ.
    open: usize,
}

/// The labels of the heads, if they are fewer than all that are on offer and suffice.
pub(super) fn heads(
    graph: &BranchGraph,
    state: &State,
    offers: &[Offer],
    history: &mut History,
    budget: &mut Budget,
) -> Result<Option<Vec<LabelId>>, Exhausted> {
    let heads = earliest_choice(graph, offers);
    let mut labels: Vec<LabelId> = heads.iter().map(|head| head.label).collect();
    labels.sort_unstable();
    labels.dedup();
    let saves_nothing = offers
        .iter()
        .all(|offer| labels.binary_search(&offer.label).is_ok());
    if saves_nothing
        || heads.len() > Variants::BITS as usize
        || uncovered(graph, state.candidates.len(), heads.iter().copied(), budget)?.is_some()
    {
        return Ok(None);
    }
    let variants: Vec<_> = heads
        .iter()
        .map(|head| state.candidates[head.from as usize].taking(graph, head.takes.iter(), history))
        .collect();
    budget.spend(variants.iter().map(Candidate::size).sum(), heads[0].event)?;
    let mut sweep = Sweep {
        graph,
        variants,
        front: BTreeMap::new(),
        open: 0,
    };
    for (index, head) in heads.iter().enumerate() {
        sweep.mark(
            head.event,
            Mark {
                behind_head: 1 << index,
                ..DIFFERS
            },
        );
    }
    sweep.mark_different_pasts();
    Ok((sweep.mark_private_nodes() && sweep.run(budget)?).then_some(labels))
}

/// For each candidate, the offers of its earliest event, and of the others that make the same choice.
fn earliest_choice<'a>(graph: &BranchGraph, offers: &'a [Offer]) -> Vec<&'a Offer> {
    let mut offers: Vec<&Offer> = offers.iter().collect();
    offers.sort_by_key(|offer| (offer.from, graph.order(offer.event)));
    let mut heads = Vec::new();
    for own in offers.chunk_by(|one, other| one.from == other.from) {
        let choice_of = |&operand: &ScopeId| graph.scopes.get(operand).choice;
        let choice = own[0].takes.iter().next().map(choice_of);
        let makes_it = |offer: &&Offer| offer.takes.iter().any(|it| Some(choice_of(it)) == choice);
        let by_event = own.chunk_by(|one, other| one.event == other.event);
        let first = own[0].event;
        let chosen = by_event.filter(|ways| ways[0].event == first || ways.iter().any(makes_it));
        heads.extend(chosen.flatten());
    }
    heads
}

impl Sweep<'_> {
    fn mark(&mut self, node: NodeId, mark: Mark) {
        let held = self
            .front
            .entry((self.graph.order(node), node))
            .or_default();
        self.open += usize::from(mark.may_differ && !held.may_differ);
        held.behind_head |= mark.behind_head;
        held.may_differ |= mark.may_differ;
        held.is_private |= mark.is_private;
    }

    /// Marks the nodes that are gone, or certain, in only some variants. False if they are too many.
    fn mark_private_nodes(&mut self) -> bool {
        let (mut gone, mut resolved) = (Ranges::default(), Ranges::default());
        let positions = || self.variants.iter().map(|variant| &variant.position);
        for position in positions() {
            position.gone.ranges().for_each(|it| gone.insert(it));
            (position.resolved.ranges()).for_each(|it| resolved.insert(it));
        }
        let scopes = &self.graph.scopes;
        let private = positions().flat_map(|position| {
            let open_choices = resolved.ranges();
            let open_choices = open_choices.flat_map(|it| position.resolved.absent_in(it));
            let uncertain = open_choices.flat_map(|it| scopes.choice(it).nodes.iter().cloned());
            let ranges = gone.ranges().chain(uncertain);
            ranges.flat_map(|range| position.gone.absent_in(range))
        });
        let private: Vec<NodeId> = private.take(DIFFERENCES_EXAMINED).collect();
        let mark = Mark {
            is_private: true,
            ..DIFFERS
        };
        private.iter().for_each(|&node| self.mark(node, mark));
        private.len() < DIFFERENCES_EXAMINED
    }

    fn mark_different_pasts(&mut self) {
        let differing = |part: fn(&Pasts) -> &BTreeMap<NodeId, Past>| {
            let first = part(&self.variants[0].pasts);
            self.variants[1..].iter().flat_map(move |variant| {
                let own = part(&variant.pasts);
                let nodes = first.keys().chain(own.keys()).copied();
                nodes.filter(move |node| first.get(node) != own.get(node))
            })
        };
        let mut affected: Vec<NodeId> = differing(|pasts| &pasts.awaited).collect();
        for node in differing(|pasts| &pasts.occurred) {
            for variant in &self.variants {
                affected.extend((variant.position.gone).absent_among(self.graph.next_events(node)));
            }
        }
        affected.into_iter().for_each(|it| self.mark(it, DIFFERS));
    }

    /// Whether each difference is behind the heads.
    fn run(&mut self, budget: &mut Budget) -> Result<bool, Exhausted> {
        let graph = self.graph;
        let mut onwards = Vec::new();
        while self.open > 0
            && let Some(((_, node), mark)) = self.front.pop_first()
        {
            self.open -= usize::from(mark.may_differ);
            let has_node = |it: &(usize, &Candidate)| !it.1.position.gone.contains(node);
            let holders = || self.variants.iter().enumerate().filter(has_node);
            let is_behind_heads = holders().all(|(index, _)| mark.behind_head & (1 << index) != 0);
            if mark.may_differ && !is_behind_heads && graph.is_event(node) {
                return Ok(false);
            }
            let may_differ = mark.is_private || (mark.may_differ && !is_behind_heads);
            for (index, Candidate { position, .. }) in holders() {
                let is_certain = position.has_taken(graph, graph.scope(node));
                for later in position.gone.absent_among(graph.successors.targets(node)) {
                    let is_sure = is_certain || graph.is_sure_for(node, later);
                    let behind_head = mark.behind_head & (Variants::from(is_sure) << index);
                    onwards.push((
                        later,
                        Mark {
                            behind_head,
                            may_differ,
                            is_private: false,
                        },
                    ));
                }
            }
            budget.spend(self.variants.len() + 4 * onwards.len(), node)?;
            onwards
                .drain(..)
                .for_each(|(later, mark)| self.mark(later, mark));
        }
        Ok(true)
    }
}
