//! Whether a scenario can fail at all.

use itertools::Itertools;
use tp_validity::{Action, DeviationKind, Finding, Status};

use super::runs::Aim;
use super::state::{Auditor, errors};
use crate::draft::Item;
use crate::sipp::script::status;

impl Auditor<'_> {
    /// A probe needs the whole draft, or it would take the scenario's other branches for deviations.
    pub(super) fn probe(&mut self, draft: &[Item]) {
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
        let found = errors(&trial).filter(is_about_flow);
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
}

/// The headers and bodies of a draft are only samples, so a scenario is right to take others.
fn is_about_flow(finding: &Finding) -> bool {
    finding.deviation.as_ref().is_some_and(|deviation| {
        let message = finding
            .trace
            .iter()
            .skip(deviation.at)
            .find_map(|it| match it {
                Action::Receive(message) => Some(message),
                _ => None,
            });
        let has_content = message.is_some_and(|it| it.arguments.iter().any(|it| it.name.is_some()));
        deviation.kind == DeviationKind::Silence
            || deviation.kind != DeviationKind::WrongValue && !has_content
    })
}
