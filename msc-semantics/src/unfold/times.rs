//! Reads the durations of timers and the intervals of time constraints.
//!
//! An end that is computed goes into a variable of its own when its clock starts. So a later change
//! of the variables in it does not move a deadline.

use std::time::Duration;

use msc_syntax::tree::{Interval, TimeBound, TimeValue};
use msc_syntax::{Diagnostic, Span};
use msc_value::{Bindings, Decimal, Expression, Operator, Value, parse_duration, parse_time};

use super::expand::{Expander, Use};
use super::expressions::Written;
use crate::chart::{self, EventId};
use crate::unfolded::{Assignment, EventKind, Internal, Quantity, Window};
use crate::unsupported::unsupported;
use crate::well_formed::contradictions::CONTRADICTORY_TIME;

/// Above every duration that can be computed.
const LONGEST: Duration = Duration::from_nanos(u64::MAX);

/// The two ends of a window as they are written.
struct Ends<'a> {
    bounds: [TimeBound; 2],
    span: Span,
    what: &'a str,
    /// What the names of its variables start with.
    stem: &'a str,
}

/// Where the ends of a window are computed.
#[derive(Clone, Copy)]
pub(super) enum At {
    Before(EventId),
    After(EventId),
}

enum End {
    Open,
    Fixed(Duration),
    Computed(Expression),
}

