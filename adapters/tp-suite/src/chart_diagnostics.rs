//! Sorts the diagnostics of a file by the charts whose results they belong to.

use std::collections::{HashMap, HashSet};

use msc_semantics::{ChartRole, Checked, CheckedChart};
use msc_syntax::codes::NOT_A_PURPOSE;
use msc_syntax::{Diagnostic, Severity};

use crate::check::is_within;

/// The most diagnostics that a result takes from outside its chart. Without a limit, a file of many
/// purposes and many errors would need memory for each combination. Errors are kept first, so no
/// status changes, and `tpv check` shows them all.
const MOST_FROM_OUTSIDE: usize = 20;

pub(crate) struct ChartDiagnostics<'a> {
    checked: &'a Checked,
    /// The errors and warnings inside each chart.
    inside: Vec<Vec<&'a Diagnostic>>,
    /// For each chart, the charts of this file that it refers to and that have a diagnostic, in
    /// themselves or in their own parts.
    faulty_parts: Vec<Vec<usize>>,
    /// Those between charts, and in parts that only other files use. They go to every chart.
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
        let mut diagnostics = checked.diagnostics.iter().collect::<Vec<_>>();
        diagnostics.retain(|it| it.severity > Severity::Note);
        if diagnostics.is_empty() {
            return sorted;
        }
        // Errors come first, so that no limit keeps a warning in the place of one.
        diagnostics.sort_by_key(|it| !it.is_error());
        for diagnostic in diagnostics {
            let last = sorted.last_chart_up_to(diagnostic.primary.place.span.start);
            match last.filter(|&it| is_within(diagnostic, charts[it].model.span)) {
                Some(chart) => sorted.inside[chart].push(diagnostic),
                None => sorted.general.push(diagnostic),
            }
        }
        sorted.find_faulty_parts();
        let wholes = (0..charts.len()).filter(|&it| charts[it].role != ChartRole::Part);
        let used = reachable(&sorted.faulty_parts, wholes);
        let unused = (0..charts.len()).filter(|it| !used.contains(it));
        sorted
            .general
            .extend(unused.flat_map(|it| &sorted.inside[it]));
        sorted.general = first_few(sorted.general);
        sorted
    }

    /// The diagnostics for this chart, in the order of the text. If it is no well-formed purpose, an
    /// error among them says why.
    pub fn of(&self, chart: &CheckedChart) -> Vec<Diagnostic> {
        let charts = &self.checked.charts;
        let index = charts.element_offset(chart).unwrap_or_default();
        let mut parts = Vec::from_iter(reachable(&self.faulty_parts, [index]));
        parts.retain(|&part| part != index);
        parts.sort_unstable();
        let in_parts = parts
            .iter()
            .flat_map(|&it| self.inside[it].iter().take(MOST_FROM_OUTSIDE));
        let mut found = first_few(in_parts.chain(&self.general).copied().collect());
        found.retain(|it| !self.inside[index].contains(it));
        found.extend(&self.inside[index]);

        let mut found: Vec<_> = found.into_iter().cloned().collect();
        if chart.purpose.is_none() && !found.iter().any(Diagnostic::is_error) {
            match not_a_purpose(chart) {
                Some(error) => found.push(error),
                None => {
                    let errors = self.checked.diagnostics.iter().filter(|it| it.is_error());
                    found.extend(errors.take(MOST_FROM_OUTSIDE).cloned());
                }
            }
        }
        found.sort_by_key(|diagnostic| diagnostic.primary.place.span.start);
        found.dedup();
        found
    }

    fn last_chart_up_to(&self, offset: u32) -> Option<usize> {
        let charts = &self.checked.charts;
        charts
            .partition_point(|it| it.model.span.start <= offset)
            .checked_sub(1)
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
            users[part]
                .iter()
                .for_each(|&it| self.faulty_parts[it].push(part));
        }
    }
}

/// Why a chart without errors cannot be validated against; none for a purpose.
pub(crate) fn not_a_purpose(chart: &CheckedChart) -> Option<Diagnostic> {
    let name = &chart.name;
    let (reason, help) = match chart.role {
        ChartRole::Purpose => return None,
        ChartRole::Plain => ("it has no verdict", MAKE_A_PURPOSE.to_owned()),
        ChartRole::Part => (
            "another chart refers to it",
            format!("use that chart, or take this one alone with `--chart {name}`"),
        ),
    };
    let message = format!("`{name}` is not a test purpose: {reason}");
    Some(
        NOT_A_PURPOSE
            .error(message, chart.place.clone())
            .with_help(help),
    )
}

pub(crate) const MAKE_A_PURPOSE: &str =
    "end each branch in `condition pass`, `fail` or `inconc`, or name the SUT with `--sut NAME`";

fn first_few(mut diagnostics: Vec<&Diagnostic>) -> Vec<&Diagnostic> {
    diagnostics.sort_by_key(|it| !it.is_error());
    diagnostics.truncate(MOST_FROM_OUTSIDE);
    diagnostics
}

fn reachable(edges: &[Vec<usize>], starts: impl IntoIterator<Item = usize>) -> HashSet<usize> {
    let mut pending = Vec::from_iter(starts);
    let mut seen: HashSet<_> = pending.iter().copied().collect();
    while let Some(vertex) = pending.pop() {
        pending.extend(edges[vertex].iter().filter(|&&next| seen.insert(next)));
    }
    seen
}
