//! The order that a chart draws, as a graph.

use crate::chart::{Chart, EventId, InstanceId, Item, Operator};
use crate::digraph::{Components, Digraph};

/// The chart's events keep their numbers. Joins and references follow.
pub(super) type NodeId = u32;
type ScopeId = u32;
pub(super) const NONE: u32 = u32::MAX;

pub(super) struct Causality<'chart> {
    pub chart: &'chart Chart,
    pub nodes: Vec<Node>,
    /// From each node to those just before it.
    pub predecessors: Digraph,
    /// Where there is no cycle, a node's component is its rank in a topological order.
    pub components: Components,
    scopes: Vec<Scope>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub kind: NodeKind,
    scope: ScopeId,
    /// The node before it on its axis, or `NONE`. A join has its predecessors instead.
    pub above: NodeId,
    /// Grows down every axis.
    pub position: u32,
    /// Whether it is in a coregion or a parallel frame.
    pub is_concurrent: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum NodeKind {
    #[default]
    Event,
    /// Follows several nodes, of which a branch may have only some.
    Join,
    /// Where a reference lies across an axis.
    Reference,
}

/// An operand of a choice. Scope 0 is the whole chart.
#[derive(Clone, Copy)]
struct Scope {
    parent: ScopeId,
    choice: u32,
    depth: u32,
}

struct Builder<'chart> {
    chart: &'chart Chart,
    nodes: Vec<Node>,
    /// `(later, earlier)`
    edges: Vec<(NodeId, NodeId)>,
    scopes: Vec<Scope>,
    tips: Vec<NodeId>,
    /// The tips that have been replaced, to go back to the start of an operand.
    replaced: Vec<(InstanceId, NodeId)>,
    here: Node,
}

impl<'chart> Causality<'chart> {
    pub fn new(chart: &'chart Chart, items: &[Item]) -> Self {
        let root = Scope {
            parent: 0,
            choice: NONE,
            depth: 0,
        };
        let mut builder = Builder {
            chart,
            nodes: vec![Node::default(); chart.events.len()],
            edges: Vec::with_capacity(chart.events.len() * 2),
            scopes: vec![root],
            tips: vec![NONE; chart.instances.len()],
            replaced: Vec::with_capacity(chart.events.len()),
            here: Node::default(),
        };
        builder.sequence(items);
        builder.add_arrows();
        let predecessors = Digraph::new(builder.nodes.len(), builder.edges.iter().copied());
        Self {
            chart,
            nodes: builder.nodes,
            components: predecessors.components(),
            predecessors,
            scopes: builder.scopes,
        }
    }

    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn rank(&self, node: NodeId) -> u32 {
        self.components.of[node as usize]
    }

    /// Whether some branch has all these nodes.
    pub fn are_compatible(&self, nodes: &[NodeId]) -> bool {
        let mut taken = rustc_hash::FxHashMap::default();
        for &node in nodes {
            let mut id = self.node(node).scope;
            while id != 0 {
                let scope = self.scopes[id as usize];
                match taken.insert(scope.choice, id) {
                    Some(other) if other != id => return false,
                    Some(_) => break,
                    None => id = scope.parent,
                }
            }
        }
        true
    }

    /// The cost of [`Self::are_compatible`] for this node.
    pub fn depth(&self, node: NodeId) -> usize {
        self.scopes[self.node(node).scope as usize].depth as usize
    }
}

