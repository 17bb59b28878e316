//! Finds values for which conditions hold.
//!
//! Values that are found have been put into the conditions, so they are right. "There are none" is
//! proved. All else is [`Solution::Unknown`].
//!
//! | Conditions | Are solved by |
//! |---|---|
//! | `and`, `or`, `not` | trying the cases that the values so far do not meet |
//! | Comparisons of integers and lengths | intervals, in `integers.rs` |
//! | All others | each value of a small range, or else a few from `candidates.rs` |

mod boundaries;
mod candidates;
mod estimate;
mod integers;
mod interval;
mod solver;
#[cfg(test)]
mod tests;
mod unknowns;

use std::collections::HashMap;

pub use boundaries::{Comparison, Sides, comparisons, hazards};
pub use estimate::{Estimate, Estimates};
pub use interval::Interval;
pub use solver::{Input, Solution, Solver};

use self::candidates::{Candidates, candidates};
use self::integers::System;
use self::unknowns::{add_unknowns, assign, is_unknown};
use crate::{Bindings, Expression, Operator, Template, Unary, Value};

/// The most work for one question, so that one which cannot be answered leaves work for the others.
const WORK_OF_A_QUESTION: usize = 400_000;

/// How deep unknowns that are no integers are tried inside each other.
const MOST_NESTED: usize = 64;

/// Where intervals do not help, a range of up to this many integers is tried value by value.
const MOST_LISTED: i128 = 256;

/// Conditions that must all hold.
#[derive(Clone, Default)]
struct Case {
    /// Those with no `and` or `or`.
    simple: Vec<Expression>,
    /// Of each list, one must hold.
    choices: Vec<Vec<Expression>>,
}

/// What all cases of one question share.
struct Question<'a> {
    usual: Bindings,
    order: Vec<&'a str>,
    /// The unknowns that may be integers or something else, such as `omit`.
    mixed: Vec<Expression>,
    /// Those that a template allows to lie between two integers.
    fractional: Vec<Expression>,
}

impl Solver {
    /// Values for which all `conditions` are true. Earlier `inputs` keep their values longest.
    pub fn solve(&mut self, conditions: &[Expression], inputs: &[Input]) -> Solution {
        let mut own = Self::new(self.work_left.min(WORK_OF_A_QUESTION));
        self.work_left -= own.work_left;
        let mut solution = own.try_cases(conditions, inputs);
        if solution == Solution::Unknown
            && let Some(narrower) = with_integers_only(conditions, inputs)
            && let found @ Solution::Found(_) = own.try_cases(&narrower, inputs)
        {
            solution = found;
        }
        self.work_left += own.work_left;
        solution
    }

    fn try_cases(&mut self, conditions: &[Expression], inputs: &[Input]) -> Solution {
        let mut question = Question {
            usual: inputs.iter().cloned().collect(),
            order: inputs.iter().map(|it| it.0.as_str()).collect(),
            mixed: Vec::new(),
            fractional: Vec::new(),
        };
        let size = inputs.len() + conditions.iter().map(Expression::size).sum::<usize>();
        let holds = |it: &Expression, values: &Bindings| it.holds(values) == Ok(true);
        let all_hold = |values: &Bindings| conditions.iter().all(|it| holds(it, values));
        self.spend(size);
        if all_hold(&question.usual) {
            return Solution::Found(question.usual);
        }
        conditions.iter().for_each(|it| question.note_mixed(it));
        let mut first = Case::default();
        conditions.iter().for_each(|it| first.add(it, &question));
        let (mut work, mut is_complete) = (vec![first], true);
        while let Some(mut case) = work.pop() {
            if !self.spend(4 * size) {
                return Solution::Unknown;
            }
            let open = match self.solve_simple(&case.simple, &question.usual, &question, 0) {
                Solution::None => continue,
                Solution::Found(values) if all_hold(&values) => return Solution::Found(values),
                Solution::Found(values) => {
                    let is_met = |it: &Vec<Expression>| it.iter().any(|it| holds(it, &values));
                    case.choices.iter().position(|it| !is_met(it))
                }
                Solution::Unknown => None,
            };
            if case.choices.is_empty() {
                is_complete = false;
                continue;
            }
            for alternative in case.choices.swap_remove(open.unwrap_or(0)).iter().rev() {
                let mut narrower = case.clone();
                narrower.add(alternative, &question);
                self.spend(size);
                work.push(narrower);
            }
        }
        if is_complete {
            Solution::None
        } else {
            Solution::Unknown
        }
    }

