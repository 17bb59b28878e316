//! The meaning of a well-formed chart, and what can be asked of it.

mod backgrounds;
mod branches;
mod context;
mod count;
mod data;
pub(crate) mod data_faults;
mod enabled;
mod expectation;
mod horizon;
mod messages;
mod progress;
mod reading;
mod settle;
mod skipping;
pub mod symbolic;
mod traces;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use branches::Branch;
pub(crate) use branches::plain_branches;
pub use context::{ClockBound, Timing};
pub use enabled::Enabled;
pub use expectation::Expectation;
pub use messages::MessageTemplate;
use msc_syntax::{Diagnostic, Place};
pub use progress::Progress;
pub use traces::Trace;

use self::data::Data;
use crate::branch_graph::{BranchGraph, Exhausted, Visibility};
use crate::digraph::Digraph;
use crate::unfolded::{EventKind, Unfolded};
use crate::well_formed::{Role, Uses};
use crate::{Options, well_formed};
use msc_value::Value;

/// A well-formed test purpose: the paper's pre-closed set of observable pomsets, with its verdict
/// assignment.
///
/// | In the paper | Here |
/// |---|---|
/// | x ∈ X | [`contains`](Self::contains) |
/// | The maximal pomsets of X, and their verdicts | [`branches`](Self::branches) |
/// | The complete traces in obs(X) | [`traces`](Self::traces) |
/// | en(M, ρ) and ver(ρ) | [`enabled`](Self::enabled) |
///
/// The set is never listed, so a purpose is as large as its chart however many branches it has.
/// Clones share it.
#[derive(Clone, Debug)]
pub struct Purpose {
    graph: Arc<BranchGraph>,
    uses: Arc<Uses>,
    /// For each label its events, once somebody has asked.
    events_by_label: Arc<OnceLock<Digraph>>,
    horizon: Option<Arc<Horizon>>,
    has_pauses: bool,
    /// The body of each background loop, as a purpose of its own with the same labels.
    backgrounds: Arc<[Purpose]>,
    /// In such a body, the number that its first event has in the whole purpose.
    first_event: u32,
    data: Arc<Data>,
}

/// A purpose that the loop bound cuts, and the same with one more run of its loops, know each other.
#[derive(Debug)]
enum Horizon {
    Longer(Purpose),
    Cut(Purpose),
}

/// A question about a purpose has no answer: it would take more than the work budget, or the values
/// of a run are such that an expression cannot be computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooComplex(Box<Diagnostic>);

impl Purpose {
    /// Checks well-formedness. There is a purpose exactly if no diagnostic is an error.
    pub(crate) fn new(mut chart: Unfolded, options: &Options) -> (Option<Self>, Vec<Diagnostic>) {
        let mut diagnostics = Vec::new();
        let Some(mut backgrounds) = Self::take_backgrounds(&mut chart, options, &mut diagnostics)
        else {
            return (None, diagnostics);
        };
        let Some(mut purpose) = Self::part(chart, Role::Purpose, options, &mut diagnostics) else {
            return (None, diagnostics);
        };
        purpose.data = Arc::new(Data::of(&purpose.graph.chart));
        purpose.adopt(&mut backgrounds);
        purpose.backgrounds = backgrounds.into();
        diagnostics.extend(purpose.check_values());
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        (is_sound.then_some(purpose), diagnostics)
    }

