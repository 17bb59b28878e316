//! Runs a scenario along the paths of its drafts, and then along those that the rules add.

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use msc_syntax::{Place, Severity};
use tp_testers::SippScenario;
use tp_testers::sipp_parts::{Element, Exchanged, REFUSED};
use tp_validity::{Action, Finding, Options, QUICK_ANSWER, Status, TESTER_ERROR, Tester};

use super::edits::{self, Edit};
use super::rules::{Breach, CALL_ID, Check, HELD_SEND, Sent};
use super::script::{Script, status};
use super::ways::{Way, Ways, can_pass};
use crate::draft::{Item, LOOP_BOUND, contains, paths};
use crate::outcome::{SET_ASIDE, UNFOLLOWED_FLOW};
use crate::rule::Widening;
use crate::trial::{self, Paced, Trial};
use crate::{Audit, Rule};

/// How SIPp ends if the call has failed.
const FAILED: &str = "exit status 1";
/// How it ends at an error in the scenario.
const FATAL: &str = "exit status 255";

/// What a chart is run for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Path { is_quick: bool },
    Probes,
}

/// How a run along one of the scenario's own paths has gone.
enum Own {
    /// As drafted, with these messages.
    Followed(Vec<Exchanged>),
    /// Up to a `<send>` that has not gone out.
    Held(Box<(Finding, Trial)>),
    /// In another way, with these messages.
    Lost(Vec<Exchanged>),
}

struct Auditor<'a> {
    name: &'a str,
    original: &'a SippScenario,
    script: &'a Script<'a>,
    rules: &'a [&'a (Rule, Check)],
    options: &'a Options,
    /// The copy that runs, and the edits that make it take the current way.
    copy: SippScenario,
    steering: Vec<Edit>,
    retransmits: bool,
    /// The checks that are in force, and those that are set aside.
    checks: Vec<&'a Element>,
    set_aside: Vec<&'a Element>,
    /// Each rule's step and what the SUT does there.
    tried: HashSet<(usize, String)>,
    charts_made: usize,
    audit: Audit,
}

pub(super) fn audit(
    file: &Path,
    name: &str,
    scenario: &SippScenario,
    script: &Script,
    ways: &Ways,
    rules: &[&(Rule, Check)],
    options: &Options,
) -> Audit {
    let mut auditor = Auditor {
        name,
        original: scenario,
        script,
        rules,
        options,
        copy: scenario.with_edits([]),
        steering: Vec::new(),
        retransmits: true,
        checks: edits::checks(script),
        set_aside: Vec::new(),
        tried: HashSet::new(),
        charts_made: 0,
        audit: Audit::new(),
    };
    for way in &ways.drafted {
        auditor.follow(way, &ways.variables.open);
    }
    // What is wrong with a file that SIPp refuses matters more than why it has no draft.
    if ways.drafted.is_empty()
        && let Err(error) = scenario.start().and_then(|mut it| it.step())
    {
        auditor.audit.add(
            Status::Error,
            Finding::new(TESTER_ERROR, error.to_string()),
            None,
        );
    }
    if auditor.audit.validation.status != Status::Error {
        for (line, cause) in &ways.left_out {
            auditor.give_up(cause, scenario.place_of_line(*line), None);
        }
    }
    if let Some(handler) = script.handler() {
        auditor.note(
            handler.line,
            "this handler runs where a rule leads to it, but its own steps are not audited",
        );
    }
    auditor.point_at_brackets();
    for stand_in in scenario.stand_ins().iter().filter(|it| it.path == file) {
        auditor.note(stand_in.line, &stand_in.message);
    }
    auditor.audit.notes.sort_by_key(|it| it.primary.place.span);
    auditor.audit
}

