//! What the audit of one scenario knows so far.

use std::collections::HashSet;

use msc_syntax::{Place, Severity};
use tp_testers::SippScenario;
use tp_testers::sipp_parts::Element;
use tp_validity::{Finding, Options, Status};

use crate::outcome::{SET_ASIDE, UNFOLLOWED_FLOW};
use crate::sipp::edits::Edit;
use crate::sipp::rules::Check;
use crate::sipp::script::Script;
use crate::trial::Trial;
use crate::{Audit, Rule};

/// How SIPp ends if the call has passed, and if it has failed.
pub(super) const PASSED: &str = "exit status 0";
pub(super) const FAILED: &str = "exit status 1";
/// How it ends at an error in the scenario.
pub(super) const FATAL: &str = "exit status 255";

pub(super) struct Auditor<'a> {
    pub name: &'a str,
    pub original: &'a SippScenario,
    pub script: &'a Script<'a>,
    pub rules: &'a [&'a (Rule, Check)],
    pub options: &'a Options,
    /// The copy that runs, and the edits that make it take the current way.
    pub copy: SippScenario,
    pub steering: Vec<Edit>,
    pub retransmits: bool,
    /// The checks that are in force, and those that are set aside.
    pub checks: Vec<&'a Element>,
    pub set_aside: Vec<&'a Element>,
    /// Each rule's step and what the SUT does there.
    pub tried: HashSet<(usize, String)>,
    pub charts_made: usize,
    pub audit: Audit,
}

impl Auditor<'_> {
    pub(super) fn note(&mut self, line: usize, message: &str) {
        if let Some(place) = self.original.place_of_line(line) {
            self.audit
                .note(SET_ASIDE.diagnostic(Severity::Note, message, place));
        }
    }

    /// Leaves the result undecided.
    pub(super) fn give_up(
        &mut self,
        cause: &str,
        place: Option<Place>,
        run: Option<(Finding, &Trial)>,
    ) {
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

pub(super) fn errors(trial: &Trial) -> impl Iterator<Item = Finding> {
    let findings = trial.validation.findings.iter();
    findings
        .filter(|it| it.severity == Severity::Error)
        .cloned()
}
