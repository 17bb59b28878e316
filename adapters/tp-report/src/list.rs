//! The pairs that a run would validate: a report that was made with `Selection::list_only`.

use std::io::{self, Write};

use msc_syntax::counted;
use msc_syntax::render::harmless;
use serde::Serialize;
use tp_suite::{PairResult, SuiteReport};
use tp_validity::Status;
use unicode_width::UnicodeWidthStr;

use crate::human::purpose_width;
use crate::json;

/// Writes a line for each pair and for each test case with no purpose, and then their number.
pub fn write_text(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    let width = purpose_width(report.results.iter().map(|it| &*it.purpose));
    for result in &report.results {
        let padding = width.saturating_sub(result.purpose.width());
        let subject = harmless(result.test_case.as_ref().unwrap_or(&result.path));
        write!(
            out,
            "{}{:padding$}  {subject}",
            harmless(&result.purpose),
            ""
        )?;
        match known_status(result) {
            Some(status) => writeln!(out, "  ({status})")?,
            None => writeln!(out)?,
        }
    }
    for test_case in &report.unpaired_test_cases {
        writeln!(out, "{:width$}  {}  (unpaired)", "", harmless(test_case))?;
    }
    if !report.results.is_empty() || !report.unpaired_test_cases.is_empty() {
        writeln!(out)?;
    }
    let shard = report.shard.map(|shard| format!(" in shard {shard}"));
    let pairs = counted(report.results.len(), "pair");
    writeln!(out, "{pairs}{}, not run", shard.unwrap_or_default())
}

/// Writes the same as JSON.
pub fn write_json(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<'a> {
        version: u32,
        pairs: Vec<Pair<'a>>,
        unpaired_test_cases: &'a [String],
        shard: Option<String>,
    }
    #[derive(Serialize)]
    struct Pair<'a> {
        purpose: &'a str,
        path: &'a str,
        test_case: Option<&'a str>,
        status: Option<&'static str>,
    }
    let pairs = report.results.iter().map(|result| Pair {
        purpose: &result.purpose,
        path: &result.path,
        test_case: result.test_case.as_deref(),
        status: known_status(result).map(Status::name),
    });
    let document = Document {
        version: json::VERSION,
        pairs: pairs.collect(),
        unpaired_test_cases: &report.unpaired_test_cases,
        shard: report.shard.map(|shard| shard.to_string()),
    };
    json::write(out, &document)
}

/// The status of a pair that cannot be run.
fn known_status(result: &PairResult) -> Option<Status> {
    Some(result.validation.status).filter(|&it| it != Status::Undecided)
}