impl Expander<'_> {
    /// The events of the chart must have been entered.
    pub fn read_times(&mut self, within: &mut Use) {
        let model = within.model;
        for (id, event) in model.events.iter().enumerate() {
            if let chart::EventKind::Timer(timer) = &event.kind {
                self.read_duration(id, timer, within);
            }
        }
        for constraint in &model.time_constraints {
            let read = self.interval(constraint.bounds, constraint.span, within);
            within.windows.push(read.as_ref().map(|it| it.0));
            let Some((_, assignments)) = read else {
                continue;
            };
            let at = match constraint.target {
                Some(target) => At::After(target.min(constraint.event)),
                None => At::Before(constraint.event),
            };
            self.compute(at, assignments, constraint.span, within);
        }
    }

    /// The window of the time constraint at `span`, and what computes its ends. None if it is refused.
    pub fn interval(
        &mut self,
        bounds: Interval,
        span: Span,
        within: &Use,
    ) -> Option<(Window, Vec<Assignment>)> {
        let ends = Ends {
            bounds: [bounds.lower, bounds.upper],
            span,
            what: "a time",
            stem: "delay",
        };
        let window = self.window(&ends, within);
        window
            .map_err(|error| self.report_once(within, *error))
            .ok()
    }

    /// Puts the assignments for the window at `span` beside an event.
    pub fn compute(&mut self, at: At, assignments: Vec<Assignment>, span: Span, within: &mut Use) {
        let Some(first) = assignments.first() else {
            return;
        };
        let (At::Before(event) | At::After(event)) = at;
        let owner = within.instances[within.model.events[event].instance];
        let port = self.port_for(&first.value, &[owner]);
        let term = self.internal(
            Internal::Assign(assignments),
            port,
            within.model.place(span),
        );
        within.around.entry(event).or_default()[usize::from(matches!(at, At::After(_)))].push(term);
    }

    fn read_duration(&mut self, id: EventId, timer: &chart::Timer, within: &mut Use) {
        let Some(written) = timer.bounds else { return };
        let is_inclusive = true;
        let ends = Ends {
            bounds: [written.lower, written.upper].map(|value| TimeBound {
                value,
                is_inclusive,
            }),
            span: written.span,
            what: "a timer's duration",
            stem: &format!("{}_duration", timer.name),
        };
        let owner = within.instances[within.model.events[id].instance];
        let error = match self.window(&ends, within) {
            Ok((window, _)) if window.latest.is_some_and(|latest| latest < window.earliest) => {
                let message = "this timer's least duration is above its greatest";
                let error = CONTRADICTORY_TIME.error(message, within.model.place(written.span));
                error.with_help("write the smaller bound first")
            }
            Ok((mut window, assignments)) => {
                match self.is_port(owner) {
                    true => self.compute(At::Before(id), assignments, written.span, within),
                    false => window.computed = None,
                }
                let event = &mut self.chart.events[within.first_event as usize + id];
                if let EventKind::StartTimer { duration, .. } = &mut event.kind {
                    *duration = Some(window);
                }
                return;
            }
            Err(error) => *error,
        };
        // The tester cannot see the SUT's timers, so their durations may be anything.
        self.evidence.if_port(owner, || error);
    }

    fn window(
        &mut self,
        ends: &Ends,
        within: &Use,
    ) -> Result<(Window, Vec<Assignment>), Box<Diagnostic>> {
        let [lower, upper] = ends.bounds;
        let read = [
            self.end(lower.value, TimeValue::NegativeInfinite, ends, within)?,
            self.end(upper.value, TimeValue::Infinite, ends, within)?,
        ];
        let mut window = Window::ANY_TIME;
        if let End::Fixed(earliest) = read[0] {
            window.earliest = earliest + Window::TICK * u32::from(!lower.is_inclusive);
        }
        window.latest = match read[1] {
            End::Open => None,
            End::Computed(_) => Some(LONGEST),
            End::Fixed(latest) if upper.is_inclusive => Some(latest),
            End::Fixed(latest) => {
                // `[0, 0)` is empty, but `latest` cannot go below zero, so `earliest` goes up instead.
                window.earliest += Window::TICK * u32::from(latest < Window::TICK);
                Some(latest.saturating_sub(Window::TICK))
            }
        };
        let inwards = [Operator::Add, Operator::Subtract];
        let mut assignments: Vec<Assignment> = Vec::new();
        let mut variables = [None, None];
        for (index, end) in read.into_iter().enumerate() {
            let End::Computed(mut value) = end else {
                continue;
            };
            if !ends.bounds[index].is_inclusive {
                let tick = Value::Decimal(Decimal(Window::TICK.as_secs_f64()));
                value = Expression::binary(inwards[index], value, Expression::Value(tick));
            }
            if assignments.last().is_none_or(|it| it.value != value) {
                let (variable, quantity) = (self.own_variable(ends.stem), Quantity::Duration);
                assignments.push(Assignment {
                    variable,
                    value,
                    quantity,
                });
            }
            variables[index] = assignments.last().map(|it| it.variable.clone());
        }
        if !assignments.is_empty() {
            window.computed = Some(self.chart.computed_windows.len() as u32);
            self.chart.computed_windows.push(variables);
        }
        Ok((window, assignments))
    }

    /// `open` is the infinity that stands for no bound at this end.
    fn end(
        &mut self,
        value: TimeValue,
        open: TimeValue,
        ends: &Ends,
        within: &Use,
    ) -> Result<End, Box<Diagnostic>> {
        let refusal = || {
            let what = format!("{} that is negative or not a number", ends.what);
            let help = "write a number of seconds, one with `ms`, `s` or `min`, or an expression";
            Box::new(unsupported(&what, within.model.place(ends.span), help))
        };
        let span = match value {
            TimeValue::Expression(span) => span,
            _ if value == open || value == TimeValue::Omitted => return Ok(End::Open),
            _ => return Err(refusal()),
        };
        let text = within.text_with_values(span);
        self.terms.budget.charge(text.len());
        if let Some(duration) = parse_duration(&text) {
            return Ok(End::Fixed(duration));
        }
        let (text, what) = (&within.model.source.text()[span.range()], ends.what);
        match self.try_expression(
            Written {
                text,
                span: ends.span,
                what,
            },
            parse_time,
            within,
        )? {
            value @ Expression::Value(_) => value
                .duration(&Bindings::new())
                .map(End::Fixed)
                .map_err(|_| refusal()),
            value => Ok(End::Computed(value)),
        }
    }
}
