//! The faults of a suite, each with one place: what SARIF and GitHub's annotations show.

use itertools::Itertools;
use tp_validity::Status;

use crate::record::{DeniedRecord, FaultRecord, LabelRecord, PlaceRecord, Record, ResultRecord};
use crate::wording::{self, abridged_trace};

pub(crate) struct Annotation<'a> {
    pub code: &'a str,
    pub severity: &'a str,
    pub text: String,
    pub at: PlaceRecord,
    pub related: &'a [LabelRecord],
    /// Why it does not fail the run, if it is accepted.
    pub acceptance: Option<String>,
}

pub(crate) fn of(record: &Record) -> Vec<Annotation<'_>> {
    let results = record.results.iter().flat_map(|result| {
        let faults = result.findings.iter().chain(&result.other_faults);
        faults.map(|fault| of_fault(result, fault))
    });
    let denied = record.denied_test_cases.iter().map(|it| Annotation {
        code: DeniedRecord::CODE,
        severity: "error",
        text: format!("{}\nhelp: {}", it.message(), DeniedRecord::HELP),
        at: PlaceRecord::start_of(&it.path),
        related: &[],
        acceptance: it.accepted_by.as_ref().map(|_| wording::acceptance(None)),
    });
    let warnings = record.diagnostics.iter().map(|it| Annotation {
        code: &it.code,
        severity: &it.severity,
        text: it.message.clone(),
        at: it.place.clone(),
        related: &[],
        acceptance: None,
    });
    // Each test case of a malformed purpose has the same errors.
    let all = results.chain(denied).chain(warnings);
    let all = all.unique_by(|it| {
        (
            it.code,
            it.at.clone(),
            it.text.clone(),
            it.acceptance.clone(),
        )
    });
    all.collect()
}

fn of_fault<'a>(result: &'a ResultRecord, fault: &'a FaultRecord) -> Annotation<'a> {
    let at = fault.at.clone();
    let at = at.unwrap_or_else(|| PlaceRecord::start_of(&result.path));
    // A test case that is its own purpose has a chart that is in no file.
    let test_case = result.test_case.as_ref().filter(|&it| *it != result.path);
    let pair = test_case.filter(|_| result.status != Status::Malformed);
    let line = |start: &str, rest: &str| (!rest.is_empty()).then(|| format!("{start}{rest}"));
    let lines = [
        line("", &fault.message),
        pair.map(|it| format!("pair: {}, {it}", result.purpose)),
        line("trace: ", &abridged_trace(&fault.trace).join(" ")),
        line("note: the purpose ", &fault.wanted),
        line("help: ", &fault.help),
        line(
            "repeat this run with: ",
            fault.replay_command.as_deref().unwrap_or_default(),
        ),
    ];
    let expected = tp_suite::AcceptedBy::ExpectedFailure.name();
    let acceptance = fault.accepted_by.as_ref().map(|by| {
        wording::acceptance(
            result
                .expected_failure
                .as_deref()
                .filter(|_| by == expected),
        )
    });
    Annotation {
        code: &fault.code,
        severity: &fault.severity,
        text: lines.into_iter().flatten().join("\n"),
        at,
        related: if test_case.is_some() {
            &fault.wanted_at
        } else {
            &[]
        },
        acceptance,
    }
}
