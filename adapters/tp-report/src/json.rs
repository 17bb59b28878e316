//! JSON, version 1. Fields may be added to it, but none is renamed or removed.

use std::io::{self, Write};

use msc_semantics::ChartRole;
use msc_syntax::{Diagnostic, Label, Severity};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use tp_suite::{
    AcceptedBy, ChartSummary, Fault, FaultKind, FileReport, PairResult, Settings, SuiteReport,
};
use tp_validity::{Coverage, Finding, Status};

use crate::human::{Style, result_details};
use crate::record::{DeniedRecord, Document, FixedRecord, PlaceRecord, Record, RunRecord};
use crate::{replay, wording};

pub(crate) const VERSION: u32 = 1;

/// Writes the results of `check`.
pub fn write_check(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<T> {
        version: u32,
        files: T,
    }
    let (version, files) = (VERSION, Each(files, FileJson::new));
    write(out, &Document { version, files })
}

/// Writes the results of `validate`.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    write(out, &document(report))
}

/// What reading that JSON gives, and the durations.
pub(crate) fn record(report: &SuiteReport) -> io::Result<Record> {
    let mut record: Record = serde_json::from_slice(&serde_json::to_vec(&document(report))?)?;
    for (read, result) in record.results.iter_mut().zip(&report.results) {
        read.duration = Some(result.duration);
    }
    Ok(record)
}

fn document(report: &SuiteReport) -> impl Serialize {
    let count = |status: Status| (status.name().to_owned(), report.count(status));
    let flags = &report.flags;
    let mut options = replay::options(flags);
    let max_runs = flags.max_runs.map(|it| it.to_string());
    for (flag, value) in [
        ("--chart", &flags.chart),
        ("--max-runs", &max_runs),
        ("--filter", &report.filter),
    ] {
        options.extend(value.iter().flat_map(|it| [flag.to_owned(), it.clone()]));
    }
    Document {
        version: VERSION,
        results: Each(&report.results, |it| ResultJson::new(flags, it)),
        unpaired_test_cases: report.unpaired_test_cases.clone(),
        diagnostics: Each(&report.warnings, DiagnosticJson::new),
        shard: report.shard.map(|shard| shard.to_string()),
        replay: report.is_replay,
        summary: wording::STATUSES.map(count).into(),
        denied_test_cases: report
            .denied_test_cases
            .iter()
            .map(DeniedRecord::new)
            .collect(),
        baselines: report.baselines.clone(),
        fixed: report.fixed.iter().map(FixedRecord::new).collect(),
        run: RunRecord {
            tpv: env!("CARGO_PKG_VERSION").to_owned(),
            command: report.command.to_owned(),
            options,
            skipped_codes: report
                .skipped_codes
                .iter()
                .map(|&it| it.to_owned())
                .collect(),
            pair_digest: report.pair_digest.map(|it| format!("{it:016x}")),
        },
    }
}

pub(crate) fn write(out: &mut dyn Write, document: &impl Serialize) -> io::Result<()> {
    // serde writes a few bytes at a time, which is slow through a trait object.
    let mut out = io::BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, document)?;
    writeln!(out)?;
    out.flush()
}

/// A list whose items are converted one at a time, as they are written.
struct Each<'a, T, F>(&'a [T], F);

impl<'a, T, U: Serialize, F: Fn(&'a T) -> U> Serialize for Each<'a, T, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(&self.1))
    }
}

#[derive(Serialize)]
struct FileJson<'a> {
    path: &'a str,
    charts: Vec<ChartJson<'a>>,
    diagnostics: Vec<DiagnosticJson<'a>>,
}

#[derive(Serialize)]
struct ChartJson<'a> {
    name: &'a str,
    ports: &'a [String],
    well_formed: bool,
    message_events: usize,
    role: &'static str,
    loop_bound: Option<u32>,
}

#[derive(Serialize)]
struct DiagnosticJson<'a> {
    code: &'a str,
    severity: String,
    message: &'a str,
    #[serde(flatten)]
    place: PlaceRecord,
    trace: &'a [String],
    label: &'a str,
    related: Vec<LabelJson<'a>>,
    notes: &'a [String],
    help: Option<&'a str>,
    fixes: Vec<Value>,
}

#[derive(Serialize)]
struct LabelJson<'a> {
    #[serde(flatten)]
    place: PlaceRecord,
    label: &'a str,
}

