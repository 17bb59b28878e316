//! The results of `audit`: the findings by rule, worst first, on one screen unless more is asked for.

use std::io::{self, Write};

use itertools::Itertools;
use msc_syntax::render::{self, Style, harmless};
use msc_syntax::{Diagnostic, Severity, counted};
use tp_suite::{FaultKind, PairResult, SuiteReport, explain};
use tp_validity::{Finding, Status};

use super::validation::{as_diagnostic, write_fixed};
use super::{Colour, lines, write_diagnostics};
use crate::summary::{Summary, is_of_log};
use crate::wording;

/// The lines that all groups together may take, if each is to show more than one finding.
const SCREEN: usize = 24;
/// So many findings fit on a screen in full.
const FEW: usize = 2;

/// Which findings of an audit are written in full.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// All if there are only a few, or if one scenario was audited.
    #[default]
    Overview,
    /// All, and what was set aside.
    All,
    /// Those with this code.
    Code(String),
}

/// The findings with one code.
struct Group<'a> {
    code: &'static str,
    findings: Vec<(&'a PairResult, &'a Finding)>,
}

/// Writes the findings of an audit rule by rule, and then a summary.
pub fn write_audit(
    out: &mut dyn Write,
    report: &SuiteReport,
    detail: &Detail,
    style: Style,
) -> io::Result<()> {
    let (groups, summary) = (groups(report), Summary::of(report));
    let count: usize = groups.iter().map(|it| it.findings.len()).sum();
    let is_all = *detail == Detail::All || *detail == Detail::Overview && report.results.len() == 1;
    let is_asked = |code: &str| is_all || matches!(detail, Detail::Code(it) if it == code);
    let examples = (SCREEN / groups.len().max(1)).saturating_sub(1).max(1);
    let mut is_abridged = false;
    for group in &groups {
        write_heading(out, group, summary.unit(), style)?;
        if is_asked(group.code) || count <= FEW {
            writeln!(out)?;
            for (result, finding) in &group.findings {
                writeln!(
                    out,
                    "{}",
                    render::human(&in_scenario(report, result, finding), style)
                )?;
            }
            continue;
        }
        is_abridged = true;
        if *detail == Detail::Overview {
            for (result, finding) in group.findings.iter().take(examples) {
                writeln!(out, "    {}", harmless(&one_line(result, finding)))?;
            }
        }
    }
    if is_abridged {
        writeln!(out)?;
    }
    let remarks = report.results.iter().flat_map(|it| &it.diagnostics);
    let shown = remarks
        .filter(|it| is_asked(it.code) || is_asked("set-aside") || it.severity != Severity::Note);
    let lines = shown.map(render::short).unique().join("\n");
    if !lines.is_empty() {
        writeln!(out, "{lines}\n")?;
    }
    for result in report
        .results
        .iter()
        .filter(|it| it.validation.status == Status::Valid)
    {
        if result.fails_as().is_some() {
            writeln!(
                out,
                "{}: no fault was found, but tpv.toml expects one\n",
                harmless(&result.path)
            )?;
        }
    }
    write_diagnostics(out, &report.warnings, style)?;
    write_fixed(out, report, style)?;
    write_summary(out, report, !is_all, style)?;
    if is_abridged {
        writeln!(
            out,
            "`--details` or `--details=CODE` shows the findings in full, each with its fix"
        )?;
    }
    Ok(())
}

/// Those that are not accepted. The findings of the rules come first, then those of probes, then what kept an audit from a result.
fn groups(report: &SuiteReport) -> Vec<Group<'_>> {
    let findings = report.results.iter().flat_map(|result| {
        let faults = result
            .faults()
            .into_iter()
            .filter(|it| it.accepted_by.is_none());
        faults.filter_map(move |fault| match fault.kind {
            FaultKind::Finding(finding) => Some((result, finding)),
            _ => None,
        })
    });
    let groups = findings.into_group_map_by(|it| it.1.code).into_iter();
    let rank = |group: &Group| {
        let rule = tp_suite::rules().position(|it| it.code.name == group.code);
        let (_, first) = group.findings[0];
        (
            rule.unwrap_or(usize::MAX),
            first.deviation.is_none(),
            first.severity != Severity::Error,
            group.code,
        )
    };
    groups
        .map(|(code, findings)| Group { code, findings })
        .sorted_by_key(rank)
        .collect()
}

