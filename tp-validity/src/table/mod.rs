//! State tables: the built-in form of a test case.
//!
//! ```
//! use msc_syntax::Source;
//! use tp_validity::Table;
//!
//! let text = "start: p ! ping -> sent\nsent:  p ? pong -> pass\n       after 5 -> fail\n";
//! let (table, diagnostics) = Table::parse(Source::new("ping.tc", text));
//!
//! assert!(diagnostics.is_empty());
//! assert_eq!(table.unwrap().states()[1].rules.len(), 2);
//! ```

mod display;
pub(crate) mod lint;
mod liveness;
mod parse;
pub(crate) mod resolve;
mod rules;
mod run;
mod symbolic;

use std::sync::Arc;
use std::time::Duration;

use self::liveness::Liveness;
use msc_syntax::{Diagnostic, Source};
pub(crate) use rules::START_MARK;
pub use rules::{Pattern, Rule, State, Trigger};
pub(crate) use run::TableRun;

pub use crate::table_state::Target;

/// A test case as a state machine. It is a [`crate::Tester`], and displays as a `.tc` file.
#[derive(Clone, Debug)]
pub struct Table {
    states: Vec<State>,
    source: Option<Arc<Source>>,
    liveness: Liveness,
    /// The longest that any rule waits since a mark.
    longest_timer: Duration,
    /// Whether it has an expression, an assignment or a guard.
    pub(crate) computes: bool,
    /// Whether it has a pattern, a length or a `*` in a list.
    pub(crate) has_shapes: bool,
    /// Whether the seconds of a timer are computed.
    pub(crate) computes_times: bool,
}

impl Table {
    /// Reads a `.tc` file. There is a table exactly if no diagnostic is an error.
    pub fn parse(source: Arc<Source>) -> (Option<Self>, Vec<Diagnostic>) {
        let (mut written, mut diagnostics) = parse::parse(&source);
        let variables = std::mem::take(&mut written.variables);
        let states = resolve::resolve(written, &source, &mut diagnostics);
        let table = diagnostics.is_empty().then(|| {
            lint::lint(&states, &variables, &source, &mut diagnostics);
            Self::new(states, Some(source))
        });
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.place.span.start);
        (table, diagnostics)
    }

    /// Its states, of which there is at least one. The first starts.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub(crate) fn new(states: Vec<State>, source: Option<Arc<Source>>) -> Self {
        let rules = states.iter().flat_map(|state| &state.rules);
        let computes = rules.clone().any(|rule| !rule.expressions().is_empty());
        let patterns = rules.clone().filter_map(|rule| rule.trigger.pattern());
        let has_shapes = patterns
            .flat_map(Pattern::templates)
            .any(|it| it.has_shape());
        let is_computed = |rule: &Rule| matches!(rule.trigger, Trigger::AfterComputed(..));
        let computes_times = rules.clone().any(is_computed);
        let timers = rules.filter_map(|rule| match rule.trigger {
            Trigger::AfterMark(duration, _) => Some(duration),
            Trigger::AfterComputed(_, Some(_)) => Some(Duration::MAX),
            _ => None,
        });
        Self {
            longest_timer: timers.max().unwrap_or_default(),
            computes,
            has_shapes,
            computes_times,
            liveness: Liveness::new(&states),
            states,
            source,
        }
    }
}
