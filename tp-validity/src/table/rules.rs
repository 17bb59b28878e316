//! The states of a table, and their rules.

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::value::{Argument, Expression, Template};
use msc_syntax::Span;

use crate::table_state::Target;

/// The mark that needs no rule: until one sets it, it stands for the start of the run.
pub(crate) const START_MARK: &str = "start";

/// A state has one send, mark or assignment; or guards; or any number of receives and timers. With no
/// rule at all, the run ends there with no verdict.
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
    /// For a receive: the `when` that must hold too, with the variables that it has bound.
    pub guard: Option<Arc<Expression>>,
    /// What follows.
    pub target: Target,
    pub(crate) span: Span,
}

/// What stands before a rule's arrow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// `p ! a(1, id)`. It has a port and a name, and its templates are made of values, variables,
    /// expressions, binds, lists and records only.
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
    /// `after 2 * t` or `after t since NAME`: a timer whose seconds are computed.
    AfterComputed(Arc<Expression>, Option<Arc<str>>),
    /// `n := n + 1, t := 2 * t`, one after the other.
    Assign(Arc<[(String, Expression)]>),
    /// `when n > 1400`. Of the guards of a state, the first that is true applies.
    When(Arc<Expression>),
    /// `otherwise` is always true.
    Otherwise,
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

impl Trigger {
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        match self {
            Self::Send(pattern) | Self::Receive(pattern) => Some(pattern),
            _ => None,
        }
    }

    /// Whether it happens without waiting, and so must be its state's only rule.
    pub(super) fn is_immediate(&self) -> bool {
        matches!(self, Self::Send(_) | Self::Mark(_) | Self::Assign(_))
    }

    pub(super) fn is_guard(&self) -> bool {
        matches!(self, Self::When(_) | Self::Otherwise)
    }

    /// The mark that its timer counts from.
    pub(crate) fn mark_read(&self) -> Option<&Arc<str>> {
        match self {
            Self::AfterMark(_, mark) | Self::AfterComputed(_, Some(mark)) => Some(mark),
            _ => None,
        }
    }
}

impl Rule {
    /// All that it computes.
    pub(crate) fn expressions(&self) -> Vec<Expression> {
        let own = match &self.trigger {
            Trigger::Send(it) | Trigger::Receive(it) if it.arguments.is_none() => Vec::new(),
            Trigger::AfterComputed(it, _) | Trigger::When(it) => vec![Expression::clone(it)],
            Trigger::Assign(assignments) => assignments.iter().map(|it| it.1.clone()).collect(),
            trigger => {
                let templates = trigger.pattern().into_iter().flat_map(Pattern::templates);
                templates.flat_map(Template::expressions).collect()
            }
        };
        own.into_iter()
            .chain(self.guard.as_deref().cloned())
            .collect()
    }
}

impl Pattern {
    /// Whether it is about this port and this message, whatever the parameters.
    pub(crate) fn names(&self, port: &str, name: &str) -> bool {
        let fits = |wanted: &Option<String>, came| wanted.as_ref().is_none_or(|it| it == came);
        fits(&self.name, name) && fits(&self.port, port)
    }

    pub(crate) fn templates(&self) -> impl Iterator<Item = &Template> {
        let arguments = self.arguments.iter().flatten();
        arguments.map(|argument| &argument.value)
    }
}
