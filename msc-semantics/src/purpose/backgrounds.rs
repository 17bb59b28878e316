//! Background loops, and `in *`: the actions that give way to all others.
//!
//! The body of a background loop is a small purpose of its own. A [`Progress`] has either the main
//! part or one run of such a body in front, and [`Purpose::enabled`] gives the actions of that. So
//! background loops do not multiply the states of the main part.

use std::sync::Arc;

use msc_syntax::Diagnostic;
use msc_value::{Argument, Value, match_arguments};

use super::context::Context;
use super::progress::Progress;
use super::reading::{Log, Reading};
use super::{Expectation, Purpose};
use crate::branch_graph::{Direction, NONE};
use crate::unfolded::{Event, EventKind, Internal, Step, Unfolded};
use crate::well_formed::Role;
use crate::{Options, Verdict};

impl Purpose {
    /// Checks the bodies of the background loops of `chart`, and notes there which variables each needs.
    pub(super) fn take_backgrounds(
        chart: &mut Unfolded,
        options: &Options,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Purpose>> {
        let bodies = std::mem::take(&mut chart.backgrounds);
        let steps = std::mem::take(&mut chart.steps);
        let frame_constraints = std::mem::take(&mut chart.frame_constraints);
        let (orderings, constraints) = (
            std::mem::take(&mut chart.orderings),
            std::mem::take(&mut chart.time_constraints),
        );
        let parts = bodies.into_iter().map(|mut body| {
            // A run has to end as a branch does.
            body.steps.push(Step::Verdict(Verdict::Pass, NONE));
            let own = Unfolded {
                steps: body.steps,
                orderings: body.orderings,
                ..chart.clone()
            };
            Purpose::part(own, Role::Background, options, diagnostics)
        });
        let parts: Vec<_> = Vec::from_iter(parts).into_iter().collect::<Option<_>>()?;
        (chart.steps, chart.orderings, chart.time_constraints) = (steps, orderings, constraints);
        chart.frame_constraints = frame_constraints;
        for event in &mut chart.events {
            if let EventKind::Internal(internal) = &mut event.kind
                && let Internal::Background(number, reads) = &mut **internal
            {
                reads.extend(parts[*number as usize].uses.lasting.iter().cloned());
            }
        }
        Some(parts)
    }

    /// How many background loops it has.
    pub fn background_count(&self) -> usize {
        self.backgrounds.len()
    }

    /// Whether a background loop reads a variable that it does not bind first.
    #[doc(hidden)]
    pub fn has_background_with_memory(&self) -> bool {
        !self.uses.lasting.is_empty()
    }

    /// Whether a background loop changes `variable` for its next run.
    pub(super) fn is_counted_in_background(&self, variable: &str) -> bool {
        self.backgrounds.iter().any(|body| {
            let mut events = (0..body.graph.event_count).map(|it| body.graph.event(it));
            body.uses.lasting.contains(variable) && events.any(|it| it.sets().contains(&variable))
        })
    }

    /// Whether it has an `in *`.
    #[doc(hidden)]
    pub fn takes_any_message(&self) -> bool {
        self.graph.chart.events.iter().any(Event::is_any_message)
    }

    /// `progress` with each other part in front that may act: first those that have begun, and then
    /// each background loop that may start.
    pub fn other_parts(&self, progress: &Progress) -> Vec<Progress> {
        let parts = self.other_parts_with(progress, Reading::Exact);
        parts.into_iter().map(|it| it.0).collect()
    }

    /// Each with what has been computed to start it.
    pub(super) fn other_parts_with(
        &self,
        progress: &Progress,
        reading: Reading,
    ) -> Vec<(Progress, Log)> {
        if self.backgrounds.is_empty() {
            return Vec::new();
        }
        let mut main = progress.clone();
        let more = main.more.get_or_insert_default();
        let front = more
            .running
            .last()
            .map(|it| it.0)
            .filter(|_| more.is_in_background);
        if std::mem::take(&mut more.is_starting) {
            more.running.pop();
        }
        more.is_in_background = false;
        let count = more.running.len();
        let mut parts = Vec::new();
        for index in (0..count).filter(|&it| Some(main.running()[it].0) != front) {
            let mut other = main.clone();
            other
                .more
                .iter_mut()
                .for_each(|it| it.running.swap(index, count - 1));
            parts.push((other.with_run_in_front(), Log::new()));
        }
        let is_free = |number: &u32| {
            front != Some(*number) && main.running().iter().all(|it| it.0 != *number)
        };
        let free = (0..self.backgrounds.len() as u32).filter(is_free);
        let starts =
            Vec::from_iter(free.filter_map(|number| self.starting(&main, number, reading)));
        parts.extend(front.map(|_| (main.tidied(), Log::new())));
        parts.extend(starts);
        parts
    }

    /// Makes `backgrounds` parts of this purpose.
    pub(super) fn adopt(&mut self, backgrounds: &mut [Purpose]) {
        let mut first_event = self.graph.event_count;
        for part in backgrounds {
            if let Some(uses) = Arc::get_mut(&mut self.uses) {
                uses.lasting.extend(part.uses.lasting.iter().cloned());
            }
            (part.first_event, part.data) = (first_event, Arc::clone(&self.data));
            first_event += part.graph.event_count;
        }
    }

    /// `progress`, once the run in front has come to `run`.
    pub(super) fn with_run(&self, progress: &Progress, run: Progress) -> Progress {
        let mut next = progress.clone();
        let more = next.more.get_or_insert_default();
        more.is_starting = false;
        let Some((number, _)) = more.running.pop() else {
            return next;
        };
        let body = &self.backgrounds[number as usize];
        let is_over = body.enabled(&run).is_ok_and(|it| it.offers.is_empty());
        match run.candidates.first().filter(|_| is_over) {
            Some(end) => {
                for variable in &body.uses.lasting {
                    let value = end.context.value_of(variable);
                    next.candidates
                        .iter_mut()
                        .for_each(|it| it.context.set(variable, value.clone()));
                }
            }
            None => more.running.push((number, run)),
        }
        next.with_run_in_front()
    }

    /// None if no branch has come to that loop yet.
    fn starting(&self, main: &Progress, number: u32, reading: Reading) -> Option<(Progress, Log)> {
        let mut log = Log::new();
        let (mut next, body) = (main.clone(), &self.backgrounds[number as usize]);
        next.candidates
            .retain(|it| it.context.backgrounds.contains(&number));
        let mut context = Context::default();
        for variable in &body.uses.lasting {
            context.set(
                variable,
                next.candidates.first()?.context.value_of(variable),
            );
        }
        next.candidates.first()?;
        let more = next.more.get_or_insert_default();
        more.running
            .push((number, body.start_with(context, reading, &mut log)));
        (more.is_in_background, more.is_starting) = (true, true);
        Some((next, log))
    }
}

impl Progress {
    /// A run of a background loop that has begun is finished first.
    pub(super) fn with_run_in_front(mut self) -> Self {
        if let Some(more) = &mut self.more {
            more.is_in_background = !more.running.is_empty();
        }
        self.tidied()
    }

