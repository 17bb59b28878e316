//! Expressions, templates and messages, over integers.

use std::fmt::{self, Display, Formatter};

pub const PORTS: [&str; 2] = ["p", "q"];
/// An omitted parameter, or a variable that is not set.
pub const ABSENT: i32 = i32::MIN;
pub const VARIABLES: usize = 12;
pub type Variables = [i32; VARIABLES];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Fault(&'static str),
    /// The docs leave the case open, or it is too large for brute force.
    Unknown,
}

/// Truth is 1 or 0.
#[derive(Clone, PartialEq)]
pub enum Expr {
    Number(i32),
    Variable(usize),
    Not(Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
}

#[derive(Clone)]
pub enum Template {
    Equal(Expr),
    Unequal(Expr),
    Range(i32, i32),
    Outside(i32, i32),
    IfPresent(i32, i32),
    From(i32),
    UpTo(i32),
}

#[derive(Clone)]
pub struct Pattern {
    pub port: usize,
    pub name: usize,
    /// Each with the variable that it binds.
    pub parameters: Vec<(Template, Option<usize>)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Message {
    pub port: usize,
    /// No pattern has the name 0.
    pub name: usize,
    pub values: [i32; 2],
}

impl Expr {
    pub fn with(self, operator: &'static str, right: Self) -> Self {
        Self::Binary(Box::new(self), operator, Box::new(right))
    }

    pub fn value(&self, variables: &Variables) -> Result<i32, Halt> {
        let (left, operator, right) = match self {
            Self::Number(number) => return Ok(*number),
            Self::Variable(it) if variables[*it] == ABSENT => return Err(Halt::Unknown),
            Self::Variable(it) => return Ok(variables[*it]),
            Self::Not(inner) => return Ok(1 - inner.value(variables)?),
            Self::Binary(left, operator, right) => (left.value(variables)?, *operator, right),
        };
        if matches!((operator, left), ("and", 0) | ("or", 1)) {
            return Ok(left);
        }
        let (a, b) = (i64::from(left), i64::from(right.value(variables)?));
        let value = match operator {
            "/" | "mod" | "rem" if b == 0 => return Err(Halt::Fault("invalid-value")),
            "and" | "or" => b,
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            "mod" => a.rem_euclid(b),
            "rem" => a % b,
            "==" => (a == b).into(),
            "!=" => (a != b).into(),
            "<" => (a < b).into(),
            "<=" => (a <= b).into(),
            ">" => (a > b).into(),
            ">=" => (a >= b).into(),
            _ => unreachable!("{operator}"),
        };
        i32::try_from(value).or(Err(Halt::Unknown))
    }

    pub fn reads(&self, variable: usize) -> bool {
        match self {
            Self::Not(inner) => inner.reads(variable),
            Self::Binary(left, _, right) => left.reads(variable) || right.reads(variable),
            _ => *self == Self::Variable(variable),
        }
    }

    fn tightness(&self) -> u8 {
        match self {
            Self::Binary(_, "or", _) => 0,
            Self::Binary(_, "and", _) => 1,
            Self::Not(_) => 2,
            Self::Binary(_, "+" | "-", _) => 4,
            Self::Binary(_, "*" | "/" | "mod" | "rem", _) => 5,
            Self::Binary(..) => 3,
            _ => 6,
        }
    }
}

impl Pattern {
    /// The variables with its bindings, if it matches.
    pub fn take(&self, message: &Message, before: &Variables) -> Result<Option<Variables>, Halt> {
        if (self.port, self.name) != (message.port, message.name) {
            return Ok(None);
        }
        let mut after = *before;
        for ((template, binds), value) in self.parameters.iter().zip(message.values) {
            let matches = match *template {
                _ if value == ABSENT => matches!(template, Template::IfPresent(..)),
                Template::Equal(ref it) => value == it.value(before)?,
                Template::Unequal(ref it) => value != it.value(before)?,
                Template::Range(a, b) | Template::IfPresent(a, b) => a <= value && value <= b,
                Template::Outside(a, b) => value < a || b < value,
                Template::From(low) => low <= value,
                Template::UpTo(high) => value <= high,
            };
            if !matches {
                return Ok(None);
            }
            binds.iter().for_each(|&it| after[it] = value);
        }
        Ok(Some(after))
    }
}

/// Each message that these patterns can tell from the others: every value that one of them binds,
/// and both sides of every other boundary.
pub fn messages(patterns: &[(&Pattern, &Variables)]) -> Result<Vec<Message>, Halt> {
    let mut all: Vec<Message> = Vec::new();
    for &(&Pattern { port, name, .. }, _) in patterns {
        if all.iter().any(|it| (it.port, it.name) == (port, name)) {
            continue;
        }
        let mut places = [Vec::new(), Vec::new()];
        for (pattern, variables) in patterns.iter().filter(|it| it.0.name == name) {
            for ((template, binds), values) in pattern.parameters.iter().zip(&mut places) {
                let [low, high] = match *template {
                    Template::Equal(ref it) | Template::Unequal(ref it) => {
                        [it.value(variables)?; 2]
                    }
                    Template::Range(a, b) | Template::Outside(a, b) | Template::IfPresent(a, b) => {
                        [a, b]
                    }
                    Template::From(end) | Template::UpTo(end) => [end; 2],
                };
                values.extend([low - 1, low]);
                values.extend(if binds.is_some() { low } else { high }..=high + 1);
                values.extend(matches!(template, Template::IfPresent(..)).then_some(ABSENT));
            }
        }
        for values in &mut places {
            values.extend(values.is_empty().then_some(ABSENT));
            values.sort_unstable();
            values.dedup();
        }
        for &first in &places[0] {
            all.extend(places[1].iter().map(|&second| Message {
                port,
                name,
                values: [first, second],
            }));
        }
    }
    Ok(all)
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let operand = |it: &Self, least| match it.tightness() < least {
            true => format!("({it})"),
            false => it.to_string(),
        };
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Variable(it) => write!(f, "v{it}"),
            Self::Not(inner) => write!(f, "not {}", operand(inner, 3)),
            Self::Binary(left, operator, right) => {
                let own = self.tightness();
                let (left, right) = (operand(left, own), operand(right, own + 1));
                write!(f, "{left} {operator} {right}")
            }
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "m{}", self.name)?;
        for (place, (template, binds)) in self.parameters.iter().enumerate() {
            f.write_str(if place == 0 { "(" } else { ", " })?;
            match template {
                Template::Equal(it) => write!(f, "{it}"),
                Template::Unequal(it) => write!(f, "complement({it})"),
                Template::Range(low, high) => write!(f, "{low}..{high}"),
                Template::Outside(low, high) => write!(f, "complement({low}..{high})"),
                Template::IfPresent(low, high) => write!(f, "{low}..{high} ifpresent"),
                Template::From(low) => write!(f, "{low}.."),
                Template::UpTo(high) => write!(f, "..{high}"),
            }?;
            binds.iter().try_for_each(|it| write!(f, " =: v{it}"))?;
        }
        f.write_str(if self.parameters.is_empty() { "" } else { ")" })
    }
}
