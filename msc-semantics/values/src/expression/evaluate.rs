//! Computes the value of an expression.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::time::Duration;

use num_bigint::BigInt;

use crate::compare::{Scalar, order};
use crate::limits::MAX_LENGTH;
use crate::{Bindings, Decimal, Value, parse_duration, parse_value};
use crate::{Expression, Operator, Unary};

/// Why an expression has no value. It displays as a whole clause, such as "`10 / n` divides by
/// zero".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EvaluationError {
    text: String,
    cause: Cause,
}

/// What kind of [`EvaluationError`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A variable has no value.
    Unbound,
    /// An operand is of the wrong type.
    Type,
    /// A divisor is zero.
    DivisionByZero,
    /// A result or an index is too large or too small.
    OutOfRange,
}

type Evaluated<T = Value> = Result<T, EvaluationError>;

impl EvaluationError {
    /// What kind of error it is.
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

impl fmt::Display for EvaluationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::error::Error for EvaluationError {}

impl Expression {
    /// Its value, if the variables have these.
    pub fn evaluate(&self, bindings: &Bindings) -> Evaluated {
        let value = |part: &Self| part.evaluate(bindings);
        Ok(match self {
            Self::Value(value) => value.clone(),
            Self::Variable(name) => {
                let value = bindings.get(name).cloned();
                value.ok_or_else(|| self.error(Cause::Unbound, "has no value"))?
            }
            Self::Unary(Unary::Not, operand) => Value::Boolean(!operand.holds(bindings)?),
            Self::Unary(Unary::Minus, operand) => {
                let zero = Value::Integer(0.into());
                self.arithmetic(Operator::Subtract, &zero, &value(operand)?)?
            }
            Self::Unary(Unary::Length, operand) => {
                let value = value(operand)?;
                let length = length_of(&value).ok_or_else(|| self.needs(STRING, &value))?;
                Value::Integer(length.into())
            }
            Self::Unary(Unary::IsPresent, operand) => match value(operand) {
                Err(error) if error.cause == Cause::Unbound => return Err(error),
                outcome => Value::Boolean(outcome.is_ok_and(|it| !it.is_omit())),
            },
            Self::Binary(Operator::And, left, right) => {
                Value::Boolean(left.holds(bindings)? && right.holds(bindings)?)
            }
            Self::Binary(Operator::Or, left, right) => {
                Value::Boolean(left.holds(bindings)? || right.holds(bindings)?)
            }
            Self::Binary(operator, left, right) => {
                let (left, right) = (value(left)?, value(right)?);
                match operator {
                    Operator::Join => self.join(&left, &right)?,
                    Operator::Index => self.item(&left, &right)?,
                    _ if operator.is_arithmetic() => self.arithmetic(*operator, &left, &right)?,
                    _ => Value::Boolean(self.compare(*operator, &left, &right)?),
                }
            }
            Self::Field(record, name) => {
                let record = value(record)?;
                let Value::Record(fields) = &record else {
                    return Err(self.needs("a record", &record));
                };
                let field = fields.iter().find(|it| it.0 == *name);
                let missing = || {
                    self.error(
                        Cause::Type,
                        &format!("names a field that {record} does not have"),
                    )
                };
                field.ok_or_else(missing)?.1.clone()
            }
            Self::List(items) => Value::List(items.iter().map(value).collect::<Evaluated<_>>()?),
            Self::Record(fields) => {
                let fields = fields.iter().map(|it| Ok((it.0.clone(), value(&it.1)?)));
                Value::Record(fields.collect::<Evaluated<_>>()?)
            }
            Self::Match(subject, template) => {
                for operand in template.expressions() {
                    value(&operand)?;
                }
                Value::Boolean(template.admits(&value(subject)?, bindings))
            }
        })
    }

    /// Its value as a condition.
    pub fn holds(&self, bindings: &Bindings) -> Evaluated<bool> {
        match self.evaluate(bindings)? {
            Value::Boolean(truth) => Ok(truth),
            other => Err(self.is_not("`true` or `false`", &other)),
        }
    }

