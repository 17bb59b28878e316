//! Solves comparisons of integers that must all hold: narrows an interval for each unknown, and
//! halves one where that is not enough.

use std::collections::BTreeMap;

use super::interval::Interval;
use super::unknowns::{assign, is_unknown};
use super::{Solution, Solver};
use crate::{Bindings, Expression, Operator, Unary, Value};

/// Narrowing may creep, as for `a < b` and `b < a + a - c`. After this many rounds, halving is faster.
const ROUNDS: usize = 12;

/// How many sets of intervals one search looks at before it gives up.
const MOST_TRIED: usize = 20_000;

/// Terms by their index, each with its factor.
type Terms = BTreeMap<usize, i128>;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Sum {
    terms: Terms,
    constant: i128,
}

#[derive(PartialEq)]
enum Term {
    /// With the value that it keeps if it can.
    Unknown(Expression, i128),
    /// What is not linear. The terms in it have lower indices.
    Operation(Operator, Sum, Sum),
}

/// Comparisons that must all hold.
#[derive(Default)]
pub(super) struct System {
    terms: Vec<Term>,
    /// Comparisons of the same terms share an entry, so `a < b` and `a >= b` are seen to exclude
    /// each other however large the numbers may be.
    bounds: BTreeMap<Terms, Interval>,
}

impl System {
    /// Adds a comparison. None if it is not one of integers, by the `usual` values of its unknowns.
    pub fn add(&mut self, comparison: &Expression, usual: &Bindings) -> Option<()> {
        let Expression::Binary(operator, left, right) = comparison else {
            return None;
        };
        let allowed = Interval::of_difference(*operator)?;
        let Sum { terms, constant } = self.sum(left, usual)?.plus(&self.sum(right, usual)?, -1)?;
        let (terms, divisor) = reduced(terms)?;
        let allowed = allowed.plus(Interval::only(constant.checked_neg()?));
        let bound = self.bounds.entry(terms).or_insert(Interval::ALL);
        *bound = bound.meet(allowed.exact_quotients(divisor));
        Some(())
    }

    /// Values near the `usual` ones. The variables that come first in `order` keep theirs longest.
    pub fn solve(&self, usual: &Bindings, order: &[&str], solver: &mut Solver) -> Solution {
        let rank = |&at: &usize| match &self.terms[at] {
            Term::Unknown(unknown, _) => order.iter().position(|it| *it == unknown.variables()[0]),
            Term::Operation(..) => None,
        };
        let mut unknowns = Vec::from_iter((0..self.terms.len()).filter(|it| rank(it).is_some()));
        unknowns.sort_by_cached_key(rank);
        let size = self.terms.len() + self.bounds.keys().map(Terms::len).sum::<usize>();
        let (mut work, mut is_complete) = (vec![self.widest()], true);
        for _ in 0..MOST_TRIED {
            let Some(mut intervals) = work.pop() else {
                return if is_complete {
                    Solution::None
                } else {
                    Solution::Unknown
                };
            };
            if !solver.spend(1 + size) {
                break;
            } else if self.narrow(&mut intervals).is_none() {
                continue;
            }
            let point = self.nearest_point(&intervals);
            if self.holds_at(&point) {
                return self
                    .values_at(&point, usual)
                    .map_or(Solution::Unknown, Solution::Found);
            }
            let mut open = unknowns
                .iter()
                .filter(|&&at| intervals[at].low < intervals[at].high);
            match open.next() {
                Some(&at) => {
                    let parts = parts_around(intervals[at], point[at].low).into_iter().rev();
                    work.extend(parts.filter(|it| !it.is_empty()).map(|part| {
                        let mut narrower = intervals.clone();
                        narrower[at] = part;
                        narrower
                    }));
                }
                // Only an overflow lets a single point get past the narrowing.
                None => is_complete = false,
            }
        }
        Solution::Unknown
    }

    /// For each unknown, an interval that holds its values. None if there are no values.
    pub fn ranges(&self) -> Option<Vec<(&Expression, Interval)>> {
        let mut intervals = self.widest();
        self.narrow(&mut intervals)?;
        let terms = self.terms.iter().zip(intervals);
        Some(Vec::from_iter(terms.filter_map(|it| match it {
            (Term::Unknown(unknown, _), interval) => Some((unknown, interval)),
            _ => None,
        })))
    }

