//! Writes a chart as Z.120 text, in the ways that must all mean the same.

use std::fmt::Write;

use super::chart::{Chart, Event, Node, Operator, PORTS, events, nodes};

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Each instance's events together, rather than all events in a row.
    pub per_instance: bool,
    /// Orderings as `after` on the later event, rather than `before` on the earlier.
    pub uses_after: bool,
    /// Whether to name a message's instance where the order of the text would pair its ends too.
    pub numbers_messages: bool,
}

impl Style {
    pub fn nth(number: u64) -> Self {
        Self {
            per_instance: number & 1 != 0,
            uses_after: number & 2 != 0,
            numbers_messages: number & 4 != 0,
        }
    }
}

/// The chart is called `purpose`, and comes first.
pub fn print(chart: &Chart, style: Style) -> String {
    let mut printer = Printer {
        chart,
        style,
        nodes: nodes(&chart.body),
        events: events(&chart.body),
        text: String::new(),
    };
    printer.chart("purpose", &chart.body);
    for (number, node) in nodes(&chart.body).into_iter().enumerate() {
        if let Node::Frame(Operator::Reference, operands) = node {
            printer.chart(&format!("part{number}"), &operands[0]);
        }
    }
    printer.text
}

struct Printer<'a> {
    chart: &'a Chart,
    style: Style,
    nodes: Vec<&'a Node>,
    events: Vec<&'a Event>,
    text: String,
}

impl Printer<'_> {
    fn chart(&mut self, name: &str, body: &[Node]) {
        let head = |name: char| {
            let kind = if PORTS.contains(&name) { "port" } else { "sut" };
            format!("{name}: instance {kind};")
        };
        self.line(0, &format!("msc {name};"));
        for &instance in &self.chart.instances {
            self.line(1, &head(instance));
            if self.style.per_instance {
                self.block(body, Some(instance), 2);
                self.line(1, "endinstance;");
            }
        }
        if !self.style.per_instance {
            self.block(body, None, 1);
            for &instance in &self.chart.instances {
                self.line(1, &format!("{instance}: endinstance;"));
            }
        }
        self.line(0, "endmsc;");
    }

    /// With `only`, that instance's share of the block.
    fn block(&mut self, block: &[Node], only: Option<char>, depth: usize) {
        for node in block {
            let mut instances = self.instances(node);
            if only.is_some_and(|only| !instances.contains(&only)) {
                continue;
            }
            instances.retain(|&instance| Some(instance) != only);
            let list = instances.iter().map(char::to_string);
            let list = list.collect::<Vec<_>>().join(", ");
            let (prefix, shared) = match only {
                Some(_) => (String::new(), format!(" shared {list}")),
                None => (format!("{list}: "), String::new()),
            };
            let number = self.nodes.iter().position(|&n| std::ptr::eq(n, node));
            let number = number.unwrap();
            match node {
                Node::Event(event) => self.line(depth, &(prefix + &self.event(event))),
                Node::Verdict(verdict) => {
                    self.line(depth, &format!("{prefix}condition {verdict}{shared};"));
                }
                Node::Frame(Operator::Reference, _) => {
                    self.line(depth, &format!("{prefix}reference part{number}{shared};"));
                }
                Node::Frame(Operator::Coregion, operands) => {
                    self.line(depth, &format!("{prefix}concurrent;"));
                    self.block(&operands[0], only.or(instances.first().copied()), depth + 1);
                    self.line(depth, "endconcurrent;");
                }
                Node::Frame(operator, operands) => {
                    let (keyword, bounds) = match operator {
                        Operator::Loop(min, max) => ("loop".to_owned(), format!(" <{min}, {max}>")),
                        _ => (format!("{operator:?}").to_lowercase(), String::new()),
                    };
                    let head = format!("{prefix}{keyword}{bounds} begin f{number}{shared};");
                    self.line(depth, &head);
                    for (index, operand) in operands.iter().enumerate() {
                        if index > 0 {
                            self.line(depth, &format!("{keyword};"));
                        }
                        self.block(operand, only, depth + 1);
                    }
                    self.line(depth, &format!("{keyword} end;"));
                }
            }
        }
    }

    fn event(&self, event: &Event) -> String {
        let later = self.events.iter().filter(|e| e.after.contains(&event.id));
        let later: Vec<usize> = later.map(|later| later.id).collect();
        let (keyword, targets, is_target) = if self.style.uses_after {
            ("after", &event.after, !later.is_empty())
        } else {
            ("before", &later, !event.after.is_empty())
        };

        let mut text = String::new();
        if is_target {
            write!(text, "label e{}; ", event.id).unwrap();
        }
        let (verb, preposition) = [("in", "from"), ("out", "to")][usize::from(event.is_send)];
        write!(text, "{verb} {}", event.name).unwrap();
        if self.style.numbers_messages || !self.order_pairs(&event.name) {
            write!(text, ",{}", event.message).unwrap();
        }
        if let Some(parameter) = event.parameter {
            write!(text, "({parameter})").unwrap();
        }
        let peer = event.peer.map_or("env".to_owned(), String::from);
        write!(text, " {preposition} {peer}").unwrap();
        if !targets.is_empty() {
            let labels: Vec<_> = targets.iter().map(|id| format!("e{id}")).collect();
            write!(text, " {keyword} {}", labels.join(", ")).unwrap();
        }
        text + ";"
    }

    /// Whether each message of this name has its two ends next to each other.
    fn order_pairs(&self, name: &str) -> bool {
        let mut ends = Vec::new();
        for (position, node) in self.nodes.iter().enumerate() {
            match node {
                Node::Event(event) if event.name == name && event.peer.is_some() => {
                    ends.push((position, event.message));
                }
                _ => {}
            }
        }
        let count = |message| ends.iter().filter(|end| end.1 == message).count();
        ends.chunks(2)
            .all(|pair| pair.get(1) == Some(&(pair[0].0 + 1, pair[0].1)) && count(pair[0].1) == 2)
    }

    /// The instances that a node covers: no more than it has to.
    fn instances(&self, node: &Node) -> Vec<char> {
        let inside = nodes(std::slice::from_ref(node));
        let covers = |&instance: &char| {
            inside.iter().any(|node| match node {
                Node::Event(event) => event.instance == instance,
                Node::Verdict(_) => PORTS.contains(&instance),
                Node::Frame(Operator::Exc | Operator::Reference, _) => true,
                Node::Frame(_, operands) => operands.iter().all(Vec::is_empty),
            })
        };
        self.chart
            .instances
            .iter()
            .copied()
            .filter(covers)
            .collect()
    }

    fn line(&mut self, depth: usize, line: &str) {
        writeln!(self.text, "{}{line}", "  ".repeat(depth)).unwrap();
    }
}