    /// Its value as a number of seconds.
    pub fn duration(&self, bindings: &Bindings) -> Evaluated<Duration> {
        let value = self.evaluate(bindings)?;
        let seconds = match &value {
            Value::Integer(_) => Some(value.to_string()),
            // Rounded, so that `0.1 * 3` is 300 ms.
            Value::Decimal(Decimal(seconds)) => Some(format!("{seconds:.9}")),
            _ => None,
        };
        let duration = seconds.and_then(|it| parse_duration(&it));
        duration.ok_or_else(|| match value.number() {
            Some(_) => EvaluationError {
                cause: Cause::OutOfRange,
                ..self.is_not("a duration from 0 s to 584 years", &value)
            },
            None => self.is_not("a number of seconds", &value),
        })
    }

    /// Its value as an integer.
    #[doc(hidden)]
    pub fn integer_value(&self, bindings: &Bindings) -> Evaluated<BigInt> {
        match self.evaluate(bindings)? {
            Value::Integer(integer) => Ok(integer),
            other => Err(self.is_not("an integer", &other)),
        }
    }

    fn arithmetic(&self, operator: Operator, left: &Value, right: &Value) -> Evaluated {
        let divides = !matches!(
            operator,
            Operator::Add | Operator::Subtract | Operator::Multiply
        );
        let [one, other] = [left, right].map(|it| self.number(it));
        let (one, other) = (one?, other?);
        if divides && other == 0.0 {
            return Err(self.error(Cause::DivisionByZero, "divides by zero"));
        }
        if let (Value::Integer(left), Value::Integer(right)) = (left, right) {
            let result = match operator {
                Operator::Add => left + right,
                Operator::Subtract => left - right,
                Operator::Multiply => left * right,
                Operator::Divide => left / right,
                Operator::Remainder => left % right,
                _ => {
                    let modulus = BigInt::from(right.magnitude().clone());
                    (left % &modulus + &modulus) % modulus
                }
            };
            return match i128::try_from(&result) {
                Ok(_) => Ok(Value::Integer(result)),
                Err(_) => Err(self.error(Cause::OutOfRange, "overflows an integer of 128 bits")),
            };
        }
        let result = match operator {
            Operator::Add => one + other,
            Operator::Subtract => one - other,
            Operator::Multiply => one * other,
            Operator::Divide => one / other,
            _ if matches!(left, Value::Integer(_)) => return Err(self.needs("integers", right)),
            _ => return Err(self.needs("integers", left)),
        };
        match result.is_finite() {
            true => Ok(Value::Decimal(Decimal(result))),
            false => Err(self.error(Cause::OutOfRange, "overflows a decimal number")),
        }
    }

    fn number(&self, value: &Value) -> Evaluated<f64> {
        value.number().ok_or_else(|| self.needs("a number", value))
    }

    fn compare(&self, operator: Operator, left: &Value, right: &Value) -> Evaluated<bool> {
        let test = match operator {
            Operator::Less => Ordering::is_lt,
            Operator::AtMost => Ordering::is_le,
            Operator::Greater => Ordering::is_gt,
            Operator::AtLeast => Ordering::is_ge,
            _ => {
                let are_equal = left.stands_for(right) || right.stands_for(left);
                return Ok(are_equal == (operator == Operator::Equal));
            }
        };
        let ordering = match (left, right) {
            (Value::String(left), Value::String(right)) => Some(left.cmp(right)),
            (Value::Boolean(left), Value::Boolean(right)) => Some(left.cmp(right)),
            _ => {
                self.number(left).and(self.number(right))?;
                order(left, right)
            }
        };
        Ok(ordering.is_some_and(test))
    }

    fn join(&self, left: &Value, right: &Value) -> Evaluated {
        let length = |it: &Value| length_of(it).ok_or_else(|| self.needs(STRING, it));
        if length(left)? + length(right)? > MAX_LENGTH {
            return Err(self.error(
                Cause::OutOfRange,
                &format!("overflows the length of {MAX_LENGTH}"),
            ));
        }
        Ok(match (&*typed(left), &*typed(right)) {
            (Value::String(a), Value::String(b)) => Value::String(format!("{a}{b}")),
            (Value::Bits(a), Value::Bits(b)) => Value::Bits(format!("{a}{b}")),
            (Value::Hex(a), Value::Hex(b)) => Value::Hex(format!("{a}{b}")),
            (Value::Octets(a), Value::Octets(b)) => Value::Octets(format!("{a}{b}")),
            (Value::List(a), Value::List(b)) => Value::List([&a[..], b].concat()),
            _ => {
                return Err(self.error(
                    Cause::Type,
                    &format!("joins {left} and {right}, of different types"),
                ));
            }
        })
    }

