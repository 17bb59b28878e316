//! What the solver chooses: a variable, a field or an item of one, or the length of those.

use crate::expression::resized;
use crate::{Bindings, Expression, Operator, Unary, Value};

/// Whether `expression` is `v`, `v.field`, `v[3]`, or `lengthof` one of those.
pub(super) fn is_unknown(expression: &Expression) -> bool {
    match expression {
        Expression::Unary(Unary::Length, whole) => variable_of(whole).is_some(),
        _ => variable_of(expression).is_some(),
    }
}

/// The unknowns in `expression`, with each length replaced by what it is the length of.
pub(super) fn add_unknowns(expression: &Expression, unknowns: &mut Vec<Expression>) {
    if variable_of(expression).is_some() {
        if !unknowns.contains(expression) {
            unknowns.push(expression.clone());
        }
        return;
    }
    (expression.operands().into_iter()).for_each(|it| add_unknowns(it, unknowns));
    if let Expression::Match(_, template) = expression {
        (template.expressions().iter()).for_each(|it| add_unknowns(it, unknowns));
    }
}

/// Changes `values` so that `unknown` has `value`. None if it cannot have that.
pub(super) fn assign(values: &mut Bindings, unknown: &Expression, value: Value) -> Option<()> {
    match (unknown, value) {
        (Expression::Unary(Unary::Length, whole), Value::Integer(length)) => {
            let whole = place(values, whole)?;
            *whole = resized(whole, length.try_into().ok()?)?;
        }
        (_, value) => *place(values, unknown)? = value,
    }
    Some(())
}

fn place<'a>(values: &'a mut Bindings, unknown: &Expression) -> Option<&'a mut Value> {
    match unknown {
        Expression::Variable(name) => values.get_mut(name),
        Expression::Field(record, name) => match place(values, record)? {
            Value::Record(fields) => fields
                .iter_mut()
                .find(|it| it.0 == *name)
                .map(|it| &mut it.1),
            _ => None,
        },
        Expression::Binary(Operator::Index, list, index) => {
            match (place(values, list)?, &**index) {
                (Value::List(items), Expression::Value(Value::Integer(at))) => {
                    items.get_mut(usize::try_from(at).ok()?)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// The variable that `expression` is, or is a field or an item of.
fn variable_of(expression: &Expression) -> Option<&str> {
    match expression {
        Expression::Variable(name) => Some(name),
        Expression::Field(whole, _) => variable_of(whole),
        Expression::Binary(Operator::Index, whole, index)
            if matches!(**index, Expression::Value(_)) =>
        {
            variable_of(whole)
        }
        _ => None,
    }
}