#[derive(Serialize)]
struct ResultJson<'a> {
    purpose: &'a str,
    path: &'a str,
    test_case: Option<&'a str>,
    status: &'static str,
    runs: u64,
    findings: Vec<FindingJson<'a>>,
    diagnostics: Vec<DiagnosticJson<'a>>,
    #[serde(flatten)]
    coverage: Option<CoverageJson>,
    loop_bound: Option<u32>,
    sampled_values: bool,
    sampled_times: bool,
    derived: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    rules: Option<&'a [&'static str]>,
    other_faults: Vec<OtherFaultJson>,
    accepted: bool,
    fails_as: Option<&'static str>,
    expected_failure: Option<&'a str>,
    headline: String,
    remarks: String,
    details: String,
}

/// What fails the run, and is no finding.
#[derive(Serialize)]
struct OtherFaultJson {
    code: &'static str,
    severity: String,
    message: String,
    help: String,
    at: PlaceRecord,
    accepted_by: Option<&'static str>,
}

#[derive(Serialize)]
struct CoverageJson {
    /// A number if a double holds it exactly, and otherwise a string of its digits.
    runs_needed: Value,
    coverage: Value,
}

#[derive(Default, Serialize)]
struct FindingJson<'a> {
    code: &'a str,
    severity: String,
    message: &'a str,
    trace: Vec<String>,
    faulty_action: Option<String>,
    wanted: &'a str,
    wanted_at: Vec<LabelJson<'a>>,
    did: &'a str,
    did_at: Option<PlaceRecord>,
    exit: Option<&'a str>,
    log: &'a str,
    deviation: Option<Value>,
    help: &'a str,
    replay: &'a str,
    replay_command: Option<String>,
    at: Option<PlaceRecord>,
    accepted_by: Option<&'static str>,
}

impl<'a> FileJson<'a> {
    fn new(file: &'a FileReport) -> Self {
        Self {
            path: &file.path,
            charts: file.charts.iter().map(ChartJson::new).collect(),
            diagnostics: file.diagnostics.iter().map(DiagnosticJson::new).collect(),
        }
    }
}

impl<'a> ChartJson<'a> {
    fn new(chart: &'a ChartSummary) -> Self {
        Self {
            name: &chart.name,
            ports: &chart.ports,
            well_formed: chart.well_formed,
            message_events: chart.message_events,
            role: match chart.role {
                ChartRole::Purpose => "purpose",
                ChartRole::Plain => "plain",
                ChartRole::Part => "part",
            },
            loop_bound: chart.loop_bound,
        }
    }
}

impl<'a> DiagnosticJson<'a> {
    fn new(diagnostic: &'a Diagnostic) -> Self {
        let place = &diagnostic.primary.place;
        let fix = |fix: &msc_syntax::Fix| {
            let edits = fix.edits.iter().map(|edit| {
                let mut edit_json = json!(PlaceRecord::new(&place.source.place(edit.span)));
                edit_json["text"] = json!(edit.text);
                edit_json
            });
            json!({"title": fix.title, "edits": edits.collect::<Vec<_>>()})
        };
        Self {
            code: diagnostic.code,
            severity: diagnostic.severity.to_string(),
            message: &diagnostic.message,
            place: PlaceRecord::new(place),
            trace: diagnostic.trace.as_deref().unwrap_or_default(),
            label: &diagnostic.primary.text,
            related: diagnostic.related.iter().map(LabelJson::new).collect(),
            notes: &diagnostic.notes,
            help: diagnostic.help.as_deref(),
            fixes: diagnostic.fixes.iter().map(fix).collect(),
        }
    }
}

impl<'a> LabelJson<'a> {
    fn new(label: &'a Label) -> Self {
        Self {
            place: PlaceRecord::new(&label.place),
            label: &label.text,
        }
    }
}

