//! The values worth trying for an unknown that is no integer, or is compared with what is none.

use std::collections::HashSet;

use super::interval::Interval;
use super::unknowns::{add_unknowns, assign};
use crate::compare::OMIT;
use crate::expression::{length_of, resized};
use crate::pattern::Witness;
use crate::sample::{neighbours, step};
use crate::{Bindings, Decimal, Expression, Operator, Pattern, Template, Unary, Value};

pub(super) struct Candidates {
    pub values: Vec<Value>,
    /// Whether no value at all meets the conditions if none of these does.
    pub is_complete: bool,
}

impl Candidates {
    /// Each integer of a small `range`, the nearest to the `usual` one first.
    pub fn all_of(range: Interval, usual: Option<Value>) -> Self {
        let usual = usual.and_then(|it| it.number()).unwrap_or_default() as i128;
        let mut numbers = Vec::from_iter(range.low..=range.high);
        numbers.sort_by_key(|it| it.abs_diff(usual));
        Self {
            values: Vec::from_iter(numbers.into_iter().map(|it| Value::Integer(it.into()))),
            is_complete: true,
        }
    }
}

/// `conditions` have no `and` or `or`, and each has `unknown` in it. An integer stays one, unless it
/// `may_be_fraction` or has to equal one.
pub(super) fn candidates(
    unknown: &Expression,
    conditions: &[&Expression],
    usual: &Bindings,
    may_be_fraction: bool,
) -> Candidates {
    let is_integer = matches!(unknown.evaluate(usual), Ok(Value::Integer(_)));
    let typed = |value: Value| match value {
        Value::Decimal(Decimal(it)) if is_integer && it.fract() == 0.0 && it.abs() < 1e30 => {
            Value::Integer((it as i128).into())
        }
        other => other,
    };
    let mut search = Search {
        unknown,
        usual,
        values: Vec::from_iter(unknown.evaluate(usual).ok()),
        boundaries: Vec::new(),
        lengths: Vec::new(),
        patterns: Default::default(),
        is_complete: true,
    };
    for condition in conditions {
        if let Some((Operator::Equal, value)) = against_value(unknown, condition) {
            let (values, is_complete) = (vec![typed(value.clone())], true);
            return Candidates {
                values,
                is_complete,
            };
        }
        search.look_at(condition);
    }
    let mut found = search.finish(conditions);
    let is_of_type =
        |it: &Value| !is_integer || may_be_fraction || !matches!(it, Value::Decimal(_));
    let mut seen = HashSet::new();
    let values = found.values.into_iter().map(typed);
    found.values = Vec::from_iter(
        values.filter(|it| !it.is_infinite() && is_of_type(it) && seen.insert(it.clone())),
    );
    found
}

struct Search<'a> {
    unknown: &'a Expression,
    usual: &'a Bindings,
    values: Vec<Value>,
    /// The numbers at which a comparison turns, and the same for comparisons of its length.
    boundaries: Vec<f64>,
    lengths: Vec<f64>,
    /// Those that must not match, and those that must.
    patterns: [Vec<&'a Pattern>; 2],
    is_complete: bool,
}

impl<'a> Search<'a> {
    fn look_at(&mut self, condition: &'a Expression) {
        let (is_wanted, inner) = match condition {
            Expression::Unary(Unary::Not, inner) => (false, &**inner),
            _ => (true, condition),
        };
        let length = Expression::Unary(Unary::Length, self.unknown.clone().into());
        match inner {
            _ if inner == self.unknown => self.values.push(Value::Boolean(is_wanted)),
            Expression::Unary(Unary::IsPresent, it) if **it == *self.unknown => {
                self.values.push(OMIT.clone());
            }
            Expression::Match(subject, template) if **subject == *self.unknown => match &**template
            {
                Template::Pattern(pattern) => self.patterns[usize::from(is_wanted)].push(pattern),
                Template::Range(low, high) => {
                    self.values.extend([low, high].into_iter().flat_map(around));
                    self.boundaries
                        .extend([low, high].into_iter().filter_map(Value::number));
                }
                _ => {
                    let usual = self.values.first().cloned();
                    self.values.extend(
                        template
                            .samples(self.usual, usual.as_ref())
                            .unwrap_or_default(),
                    );
                    self.values
                        .extend(template.near_misses(self.usual, usual.as_ref()));
                    self.is_complete = false;
                }
            },
            _ if let Some((operator, value)) = against_value(self.unknown, inner) => {
                self.values.extend(around(value));
                self.boundaries.extend(value.number());
                let is_ordered_text = value.character().is_none() && value.text().is_some();
                self.is_complete &= operator == Operator::NotEqual || !is_ordered_text;
            }
            _ if let Some((_, value)) = against_value(&length, inner) => {
                self.lengths.extend(value.number());
            }
            Expression::Binary(_, left, right) => {
                for side in [left, right] {
                    self.values
                        .extend(side.evaluate(self.usual).iter().flat_map(around));
                    side.visit(&mut |part| {
                        if let Expression::Value(value) = part {
                            self.values.extend(around(value));
                        }
                    });
                }
                let difference =
                    Expression::Binary(Operator::Subtract, left.clone(), right.clone());
                self.lengths
                    .extend(self.zero_of(&difference, &length, |it| Value::Integer(it.into())));
                let as_decimal = |it: u8| Value::Decimal(Decimal(it.into()));
                let zero = self.zero_of(&difference, self.unknown, as_decimal);
                self.boundaries.extend(zero);
                let mut unknowns = Vec::new();
                add_unknowns(inner, &mut unknowns);
                self.is_complete &= unknowns.len() == 1 && zero.is_some() && is_linear(&difference);
            }
            _ => self.is_complete = false,
        }
    }

