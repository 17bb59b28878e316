//! The timers of a table that is written for a purpose.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use msc_semantics::play::{ClockBound, Direction, Enabled, Expectation, Timing};
use msc_semantics::value::{Decimal, Expression, Operator, Value};

use crate::table::{START_MARK, State, Trigger};

/// How long the test case waits beyond all that the purpose says.
const GUARD: Duration = Duration::from_secs(30);

/// A clock with a time that it shows.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub clock: String,
    time: Duration,
    /// The seconds, if they depend on values.
    computed: Option<Arc<Expression>>,
}

pub(super) type Readings = BTreeSet<Reading>;

impl Reading {
    pub fn fixed(clock: String, time: Duration) -> Self {
        let computed = None;
        Self {
            clock,
            time,
            computed,
        }
    }

    /// `seconds`, moved by `margin` in the direction of `operator`.
    fn computed(clock: String, seconds: Expression, operator: Operator, margin: Duration) -> Self {
        let seconds = match margin.is_zero() {
            true => seconds,
            false => Expression::binary(operator, seconds, in_seconds(margin)),
        };
        Self {
            clock,
            time: Duration::ZERO,
            computed: Some(seconds.into()),
        }
    }

    /// The timer that expires then.
    pub fn trigger(&self) -> Trigger {
        let mark = self.clock.as_str().into();
        match &self.computed {
            Some(seconds) => Trigger::AfterComputed(Arc::clone(seconds), Some(mark)),
            None => Trigger::AfterMark(self.time, mark),
        }
    }
}

impl Ord for Reading {
    fn cmp(&self, other: &Self) -> Ordering {
        let text = |it: &Self| it.computed.as_ref().map(ToString::to_string);
        let fixed = (&self.clock, self.time).cmp(&(&other.clock, other.time));
        fixed.then_with(|| text(self).cmp(&text(other)))
    }
}

impl PartialOrd for Reading {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) fn is_one_moment(bound: &ClockBound) -> bool {
    match &bound.computed {
        [None, None] => bound.latest == Some(bound.earliest),
        [earliest, latest] => earliest == latest,
    }
}

/// `margin` before the window opens, unless it is open from the start.
pub(super) fn opening(bound: ClockBound, margin: Duration) -> Option<Reading> {
    let ([earliest, _], fixed) = (bound.computed, bound.earliest);
    match earliest {
        Some(seconds) => Some(Reading::computed(
            bound.clock,
            seconds,
            Operator::Subtract,
            margin,
        )),
        None => {
            (!fixed.is_zero()).then(|| Reading::fixed(bound.clock, fixed.saturating_sub(margin)))
        }
    }
}

/// `grace` after the window closes.
pub(super) fn closing(bound: ClockBound, grace: Duration) -> Option<Reading> {
    let [_, latest] = bound.computed;
    Some(match latest {
        Some(seconds) => Reading::computed(bound.clock, seconds, Operator::Add, grace),
        None => Reading::fixed(bound.clock, (bound.latest? + grace).max(Timing::TICK)),
    })
}

/// The readings of clocks from which on `message` is too late, if it is a receive.
pub(super) fn closings(
    message: &Expectation,
    grace: Duration,
) -> impl Iterator<Item = Reading> + use<> {
    let mut bounds = Vec::new();
    if message.direction() == Direction::Receive {
        bounds = message.clock_bounds();
        // Where it is certain, `deadlines_of_later_sends` ends the whole test.
        if !message.is_certain() {
            bounds.extend(message.deadlines_of_sends_behind());
        }
    }
    bounds.into_iter().filter_map(move |it| closing(it, grace))
}

/// A timer for a timeout: its least duration, or else its greatest.
pub(super) fn expiry(bound: ClockBound) -> Option<Trigger> {
    let ClockBound { clock, latest, .. } = bound.clone();
    let greatest = || match bound.computed[1].clone() {
        Some(seconds) => Some(Reading::computed(
            clock,
            seconds,
            Operator::Add,
            Duration::ZERO,
        )),
        None => Some(Reading::fixed(clock, latest?)),
    };
    Some(
        opening(bound.clone(), Duration::ZERO)
            .or_else(greatest)?
            .trigger(),
    )
}

pub(super) fn generous_guard(enabled: &Enabled) -> Trigger {
    let bounds = Vec::from_iter(enabled.expectations().flat_map(|it| it.clock_bounds()));
    let ends = bounds.iter().map(|it| it.latest.unwrap_or(it.earliest));
    let guards = enabled
        .expectations()
        .filter_map(|it| it.timing().guard_expires_in());
    let fixed = ends
        .chain(guards)
        .chain(enabled.slack())
        .max()
        .unwrap_or_default()
        + GUARD;
    let mut computed = Vec::from_iter(bounds.into_iter().flat_map(|it| it.computed).flatten());
    computed.extend(enabled.computed_durations());
    computed.dedup();
    match computed
        .into_iter()
        .reduce(|sum, it| Expression::binary(Operator::Add, sum, it))
    {
        Some(sum) => Trigger::AfterComputed(
            Expression::binary(Operator::Add, sum, in_seconds(fixed)).into(),
            None,
        ),
        None => Trigger::After(fixed),
    }
}

/// A clock that no action restarts has run since the start.
pub(super) fn rename_unset_marks(states: &mut [State]) {
    let rules = states.iter().flat_map(|state| &state.rules);
    let marks = rules.filter_map(|rule| match &rule.trigger {
        Trigger::Mark(mark) => Some(Arc::clone(mark)),
        _ => None,
    });
    let marks: BTreeSet<_> = marks.collect();
    for rule in states.iter_mut().flat_map(|state| &mut state.rules) {
        if let Trigger::AfterMark(_, mark) | Trigger::AfterComputed(_, Some(mark)) =
            &mut rule.trigger
            && !marks.contains(mark)
        {
            *mark = START_MARK.into();
        }
    }
}

fn in_seconds(duration: Duration) -> Expression {
    Expression::Value(match duration.subsec_nanos() {
        0 => Value::Integer(duration.as_secs().into()),
        _ => Value::Decimal(Decimal(duration.as_secs_f64())),
    })
}
