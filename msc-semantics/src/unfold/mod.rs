//! Turns a chart, with all that it refers to, into an [`Unfolded`] one.
//!
//! First the charts are *expanded* into terms that share their parts, so that the size of the
//! result is known before any of it is made. Then the ports are chosen. Last, the terms are
//! *emitted* as steps, which decides the guards and pairs the occurrences of events.

mod budget;
mod emit;
mod events;
mod expand;
mod gates;
mod graph;
mod guards;
mod links;
mod loops;
mod ports;
mod references;
mod renaming;
mod state;
mod terms;

use msc_syntax::Diagnostic;

pub(crate) use self::budget::Budget;
use self::budget::Refusal;
use self::expand::Expander;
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

/// Unfolds a chart that has no structural errors, as a test purpose.
pub(crate) fn purpose(
    library: &Library,
    chart: ChartId,
    options: &Options,
    budget: &mut Budget,
) -> Outcome {
    let mut expander = Expander::new(library, chart, options, budget);
    let root = expander.expand(chart);
    if root.is_ok() {
        expander.choose_ports();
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

impl Expander<'_> {
    fn finish(mut self, root: Result<TermId, Refusal>) -> Outcome {
        let emitted = root.and_then(|root| match self.report.has_errors() {
            true => Ok(()),
            false => emit::emit(&mut self.terms, root, &self.links, &mut self.chart),
        });
        if let Err(refusal) = emitted {
            self.report.push(*refusal);
        }
        let ports = self.chart.instances.iter().filter(|it| it.is_port);
        Outcome {
            ports: ports.map(|port| port.name.clone()).collect(),
            chart: (!self.report.has_errors()).then_some(self.chart),
            diagnostics: self.report.finish(),
        }
    }
}
