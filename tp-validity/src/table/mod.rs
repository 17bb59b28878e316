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
mod lint;
mod liveness;
mod parse;
mod resolve;
mod run;

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::Verdict;
use msc_syntax::value::{Argument, Template};
use msc_syntax::{Diagnostic, Source, Span};

use liveness::Liveness;
pub(crate) use run::{Cursor, TableRun};

/// The mark that needs no rule: until one sets it, it stands for the start of the run.
pub(crate) const START_MARK: &str = "start";

/// A test case as a state machine. It is a [`crate::Tester`], and displays as a `.tc` file.
#[derive(Clone, Debug)]
pub struct Table {
    states: Vec<State>,
    source: Option<Arc<Source>>,
    liveness: Liveness,
    /// The longest that any rule waits since a mark.
    longest_timer: Duration,
}

/// A state has one send, or one mark, or any number of receives and timers. With no rule at all,
/// the run ends there with no verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    /// Its name, which is unique.
    pub name: String,
    /// Its rules. Of the receives that match, and of the timers that expire together, the first counts.
    pub rules: Vec<Rule>,
    pub(crate) span: Span,
}

/// One line of a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// What happens.
    pub trigger: Trigger,
    /// What follows.
    pub target: Target,
    pub(crate) span: Span,
}

/// What stands before a rule's arrow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// `p ! a(1, id)`. It has a port and a name, and its templates are made of values, variables,
    /// binds, lists and records only.
    Send(Arc<Pattern>),
    /// `p ? b(200..299)` or `* ? *`
    Receive(Arc<Pattern>),
    /// `after 5` counts from when the state was entered.
    After(Duration),
    /// `after 5 since NAME` counts from the mark, or from the start of the run if that is not set.
    /// If the time is up already, it fires before anything is received.
    AfterMark(Duration, Arc<str>),
    /// `mark NAME` notes the time.
    Mark(Arc<str>),
}

/// The messages that a rule is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern {
    /// None for `*`.
    pub port: Option<String>,
    /// None for `*`.
    pub name: Option<String>,
    /// None if it is written without brackets: a receive then takes any parameters.
    pub arguments: Option<Vec<Argument<Template>>>,
}

/// What stands after a rule's arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// An index into [`Table::states`].
    State(usize),
    /// The run ends.
    Verdict(Verdict),
}

impl Table {
    /// Reads a `.tc` file. There is a table exactly if no diagnostic is an error.
    pub fn parse(source: Arc<Source>) -> (Option<Self>, Vec<Diagnostic>) {
        let (written, mut diagnostics) = parse::parse(&source);
        let states = resolve::resolve(written, &source, &mut diagnostics);
        let table = diagnostics.is_empty().then(|| {
            lint::lint(&states, &source, &mut diagnostics);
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
        let timers = rules.filter_map(|rule| match rule.trigger {
            Trigger::AfterMark(duration, _) => Some(duration),
            _ => None,
        });
        Self {
            longest_timer: timers.max().unwrap_or_default(),
            liveness: Liveness::new(&states),
            states,
            source,
        }
    }
}

impl Trigger {
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        match self {
            Self::Send(pattern) | Self::Receive(pattern) => Some(pattern),
            _ => None,
        }
    }

    /// Whether it happens without waiting, and so must be its state's only rule.
    fn is_immediate(&self) -> bool {
        matches!(self, Self::Send(_) | Self::Mark(_))
    }
}

impl Pattern {
    pub(crate) fn templates(&self) -> impl Iterator<Item = &Template> {
        let arguments = self.arguments.iter().flatten();
        arguments.map(|argument| &argument.value)
    }
}
