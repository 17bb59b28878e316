//! Messages, their values, and templates for them.

use std::fmt;

/// Two numbers and a name for each of three dialogues.
pub const VARIABLES: [&str; 9] = ["x", "y", "m", "x2", "y2", "m2", "x3", "y3", "m3"];

/// Five names and five strings. The last of each five is in no chart and no table.
pub const WORDS: [&str; 10] = [
    "idle", "busy", "locked", "off", "other", "\"ada\"", "\"bob\"", "\"eve\"", "\"joe\"", "\"zed\"",
];

/// The messages that have parameters.
pub const SIGNATURES: [(&str, &[Type]); 11] = [
    ("GET", &[Type::Number]),
    ("PUT", &[Type::Number]),
    ("SET", &[Type::Number, Type::Number]),
    ("LOGIN", &[Type::String]),
    ("MODE", &[Type::Name]),
    ("STATUS", &[Type::Number]),
    ("DATA", &[Type::Number]),
    ("RSP", &[Type::Number, Type::Number]),
    ("STATE", &[Type::Name]),
    ("USER", &[Type::String]),
    ("INFO", &[Type::Number, Type::Name]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Number,
    Name,
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Number(i16),
    /// An index into [`WORDS`].
    Word(u8),
}

pub type Bindings = [Option<Value>; VARIABLES.len()];

/// A set of variables or clocks, one bit for each.
pub type Bits = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    pub accepts: Accepts,
    pub binds: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Accepts {
    Any,
    /// Ranges, with both ends. A single value is both ends of its own.
    Ranges(Vec<(Value, Value)>),
    Variable(usize),
}

/// None stands for `*`, and for no brackets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub port: Option<char>,
    pub name: Option<&'static str>,
    pub parameters: Vec<Template>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub port: char,
    pub name: &'static str,
    pub values: Vec<Value>,
}

pub fn signature(name: &str) -> &'static [Type] {
    let found = SIGNATURES.iter().find(|it| it.0 == name);
    found.map_or(&[], |it| it.1)
}

pub fn has(bits: Bits, member: usize) -> bool {
    bits >> member & 1 == 1
}

/// Forgets what nothing reads any more, so that equal situations are seen to be equal.
pub fn keep_only<T: Default>(slots: &mut [T], live: Bits) {
    for (index, slot) in slots.iter_mut().enumerate() {
        if !has(live, index) {
            *slot = T::default();
        }
    }
}

impl Type {
    /// Those that charts and tables may have.
    pub fn words(self) -> Vec<Value> {
        match self {
            Self::Number => Vec::new(),
            Self::Name => (0..4).map(Value::Word).collect(),
            Self::String => (5..9).map(Value::Word).collect(),
        }
    }

    /// A value that no chart and no table has.
    pub fn stranger(self) -> Value {
        match self {
            Self::Number => Value::Number(9000),
            Self::Name => Value::Word(4),
            Self::String => Value::Word(9),
        }
    }
}

impl Value {
    pub fn type_of(self) -> Type {
        match self {
            Self::Number(_) => Type::Number,
            Self::Word(..5) => Type::Name,
            Self::Word(_) => Type::String,
        }
    }

    /// A word has no neighbours, and stays as it is.
    pub fn plus(self, step: i16) -> Self {
        match self {
            Self::Number(number) => Self::Number(number + step),
            word => word,
        }
    }

    pub fn up_to(self, last: Self) -> Vec<Self> {
        match (self, last) {
            (Self::Number(low), Self::Number(high)) => (low..=high).map(Self::Number).collect(),
            _ => vec![self],
        }
    }
}

impl Accepts {
    pub fn only(value: Value) -> Self {
        Self::Ranges(vec![(value, value)])
    }

    pub fn ranges(&self) -> &[(Value, Value)] {
        match self {
            Self::Ranges(ranges) => ranges,
            _ => &[],
        }
    }

    pub fn contains(&self, value: Value, bindings: &Bindings) -> bool {
        match self {
            Self::Any => true,
            Self::Ranges(ranges) => ranges.iter().any(|it| it.0 <= value && value <= it.1),
            Self::Variable(variable) => bindings[*variable] == Some(value),
        }
    }
}

impl Pattern {
    pub const ANYTHING: Self = Self {
        port: None,
        name: None,
        parameters: Vec::new(),
    };

    pub fn is_about(&self, port: char, name: &str) -> bool {
        self.port.is_none_or(|it| it == port) && self.name.is_none_or(|it| it == name)
    }

    pub fn matches(&self, message: &Message, bindings: &Bindings) -> bool {
        let mut pairs = self.parameters.iter().zip(&message.values);
        self.is_about(message.port, message.name)
            && pairs.all(|(template, &value)| template.accepts.contains(value, bindings))
    }

    pub fn bind(&self, message: &Message, bindings: &mut Bindings) {
        for (template, &value) in self.parameters.iter().zip(&message.values) {
            if let Some(variable) = template.binds {
                bindings[variable] = Some(value);
            }
        }
    }

    /// The variables that matter before this message, given those that matter after it.
    pub fn live_before(&self, mut live: Bits) -> Bits {
        for variable in self.parameters.iter().filter_map(|it| it.binds) {
            live &= !(1 << variable);
        }
        for template in &self.parameters {
            if let Accepts::Variable(variable) = template.accepts {
                live |= 1 << variable;
            }
        }
        live
    }

    /// Only for a pattern with no `*`.
    pub fn with(&self, values: Vec<Value>) -> Message {
        Message {
            port: self.port.expect("it has a port"),
            name: self.name.expect("it has a name"),
            values,
        }
    }
}

impl Message {
    /// As in a trace, where `sign` is `!` or `?`.
    pub fn written(&self, sign: char) -> String {
        format!(
            "{}{sign}{}{}",
            self.port,
            self.name,
            bracketed(&self.values)
        )
    }
}

fn bracketed(items: &[impl ToString]) -> String {
    let items: Vec<_> = items.iter().map(ToString::to_string).collect();
    if items.is_empty() {
        String::new()
    } else {
        format!("({})", items.join(", "))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Word(word) => f.write_str(WORDS[usize::from(word)]),
        }
    }
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |(low, high): &(Value, Value)| {
            if low == high {
                low.to_string()
            } else {
                format!("{low}..{high}")
            }
        };
        match &self.accepts {
            Accepts::Any => f.write_str("_")?,
            Accepts::Variable(variable) => f.write_str(VARIABLES[*variable])?,
            Accepts::Ranges(ranges) if ranges.len() == 1 => f.write_str(&range(&ranges[0]))?,
            Accepts::Ranges(ranges) => {
                let ranges: Vec<_> = ranges.iter().map(range).collect();
                write!(f, "({})", ranges.join(" | "))?;
            }
        }
        (self.binds).map_or(Ok(()), |it| write!(f, " =: {}", VARIABLES[it]))
    }
}

/// Without the port.
impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name.unwrap_or("*");
        write!(f, "{name}{}", bracketed(&self.parameters))
    }
}
