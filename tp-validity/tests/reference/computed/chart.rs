//! A chart as a tree, and as text.
//!
//! One port acts at a time, and hands over to the other with a message that no trace shows. So the
//! tree's order is the chart's, and only [`Node::Par`] and [`Node::Aside`] are concurrent.

use std::fmt::{self, Display, Formatter};

use super::data::{Expr, PORTS, Pattern};

pub const VERDICTS: [&str; 3] = ["pass", "inconc", "fail"];

#[derive(Clone)]
pub struct Chart {
    pub ports: usize,
    pub body: Block,
}

pub type Block = Vec<(Node, Vec<Operand>)>;

#[derive(Clone)]
pub enum Node {
    Assign(usize, Expr),
    Verdict(usize),
    /// With no verdict, all ports stop.
    Stop(Option<usize>),
    /// With one operand, there is no frame.
    Alt,
    Opt,
    /// A second operand is what stands below the frame.
    Exc,
    /// Its bound, and a variable that is free to count its runs.
    Loop(Option<(Expr, usize)>),
    Background,
    Reference,
    OtherPort,
    Par,
    /// Like `Par` without a frame: the first operand is on the other port, and is drawn above.
    Aside,
}

#[derive(Clone)]
pub struct Operand(pub Head, pub Block);

/// What an operand starts with.
#[derive(Clone)]
pub enum Head {
    Send(Pattern),
    Receive(Pattern),
    Timeout(Expr),
    AnythingElse(usize),
    When(Expr),
    Otherwise,
    Nothing,
}

/// The duration of the timer that starts above these operands.
pub fn timer(operands: &[Operand]) -> Option<&Expr> {
    operands.iter().find_map(|it| match &it.0 {
        Head::Timeout(duration) => Some(duration),
        _ => None,
    })
}

/// The blocks that are one step smaller.
pub fn smaller(block: &Block) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (index, (node, operands)) in block.iter().enumerate() {
        let mut replacements = vec![Vec::new()];
        for (place, Operand(head, body)) in operands.iter().enumerate() {
            replacements.push(body.clone());
            let can_go = matches!(node, Node::Alt) && operands.len() > 1;
            let inner = smaller(body)
                .into_iter()
                .map(|it| Some(Operand(head.clone(), it)));
            for variant in can_go.then_some(None).into_iter().chain(inner) {
                let mut operands = operands.clone();
                operands.splice(place..=place, variant);
                replacements.push(vec![(node.clone(), operands)]);
            }
        }
        let (above, below) = (&block[..index], &block[index + 1..]);
        blocks.extend(replacements.iter().map(|it| [above, it, below].concat()));
    }
    blocks
}

#[derive(Default)]
struct Printer {
    parts: Vec<String>,
    handovers: usize,
}

impl Printer {
    fn chart(&mut self, body: &Block, port: usize, all: &str) -> String {
        let ports = all
            .split(", ")
            .map(|it| format!("  {it}: instance port;\n"));
        String::from_iter(ports) + &self.block(body, port, all) + "endmsc;\n"
    }

    fn handover(&mut self, port: usize) -> String {
        self.handovers += 1;
        let (from, to, n) = (PORTS[port], PORTS[1 - port], self.handovers);
        format!("{from}: out k{n} to {to}; {to}: in k{n} from {from};\n")
    }

    /// Frames cover the ports in `all`.
    fn block(&mut self, block: &Block, port: usize, all: &str) -> String {
        let nodes = block
            .iter()
            .map(|(node, operands)| self.node(node, operands, port, all));
        let text = String::from_iter(nodes);
        text.lines().map(|it| format!("  {it}\n")).collect()
    }

    fn node(&mut self, node: &Node, operands: &[Operand], port: usize, all: &str) -> String {
        let (p, timer) = (PORTS[port], timer(operands));
        let start = timer.map_or(String::new(), |it| format!("{p}: starttimer T [{it}];\n"));
        let stop = timer.map_or("", |_| " stoptimer T;");
        let mut texts = operands.iter().map(|Operand(head, body)| {
            let head = match head {
                Head::Send(it) => format!("{p}: out {it} to env;\n"),
                Head::Receive(it) => format!("{p}: in {it} from env;{stop}\n"),
                Head::AnythingElse(_) => format!("{p}: in * from env;{stop}\n"),
                Head::Timeout(_) => format!("{p}: timeout T;\n"),
                Head::When(it) => format!("{p}: condition when ({it});\n"),
                Head::Otherwise => format!("{p}: condition otherwise;\n"),
                Head::Nothing => String::new(),
            };
            head + &self.block(
                body,
                port,
                if let Node::Background = node { p } else { all },
            )
        });
        let mut frame = |word: &str, bounds: &str, count| {
            let inside = Vec::from_iter(texts.by_ref().take(count)).join(&format!("{word}; "));
            let below = String::from_iter(texts.by_ref());
            format!("{start}{all}: {word}{bounds} begin; {inside}{word} end;\n{below}")
        };
        match node {
            Node::Assign(variable, it) => format!("{p}: action 'v{variable} := {it}';\n"),
            Node::Verdict(it) => format!("{p}: condition {};\n", VERDICTS[*it]),
            Node::Stop(Some(it)) => format!("{p}: condition {}; stop;\n", VERDICTS[*it]),
            Node::Stop(None) => format!("{all}: stop;\n"),
            Node::Alt if operands.len() == 1 => start + &String::from_iter(texts),
            Node::Alt => frame("alt", "", operands.len()),
            Node::Opt => frame("opt", "", 1),
            Node::Exc => frame("exc", "", 1),
            Node::Par => frame("par", "", 2),
            Node::Loop(None) => frame("loop", " <0,inf>", 1),
            Node::Loop(Some((bound, _))) => match operands[0].0 {
                Head::When(_) => frame("loop", &format!(" <0,{bound}>"), 1),
                _ => frame("loop", &format!(" <{bound}>"), 1),
            },
            Node::Background => {
                let body = String::from_iter(texts);
                format!("{p}: loop <0,inf> begin; {p}: condition background; {body}loop end;\n")
            }
            Node::Reference => {
                let part = self.chart(&operands[0].1, port, all);
                self.parts.push(part);
                format!("{all}: reference part{};\n", self.parts.len())
            }
            Node::OtherPort => {
                let body = self.block(&operands[0].1, 1 - port, all);
                self.handover(port) + &body + &self.handover(1 - port)
            }
            Node::Aside => {
                let above = self.block(&operands[0].1, 1 - port, PORTS[1 - port]);
                let below = self.block(&operands[1].1, port, p);
                self.handover(port) + &above + &below + &self.handover(1 - port)
            }
        }
    }
}

impl Display for Chart {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut printer = Printer::default();
        let main = printer.chart(&self.body, 0, &PORTS[..self.ports].join(", "));
        write!(f, "msc main;\n{main}")?;
        let mut parts = (1..).zip(printer.parts);
        parts.try_for_each(|(number, part)| write!(f, "msc part{number};\n{part}"))
    }
}
