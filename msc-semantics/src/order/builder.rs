//! Draws a [`Causality`], down the axes and frame by frame.

use super::causality::{Causality, Event, NONE, Node, NodeId, NodeKind, Scope, ScopeId};
use crate::digraph::Digraph;

pub(super) struct Builder<'chart> {
    instances: Vec<&'chart str>,
    events: Vec<Event<'chart>>,
    nodes: Vec<Node>,
    /// `(later, earlier)`
    edges: Vec<(NodeId, NodeId)>,
    orderings: Vec<(NodeId, NodeId)>,
    scopes: Vec<Scope>,
    /// For each instance, its last node so far.
    last_nodes: Vec<NodeId>,
    /// The last nodes that have been replaced inside frames, to go back to the start of an operand.
    replaced: Vec<(u32, NodeId)>,
    frames: Vec<Frame>,
    here: Node,
}

struct Frame {
    /// None for a coregion or a parallel frame.
    choice: Option<u32>,
    operands: usize,
    outer: Node,
    replaced: usize,
    /// The last node that each operand has on each axis.
    exits: Vec<(u32, NodeId)>,
}

impl<'chart> Builder<'chart> {
    pub fn new(instances: Vec<&'chart str>, events: Vec<Event<'chart>>) -> Self {
        Self {
            nodes: vec![Node::default(); events.len()],
            edges: Vec::with_capacity(events.len() * 2),
            orderings: Vec::new(),
            scopes: vec![Scope::default()],
            last_nodes: vec![NONE; instances.len()],
            replaced: Vec::new(),
            frames: Vec::new(),
            here: Node::default(),
            instances,
            events,
        }
    }

    pub fn finish(self) -> Causality<'chart> {
        let predecessors = Digraph::new(self.nodes.len(), self.edges.iter().copied());
        Causality {
            instances: self.instances,
            events: self.events,
            nodes: self.nodes,
            orderings: self.orderings,
            components: predecessors.components(),
            predecessors,
            scopes: self.scopes,
        }
    }

    pub fn event(&mut self, event: NodeId) {
        self.here.position += 1;
        self.nodes[event as usize] = self.here;
        self.append(self.events[event as usize].instance, event);
    }

    pub fn reference(&mut self, instance: u32) {
        let node = self.add(NodeKind::Reference);
        self.append(instance, node);
    }

    /// Opens a choice and its first operand.
    pub fn open_choice(&mut self) {
        self.open(Some(self.scopes.len() as u32));
    }

    /// Opens a coregion or a parallel frame, and its first operand.
    pub fn open_parallel(&mut self) {
        self.open(None);
    }

    pub fn next_operand(&mut self) {
        self.close_operand();
        self.open_operand();
    }

    pub fn close(&mut self) {
        self.close_operand();
        let Some(mut frame) = self.frames.pop() else {
            return;
        };
        frame.exits.sort_unstable();
        for axis in frame.exits.chunk_by(|one, other| one.0 == other.0) {
            let (instance, join) = (axis[0].0, self.add(NodeKind::Join));
            let may_be_passed = frame.choice.is_some() && axis.len() < frame.operands;
            let entry =
                Some(self.last_nodes[instance as usize]).filter(|&it| it != NONE && may_be_passed);
            let earlier = axis.iter().map(|exit| exit.1).chain(entry);
            self.edges.extend(earlier.map(|earlier| (join, earlier)));
            self.set_last_node(instance, join);
        }
    }

    /// Closes a choice after whose one operand nothing comes. The rest of the sequence is the other.
    pub fn close_exception(&mut self) {
        self.close_operand();
        if let Some(choice) = self.frames.pop().and_then(|frame| frame.choice) {
            self.enter_scope(choice);
        }
    }

    /// Messages and orders are added once all events are.
    pub fn message(&mut self, sends: &[NodeId], receives: impl Iterator<Item = NodeId>) {
        let mut send = sends[0];
        if sends.len() > 1 {
            self.here.scope = 0;
            send = self.add(NodeKind::Join);
            self.edges.extend(sends.iter().map(|&it| (send, it)));
        }
        for receive in receives {
            self.nodes[receive as usize].send = Some(send);
            self.edges.push((receive, send));
        }
    }

    pub fn ordering(&mut self, earlier: NodeId, later: NodeId) {
        self.orderings.push((earlier, later));
        self.edges.push((later, earlier));
    }

    fn add(&mut self, kind: NodeKind) -> NodeId {
        self.nodes.push(Node { kind, ..self.here });
        self.nodes.len() as NodeId - 1
    }

    fn append(&mut self, instance: u32, node: NodeId) {
        let above = self.last_nodes[instance as usize];
        self.nodes[node as usize].above = above;
        self.edges.extend((above != NONE).then_some((node, above)));
        self.set_last_node(instance, node);
    }

    fn set_last_node(&mut self, instance: u32, node: NodeId) {
        let old = std::mem::replace(&mut self.last_nodes[instance as usize], node);
        if !self.frames.is_empty() {
            self.replaced.push((instance, old));
        }
    }

    fn open(&mut self, choice: Option<u32>) {
        self.frames.push(Frame {
            choice,
            operands: 0,
            outer: self.here,
            replaced: self.replaced.len(),
            exits: Vec::new(),
        });
        self.open_operand();
    }

    fn open_operand(&mut self) {
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        frame.operands += 1;
        match frame.choice {
            Some(choice) => self.enter_scope(choice),
            None => self.here.is_concurrent = true,
        }
    }

    fn close_operand(&mut self) {
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        // A stable sort leaves the first replacement on each axis first.
        let replaced = &mut self.replaced[frame.replaced..];
        replaced.sort_by_key(|it| it.0);
        for axis in replaced.chunk_by(|one, other| one.0 == other.0) {
            let (instance, entry) = axis[0];
            let exit = std::mem::replace(&mut self.last_nodes[instance as usize], entry);
            frame.exits.push((instance, exit));
        }
        self.replaced.truncate(frame.replaced);
        self.here = Node {
            position: self.here.position,
            ..frame.outer
        };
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
}
