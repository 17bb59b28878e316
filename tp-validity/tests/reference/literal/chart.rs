//! A chart as a tree, and the observable actions that it speaks of.

use std::fmt;

use msc_semantics::Verdict;

/// An instance is one letter. These are the ports, and all others are the SUT.
pub const PORTS: [char; 3] = ['p', 'q', 'r'];

#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    pub instances: Vec<char>,
    pub body: Block,
}

/// Composed by weak sequencing.
pub type Block = Vec<Node>;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Event(Event),
    Verdict(Verdict),
    Frame(Operator, Vec<Block>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Alt,
    Par,
    Seq,
    Opt,
    Exc,
    Loop(usize, usize),
    /// Its one operand holds only events of one instance.
    Coregion,
    /// Its one operand is written as a chart of its own.
    Reference,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub id: usize,
    /// The two ends of a message share this number. One end may stand in each operand of an `alt`.
    pub message: usize,
    pub instance: char,
    /// None for `env`.
    pub peer: Option<char>,
    pub is_send: bool,
    pub name: String,
    pub parameter: Option<Pattern>,
    /// The events that a general ordering puts before this one.
    pub after: Vec<usize>,
}

/// A template for one integer. There is one variable, `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pattern {
    Range(i64, i64),
    Either(i64, i64),
    /// A range whose value `x` takes.
    Binding(i64, i64),
    Variable,
}

/// An observable action.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub port: char,
    pub is_send: bool,
    pub name: String,
    pub parameter: Option<Pattern>,
}

/// The nodes of a block at any depth, in the order of the text.
pub fn nodes(block: &[Node]) -> Vec<&Node> {
    let mut all = Vec::new();
    for node in block {
        all.push(node);
        if let Node::Frame(_, operands) = node {
            all.extend(operands.iter().flat_map(|operand| nodes(operand)));
        }
    }
    all
}

pub fn events(block: &[Node]) -> Vec<&Event> {
    let events = nodes(block).into_iter().filter_map(|node| match node {
        Node::Event(event) => Some(event),
        _ => None,
    });
    events.collect()
}

/// Keeps the events for which `change` holds, as it has changed them.
pub fn retain_events(block: &mut Block, change: &mut impl FnMut(&mut Event) -> bool) {
    block.retain_mut(|node| match node {
        Node::Event(event) => change(event),
        Node::Verdict(_) => true,
        Node::Frame(operator, operands) => {
            for operand in operands.iter_mut() {
                retain_events(operand, change);
            }
            *operator != Operator::Coregion || !operands[0].is_empty()
        }
    });
}

impl Event {
    /// None unless the message passes between a port and the SUT, and this is the port's end.
    pub fn label(&self) -> Option<Label> {
        let peer_is_port = self.peer.is_some_and(|peer| PORTS.contains(&peer));
        (PORTS.contains(&self.instance) && !peer_is_port).then(|| Label {
            port: self.instance,
            is_send: self.is_send,
            name: self.name.clone(),
            parameter: self.parameter,
        })
    }
}

impl Pattern {
    pub fn admits(self, value: i64, x: Option<i64>) -> bool {
        match self {
            Self::Range(low, high) | Self::Binding(low, high) => (low..=high).contains(&value),
            Self::Either(a, b) => value == a || value == b,
            Self::Variable => x == Some(value),
        }
    }

    /// The values to try. The first is the default.
    pub fn samples(self, x: Option<i64>) -> Vec<i64> {
        match self {
            Self::Range(a, b) | Self::Binding(a, b) | Self::Either(a, b) if a == b => vec![a],
            Self::Range(a, b) | Self::Binding(a, b) | Self::Either(a, b) => vec![a, b],
            Self::Variable => x.into_iter().collect(),
        }
    }
}

impl Label {
    /// Whether one message could be either action. All values are small, and `x` could be any.
    pub fn overlaps(&self, other: &Label) -> bool {
        let admits = |label: &Label, n| label.parameter.is_none_or(|p| p.admits(n, Some(n)));
        (self.port, self.is_send, &self.name) == (other.port, other.is_send, &other.name)
            && (0..10).any(|value| admits(self, value) && admits(other, value))
    }

    /// The value of `x` after this action has carried `value`.
    pub fn bind(&self, value: Option<i64>, x: Option<i64>) -> Option<i64> {
        match self.parameter {
            Some(Pattern::Binding(..)) => value,
            _ => x,
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Range(low, high) if low == high => write!(f, "{low}"),
            Self::Range(low, high) => write!(f, "{low}..{high}"),
            Self::Either(a, b) => write!(f, "({a} | {b})"),
            Self::Binding(low, high) => write!(f, "{} =: x", Self::Range(low, high)),
            Self::Variable => f.write_str("x"),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.is_send { '!' } else { '?' };
        write!(f, "{}{direction}{}", self.port, self.name)?;
        self.parameter.map_or(Ok(()), |p| write!(f, "({p})"))
    }
}
