//! The results of `validate`: a line for each pair, the details of each fault, and a summary.

use std::io::{self, Write};

use itertools::Itertools;
use msc_syntax::render::{self, Style, harmless};
use msc_syntax::{Diagnostic, Label, Severity, Source, Span};
use tp_suite::{Fault, FaultKind, PairResult, Settings, SuiteReport};
use tp_validity::{Finding, STAND_IN, Status, TESTER_ERROR};

use super::lines::{self, Line, colour, purpose_width};
use super::{diagnostic_text, write_diagnostics};
use crate::record::{DeniedRecord, FixedRecord};
use crate::summary::Summary;
use crate::{replay, wording};

/// Writes a line for each pair, then the details of each fault that is not accepted, then a summary.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport, style: Style) -> io::Result<()> {
    let width = purpose_width(report.results.iter().map(|it| &*it.purpose));
    for result in &report.results {
        let line = Line {
            status: result.validation.status,
            purpose: &result.purpose,
            subject: result.test_case.as_ref().unwrap_or(&result.path),
            remarks: &wording::remarks(result),
            is_accepted: result.is_accepted(),
            expected_failure: wording::expected_reason(result),
        };
        line.write(out, width, style)?;
    }
    let denied = report.denied_test_cases.iter().map(DeniedRecord::new);
    lines::write_unpaired(
        out,
        &report.unpaired_test_cases,
        &denied.collect_vec(),
        style,
    )?;
    if !report.results.is_empty() || !report.unpaired_test_cases.is_empty() {
        writeln!(out)?;
    }

    write_faults(out, report, style)?;
    write_diagnostics(out, &report.warnings, style)?;
    write_stand_ins(out, report, style)?;
    write_chart_warnings(out, report)?;
    write_fixed(out, report, style)?;
    lines::write_summary(out, &Summary::of(report), style)
}

/// Writes a line for each entry of a baseline that is fixed.
pub(crate) fn write_fixed(
    out: &mut dyn Write,
    report: &SuiteReport,
    style: Style,
) -> io::Result<()> {
    let fixed = report.fixed.iter().map(FixedRecord::new);
    lines::write_fixed(out, &fixed.collect_vec(), style)
}

/// The errors, findings and advice of one result, in paragraphs. Beside a new fault, an accepted one
/// gets only a line.
pub(crate) fn result_details(flags: &Settings, result: &PairResult, style: Style) -> String {
    let is_brief = has_news(result);
    let (mut paragraphs, mut accepted) = (Vec::new(), String::new());
    for fault in result.faults() {
        match (fault.kind, wording::acceptance_of(result, &fault)) {
            (_, Some(acceptance)) if is_brief => {
                let (code, message) = (fault.code(), wording::message(result, &fault));
                accepted += &harmless(&format!("{acceptance}: [{code}] {message}"));
                accepted.push('\n');
            }
            (FaultKind::Error(error), _) => paragraphs.push(diagnostic_text(error, style)),
            (FaultKind::Finding(finding), _) => {
                paragraphs.push(render::human(&as_diagnostic(flags, result, finding), style));
            }
            (FaultKind::Status(_), _) => {}
        }
    }
    let advice = wording::advice(result);
    if !advice.is_empty() {
        let headline = wording::headline(result);
        let advice = advice.iter().map(|it| harmless(it)).join("\n   = ");
        paragraphs.push(format!("{}\n   = {advice}\n", harmless(&headline)));
    }
    paragraphs.extend(Some(accepted).filter(|it| !it.is_empty()));
    paragraphs.join("\n")
}

/// Whether a result fails the run, or has a finding that is not accepted.
fn has_news(result: &PairResult) -> bool {
    let is_valid = result.validation.status == Status::Valid;
    let is_new =
        |it: &Fault| it.accepted_by.is_none() && (is_valid || it.severity() != Severity::Note);
    result.fails_as().is_some() || result.faults().iter().any(is_new)
}

/// A fault that several results may share. Its details are written only for the first of them.
#[derive(PartialEq, Eq, Hash)]
enum Cause<'a> {
    /// The errors of a chart, by its file and name.
    Chart(&'a str, &'a str),
    /// A test system that cannot be started, by the message and the log.
    TestSystem(&'a str, &'a str),
}

impl<'a> Cause<'a> {
    fn of(result: &'a PairResult) -> Option<Self> {
        match (result.validation.status, &result.validation.findings[..]) {
            (Status::Malformed, _) => Some(Self::Chart(&result.path, &result.purpose)),
            (Status::Error, [only]) if only.code == TESTER_ERROR.name && !replay::has_run(only) => {
                Some(Self::TestSystem(&only.message, &only.evidence.log))
            }
            _ => None,
        }
    }
}

