//! Reads the durations of timers, and time constraints.

use msc_syntax::tree::{self, FrameTime, TimeValue, TimerDuration};
use msc_value::parse_duration;

use super::Builder;
use crate::chart::{EventId, TimeConstraint, Timer, TimerKind};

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
            [bounds] => {
                return self.chart.time_constraints.push(TimeConstraint {
                    event,
                    target,
                    interval: bounds.span,
                    span,
                    bounds,
                });
            }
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
}
