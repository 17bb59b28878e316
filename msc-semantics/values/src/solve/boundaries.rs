//! The values that matter for an expression: those at which one of its comparisons turns, and those
//! for which it cannot be computed.

use super::{Input, Solution, Solver};
use crate::{Bindings, Decimal, Expression, Operator, Template, Unary, Value};

/// A part of a condition that has no `and`, `or` or `not`.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The part itself.
    pub condition: Expression,
    /// What the other parts must be for this one to decide the whole.
    context: Vec<Expression>,
}

/// The values on both sides of a [`Comparison`].
#[derive(Debug, Default)]
pub struct Sides {
    /// Each has a value for every input.
    pub values: Vec<Bindings>,
    /// Whether values were found for which it is false, and for which it is true.
    pub is_found: [bool; 2],
    /// For each of the two, whether there may be such values though none were found.
    pub is_open: [bool; 2],
}

/// The comparisons in `condition`, from left to right.
pub fn comparisons(condition: &Expression) -> Vec<Comparison> {
    let mut found = Vec::new();
    add_comparisons(condition, &mut Vec::new(), &mut found);
    found
}

fn add_comparisons(
    condition: &Expression,
    context: &mut Vec<Expression>,
    found: &mut Vec<Comparison>,
) {
    let plainer = match condition {
        Expression::Match(subject, template) => range_as_comparisons(subject, template)
            .or_else(|| Some(template.condition(subject)).filter(|it| it != condition)),
        _ => None,
    };
    match plainer.as_ref().unwrap_or(condition) {
        Expression::Value(_) => {}
        Expression::Unary(Unary::Not, inner) => add_comparisons(inner, context, found),
        Expression::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
            for (own, other) in [(left, right), (right, left)] {
                context.push(neutral(*operator, other));
                add_comparisons(own, context, found);
                context.pop();
            }
        }
        simple => found.push(Comparison {
            condition: simple.clone(),
            context: context.clone(),
        }),
    }
}

/// Conditions under which `expression` may have no value: a divisor is zero, or an index is outside
/// its list.
pub fn hazards(expression: &Expression) -> Vec<Expression> {
    use Operator::{And, AtLeast, Divide, Equal, Index, Less, Modulo, Or, Remainder};
    let compared =
        |operator, left: &Expression, right| Expression::binary(operator, left.clone(), right);
    let mut found = Vec::from_iter(expression.operands().into_iter().flat_map(hazards));
    match expression {
        Expression::Binary(operator @ (And | Or), left, right) => {
            let behind = hazards(right).into_iter();
            found = hazards(left);
            found.extend(behind.map(|it| Expression::all([neutral(*operator, left), it])));
        }
        Expression::Binary(Divide | Modulo | Remainder, _, divisor) => {
            found.push(compared(Equal, divisor, Expression::integer(0)));
        }
        Expression::Match(_, template) => {
            found.extend(template.expressions().iter().flat_map(hazards));
        }
        Expression::Binary(Index, whole, index) => {
            found.push(compared(Less, index, Expression::integer(0)));
            let length = Expression::Unary(Unary::Length, whole.clone());
            found.push(compared(AtLeast, index, length.folded()));
        }
        _ => {}
    }
    found
}

/// What `operand` must be for the other operand of an `and` or an `or` to decide.
fn neutral(operator: Operator, operand: &Expression) -> Expression {
    match operator {
        Operator::And => operand.clone(),
        _ => operand.negated(),
    }
}

/// `low <= subject and subject <= high`, if `template` is a range of numbers.
pub(super) fn range_as_comparisons(
    subject: &Expression,
    template: &Template,
) -> Option<Expression> {
    let ends = match template {
        Template::Range(low, high) if low.number().is_some() => {
            [low, high].map(|it| (Expression::Value(it.clone()), false))
        }
        Template::Between(ends) => ends.each_ref().map(|it| (it.value.clone(), it.is_excluded)),
        _ => return None,
    };
    let operators = [
        [Operator::AtLeast, Operator::Greater],
        [Operator::AtMost, Operator::Less],
    ];
    let ends = ends.into_iter().zip(operators);
    let finite =
        ends.filter(|((end, _), _)| !matches!(end, Expression::Value(it) if it.is_infinite()));
    Some(Expression::all(finite.map(
        |((end, is_excluded), operators)| {
            Expression::binary(operators[usize::from(is_excluded)], subject.clone(), end)
        },
    )))
}

