//! Turns the states of a test, with all their jumps, into frames.
//!
//! First each cycle becomes a loop, and states with the same future become one node. Then each choice
//! is closed at the first node that all its operands reach.

use std::hash::Hash;

use itertools::Itertools;
use msc_semantics::Verdict;
use rustc_hash::FxHashMap;

use super::{Event, Item, Operand};

/// A draft has at most this many items.
const LARGEST: usize = 20_000;
/// The search through the states of the test takes at most this many steps, and makes as many nodes.
const LONGEST_SEARCH: usize = 8 * LARGEST;
/// Choices and loops nest at most so deeply.
const DEEPEST: usize = 100;

/// What a test does in a state.
pub(crate) enum Move<State> {
    Event(Event, State),
    /// The SUT picks one of these states.
    Choice(Vec<State>),
    Verdict(Verdict),
    /// It stops with an error of its own, which no purpose has.
    GivesUp,
}

/// Why a test has no draft.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum NoDraft<Cause> {
    /// Each run gives up.
    AlwaysGivesUp,
    TooLarge,
    Other(Cause),
}

type Id = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Event(Event, Id),
    Choice(Vec<Id>),
    Loop {
        body: Id,
        next: Id,
    },
    Verdict(Verdict),
    /// A jump back to the state with this number, while that is still being followed.
    Back(usize),
    EndOfBody,
    Endless,
}

/// A node comes after all that it leads to.
#[derive(Default)]
struct Nodes {
    all: Vec<Node>,
    ids: FxHashMap<Node, Id>,
    /// For each, the states that it may jump back to.
    backs: Vec<Vec<usize>>,
    /// For each, whether it can go on to `pass` or to the end of a loop's body.
    succeeds: Vec<bool>,
}

/// A state whose successors are being followed.
struct Visit<State> {
    state: State,
    event: Option<Event>,
    left: Vec<State>,
    found: Vec<Id>,
}

/// The draft of the test that `step` describes.
pub(crate) fn structure<State: Clone + Eq + Hash, Cause>(
    start: State,
    mut step: impl FnMut(&State) -> Result<Move<State>, Cause>,
) -> Result<Vec<Item>, NoDraft<Cause>> {
    let mut nodes = Nodes::default();
    let mut known = FxHashMap::<State, Option<Id>>::default();
    let mut stack = Vec::<Visit<State>>::new();
    let (mut next, mut root) = (Some(start), None);
    for number in 0.. {
        if number > LONGEST_SEARCH || nodes.all.len() > LONGEST_SEARCH {
            return Err(NoDraft::TooLarge);
        }
        let node = if let Some(state) = next.take() {
            known.get(&state).copied().map_or_else(
                || {
                    known.insert(state.clone(), Some(nodes.add(Node::Back(stack.len()))));
                    stack.push(nodes.visit(step(&state).map_err(NoDraft::Other)?, state));
                    Ok(None)
                },
                Ok,
            )?
        } else if let Some(visit) = stack.pop() {
            let node = nodes.choice(visit.found);
            let node = node.map(|it| visit.event.map_or(it, |on| nodes.add(Node::Event(on, it))));
            let is_head = node.is_some_and(|it| nodes.backs[it].contains(&stack.len()));
            let node = node.map(|it| nodes.close_loop(it, stack.len()));
            if is_head {
                // What jumps back to this state meant that only inside the loop.
                known.retain(|_, it| it.is_none_or(|it| !nodes.backs[it].contains(&stack.len())));
            }
            known.insert(visit.state, node);
            node
        } else {
            break;
        };
        match stack.last_mut() {
            Some(visit) => {
                visit.found.extend(node);
                next = visit.left.pop();
            }
            None => root = node,
        }
    }
    let root = root.ok_or(NoDraft::AlwaysGivesUp)?;
    let mut budget = LARGEST;
    let items = nodes.items(root, None, 0, &mut budget);
    items.ok_or(NoDraft::TooLarge)
}

impl Nodes {
    fn visit<State>(&mut self, step: Move<State>, state: State) -> Visit<State> {
        let (event, left, found) = match step {
            Move::Event(event, next) => (Some(event), vec![next], None),
            Move::Choice(states) => (None, states.into_iter().rev().collect(), None),
            Move::Verdict(verdict) => (None, Vec::new(), Some(self.add(Node::Verdict(verdict)))),
            Move::GivesUp => (None, Vec::new(), None),
        };
        let found = Vec::from_iter(found);
        Visit {
            state,
            event,
            left,
            found,
        }
    }