    /// The main part of a purpose, or the body of a background loop.
    fn part(
        chart: Unfolded,
        role: Role,
        options: &Options,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Self> {
        let graph = BranchGraph::new(chart, Visibility::Ports);
        let graph = graph.map_err(|errors| diagnostics.extend(errors)).ok()?;
        let (uses, found) = well_formed::check(&graph, role, options);
        diagnostics.extend(found);
        Some(Self {
            uses: Arc::new(uses?),
            has_pauses: graph.has_pauses(),
            graph: Arc::new(graph),
            events_by_label: Arc::default(),
            horizon: None,
            backgrounds: Arc::default(),
            first_event: 0,
            data: Arc::default(),
        })
    }

    /// The chart's name.
    pub fn name(&self) -> &str {
        &self.graph.chart.name
    }

    /// Where the chart's name stands.
    pub fn place(&self) -> &Place {
        &self.graph.chart.place
    }

    /// The tester's instances.
    pub fn ports(&self) -> impl Iterator<Item = &str> {
        let instances = self.graph.chart.instances.iter();
        instances
            .filter(|instance| instance.is_port)
            .map(|instance| instance.name.as_str())
    }

    /// The instances that are no ports.
    #[doc(hidden)]
    pub fn sut_instances(&self) -> impl Iterator<Item = &str> {
        let instances = self.graph.chart.instances.iter();
        instances
            .filter(|it| !it.is_port)
            .map(|it| it.name.as_str())
    }

    /// The bound at which an unbounded loop was cut, if one was.
    pub fn loop_bound(&self) -> Option<u32> {
        self.graph.chart.loop_bound
    }

    /// The number of events in all operands, with loops unfolded. Assignments and guards count too.
    pub fn event_count(&self) -> usize {
        let parts = std::iter::once(self).chain(self.backgrounds.iter());
        parts.map(|it| it.graph.event_count as usize).sum()
    }

    /// How many of those events a trace can show.
    pub fn observable_event_count(&self) -> usize {
        let graphs = std::iter::once(self)
            .chain(self.backgrounds.iter())
            .map(|it| &it.graph);
        graphs
            .map(|graph| {
                (0..graph.event_count)
                    .filter(|&it| graph.is_shown(it))
                    .count()
            })
            .sum()
    }

    /// The type that a `msg` declaration gives a parameter, counted from 0.
    pub fn parameter_type(&self, message: &str, position: usize) -> Option<&str> {
        let mut declarations = self.graph.chart.message_types.iter();
        let (_, types) = declarations.find(|(name, _)| name == message)?;
        types.get(position).map(String::as_str)
    }

    /// Whether its timers and receives are too many to tell, for each receive, which timers wait
    /// for it. Some receives then lack their [`Timing::guard_expires_in`].
    pub fn has_untracked_timers(&self) -> bool {
        self.graph.has_untracked_timers
    }

    /// False if time never has to pass: no message has a least delay, and the SUT can forestall each
    /// timeout with a message.
    pub fn has_pauses(&self) -> bool {
        self.has_pauses
    }

    /// Whether `port` receives a message of this name in any branch.
    pub fn receives(&self, port: &str, message: &str) -> bool {
        let chart = &self.graph.chart;
        chart.events.iter().any(|event| {
            matches!(&event.kind, EventKind::Receive(end) if end.name == message)
                && chart.instances[event.instance as usize].name == port
        })
    }
}

impl Purpose {
    /// Whether it has guards on data, or loops whose bounds are computed.
    pub fn has_guards(&self) -> bool {
        self.data.has_guards
    }

    /// Whether it has an expression, an assignment or a guard on data.
    #[doc(hidden)]
    pub fn computes(&self) -> bool {
        self.data.computes
    }

    /// Whether a timer or a time constraint has a computed end.
    #[doc(hidden)]
    pub fn computes_times(&self) -> bool {
        self.data.computes_times
    }

    /// Whether an action assigns `variable`.
    #[doc(hidden)]
    pub fn assigns(&self, variable: &str) -> bool {
        self.data.assigned.contains(variable)
    }

    /// A value of the type that `variable` must have for the expressions that it stands in.
    #[doc(hidden)]
    pub fn inferred_sample(&self, variable: &str) -> Option<&Value> {
        self.data.inferred.get(variable)
    }
}

impl TooComplex {
    /// The error `too-complex`, at the place where the work ran out; or the error in the values.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    fn new(exhausted: Exhausted, graph: &BranchGraph) -> Self {
        Self(Box::new(exhausted.diagnostic(graph)))
    }
}

impl fmt::Display for TooComplex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for TooComplex {}
