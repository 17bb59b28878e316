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
use self::expand::{Expander, OUTLINE_RUNS};
pub(crate) use self::ports::own_ports;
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

/// Unfolds a chart that has no structural errors, as a test purpose.
pub(crate) fn purpose(
    library: &Library,
    chart: ChartId,
    options: &Options,
    budget: &mut Budget,
) -> Outcome {
    as_purpose(Expander::new(library, chart, options, budget))
}

/// The same as [`purpose`], but each loop that the loop bound cuts runs once more.
pub(crate) fn purpose_past_bound(
    library: &Library,
    chart: ChartId,
    options: &Options,
    budget: &mut Budget,
) -> Outcome {
    let mut expander = Expander::new(library, chart, options, budget);
    expander.extra_runs = 1;
    as_purpose(expander)
}

fn as_purpose(mut expander: Expander) -> Outcome {
    let (library, chart, options) = (expander.library, expander.root, expander.options);
    let root = expander.expand(chart);
    if root.is_ok() {
        expander.choose_ports();
        expander.check_states();
        if !options.names_ports() {
            expander.check_kinds();
        }
    }
    let mut outcome = expander.finish(root);
    if let Some(unfolded) = &mut outcome.chart
        && !library.entries[chart].traits.has_verdict
    {
        let place = unfolded.places.len() as u32;
        unfolded.places.push(unfolded.place.clone());
        unfolded.steps.push(Step::Verdict(Verdict::Pass, place));
    }
    outcome
}

/// Unfolds a chart that has no structural errors, and gives it no ports.
pub(crate) fn plain(
    library: &Library,
    chart: ChartId,
    options: &Options,
    budget: &mut Budget,
) -> Outcome {
    let mut expander = Expander::new(library, chart, options, budget);
    let root = expander.expand(chart);
    expander.finish(root)
}

/// Unfolds a chart just far enough to show which events can follow each other: no loop or cycle
/// runs more than twice. There is no outline of a chart that has no meaning.
pub(crate) fn outline(
    library: &Library,
    chart: ChartId,
    budget: &mut Budget,
) -> Result<Option<Unfolded>, TooLarge> {
    let options = Options {
        loop_bound: Some(OUTLINE_RUNS),
        ..Options::default()
    };
    let mut expander = Expander::new(library, chart, &options, budget);
    expander.is_outline = true;
    expander.report.mute();
    let root = expander.expand(chart);
    let emitted = root.and_then(|root| {
        emit::emit(
            &mut expander.terms,
            root,
            &expander.links,
            &mut expander.chart,
        )
    });
    match emitted {
        Ok(()) => Ok(Some(expander.chart)),
        Err(refusal) if refusal.code == LIMIT_EXCEEDED.name => Err(TooLarge),
        Err(_) => Ok(None),
    }
}

impl Expander<'_> {
    fn finish(mut self, root: Result<TermId, Refusal>) -> Outcome {
        let emitted = root.and_then(|root| match self.report.has_errors() {
            true => Ok(()),
            false => emit::emit(&mut self.terms, root, &self.links, &mut self.chart),
        });
        let is_whole = emitted.is_ok() && !self.report.has_errors();
        if let Err(refusal) = emitted {
            self.report.push(*refusal);
        }
        let ports = self.chart.instances.iter().filter(|it| it.is_port);
        Outcome {
            ports: ports.map(|port| port.name.clone()).collect(),
            chart: is_whole.then_some(self.chart),
            diagnostics: self.report.finish(),
        }
    }
}
