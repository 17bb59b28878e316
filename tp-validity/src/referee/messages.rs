//! The words that all findings share: what the purpose wanted, what the test case did, and the fix.

use msc_semantics::play::{Direction, Enabled, Expectation, Timing};
use msc_syntax::{Label, Place};

use crate::{Action, Finding, Step};

/// Of more actions than this, only the number is told.
const MOST_LISTED: usize = 4;

/// Follows "the purpose".
pub(crate) fn goes_on_with(enabled: &Enabled) -> String {
    match enabled.verdict() {
        Some((verdict, _)) => format!("gives the verdict `{verdict}`"),
        None => format!("goes on with {}", listed(enabled.expectations())),
    }
}

impl Finding {
    pub(super) fn wanting(
        mut self,
        wanted: impl Into<String>,
        at: impl IntoIterator<Item = Label>,
    ) -> Self {
        self.wanted = wanted.into();
        self.wanted_at = at.into_iter().collect();
        self
    }

    pub(super) fn instead_of(self, enabled: &Enabled) -> Self {
        let verdict = enabled.verdict();
        let verdict = verdict.map(|(_, place)| at(place, "the verdict of this run"));
        self.wanting(
            goes_on_with(enabled),
            labels(enabled.expectations()).chain(verdict),
        )
    }

    pub(super) fn at_deviation(self, enabled: &Enabled) -> Self {
        let mut finding = self.instead_of(enabled);
        if enabled.verdict().is_none() {
            finding.wanted = format!("allows only {} there", listed(enabled.expectations()));
        }
        finding
    }

    pub(super) fn doing(mut self, did: impl Into<String>) -> Self {
        self.did = did.into();
        self
    }

    pub(super) fn by(mut self, step: Step) -> Self {
        self.did = done(&step);
        if let Step::Send(message) = step {
            self.faulty_action = Some(Action::Send(message));
        }
        self
    }

    pub(super) fn helped(mut self, help: impl Into<String>) -> Self {
        self.help = help.into();
        self
    }
}

/// Follows "the test case".
pub(super) fn done(step: &Step) -> String {
    match step {
        Step::Send(message) => format!("sends `{}`", message.written('!')),
        Step::Verdict(verdict) => format!("gives the verdict `{verdict}`"),
        Step::Undefined(how) => how.clone(),
        Step::Wait { .. } => "waits".to_owned(),
    }
}

pub(super) fn listed<'a>(expectations: impl Iterator<Item = Expectation<'a>> + Clone) -> String {
    let first = expectations.clone().take(MOST_LISTED);
    let mut names: Vec<_> = first.map(|it| format!("`{it}`")).collect();
    let last = match expectations.count() - names.len() {
        0 => names.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    match names[..] {
        [] => last,
        _ => format!("{} or {last}", names.join(", ")),
    }
}

pub(super) fn labels<'a>(
    expectations: impl Iterator<Item = Expectation<'a>>,
) -> impl Iterator<Item = Label> {
    expectations
        .take(MOST_LISTED)
        .map(|it| match it.direction() {
            Direction::Send => at(it.place(), "the test case may send this next"),
            Direction::Timeout => at(it.place(), "this timer may expire next"),
            _ => at(it.place(), "this may come next"),
        })
}

/// The event, and what bounds its time.
pub(super) fn timed(expectation: &Expectation) -> Vec<Label> {
    let Timing { place, .. } = expectation.timing();
    let bound = place.filter(|&place| place != expectation.place());
    let bound = bound.map(|place| at(place, "this sets its time"));
    labels([*expectation].into_iter()).chain(bound).collect()
}

pub(super) fn at(place: &Place, text: &str) -> Label {
    Label {
        place: place.clone(),
        text: text.to_owned(),
    }
}
