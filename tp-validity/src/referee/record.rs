//! What is written down about a run, to explain a finding and to make the run again.

use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::{Direction, Enabled, Expectation};
use msc_semantics::value::{Bindings, bind_regardless};
use msc_syntax::{Place, code};
use rustc_hash::FxHashMap;

use super::algorithm1::{UNDEFINED, WRONG_VERDICT};
use super::messages::at;
use super::{Continuation, Played, Probe, Turn, Wait, offered};
use crate::digest::digest;
use crate::{Action, Deviation, DeviationKind, Evidence, Finding, Message, Step};

code!(pub(crate) NONDETERMINISTIC, "nondeterministic", Error);

/// A replay with more words than this leaves the sends out, which only help to read it.
const MOST_WORDS: usize = 200;

#[derive(Default)]
pub(crate) struct Record {
    pub trace: Vec<Action>,
    /// What the test case has done. Before the run, what it is expected to do first.
    pub observed: Vec<Observation>,
    /// How many of `observed` have occurred.
    pub position: usize,
    /// The purpose's events that have occurred.
    pub events: Vec<u32>,
    /// The virtual time since the start.
    pub now: Duration,
    pub deviation: Option<Deviation>,
    /// The value of each variable, also once the purpose no longer needs it.
    pub bindings: Bindings,
    /// For each label, where in the trace its last message is; and the label that came last.
    received: FxHashMap<u32, usize>,
    pub(super) last_received: Option<u32>,
    /// Where in the trace the SUT was quick.
    pub quick_answer: Option<usize>,
    /// The words of the replay, each with whether it is a send.
    script: Vec<(String, bool)>,
    last_event: Option<Place>,
}

/// A step of the test case, without its values and its timers: a test case may draw those by lot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Observation {
    /// A digest of the port and the name.
    Send(u32),
    Wait,
    Verdict(Verdict),
    Undefined,
}

impl Record {
    /// Adds the run so far to `finding`.
    pub fn complete(&self, mut finding: Finding, evidence: Evidence) -> Finding {
        let is_short = self.script.len() <= MOST_WORDS;
        let words = self
            .script
            .iter()
            .filter(|(_, is_send)| is_short || !is_send);
        let words: Vec<_> = words.map(|(word, _)| word.as_str()).collect();
        finding.replay = words.join(" ");
        finding.trace.clone_from(&self.trace);
        finding.deviation.clone_from(&self.deviation);
        finding.evidence = evidence;
        if let (Some(place), Some(Action::Receive(_))) = (&self.last_event, self.trace.last())
            && self.deviation.is_none()
            && [UNDEFINED.name, WRONG_VERDICT.name].contains(&finding.code)
        {
            let label = at(place, "the SUT has just sent this, as it may");
            finding.wanted_at.push(label);
        }
        finding
    }

    pub(super) fn observe(&mut self, now: Observation, enabled: &Enabled) -> Played {
        self.position += 1;
        match self.observed.get(self.position - 1) {
            Some(&before) if before != now => {
                let [before, now] = [before, now].map(|it| it.describe(enabled));
                Err(nondeterministic(enabled, &before, &now).into())
            }
            Some(_) => Ok(()),
            None => {
                self.observed.push(now);
                Ok(())
            }
        }
    }

    pub(super) fn note(&mut self, action: Action) {
        if let Action::Elapse(more) = action {
            self.now = self.now.saturating_add(more);
        }
        match (&action, self.trace.last_mut()) {
            (Action::Elapse(more), _) if more.is_zero() => {}
            (Action::Elapse(more), Some(Action::Elapse(time))) => {
                *time = time.saturating_add(*more)
            }
            _ => {
                if matches!(action, Action::Send(_)) && self.deviation.is_none() {
                    self.script.push((action.to_string(), true));
                }
                self.trace.push(action);
            }
        }
    }

    /// `message` has occurred as `expectation`.
    pub(super) fn note_message(&mut self, expectation: &Expectation, message: Message) {
        let templates = expectation.arguments();
        if templates.is_some_and(|it| it.iter().any(|it| !it.value.binds().is_empty())) {
            bind_regardless(templates, &message.arguments, &mut self.bindings);
        }
        self.note_event(expectation);
        if expectation.direction() == Direction::Send {
            return self.note(Action::Send(message));
        }
        self.last_received = Some(expectation.label());
        self.received.insert(expectation.label(), self.trace.len());
        self.note(Action::Receive(message));
    }