    fn add(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let successors = successors(&node);
        let mut backs = Vec::from_iter(successors.iter().flat_map(|&it| &self.backs[it]).copied());
        if let Node::Back(state) = node {
            backs.push(state);
        }
        self.backs.push(backs.into_iter().unique().collect());
        self.succeeds.push(match &node {
            Node::Verdict(verdict) => *verdict == Verdict::Pass,
            Node::Back(_) | Node::EndOfBody => true,
            _ => successors.iter().any(|&it| self.succeeds[it]),
        });
        self.ids.insert(node.clone(), self.all.len());
        self.all.push(node);
        self.all.len() - 1
    }

    fn choice(&mut self, operands: Vec<Id>) -> Option<Id> {
        match operands.into_iter().unique().collect_vec() {
            operands if operands.len() > 1 => Some(self.add(Node::Choice(operands))),
            operands => operands.first().copied(),
        }
    }

    /// `node`, where its ways back to `state` are a loop in front of its other ways.
    fn close_loop(&mut self, node: Id, state: usize) -> Id {
        if !self.backs[node].contains(&state) {
            return node;
        }
        let end = self.add(Node::EndOfBody);
        let next = self.restricted(node, state, None);
        let next = next.unwrap_or_else(|| self.add(Node::Endless));
        match self.restricted(node, state, Some(end)) {
            Some(body) if body != end => self.add(Node::Loop { body, next }),
            _ => next,
        }
    }

    /// With an `end`, only the ways from `root` back to `state`, which lead there. Else only the others.
    fn restricted(&mut self, root: Id, state: usize, end: Option<Id>) -> Option<Id> {
        let mut new = Vec::<Option<Id>>::new();
        for id in 0..=root {
            let kept = match self.all[id].clone() {
                _ if !self.backs[id].contains(&state) => end.is_none().then_some(id),
                Node::Event(event, next) => new[next].map(|it| self.add(Node::Event(event, it))),
                Node::Loop { body, next } => {
                    new[next].map(|next| self.add(Node::Loop { body, next }))
                }
                Node::Choice(all) => self.choice(all.iter().filter_map(|&it| new[it]).collect()),
                Node::Verdict(_) | Node::Back(_) | Node::EndOfBody | Node::Endless => end,
            };
            new.push(kept);
        }
        new[root]
    }

    /// The first node behind `id` that each of its ways passes, except those that end the test early.
    fn join(&self, id: Id) -> Option<Id> {
        let mut front = std::collections::BTreeSet::from([id]);
        loop {
            let next = successors(&self.all[front.pop_last()?]);
            if next.is_empty() {
                return None;
            }
            front.extend(
                next.iter()
                    .filter(|&&it| self.succeeds[it] == self.succeeds[id]),
            );
            if front.len() == 1 {
                return front.first().copied();
            }
        }
    }

    fn items(
        &self,
        mut id: Id,
        until: Option<Id>,
        depth: usize,
        budget: &mut usize,
    ) -> Option<Vec<Item>> {
        let mut items = Vec::new();
        while Some(id) != until {
            *budget = budget.checked_sub(1).filter(|_| depth < DEEPEST)?;
            let next = match &self.all[id] {
                Node::Event(event, next) => {
                    items.push(Item::Event(event.clone()));
                    Some(*next)
                }
                Node::Loop { body, next } => {
                    items.push(Item::Loop(self.items(*body, None, depth + 1, budget)?));
                    Some(*next)
                }
                Node::Choice(all) => {
                    let join = self.join(id);
                    let operands = all
                        .iter()
                        .map(|&it| self.items(it, join, depth + 1, budget));
                    let operands = operands.map(|it| it.map(Operand::from));
                    items.push(Item::Choice(operands.collect::<Option<_>>()?));
                    join
                }
                Node::Verdict(verdict) => {
                    items.push(Item::Verdict(*verdict));
                    None
                }
                Node::Endless => {
                    items.push(Item::Endless);
                    None
                }
                Node::Back(_) | Node::EndOfBody => None,
            };
            let Some(next) = next else { break };
            id = next;
        }
        Some(items)
    }
}

fn successors(node: &Node) -> Vec<Id> {
    match node {
        Node::Event(_, next) | Node::Loop { next, .. } => vec![*next],
        Node::Choice(operands) => operands.clone(),
        Node::Verdict(_) | Node::Back(_) | Node::EndOfBody | Node::Endless => Vec::new(),
    }
}
