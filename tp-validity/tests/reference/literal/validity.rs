//! The paper's validity, by its definition and by Algorithm 1, and the findings that refine them.

use std::collections::BTreeSet;

use msc_semantics::value::{Argument, Value};
use tp_validity::{Action, Message, Step, Tester};

use super::chart::{Label, Pattern};
use super::language::Language;

/// A well-formed purpose, and a test case for it.
pub struct Pair<'a> {
    pub language: &'a Language,
    pub tester: &'a dyn Tester,
}

/// A trace that is a run of the test case, and that the purpose allows.
#[derive(Clone, Default)]
pub struct Position {
    pub actions: Vec<Action>,
    labels: Vec<Label>,
    /// Its entry of [`Language::traces`].
    trace: usize,
    x: Option<i64>,
    /// Whether the SUT has sent a value other than the default.
    has_varied: bool,
}

impl Pair<'_> {
    /// Algorithm 1, as printed.
    pub fn algorithm_1(&self, rho: &Position) -> bool {
        let purpose = &self.language.traces[rho.trace];
        match self.test_case(&rho.actions) {
            Step::Verdict(verdict) => Some(verdict) == purpose.verdict(),
            Step::Wait { .. } => {
                let enabled = self.deliveries(rho);
                !enabled.is_empty() && enabled.iter().all(|next| self.algorithm_1(next))
            }
            Step::Send(sent) => {
                let next = self.after(rho, &Action::Send(sent));
                next.is_some_and(|next| self.algorithm_1(&next))
            }
            _ => false,
        }
    }

    /// The two languages agree on verdicts, and each complete trace of the purpose is a run of the
    /// test case but for the places of its sends. Only for purposes without data.
    pub fn is_valid_by_definition(&self) -> bool {
        let class = |trace: &[Label]| {
            let (mut sends, receives): (Vec<_>, Vec<_>) =
                trace.iter().cloned().partition(|label| label.is_send);
            sends.sort();
            (sends, receives)
        };
        let common = self.positions();
        let verdicts_agree = common.iter().all(|rho| {
            let verdict = match self.test_case(&rho.actions) {
                Step::Verdict(verdict) => Some(verdict),
                _ => None,
            };
            verdict == self.language.traces[rho.trace].verdict()
        });
        let classes: BTreeSet<_> = (common.iter()).map(|rho| class(&rho.labels)).collect();
        let complete = self.language.complete_traces();
        verdicts_agree
            && complete
                .iter()
                .all(|(sigma, _)| classes.contains(&class(sigma)))
    }

    /// All traces that both sides have, in which at most one value is not the default.
    pub fn positions(&self) -> Vec<Position> {
        let mut positions = vec![Position::default()];
        let mut done = 0;
        while let Some(rho) = positions.get(done) {
            let next = match self.test_case(&rho.actions) {
                Step::Wait { .. } => self.deliveries(rho),
                Step::Send(sent) => Vec::from_iter(self.after(rho, &Action::Send(sent))),
                _ => Vec::new(),
            };
            positions.extend(next);
            done += 1;
        }
        positions
    }

    /// None unless both sides have this trace.
    pub fn position(&self, actions: &[Action]) -> Option<Position> {
        actions.iter().try_fold(Position::default(), |rho, action| {
            match (self.test_case(&rho.actions), action) {
                (Step::Send(sent), Action::Send(message)) if sent == *message => {}
                (Step::Wait { .. }, Action::Receive(_)) => {}
                _ => return None,
            }
            self.after(&rho, action)
        })
    }

    /// The code of what is wrong with the test case's next step.
    pub fn finding(&self, rho: &Position) -> Option<&'static str> {
        let purpose = &self.language.traces[rho.trace];
        match self.test_case(&rho.actions) {
            Step::Verdict(verdict) => {
                (Some(verdict) != purpose.verdict()).then_some("wrong-verdict")
            }
            Step::Send(sent) => {
                let next = self.after(rho, &Action::Send(sent));
                next.is_none().then_some("unexpected-send")
            }
            Step::Wait { .. } if !purpose.may_wait() => Some("waits-forever"),
            Step::Wait { .. } => {
                let after_sends = self.receives_after_sends(rho.trace);
                let is_new = |label: &&Label| !purpose.next.contains_key(label);
                after_sends.iter().any(is_new).then_some("unreached-order")
            }
            _ => Some("undefined"),
        }
    }

    /// Whether a run ends here.
    pub fn is_leaf(&self, rho: &Position) -> bool {
        matches!(self.test_case(&rho.actions), Step::Verdict(_))
    }

    /// The test case as the paper has it: a function from traces to next steps.
    fn test_case(&self, actions: &[Action]) -> Step {
        let mut run = self.tester.start().unwrap();
        for action in actions {
            run.step().unwrap();
            if let Action::Receive(message) = action {
                run.deliver(message).unwrap();
            }
        }
        run.step().unwrap()
    }

    fn deliveries(&self, rho: &Position) -> Vec<Position> {
        let mut positions = Vec::new();
        for (label, _) in self.language.traces[rho.trace].receives() {
            let samples = match label.parameter {
                Some(pattern) => pattern.samples(rho.x).into_iter().map(Some).collect(),
                None => vec![None],
            };
            let count = if rho.has_varied { 1 } else { samples.len() };
            for (index, &sample) in samples.iter().enumerate().take(count) {
                let next = self.after(rho, &Action::Receive(message(label, sample)));
                let has_varied = rho.has_varied || index > 0;
                positions.push(Position {
                    has_varied,
                    ..next.unwrap()
                });
            }
        }
        positions
    }

    /// None if the purpose does not allow the action.
    fn after(&self, rho: &Position, action: &Action) -> Option<Position> {
        let (is_send, message) = match action {
            Action::Send(message) => (true, message),
            Action::Receive(message) => (false, message),
            _ => return None,
        };
        let mut enabled = self.language.traces[rho.trace].next.iter();
        let (label, &trace) =
            enabled.find(|(label, _)| label.is_send == is_send && fits(label, message, rho.x))?;
        Some(Position {
            actions: [&rho.actions[..], std::slice::from_ref(action)].concat(),
            labels: [&rho.labels[..], std::slice::from_ref(label)].concat(),
            trace,
            x: label.bind(value(message), rho.x),
            has_varied: rho.has_varied,
        })
    }

    fn receives_after_sends(&self, trace: usize) -> Vec<&Label> {
        let trace = &self.language.traces[trace];
        let later = trace
            .sends()
            .flat_map(|(_, next)| self.receives_after_sends(next));
        trace
            .receives()
            .map(|(label, _)| label)
            .chain(later)
            .collect()
    }
}

pub fn message(label: &Label, value: Option<i64>) -> Message {
    let argument = |value: i64| Argument {
        name: None,
        value: Value::Integer(value.into()),
    };
    Message {
        port: label.port.to_string(),
        name: label.name.clone(),
        arguments: value.map(argument).into_iter().collect(),
    }
}

pub fn value(message: &Message) -> Option<i64> {
    match &message.arguments[..] {
        [
            Argument {
                value: Value::Integer(integer),
                ..
            },
        ] => integer.try_into().ok(),
        _ => None,
    }
}

/// A label without a parameter says nothing about the message's.
pub fn fits(label: &Label, message: &Message, x: Option<i64>) -> bool {
    let admits = |pattern: Pattern| value(message).is_some_and(|it| pattern.admits(it, x));
    message.port.chars().eq([label.port])
        && message.name == label.name
        && label.parameter.is_none_or(admits)
}
