//! Picks the values that stand in for a template's set, and those just outside it.

use std::collections::HashSet;

use num_bigint::BigInt;

use crate::compare::{OMIT, is_integer_range};
use crate::expression::{length_of, resized};
use crate::limits::MAX_LENGTH;
use crate::matching::is_any_items;
use crate::{Bindings, Decimal, Expression, Operator, Pattern, Template, Value, parse_arguments};

impl Template {
    /// Each listed value, both ends of each range, and `any` for each `_`. The first is the default,
    /// and each other differs from it in one place.
    ///
    /// None if there is a `_` but no `any`, or a variable that is not bound.
    pub fn samples(&self, bindings: &Bindings, any: Option<&Value>) -> Option<Vec<Value>> {
        let mut is_restricted = false;
        self.visit(&mut |it| {
            is_restricted |= matches!(
                it,
                Self::Between(_) | Self::Complement(_) | Self::Length(..)
            );
        });
        let choices = match is_restricted {
            true => self.with_values(bindings).choices(any)?,
            false => self.choices(any)?,
        };
        let value = |choice: &Self| match choice.resolve(bindings, &mut Bindings::new()) {
            Self::AnyOrNone => Some(OMIT.clone()),
            resolved => resolved.to_value(),
        };
        if !is_restricted {
            let samples: Option<_> = choices.iter().map(value).collect();
            return samples.map(distinct);
        }
        // A choice in one place may leave no value for another, as in `{0..9 =: n, n..5}`.
        let samples = choices.iter().filter_map(value);
        let samples = Vec::from_iter(samples.filter(|it| self.admits(it, bindings)));
        (!samples.is_empty()).then(|| distinct(samples))
    }

