//! Takes background loops out of a chart. Where each stood, a step says that it may run from there on.

use msc_syntax::{Diagnostic, Place};
use rustc_hash::FxHashSet;

use super::budget::Refusal;
use super::expand::{Expander, Mode, Use};
use super::terms::{EMPTY, Kind, TermId};
use crate::chart::{Bound, Frame, Item};
use crate::unfolded::{Background, Event, EventKind, InstanceId, Internal, Step};
use crate::unsupported::unsupported;

impl Expander<'_> {
    pub fn background<'u>(
        &mut self,
        frame: &'u Frame,
        within: &mut Use<'u>,
    ) -> Result<TermId, Refusal> {
        let (span, outer, count) = (frame.copies[0], within.here, self.backgrounds.len());
        self.evidence.needs_known = true;
        if frame
            .bounds
            .as_ref()
            .is_some_and(|it| it.upper != Bound::Infinite)
        {
            let help = "write `loop <0,inf>`, or remove `condition background`";
            self.unsupported(within, span, "a background loop with an upper bound", help);
        }
        within.here.marker = self.links.marker(Some(outer.marker));
        within.frame_times.backgrounds.push(within.here.marker);
        self.check_untimed(span, within);
        within.here.scope = self.fresh_scope();
        self.descend(within.model, span)?;
        let is_mark = |it: &Item| matches!(it, Item::Condition(it) if it.is_background());
        let stretches = frame.operands[0].items.split(is_mark);
        let parts = stretches
            .map(|items| self.items(items, within))
            .collect::<Result<_, _>>()?;
        self.ascend();
        let (body, marker) = (
            self.terms.sequence(parts),
            std::mem::replace(&mut within.here, outer).marker,
        );
        if self.backgrounds.len() > count || self.terms.exits(body) || self.terms.get(body).halts {
            let what = "a `stop`, an `exc` or another background loop inside a background loop";
            self.unsupported(within, span, what, CHANGES_NOTHING);
        }
        let port = self
            .instances_in(body)
            .into_iter()
            .find(|&it| self.is_port(it));
        let Some(port) = port.filter(|_| matches!(self.mode, Mode::Purpose | Mode::PastBound))
        else {
            return Ok(EMPTY);
        };
        let (place, number) = (within.model.place(span), self.backgrounds.len() as u32);
        let body = self.marked(marker, body);
        self.backgrounds.push((body, place.clone()));
        Ok(self.internal(Internal::Background(number, Vec::new()), port, place))
    }

    /// The instances that have events in `term`, ascending.
    pub fn instances_in(&mut self, term: TermId) -> Vec<InstanceId> {
        let events = self.events_in(term).into_iter();
        let mut instances =
            Vec::from_iter(events.map(|it| self.chart.events[it as usize].instance));
        instances.sort_unstable();
        instances.dedup();
        instances
    }

    pub fn events_in(&mut self, term: TermId) -> Vec<u32> {
        let inside = self.terms.inside(term);
        self.terms.budget.charge(inside.len());
        let events = inside
            .into_iter()
            .filter_map(|it| match self.terms.get(it).kind {
                Kind::Event(event) => Some(event),
                _ => None,
            });
        events.collect()
    }

    /// Moves the steps that have just been emitted for the loop at `head` out of the chart.
    pub fn keep_background(&mut self, head: &Place) {
        let chart = &self.chart;
        let on_port = |event: &&Event| chart.instances[event.instance as usize].is_port;
        let wrong = chart.steps.iter().find_map(|step| match *step {
            Step::Verdict(_, place) => Some(("a verdict", &chart.places[place as usize])),
            Step::Event(event) => {
                let event = Some(&chart.events[event as usize]).filter(on_port)?;
                let is_timer = matches!(
                    event.kind,
                    EventKind::StartTimer { .. }
                        | EventKind::StopTimer { .. }
                        | EventKind::Timeout { .. }
                );
                is_timer.then_some(("a timer", &event.place))
            }
            _ => None,
        });
        let on_events = chart.time_constraints.iter().map(|it| &it.place);
        let mut timed = on_events.chain(chart.frame_constraints.iter().map(|it| &it.place));
        let timed = timed.next().map(|place| ("a time constraint", place));
        if let Some((what, place)) = wrong.or(timed) {
            self.report.push(inside_background(what, place, head));
        }
        self.chart.time_constraints.clear();
        self.chart.frame_constraints.clear();
        self.chart.frame_members.clear();
        self.chart.backgrounds.push(Background {
            steps: std::mem::take(&mut self.chart.steps),
            orderings: std::mem::take(&mut self.chart.orderings),
        });
    }

    /// Refuses a variable that a background loop sets, and the rest of the chart uses.
    pub fn check_background_variables(&mut self, root: TermId) {
        let mut set = FxHashSet::default();
        if self.backgrounds.is_empty() {
            return;
        }
        let outside = self.terms.accesses(root, &self.chart.events).reads;
        for (body, head) in self.backgrounds.clone() {
            for event in self.events_in(body) {
                let event = &self.chart.events[event as usize];
                for variable in event
                    .sets()
                    .into_iter()
                    .filter(|&it| set.insert(it.to_owned()))
                {
                    if outside.contains(variable) {
                        let what =
                            format!("a change of `{variable}`, which the rest of the chart uses,");
                        let error = inside_background(&what, &event.place, &head);
                        self.report.push(
                            error.with_help("give the variable another name inside the loop"),
                        );
                    }
                }
            }
        }
    }
}

const CHANGES_NOTHING: &str =
    "a background loop changes nothing else, so write this in the main part of the chart";

fn inside_background(what: &str, place: &Place, head: &Place) -> Diagnostic {
    let error = unsupported(
        &format!("{what} inside a background loop"),
        place.clone(),
        CHANGES_NOTHING,
    );
    error.with_related(head.clone(), "this loop runs in the background")
}
