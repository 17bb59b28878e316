//! Picks the values that stand in for a template's set, and those just outside it.

use std::collections::HashSet;

use crate::compare::is_integer_range;
use crate::{Bindings, Decimal, Template, Value};

impl Template {
    /// Each listed value, both ends of each range, and `any` for each `_`. The first is the default,
    /// and each other differs from it in one place.
    ///
    /// None if there is a `_` but no `any`, or a variable that is not bound.
    pub fn samples(&self, bindings: &Bindings, any: Option<&Value>) -> Option<Vec<Value>> {
        let choices = self.choices(any)?;
        let value = |choice: &Self| choice.resolve(bindings, &mut Bindings::new()).to_value();
        let samples: Option<_> = choices.iter().map(value).collect();
        samples.map(distinct)
    }

    /// Values of the right type that do not match: one place in each is just outside its set, and
    /// all others are as in the default sample.
    pub fn near_misses(&self, bindings: &Bindings, any: Option<&Value>) -> Vec<Value> {
        let Some(samples) = self.samples(bindings, any) else {
            return Vec::new();
        };
        let mut misses = distinct(self.neighbours(&samples[0], bindings, any));
        misses.retain(|miss| !self.admits(miss, bindings));
        misses
    }

    /// The samples, with their binds and variables still in them, since a choice in one place may
    /// be echoed in another.
    fn choices(&self, any: Option<&Value>) -> Option<Vec<Template>> {
        let choices = match self {
            Self::Any => vec![Self::Value(any?.clone())],
            Self::Range(low, high) if low.is_infinite() && high.is_infinite() && low != high => {
                vec![Self::Value(Value::Integer(0.into()))]
            }
            Self::Range(low, high) => {
                let ends = [low, high].into_iter();
                let ends = ends.filter(|end| !end.is_infinite() || low == high);
                ends.cloned().map(Self::Value).collect()
            }
            Self::OneOf(alternatives) => {
                let choices = alternatives.iter().map(|one| one.choices(any));
                choices.collect::<Option<Vec<_>>>()?.concat()
            }
            _ => {
                let parts = self.parts().into_iter().map(|part| part.choices(any));
                let parts = parts.collect::<Option<Vec<_>>>()?;
                let with = |varied: usize, choice: usize| {
                    let mut next = 0;
                    self.map_parts(|_| {
                        let part = &parts[next][if next == varied { choice } else { 0 }];
                        next += 1;
                        part.clone()
                    })
                };
                let mut choices = vec![with(0, 0)];
                for (varied, part) in parts.iter().enumerate() {
                    choices.extend((1..part.len()).map(|choice| with(varied, choice)));
                }
                choices
            }
        };
        (!choices.is_empty()).then_some(choices)
    }

    /// One of [`Template::choices`], with the values of its variables filled in.
    fn resolve(&self, before: &Bindings, bound: &mut Bindings) -> Template {
        match self {
            Self::Variable(name) => match bound.get(name).or(before.get(name)) {
                Some(value) => Self::Value(value.clone()),
                None => self.clone(),
            },
            Self::Bind(template, name) => {
                let resolved = template.resolve(before, bound);
                bound.extend(resolved.to_value().map(|value| (name.clone(), value)));
                resolved
            }
            _ => self.map_parts(|part| part.resolve(before, bound)),
        }
    }

    /// Candidates for near misses, given the template's default `sample`.
    fn neighbours(&self, sample: &Value, bindings: &Bindings, any: Option<&Value>) -> Vec<Value> {
        match self {
            Self::Any => Vec::new(),
            Self::Value(_) | Self::Variable(_) => neighbours(sample),
            Self::Bind(template, _) => template.neighbours(sample, bindings, any),
            Self::Range(low, high) => {
                let as_decimal = |end: &Value| match end {
                    Value::Integer(integer) if !is_integer_range(low, high) => {
                        let number = integer.to_string().parse().ok()?;
                        Some(Value::Decimal(Decimal(number)))
                    }
                    _ => Some(end.clone()),
                };
                let outside = [(low, -1), (high, 1)].into_iter();
                outside
                    .filter_map(|(end, direction)| step(&as_decimal(end)?, direction))
                    .collect()
            }
            Self::OneOf(alternatives) => alternatives
                .iter()
                .flat_map(|alternative| alternative.near_misses(bindings, any))
                .collect(),
            Self::List(_) | Self::Record(_) => {
                let parts = self.parts();
                vary_parts(sample, |index, part| {
                    parts[index].neighbours(part, bindings, any)
                })
            }
        }
    }
}

