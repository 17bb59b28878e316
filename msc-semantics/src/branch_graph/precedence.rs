//! Whether one event follows another in every branch.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BranchGraph, Budget, ChoiceId, Exhausted, NodeId, ScopeId};

/// The branches that have two given nodes and take some further operands.
#[derive(Clone)]
pub(crate) struct Selection {
    required: [ScopeId; 2],
    taken: FxHashMap<ChoiceId, ScopeId>,
}

enum Presence {
    Present,
    Absent,
    Depends(ChoiceId),
}

/// After this many choices, a search first looks for a source that precedes in any case.
/// That changes only how soon it finds its answer.
const CHOICES_MADE_EAGERLY: usize = 32;

impl BranchGraph {
    /// Branches that have both events, which must not conflict, but not `earlier` before `later`.
    pub fn without_order(
        &self,
        earlier: NodeId,
        later: NodeId,
        budget: &mut Budget,
    ) -> Result<Option<Selection>, Exhausted> {
        let floor = self.order(earlier);
        self.search([earlier, later], &|node| node == earlier, floor, budget)
    }

    /// Branches in which no source precedes `event`.
    pub fn without_source(
        &self,
        event: NodeId,
        is_source: &dyn Fn(NodeId) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Selection>, Exhausted> {
        self.search([event, event], is_source, 0, budget)
    }

    /// A shortest trace, in one of the selected branches, that ends with all of `events`.
    pub fn trace_to(&self, selection: &Selection, events: &[NodeId]) -> Vec<String> {
        let mut selection = selection.clone();
        let mut past: FxHashSet<NodeId> = events.iter().copied().collect();
        let mut work = events.to_vec();
        while let Some(node) = work.pop() {
            for &earlier in self.predecessors.targets(node) {
                while let Presence::Depends(choice) = selection.presence(self, earlier) {
                    let first = self.scopes.choice(choice).operands[0];
                    selection.taken.insert(choice, first);
                }
                if matches!(selection.presence(self, earlier), Presence::Present)
                    && past.insert(earlier)
                {
                    work.push(earlier);
                }
            }
        }
        let mut past = Vec::from_iter(past.into_iter().filter(|&node| self.is_shown(node)));
        past.sort_unstable_by_key(|&node| self.order(node));
        past.into_iter().map(|event| self.show(event)).collect()
    }

    /// Walks back from the second required node, latest first, down to the rank `floor`.
    fn search(
        &self,
        required: [NodeId; 2],
        is_source: &dyn Fn(NodeId) -> bool,
        floor: u32,
        budget: &mut Budget,
    ) -> Result<Option<Selection>, Exhausted> {
        let target = required[1];
        let mut choices_made = 0;
        let mut work = vec![Selection {
            required: required.map(|node| self.scope(node)),
            taken: FxHashMap::default(),
        }];
        'selections: while let Some(selection) = work.pop() {
            // With each node, a choice that the way to it depends on; none is preferred.
            let mut front = BTreeMap::from([((self.order(target), target), None)]);
            let mut open = None;
            while let Some(((_, node), depends_on)) = front.pop_last() {
                if node != target && is_source(node) {
                    let Some(choice) = depends_on else {
                        continue 'selections;
                    };
                    open.get_or_insert(choice);
                    if choices_made < CHOICES_MADE_EAGERLY {
                        break;
                    }
                }
                let predecessors = self.predecessors.targets(node);
                budget.spend(4 + 4 * predecessors.len(), target)?;
                for &earlier in predecessors.iter().filter(|&&it| self.order(it) >= floor) {
                    let depends_on = match selection.presence(self, earlier) {
                        Presence::Absent => continue,
                        Presence::Present => depends_on,
                        Presence::Depends(choice) => depends_on.or(Some(choice)),
                    };
                    let held = front
                        .entry((self.order(earlier), earlier))
                        .or_insert(depends_on);
                    *held = (*held).min(depends_on);
                }
            }
            let Some(choice) = open else {
                return Ok(Some(selection));
            };
            choices_made += 1;
            for &operand in self.scopes.choice(choice).operands.iter().rev() {
                budget.spend(16 + selection.taken.len(), target)?;
                let mut narrower = selection.clone();
                narrower.taken.insert(choice, operand);
                work.push(narrower);
            }
        }
        Ok(None)
    }
}

impl Selection {
    fn presence(&self, graph: &BranchGraph, node: NodeId) -> Presence {
        let scopes = &graph.scopes;
        let mut presence = Presence::Present;
        for operand in scopes.chain(graph.scope(node)) {
            let choice = scopes.get(operand).choice;
            let required = self.required;
            if required.iter().any(|&it| scopes.encloses(operand, it)) {
                break;
            } else if required.iter().any(|&it| scopes.is_within(it, choice)) {
                return Presence::Absent;
            }
            match self.taken.get(&choice) {
                Some(&taken) if taken == operand => break,
                Some(_) => return Presence::Absent,
                None => presence = Presence::Depends(choice),
            }
        }
        presence
    }
}
