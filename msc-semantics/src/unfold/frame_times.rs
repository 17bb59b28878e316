//! Notes which events belong to a frame, a reference or a node that has a time constraint.
//!
//! Which of them is the first or the last depends on the branch, and is left to the branch graph.

use msc_syntax::Span;
use rustc_hash::FxHashSet;

use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::links::{Endpoint, Marker, Time};
use super::terms::TermId;
use super::times::At;
use crate::chart::{FrameConstraint, FramePart, Moment};
use crate::unfolded::{Assignment, Internal, Window};
use crate::well_formed::contradictions::CONTRADICTORY_TIME;

impl Expander<'_> {
    pub fn read_frame_times(&mut self, within: &mut Use) {
        let model = within.model;
        for constraint in &model.frame_constraints {
            for frame in constraint.moments().filter_map(Moment::frame) {
                within.frame_times.frames.entry(frame).or_default();
            }
            let window = self.frame_window(constraint, within);
            within.frame_times.windows.push(window);
        }
    }

    /// Expands the frame, reference or node at `span` with `expand`.
    pub fn timed<'u>(
        &mut self,
        span: Span,
        within: &mut Use<'u>,
        expand: impl FnOnce(&mut Self, &mut Use<'u>) -> Result<TermId, Refusal>,
    ) -> Result<TermId, Refusal> {
        let Some(frame) = within.frame_times.frames.get_mut(&span) else {
            return expand(self, within);
        };
        let marker = self.links.marker(Some(within.here.marker));
        frame.markers = Some((marker, within.here.marker));
        let computations = std::mem::take(&mut frame.computations);
        // An event is in the frame or is not, so no reference outside may share one with it.
        let outside = std::mem::take(&mut self.expansions);
        let term = expand(self, within);
        self.expansions = outside;
        let mut term = term?;
        for (part, assignments, span) in computations {
            term = self.with_computation(term, part, assignments, span, within);
        }
        let events = self.events_in(term);
        self.links.add_members(marker, events);
        Ok(self.marked(marker, term))
    }

    pub fn link_frames(&mut self, within: &Use) {
        let (model, times) = (within.model, &within.frame_times);
        let locate = |moment| match moment {
            Moment::Event(event) => {
                let global = within.first_event + event as u32;
                Some((Endpoint::Event(global), within.sites[event].marker))
            }
            Moment::Frame(frame, part) => {
                let (own, around) = times.frames[&frame].markers?;
                Some((Endpoint::Frame(own, part), around))
            }
        };
        for (constraint, window) in model.frame_constraints.iter().zip(&times.windows) {
            let ends: Option<Vec<_>> = constraint.moments().map(locate).collect();
            let Some((window, ends)) = window.zip(ends) else {
                continue;
            };
            (self.terms.budget).charge(10 + times.backgrounds.len());
            let is_inside =
                |&it: &Marker| ends.iter().any(|end| self.links.around(end.1, it) == it);
            if times.backgrounds.iter().any(is_inside) {
                self.refuse_in_background(constraint.span, within);
            }
            let (earlier, later) = (ends[0], ends[ends.len() - 1]);
            let around = match (earlier.0, later.0) {
                (Endpoint::Frame(one, _), Endpoint::Frame(other, _)) if one == other => one,
                _ => self.links.around(earlier.1, later.1),
            };
            let time = Time {
                window,
                place: model.place(constraint.span),
                is_absolute: constraint.target.is_none(),
            };
            (self.links).add_between([earlier.0, later.0], around, time);
        }
    }

    /// Refuses the constraints on the background loop at `span`, which has no last event.
    pub fn check_untimed(&mut self, span: Span, within: &Use) {
        if within.frame_times.frames.contains_key(&span) {
            self.refuse_in_background(span, within);
        }
    }

    fn refuse_in_background(&mut self, span: Span, within: &Use) {
        let help = "a background loop may run at any time, so bound only events of the main part";
        self.unsupported(within, span, "a time constraint on a background loop", help);
    }

    fn frame_window(&mut self, constraint: &FrameConstraint, within: &mut Use) -> Option<Window> {
        let model = within.model;
        let (window, assignments) = self.interval(constraint.bounds, constraint.span, within)?;
        if window.latest.is_some_and(|latest| latest < window.earliest) {
            let message = "no time lies in this interval";
            let error = CONTRADICTORY_TIME.error(message, model.place(constraint.interval));
            self.report_once(within, error.with_help("write the smaller bound first"));
        }
        let position = |moment: &Moment| match *moment {
            Moment::Event(event) => (model.events[event].span.start, false),
            Moment::Frame(frame, part) => (frame.start, part == FramePart::Last),
        };
        let is_relative = constraint.target.is_some();
        match constraint.moments().min_by_key(position)? {
            _ if assignments.is_empty() => {}
            Moment::Event(event) => {
                self.compute(At::After(event), assignments, constraint.span, within)
            }
            Moment::Frame(frame, part) => {
                let part = if is_relative { part } else { FramePart::First };
                let frame = within.frame_times.frames.entry(frame).or_default();
                (frame.computations).push((part, assignments, constraint.span));
            }
        }
        Some(window)
    }

    /// No one event is the top or the bottom in every branch, so the ends of a window are computed
    /// just outside the frame. That gives the same values unless the frame changes them.
    fn with_computation(
        &mut self,
        term: TermId,
        part: FramePart,
        assignments: Vec<Assignment>,
        span: Span,
        within: &Use,
    ) -> TermId {
        let mut events = self.events_in(term);
        events.sort_unstable();
        let events = events.iter().map(|&it| &self.chart.events[it as usize]);
        let events = Vec::from_iter(events.filter(|it| self.is_port(it.instance)));
        let set = FxHashSet::from_iter(events.iter().flat_map(|it| it.sets()));
        let mut read = assignments.iter().flat_map(|it| it.value.variables());
        let changed = read.find(|it| set.contains(it));
        let shown = events.iter().filter(|it| !it.name().is_empty());
        let ports = Vec::from_iter(shown.map(|it| it.instance));
        let port = match part {
            FramePart::Last => ports.last().copied(),
            _ => ports
                .first()
                .map(|_| self.port_for(&assignments[0].value, &ports)),
        };
        if let Some(variable) = changed {
            let what = format!("a time with `{variable}` on a frame that sets `{variable}`");
            let help = "set it before the frame, or put the constraint between labelled events";
            self.unsupported(within, span, &what, help);
        }
        let Some(port) = port else { return term };
        let place = within.model.place(span);
        let computation = self.internal(Internal::Assign(assignments), port, place);
        self.terms.sequence(match part {
            FramePart::Last => vec![term, computation],
            _ => vec![computation, term],
        })
    }
}
