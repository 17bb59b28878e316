//! Applies a rule to a path that the scenario has followed.

use itertools::Itertools;
use tp_testers::sipp_parts::Exchanged;
use tp_validity::{Action, Finding, QUICK_ANSWER, Status};

use super::runs::Aim;
use super::state::{Auditor, FAILED, errors};
use crate::Rule;
use crate::draft::{Item, LOOP_BOUND};
use crate::rule::Widening;
use crate::sipp::rules::{Breach, Check, Sent};

impl Auditor<'_> {
    pub(super) fn apply(
        &mut self,
        (rule, check): &(Rule, Check),
        path: &[Item],
        call: &[Exchanged],
    ) {
        match check {
            Check::Widens(find) => {
                for widening in (0..path.len()).flat_map(|at| find(self.script, path, at)) {
                    if self.tried.insert((widening.step, widening.sut.clone())) {
                        self.try_widening(rule, path, widening);
                    }
                }
            }
            Check::Judges(judge) => {
                let mut steps = path.iter().filter_map(|it| it.sent()?.step);
                let mut step_of =
                    |it: &Exchanged| (!it.is_from_sut).then(|| steps.next()).flatten();
                let call = call
                    .iter()
                    .map(|it| (it.clone(), step_of(it)))
                    .collect_vec();
                // A step in a loop is judged in its first rounds.
                let sent = (0..call.len())
                    .filter_map(|it| Some((call[it].1?, it)))
                    .into_group_map();
                let first = sent
                    .values()
                    .flat_map(|it| it.iter().take(LOOP_BOUND as usize));
                for &index in first.sorted() {
                    let breach = judge(&Sent {
                        script: self.script,
                        call: &call,
                        index,
                    });
                    breach.into_iter().for_each(|it| self.add_breach(rule, it));
                }
            }
            Check::OwnPaths => {}
        }
    }

    /// It is a fault only if the call fails on the very message. A scenario that goes on in another way
    /// than the rule expects may be right too.
    fn try_widening(&mut self, rule: &Rule, path: &[Item], widening: Widening) {
        let is_quick = rule.code == QUICK_ANSWER;
        let Some((trial, _)) = self.run(&widening.taken_in(path), Aim::Path { is_quick }) else {
            return;
        };
        let before = path[..widening.range.start]
            .iter()
            .filter_map(Item::received)
            .count();
        let is_caused = |it: &Finding| {
            let received = it
                .trace
                .iter()
                .filter(|it| matches!(it, Action::Receive(_)));
            it.evidence.exit.as_deref() == Some(FAILED)
                && received.count() == before + 1
                && !(is_quick
                    && self
                        .audit
                        .has(QUICK_ANSWER.name, it.evidence.place.as_ref()))
        };
        let found = errors(&trial).find(is_caused);
        if let Some(mut finding) = found {
            finding.code = rule.code.name;
            finding.message = format!("the call fails if the SUT {}", widening.sut);
            finding.wanted = format!("allows that, by {}", rule.clause);
            finding.evidence.place = self
                .original
                .place_of_line(self.script.steps[widening.step].line);
            finding.help = widening.help;
            self.audit.add(Status::Invalid, finding, Some(&trial.chart));
        } else if let Some(error) =
            errors(&trial).find(|_| trial.validation.status == Status::Error)
        {
            let cause = format!(
                "the rule `{}` could not be tried: {}",
                rule.code.name, error.message
            );
            self.give_up(&cause, error.evidence.place.clone(), Some((error, &trial)));
        }
    }

    fn add_breach(&mut self, rule: &Rule, breach: Breach) {
        let mut finding = Finding::new(rule.code, breach.message);
        finding.evidence.place = self.original.place_of_line(breach.line);
        finding.help = breach.help;
        self.audit.add(Status::Invalid, finding, None);
    }
}
