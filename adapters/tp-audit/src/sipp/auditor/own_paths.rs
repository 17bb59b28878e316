//! The runs along the paths that the scenario itself has.

use tp_testers::sipp_parts::Exchanged;
use tp_validity::{Finding, QUICK_ANSWER, Status, TESTER_ERROR};

use super::runs::Aim;
use super::state::{Auditor, FAILED, FATAL, errors};
use crate::draft::Item;
use crate::sipp::rules::HELD_SEND;
use crate::sipp::ways::can_pass;
use crate::trial::Trial;

/// How a run along one of the scenario's own paths has gone.
pub(super) enum Own {
    /// As drafted, with these messages.
    Followed(Vec<Exchanged>),
    /// Up to a `<send>` that has not gone out.
    Held(Box<(Finding, Trial)>),
    /// In another way, with these messages.
    Lost(Vec<Exchanged>),
}

impl Auditor<'_> {
    /// Reports the paths that stop at a send, and runs them again with no retransmissions.
    pub(super) fn release_held_sends(&mut self, paths: &[Vec<Item>], runs: &mut [Own]) {
        let passes =
            |(path, run): (&Vec<Item>, &Own)| can_pass(path) && matches!(run, Own::Followed(_));
        let is_fault = self.rules.iter().any(|it| it.0.code == HELD_SEND)
            && paths.iter().zip(&*runs).any(passes);
        for (path, run) in paths.iter().zip(runs) {
            let Own::Held(held) = run else { continue };
            let (mut finding, chart) = (held.0.clone(), held.1.chart.clone());
            self.retransmits = false;
            self.make_copy();
            *run = self.try_own(path);
            if !matches!(run, Own::Followed(_)) {
                continue;
            } else if is_fault {
                finding.code = HELD_SEND.name;
                finding.message = "on this branch the message is never sent, since SIPp still retransmits an earlier one".to_owned();
                finding.help =
                    "remove `retrans` from the earlier `<send>`, or run SIPp with `-nr`".to_owned();
                self.audit.add(Status::Invalid, finding, Some(&chart));
            } else {
                let line = finding
                    .evidence
                    .place
                    .map_or(1, |it| it.position().line as usize);
                self.note(line, "this step waits for the answer to an earlier message, so nothing is retransmitted, as with `-nr`");
            }
        }
    }

    pub(super) fn try_own(&mut self, path: &[Item]) -> Own {
        if self.audit.validation.status == Status::Error {
            return Own::Lost(Vec::new());
        }
        let is_quick = can_pass(path)
            && self.script.has_silent_step_before_receive()
            && self.rules.iter().any(|it| it.0.code == QUICK_ANSWER);
        let Some((trial, call)) = self.run(path, Aim::Path { is_quick }) else {
            return Own::Lost(Vec::new());
        };
        let held = errors(&trial).find(|it| self.is_held_by_retransmission(it, path));
        if let Some(finding) = held {
            return Own::Held(Box::new((finding, trial)));
        }
        let mut is_followed = true;
        for mut finding in errors(&trial) {
            if finding.code == QUICK_ANSWER.name {
                if finding.evidence.exit.as_deref() == Some(FAILED) {
                    let condition = finding
                        .message
                        .split(", the test case")
                        .next()
                        .unwrap_or_default();
                    finding.message = format!("the call fails {condition}");
                    finding.help = "let the `<recv>` follow at once: move the action of a `<nop>` into the step before it".to_owned();
                    self.audit.add(Status::Invalid, finding, Some(&trial.chart));
                }
            } else if trial.validation.status == Status::Error && finding.trace.is_empty() {
                self.audit.add(Status::Error, finding, Some(&trial.chart));
                is_followed = false;
            } else if finding.trace.is_empty() && finding.evidence.exit.as_deref() == Some(FATAL) {
                let cause = finding.evidence.log.lines().last().unwrap_or_default();
                let message = format!("SIPp stops before the first message: {cause}");
                self.audit
                    .add(Status::Error, Finding::new(TESTER_ERROR, message), None);
                is_followed = false;
            } else {
                let (cause, place) = (finding.message.clone(), finding.evidence.place.clone());
                self.give_up(&cause, place, Some((finding, &trial)));
                is_followed = false;
            }
        }
        if is_followed {
            Own::Followed(call)
        } else {
            Own::Lost(call)
        }
    }

    /// Whether the run has stopped at a `<send>` that has not gone out.
    fn is_held_by_retransmission(&self, finding: &Finding, path: &[Item]) -> bool {
        let line = finding
            .evidence
            .place
            .as_ref()
            .map(|it| it.position().line as usize);
        let mut sends = path.iter().filter_map(|it| it.sent()?.step);
        self.retransmits
            && finding.code != QUICK_ANSWER.name
            && sends.any(|it| Some(self.script.steps[it].line) == line)
            && self
                .script
                .steps
                .iter()
                .any(|it| it.get("retrans").is_some())
    }
}
