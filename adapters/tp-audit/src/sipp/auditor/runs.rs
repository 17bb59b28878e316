//! Runs the copy of a scenario against one chart.

use itertools::Itertools;
use tp_testers::sipp_parts::{Element, Exchanged};
use tp_validity::{Action, Finding, Status, TESTER_ERROR};

use super::state::{Auditor, errors};
use crate::draft::Item;
use crate::paced::Paced;
use crate::sipp::edits;
use crate::sipp::script::status;
use crate::trial::{self, Trial};

/// What a chart is run for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Path { is_quick: bool },
    Probes,
}

impl Auditor<'_> {
    /// Validates the copy against `items`, once the checks that fail there are set aside. It also gives the
    /// messages of the first call.
    pub(super) fn run(&mut self, items: &[Item], aim: Aim) -> Option<(Trial, Vec<Exchanged>)> {
        let mut options = self.options.clone();
        let (probes, is_quick) = (aim == Aim::Probes, aim == Aim::Path { is_quick: true });
        options.probe = probes;
        self.charts_made += 1;
        let source = format!("{} (draft {})", self.name, self.charts_made);
        loop {
            let is_quick = &|name: &str| is_quick && is_direct_reply(name);
            let tester = Paced {
                tester: &self.copy,
                is_quick,
            };
            let mut trial = match trial::run(self.name, source.clone(), items, &tester, &options) {
                Ok(trial) => trial,
                Err(cause) => {
                    self.give_up(
                        &format!("its draft is no test purpose: {cause}"),
                        None,
                        None,
                    );
                    return None;
                }
            };
            if items.last() == Some(&Item::Endless) {
                let count = items.iter().filter(|it| it.is_message()).count();
                let is_message = |it: &&Action| matches!(it, Action::Send(_) | Action::Receive(_));
                let is_behind_end = |it: &Finding| {
                    it.trace.iter().filter(is_message).count() >= count
                        && it.evidence.exit.is_none()
                        && it.code != TESTER_ERROR.name
                };
                trial.validation.findings.retain(|it| !is_behind_end(it));
            }
            let call = self.copy.take_first_call();
            self.audit.validation.runs += trial.validation.runs;
            let failed = errors(&trial)
                .find(|it| it.deviation.is_none() && edits::has_failed_check(&it.evidence.log));
            if let Some(failed) = failed.filter(|_| !self.checks.is_empty()) {
                self.set_checks_aside(&failed.evidence.log);
                continue;
            }
            if trial.validation.status == Status::Undecided && !probes {
                self.give_up("a path needs more runs than `--max-runs`", None, None);
            }
            return Some((trial, call));
        }
    }

    fn set_checks_aside(&mut self, log: &str) {
        let is_named = |it: &&Element| edits::names_check(log, it);
        let has_named = self.checks.iter().any(is_named);
        let failed = self
            .checks
            .extract_if(.., |it| !has_named || is_named(&&**it))
            .collect_vec();
        for check in &failed {
            self.note(
                check.line,
                "this check is set aside: no message was made that meets it",
            );
        }
        self.set_aside.extend(failed);
        self.make_copy();
    }

    pub(super) fn make_copy(&mut self) {
        let mut all = self.steering.clone();
        all.extend(
            self.set_aside
                .iter()
                .flat_map(|it| edits::setting_aside(it)),
        );
        if !self.retransmits {
            all.extend(edits::without_retransmissions(self.script));
        }
        self.copy = self.original.with_edits(all).recording();
    }
}

/// Nobody has said how soon the SUT acts of its own accord, so only these come quickly.
fn is_direct_reply(name: &str) -> bool {
    status(name).is_some() || matches!(name, "ACK" | "PRACK")
}
