//! The `expected-failure` of a `[purpose.NAME]` table.

use std::path::PathBuf;

use itertools::Itertools;
use msc_syntax::codes::CONFIGURATION;
use tp_validity::Status;

use crate::toml_reader::{Entry, Reader};
use crate::{ExpectedFailure, explain};

const KEYS: [&str; 4] = ["reason", "codes", "test-cases", "command"];

/// Which failures of a purpose are expected.
pub(crate) struct Expectation {
    pub failure: ExpectedFailure,
    /// If there are none, it is all that makes a result invalid or lax.
    pub codes: Vec<String>,
    /// If there are none, it is all test cases of the purpose.
    pub test_cases: Vec<PathBuf>,
    /// Whether it is only for an audit, or only for `validate`.
    pub is_for_audit: Option<bool>,
}

/// Reads a reason, or a table that has one.
pub(super) fn read(reader: &mut Reader, entry: Entry) -> Option<Expectation> {
    let (mut reason, mut codes, mut test_cases) = (None, Vec::new(), Vec::new());
    let mut is_for_audit = None;
    let value = entry.value.get_ref();
    if value.is_table() {
        for inner in reader.table(entry) {
            match inner.key {
                "reason" => reason = Some(reader.text(inner)?),
                "codes" => codes = reader.list(inner, code),
                "test-cases" => test_cases = reader.list(inner, Reader::path),
                "command" => {
                    is_for_audit = match reader.text(inner)?.as_str() {
                        command @ ("audit" | "validate") => Some(command == "audit"),
                        _ => reader.expected(inner, "\"audit\" or \"validate\""),
                    }
                }
                _ => reader.unknown_key(inner, &KEYS),
            }
        }
    } else {
        reason = value.as_str().map(str::to_owned);
    }
    let reason = reason.unwrap_or_default().split_whitespace().join(" ");
    if reason.is_empty() {
        let place = reader.value_place(entry);
        let error = CONFIGURATION.error("an expected failure needs a reason", place);
        let help = "write `expected-failure = \"WHY\"`, or `reason = \"WHY\"` in its table";
        reader.errors.push(error.with_help(help));
        return None;
    }
    let place = reader.key_place(entry);
    Some(Expectation {
        failure: ExpectedFailure { reason, place },
        codes,
        test_cases,
        is_for_audit,
    })
}

fn code(reader: &mut Reader, entry: Entry) -> Option<String> {
    let code = reader.text(entry)?;
    let statuses = [Status::Missing, Status::Undecided].map(Status::name);
    let known = explain::all()
        .map(|it| it.code)
        .chain(statuses)
        .collect_vec();
    if known.contains(&code.as_str()) {
        return Some(code);
    }
    let advice = match msc_syntax::suggest(&code, known) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "`tpv explain` lists the codes".to_owned(),
    };
    reader.refuse(entry, format!("no fault is called `{code}`; {advice}"))
}