    /// Tries the candidates of one unknown after the other, until only integers are left.
    fn solve_simple(
        &mut self,
        conditions: &[Expression],
        usual: &Bindings,
        question: &Question,
        depth: usize,
    ) -> Solution {
        let (mut system, mut others) = (System::default(), Vec::new());
        for condition in conditions {
            let unknowns = unknowns_in(condition);
            if unknowns.is_empty() {
                if condition.holds(usual) != Ok(true) {
                    return Solution::None;
                }
            } else if unknowns.iter().any(|it| question.mixed.contains(it))
                || !(holds_for_integers(condition, usual) || system.add(condition, usual).is_some())
            {
                others.extend(unknowns);
            }
        }
        if others.is_empty() {
            return match system
                .without_remainders(conditions, usual)
                .filter(|_| depth < MOST_NESTED)
            {
                Some(plainer) => self.solve_simple(&plainer, usual, question, depth + 1),
                None => system.solve(usual, &question.order, self),
            };
        }
        let Some(ranges) = system.ranges().filter(|_| !exclude_each_other(conditions)) else {
            return Solution::None;
        };
        let listed = |unknown: &Expression| {
            let range = ranges.iter().find(|it| it.0 == unknown)?.1;
            let is_small = range.is_bounded() && range.high.checked_sub(range.low)? < MOST_LISTED;
            is_small.then_some(range)
        };
        // A whole comes before its parts.
        let rank = |it: &Expression| {
            let position = question
                .order
                .iter()
                .position(|name| *name == it.variables()[0]);
            (it.size(), listed(it).is_none(), position)
        };
        let Some(unknown) = others.into_iter().min_by_key(rank) else {
            return Solution::Unknown;
        };
        let own = conditions
            .iter()
            .filter(|it| unknowns_in(it).contains(&unknown));
        let may_be_fraction = question.fractional.contains(&unknown);
        let candidates = match listed(&unknown) {
            Some(range) => Candidates::all_of(range, unknown.evaluate(usual).ok()),
            None => candidates(&unknown, &Vec::from_iter(own), usual, may_be_fraction),
        };
        let mut is_complete = candidates.is_complete;
        for value in candidates.values {
            let mut usual = usual.clone();
            let work = 8 * conditions.iter().map(Expression::size).sum::<usize>();
            if depth == MOST_NESTED || !self.spend(work) {
                return Solution::Unknown;
            }
            let known =
                |it: &Expression| (*it == unknown).then(|| Expression::Value(value.clone()));
            let left = Vec::from_iter(conditions.iter().map(|it| it.rewritten(&known)));
            match assign(&mut usual, &unknown, value)
                .map(|()| self.solve_simple(&left, &usual, question, depth + 1))
            {
                Some(Solution::None) => {}
                Some(Solution::Unknown) | None => is_complete = false,
                Some(found) => return found,
            }
        }
        if is_complete {
            Solution::None
        } else {
            Solution::Unknown
        }
    }
}

impl Question<'_> {
    fn note_mixed(&mut self, condition: &Expression) {
        if let Expression::Binary(Operator::And, left, right) = condition {
            self.note_mixed(left);
            return self.note_mixed(right);
        } else if holds_for_integers(condition, &self.usual) {
            return;
        }
        let is_other = |it: &Value| !matches!(it, Value::Integer(_)) && !it.is_infinite();
        let is_fraction = |it: &Value| matches!(it, Value::Decimal(_)) && !it.is_infinite();
        condition.visit(&mut |part| {
            let Expression::Match(subject, template) = part else {
                return;
            };
            let mut ends = Vec::new();
            template.visit(&mut |it| match it {
                Template::Range(low, high) => ends.extend([low.clone(), high.clone()]),
                Template::Between(both) => {
                    ends.extend(
                        both.iter()
                            .filter_map(|it| it.value.evaluate(&self.usual).ok()),
                    );
                }
                _ => {}
            });
            if ends.iter().any(is_fraction) {
                add_unknowns(subject, &mut self.fractional);
            }
        });
        condition.visit(&mut |part| match part {
            Expression::Binary(Operator::Equal | Operator::NotEqual, left, right) => {
                for (one, other) in [(left, right), (right, left)] {
                    if matches!(&**other, Expression::Value(value) if is_other(value)) {
                        add_unknowns(one, &mut self.mixed);
                    }
                }
            }
            Expression::Match(subject, template) => template.visit(&mut |it| match it {
                Template::Value(value) if !is_other(value) => {}
                Template::Range(low, high) if !is_other(low) && !is_other(high) => {}
                Template::Value(_) | Template::Range(..) | Template::IfPresent(_) => {
                    add_unknowns(subject, &mut self.mixed);
                }
                _ => {}
            }),
            _ => {}
        });
    }

    fn is_integer(&self, expression: &Expression) -> bool {
        System::default().sum(expression, &self.usual).is_some()
            && !unknowns_in(expression)
                .iter()
                .any(|it| self.mixed.contains(it))
    }
}