    /// The message with this label that came last.
    pub(super) fn last_with(&self, label: u32) -> Option<&Message> {
        match &self.trace[*self.received.get(&label)?] {
            Action::Receive(message) => Some(message),
            _ => None,
        }
    }

    pub(super) fn note_quick_answer(&mut self, message: &Message) {
        self.quick_answer = Some(self.trace.len());
        self.script
            .push((format!("^{}", message.written('?')), false));
    }

    /// The SUT deviates now, once the delay of `probe` has passed.
    pub(super) fn note_deviation(
        &mut self,
        wait: &Wait,
        probe: &Probe,
        kind: DeviationKind,
        continuation: Continuation,
    ) {
        let at = self.trace.len();
        self.deviation = Some(Deviation { kind, at });
        let mut words = Vec::new();
        let usual = match &probe.message {
            Some(message) if kind == DeviationKind::WrongValue => wait.on_time(message),
            _ => Duration::ZERO,
        };
        let has_time = !probe.delay.is_zero() || !usual.is_zero();
        words.extend(has_time.then(|| Action::Elapse(probe.delay).to_string()));
        let recovers = match continuation {
            Continuation::Extra => !kind.is_extra(),
            _ => probe.message.is_none() && continuation != Continuation::Silent,
        };
        let sign = if recovers { "~~" } else { "~" };
        let message = probe.message.iter().map(|it| it.written('?'));
        let message: String = message.map(|it| format!(":{it}")).collect();
        words.push(format!("{sign}{}{message}", kind.name()));
        words.extend(match continuation {
            Continuation::InPlaceOf(label) => wait.enabled.find(label).map(|it| format!("-{it}")),
            Continuation::Jumps(_) => Some("-*".to_owned()),
            _ => None,
        });
        self.script.push((words.join(" "), false));
    }

    pub(super) fn note_event(&mut self, expectation: &Expectation) {
        self.events.extend(expectation.events());
        self.last_event = Some(expectation.place().clone());
    }

    pub(super) fn note_turn(&mut self, turn: &Turn) {
        let word = match turn {
            Turn::Deliver(delivery) if delivery.delay.is_zero() => delivery.message.written('?'),
            Turn::Deliver(delivery) => {
                let delay = Action::Elapse(delivery.delay);
                format!("{delay} {}", delivery.message.written('?'))
            }
            Turn::Silence => "silence".to_owned(),
            Turn::Probe(_) => return,
        };
        self.script.push((word, false));
    }
}

impl Observation {
    pub(super) fn of(step: &Step) -> Self {
        match step {
            Step::Send(message) => Self::send(&message.port, &message.name),
            Step::Wait { .. } => Self::Wait,
            Step::Verdict(verdict) => Self::Verdict(*verdict),
            Step::Undefined(_) => Self::Undefined,
        }
    }

    fn send(port: &str, name: &str) -> Self {
        Self::Send(digest(&(port, name)).0 as u32)
    }

    /// Follows "the test case".
    fn describe(self, enabled: &Enabled) -> String {
        match self {
            Self::Send(_) => offered(enabled, Direction::Send)
                .find(|send| Self::send(send.port(), send.name()) == self)
                .map_or("sends another message".to_owned(), |it| {
                    format!("sends `{it}`")
                }),
            Self::Wait => "waits".to_owned(),
            Self::Verdict(verdict) => format!("gives the verdict `{verdict}`"),
            Self::Undefined => "stops with no verdict".to_owned(),
        }
    }
}

pub(crate) fn nondeterministic(enabled: &Enabled, before: &str, now: &str) -> Finding {
    Finding::new(
        NONDETERMINISTIC,
        "the test case answers the same trace differently in two runs",
    )
    .instead_of(enabled)
    .doing(format!("{now} in this run, and {before} in an earlier one"))
    .helped(
        "let its steps depend only on what it receives, not on chance, the clock or earlier runs",
    )
}