    /// The same `conditions`, which are those of the system, with a subtraction in the place of each
    /// remainder that is known to wrap a fixed number of times. Intervals alone cannot see that
    /// `n mod 256` is `n - 256` from 256 to 511. None if there is no such remainder.
    pub fn without_remainders(
        &mut self,
        conditions: &[Expression],
        usual: &Bindings,
    ) -> Option<Vec<Expression>> {
        let mut remainders = Vec::new();
        for condition in conditions {
            condition.visit(&mut |part| {
                if let Expression::Binary(
                    operator @ (Operator::Modulo | Operator::Remainder),
                    left,
                    right,
                ) = part
                {
                    remainders.push((part, *operator, &**left, &**right));
                }
            });
        }
        let mut intervals = Some(self.widest()).filter(|_| !remainders.is_empty())?;
        self.narrow(&mut intervals)?;
        let (mut plainer, mut facts) = (Vec::new(), Vec::new());
        for (whole, operator, dividend, divisor) in remainders {
            let (sum, modulus) = (self.sum(dividend, usual)?, self.sum(divisor, usual)?);
            if !modulus.terms.is_empty()
                || modulus.constant <= 0
                || self.terms.len() > intervals.len()
            {
                continue;
            }
            let (terms, factor) = reduced(sum.terms.clone())?;
            let bound = self.bounds.get(&terms).copied().unwrap_or(Interval::ALL);
            let bound = bound
                .times(Interval::only(factor))
                .plus(Interval::only(sum.constant));
            let range = sum.interval(&intervals).meet(bound);
            let wraps = range.low.div_euclid(modulus.constant);
            if range.is_bounded()
                && wraps == range.high.div_euclid(modulus.constant)
                && (operator == Operator::Modulo || range.low >= 0)
            {
                let with = |operator, number| {
                    Expression::binary(operator, dividend.clone(), Expression::integer(number))
                };
                plainer.push((
                    whole,
                    with(Operator::Subtract, wraps.checked_mul(modulus.constant)?),
                ));
                // The range may have followed from the remainder itself.
                facts.extend([
                    with(Operator::AtLeast, range.low),
                    with(Operator::AtMost, range.high),
                ]);
            }
        }
        let replaced = |part: &Expression| {
            plainer
                .iter()
                .find(|it| it.0 == part)
                .map(|it| it.1.clone())
        };
        let all = conditions
            .iter()
            .chain(&facts)
            .map(|it| it.rewritten(&replaced));
        (!plainer.is_empty()).then(|| all.collect())
    }

    fn widest(&self) -> Vec<Interval> {
        Vec::from_iter(self.terms.iter().map(|term| match term {
            Term::Unknown(Expression::Unary(Unary::Length, _), _) => Interval::NOT_NEGATIVE,
            _ => Interval::ALL,
        }))
    }

    /// None if it is no integer.
    pub fn sum(&mut self, expression: &Expression, usual: &Bindings) -> Option<Sum> {
        let small = |value: &Value| match value {
            Value::Integer(integer) => i128::try_from(integer).ok(),
            _ => None,
        };
        let term = match expression {
            Expression::Value(value) => {
                let (terms, constant) = (Terms::new(), small(value)?);
                return Some(Sum { terms, constant });
            }
            Expression::Unary(Unary::Minus, operand) => {
                return Sum::default().plus(&self.sum(operand, usual)?, -1);
            }
            _ if is_unknown(expression) => Term::Unknown(
                expression.clone(),
                small(&expression.evaluate(usual).ok()?)?,
            ),
            Expression::Binary(operator, left, right) if operator.is_arithmetic() => {
                let (left, right) = (self.sum(left, usual)?, self.sum(right, usual)?);
                match operator {
                    Operator::Add => return left.plus(&right, 1),
                    Operator::Subtract => return left.plus(&right, -1),
                    Operator::Multiply if left.terms.is_empty() => {
                        return Sum::default().plus(&right, left.constant);
                    }
                    Operator::Multiply if right.terms.is_empty() => {
                        return Sum::default().plus(&left, right.constant);
                    }
                    _ => Term::Operation(*operator, left, right),
                }
            }
            _ => return None,
        };
        let index = self.terms.iter().position(|it| *it == term);
        let index = index.unwrap_or_else(|| {
            self.terms.push(term);
            self.terms.len() - 1
        });
        let (terms, constant) = (Terms::from([(index, 1)]), 0);
        Some(Sum { terms, constant })
    }

    /// None if no values are left.
    fn narrow(&self, intervals: &mut [Interval]) -> Option<()> {
        for _ in 0..ROUNDS {
            let before = intervals.to_vec();
            for (at, term) in self.terms.iter().enumerate() {
                if let Term::Operation(operator, left, right) = term {
                    let results = left
                        .interval(intervals)
                        .apply(*operator, right.interval(intervals));
                    intervals[at] =
                        Some(intervals[at].meet(results)).filter(|it| !it.is_empty())?;
                }
            }
            for (terms, &bound) in &self.bounds {
                narrow_sum(terms, bound, intervals)?;
            }
            if before == intervals {
                break;
            }
        }
        Some(())
    }

