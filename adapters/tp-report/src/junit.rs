//! JUnit XML: a test suite for each chart file, and a test for each result.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use tp_suite::SuiteReport;
use tp_validity::Status;

use crate::markup::visible;
use crate::record::{DeniedRecord, Record, ResultRecord};
use crate::{json, wording};

/// Writes the results of `validate`. All that is not `valid` is a failure or an error, or is skipped
/// if it is accepted.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    write_record(out, &json::record(report)?)
}

pub(crate) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let mut junit = Report::new("tpv");
    for results in record.results.chunk_by(|a, b| a.path == b.path) {
        let mut suite = TestSuite::new(visible(&results[0].path));
        suite.time = results.iter().map(|result| result.duration).sum();
        suite.add_test_cases(results.iter().map(test_case));
        junit.add_test_suite(suite);
    }
    for denied in record.denied_test_cases.chunk_by(|a, b| a.path == b.path) {
        let mut suite = TestSuite::new(visible(&denied[0].path));
        suite.add_test_cases(denied.iter().map(denied_test_case));
        junit.add_test_suite(suite);
    }
    // Jenkins' schema has no `skipped` on the root, where the library always writes it first.
    let skipped = format!(" skipped=\"{}\"", junit.skipped);
    let text = junit.to_string().map_err(io::Error::other)?;
    // Written whole, so that a failure of `out` keeps its kind.
    out.write_all(text.replacen(&skipped, "", 1).as_bytes())
}

fn test_case(result: &ResultRecord) -> TestCase {
    let details = visible(&result.details);
    let mut message = result.headline().to_owned();
    let mut status = match result.fails_as() {
        None if result.accepted => {
            let acceptance = wording::acceptance(result.expected_failure.as_deref());
            message = format!("{acceptance}: {message}");
            TestCaseStatus::skipped()
        }
        None => TestCaseStatus::success(),
        Some(Status::Error) => TestCaseStatus::non_success(NonSuccessKind::Error),
        Some(_) => TestCaseStatus::non_success(NonSuccessKind::Failure),
    };
    let kind = match result.status {
        Status::Valid => wording::UNEXPECTED_PASS,
        status => status.name(),
    };
    status
        .set_type(kind)
        .set_message(visible(&message))
        .set_description(&details);
    let name = match &result.test_case {
        Some(test_case) => format!("{}: {test_case}", result.purpose),
        None => result.purpose.clone(),
    };
    let mut test = TestCase::new(visible(&name), status);
    test.set_classname(visible(&result.path));
    test.time = result.duration;

    let mut output = visible(&result.remarks);
    if result.status == Status::Valid && result.fails_as().is_none() && !details.is_empty() {
        output += &format!("\n\n{details}");
    }
    if !output.is_empty() {
        test.set_system_out(output);
    }
    test
}

fn denied_test_case(denied: &DeniedRecord) -> TestCase {
    let (mut status, message) = match denied.accepted_by {
        Some(_) => (
            TestCaseStatus::skipped(),
            format!("{}: {}", wording::acceptance(None), denied.message()),
        ),
        None => (
            TestCaseStatus::non_success(NonSuccessKind::Failure),
            denied.message(),
        ),
    };
    status
        .set_type(DeniedRecord::CODE)
        .set_message(visible(&message))
        .set_description(DeniedRecord::HELP);
    let mut test = TestCase::new(visible(&denied.test_case), status);
    test.set_classname(visible(&denied.path));
    test
}