impl Builder<'_> {
    fn sequence(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Event(event) => self.event(*event),
                Item::Coregion(coregion) => {
                    self.parallel(&coregion.events, |this, &it| this.event(it))
                }
                Item::Condition(_) => {}
                Item::Reference(reference) => {
                    for &instance in reference.instances.iter() {
                        let node = self.add(NodeKind::Reference);
                        self.append(instance, node);
                    }
                }
                Item::Frame(frame) => {
                    let operands = frame.operands.iter().map(|it| it.items.as_slice());
                    match frame.operator {
                        Operator::Seq => operands.for_each(|items| self.sequence(items)),
                        Operator::Par => self.parallel(operands, Self::sequence),
                        Operator::Alt => self.choice(operands),
                        Operator::Loop if !frame.may_be_skipped() => self.choice(operands),
                        Operator::Opt | Operator::Loop => self.choice(operands.chain([&[][..]])),
                        Operator::Exc => operands.for_each(|items| self.exception(items)),
                    }
                }
            }
        }
    }

    fn event(&mut self, event: EventId) {
        self.here.position += 1;
        self.nodes[event] = self.here;
        self.append(self.chart.events[event].instance, event as NodeId);
    }

    fn add(&mut self, kind: NodeKind) -> NodeId {
        self.nodes.push(Node { kind, ..self.here });
        self.nodes.len() as NodeId - 1
    }

    fn append(&mut self, instance: InstanceId, node: NodeId) {
        let above = self.tips[instance];
        self.nodes[node as usize].above = above;
        self.edges.extend((above != NONE).then_some((node, above)));
        self.move_tip(instance, node);
    }

    fn move_tip(&mut self, instance: InstanceId, node: NodeId) {
        let old = std::mem::replace(&mut self.tips[instance], node);
        self.replaced.push((instance, old));
    }

    /// Reads an operand, notes the last node that it has on each axis, and goes back to its start.
    fn operand(&mut self, exits: &mut Vec<(InstanceId, NodeId)>, read: impl FnOnce(&mut Self)) {
        let (start, here) = (self.replaced.len(), self.here);
        read(self);
        let first = exits.len();
        let touched = self.replaced[start..].iter();
        exits.extend(touched.map(|&(instance, _)| (instance, self.tips[instance])));
        if exits.len() > first + 1 {
            let mut own = exits.split_off(first);
            own.sort_unstable();
            own.dedup();
            exits.extend(own);
        }
        for (instance, old) in self.replaced.drain(start..).rev() {
            self.tips[instance] = old;
        }
        (self.here.scope, self.here.is_concurrent) = (here.scope, here.is_concurrent);
    }

    fn parallel<T>(&mut self, operands: impl IntoIterator<Item = T>, read: fn(&mut Self, T)) {
        let mut exits = Vec::new();
        for operand in operands {
            self.operand(&mut exits, |this| {
                this.here.is_concurrent = true;
                read(this, operand);
            });
        }
        self.join(exits, 1);
    }

    fn choice<'a>(&mut self, operands: impl Iterator<Item = &'a [Item]>) {
        let (choice, mut exits, mut count) = (self.scopes.len() as u32, Vec::new(), 0);
        for items in operands {
            count += 1;
            self.operand(&mut exits, |this| {
                this.enter_scope(choice);
                this.sequence(items);
            });
        }
        self.join(exits, count);
    }

    /// Nothing follows the operand, and the rest of the sequence is the other one.
    fn exception(&mut self, items: &[Item]) {
        let choice = self.scopes.len() as u32;
        self.operand(&mut Vec::new(), |this| {
            this.enter_scope(choice);
            this.sequence(items);
        });
        self.enter_scope(choice);
    }

    fn enter_scope(&mut self, choice: u32) {
        let parent = self.here.scope;
        let depth = self.scopes[parent as usize].depth + 1;
        self.here.scope = self.scopes.len() as ScopeId;
        self.scopes.push(Scope {
            parent,
            choice,
            depth,
        });
    }

    /// An axis with fewer than `needed` exits can also pass the frame without an event.
    fn join(&mut self, mut exits: Vec<(InstanceId, NodeId)>, needed: usize) {
        exits.sort_unstable();
        for axis in exits.chunk_by(|one, other| one.0 == other.0) {
            let (instance, join) = (axis[0].0, self.add(NodeKind::Join));
            let entry = Some(self.tips[instance]).filter(|&it| it != NONE && axis.len() < needed);
            let earlier = axis.iter().map(|exit| exit.1).chain(entry);
            self.edges.extend(earlier.map(|earlier| (join, earlier)));
            self.move_tip(instance, join);
        }
    }

    fn add_arrows(&mut self) {
        self.here.scope = 0;
        for message in &self.chart.messages {
            let mut send = message.sends[0] as NodeId;
            if message.sends.len() > 1 {
                send = self.add(NodeKind::Join);
                (self.edges).extend(message.sends.iter().map(|&it| (send, it as NodeId)));
            }
            (self.edges).extend(message.receives.iter().map(|&it| (it as NodeId, send)));
        }
        let orderings = self.chart.orderings.iter();
        (self.edges).extend(orderings.map(|it| (it.later as NodeId, it.earlier as NodeId)));
    }
}
