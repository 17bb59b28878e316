//! Gives the fields that a chart leaves out the values that the suite's codec computes for them.
//!
//! A RAW encoder writes lengths, pointers and tags itself, whatever the value says. So a value that is
//! encoded and decoded again has in those fields what a real message would have.

use itertools::Itertools;
use msc_semantics::value::Value;

use super::notation::{length, read, write};
use super::types::{Field, Type, Types, omit};

#[derive(Clone, Copy)]
pub(in crate::titan) struct Computer<'a> {
    pub types: &'a Types,
    pub codec: &'a dyn Codec,
}

pub(in crate::titan) trait Codec {
    /// The value of the type `key` that decoding gives, after `text` was encoded. None if either fails.
    fn recode(&self, key: &str, text: &str) -> Option<String>;
}

/// A value from the decoder.
struct Decoded {
    value: Value,
    /// How many numbers, names and the like the encoder has changed, although they were given.
    conflicts: usize,
}

impl Computer<'_> {
    /// `given`, with the fields that it leaves out filled in where a codec has a say in them.
    pub fn complete(self, key: &str, given: &Value) -> Value {
        let whole = (!self.types.with_codec.is_empty())
            .then(|| self.whole(key, given))
            .flatten();
        let improved = whole.as_ref().map(|it| self.improve(key, Some(given), it));
        improved
            .filter(|it| Some(it) != whole.as_ref())
            .unwrap_or_else(|| given.clone())
    }

    pub fn sample(self, field: &Field) -> Option<Value> {
        let sample = self.types.field_sample(field)?;
        // The settings may fix some fields of a message's parameter.
        let fixed = field
            .sample
            .as_ref()
            .filter(|it| self.types.lacks_field(&field.key, it));
        let whole = fixed
            .and_then(|it| self.whole(&field.key, it))
            .unwrap_or(sample);
        Some(self.improve(&field.key, fixed, &whole))
    }

    /// The values that differ from the field's sample in whether one optional field is there.
    pub fn optional_variants(self, field: &Field) -> Vec<Value> {
        let variants = self
            .sample(field)
            .map_or_else(Vec::new, |it| self.types.field_variants(field, &it));
        let fixed = field.sample.as_ref();
        variants
            .iter()
            .map(|it| self.improve(&field.key, fixed, it))
            .collect()
    }

    /// `given` as the test case gets it, with a sample or `omit` in each field that it lacks.
    pub fn whole(self, key: &str, given: &Value) -> Option<Value> {
        Some(read(self.types, key, &write(self.types, key, given).ok()?))
    }

    /// `whole` has all that is `given`, and samples for the rest.
    fn improve(self, key: &str, given: Option<&Value>, whole: &Value) -> Value {
        let key = self.types.resolve(key);
        if self.types.with_codec.is_empty() || given.is_some_and(|it| it.stands_for(whole)) {
            return whole.clone();
        } else if !self.types.with_codec.contains(key) || !matches!(whole, Value::Record(_)) {
            return self.improve_parts(key, given, whole);
        } else if let Some(it) = self
            .decode(key, given, whole)
            .filter(|it| it.conflicts == 0)
        {
            return it.value;
        }
        let whole = self.improve_parts(key, given, whole);
        let mut best = self.decode(key, given, &whole);
        // A tag that is given may call for another alternative than the sample has.
        for other in self.with_other_alternatives(key, given, &whole) {
            let least = best.as_ref().map_or(usize::MAX, |it| it.conflicts);
            if least == 0 {
                break;
            }
            best = self
                .decode(key, given, &other)
                .filter(|it| it.conflicts < least)
                .or(best);
        }
        best.map_or(whole, |it| it.value)
    }

    fn improve_parts(self, key: &str, given: Option<&Value>, whole: &Value) -> Value {
        let improved = |at: usize, step: &str, value: &Value| match self.types.part(key, step) {
            Some(field) => self.improve(&field.key, part(given, at, step), value),
            None => value.clone(),
        };
        match whole {
            Value::Record(fields) => {
                let fields = fields.iter().enumerate();
                Value::Record(
                    fields
                        .map(|(at, (name, it))| (name.clone(), improved(at, name, it)))
                        .collect(),
                )
            }
            Value::List(items) => Value::List(
                items
                    .iter()
                    .enumerate()
                    .map(|(at, it)| improved(at, "1", it))
                    .collect(),
            ),
            _ => whole.clone(),
        }
    }

    /// `whole`, with the sample of each alternative in each of its unions that is not given.
    fn with_other_alternatives(
        self,
        key: &str,
        given: Option<&Value>,
        whole: &Value,
    ) -> Vec<Value> {
        let (Type::Record(fields), Value::Record(parts)) = (self.types.get(key), whole) else {
            return Vec::new();
        };
        let mut others = Vec::new();
        for (at, (field, (name, value))) in fields.iter().zip(parts).enumerate() {
            let (Type::Union(alternatives), None) =
                (self.types.get(&field.key), part(given, at, name))
            else {
                continue;
            };
            for alternative in alternatives.iter().filter(|_| *value != omit()) {
                if let Some(sample) = self.types.field_sample(alternative) {
                    let mut parts = parts.clone();
                    parts[at].1 = Value::Record(vec![(
                        self.types.label(&alternative.name).to_owned(),
                        sample,
                    )]);
                    others.push(Value::Record(parts));
                }
            }
        }
        others
    }

    fn decode(self, key: &str, given: Option<&Value>, whole: &Value) -> Option<Decoded> {
        [whole.clone(), padded(whole)]
            .iter()
            .dedup()
            .find_map(|encoded| {
                let text = self
                    .codec
                    .recode(key, &write(self.types, key, encoded).ok()?)?;
                let mut conflicts = 0;
                let value = overlay(given, whole, &read(self.types, key, &text), &mut conflicts)?;
                Some(Decoded { value, conflicts })
            })
    }
}