/// A value of a type that TTCN-3, ASN.1 or SDL predefines. It is never zero or empty where the type
/// allows, so that a test case cannot echo it by accident.
pub fn sample_of_type(type_name: &str) -> Option<Value> {
    let name = type_name.to_lowercase().replace([' ', '_', '-'], "");
    let unsized_name = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some(match unsized_name {
        "int" | "integer" | "natural" | "nat" | "uint" | "unsigned" | "long" | "short" | "byte"
        | "number" => Value::Integer(1.into()),
        "float" | "real" | "double" | "decimal" | "duration" | "time" => {
            Value::Decimal(Decimal(1.5))
        }
        "bool" | "boolean" => Value::Boolean(true),
        "char" | "character" => Value::String("a".to_owned()),
        "string"
        | "str"
        | "text"
        | "charstring"
        | "universalcharstring"
        | "ia5string"
        | "utf8string"
        | "visiblestring"
        | "printablestring" => Value::String("sample".to_owned()),
        "numericstring" => Value::String("1".to_owned()),
        "bit" | "bitstring" => Value::Bits("1".to_owned()),
        "hexstring" => Value::Hex("A".to_owned()),
        "octet" | "octetstring" | "bytes" => Value::Octets("A5".to_owned()),
        "verdicttype" => Value::Name("pass".to_owned()),
        _ => return None,
    })
}

/// Values of the same type that differ a little.
fn neighbours(value: &Value) -> Vec<Value> {
    match value {
        Value::Integer(_) | Value::Decimal(_) => {
            [1, -1].iter().filter_map(|&by| step(value, by)).collect()
        }
        Value::Boolean(boolean) => vec![Value::Boolean(!boolean)],
        // Nothing tells the type of a field that is left out.
        Value::Name(name) if name == "omit" => Vec::new(),
        Value::Name(name) => vec![Value::Name(other_text(name))],
        Value::String(text) | Value::Text(text) => vec![Value::String(other_text(text))],
        Value::Bits(digits) => vec![Value::Bits(other_digits(digits, "0"))],
        Value::Hex(digits) => vec![Value::Hex(other_digits(digits, "0"))],
        Value::Octets(digits) => vec![Value::Octets(other_digits(digits, "00"))],
        Value::List(_) | Value::Record(_) => vary_parts(value, |_, part| neighbours(part)),
    }
}

/// The next number or character in a direction, 1 or -1.
fn step(value: &Value, direction: i32) -> Option<Value> {
    match value {
        Value::Integer(integer) => Some(Value::Integer(integer + direction)),
        Value::Decimal(Decimal(number)) => {
            // Wide enough to survive a test system that prints floats with few digits.
            let width = (number.abs() * 1e-6).max(1e-3);
            let next = number + f64::from(direction) * width;
            next.is_finite().then_some(Value::Decimal(Decimal(next)))
        }
        _ => {
            let code = u32::from(value.character()?).checked_add_signed(direction)?;
            Some(Value::String(char::from_u32(code)?.into()))
        }
    }
}

/// A text of the same length and form, in which each letter and digit is the next one. Neither
/// contains the other, in any letter case, so a test case that matches loosely still tells them apart.
fn other_text(text: &str) -> String {
    let next = |letter: char| match letter {
        'z' => 'a',
        'Z' => 'A',
        '9' => '0',
        _ if letter.is_ascii_alphanumeric() => char::from(letter as u8 + 1),
        _ if letter.is_alphanumeric() => 'x',
        _ => letter,
    };
    let other: String = text.chars().map(next).collect();
    match other == text {
        true => "x".repeat(text.chars().count().max(1)),
        false => other,
    }
}

fn other_digits(digits: &str, if_empty: &str) -> String {
    let mut other = digits.to_owned();
    match other.pop() {
        None => other.push_str(if_empty),
        Some('0') => other.push('1'),
        Some(_) => other.push('0'),
    }
    other
}

/// Copies of a list or record, each with one part replaced by one of its variants.
fn vary_parts(whole: &Value, variants: impl Fn(usize, &Value) -> Vec<Value>) -> Vec<Value> {
    let parts: Vec<&Value> = match whole {
        Value::List(items) => items.iter().collect(),
        Value::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        _ => Vec::new(),
    };
    let mut copies = Vec::new();
    for (index, part) in parts.into_iter().enumerate() {
        for variant in variants(index, part) {
            let mut copy = whole.clone();
            match &mut copy {
                Value::List(items) => items[index] = variant,
                Value::Record(fields) => fields[index].1 = variant,
                _ => {}
            }
            copies.push(copy);
        }
    }
    copies
}

fn distinct(mut values: Vec<Value>) -> Vec<Value> {
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(value.clone()));
    values
}
