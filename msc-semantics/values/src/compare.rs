//! When two values are the same, and how the ends of a range order them.
//!
//! JSON has only strings, numbers, lists and objects, so a test case that speaks it could never send
//! a name or an octet string if notations counted.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::LazyLock;

use num_bigint::BigInt;

use crate::{Decimal, Value};

/// What a record may have in the fields that its template does not name.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtherFields {
    /// Nothing but `omit`.
    Omitted,
    /// Anything.
    Free,
}

impl Value {
    /// Whether `came` is this value, in whatever notation.
    ///
    /// A name, a text, and a bit, hex or octet string equal the string that spells them. An integer
    /// equals a decimal of the same value. The fields of a record have no order, and a list may
    /// stand for a record, as `{1, 2}` does in TTCN-3. A record that came may have further fields
    /// that are `omit`.
    pub fn stands_for(&self, came: &Value) -> bool {
        self.fits(came, OtherFields::Omitted)
    }

    pub(crate) fn fits(&self, came: &Value, others: OtherFields) -> bool {
        let fits = |wanted: &Value, came| wanted.fits(came, others);
        match (self, came) {
            (Self::List(wanted), Self::List(came)) => {
                wanted.len() == came.len() && wanted.iter().zip(came).all(|(a, b)| fits(a, b))
            }
            (Self::List(wanted), Self::Record(came)) => {
                has_fields(came, wanted.len())
                    && wanted.iter().zip(came).all(|(a, (_, b))| fits(a, b))
            }
            (Self::Record(wanted), Self::List(came)) => wanted.is_empty() && came.is_empty(),
            (Self::Record(wanted), Self::Record(came)) => {
                pair_fields(wanted, came, |_| false, others)
                    .is_some_and(|pairs| pairs.iter().all(|(_, a, b)| fits(a, b)))
            }
            _ => self.scalar().is_some_and(|key| Some(key) == came.scalar()),
        }
    }

    /// None for a list or a record.
    pub(crate) fn scalar(&self) -> Option<Scalar<'_>> {
        Some(match self {
            Self::Integer(integer) => Scalar::Whole(Cow::Borrowed(integer)),
            Self::Decimal(Decimal(number)) if number.is_nan() => Scalar::NotANumber,
            Self::Decimal(decimal) => match whole(decimal.0) {
                Some(integer) => Scalar::Whole(Cow::Owned(integer)),
                None => Scalar::Fraction(*decimal),
            },
            Self::Boolean(boolean) => Scalar::Boolean(*boolean),
            Self::String(text) | Self::Name(text) | Self::Text(text) => Scalar::Text(text.into()),
            Self::Bits(_) | Self::Hex(_) | Self::Octets(_) => Scalar::Text(self.to_string().into()),
            Self::List(_) | Self::Record(_) => return None,
        })
    }

    /// The one character that this value spells, if it does.
    pub(crate) fn character(&self) -> Option<char> {
        let (Self::String(text) | Self::Name(text) | Self::Text(text)) = self else {
            return None;
        };
        let mut characters = text.chars();
        characters.next().filter(|_| characters.next().is_none())
    }

    /// The nearest floating-point number, if this is a number.
    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => match i64::try_from(integer) {
                Ok(small) => Some(small as f64),
                Err(_) => integer.to_string().parse().ok(),
            },
            Self::Decimal(Decimal(number)) => Some(*number),
            _ => None,
        }
    }

    /// The characters that this value spells, if it does.
    pub(crate) fn text(&self) -> Option<&str> {
        match self {
            _ if self.is_omit() => None,
            Self::String(text) | Self::Name(text) | Self::Text(text) => Some(text),
            _ => None,
        }
    }

    #[doc(hidden)]
    pub fn is_omit(&self) -> bool {
        matches!(self, Self::Name(name) if name == "omit")
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self, Self::Decimal(Decimal(number)) if number.is_infinite())
    }
}

/// A value without its notation: equal scalars are the same value.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Scalar<'a> {
    Whole(Cow<'a, BigInt>),
    /// Infinities too.
    Fraction(Decimal),
    NotANumber,
    Boolean(bool),
    Text(Cow<'a, str>),
}

/// Orders two numbers, or two characters, exactly.
pub(crate) fn order(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        (Value::Decimal(a), Value::Decimal(b)) => a.0.partial_cmp(&b.0),
        (Value::Integer(a), Value::Decimal(Decimal(b))) => match whole(b.floor()) {
            Some(floor) => Some(a.cmp(&floor).then(b.floor().partial_cmp(b)?)),
            None => 0.0.partial_cmp(b),
        },
        (Value::Decimal(_), Value::Integer(_)) => order(b, a).map(Ordering::reverse),
        _ => Some(a.character()?.cmp(&b.character()?)),
    }
}

pub(crate) fn at_most(a: &Value, b: &Value) -> bool {
    order(a, b).is_some_and(Ordering::is_le)
}

pub(crate) fn in_range(value: &Value, low: &Value, high: &Value) -> bool {
    at_most(low, value)
        && at_most(value, high)
        && (!is_integer_range(low, high) || matches!(value.scalar(), Some(Scalar::Whole(_))))
}

pub(crate) fn is_integer_range(low: &Value, high: &Value) -> bool {
    match (low, high) {
        (Value::Integer(_), Value::Integer(_)) => true,
        (Value::Integer(_), other) | (other, Value::Integer(_)) => other.is_infinite(),
        _ => false,
    }
}

/// What stands for a field or a parameter that is left out.
pub(crate) static OMIT: LazyLock<Value> = LazyLock::new(|| Value::Name("omit".to_owned()));

/// The fields of two records side by side, in the order of the first. None if their names differ,
/// but for fields of `came` that `others` allows, and wanted ones that may be absent.
pub(crate) fn pair_fields<'a, 'b, A>(
    wanted: &'a [(String, A)],
    came: &'b [(String, Value)],
    may_be_absent: fn(&A) -> bool,
    others: OtherFields,
) -> Option<Vec<(&'a str, &'a A, &'b Value)>> {
    let mut by_name: HashMap<_, _> = came
        .iter()
        .map(|(name, field)| (name.as_str(), field))
        .collect();
    if by_name.len() < came.len() {
        return None;
    }
    // A record with free fields has all of its own, so this is another alternative or a misspelt name.
    let is_free =
        others == OtherFields::Free && wanted.iter().all(|it| by_name.contains_key(it.0.as_str()));
    let pairs = wanted
        .iter()
        .map(|(name, field)| {
            let absent = || may_be_absent(field).then_some(&*OMIT);
            Some((
                name.as_str(),
                field,
                by_name.remove(name.as_str()).or_else(absent)?,
            ))
        })
        .collect::<Option<Vec<_>>>()?;
    // Without this, `{ok := omit, error := omit}` would match both `ok:_` and `error:_`.
    let is_blank = !pairs.is_empty() && pairs.iter().all(|(_, _, field)| field.is_omit());
    let may_drop = |field: &Value| is_free || field.is_omit() && !is_blank;
    by_name.into_values().all(may_drop).then_some(pairs)
}

/// Whether a record has `count` fields, and after them only `omit`s.
pub(crate) fn has_fields(came: &[(String, Value)], count: usize) -> bool {
    let surplus = came.get(count..);
    surplus.is_some_and(|it| it.iter().all(|(_, field)| field.is_omit()))
}

fn whole(number: f64) -> Option<BigInt> {
    // The fraction of an infinity is not a number, so it is not zero either.
    (number.fract() == 0.0).then(|| format!("{number:.0}").parse().ok())?
}
