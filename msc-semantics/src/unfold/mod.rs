//! Turns a chart, with all that it refers to, into an [`Unfolded`] one.
//!
//! First the charts are *expanded* into terms that share their parts, so that the size of the
//! result is known before any of it is made. Then the ports are chosen. Last, the terms are
//! *emitted* as steps, which decides the guards and pairs the occurrences of events.
//!
//! Only a whole expansion shows which instances are ports and which names are variables. So a chart
//! whose meaning depends on that, as with expressions or `stop`, is expanded a second time.

mod backgrounds;
mod borders;
mod budget;
mod decisions;
pub(crate) mod emit;
mod estimates;
mod events;
mod evidence;
mod expand;
pub(crate) mod expressions;
mod frame_times;
mod gates;
mod guards;
mod hmsc;
mod links;
mod loops;
pub(crate) mod misread;
pub(crate) mod misspelt;
pub(crate) mod ports;
mod references;
mod renaming;
pub(crate) mod runs;
mod state;
mod stops;
mod terms;
mod timed_frames;
mod times;
mod variables;
mod words;

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Place};
use msc_value::solve::Estimates;

pub(crate) use self::budget::Budget;
use self::budget::Refusal;
use self::emit::Failure;
use self::estimates::Estimator;
use self::evidence::Known;
pub(crate) use self::expand::Mode;
use self::expand::{Expander, OUTLINE_RUNS};
pub(crate) use self::ports::own_ports;
use self::renaming::Renaming;
use self::terms::TermId;
use crate::library::{ChartId, Library};
use crate::unfolded::{Step, Unfolded};
use crate::{Options, Verdict};

pub(crate) struct Outcome {
    /// There is one exactly if no diagnostic is an error.
    pub chart: Option<Unfolded>,
    pub ports: Vec<String>,
    pub diagnostics: Vec<Diagnostic>,
}

/// An outline is past a limit.
pub(crate) struct TooLarge;

/// Unfolds a chart that has no structural errors.
pub(crate) fn unfold(
    library: &Library,
    chart: ChartId,
    options: &Options,
    mode: Mode,
    budget: &mut Budget,
) -> Outcome {
    let (mut known, start) = (None, budget.clone());
    loop {
        // What an expansion that is given up has made does not stay in memory.
        *budget = start.clone();
        let mut expander = Expander::new(library, chart, options, mode, known.as_ref(), budget);
        match expander.run() {
            Ok(()) => {}
            Err(Interruption::Learnt(learnt)) => {
                known = Some(learnt);
                continue;
            }
            Err(Interruption::Endless(head)) if options.loop_bound.is_some() => {
                known.get_or_insert_default().endless.push(head);
                continue;
            }
            Err(Interruption::Endless(head)) => expander.report.push(runs::endless(head)),
            Err(Interruption::Refused(refusal)) => expander.report.push(*refusal),
        }
        let ports = expander.chart.instances.iter().filter(|it| it.is_port);
        return Outcome {
            ports: ports.map(|port| port.name.clone()).collect(),
            chart: (!expander.report.has_errors()).then_some(expander.chart),
            diagnostics: expander.report.finish(),
        };
    }
}

/// Unfolds a chart just far enough to show which events can follow each other: no loop or cycle
/// runs more than twice. A chart that is refused for any reason but its size has no outline.
pub(crate) fn outline(
    library: &Library,
    chart: ChartId,
    budget: &mut Budget,
) -> Result<Option<Unfolded>, TooLarge> {
    let options = Options {
        loop_bound: Some(OUTLINE_RUNS),
        ..Options::default()
    };
    let (mut known, start) = (None, budget.clone());
    loop {
        *budget = start.clone();
        let mut expander = Expander::new(
            library,
            chart,
            &options,
            Mode::Outline,
            known.as_ref(),
            budget,
        );
        expander.report.mute();
        return match expander.run() {
            Ok(()) => Ok(Some(expander.chart)),
            Err(Interruption::Learnt(learnt)) => {
                known = Some(learnt);
                continue;
            }
            Err(Interruption::Refused(refusal)) if refusal.code == LIMIT_EXCEEDED.name => {
                Err(TooLarge)
            }
            Err(_) => Ok(None),
        };
    }
}

/// Why an expansion has not come to its end.
enum Interruption {
    /// It has to be made again with this.
    Learnt(Known),
    /// The guards of the loop with this head may not end it.
    Endless(Place),
    Refused(Refusal),
}

impl From<Refusal> for Interruption {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(refusal)
    }
}

impl Expander<'_> {
    /// Leaves the result in `self.chart`, unless it reports an error.
    fn run(&mut self) -> Result<(), Interruption> {
        let root = self.expand_chart(self.root, &Renaming::default())?.term;
        if self.known.is_none()
            && let Some(known) = self.learnt()
        {
            return Err(Interruption::Learnt(known));
        }
        let is_purpose = matches!(self.mode, Mode::Purpose | Mode::PastBound);
        if is_purpose {
            self.choose_ports();
            self.check_states();
            self.check_stopped_timers();
            self.check_readings();
            if !self.options.names_ports() {
                self.check_kinds();
            }
        }
        let estimator = self.prune_assignments();
        self.check_background_variables(root);
        if self.report.has_errors() {
            return Ok(());
        }
        for (body, head) in self.backgrounds.clone() {
            self.emit(body, (&estimator, estimator.at_any_time()))?;
            self.keep_background(&head);
        }
        self.emit(root, (&estimator, Estimates::new()))?;
        if is_purpose && !self.properties.has_verdict {
            let place = self.place(self.chart.place.clone());
            self.chart.steps.push(Step::Verdict(Verdict::Pass, place));
        }
        Ok(())
    }

    fn emit(&mut self, term: TermId, known: (&Estimator, Estimates)) -> Result<(), Interruption> {
        let emitted = emit::emit(&mut self.terms, term, &self.links, known, &mut self.chart);
        emitted.map_err(|failure| match failure {
            Failure::Endless(head) => Interruption::Endless(head),
            Failure::Refused(refusal) => Interruption::Refused(refusal),
        })
    }
}
