//! Tells the type of a variable from what is done with it.

use crate::{Bindings, Value};
use crate::{Expression, Operator, Unary};

/// A value for each variable whose type shows in one of these expressions. Each comes with a value
/// of the type that it must have itself, if that is known. `known` has a value for the variables
/// whose templates or assignments show their types.
#[doc(hidden)]
pub fn infer_samples<'a>(
    uses: impl Iterator<Item = (&'a Expression, Option<Value>)>,
    known: &Bindings,
) -> Bindings {
    let mut found = Vec::new();
    for (expression, like) in uses {
        infer(expression, like.map(|it| (it, true)), known, &mut found);
    }
    // A type that is certain comes before one that is only the likeliest.
    found.sort_by_key(|&(_, (_, is_certain))| !is_certain);
    let mut samples = Bindings::new();
    for (variable, (value, _)) in found {
        match samples.get_mut(variable) {
            Some(known) => merge(known, value),
            None => drop(samples.insert(variable.to_owned(), value)),
        }
    }
    samples
}

/// A value of some type, and whether the type is certain.
type Like = (Value, bool);

fn infer<'a>(
    expression: &'a Expression,
    like: Option<Like>,
    known: &Bindings,
    found: &mut Vec<(&'a str, Like)>,
) {
    let number = || Some((Value::Integer(1.into()), false));
    let text = || Some((Value::String("sample".to_owned()), false));
    let truth = || Some((Value::Boolean(true), true));
    let constant = |other: &Expression| match other {
        Expression::Variable(name) => known
            .get(name)
            .map(|it| (it.clone(), !matches!(it, Value::Integer(_)))),
        Expression::Value(Value::Integer(_)) => number(),
        Expression::Value(value) if !value.is_omit() => Some((value.clone(), true)),
        Expression::Binary(operator, ..) if operator.is_arithmetic() => number(),
        Expression::Unary(Unary::Length | Unary::Minus, _) => number(),
        _ => None,
    };
    match expression {
        Expression::Value(_) => {}
        Expression::Variable(name) => found.extend(like.map(|it| (name.as_str(), it))),
        Expression::Unary(Unary::Minus, operand) => infer(operand, number(), known, found),
        Expression::Unary(Unary::Not, operand) => infer(operand, truth(), known, found),
        Expression::Unary(Unary::Length, operand) => infer(operand, text(), known, found),
        Expression::Unary(Unary::IsPresent, operand) => infer(operand, number(), known, found),
        Expression::Field(record, name) => {
            let field = (
                name.clone(),
                like.map_or(Value::Integer(1.into()), |it| it.0),
            );
            infer(
                record,
                Some((Value::Record(vec![field]), true)),
                known,
                found,
            );
        }
        Expression::Binary(Operator::Index, list, index) => {
            let count = match &**index {
                Expression::Value(Value::Integer(at)) => u8::try_from(at).unwrap_or(0),
                _ => 0,
            };
            let item = like.map_or(Value::Integer(1.into()), |it| it.0);
            let items = Value::List(vec![item; usize::from(count) + 1]);
            infer(list, Some((items, true)), known, found);
            infer(index, number(), known, found);
        }
        Expression::Binary(operator, left, right) => {
            for (operand, other) in [(left, right), (right, left)] {
                let like = match operator {
                    Operator::And | Operator::Or => truth(),
                    Operator::Equal | Operator::NotEqual => constant(other),
                    Operator::Join => constant(other).or_else(text),
                    _ if operator.is_arithmetic() => number(),
                    _ => constant(other).or_else(number),
                };
                infer(operand, like, known, found);
            }
        }
        Expression::Match(subject, template) => {
            let samples = template.samples(&Bindings::new(), None);
            let first = samples.and_then(|it| it.into_iter().next());
            infer(subject, first.map(|it| (it, true)), known, found);
        }
        Expression::List(_) | Expression::Record(_) => {
            (expression.operands().iter()).for_each(|it| infer(it, None, known, found));
        }
    }
}

/// Adds the fields and items that only `other` has.
fn merge(known: &mut Value, other: Value) {
    match (known, other) {
        (Value::Record(known), Value::Record(others)) => {
            for (name, other) in others {
                match known.iter_mut().find(|it| it.0 == name) {
                    Some((_, known)) => merge(known, other),
                    None => known.push((name, other)),
                }
            }
        }
        (Value::List(known), Value::List(others)) => {
            for (index, other) in others.into_iter().enumerate() {
                match known.get_mut(index) {
                    Some(known) => merge(known, other),
                    None => known.push(other),
                }
            }
        }
        _ => {}
    }
}