    /// The value of `unknown` at which `difference` is zero, if it is linear in that.
    fn zero_of(
        &self,
        difference: &Expression,
        unknown: &Expression,
        value: fn(u8) -> Value,
    ) -> Option<f64> {
        let at = |point| {
            let mut values = self.usual.clone();
            assign(&mut values, unknown, value(point))?;
            difference.evaluate(&values).ok()?.number()
        };
        let (first, second) = (at(1)?, at(2)?);
        // Rounded, so that the line through two points hits 37.5 and not its neighbour.
        let zero = format!("{:.11e}", 1.0 - first / (second - first)).parse::<f64>();
        zero.ok().filter(|it| it.is_finite())
    }

    fn finish(mut self, conditions: &[&Expression]) -> Candidates {
        let usual = self.values.first().cloned();
        if usual.as_ref().is_some_and(Value::is_omit) {
            self.values.push(Value::Integer(1.into()));
        }
        self.boundaries.retain(|it| it.is_finite());
        self.boundaries.sort_by(f64::total_cmp);
        let middles = self.boundaries.windows(2).map(|it| it[0].midpoint(it[1]));
        for number in self.boundaries.iter().copied().chain(middles) {
            let decimal = Value::Decimal(Decimal(number));
            let near = [number.floor() - 1.0, number.floor(), number.floor() + 1.0];
            let whole = near.map(|it| Value::Integer((it as i128).into()));
            // An integer stays one if it can.
            match usual {
                Some(Value::Integer(_)) => self
                    .values
                    .extend(whole.into_iter().chain(around(&decimal))),
                _ => self
                    .values
                    .extend(around(&decimal).into_iter().chain(whole)),
            }
        }
        let lengths = self.lengths.iter().flat_map(|it| [it - 1.0, *it, it + 1.0]);
        let lengths = Vec::from_iter(lengths.map(|it| it.round() as usize));
        let model = self
            .values
            .iter()
            .find(|it| length_of(it).is_some())
            .cloned();
        let fitted = lengths
            .iter()
            .filter_map(|&it| resized(model.as_ref()?, it));
        self.values
            .extend(fitted.flat_map(|it| [neighbours(&it), vec![it]].concat()));
        self.is_complete &= self
            .lengths
            .iter()
            .all(|&it| it < crate::limits::MAX_LENGTH as f64);
        if self.patterns.iter().any(|it| !it.is_empty()) {
            self.add_texts(conditions, &lengths);
        }
        // Each `!=` may rule one more out.
        let mut others = Vec::from_iter(usual.filter(|_| self.boundaries.is_empty()));
        for _ in conditions {
            others = others.iter().flat_map(neighbours).take(1).collect();
            self.values.extend(others.clone());
        }
        Candidates {
            values: self.values,
            is_complete: self.is_complete,
        }
    }

    fn add_texts(&mut self, conditions: &[&Expression], lengths: &[usize]) {
        let excluded = conditions
            .iter()
            .filter_map(|it| match against_value(self.unknown, it)? {
                (Operator::NotEqual, value) => Pattern::literal(value.text()?),
                _ => None,
            });
        let excluded: Vec<_> = excluded.collect();
        let [unwanted, wanted] = &self.patterns;
        let unwanted = Vec::from_iter(unwanted.iter().copied().chain(&excluded));
        // A text that nearly matches shows more than a shortest one.
        for pattern in wanted.iter().chain(&self.patterns[0]) {
            for sample in pattern.samples() {
                self.values
                    .extend(pattern.near_misses(&sample).into_iter().map(Value::String));
                self.values.push(Value::String(sample));
            }
        }
        for &least in [1, 0].iter().chain(lengths) {
            match Pattern::witness(wanted, &unwanted, least..=usize::MAX) {
                Witness::Text(text) => self.values.push(Value::String(text)),
                Witness::None => {}
                Witness::TooMany => self.is_complete = false,
            }
        }
    }
}

/// For `unknown < 5` or `5 < unknown`: the operator as it is written, and the value.
fn against_value<'a>(
    unknown: &Expression,
    condition: &'a Expression,
) -> Option<(Operator, &'a Value)> {
    let Expression::Binary(operator, left, right) = condition else {
        return None;
    };
    match (&**left, &**right) {
        (other, Expression::Value(value)) | (Expression::Value(value), other)
            if other == unknown =>
        {
            operator.opposite().map(|_| (*operator, value))
        }
        _ => None,
    }
}

/// `value`, and those next to it.
fn around(value: &Value) -> Vec<Value> {
    let steps = [1, -1].into_iter().filter_map(|it| step(value, it));
    let others = steps.chain(neighbours(value));
    [value.clone()].into_iter().chain(others).collect()
}

/// Whether it only adds, and multiplies with values. A quotient of integers is rounded, so it is not.
fn is_linear(expression: &Expression) -> bool {
    let is_value = |it: &Expression| matches!(it, Expression::Value(_));
    match expression {
        Expression::Binary(Operator::Add | Operator::Subtract, left, right) => {
            is_linear(left) && is_linear(right)
        }
        Expression::Binary(Operator::Multiply, left, right) => {
            (is_value(left) || is_value(right)) && is_linear(left) && is_linear(right)
        }
        Expression::Binary(Operator::Divide, left, right) => {
            matches!(**right, Expression::Value(Value::Decimal(_))) && is_linear(left)
        }
        Expression::Unary(Unary::Minus, operand) => is_linear(operand),
        Expression::Unary(..) => false,
        _ => is_value(expression) || super::unknowns::is_unknown(expression),
    }
}
