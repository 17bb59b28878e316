//! Conditions: states, verdicts and guards.

use msc_syntax::Span;

use super::{Cover, Name};
use crate::Verdict;

/// A condition. It orders nothing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Condition {
    /// Each place at which it is written; at least one.
    pub copies: Vec<Span>,
    /// The instances under it; none in a high-level chart, where it is global.
    pub instances: Cover,
    /// What it sets or asks.
    pub kind: ConditionKind,
}

/// What a [`Condition`] sets or asks.
#[derive(Clone, Debug)]
pub enum ConditionKind {
    /// `Up, Ready`, or a verdict.
    Set(Vec<Name>),
    /// `when Up, Ready`
    When(Vec<Name>),
    /// `when (n > 0)`, with the text between the brackets.
    WhenExpression(String),
    /// `otherwise`
    Otherwise,
    /// `for 80%`, with the number.
    Probability(String),
}

impl Condition {
    /// The worst verdict among the names that it sets.
    pub fn verdict(&self) -> Option<Verdict> {
        self.kind.verdict()
    }

    /// Whether it is `condition background`.
    pub fn is_background(&self) -> bool {
        matches!(&self.kind, ConditionKind::Set(names)
            if matches!(&names[..], [name] if name.text.eq_ignore_ascii_case("background")))
    }
}

impl ConditionKind {
    pub(crate) fn verdict(&self) -> Option<Verdict> {
        let Self::Set(names) = self else {
            return None;
        };
        let verdicts = names.iter().map(|name| Verdict::from_name(&name.text));
        verdicts.max().flatten()
    }
}

impl std::fmt::Display for ConditionKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let list = |names: &[Name]| {
            let names: Vec<_> = names.iter().map(|name| name.text.as_str()).collect();
            names.join(", ")
        };
        match self {
            Self::Set(names) => f.write_str(&list(names)),
            Self::When(names) => write!(f, "when {}", list(names)),
            Self::WhenExpression(text) => write!(f, "when ({text})"),
            Self::Otherwise => f.write_str("otherwise"),
            Self::Probability(number) => write!(f, "for {}%", number.trim_end_matches('%')),
        }
    }
}
