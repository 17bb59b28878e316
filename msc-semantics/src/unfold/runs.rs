//! How often a loop runs.
//!
//! A loop whose bounds are computed becomes one with a counter and a guard. A loop that only a guard
//! on data ends is written out for as long as that guard may be true.

use msc_syntax::{Diagnostic, Place, Span, code};
use msc_value::{Expression, Operator, Unary, Value, parse_expression};

use super::budget::Refusal;
use super::expand::{Expander, Mode, OUTLINE_RUNS, Use};
use super::expressions::Written;
use super::links::Marker;
use super::terms::{EMPTY, Guard, Loop, Most, TermId};
use crate::chart::{Bound, Bounds};
use crate::limits::GUARDED_RUNS;
use crate::unfolded::{Assignment, Internal, Quantity};

code!(pub(crate) UNBOUNDED_LOOP, "unbounded-loop", Error);

/// The least and the most runs of a loop.
#[derive(PartialEq)]
pub(super) struct Runs(Count, Count);

#[derive(Clone, PartialEq)]
enum Count {
    Fixed(u64),
    Infinite,
    Computed(Expression),
}

/// A loop, but for its bounds.
struct Repeated<'a> {
    body: TermId,
    span: Span,
    within: &'a Use<'a>,
}

impl Runs {
    const ONCE: Self = Self(Count::Fixed(1), Count::Fixed(1));

    pub fn is_once(&self) -> bool {
        *self == Self::ONCE
    }

    pub fn may_repeat(&self) -> bool {
        !matches!(self.1, Count::Fixed(0 | 1))
    }
}

