//! Sorts the diagnostics of a file by the charts whose results they belong to.

use std::collections::{HashMap, HashSet};
use std::vec::IntoIter;

use itertools::Itertools;
use msc_semantics::{ChartRole, Checked, CheckedChart};
use msc_syntax::codes::NOT_A_PURPOSE;
use msc_syntax::{Diagnostic, Severity};

use crate::check::is_within;

/// The most diagnostics that a result takes from outside its chart. Without a limit, a file of many
/// purposes and many errors would need memory for each combination. Errors are kept first, so no
/// status changes, and `tpv check` shows them all.
const MAX_OUTSIDE: usize = 20;

pub(crate) struct ChartDiagnostics<'a> {
    checked: &'a Checked,
    /// The errors and warnings inside each chart.
    inside: Vec<Vec<&'a Diagnostic>>,
    /// For each chart, the charts of this file that it refers to and that have a diagnostic, in
    /// themselves or in their own parts.
    faulty_parts: Vec<Vec<usize>>,
    /// Those outside any chart, and in parts that only other files use. Every chart gets them.
    general: Vec<&'a Diagnostic>,
}

impl<'a> ChartDiagnostics<'a> {
    pub fn new(checked: &'a Checked) -> Self {
        let charts = &checked.charts;
        let mut sorted = Self {
            checked,
            inside: vec![Vec::new(); charts.len()],
            faulty_parts: vec![Vec::new(); charts.len()],
            general: Vec::new(),
        };
        let diagnostics = checked.diagnostics.iter();
        let diagnostics = errors_first(diagnostics.filter(|it| it.severity > Severity::Note));
        if diagnostics.len() == 0 {
            return sorted;
        }
        for diagnostic in diagnostics {
            let start = diagnostic.primary.place.span.start;
            let started = charts.partition_point(|it| it.model.span.start <= start);
            let last = started.checked_sub(1);
            match last.filter(|&it| is_within(diagnostic, charts[it].model.span)) {
                Some(chart) => sorted.inside[chart].push(diagnostic),
                None => sorted.general.push(diagnostic),
            }
        }
        sorted.find_faulty_parts();
        let top_level = (0..charts.len()).filter(|&it| charts[it].role != ChartRole::Part);
        let used = reachable(&sorted.faulty_parts, top_level);
        let unused = (0..charts.len()).filter(|it| !used.contains(it));
        let general = (sorted.general.iter()).chain(unused.flat_map(|it| &sorted.inside[it]));
        sorted.general = errors_first(general.copied()).take(MAX_OUTSIDE).collect();
        sorted
    }

    /// The diagnostics for this chart, in the order of the text. If it is no well-formed purpose, an
    /// error among them says why.
    pub fn of(&self, chart: &CheckedChart) -> Vec<Diagnostic> {
        let charts = &self.checked.charts;
        let index = charts.element_offset(chart).unwrap_or_default();
        let parts = reachable(&self.faulty_parts, [index]).into_iter().sorted();
        let parts = parts.filter(|&part| part != index);
        let in_parts = parts.flat_map(|it| self.inside[it].iter().take(MAX_OUTSIDE));
        let outside = errors_first(in_parts.chain(&self.general).copied()).take(MAX_OUTSIDE);
        let inside = self.inside[index].iter().copied();
        let outside = outside.filter(|it| !self.inside[index].contains(it));
        let mut found = outside.chain(inside).cloned().collect_vec();
        if chart.purpose.is_none() && !found.iter().any(Diagnostic::is_error) {
            match not_a_purpose(chart) {
                Some(error) => found.push(error),
                None => {
                    let errors = self.checked.diagnostics.iter().filter(|it| it.is_error());
                    found.extend(errors.take(MAX_OUTSIDE).cloned());
                }
            }
        }
        found.sort_by_key(|diagnostic| diagnostic.primary.place.span.start);
        found.dedup();
        found
    }

    fn find_faulty_parts(&mut self) {
        let charts = &self.checked.charts;
        let mut by_name = HashMap::new();
        for (index, chart) in charts.iter().enumerate() {
            by_name.entry(chart.name.as_str()).or_insert(index);
        }
        let mut users = vec![Vec::new(); charts.len()];
        for (index, chart) in charts.iter().enumerate() {
            chart.model.for_each_target(&mut |target| {
                if let Some(&part) = by_name.get(target.name.text.as_str()) {
                    users[part].push(index);
                }
            });
        }
        let faulty = (0..charts.len()).filter(|&it| !self.inside[it].is_empty());
        for part in reachable(&users, faulty) {
            for &user in &users[part] {
                self.faulty_parts[user].push(part);
            }
        }
    }
}

/// Why a chart without errors cannot be validated against; none for a purpose.
pub(crate) fn not_a_purpose(chart: &CheckedChart) -> Option<Diagnostic> {
    let name = &chart.name;
    let (reason, help) = match chart.role {
        ChartRole::Purpose => return None,
        ChartRole::Plain => ("it has no verdict", NO_VERDICT_HELP.to_owned()),
        ChartRole::Part => (
            "another chart refers to it",
            format!("use that chart, or take this one alone with `--chart {name}`"),
        ),
    };
    let message = format!("`{name}` is not a test purpose: {reason}");
    let error = NOT_A_PURPOSE.error(message, chart.place.clone());
    Some(error.with_help(help))
}

pub(crate) const NO_VERDICT_HELP: &str =
    "end each branch in `condition pass`, `fail` or `inconc`, or name the SUT with `--sut NAME`";

/// Puts errors before warnings, so that cutting the list short drops the warnings first.
fn errors_first<'a>(all: impl Iterator<Item = &'a Diagnostic>) -> IntoIter<&'a Diagnostic> {
    all.sorted_by_key(|it| !it.is_error())
}

fn reachable(edges: &[Vec<usize>], starts: impl IntoIterator<Item = usize>) -> HashSet<usize> {
    let mut pending = Vec::from_iter(starts);
    let mut seen: HashSet<_> = pending.iter().copied().collect();
    while let Some(vertex) = pending.pop() {
        pending.extend(edges[vertex].iter().filter(|&&next| seen.insert(next)));
    }
    seen
}
