//! Random charts. Blind ones are almost never well-formed, so these are built from the idioms of real
//! purposes, each of which is now and then done wrong.

mod messages;

use std::collections::BTreeSet;

use msc_semantics::Verdict;

use super::chart::{Block, Chart, Event, Node, Operator, PORTS, events, retain_events};
use super::random::Random;

/// A chart, and the names of the idioms in it.
pub fn generate(random: &mut Random, with_data: bool) -> (Chart, BTreeSet<&'static str>) {
    let port_count = random.pick(&[1, 2, 2, 2, 3]);
    let sut_count = random.pick(&[0, 1, 1, 1, 2, 2]);
    let mut generator = Generator {
        ports: PORTS[..port_count].to_vec(),
        suts: ['s', 't'][..sut_count].to_vec(),
        reuse: random.pick(&[0, 30, 70, 100]),
        care: random.pick(&[30, 80, 100]),
        budget: random.between(4, 18) as isize,
        with_data,
        port: 'p',
        next_id: 0,
        earlier: Vec::new(),
        idioms: BTreeSet::new(),
        random,
    };
    let body = generator.body();
    let instances = [generator.ports, generator.suts].concat();
    (Chart { instances, body }, generator.idioms)
}

struct Generator<'a> {
    random: &'a mut Random,
    ports: Vec<char>,
    /// With none, the ports talk to `env`.
    suts: Vec<char>,
    /// The chance that a message takes one of three common names.
    reuse: usize,
    /// The chance that a change of port is ordered after what went before.
    care: usize,
    /// About how many observable events are yet to come.
    budget: isize,
    with_data: bool,
    /// The port of the last observable event.
    port: char,
    next_id: usize,
    /// The events that an ordering may start from.
    earlier: Vec<Event>,
    idioms: BTreeSet<&'static str>,
}

/// Where a block stands.
#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    /// What `exc` ends is not plain inside `par`, or in a referenced chart.
    allows_exc: bool,
}

