//! Chooses the order in which the items of one operand are drawn.
//!
//! The text orders events only within an instance. Among the orders that respect this, one is taken
//! in which few arrows slope: a send waits for its receive as long as anything else can be drawn.

use std::collections::{BTreeSet, HashMap};

use msc_semantics::chart::{self, Chart, EventId, EventKind, InstanceId, Item};

/// What the chart says about each event, beyond its place on an axis.
pub(super) struct Relations {
    /// The events that must be drawn below it.
    later: Vec<Vec<EventId>>,
    /// The receive or the head that can be drawn level with it.
    partner: Vec<Option<EventId>>,
}

pub(super) enum Step<'a> {
    Event(EventId),
    /// A send and its receive, or a `create` and the head that it makes.
    Level(EventId, EventId),
    /// A condition, a frame or a reference.
    Item(&'a Item),
}

#[derive(Default)]
struct Node<'a> {
    /// None for the start or end of a coregion. Ordering events against these two nodes takes far
    /// fewer edges than ordering them against each other.
    step: Option<Step<'a>>,
    successors: Vec<usize>,
    waits_for: usize,
    receive: Option<usize>,
    send: Option<usize>,
    is_placed: bool,
}

/// The nodes that are ready are drawn in this order, so that most arrows come out level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    First,
    ReceiveIsNotReady,
    SendIsNotPlaced,
}

#[derive(Default)]
struct Scheduler<'a> {
    nodes: Vec<Node<'a>>,
    last_on_axis: HashMap<InstanceId, usize>,
    /// The node of each event, which for one inside a frame is the frame's.
    owners: Vec<(EventId, usize)>,
    ready: BTreeSet<(Rank, usize)>,
}

impl Relations {
    pub fn of(chart: &Chart) -> Self {
        let mut later = vec![Vec::new(); chart.events.len()];
        let mut partner = vec![None; chart.events.len()];
        let is_apart =
            |a: EventId, b: EventId| chart.events[a].instance != chart.events[b].instance;
        for message in &chart.messages {
            match (&message.sends[..], &message.receives[..]) {
                (&[send], &[receive]) if is_apart(send, receive) => partner[send] = Some(receive),
                _ => ends(message).for_each(|(send, receive)| later[send].push(receive)),
            }
        }
        for ordering in &chart.orderings {
            let (earlier, created) = (ordering.earlier, ordering.later);
            let is_create = matches!(chart.events[earlier].kind, EventKind::Create(_))
                && matches!(chart.events[created].kind, EventKind::Created);
            if is_create && is_apart(earlier, created) {
                partner[earlier] = Some(created);
            } else {
                later[earlier].push(ordering.later);
            }
        }
        Self { later, partner }
    }
}

/// Pairs the sends of a message with its receives. If one list is shorter, its last is repeated.
pub(super) fn ends(message: &chart::Message) -> impl Iterator<Item = (EventId, EventId)> {
    let (sends, receives) = (&message.sends, &message.receives);
    let at_most = |ends: &[EventId], index: usize| ends[index.min(ends.len() - 1)];
    (0..sends.len().max(receives.len())).map(move |it| (at_most(sends, it), at_most(receives, it)))
}

pub(super) fn schedule<'a>(
    chart: &Chart,
    relations: &Relations,
    items: &'a [Item],
) -> Vec<Step<'a>> {
    let mut scheduler = Scheduler::default();
    for item in items {
        scheduler.add_item(chart, item);
    }
    scheduler.add_relations(relations);
    scheduler.run()
}