    fn item(&self, whole: &Value, index: &Value) -> Evaluated {
        let length = length_of(whole).ok_or_else(|| self.needs(STRING, whole))?;
        let Some(Scalar::Whole(number)) = index.scalar() else {
            return Err(self.needs("an integer as its index", index));
        };
        let at = usize::try_from(&*number).ok().filter(|&at| at < length);
        let at =
            at.ok_or_else(|| self.error(Cause::OutOfRange, &format!("reaches outside {whole}")))?;
        Ok(match &*typed(whole) {
            Value::List(items) => items[at].clone(),
            Value::Bits(digits) => Value::Bits(digits[at..=at].to_owned()),
            Value::Hex(digits) => Value::Hex(digits[at..=at].to_owned()),
            Value::Octets(digits) => Value::Octets(digits[2 * at..2 * at + 2].to_owned()),
            Value::String(text) => Value::String(text.chars().skip(at).take(1).collect()),
            other => other.clone(),
        })
    }

    fn needs(&self, wanted: &str, value: &Value) -> EvaluationError {
        let value = Self::Value(value.clone());
        self.error(Cause::Type, &format!("needs {wanted}, and {value} is none"))
    }

    fn is_not(&self, wanted: &str, value: &Value) -> EvaluationError {
        match self {
            Self::Value(_) => self.error(Cause::Type, &format!("is not {wanted}")),
            _ => self.error(Cause::Type, &format!("is {value}, and not {wanted}")),
        }
    }

    fn error(&self, cause: Cause, what: &str) -> EvaluationError {
        EvaluationError {
            text: format!("`{self}` {what}"),
            cause,
        }
    }
}

const STRING: &str = "a string or a list";

/// A test case that speaks JSON sends names and octet strings as strings. This undoes that.
fn typed(value: &Value) -> Cow<'_, Value> {
    match value {
        Value::String(text) if text.starts_with('\'') => match parse_value(text) {
            digits @ (Value::Bits(_) | Value::Hex(_) | Value::Octets(_)) => Cow::Owned(digits),
            _ => Cow::Borrowed(value),
        },
        Value::Name(text) | Value::Text(text) if !value.is_omit() => {
            Cow::Owned(Value::String(text.clone()))
        }
        _ => Cow::Borrowed(value),
    }
}

/// The number of its characters, bits, digits, octets or items.
pub(crate) fn length_of(value: &Value) -> Option<usize> {
    Some(match &*typed(value) {
        Value::String(text) => text.chars().count(),
        Value::Bits(digits) | Value::Hex(digits) => digits.len(),
        Value::Octets(digits) => digits.len() / 2,
        Value::List(items) => items.len(),
        _ => return None,
    })
}

/// `value`, cut or repeated to have this length.
pub(crate) fn resized(value: &Value, length: usize) -> Option<Value> {
    let text = |text: &str, if_empty: &str, length: usize| {
        let text = if text.is_empty() { if_empty } else { text };
        text.chars().cycle().take(length).collect()
    };
    Some(match &*typed(value) {
        _ if length > MAX_LENGTH => return None,
        Value::String(it) => Value::String(text(it, "x", length)),
        Value::Bits(it) => Value::Bits(text(it, "1", length)),
        Value::Hex(it) => Value::Hex(text(it, "A", length)),
        Value::Octets(it) => Value::Octets(text(it, "A5", 2 * length)),
        Value::List(items) if items.is_empty() => {
            Value::List(vec![Value::Integer(1.into()); length])
        }
        Value::List(items) => Value::List(items.iter().cycle().take(length).cloned().collect()),
        _ => return None,
    })
}
