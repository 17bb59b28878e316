//! Ranges of integers, and arithmetic on them.

use crate::{Operator, Value};

/// The integers from `low` to `high`. The least and the greatest `i128` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub(crate) low: i128,
    pub(crate) high: i128,
}

const BELOW: i128 = i128::MIN;
const ABOVE: i128 = i128::MAX;

impl Interval {
    pub(crate) const ALL: Self = Self::new(BELOW, ABOVE);
    pub(crate) const NOT_NEGATIVE: Self = Self::new(0, ABOVE);

    pub(crate) const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    pub(crate) fn only(number: i128) -> Self {
        Self::new(number, number).widened()
    }

    /// The integers between the two ends of a range, if those are integers or infinite.
    pub(crate) fn between(low: &Value, high: &Value) -> Option<Self> {
        let end = |value: &Value, infinite| match value {
            Value::Integer(integer) => i128::try_from(integer).ok(),
            _ => value.is_infinite().then_some(infinite),
        };
        let interval = Self::new(end(low, BELOW)?, end(high, ABOVE)?);
        (interval != Self::ALL).then_some(interval)
    }

    /// The differences `left - right` for which the comparison holds.
    pub(crate) fn of_difference(comparison: Operator) -> Option<Self> {
        Some(match comparison {
            Operator::Equal => Self::only(0),
            Operator::Less => Self::new(BELOW, -1),
            Operator::AtMost => Self::new(BELOW, 0),
            Operator::Greater => Self::new(1, ABOVE),
            Operator::AtLeast => Self::NOT_NEGATIVE,
            _ => return None,
        })
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn is_bounded(self) -> bool {
        self.low != BELOW && self.high != ABOVE
    }

    pub(crate) fn contains(self, number: i128) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub(crate) fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let sum = |one: i128, other: i128, infinite| match one == infinite || other == infinite {
            true => infinite,
            false => one.saturating_add(other),
        };
        Self::new(
            sum(self.low, other.low, BELOW),
            sum(self.high, other.high, ABOVE),
        )
        .widened()
    }

    pub(crate) fn times(self, other: Self) -> Self {
        self.corners(other, |one, other| match (one, other) {
            (ABOVE, -1) | (-1, ABOVE) => BELOW,
            _ => one.saturating_mul(other),
        })
    }

    /// The integers whose product with `factor` is in this interval.
    pub(crate) fn exact_quotients(self, factor: i128) -> Self {
        let sign = Self::only(factor.signum());
        let (Self { low, high }, factor) = (self.times(sign), factor.saturating_abs());
        let low = match low {
            BELOW => low,
            _ => low.div_euclid(factor) + i128::from(low.rem_euclid(factor) != 0),
        };
        Self::new(
            low,
            if high == ABOVE {
                high
            } else {
                high.div_euclid(factor)
            },
        )
    }

    /// Holds each result of an arithmetic `operator`. It is empty if that can only divide by zero.
    pub(crate) fn apply(self, operator: Operator, other: Self) -> Self {
        let divisors = [Self::new(BELOW, -1), Self::new(1, ABOVE)].map(|it| it.meet(other));
        let divisors = divisors.into_iter().filter(|it| !it.is_empty());
        let results = divisors.map(|divisors| match operator {
            Operator::Divide => self.corners(divisors, |one, other| match one {
                BELOW | ABOVE if (one < 0) == (other < 0) => ABOVE,
                BELOW | ABOVE => BELOW,
                _ => one / other,
            }),
            _ => self.remainders(operator, divisors.times(Self::only(divisors.low.signum()))),
        });
        match operator {
            Operator::Add => self.plus(other),
            Operator::Subtract => self.plus(other.times(Self::only(-1))),
            Operator::Multiply => self.times(other),
            _ => results.reduce(Self::hull).unwrap_or(Self::new(1, 0)),
        }
    }

    fn remainders(self, operator: Operator, moduli: Self) -> Self {
        let greatest = if moduli.high == ABOVE {
            ABOVE
        } else {
            moduli.high - 1
        };
        let modulus = moduli.low;
        if operator == Operator::Remainder && self.low < 0 {
            let minus = Self::only(-1);
            let negative = self.meet(Self::new(BELOW, 0)).times(minus);
            let below = negative.remainders(operator, moduli).times(minus);
            return if self.high > 0 {
                Self::new(below.low, greatest)
            } else {
                below
            };
        }
        let is_one_period = self.is_bounded()
            && moduli.high == modulus
            && self.low.div_euclid(modulus) == self.high.div_euclid(modulus);
        match is_one_period {
            true => Self::new(self.low.rem_euclid(modulus), self.high.rem_euclid(modulus)),
            false if self.low >= 0 => Self::new(0, greatest.min(self.high)),
            false => Self::new(0, greatest),
        }
    }

    fn corners(self, other: Self, apply: fn(i128, i128) -> i128) -> Self {
        let ends = [self.low, self.high].map(|it| [apply(it, other.low), apply(it, other.high)]);
        let points = ends.into_iter().flatten().map(|it| Self::new(it, it));
        points.reduce(Self::hull).unwrap_or(Self::ALL).widened()
    }

    /// A lower end that has overflowed must not count as "no bound above", nor the reverse.
    fn widened(self) -> Self {
        Self::new(self.low.min(ABOVE - 1), self.high.max(BELOW + 1))
    }
}