impl<'a> Scheduler<'a> {
    fn add_item(&mut self, chart: &Chart, item: &'a Item) {
        match item {
            Item::Event(event) => {
                let node =
                    self.add_on_axes(Some(Step::Event(*event)), &[chart.events[*event].instance]);
                self.owners.push((*event, node));
            }
            Item::Coregion(coregion) => {
                let start = self.add_on_axes(None, &[coregion.instance]);
                for &event in &coregion.events {
                    let node = self.add_on_axes(Some(Step::Event(event)), &[]);
                    self.owners.push((event, node));
                    self.order(start, node);
                }
                let end = self.add_on_axes(None, &[coregion.instance]);
                (start + 1..end).for_each(|node| self.order(node, end));
            }
            Item::Condition(it) => _ = self.add_on_axes(Some(Step::Item(item)), &it.instances),
            Item::Reference(it) => _ = self.add_on_axes(Some(Step::Item(item)), &it.instances),
            Item::Frame(frame) => {
                let node = self.add_on_axes(Some(Step::Item(item)), &frame.instances);
                chart::walk(std::slice::from_ref(item), &mut |inner| match inner {
                    Item::Event(event) => self.owners.push((*event, node)),
                    Item::Coregion(it) => {
                        self.owners.extend(it.events.iter().map(|&it| (it, node)))
                    }
                    _ => {}
                });
            }
        }
    }

    fn add_on_axes(&mut self, step: Option<Step<'a>>, axes: &[InstanceId]) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node {
            step,
            ..Node::default()
        });
        for &axis in axes {
            if let Some(previous) = self.last_on_axis.insert(axis, node) {
                self.order(previous, node);
            }
        }
        node
    }

    fn order(&mut self, earlier: usize, later: usize) {
        if earlier != later {
            self.nodes[earlier].successors.push(later);
            self.nodes[later].waits_for += 1;
        }
    }

    fn add_relations(&mut self, relations: &Relations) {
        let owners = std::mem::take(&mut self.owners);
        let node_of: HashMap<_, _> = owners.iter().copied().collect();
        for (event, node) in owners {
            let later = relations.later[event].iter();
            for later in later.filter_map(|it| node_of.get(it)) {
                self.order(node, *later);
            }
            let Some(&other) = relations.partner[event].and_then(|it| node_of.get(&it)) else {
                continue;
            };
            let is_event = |node: usize| matches!(self.nodes[node].step, Some(Step::Event(_)));
            if is_event(node) && is_event(other) && self.nodes[other].send.is_none() {
                self.nodes[node].receive = Some(other);
                self.nodes[other].send = Some(node);
            } else {
                self.order(node, other);
            }
        }
    }

    fn run(mut self) -> Vec<Step<'a>> {
        for node in 0..self.nodes.len() {
            self.enqueue(node);
        }
        let mut steps = Vec::new();
        // If the orderings form a cycle, no node is ready, so take the next one in the text.
        let mut in_text_order = 0..self.nodes.len();
        while let Some(node) =
            (self.ready.pop_first().map(|it| it.1)).or_else(|| in_text_order.next())
        {
            if self.nodes[node].is_placed {
                continue;
            }
            let receive = self.nodes[node].receive.filter(|&it| self.is_ready(it));
            let step = self.place(node);
            match (step, receive.and_then(|it| self.place(it))) {
                (Some(Step::Event(send)), Some(Step::Event(receive))) => {
                    steps.push(Step::Level(send, receive))
                }
                (step, _) => steps.extend(step),
            }
        }
        steps
    }

    fn is_ready(&self, node: usize) -> bool {
        self.nodes[node].waits_for == 0 && !self.nodes[node].is_placed
    }

    /// Queues a node if it is ready. One that is queued twice is taken at its better rank.
    fn enqueue(&mut self, node: usize) {
        if !self.is_ready(node) {
            return;
        }
        let Node { send, receive, .. } = self.nodes[node];
        let entry = match (send, receive) {
            (Some(send), _) if self.is_ready(send) => (Rank::First, send),
            (Some(send), _) if !self.nodes[send].is_placed => (Rank::SendIsNotPlaced, node),
            (_, Some(it)) if self.nodes[it].waits_for > 0 => (Rank::ReceiveIsNotReady, node),
            _ => (Rank::First, node),
        };
        self.ready.insert(entry);
    }

    fn place(&mut self, node: usize) -> Option<Step<'a>> {
        self.nodes[node].is_placed = true;
        for successor in std::mem::take(&mut self.nodes[node].successors) {
            self.nodes[successor].waits_for -= 1;
            self.enqueue(successor);
        }
        if let Some(receive) = self.nodes[node].receive {
            self.enqueue(receive);
        }
        self.nodes[node].step.take()
    }
}