impl Case {
    fn add(&mut self, condition: &Expression, question: &Question) {
        let compared = |operator, left: &Expression, right: &Expression| {
            Expression::binary(operator, left.clone(), right.clone())
        };
        match condition {
            Expression::Binary(Operator::And, left, right) => {
                self.add(left, question);
                self.add(right, question);
            }
            Expression::Binary(Operator::Or, left, right) => {
                self.choices.push(vec![*left.clone(), *right.clone()]);
            }
            Expression::Binary(Operator::NotEqual, left, right)
                if question.is_integer(left) && question.is_integer(right) =>
            {
                let sides = [Operator::Greater, Operator::Less];
                self.choices
                    .push(sides.map(|it| compared(it, left, right)).into());
            }
            Expression::Match(..) if let Some(plainer) = plainer(condition, question) => {
                self.add(&plainer, question);
            }
            Expression::Unary(Unary::Not, inner) => match &**inner {
                Expression::Binary(Operator::And, left, right) => {
                    self.choices.push(vec![left.negated(), right.negated()]);
                }
                Expression::Binary(Operator::Or, left, right) => {
                    self.add(&left.negated(), question);
                    self.add(&right.negated(), question);
                }
                _ if let Some(plainer) = plainer(inner, question) => {
                    self.add(&plainer.negated(), question)
                }
                _ if inner.negated() != *condition => self.add(&inner.negated(), question),
                _ => self.simple.push(condition.clone()),
            },
            _ => self.simple.push(condition.clone()),
        }
    }
}

/// A `match` as comparisons, if it can be said so.
fn plainer(condition: &Expression, question: &Question) -> Option<Expression> {
    let Expression::Match(subject, template) = condition else {
        return None;
    };
    match boundaries::range_as_comparisons(subject, template) {
        Some(range)
            if question.is_integer(subject)
                || matches!(**subject, Expression::Unary(Unary::Length, _))
                || matches!(**template, Template::Between(_)) =>
        {
            Some(range)
        }
        _ => Some(template.condition(subject)).filter(|it| it != condition),
    }
}

/// The same conditions if no integer becomes `omit` or a text, which leaves more to the intervals. None if
/// that changes nothing.
fn with_integers_only(conditions: &[Expression], inputs: &[Input]) -> Option<Vec<Expression>> {
    let usual = Bindings::from_iter(inputs.iter().cloned());
    let decided = |part: &Expression| match part {
        Expression::Binary(operator @ (Operator::Equal | Operator::NotEqual), left, right)
            if matches!(&**right, Expression::Value(value) if value.number().is_none())
                && is_unknown(left)
                && matches!(left.evaluate(&usual), Ok(Value::Integer(_))) =>
        {
            Some(Expression::Value(Value::Boolean(
                *operator == Operator::NotEqual,
            )))
        }
        _ => None,
    };
    let narrower = Vec::from_iter(conditions.iter().map(|it| it.rewritten(&decided)));
    (narrower != conditions).then_some(narrower)
}

/// Whether one condition denies another, or the comparisons of two operands leave them no order, as
/// `a <= b` and `b < a` do. That holds for values of any type.
fn exclude_each_other(conditions: &[Expression]) -> bool {
    let ranges = conditions.iter().filter_map(|it| match it {
        Expression::Match(subject, template) => boundaries::range_as_comparisons(subject, template),
        _ => None,
    });
    let ranges = Vec::from_iter(ranges);
    let ends = ranges.iter().flat_map(|it| match it {
        Expression::Binary(Operator::And, ..) => it.operands(),
        _ => vec![it],
    });
    let mut orders: HashMap<_, [bool; 3]> = HashMap::new();
    conditions.iter().chain(ends).any(|condition| {
        let Expression::Binary(operator, left, right) = condition else {
            return matches!(condition, Expression::Unary(Unary::Not, it) if conditions.contains(it));
        };
        // Whether the left may be less, equal or greater.
        let mut allowed = match operator {
            Operator::Less => [true, false, false],
            Operator::AtMost => [true, true, false],
            Operator::Equal => [false, true, false],
            Operator::NotEqual => [true, false, true],
            Operator::AtLeast => [false, true, true],
            Operator::Greater => [false, false, true],
            _ => return false,
        };
        let mut operands = (left, right);
        if orders.contains_key(&(right, left)) {
            operands = (right, left);
            allowed.reverse();
        }
        let left_over = orders.entry(operands).or_insert(allowed);
        *left_over = [0, 1, 2].map(|it| left_over[it] && allowed[it]);
        *left_over == [false; 3]
    })
}

/// Whether `condition` is such as `n != omit`, and its unknown is an integer so far.
fn holds_for_integers(condition: &Expression, usual: &Bindings) -> bool {
    matches!(condition, Expression::Binary(Operator::NotEqual, left, right)
        if matches!(&**right, Expression::Value(value) if value.is_omit())
            && is_unknown(left)
            && matches!(left.evaluate(usual), Ok(Value::Integer(_))))
}

fn unknowns_in(expression: &Expression) -> Vec<Expression> {
    let mut unknowns = Vec::new();
    add_unknowns(expression, &mut unknowns);
    unknowns
}