impl<'a> ResultJson<'a> {
    fn new(flags: &Settings, result: &'a PairResult) -> Self {
        let validation = &result.validation;
        let (mut findings, mut other_faults) = (Vec::new(), Vec::new());
        let other = |code, message, at, accepted_by| OtherFaultJson {
            code,
            severity: Severity::Error.to_string(),
            message,
            help: wording::advice(result).join("; "),
            at,
            accepted_by,
        };
        for fault in result.faults() {
            let (at, accepted_by) = (
                place_of(result, &fault),
                fault.accepted_by.map(AcceptedBy::name),
            );
            let finding = match fault.kind {
                FaultKind::Error(error) => FindingJson::of_error(error),
                FaultKind::Finding(finding) => FindingJson::new(flags, result, finding),
                FaultKind::Status(_) => {
                    let message = wording::message(result, &fault);
                    other_faults.push(other(fault.code(), message, at, accepted_by));
                    continue;
                }
            };
            findings.push(FindingJson {
                at: Some(at),
                accepted_by,
                ..finding
            });
        }
        if let (Status::Valid, Some(expected)) = (validation.status, result.expected_failure()) {
            let message = format!("`{}`: {}", result.purpose, wording::headline(result));
            let at = PlaceRecord::new(&expected.place);
            other_faults.push(other(wording::UNEXPECTED_PASS, message, at, None));
        }
        Self {
            purpose: &result.purpose,
            path: &result.path,
            test_case: result.test_case.as_deref(),
            status: validation.status.name(),
            runs: validation.runs,
            findings,
            diagnostics: result.diagnostics.iter().map(DiagnosticJson::new).collect(),
            coverage: validation.coverage.as_ref().map(CoverageJson::new),
            loop_bound: result.loop_bound,
            sampled_values: validation.sampled_values,
            sampled_times: validation.sampled_times,
            derived: result.rules.is_some(),
            rules: result.rules.as_deref(),
            other_faults,
            accepted: result.is_accepted(),
            fails_as: result.fails_as().map(Status::name),
            expected_failure: wording::expected_reason(result),
            headline: wording::headline(result),
            remarks: wording::remarks(result),
            details: result_details(flags, result, Style::Plain),
        }
    }
}

/// The one place to show a fault at: in the test case if that is known, and else in the chart.
fn place_of(result: &PairResult, fault: &Fault) -> PlaceRecord {
    let (own, in_chart) = match fault.kind {
        FaultKind::Error(error) => (Some(&error.primary.place), None),
        FaultKind::Finding(it) => (
            it.evidence.place.as_ref(),
            wording::places_in_files(result, it).first(),
        ),
        FaultKind::Status(_) => (None, None),
    };
    let name = || result.chart.as_ref().map(|it| it.place(it.name.span));
    // A test case that is its own purpose has a chart that is in no file.
    let has_chart_file = result.test_case.as_ref() != Some(&result.path);
    let in_chart = in_chart.map(|it| it.place.clone()).or_else(name);
    match own.or(in_chart.as_ref().filter(|_| has_chart_file)) {
        Some(place) => PlaceRecord::new(place),
        None => PlaceRecord::start_of(&result.path),
    }
}

impl CoverageJson {
    fn new(coverage: &Coverage) -> Self {
        let needed = &coverage.runs_needed;
        let is_exact = |&number: &u64| number < 1 << f64::MANTISSA_DIGITS;
        let exact = u64::try_from(needed).ok().filter(is_exact);
        Self {
            runs_needed: exact.map_or_else(|| json!(needed.to_string()), |it| json!(it)),
            coverage: json!({
                "events": coverage.events,
                "events_covered": coverage.events_covered,
                "orders": coverage.orders,
                "orders_covered": coverage.orders_covered,
            }),
        }
    }
}

impl<'a> FindingJson<'a> {
    /// An error in a chart or a table, so that `findings` alone says why a pair did not run.
    fn of_error(error: &'a Diagnostic) -> Self {
        Self {
            code: error.code,
            severity: error.severity.to_string(),
            message: &error.message,
            trace: error.trace.clone().unwrap_or_default(),
            help: error.help.as_deref().unwrap_or_default(),
            ..Self::default()
        }
    }

    fn new(flags: &Settings, result: &PairResult, finding: &'a Finding) -> Self {
        let deviation = finding.deviation.as_ref();
        Self {
            code: finding.code,
            severity: finding.severity.to_string(),
            message: &finding.message,
            trace: finding.trace.iter().map(ToString::to_string).collect(),
            faulty_action: finding.faulty_action.as_ref().map(ToString::to_string),
            wanted: &finding.wanted,
            wanted_at: wording::places_in_files(result, finding)
                .iter()
                .map(LabelJson::new)
                .collect(),
            did: &finding.did,
            did_at: finding.evidence.place.as_ref().map(PlaceRecord::new),
            exit: finding.evidence.exit.as_deref(),
            log: &finding.evidence.log,
            deviation: deviation.map(|it| json!({"kind": it.kind.name(), "at": it.at})),
            help: &finding.help,
            replay: &finding.replay,
            replay_command: replay::command(flags, result, finding),
            ..Self::default()
        }
    }
}
