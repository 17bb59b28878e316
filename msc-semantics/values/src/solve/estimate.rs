//! What is known of a value on all ways to a point of a chart.

use std::collections::BTreeMap;

use super::interval::Interval;
use crate::{Expression, Operator, Template, Unary, Value};

/// A set that holds every value which something may have. Where nothing is known, there is none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Estimate {
    /// Just this value.
    Value(Value),
    /// An integer.
    Integers(Interval),
    /// A string or a list with such a length.
    Lengths(Interval),
}

/// By the name of the variable.
pub type Estimates = BTreeMap<String, Estimate>;

impl Estimate {
    /// What holds both sets.
    pub fn either(&self, other: &Self) -> Option<Self> {
        if self == other {
            return Some(self.clone());
        }
        let integers = || Some(Self::Integers(self.integers()?.hull(other.integers()?)));
        integers().or_else(|| Some(Self::Lengths(self.lengths()?.hull(other.lengths()?))))
    }

    /// Of the value of `expression`.
    pub fn of(expression: &Expression, known: &Estimates) -> Option<Self> {
        let constant = |name: &str| match known.get(name)? {
            Self::Value(value) => Some(Expression::Value(value.clone())),
            _ => None,
        };
        Self::of_folded(&expression.substituted(&constant), known)
    }

    /// Of the values that `template` matches.
    pub fn of_template(template: &Template, known: &Estimates) -> Option<Self> {
        let inner = |part: &Template| Self::of_template(part, known);
        match template {
            Template::Value(value) => Some(Self::Value(value.clone())),
            Template::Variable(name) => known.get(name).cloned(),
            Template::Expression(expression) => Self::of(expression, known),
            Template::Range(low, high) => Interval::between(low, high).map(Self::Integers),
            Template::Between(ends) => {
                let [low, high] = ends
                    .each_ref()
                    .map(|it| Self::of(&it.value, known)?.integers());
                Some(Self::Integers(Interval::new(low?.low, high?.high)))
            }
            Template::Bind(template, _) => inner(template),
            Template::OneOf(parts) => parts.iter().map(inner).reduce(|a, b| a?.either(&b?))?,
            Template::Length(inner, lengths) if !inner.may_be_absent() => {
                Self::of_template(lengths, known)?
                    .integers()
                    .map(Self::Lengths)
            }
            _ => None,
        }
    }

    /// Whether it is sure to be `true`, or sure to be `false`.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Value(Value::Boolean(truth)) => Some(*truth),
            _ => None,
        }
    }

    fn of_folded(expression: &Expression, known: &Estimates) -> Option<Self> {
        let inner = |part: &Expression| Self::of_folded(part, known);
        let truth = |truth| Self::Value(Value::Boolean(truth));
        Some(match expression {
            Expression::Value(value) => Self::Value(value.clone()),
            Expression::Variable(name) => known.get(name)?.clone(),
            Expression::Unary(Unary::Not, operand) => truth(!inner(operand)?.truth()?),
            Expression::Unary(Unary::Minus, operand) => {
                Self::Integers(inner(operand)?.integers()?.times(Interval::only(-1)))
            }
            Expression::Unary(Unary::Length, operand) => {
                let lengths = inner(operand).and_then(|it| it.lengths());
                Self::Integers(lengths.unwrap_or(Interval::NOT_NEGATIVE))
            }
            Expression::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let decisive = *operator == Operator::Or;
                match [left, right].map(|it| inner(it)?.truth()) {
                    [Some(left), _] if left == decisive => truth(decisive),
                    [_, Some(right)] if right == decisive => truth(decisive),
                    [left, right] => truth(left.and(right)?),
                }
            }
            Expression::Binary(operator, left, right) => {
                // Only integers have a remainder.
                let is_remainder = matches!(operator, Operator::Modulo | Operator::Remainder);
                let left = inner(left).and_then(|it| it.integers());
                let left = left.or(is_remainder.then_some(Interval::ALL))?;
                let right = inner(right)?.integers()?;
                if operator.is_arithmetic() {
                    let results = left.apply(*operator, right);
                    return (!results.is_empty()).then_some(Self::Integers(results));
                }
                let is_unequal = *operator == Operator::NotEqual;
                let comparison = if is_unequal {
                    Operator::Equal
                } else {
                    *operator
                };
                let differences = left.apply(Operator::Subtract, right);
                match differences.meet(Interval::of_difference(comparison)?) {
                    fitting if fitting.is_empty() => truth(is_unequal),
                    fitting if fitting == differences => truth(!is_unequal),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    fn integers(&self) -> Option<Interval> {
        match self {
            Self::Value(Value::Integer(integer)) => integer.try_into().ok().map(Interval::only),
            Self::Integers(interval) => Some(*interval),
            _ => None,
        }
    }

    fn lengths(&self) -> Option<Interval> {
        match self {
            Self::Value(value) => {
                Some(Interval::only(crate::expression::length_of(value)? as i128))
            }
            Self::Lengths(interval) => Some(*interval),
            Self::Integers(_) => None,
        }
    }
}
