//! Test purposes: the checks that make a chart one, and what can be asked of one.

mod branches;
mod choices;
mod context;
mod contradictions;
mod count;
mod expectation;
mod horizon;
mod identical;
mod messages;
mod ordering_hint;
mod progress;
mod traces;
mod variables;

use std::fmt;
use std::sync::{Arc, OnceLock};

use msc_syntax::{Diagnostic, Place};
use num_bigint::BigUint;

pub use branches::Branch;
pub use context::{ClockBound, Timing};
pub use expectation::Expectation;
pub use messages::MessageTemplate;
pub use progress::{Outlook, Progress};
pub use traces::Trace;

use crate::Options;
use crate::behaviour::{Adjacency, Behaviour, Budget, Exhausted, Visibility};
use crate::unfolded::{EventKind, Unfolded};
use horizon::Horizon;
use variables::Uses;

/// A well-formed test purpose: a pre-closed set of pomsets with a verdict assignment.
///
/// The set is kept factored, so a purpose is as large as its chart however many branches it has.
/// Clones share it.
#[derive(Clone, Debug)]
pub struct Purpose {
    behaviour: Arc<Behaviour>,
    uses: Arc<Uses>,
    /// For each label its events, once somebody has asked.
    events_by_label: Arc<OnceLock<Adjacency>>,
    horizon: Option<Arc<Horizon>>,
    has_pauses: bool,
}

/// A question about a purpose would take more than the work budget.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooComplex(Box<Diagnostic>);

impl Purpose {
    /// The chart's name.
    pub fn name(&self) -> &str {
        &self.behaviour.chart.name
    }

    /// Where the chart's name stands.
    pub fn place(&self) -> &Place {
        &self.behaviour.chart.place
    }

    /// The tester's instances.
    pub fn ports(&self) -> impl Iterator<Item = &str> {
        let instances = self.behaviour.chart.instances.iter();
        instances
            .filter(|instance| instance.is_port)
            .map(|instance| instance.name.as_str())
    }

    /// The bound at which an unbounded loop was cut, if one was.
    pub fn loop_bound(&self) -> Option<u32> {
        self.behaviour.chart.loop_bound
    }

    /// The number of observable events in all operands, with loops unfolded.
    pub fn event_count(&self) -> usize {
        self.behaviour.event_count as usize
    }

    /// The type that a `msg` declaration gives a parameter, counted from 0.
    pub fn parameter_type(&self, message: &str, position: usize) -> Option<&str> {
        let (_, types) = self
            .behaviour
            .chart
            .message_types
            .iter()
            .find(|(name, _)| name == message)?;
        types.get(position).map(String::as_str)
    }

    /// Whether its timers and receives are too many to tell, for each receive, which timers wait
    /// for it. Some receives then lack their [`Timing::patience`].
    pub fn has_untracked_timers(&self) -> bool {
        self.behaviour.has_untracked_timers
    }

    /// False if time never has to pass: no message has a least delay, and the SUT can forestall each
    /// timeout with a message.
    pub fn has_pauses(&self) -> bool {
        self.has_pauses
    }

    /// Whether `port` receives a message of this name in any branch.
    pub fn receives(&self, port: &str, message: &str) -> bool {
        let chart = &self.behaviour.chart;
        chart.events.iter().any(|event| {
            matches!(&event.kind, EventKind::Receive(end) if end.name == message)
                && chart.instances[event.instance as usize].name == port
        })
    }

    /// Each complete trace, once. An error is the last item.
    pub fn traces(&self) -> impl Iterator<Item = Result<Trace, TooComplex>> + use<> {
        traces::Traces::new(self.clone())
    }

    /// The number of complete traces.
    pub fn count_traces(&self) -> Result<BigUint, TooComplex> {
        count::count(self, count::Sends::AtAnyTime)
    }

    /// The number of complete traces of a test case that sends as soon as it may.
    pub fn count_runs(&self) -> Result<BigUint, TooComplex> {
        count::count(self, count::Sends::AtOnce)
    }

    /// The error `limit-exceeded`, if one of its [branches](Self::branches) may not fit in memory.
    pub fn check_branch_size(&self) -> Result<(), Box<Diagnostic>> {
        branches::check_size(&self.behaviour)
    }

    /// Each maximal pomset, once.
    pub fn branches(&self) -> impl Iterator<Item = Branch> + use<> {
        branches::Branches::new(Arc::clone(&self.behaviour))
    }
}

impl TooComplex {
    /// The error `too-complex`, at the place where the work ran out.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    fn new(exhausted: Exhausted, behaviour: &Behaviour) -> Self {
        Self(Box::new(exhausted.diagnostic(behaviour)))
    }
}

impl fmt::Display for TooComplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for TooComplex {}

/// Checks well-formedness. There is a purpose exactly if no diagnostic is an error.
pub(crate) fn analyse(chart: Unfolded, options: &Options) -> (Option<Purpose>, Vec<Diagnostic>) {
    let behaviour = match Behaviour::new(chart, Visibility::Ports) {
        Ok(behaviour) => behaviour,
        Err(errors) => return (None, errors),
    };
    let mut uses = Uses::default();
    let mut diagnostics = Vec::new();
    if let Err(exhausted) = run_checks(&behaviour, &mut uses, options, &mut diagnostics)
        && !diagnostics.iter().any(Diagnostic::is_error)
    {
        diagnostics.push(exhausted.diagnostic(&behaviour));
    }
    let is_well_formed = !diagnostics.iter().any(Diagnostic::is_error);
    (
        is_well_formed.then(|| Purpose {
            has_pauses: behaviour.has_pauses(),
            behaviour: Arc::new(behaviour),
            uses: Arc::new(uses),
            events_by_label: Arc::default(),
            horizon: None,
        }),
        diagnostics,
    )
}

/// The branches of a chart that need not be well-formed. With no ports, every message is seen.
pub(crate) fn plain_branches(
    chart: Unfolded,
) -> Result<impl Iterator<Item = Branch> + use<>, Vec<Diagnostic>> {
    let has_ports = chart.instances.iter().any(|instance| instance.is_port);
    let behaviour = Behaviour::new(
        chart,
        if has_ports {
            Visibility::Ports
        } else {
            Visibility::Everything
        },
    )?;
    branches::check_size(&behaviour).map_err(|error| vec![*error])?;
    Ok(branches::Branches::new(Arc::new(behaviour)))
}

fn run_checks(
    behaviour: &Behaviour,
    uses: &mut Uses,
    options: &Options,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(), Exhausted> {
    let budget = &mut Budget::new(behaviour);
    *uses = Uses::check(behaviour, budget, diagnostics)?;
    contradictions::check(behaviour, budget, diagnostics)?;
    let so_far = diagnostics.len();
    identical::check(behaviour, budget, diagnostics)?;
    // The search takes a label to name one event of a branch.
    if diagnostics.len() == so_far {
        choices::check(behaviour, options, budget, diagnostics)?;
    }
    Ok(())
}