    /// For each term a single integer, unless it cannot be computed.
    fn nearest_point(&self, intervals: &[Interval]) -> Vec<Interval> {
        let mut point = Vec::with_capacity(intervals.len());
        for (term, interval) in self.terms.iter().zip(intervals) {
            point.push(match term {
                Term::Unknown(_, usual) => {
                    Interval::only(interval.low.max(interval.high.min(*usual)))
                }
                Term::Operation(operator, left, right) => {
                    let results = left
                        .interval(&point)
                        .apply(*operator, right.interval(&point));
                    if results.is_empty() {
                        Interval::ALL
                    } else {
                        results
                    }
                }
            });
        }
        point
    }

    fn holds_at(&self, point: &[Interval]) -> bool {
        let is_exact = |it: &Interval| it.low == it.high;
        point.iter().all(is_exact)
            && self.bounds.iter().all(|(terms, bound)| {
                let sum = interval_of(terms, point);
                is_exact(&sum) && bound.contains(sum.low)
            })
    }

    fn values_at(&self, point: &[Interval], usual: &Bindings) -> Option<Bindings> {
        let mut values = usual.clone();
        for (term, value) in self.terms.iter().zip(point) {
            if let Term::Unknown(unknown, usual) = term
                && value.low != *usual
            {
                assign(&mut values, unknown, Value::Integer(value.low.into()))?;
            }
        }
        Some(values)
    }
}

impl Sum {
    /// `self + factor * other`. None if that overflows.
    fn plus(mut self, other: &Self, factor: i128) -> Option<Self> {
        self.constant = self
            .constant
            .checked_add(other.constant.checked_mul(factor)?)?;
        for (&term, own) in &other.terms {
            let sum = self.terms.entry(term).or_default();
            *sum = sum.checked_add(own.checked_mul(factor)?)?;
        }
        self.terms.retain(|_, factor| *factor != 0);
        Some(self)
    }

    fn interval(&self, intervals: &[Interval]) -> Interval {
        interval_of(&self.terms, intervals).plus(Interval::only(self.constant))
    }
}

/// `terms` with the least factors, of which the first is positive; and what they were divided by.
fn reduced(mut terms: Terms) -> Option<(Terms, i128)> {
    let sign = terms.values().next().map_or(1, |it| it.signum());
    let factors = terms.values().map(|it| it.unsigned_abs());
    let divisor = sign * i128::try_from(factors.reduce(gcd).unwrap_or(1)).ok()?;
    terms.values_mut().for_each(|factor| *factor /= divisor);
    Some((terms, divisor))
}

fn interval_of(terms: &Terms, intervals: &[Interval]) -> Interval {
    let products = terms
        .iter()
        .map(|(&at, &factor)| intervals[at].times(Interval::only(factor)));
    products.fold(Interval::only(0), Interval::plus)
}

/// Leaves each term the values with which the others can bring the sum into `bound`.
fn narrow_sum(terms: &Terms, bound: Interval, intervals: &mut [Interval]) -> Option<()> {
    let product = |(&at, &factor): (&usize, &i128), intervals: &[Interval]| {
        intervals[at].times(Interval::only(factor))
    };
    // The sums of all that follows each term, from the last term back.
    let mut behind = vec![Interval::only(0)];
    for term in terms.iter().rev() {
        behind.push(behind.last()?.plus(product(term, intervals)));
    }
    if behind.pop()?.meet(bound).is_empty() {
        return None;
    }
    let mut before = Interval::only(0);
    for term @ (&at, &factor) in terms {
        let left = bound.apply(Operator::Subtract, before.plus(behind.pop()?));
        intervals[at] =
            Some(intervals[at].meet(left.exact_quotients(factor))).filter(|it| !it.is_empty())?;
        before = before.plus(product(term, intervals));
    }
    Some(())
}

/// `middle`, then the nearer half on each side of it, then the rest. Where there is no bound, each
/// nearer half doubles the distance from zero.
fn parts_around(Interval { low, high }: Interval, middle: i128) -> [Interval; 5] {
    let reach = |end: i128| match Interval::new(end, end).is_bounded() {
        true => middle.midpoint(end),
        false => middle.saturating_add(end.signum() * middle.saturating_abs().max(16)),
    };
    let (below, above) = (reach(low), reach(high));
    let beyond = |from: i128, step: i128| from.checked_add(step);
    let part = |low: Option<i128>, high: Option<i128>| {
        low.zip(high)
            .map_or(Interval::new(1, 0), |(low, high)| Interval::new(low, high))
    };
    [
        Interval::new(middle, middle),
        part(beyond(middle, 1), Some(above)),
        part(Some(below), beyond(middle, -1)),
        part(beyond(above, 1), Some(high)),
        part(Some(low), beyond(below, -1)),
    ]
}

fn gcd(one: u128, other: u128) -> u128 {
    if other == 0 {
        one
    } else {
        gcd(other, one % other)
    }
}
