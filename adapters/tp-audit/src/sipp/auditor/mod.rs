//! Runs a scenario along the paths of its drafts, and then along those that the rules add.

mod own_paths;
mod probes;
mod rule_paths;
mod runs;
mod state;

use std::collections::HashSet;
use std::path::Path;

use itertools::Itertools;
use msc_syntax::Severity;
use tp_testers::SippScenario;
use tp_testers::sipp_parts::{Element, REFUSED};
use tp_validity::{Finding, Options, STAND_IN, Status, TESTER_ERROR, Tester};

use self::own_paths::Own;
use self::state::{Auditor, PASSED};
use super::edits;
use super::rules::{CALL_ID, Check};
use super::script::Script;
use super::ways::{Way, Ways, can_pass};
use crate::draft::{Item, LOOP_BOUND, contains, paths};
use crate::outcome::UNFOLLOWED_FLOW;
use crate::{Audit, Rule};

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
        let place = scenario.place_of_line(stand_in.line);
        let note = place.map(|it| STAND_IN.diagnostic(Severity::Note, &stand_in.message, it));
        auditor.audit.notes.extend(note);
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

    /// SIPp's own reason for such a file names neither the place nor the cause.
    fn point_at_brackets(&mut self) {
        let has_bracket =
            |it: &&Element| it.attributes.iter().any(|it| it.value.contains(['<', '>']));
        let Some(element) = self.script.root.descendants().into_iter().find(has_bracket) else {
            return;
        };
        let findings = self.audit.validation.findings.iter_mut();
        // It may also take the value for the end of the scenario, and pass.
        let is_misread = |it: &&mut Finding| {
            it.message.starts_with(REFUSED)
                || it.code == UNFOLLOWED_FLOW.name && it.evidence.exit.as_deref() == Some(PASSED)
        };
        for finding in findings.filter(is_misread) {
            finding.evidence.place = self.original.place_of_line(element.line);
            finding.help =
                "SIPp may have misread the `<` or `>` in a value here; write `&lt;` and `&gt;`"
                    .to_owned();
        }
    }
}
