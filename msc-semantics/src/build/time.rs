//! Reads the durations of timers, and time constraints.

use msc_syntax::tree::{self, Interval, TimeValue, TimerDuration};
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

    pub(super) fn read_time_constraint(
        &mut self,
        constraint: &tree::TimeConstraint,
        event: EventId,
        target: Option<EventId>,
    ) {
        // The label is unknown, and reported.
        if constraint.target.is_some() && target.is_none() {
            return;
        }
        if let Some(bounds) = self.only_interval(constraint, false) {
            self.chart.time_constraints.push(TimeConstraint {
                event,
                target,
                interval: bounds.span,
                span: constraint.span,
                bounds,
            });
        }
    }

    /// None if the constraint bounds nothing, or is refused. A bare measurement, such as `&x`, is
    /// ignored: it could matter only through a bound that uses `x`, and such a bound is unsupported.
    pub(super) fn only_interval(
        &mut self,
        constraint: &tree::TimeConstraint,
        may_be_duration: bool,
    ) -> Option<Interval> {
        let has_target = constraint.target.is_some();
        let (what, help) = match constraint.intervals[..] {
            [] => return None,
            [_, _, ..] => ("a union of time intervals", "write one interval"),
            [interval] if interval.is_absolute && self.has_offset => (
                "an absolute time in a chart with an `offset`",
                "add the offset to the times, and remove it",
            ),
            [interval] if interval.is_absolute && has_target => (
                "an absolute time between two events",
                "remove either the `@` or the label",
            ),
            [interval] if !interval.is_absolute && !has_target && !may_be_duration => {
                ("a time constraint with only one end", LABEL_THE_EVENTS)
            }
            [interval] => return Some(interval),
        };
        self.unsupported(constraint.span, what, help);
        None
    }
}