    fn tidied(mut self) -> Self {
        self.more
            .take_if(|it| it.running.is_empty() && it.fault.is_none());
        self
    }
}

impl<'a> Expectation<'a> {
    /// All that is enabled with it, itself too.
    #[doc(hidden)]
    pub fn beside(&self) -> impl Iterator<Item = Expectation<'a>> + use<'a> {
        let (this, actions) = (
            *self,
            self.all.chunk_by(|one, other| one.label == other.label),
        );
        actions.map(move |offers| Self { offers, ..this })
    }

    /// [`Purpose::other_parts`], where it is enabled.
    #[doc(hidden)]
    pub fn other_parts(&self) -> Vec<Progress> {
        let (purpose, progress) = self.whole.unwrap_or((self.purpose, self.progress));
        purpose.other_parts(progress)
    }

    /// Whether it is `in *`, which stands for any message that nothing else takes.
    pub fn is_any(&self) -> bool {
        self.graph().event(self.offers[0].event).is_any_message()
    }

    /// Whether it belongs to a background loop.
    pub fn is_background(&self) -> bool {
        self.whole.is_some()
    }

    /// Whether it would start a run of a background loop.
    pub fn starts_background(&self) -> bool {
        let more = self.whole.and_then(|it| it.1.more.as_ref());
        more.is_some_and(|it| it.is_starting)
    }

    /// Whether a message on its port that it could take belongs to another action. `in *` gives way to
    /// each action that names the message, and a background loop that starts gives way to the main part.
    pub fn gives_way(&self, name: &str, values: &[Argument<Value>]) -> bool {
        if !self.is_any() && !self.starts_background() {
            return false;
        }
        let takes = |other: &Expectation| {
            let matches = |it| match_arguments(it, values, &mut other.bindings().clone()).is_ok();
            !other.is_any() && other.name() == name && other.arguments().is_none_or(matches)
        };
        let has_it = |other: Expectation| {
            (other.direction(), other.port()) == (self.direction(), self.port())
                && match (self.is_any(), other.is_background()) {
                    (true, false) if self.is_background() => other.is_any() || takes(&other),
                    (true, _) => takes(&other),
                    (false, is_background) => !is_background && takes(&other),
                }
        };
        let (purpose, progress) = self.whole.unwrap_or((self.purpose, self.progress));
        // While a run is under way, nothing else is received.
        let is_alone = self.is_background()
            && !self.starts_background()
            && self.direction() == Direction::Receive;
        let others = if is_alone {
            Vec::new()
        } else {
            purpose.other_parts(progress)
        };
        let has_taker = |part| {
            purpose
                .enabled(part)
                .is_ok_and(|it| it.expectations().any(has_it))
        };
        self.beside().any(has_it) || others.iter().any(has_taker)
    }
}