impl Generator<'_> {
    fn body(&mut self) -> Block {
        let mut body = Vec::new();
        if self.with_data {
            body.extend(self.binding());
        }
        let context = Context {
            depth: 0,
            allows_exc: true,
        };
        let mut choices_on = BTreeSet::new();
        while self.budget > 0 {
            if self.with_data && self.ports.len() == 1 && self.random.chance(20) {
                body.extend(self.binding());
            }
            let item = self.item(context);
            if let Some(Node::Frame(Operator::Alt, _)) = item.last() {
                choices_on.insert(self.port);
            }
            body.extend(item);
        }
        if choices_on.len() > 1 {
            self.idioms.insert("a row of alts on several ports");
        }
        if self.random.chance(97) {
            let at = if self.random.chance(15) {
                self.random.below(body.len())
            } else {
                body.len()
            };
            body.insert(at, Node::Verdict(Verdict::Pass));
        }
        if self.random.chance(4) {
            self.order_at_random(&mut body);
        }
        body
    }

    fn block(&mut self, context: Context, most: usize) -> Block {
        let mut block = Vec::new();
        for _ in 0..self.random.between(0, most) {
            if self.budget > 0 {
                block.extend(self.item(context));
            }
        }
        block
    }

    fn item(&mut self, outer: Context) -> Block {
        let mut item = self.change_port(outer);
        let (idiom, nodes) = if self.random.chance([40, 65, 80, 100][outer.depth.min(3)]) {
            self.messages()
        } else {
            if outer.depth > 0 {
                self.idioms.insert("nested frames");
            }
            self.frame(outer)
        };
        self.idioms.insert(idiom);
        item.extend(nodes);
        self.add_ordering(&mut item, outer);
        item
    }

    fn messages(&mut self) -> (&'static str, Block) {
        match self.random.below(100) {
            0..35 => ("send", self.observable(true)),
            35..70 => ("receive", self.observable(false)),
            70..85 => (
                "exchange",
                [self.observable(true), self.observable(false)].concat(),
            ),
            85..92 => ("hidden message", self.hidden()),
            _ => ("coregion", self.coregion()),
        }
    }

    fn frame(&mut self, outer: Context) -> (&'static str, Block) {
        let context = Context {
            depth: outer.depth + 1,
            ..outer
        };
        let without_exc = Context {
            allows_exc: false,
            ..context
        };
        match self.random.below(100) {
            0..30 => ("alt", self.alt(context, &[])),
            30..40 => {
                let prefix = [self.observable(false), self.block(context, 2)].concat();
                ("operands with a common prefix", self.alt(context, &prefix))
            }
            40..48 => ("a message that crosses a frame", self.crossing(without_exc)),
            48..56 => ("opt", self.skippable(Operator::Opt, context)),
            56..64 => {
                let min = self.random.between(0, 2);
                let max = self.random.between(min.max(1), 3);
                ("loop", self.skippable(Operator::Loop(min, max), context))
            }
            64..71 if context.allows_exc => ("exc", self.skippable(Operator::Exc, context)),
            71..78 => (
                "a choice that is resolved after its frame",
                self.late_choice(without_exc),
            ),
            78..84 => ("par", self.par(without_exc, false)),
            84..92 if self.ports.len() > 1 => {
                ("independent dialogues", self.par(without_exc, true))
            }
            92..97 => {
                let earlier = std::mem::take(&mut self.earlier);
                let part = self.item(without_exc);
                self.earlier = earlier;
                (
                    "reference",
                    vec![Node::Frame(Operator::Reference, vec![part])],
                )
            }
            _ => {
                let operands = vec![self.item(context), self.block(context, 1)];
                ("seq", vec![Node::Frame(Operator::Seq, operands)])
            }
        }
    }

    fn change_port(&mut self, context: Context) -> Block {
        let (old, new) = (self.port, self.random.pick(&self.ports));
        if old == new || self.random.chance(40) {
            return Vec::new();
        }
        self.port = new;
        if !self.random.chance(self.care) {
            return Vec::new();
        }
        if context.depth > 0 {
            self.idioms.insert("a void message inside an operand");
        }
        self.message(Some(old), Some(new), "0")
            .into_iter()
            .map(Node::Event)
            .collect()
    }

    fn add_ordering(&mut self, item: &mut Block, context: Context) {
        let new: Vec<Event> = events(item).into_iter().cloned().collect();
        let old = self
            .earlier
            .iter()
            .filter(|it| new.iter().all(|new| new.id != it.id));
        let old: Vec<usize> = old.map(|event| event.id).collect();
        for node in item {
            if let Node::Event(event) = node {
                if !old.is_empty() && self.random.chance(10) {
                    event
                        .after
                        .push(self.random.pick(&old[old.len().saturating_sub(6)..]));
                    if context.depth > 0 {
                        self.idioms.insert("an ordering inside an operand");
                    }
                }
                self.earlier.push(event.clone());
            }
        }
    }

    /// It may point upwards, and so close a cycle.
    fn order_at_random(&mut self, body: &mut Block) {
        let ids: Vec<usize> = self.earlier.iter().map(|event| event.id).collect();
        if ids.len() > 1 {
            let (earlier, later) = (self.random.pick(&ids), self.random.pick(&ids));
            retain_events(body, &mut |event| {
                if event.id == later && earlier != later && !event.after.contains(&earlier) {
                    event.after.push(earlier);
                }
                true
            });
        }
    }

    fn alt(&mut self, context: Context, prefix: &[Node]) -> Block {
        let port = self.port;
        // The prefix is only a model for its copies, so its own events are never written.
        self.earlier
            .retain(|it| events(prefix).iter().all(|model| model.id != it.id));
        let known = self.earlier.len();
        let (mut operands, mut inside) = (Vec::new(), Vec::new());
        for _ in 0..self.random.pick(&[2, 2, 2, 3]) {
            self.port = if self.random.chance(15) {
                self.random.pick(&self.ports)
            } else {
                port
            };
            operands.push([self.copy(prefix), self.operand(context)].concat());
            inside.extend(self.earlier.drain(known..));
        }
        self.earlier.extend(inside);
        self.port = port;
        vec![Node::Frame(Operator::Alt, operands)]
    }

    /// Most often it opens with a receive, which lets the SUT choose it.
    fn operand(&mut self, context: Context) -> Block {
        let mut operand = if self.random.chance(93) {
            self.observable(false)
        } else {
            Vec::new()
        };
        self.add_ordering(&mut operand, context);
        operand.extend(self.block(context, 2));
        if self.random.chance(40) {
            self.idioms.insert("a verdict inside an operand");
            operand.push(Node::Verdict(self.random.pick(&Verdict::ALL)));
        }
        operand
    }

    fn skippable(&mut self, operator: Operator, context: Context) -> Block {
        let port = self.port;
        let mut operand = self.operand(context);
        if operator == Operator::Exc {
            operand.push(Node::Verdict(self.random.pick(&Verdict::ALL)));
        }
        self.port = port;
        let mut block = vec![Node::Frame(operator, vec![operand])];
        if self.random.chance(85) {
            block.extend(self.observable(false));
        }
        block
    }

    /// The same messages in an `opt` and after it: only what follows them both tells.
    fn late_choice(&mut self, context: Context) -> Block {
        let port = self.port;
        let mut repeated = [self.observable(false), self.block(context, 2)].concat();
        let again = self.copy(&repeated);
        if self.random.chance(50) {
            repeated.push(Node::Verdict(self.random.pick(&Verdict::ALL)));
        }
        self.port = port;
        [
            vec![Node::Frame(Operator::Opt, vec![repeated])],
            again,
            self.observable(false),
        ]
        .concat()
    }

    /// One end of a message is outside an `alt`. The other is in each operand, or on its far side.
    fn crossing(&mut self, context: Context) -> Block {
        let is_send = self.random.chance(50);
        let ends = self.observable(is_send);
        let mut block = self.alt(context, &[]);
        let ([send, receive], Node::Frame(_, operands)) = (&ends[..], &mut block[0]) else {
            return [ends, block].concat();
        };
        let (before, inside, after) = self.random.pick(&[
            (Some(send), None, Some(receive)),
            (Some(send), Some(receive), None),
            (None, Some(send), Some(receive)),
        ]);
        if let Some(Node::Event(event)) = inside {
            for operand in operands {
                let copy = Event {
                    id: self.fresh_id(),
                    ..event.clone()
                };
                operand.insert(self.random.pick(&[0, operand.len()]), Node::Event(copy));
            }
        }
        before
            .cloned()
            .into_iter()
            .chain(block)
            .chain(after.cloned())
            .collect()
    }

    fn par(&mut self, context: Context, are_independent: bool) -> Block {
        let (ports, port) = (self.ports.clone(), self.port);
        let mut operands = Vec::new();
        for own in [ports.first(), ports.get(1)] {
            self.port = port;
            if are_independent {
                self.port = *own.expect("independent dialogues have a port each");
                self.ports = vec![self.port];
                let is_send = self.random.chance(70);
                operands.push([self.observable(is_send), self.alt(context, &[])].concat());
            } else {
                operands.push([self.item(context), self.block(context, 1)].concat());
            }
        }
        self.ports = ports;
        vec![Node::Frame(Operator::Par, operands)]
    }

    fn coregion(&mut self) -> Block {
        let instance = match self.suts.first() {
            Some(&sut) if self.random.chance(25) => sut,
            _ => self.port,
        };
        let (mut before, mut inside, mut after) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..self.random.between(2, 3) {
            let is_send = self.random.chance(25);
            for node in self.observable(is_send) {
                match &node {
                    Node::Event(event) if event.instance == instance => inside.push(node),
                    Node::Event(event) if event.is_send => before.push(node),
                    _ => after.push(node),
                }
            }
        }
        if let [Node::Event(first), .., Node::Event(last)] = &mut inside[..]
            && self.random.chance(25)
        {
            first.after.push(last.id);
        }
        if !inside.is_empty() {
            before.push(Node::Frame(Operator::Coregion, vec![inside]));
        }
        [before, after].concat()
    }
}