    /// A value or an expression that matches, whatever values its variables have.
    #[doc(hidden)]
    pub fn one_value(&self) -> Option<Template> {
        match self {
            _ if self.variables().is_empty() => self
                .samples(&Bindings::new(), None)?
                .into_iter()
                .next()
                .map(Self::Value),
            Self::IfPresent(inner) => inner.one_value(),
            Self::Complement(excluded) => {
                let other = match &**excluded {
                    Self::Variable(name) => Expression::Variable(name.clone()),
                    _ => excluded.expressions().pop()?,
                };
                Some(Self::of(Expression::binary(
                    Operator::Add,
                    other,
                    Expression::integer(1),
                )))
            }
            _ => self.choices(None)?.into_iter().find(Self::is_one_value),
        }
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
            // As a choice, `*` stands for none.
            Self::AnyOrNone => Vec::from_iter(
                any.cloned()
                    .map(Self::Value)
                    .into_iter()
                    .chain([self.clone()]),
            ),
            Self::IfPresent(inner) => {
                [inner.choices(any)?, vec![Self::Value(OMIT.clone())]].concat()
            }
            Self::Pattern(pattern) => Vec::from_iter(
                pattern
                    .samples()
                    .into_iter()
                    .map(|it| Self::Value(Value::String(it))),
            ),
            Self::Between(ends) => {
                let inside =
                    ends.iter()
                        .zip([1, -1])
                        .filter_map(|(end, direction)| match &end.value {
                            Expression::Value(value) if value.is_infinite() => None,
                            value if !end.is_excluded => Some(Self::of(value.clone())),
                            Expression::Value(value) => {
                                step(&as_decimal(value)?, direction).map(Self::Value)
                            }
                            value => {
                                let step = Expression::integer(direction.into());
                                Some(Self::of(Expression::binary(
                                    Operator::Add,
                                    value.clone(),
                                    step,
                                )))
                            }
                        });
                inside.collect()
            }
            Self::Complement(excluded) if excluded.variables().is_empty() => {
                let others = excluded.near_misses(&Bindings::new(), any).into_iter();
                let any = any.cloned().unwrap_or(Value::Integer(1.into()));
                let others = Vec::from_iter(others.map(Self::Value));
                if others.is_empty() {
                    vec![Self::Value(any)]
                } else {
                    others
                }
            }
            Self::Length(inner, lengths) if inner.is_list_with_any_items() => {
                let lengths = lengths.choices(Some(&Value::Integer(1.into())))?;
                let lists = inner.choices(None)?;
                let with = |list: &Self, length: &Self| {
                    Self::Length(list.clone().into(), length.clone().into())
                };
                // The least length may leave no room for the items that are listed.
                let each_length = lengths.iter().map(|it| with(&lists[0], it));
                let each_list = lists
                    .iter()
                    .filter_map(|it| Some(with(it, lengths.last()?)));
                each_length
                    .chain(lists.first().cloned())
                    .chain(each_list)
                    .collect()
            }
            Self::Length(inner, lengths) => {
                let first = inner
                    .parts()
                    .first()
                    .and_then(|it| it.choices(None)?.first()?.to_value());
                let listed = first.filter(|_| matches!(**inner, Self::OneOf(_)));
                let like = any.filter(|it| length_of(it).is_some()).cloned().or(listed);
                let like = like.unwrap_or_else(|| Value::String("sample".to_owned()));
                let unrestricted = inner.choices(Some(&like))?;
                let model = match &**inner {
                    Self::Pattern(_) => inner,
                    _ => &unrestricted[0],
                };
                let lengths = lengths
                    .choices(Some(&Value::Integer(1.into())))?
                    .into_iter();
                let fitted = lengths.map(|it| Self::Length(model.clone().into(), it.into()));
                fitted.chain(unrestricted.clone()).collect()
            }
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

    /// Whether it has a pattern, a length or a `*` in a list, which its constants do not describe.
    #[doc(hidden)]
    pub fn has_shape(&self) -> bool {
        let mut has_shape = false;
        self.visit(&mut |it| {
            has_shape |= matches!(it, Self::Length(..) | Self::Pattern(_))
                || matches!(it, Self::List(items) if items.iter().any(is_any_items));
        });
        has_shape
    }

    /// Whether it is a list with a `*` and other items.
    #[doc(hidden)]
    pub fn is_list_with_any_items(&self) -> bool {
        matches!(self, Self::List(items) if items.iter().any(is_any_items) && !items.iter().all(is_any_items))
    }

    /// One of [`Template::choices`], with the values of its variables filled in.
    fn resolve(&self, before: &Bindings, bound: &mut Bindings) -> Template {
        match self {
            Self::Variable(name) => match bound.get(name).or(before.get(name)) {
                Some(value) => Self::Value(value.clone()),
                None => self.clone(),
            },
            Self::Bind(template, name) => {
                let resolved = match template.resolve(before, bound) {
                    Self::AnyOrNone => Self::Value(OMIT.clone()),
                    resolved => resolved,
                };
                bound.extend(resolved.to_value().map(|value| (name.clone(), value)));
                resolved
            }
            Self::Expression(_) | Self::Complement(_) => {
                let value_of = |name: &str| bound.get(name).or(before.get(name)).cloned();
                let known = self.substituted(&|name| value_of(name).map(Expression::Value));
                let first = known.choices(None).and_then(|it| it.into_iter().next());
                first.unwrap_or(known)
            }
            Self::Length(inner, length) => {
                let length = match length.resolve(before, bound) {
                    Self::Value(Value::Integer(length)) => usize::try_from(length).ok(),
                    _ => None,
                };
                if let Self::List(items) = &**inner
                    && let Some(star) = items.iter().position(is_any_items)
                    && let Self::List(mut known) = inner.resolve(before, bound)
                    && let Some(neighbour) = known.get(star.saturating_sub(1)).cloned()
                {
                    let more = length
                        .filter(|&it| it <= MAX_LENGTH)
                        .unwrap_or(0)
                        .saturating_sub(known.len());
                    known.splice(star..star, vec![neighbour; more]);
                    return Self::List(known);
                }
                let fitted = length.and_then(|length| match inner.resolve(before, bound) {
                    Self::Pattern(pattern) => {
                        let text = Pattern::witness(&[&pattern], &[], length..=length).text();
                        text.map(Value::String)
                    }
                    other => resized(&other.to_value()?, length),
                });
                fitted.map_or_else(|| self.clone(), Self::Value)
            }
            Self::List(items) => {
                let items = items.iter().map(|item| item.resolve(before, bound));
                Self::List(items.filter(|it| !is_any_items(it)).collect())
            }
            _ => self.map_parts(|part| match part.resolve(before, bound) {
                Self::AnyOrNone => Self::Value(OMIT.clone()),
                resolved => resolved,
            }),
        }
    }

    /// Candidates for near misses, given the template's default `sample`.
    fn neighbours(&self, sample: &Value, bindings: &Bindings, any: Option<&Value>) -> Vec<Value> {
        match self {
            Self::Any | Self::AnyOrNone => Vec::new(),
            Self::Value(_) | Self::Variable(_) | Self::Expression(_) => neighbours(sample),
            Self::Between(ends) => match self.with_values(bindings) {
                range @ Self::Range(..) => range.neighbours(sample, bindings, any),
                _ => {
                    let values = ends
                        .iter()
                        .filter_map(|it| it.value.evaluate(bindings).ok());
                    let finite = values
                        .chain([sample.clone()])
                        .filter(|it| !it.is_infinite());
                    finite
                        .flat_map(|it| [neighbours(&it), vec![it]].concat())
                        .collect()
                }
            },
            Self::Pattern(pattern) => {
                let misses = pattern.near_misses(sample.text().unwrap_or_default());
                misses.into_iter().map(Value::String).collect()
            }
            Self::Complement(excluded) => excluded.samples(bindings, any).unwrap_or_default(),
            Self::IfPresent(inner) => inner.near_misses(bindings, any),
            Self::Length(inner, lengths) => {
                let mut lengths = lengths.near_misses(bindings, None);
                let own = length_of(sample).filter(|_| lengths.is_empty());
                lengths.extend(own.map(|it| Value::Integer((it + 1).into())));
                let others = lengths.iter().filter_map(|length| match length {
                    Value::Integer(length) => resized(sample, length.try_into().ok()?),
                    _ => None,
                });
                others
                    .chain(inner.neighbours(sample, bindings, any))
                    .collect()
            }
            Self::Bind(template, _) => template.neighbours(sample, bindings, any),
            Self::Range(low, high) => {
                let end_of = |end: &Value| match is_integer_range(low, high) {
                    true => Some(end.clone()),
                    false => as_decimal(end),
                };
                let outside = [(low, -1), (high, 1)].into_iter();
                outside
                    .filter_map(|(end, direction)| step(&end_of(end)?, direction))
                    .collect()
            }
            Self::OneOf(alternatives) => alternatives
                .iter()
                .flat_map(|alternative| alternative.near_misses(bindings, any))
                .collect(),
            Self::List(_) | Self::Record(_) => {
                let parts = self.parts();
                vary_parts(sample, |index, part| {
                    let template = parts.get(index).copied().unwrap_or(&Self::Any);
                    template.neighbours(part, bindings, any)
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

/// The values of a predefined type, unless those are all of the kind of its sample.
#[doc(hidden)]
pub fn domain_of_type(type_name: &str) -> Option<Template> {
    let name = type_name.to_lowercase().replace([' ', '_', '-'], "");
    let kind = name.trim_end_matches(|it: char| it.is_ascii_digit());
    let bits = name[kind.len()..].parse::<u8>().ok().filter(|&it| it > 0);
    let power = |bits: u8| BigInt::from(1) << bits;
    let text = match (kind, bits) {
        ("byte", _) => "0..255".to_owned(),
        ("uint" | "unsigned" | "nat" | "natural", None) => "0..infinity".to_owned(),
        ("uint" | "unsigned" | "nat" | "natural", Some(bits)) => format!("0..{}", power(bits) - 1),
        ("int" | "integer", Some(bits)) => format!("-{}..{}", power(bits - 1), power(bits - 1) - 1),
        ("char" | "character", _) => r#"" ".."~""#.to_owned(),
        ("numericstring", _) => r#""0".."9""#.to_owned(),
        ("verdicttype", _) => "(none | pass | inconc | fail | error)".to_owned(),
        _ => return None,
    };
    parse_arguments(&text).pop().map(|it| it.value)
}

/// An integer as a decimal; any other value as it is.
fn as_decimal(value: &Value) -> Option<Value> {
    match value {
        Value::Integer(_) => Some(Value::Decimal(Decimal(value.number()?))),
        _ => Some(value.clone()),
    }
}

/// Values of the same type that differ a little.
pub(crate) fn neighbours(value: &Value) -> Vec<Value> {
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
pub(crate) fn step(value: &Value, direction: i32) -> Option<Value> {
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