fn write_heading(out: &mut dyn Write, group: &Group, unit: &str, style: Style) -> io::Result<()> {
    let scenarios = group
        .findings
        .iter()
        .map(|it| &it.0.test_case)
        .dedup()
        .count();
    let mut count = counted(scenarios, unit);
    if group.findings.len() > scenarios {
        count += &format!(", {} times", group.findings.len());
    }
    let mut results = group.findings.iter().map(|it| it.0);
    let meaning = match tp_suite::rules().find(|it| it.code.name == group.code) {
        // The clauses are those of SIP, and a log may be of any protocol.
        Some(rule) if results.all(|it| is_of_log(&it.path, it.test_case.as_deref())) => {
            rule.summary.to_owned()
        }
        Some(rule) => format!("{} ({})", rule.summary, rule.clause),
        None => explain::find(group.code)
            .map(|it| wording::first_sentence(&it))
            .unwrap_or_default(),
    };
    let colour = match group.findings[0].1.severity {
        Severity::Error => Colour::Red,
        _ => Colour::Yellow,
    };
    writeln!(
        out,
        "{} in {count}: {meaning}",
        colour.paint(group.code, style)
    )
}

fn one_line(result: &PairResult, finding: &Finding) -> String {
    if let Some(test_case) = result
        .test_case
        .as_ref()
        .filter(|it| is_of_log(&result.path, Some(it)))
    {
        return format!("{test_case}: {}", finding.message);
    }
    let line = finding
        .evidence
        .place
        .as_ref()
        .map(|it| format!(":{}", it.position().line));
    format!(
        "{}{}: {}",
        result.path,
        line.unwrap_or_default(),
        finding.message
    )
}

/// The message of a rule says all that the purpose wants, and that the scenario does.
fn in_scenario(report: &SuiteReport, result: &PairResult, finding: &Finding) -> Diagnostic {
    let mut finding = finding.clone();
    if tp_suite::rules().any(|it| it.code.name == finding.code) {
        finding.wanted.clear();
        finding.did.clear();
        finding.evidence.exit = None;
    }
    // The place may be in a function that many test cases call.
    if is_of_log(&result.path, result.test_case.as_deref()) {
        finding.message = format!("{}: {}", result.purpose, finding.message);
    }
    as_diagnostic(&report.flags, result, &finding)
}

fn write_summary(
    out: &mut dyn Write,
    report: &SuiteReport,
    points_to_notes: bool,
    style: Style,
) -> io::Result<()> {
    let summary = Summary::of(report);
    let mut results = report.results.iter();
    if !summary.has_logs || results.any(|it| !is_of_log(&it.path, it.test_case.as_deref())) {
        write_rules(out, report)?;
    }
    let has_note = |it: &&PairResult| {
        it.diagnostics
            .iter()
            .any(|it| it.severity == Severity::Note)
    };
    let changed = report.results.iter().filter(has_note).count();
    if changed > 0 && points_to_notes {
        let changed = counted(changed, summary.unit());
        writeln!(
            out,
            "{changed} ran with stand-ins or with checks set aside; `--details=set-aside` lists them"
        )?;
    }
    lines::write_summary(out, &summary, style)
}

fn write_rules(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    let is_applied = |code: &&str| !report.skipped_codes.contains(code);
    let (on, off): (Vec<_>, Vec<_>) = tp_suite::rules()
        .map(|it| it.code.name)
        .partition(is_applied);
    let on = if on.is_empty() {
        "none".to_owned()
    } else {
        on.join(", ")
    };
    writeln!(out, "rules applied: {on}")?;
    if !off.is_empty() {
        writeln!(
            out,
            "not applied: {}; `--deny RULE` applies one",
            off.join(", ")
        )?;
    }
    Ok(())
}