impl Expander<'_> {
    /// After an error the loop runs once.
    pub fn runs(&mut self, bounds: &Bounds, span: Span, within: &Use) -> Runs {
        let mut count = |bound: &Bound| match bound {
            Bound::Count(count) => Some(Count::Fixed(*count)),
            Bound::Infinite => Some(Count::Infinite),
            Bound::Expression(text) => {
                let what = "a loop bound";
                match self.read_expression(
                    Written { text, span, what },
                    parse_expression,
                    within,
                )? {
                    Expression::Value(Value::Integer(count)) if count >= 0.into() => {
                        Some(Count::Fixed(count.try_into().unwrap_or(u64::MAX)))
                    }
                    other if !may_be_number(&other) => {
                        let help = "write a number, or an expression that gives one";
                        self.unsupported(within, span, "a loop whose bound is not a number", help);
                        None
                    }
                    computed => Some(Count::Computed(computed)),
                }
            }
        };
        let both = count(&bounds.lower).zip(count(&bounds.upper));
        both.map_or(Runs::ONCE, |(least, most)| Runs(least, most))
    }

    pub fn repeat(
        &mut self,
        body: TermId,
        runs: Runs,
        marker: Option<Marker>,
        span: Span,
        within: &Use,
    ) -> Result<TermId, Refusal> {
        let body = marker.map_or(body, |marker| self.marked(marker, body));
        let repeated = Repeated { body, span, within };
        let term = match runs {
            Runs(Count::Fixed(least), Count::Fixed(most)) => {
                self.looped(&repeated, least, Most::Runs(most), false)?
            }
            Runs(Count::Infinite, Count::Fixed(_) | Count::Computed(_)) => EMPTY,
            Runs(Count::Fixed(least), Count::Infinite) => {
                self.unbounded(&repeated, Some(least), false)?
            }
            Runs(Count::Infinite, Count::Infinite) => self.unbounded(&repeated, None, false)?,
            Runs(least, most) => self.counted(&repeated, &least, &most)?,
        };
        Ok(self.terms.with_guard(term, Guard::Unguarded))
    }

    /// The runs that each unbounded loop or cycle gets beyond the loop bound.
    pub fn extra_runs(&self) -> u64 {
        u64::from(self.mode == Mode::PastBound)
    }

    /// The bound for an unbounded `loop` or `cycle`. Without one, that is reported.
    pub fn loop_bound(&mut self, within: &Use, span: Span, noun: &str) -> Option<u64> {
        self.chart.loop_bound = self.options.loop_bound;
        if self.options.loop_bound.is_none() {
            let message = format!("this {noun} has no upper bound");
            let remedy = match noun {
                "loop" => "give it bounds, as in `loop <0, 3>`",
                _ => "write it as a bounded `loop`",
            };
            self.report_once(within, unbounded(message, remedy, within.model.place(span)));
        }
        self.options.loop_bound.map(u64::from)
    }

    /// `least` is none for `inf`.
    fn unbounded(
        &mut self,
        repeated: &Repeated,
        least: Option<u64>,
        may_leave: bool,
    ) -> Result<TermId, Refusal> {
        let &Repeated { body, span, within } = repeated;
        let has_guard = self.terms.get(body).guard == Guard::Data;
        let is_endless = self
            .known
            .is_some_and(|it| it.endless.contains(&within.model.place(span)));
        if has_guard && !is_endless && self.mode != Mode::Outline {
            return self.looped(repeated, least.unwrap_or(0), Most::Guarded, may_leave);
        }
        let Some(bound) = self.loop_bound(within, span, "loop") else {
            return self.looped(repeated, 1, Most::Runs(1), may_leave);
        };
        let least = least.unwrap_or(if has_guard { 0 } else { bound });
        let most = least.max(bound) + self.extra_runs();
        self.looped(
            repeated,
            least,
            if has_guard {
                Most::Cut(most)
            } else {
                Most::Runs(most)
            },
            may_leave,
        )
    }

    /// The runs that must happen, and then those that may.
    fn counted(
        &mut self,
        repeated: &Repeated,
        least: &Count,
        most: &Count,
    ) -> Result<TermId, Refusal> {
        let &Repeated { body, span, within } = repeated;
        let place = within.model.place(span);
        let computed = [least, most].into_iter().filter_map(|it| match it {
            Count::Computed(value) => Some(value.clone()),
            _ => None,
        });
        let acting = self.instances_in(body);
        let port = self.port_for(&Expression::List(computed.collect()), &acting);
        let assign = |variable: &str, value, quantity| Assignment {
            variable: variable.to_owned(),
            value,
            quantity,
        };
        let counter = self.own_variable("runs");
        let mut start = vec![assign(&counter, Expression::integer(0), Quantity::Any)];
        let mut bound = |count: &Count, stem| match count {
            Count::Fixed(count) => Some(Expression::integer((*count).into())),
            Count::Infinite => None,
            Count::Computed(value) => {
                let variable = self.own_variable(stem);
                start.push(assign(&variable, value.clone(), Quantity::Count));
                Some(Expression::Variable(variable))
            }
        };
        let lower = bound(least, "least_runs").filter(|_| *least != Count::Fixed(0));
        let upper = if least == most {
            None
        } else {
            bound(most, "most_runs")
        };
        let runs = Expression::Variable(counter.clone());
        let below =
            |bound: &Expression| Expression::binary(Operator::Less, runs.clone(), bound.clone());
        let one_more = Expression::binary(Operator::Add, runs.clone(), Expression::integer(1));
        let count = Internal::Assign(vec![assign(&counter, one_more, Quantity::Any)]);
        let count = self.internal(count, port, place.clone());
        let mut parts = vec![self.internal(Internal::Assign(start), port, place.clone())];
        let in_order = lower.iter().zip(&upper).map(|(lower, upper)| {
            Expression::binary(Operator::AtMost, lower.clone(), upper.clone())
        });
        let must = lower
            .iter()
            .map(|it| Expression::all([below(it)].into_iter().chain(in_order.clone())));
        let may = upper
            .iter()
            .map(|it| Expression::all([below(it)].into_iter().chain(in_order.clone())));
        let is_free = self.terms.get(body).guard == Guard::Unguarded;
        for (condition, may_leave) in must.zip([false]).chain(may.zip([is_free])) {
            let guard = self.data_guard(condition, (port, &[port]), place.clone(), false);
            let body = self.terms.sequence(vec![guard, count, body]);
            parts.push(self.unbounded(&Repeated { body, span, within }, Some(0), may_leave)?);
        }
        if *most == Count::Infinite {
            parts.push(self.unbounded(repeated, Some(0), false)?);
        }
        Ok(self.terms.sequence(parts))
    }

    fn looped(
        &mut self,
        repeated: &Repeated,
        least: u64,
        most: Most,
        may_leave: bool,
    ) -> Result<TermId, Refusal> {
        if repeated.body == EMPTY {
            return Ok(EMPTY);
        }
        let (least, most) = match most {
            Most::Runs(most) | Most::Cut(most) if self.mode == Mode::Outline && least <= most => {
                let cap = u64::from(OUTLINE_RUNS);
                (least.min(cap), Most::Runs(most.min(cap)))
            }
            _ => (least, most),
        };
        let head = repeated.within.model.place(repeated.span);
        let place = self.place(head.clone());
        self.terms.repeat(Loop {
            body: repeated.body,
            least,
            most,
            may_leave,
            place,
            head,
        })
    }
}

/// Whether `bound` is computed, and may give an integer.
fn may_be_number(bound: &Expression) -> bool {
    match bound {
        Expression::Binary(operator, ..) => {
            operator.is_arithmetic() || *operator == Operator::Index
        }
        Expression::Unary(operator, _) => matches!(operator, Unary::Minus | Unary::Length),
        _ => matches!(bound, Expression::Variable(_) | Expression::Field(..)),
    }
}

/// For a loop that its guard or its computed bound may not end.
pub(super) fn endless(head: Place) -> Diagnostic {
    let message = format!(
        "the ranges of its variables do not show that this loop ends within {GUARDED_RUNS} runs"
    );
    let remedy = "give it a fixed upper bound, as in `loop <0, 3>`, narrow those ranges";
    unbounded(message, remedy, head)
}

fn unbounded(message: String, remedy: &str, head: Place) -> Diagnostic {
    UNBOUNDED_LOOP
        .error(message, head)
        .with_note("a test has to end, so a purpose has finitely many branches")
        .with_help(format!("{remedy}, or cut it with `--loop-bound N`"))
}