/// Suites fill an odd number of digits up with `F` before they encode it, since RAW does not.
fn padded(value: &Value) -> Value {
    match value {
        Value::Hex(digits) if digits.len() % 2 == 1 => Value::Hex(format!("{digits}F")),
        Value::Record(fields) => Value::Record(
            fields
                .iter()
                .map(|it| (it.0.clone(), padded(&it.1)))
                .collect(),
        ),
        Value::List(items) => Value::List(items.iter().map(padded).collect()),
        _ => value.clone(),
    }
}

/// `whole`, with the decoder's value in each place that is not given. None if the decoder has found other
/// fields or other lengths, since all that it has read may then be out of step.
fn overlay(
    given: Option<&Value>,
    whole: &Value,
    decoded: &Value,
    conflicts: &mut usize,
) -> Option<Value> {
    Some(match (whole, decoded) {
        (Value::Record(own), Value::Record(theirs))
            if own.iter().map(|it| &it.0).eq(theirs.iter().map(|it| &it.0)) =>
        {
            let mut fields = Vec::new();
            for (at, ((name, own), (_, theirs))) in own.iter().zip(theirs).enumerate() {
                fields.push((
                    name.clone(),
                    overlay(part(given, at, name), own, theirs, conflicts)?,
                ));
            }
            Value::Record(fields)
        }
        (Value::List(own), Value::List(theirs)) if own.len() == theirs.len() => {
            let pairs = own.iter().zip(theirs).enumerate();
            Value::List(
                pairs
                    .map(|(at, (own, theirs))| overlay(part(given, at, ""), own, theirs, conflicts))
                    .collect::<Option<_>>()?,
            )
        }
        _ if padded(whole).stands_for(&padded(decoded))
            || is_nothing(whole) && is_nothing(decoded) =>
        {
            whole.clone()
        }
        _ if is_nothing(whole)
            || is_nothing(decoded)
            || matches!(whole, Value::Record(_) | Value::List(_))
            || matches!(decoded, Value::Text(_)) =>
        {
            return None;
        }
        _ if given.is_none() => decoded.clone(),
        _ if length(whole) != length(decoded) => return None,
        _ => {
            *conflicts += 1;
            whole.clone()
        }
    })
}

/// Whether it takes no room in a message.
fn is_nothing(value: &Value) -> bool {
    let has_length = matches!(
        value,
        Value::String(_) | Value::Bits(_) | Value::Hex(_) | Value::Octets(_) | Value::List(_)
    );
    *value == omit() || has_length && length(value) == 0
}

/// What is given for the field or item at this position.
fn part<'a>(given: Option<&'a Value>, position: usize, name: &str) -> Option<&'a Value> {
    match given? {
        Value::Record(fields) => fields.iter().find(|it| it.0 == name).map(|it| &it.1),
        Value::List(items) => items.get(position),
        _ => None,
    }
}