impl Auditor<'_> {
    fn follow(&mut self, way: &Way, open: &[String]) {
        let (steering, said) = edits::steering(self.script, open, &way.assumption);
        said.iter().for_each(|(line, text)| self.note(*line, text));
        self.steering = steering;
        self.make_copy();
        if contains(&way.items, &|it| matches!(it, Item::Loop(_))) {
            self.audit.loop_bound = Some(LOOP_BOUND);
        }
        let mut paths = paths::covering(&way.items);
        paths.retain(|it| it.iter().any(Item::is_message));
        let mut runs = paths.iter().map(|it| self.try_own(it)).collect_vec();
        self.release_held_sends(&paths, &mut runs);
        let is_followed = runs.iter().all(|it| matches!(it, Own::Followed(_)));
        for (path, run) in paths.iter().zip(runs) {
            // A scenario may do anything on its way to a failure.
            match run {
                _ if !can_pass(path) => {}
                Own::Followed(call) => self.rules.iter().for_each(|it| self.apply(it, path, &call)),
                // SIPp drops the answer to a message with a wrong Call-ID, and so goes no further.
                Own::Lost(call) => {
                    let rules = self.rules.iter().filter(|it| it.0.code == CALL_ID);
                    rules.for_each(|it| self.apply(it, path, &call));
                }
                Own::Held(_) => {}
            }
        }
        if self.options.probe && contains(&way.items, &|it| *it == Item::Endless) {
            self.give_up("its call may never end, so it cannot be probed", None, None);
        } else if self.options.probe && is_followed && can_pass(&way.items) {
            self.probe(&way.items);
        }
    }

    /// Reports the paths that stop at a send, and runs them again with no retransmissions.
    fn release_held_sends(&mut self, paths: &[Vec<Item>], runs: &mut [Own]) {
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

    fn try_own(&mut self, path: &[Item]) -> Own {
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

    fn apply(&mut self, (rule, check): &(Rule, Check), path: &[Item], call: &[Exchanged]) {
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

    /// A probe needs the whole draft, or it would take the scenario's other branches for deviations.
    fn probe(&mut self, draft: &[Item]) {
        // No probe sends a provisional response, and each optional one would double the runs.
        let is_provisional = |item: &Item| {
            item.received()
                .and_then(|it| status(&it.name))
                .is_some_and(|it| it < 200)
        };
        let is_needless = |item: &&Item| match item {
            Item::Loop(body) => body.iter().all(is_provisional),
            _ => item
                .optional()
                .is_some_and(|it| it.items.iter().all(is_provisional)),
        };
        let items = draft
            .iter()
            .filter(|it| !is_needless(it))
            .cloned()
            .collect_vec();
        let Some((trial, _)) = self.run(&items, Aim::Probes) else {
            return;
        };
        let found = errors(&trial).filter(|it| it.deviation.is_some());
        found.for_each(|it| self.audit.add(Status::Lax, it, Some(&trial.chart)));
        if !matches!(trial.validation.status, Status::Valid | Status::Lax) {
            let first = trial.validation.findings.first().cloned();
            let cause = first
                .as_ref()
                .map_or("it needs more runs than `--max-runs`", |it| &it.message);
            self.give_up(
                &format!("not every probe was made: {cause}"),
                None,
                first.zip(Some(&trial)),
            );
        }
    }

    /// Validates the copy against `items`, once the checks that fail there are set aside. It also gives the
    /// messages of the first call.
    fn run(&mut self, items: &[Item], aim: Aim) -> Option<(Trial, Vec<Exchanged>)> {
        let mut options = self.options.clone();
        let (probes, is_quick) = (aim == Aim::Probes, aim == Aim::Path { is_quick: true });
        options.probe = probes;
        self.charts_made += 1;
        let source = format!("{} (draft {})", self.name, self.charts_made);
        loop {
            let is_quick = if is_quick {
                is_direct_reply
            } else {
                |_: &str| false
            };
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

    fn make_copy(&mut self) {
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

    /// SIPp's own reason for such a file names neither the place nor the cause.
    fn point_at_brackets(&mut self) {
        let has_bracket =
            |it: &&Element| it.attributes.iter().any(|it| it.value.contains(['<', '>']));
        let Some(element) = self.script.root.descendants().into_iter().find(has_bracket) else {
            return;
        };
        let findings = self.audit.validation.findings.iter_mut();
        for finding in findings.filter(|it| it.message.starts_with(REFUSED)) {
            finding.evidence.place = self.original.place_of_line(element.line);
            finding.help =
                "SIPp may have misread the `<` or `>` in a value here; write `&lt;` and `&gt;`"
                    .to_owned();
        }
    }

    fn note(&mut self, line: usize, message: &str) {
        if let Some(place) = self.original.place_of_line(line) {
            self.audit
                .note(SET_ASIDE.diagnostic(Severity::Note, message, place));
        }
    }

    /// Leaves the result undecided.
    fn give_up(&mut self, cause: &str, place: Option<Place>, run: Option<(Finding, &Trial)>) {
        let chart = run.as_ref().map(|it| &it.1.chart);
        let mut finding = Finding::new(
            UNFOLLOWED_FLOW,
            format!("the audit cannot follow this scenario: {cause}"),
        );
        if let Some((run, _)) = &run {
            (finding.trace, finding.evidence) = (run.trace.clone(), run.evidence.clone());
            (finding.wanted, finding.wanted_at) = (run.wanted.clone(), run.wanted_at.clone());
        }
        finding.evidence.place = place;
        finding.help =
            "`tpv draft` shows how it was read: correct that chart, and use `tpv validate`"
                .to_owned();
        self.audit.add(Status::Undecided, finding, chart);
    }
}

fn errors(trial: &Trial) -> impl Iterator<Item = Finding> {
    let findings = trial.validation.findings.iter();
    findings
        .filter(|it| it.severity == Severity::Error)
        .cloned()
}

/// Nobody has said how soon the SUT acts of its own accord, so only these come quickly.
fn is_direct_reply(name: &str) -> bool {
    status(name).is_some() || matches!(name, "ACK" | "PRACK")
}