impl Solver {
    /// Values that meet `conditions`, and are as near to the boundary of `comparison` as they can be:
    /// below it, on it and above it.
    pub fn sides(
        &mut self,
        comparison: &Comparison,
        conditions: &[Expression],
        inputs: &[Input],
    ) -> Sides {
        let usual: Bindings = inputs.iter().cloned().collect();
        let is_number = |it: &Expression| it.evaluate(&usual).is_ok_and(|it| it.number().is_some());
        let own = &comparison.condition;
        let goals = match own {
            Expression::Binary(operator, left, right)
                if operator.opposite().is_some() && is_number(left) && is_number(right) =>
            {
                let sides = [Operator::Less, Operator::Equal, Operator::Greater];
                sides
                    .map(|it| Expression::Binary(it, left.clone(), right.clone()))
                    .into()
            }
            _ => vec![own.negated(), own.clone()],
        };
        let mut sides = Sides::default();
        let deciding = [conditions, &comparison.context].concat();
        for goal in goals {
            let mut solution = self.nearest(&goal, &deciding, inputs);
            if !matches!(solution, Solution::Found(_)) && !comparison.context.is_empty() {
                // Where it is proved not to decide the whole, nothing is left open.
                solution = match self.nearest(&goal, conditions, inputs) {
                    Solution::Unknown => solution,
                    alone => alone,
                };
            }
            let truth = usize::from(implies(&goal, own));
            match solution {
                Solution::Found(values) => {
                    sides.is_found[truth] = true;
                    sides.values.push(values);
                }
                Solution::Unknown => sides.is_open[truth] = true,
                Solution::None => {}
            }
        }
        sides.is_open = [0, 1].map(|it| sides.is_open[it] && !sides.is_found[it]);
        sides
    }

    /// For `a < b` and `a > b`, values with the least difference.
    fn nearest(
        &mut self,
        goal: &Expression,
        conditions: &[Expression],
        inputs: &[Input],
    ) -> Solution {
        let mut solve = |more: Option<Expression>| {
            let all = conditions.iter().chain([goal]).cloned().chain(more);
            self.solve(&Vec::from_iter(all), inputs)
        };
        let distance = match goal {
            Expression::Binary(Operator::Less, low, high)
            | Expression::Binary(Operator::Greater, high, low) => {
                Expression::Binary(Operator::Subtract, high.clone(), low.clone())
            }
            _ => return solve(None),
        };
        let mut best = match solve(None) {
            Solution::Found(values) => values,
            other => return other,
        };
        let mut within = |most: Value| match solve(Some(Expression::binary(
            Operator::AtMost,
            distance.clone(),
            Expression::Value(most),
        ))) {
            Solution::Found(values) => Some(values),
            _ => None,
        };
        match distance.evaluate(&best) {
            Ok(Value::Integer(found)) => {
                let (mut too_near, mut found) = (0, i128::try_from(found).unwrap_or(0));
                // Most often the boundary is met at once.
                let mut tried = 1;
                while found - too_near > 1 {
                    match within(Value::Integer(tried.into())) {
                        Some(values) => (best, found) = (values, tried),
                        None => too_near = tried,
                    }
                    tried = too_near.midpoint(found);
                }
            }
            Ok(Value::Decimal(Decimal(found))) => {
                let steps = [2e-3, 0.1, 1.0].into_iter().filter(|&it| it < found);
                let mut nearer = steps.filter_map(|it| within(Value::Decimal(Decimal(it))));
                best = nearer.next().unwrap_or(best);
            }
            _ => {}
        }
        Solution::Found(best)
    }
}

/// Whether `comparison` is true on the side that `goal` stands for.
fn implies(goal: &Expression, comparison: &Expression) -> bool {
    use Operator::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
    match (goal, comparison) {
        (Expression::Binary(side, ..), Expression::Binary(own, ..)) if goal != comparison => {
            matches!(
                (side, own),
                (Less, AtMost | NotEqual)
                    | (Equal, AtMost | AtLeast)
                    | (Greater, AtLeast | NotEqual)
            )
        }
        _ => goal == comparison,
    }
}
