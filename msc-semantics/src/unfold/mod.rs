//! Turns a chart, with all that it refers to, into an [`Unfolded`] one.
//!
//! First the charts are *expanded* into terms that share their parts, so that the size of the
//! result is known before any of it is made. Then the ports are chosen. Last, the terms are
//! *emitted* as steps, which decides the guards and pairs the occurrences of events.

mod borders;
mod budget;
pub(crate) mod emit;
mod events;
mod evidence;
pub(crate) mod expand;
mod gates;
mod guards;
mod hmsc;
mod links;
mod loops;
pub(crate) mod misspelt;
pub(crate) mod ports;
mod references;
mod renaming;
mod state;
mod terms;
mod variables;
mod words;

use msc_syntax::Diagnostic;
use msc_syntax::codes::LIMIT_EXCEEDED;

pub(crate) use self::budget::Budget;
use self::budget::Refusal;
pub(crate) use self::expand::Mode;
use self::expand::{Expander, OUTLINE_RUNS};
pub(crate) use self::ports::own_ports;
use self::renaming::Renaming;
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
    let mut expander = Expander::new(library, chart, options, mode, budget);
    if let Err(refusal) = expander.run() {
        expander.report.push(*refusal);
    }
    let ports = expander.chart.instances.iter().filter(|it| it.is_port);
    Outcome {
        ports: ports.map(|port| port.name.clone()).collect(),
        chart: (!expander.report.has_errors()).then_some(expander.chart),
        diagnostics: expander.report.finish(),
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
    let mut expander = Expander::new(library, chart, &options, Mode::Outline, budget);
    expander.report.mute();
    match expander.run() {
        Ok(()) => Ok(Some(expander.chart)),
        Err(refusal) if refusal.code == LIMIT_EXCEEDED.name => Err(TooLarge),
        Err(_) => Ok(None),
    }
}

impl Expander<'_> {
    /// Leaves the result in `self.chart`, unless it reports an error.
    fn run(&mut self) -> Result<(), Refusal> {
        let root = self.expand_chart(self.root, &Renaming::default())?.term;
        let is_purpose = matches!(self.mode, Mode::Purpose | Mode::PastBound);
        if is_purpose {
            self.choose_ports();
            self.check_states();
            if !self.options.names_ports() {
                self.check_kinds();
            }
        }
        if self.report.has_errors() {
            return Ok(());
        }
        emit::emit(&mut self.terms, root, &self.links, &mut self.chart)?;
        if is_purpose && !self.properties.has_verdict {
            let place = self.place(self.chart.place.clone());
            self.chart.steps.push(Step::Verdict(Verdict::Pass, place));
        }
        Ok(())
    }
}
