//! The errors of a purpose that only some values bring about. Each names such values.

use std::fmt::Display;

use itertools::Itertools;
use msc_syntax::{Diagnostic, Place, code};
use msc_value::{Bindings, Cause, EvaluationError, Expression, Value};

use crate::branch_graph::{BranchGraph, NodeId};
use crate::unfolded::{Guard, Quantity};

code!(pub OVERLAPPING_GUARDS, "overlapping-guards", Error);
code!(pub INCOMPLETE_GUARDS, "incomplete-guards", Error);
code!(pub INVALID_VALUE, "invalid-value", Error);

/// The value of `expression`, if that is such a quantity.
pub(super) fn value_of(
    expression: &Expression,
    quantity: Quantity,
    values: &Bindings,
) -> Result<Value, EvaluationError> {
    match quantity {
        Quantity::Any => {}
        Quantity::Condition => return expression.holds(values).map(Value::Boolean),
        Quantity::Duration => drop(expression.duration(values)?),
        Quantity::Count => drop(expression.integer_value(values)?),
    }
    expression.evaluate(values)
}

pub(super) fn invalid_value(
    place: &Place,
    expression: &Expression,
    error: &EvaluationError,
    values: &Bindings,
) -> Diagnostic {
    let names = expression.names();
    let help = match (error.cause(), names.first()) {
        (Cause::Type, Some(name)) => {
            format!("`{name}` is no variable, since no port binds or assigns it; is it misspelt?")
        }
        (Cause::Type, None) => {
            "let the templates allow only values of the right type, or ask for it in a guard first"
                .to_owned()
        }
        _ => "narrow the template that allows this value, or rule the value out with a guard"
            .to_owned(),
    };
    with_values(place, error, expression, values).with_help(help)
}

/// `value` is that of `expression`, and is not of the type that is declared for its parameter.
pub(super) fn outside_type(
    place: &Place,
    expression: &Expression,
    (value, declared): (&Value, &str),
    values: &Bindings,
) -> Diagnostic {
    let what = format!("`{expression}` is {value}, which overflows the type `{declared}`");
    let help = "let it wrap round with `mod`, narrow the templates, or declare a wider type";
    with_values(place, what, expression, values).with_help(help)
}

/// The guards of the operands with these indices are both true.
pub(super) fn overlap(
    graph: &BranchGraph,
    guard: &Guard,
    operands: [usize; 2],
    values: &Bindings,
) -> Diagnostic {
    let [one, other] =
        operands.map(|it| &graph.chart.decisions[guard.decision as usize].guards[it]);
    let when = shown([&one.0, &other.0], values);
    OVERLAPPING_GUARDS
        .error(
            format!("two guards of one choice are true{when}"),
            other.1.clone(),
        )
        .with_label("this guard")
        .with_related(one.1.clone(), "and this one")
        .with_note("the test case would not know which operand to take")
        .with_help("narrow one of them, or write `condition otherwise;` in its place")
}

/// No guard of the choice that `guard` belongs to is true.
pub(super) fn incomplete(graph: &BranchGraph, guard: NodeId, values: &Bindings) -> Diagnostic {
    let event = graph.event(guard);
    let decision = event
        .guard()
        .map(|it| &graph.chart.decisions[it.decision as usize]);
    let guards = decision.map_or(&[][..], |it| &it.guards);
    let when = shown(guards.iter().map(|it| &it.0), values);
    let (message, help) = match guards {
        [_] => (
            format!("this guard is false{when}, and there is no other way to go on"),
            "put it into an `opt` or a `loop <0,inf>`, or into an `alt` with `condition otherwise;`",
        ),
        _ => (
            format!("no guard of this choice is true{when}"),
            "widen a guard, or add an operand with `condition otherwise;`",
        ),
    };
    let first = guards.first().map_or(&event.place, |it| &it.1);
    let error = INCOMPLETE_GUARDS
        .error(message, first.clone())
        .with_label("false")
        .with_help(help);
    let others = guards.iter().skip(1).take(7);
    others.fold(error, |error, guard| {
        error.with_related(guard.1.clone(), "false too")
    })
}

fn with_values(
    place: &Place,
    what: impl Display,
    expression: &Expression,
    values: &Bindings,
) -> Diagnostic {
    // For a variable alone, `what` has its value already.
    let computed = Some(expression).filter(|it| !matches!(it, Expression::Variable(_)));
    let (what, when) = (what.to_string(), shown(computed, values));
    let closes_clause = what.contains(", which ") && !when.is_empty();
    let message = format!("{what}{}{when}", if closes_clause { "," } else { "" });
    INVALID_VALUE
        .error(message, place.clone())
        .with_label("it is computed here")
}

/// " if `n` is 0 and `m` is 1"
fn shown<'a>(expressions: impl IntoIterator<Item = &'a Expression>, values: &Bindings) -> String {
    let variables = expressions
        .into_iter()
        .flat_map(Expression::variables)
        .unique();
    let mut known = variables
        .filter_map(|it| Some(format!("`{it}` is {}", values.get(it)?)))
        .peekable();
    match known.peek() {
        Some(_) => format!(" if {}", known.join(" and ")),
        None => String::new(),
    }
}
