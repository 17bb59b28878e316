//! SARIF 2.1.0, from which code hosts annotate pull requests.

use std::io::{self, Write};

use itertools::Itertools;
use msc_syntax::{Diagnostic, Fix, Label, Place};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tp_suite::{FileReport, SuiteReport, explain};

use crate::annotations::{self, Annotation};
use crate::human::loop_bound_notes;
use crate::record::{PlaceRecord, Record};
use crate::wording::{UNEXPECTED_PASS, abridged_trace, first_sentence};

const SCHEMA: &str = "https://json.schemastore.org/sarif-2.1.0.json";

/// Writes the results of `check`.
pub fn write_check(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    let diagnostics = || files.iter().flat_map(|file| &file.diagnostics);
    let codes = diagnostics().map(|it| it.code).sorted().dedup();
    let codes = codes.collect_vec();
    let results = diagnostics().map(|it| result(it, codes.partition_point(|&code| code < it.code)));
    let notes = files.iter().flat_map(loop_bound_notes);
    let notes = notes.map(|note| json!({"level": "note", "message": message(&note)}));
    write_log(out, &codes, notes.collect(), results.collect())
}

/// Writes the faults that `validate` has found. An accepted one is suppressed.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    write_record(out, &crate::json::record(report)?)
}

pub(crate) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let all = annotations::of(record);
    let codes = all.iter().map(|it| it.code).sorted().dedup().collect_vec();
    let results = all.iter().map(|it| {
        let mut result = annotation(it, codes.partition_point(|&code| code < it.code));
        if !record.baselines.is_empty() {
            let state = if it.acceptance.is_some() {
                "unchanged"
            } else {
                "new"
            };
            result["baselineState"] = json!(state);
        }
        result
    });
    // As results with the state `absent`, they would be faults to a reader that ignores states.
    let notes = record.fixed.iter().map(|fixed| {
        let text = message(&format!("fixed: {}", fixed.subject()));
        let locations = [json!({"physicalLocation": location(&fixed.at)})];
        json!({"level": "note", "message": text, "locations": locations})
    });
    write_log(out, &codes, notes.collect(), results.collect())
}

fn annotation(annotation: &Annotation, rule_index: usize) -> Value {
    let related = annotation.related.iter().enumerate().map(|(id, it)| {
        json!({"id": id, "physicalLocation": location(&it.place), "message": message(&it.label)})
    });
    let suppressions = annotation.acceptance.iter();
    let suppressions = suppressions
        .map(|why| json!({"kind": "external", "status": "accepted", "justification": why}));
    json!({
        "ruleId": annotation.code,
        "ruleIndex": rule_index,
        "level": annotation.severity,
        "message": message(&annotation.text),
        "locations": [{"physicalLocation": location(&annotation.at)}],
        "relatedLocations": related.collect_vec(),
        "suppressions": suppressions.collect_vec(),
    })
}

fn write_log(
    out: &mut dyn Write,
    codes: &[&str],
    notes: Vec<Value>,
    results: Vec<Value>,
) -> io::Result<()> {
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "tpv",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().map(|code| rule(code)).collect_vec(),
            }},
            "invocations": [{
                "executionSuccessful": true,
                "toolExecutionNotifications": notes,
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    });
    crate::json::write(out, &log)
}

fn rule(code: &str) -> Value {
    let Some(explanation) = explain::find(code) else {
        let text = match code {
            "missing" => "A purpose has no test case.",
            "undecided" => "Not every run of a test case was made.",
            tp_suite::UNPAIRED => "A test case has no purpose.",
            UNEXPECTED_PASS => "A pair is valid, though tpv.toml expects it to fail.",
            _ => return json!({"id": code}),
        };
        return json!({"id": code, "shortDescription": {"text": text}});
    };
    json!({
        "id": code,
        "shortDescription": {"text": first_sentence(&explanation)},
        "help": {"text": explanation.text, "markdown": explanation.text},
        "defaultConfiguration": {"level": explanation.severity.to_string()},
    })
}

fn result(diagnostic: &Diagnostic, rule_index: usize) -> Value {
    let trace = diagnostic.trace.as_deref().filter(|it| !it.is_empty());
    let trace = trace.map(|trace| format!("trace: {}", abridged_trace(trace).join(" ")));
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(trace.into_iter().chain(notes).chain(help));
    let related = |(id, label): (usize, &Label)| {
        let (location, message) = (
            location(&PlaceRecord::new(&label.place)),
            message(&label.text),
        );
        json!({"id": id, "physicalLocation": location, "message": message})
    };
    let place = &diagnostic.primary.place;
    json!({
        "ruleId": diagnostic.code,
        "ruleIndex": rule_index,
        "level": diagnostic.severity.to_string(),
        "message": message(&lines.join("\n")),
        "locations": [{"physicalLocation": location(&PlaceRecord::new(place))}],
        "relatedLocations": diagnostic.related.iter().enumerate().map(related).collect_vec(),
        "fixes": diagnostic.fixes.iter().map(|it| fix(it, place)).collect_vec(),
    })
}

fn fix(fix: &Fix, place: &Place) -> Value {
    let replacements = fix.edits.iter().map(|edit| {
        json!({
            "deletedRegion": region(&PlaceRecord::new(&place.source.place(edit.span))),
            "insertedContent": {"text": edit.text},
        })
    });
    json!({
        "description": message(&fix.title),
        "artifactChanges": [{
            "artifactLocation": {"uri": uri(place.source.name())},
            "replacements": replacements.collect_vec(),
        }],
    })
}

/// In SARIF's plain text, `[text](target)` is a link. A space keeps users' text from forming one.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (")})
}

fn location(place: &PlaceRecord) -> Value {
    json!({"artifactLocation": {"uri": uri(&place.path)}, "region": region(place)})
}

fn region(place: &PlaceRecord) -> Value {
    json!({
        "startLine": place.line,
        "startColumn": place.column,
        "endLine": place.end_line,
        "endColumn": place.end_column,
    })
}

/// A relative reference for a relative path, and a `file:` URI for an absolute one.
fn uri(path: &str) -> String {
    const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~')
        .remove(b'/');
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    let path = path.strip_prefix("./").unwrap_or(path);
    format!("{scheme}{}", utf8_percent_encode(path, ENCODED))
}
