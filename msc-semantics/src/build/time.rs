//! Reads the durations of timers, and time constraints.

use std::borrow::Cow;
use std::time::Duration;

use msc_syntax::Span;
use msc_syntax::tree::{self, FrameTime, Interval, TimeValue, TimerDuration};
use msc_value::parse_duration;

use super::Builder;
use crate::chart::{EventId, TimeConstraint, Timer, TimerKind};
use crate::unfolded::Window;

pub(crate) const WRITE_A_NUMBER: &str = "write a number of seconds, or one with `ms`, `s` or `min`";
const LABEL_THE_EVENTS: &str =
    "label the later event, and write `time LABEL [1, 5];` after the earlier one";

impl Builder<'_> {
    pub(super) fn read_timer(&self, timer: &tree::Timer) -> Timer {
        let mut name = self.file.name(timer.name).to_owned();
        let duration = self.duration_of(timer);
        let is_given =
            |it: &TimerDuration| it.lower != TimeValue::Omitted || it.upper != TimeValue::Omitted;
        if let Some(instance_name) = timer.instance_name {
            name = format!("{name},{}", self.file.name(instance_name));
        }
        Timer {
            kind: timer.kind,
            name,
            duration: duration.map(|duration| duration.span),
            bounds: duration.filter(is_given),
        }
    }

    /// Without a duration of its own or a declared one, the `(5)` of `starttimer T (5)` is one.
    fn duration_of(&self, timer: &tree::Timer) -> Option<TimerDuration> {
        if timer.kind != TimerKind::Start {
            return None;
        }
        let name = self.file.name(timer.name);
        let declared = || self.declarations.timer_duration(self.document, name);
        timer.duration.or_else(declared).or_else(|| {
            let parameters = timer.parameters?;
            parse_duration(self.file.text(parameters.inner).trim())?;
            let value = TimeValue::Expression(parameters.inner);
            Some(TimerDuration {
                span: parameters.span(),
                lower: value,
                upper: value,
            })
        })
    }

    /// A bare measurement, such as `&x`, is ignored: it could matter only through a bound that uses
    /// `x`, and such a bound is unsupported.
    pub(super) fn read_time_constraint(
        &mut self,
        constraint: &tree::TimeConstraint,
        event: EventId,
        target: Option<EventId>,
    ) {
        let span = constraint.span;
        let (what, help) = match constraint.intervals[..] {
            [] => return,
            [_, _, ..] => ("a union of time intervals", "write one interval"),
            [_] if constraint.target.is_some_and(|it| it.edge.is_some()) => {
                ("a time constraint on the edge of a frame", LABEL_THE_EVENTS)
            }
            // The label is unknown, and reported.
            [_] if constraint.target.is_some() && target.is_none() => return,
            [interval] if interval.is_absolute && self.has_offset => (
                "an absolute time in a chart with an `offset`",
                "add the offset to the times, and remove it",
            ),
            [interval] if interval.is_absolute && target.is_some() => (
                "an absolute time between two events",
                "remove either the `@` or the label",
            ),
            [interval] if !interval.is_absolute && target.is_none() => {
                ("a time constraint with only one end", LABEL_THE_EVENTS)
            }
            [interval] => match self.interval_window(interval) {
                Some(window) => {
                    return self.chart.time_constraints.push(TimeConstraint {
                        event,
                        target,
                        interval: interval.span,
                        span,
                        window,
                    });
                }
                None => ("a time that is negative or not a number", WRITE_A_NUMBER),
            },
        };
        self.unsupported(span, what, help);
    }

    pub(super) fn read_frame_time(&mut self, clauses: &[FrameTime]) {
        for clause in clauses {
            if clause.constraints.iter().any(|it| !it.intervals.is_empty()) {
                let what = "a time constraint on a frame or a reference";
                self.unsupported(clause.span, what, LABEL_THE_EVENTS);
            }
        }
    }

    fn interval_window(&self, Interval { lower, upper, .. }: Interval) -> Option<Window> {
        let mut window = window(lower.value, upper.value, |span| self.file.text(span).into())?;
        if !lower.is_inclusive && matches!(lower.value, TimeValue::Expression(_)) {
            window.earliest += Window::TICK;
        }
        if let Some(latest) = window.latest.filter(|_| !upper.is_inclusive) {
            // `[0, 0)` is empty, but `latest` cannot go below zero, so `earliest` goes up instead.
            if latest < Window::TICK {
                window.earliest += Window::TICK;
            }
            window.latest = Some(latest.saturating_sub(Window::TICK));
        }
        Some(window)
    }
}

/// None if a bound is no duration.
pub(crate) fn window<'a>(
    lower: TimeValue,
    upper: TimeValue,
    mut text: impl FnMut(Span) -> Cow<'a, str>,
) -> Option<Window> {
    let mut duration = |span: Span| parse_duration(text(span).trim());
    let earliest = match lower {
        TimeValue::Omitted | TimeValue::NegativeInfinite => Duration::ZERO,
        TimeValue::Infinite => return None,
        TimeValue::Expression(span) => duration(span)?,
    };
    let latest = match upper {
        TimeValue::Omitted | TimeValue::Infinite => None,
        TimeValue::NegativeInfinite => return None,
        TimeValue::Expression(span) => Some(duration(span)?),
    };
    Some(Window { earliest, latest })
}
