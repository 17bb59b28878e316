//! The results of `validate`: a line for each pair, the details of each fault, and a summary.

use std::io::{self, Write};

use itertools::Itertools;
use msc_syntax::render::{self, Style, harmless};
use msc_syntax::{Diagnostic, Label, Severity, Source, Span};
use tp_suite::{PairResult, Settings, SuiteReport};
use tp_validity::{Finding, STAND_IN, Status, TESTER_ERROR};
use unicode_width::UnicodeWidthStr;

use super::{Colour, diagnostic_text, write_diagnostics};
use crate::{replay, wording};

/// A purpose with a longer name is left out of the column's width, or it would widen every line.
const MAX_WIDTH: usize = 32;

/// Writes a line for each pair, then the details of each fault, then a summary.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport, style: Style) -> io::Result<()> {
    let widths = report.results.iter().map(|it| it.purpose.width());
    let width = widths.filter(|&it| it <= MAX_WIDTH).max().unwrap_or(0);
    for result in &report.results {
        write_line(out, result, width, style)?;
    }
    for test_case in &report.unpaired_test_cases {
        writeln!(out, "unpaired   {} has no purpose", harmless(test_case))?;
    }
    if !report.results.is_empty() || !report.unpaired_test_cases.is_empty() {
        writeln!(out)?;
    }

    write_faults(out, report, style)?;
    write_diagnostics(out, &report.warnings, style)?;
    write_stand_ins(out, report, style)?;
    write_chart_warnings(out, report)?;
    let worst = wording::counts(report).next();
    let colour = colour(worst.map_or(Status::Valid, |(status, _)| status));
    writeln!(out, "{}", colour.paint(&wording::summary(report), style))
}

/// The errors, findings and advice of one result, in paragraphs.
pub(crate) fn result_details(flags: &Settings, result: &PairResult, style: Style) -> String {
    let errors = result.diagnostics.iter().filter(|it| it.is_error());
    let mut paragraphs: Vec<_> = errors.map(|it| diagnostic_text(it, style)).collect();
    let findings = result.validation.findings.iter();
    paragraphs.extend(findings.map(|it| render::human(&as_diagnostic(flags, result, it), style)));
    let advice = wording::advice(result);
    if !advice.is_empty() {
        let headline = wording::headline(result);
        let advice = advice.iter().map(|it| harmless(it)).join("\n   = ");
        paragraphs.push(format!("{}\n   = {advice}\n", harmless(&headline)));
    }
    paragraphs.join("\n")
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
    let mut unreported = report.results.iter().filter_map(Cause::of).counts();
    for result in &report.results {
        let status = result.validation.status;
        if status == Status::Valid && result.validation.findings.is_empty() {
            continue;
        }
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

fn write_line(
    out: &mut dyn Write,
    result: &PairResult,
    width: usize,
    style: Style,
) -> io::Result<()> {
    let validation = &result.validation;
    let status = colour(validation.status).paint(&format!("{:9}", validation.status), style);
    let padding = width.saturating_sub(result.purpose.width());
    let purpose = harmless(&result.purpose);
    let subject = harmless(result.test_case.as_ref().unwrap_or(&result.path));
    write!(out, "{status}  {purpose}{:padding$}  {subject}", "")?;

    let remarks = wording::remarks(result);
    if !remarks.is_empty() {
        write!(out, "  ({remarks})")?;
    }
    writeln!(out)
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
    let mut labels = finding.wanted_at.iter().cloned().chain(in_test_case);
    let primary = labels.next().unwrap_or_else(|| match &result.chart {
        Some(chart) => Label {
            place: chart.place(chart.name.span),
            text: "for this purpose".to_owned(),
        },
        None => Label {
            place: Source::new(&result.path, "").place(Span::default()),
            text: String::new(),
        },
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

fn colour(status: Status) -> Colour {
    match status {
        Status::Valid => Colour::Green,
        Status::Undecided => Colour::Yellow,
        _ => Colour::Red,
    }
}

/// These are written in full, since `tpv check` does not show them.
fn write_stand_ins(out: &mut dyn Write, report: &SuiteReport, style: Style) -> io::Result<()> {
    let diagnostics = report.results.iter().flat_map(|it| &it.diagnostics);
    let warnings = diagnostics.filter(|it| it.code == STAND_IN.name && !it.is_error());
    write_diagnostics(out, &warnings.cloned().collect_vec(), style)
}