fn write_faults(out: &mut dyn Write, report: &SuiteReport, style: Style) -> io::Result<()> {
    let shown = report
        .results
        .iter()
        .filter(|it| has_news(it))
        .collect_vec();
    let mut unreported = shown.iter().copied().filter_map(Cause::of).counts();
    for result in shown {
        let status = result.validation.status;
        let Some(pairs) = Cause::of(result).map_or(Some(1), |it| unreported.remove(&it)) else {
            continue;
        };
        let subject = match (&result.test_case, status) {
            (None, _) | (_, Status::Malformed) => result.path.clone(),
            (Some(it), _) if pairs == 1 => it.clone(),
            (Some(it), _) => format!("{it}, and {}", msc_syntax::counted(pairs - 1, "more pair")),
        };
        let status = colour(status).paint(status.name(), style);
        let (purpose, subject) = (harmless(&result.purpose), harmless(&subject));
        writeln!(out, "── {status}: {purpose}, {subject}\n")?;
        writeln!(out, "{}", result_details(&report.flags, result, style))?;
    }
    Ok(())
}

/// A finding as a diagnostic that points into the chart and into the test case.
pub(super) fn as_diagnostic(
    flags: &Settings,
    result: &PairResult,
    finding: &Finding,
) -> Diagnostic {
    let evidence = &finding.evidence;
    let in_test_case = evidence.place.clone().map(|place| Label {
        place,
        text: match finding.did.as_str() {
            "" => String::new(),
            did => format!("the test case {did}"),
        },
    });
    let mut labels = wording::places_in_files(result, finding)
        .iter()
        .cloned()
        .chain(in_test_case);
    let primary = labels.next().unwrap_or_else(|| {
        match result.chart.as_ref().filter(|_| result.rules.is_none()) {
            Some(chart) => Label {
                place: chart.place(chart.name.span),
                text: "for this purpose".to_owned(),
            },
            None => Label {
                place: Source::new(&result.path, "").place(Span::default()),
                text: String::new(),
            },
        }
    });
    let (severity, code) = (finding.severity, finding.code);
    #[expect(clippy::disallowed_methods, reason = "the finding has a declared code")]
    let mut shown = Diagnostic::new(severity, code, &finding.message, primary.place);
    shown.primary.text = primary.text;
    shown.related.extend(labels);
    shown.trace = replay::has_run(finding).then(|| wording::abridged_trace(&finding.trace));

    let sentence =
        |subject: &str, rest: &str| (!rest.is_empty()).then(|| format!("{subject}{rest}"));
    let exit = evidence.exit.as_deref().unwrap_or_default();
    let notes = [
        wording::deviation(finding),
        sentence("the purpose ", &finding.wanted),
        sentence("the test case ", &finding.did).filter(|_| evidence.place.is_none()),
        sentence("its process ended with ", exit),
        sentence("its log ends with:\n", evidence.log.trim_end()),
    ];
    shown.notes.extend(notes.into_iter().flatten());
    let replay = replay::command(flags, result, finding);
    let help = [
        sentence("", &finding.help),
        replay.map(|command| format!("repeat this run with: {command}")),
    ];
    let help: Vec<_> = help.into_iter().flatten().collect();
    shown.help = (!help.is_empty()).then(|| help.join("\n"));
    shown
}

/// `tpv check` shows warnings in full, so here each gets one line.
fn write_chart_warnings(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    let diagnostics = report.results.iter().flat_map(|it| &it.diagnostics);
    let warnings =
        diagnostics.filter(|it| it.severity == Severity::Warning && it.code != STAND_IN.name);
    let lines = warnings.map(render::short).unique().join("\n");
    if !lines.is_empty() {
        writeln!(out, "{lines}\n")?;
    }
    Ok(())
}

/// A warning is written in full, since `tpv check` does not show it. A note gets one line, however many
/// results it holds for.
fn write_stand_ins(out: &mut dyn Write, report: &SuiteReport, style: Style) -> io::Result<()> {
    let diagnostics = report.results.iter().flat_map(|it| &it.diagnostics);
    let warnings = diagnostics.filter(|it| it.code == STAND_IN.name && !it.is_error());
    let (notes, warnings): (Vec<_>, Vec<_>) = warnings
        .cloned()
        .partition(|it| it.severity == Severity::Note);
    write_diagnostics(out, &warnings, style)?;
    let lines = notes.iter().map(render::short).unique().join("\n");
    if !lines.is_empty() {
        writeln!(out, "{lines}\n")?;
    }
    Ok(())
}
