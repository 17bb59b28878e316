//! JUnit XML: a test suite for each chart file, and a test for each result.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use tp_suite::{PairResult, Settings, SuiteReport};
use tp_validity::Status;

use crate::human::{Style, result_details};
use crate::markup::visible;
use crate::wording;

/// Writes the results of `validate`. All that is not `valid` is a failure or an error.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    let mut junit = Report::new("tpv");
    for results in report.results.chunk_by(|a, b| a.path == b.path) {
        let mut suite = TestSuite::new(visible(&results[0].path));
        suite.set_time(results.iter().map(|result| result.duration).sum());
        suite.add_test_cases(results.iter().map(|it| test_case(&report.flags, it)));
        junit.add_test_suite(suite);
    }
    // Written whole, so that a failure of `out` keeps its kind.
    out.write_all(junit.to_string().map_err(io::Error::other)?.as_bytes())
}

fn test_case(flags: &Settings, result: &PairResult) -> TestCase {
    let validation = &result.validation;
    let details = visible(&result_details(flags, result, Style::Plain));
    let mut status = match validation.status {
        Status::Valid => TestCaseStatus::success(),
        Status::Error => TestCaseStatus::non_success(NonSuccessKind::Error),
        _ => TestCaseStatus::non_success(NonSuccessKind::Failure),
    };
    status
        .set_type(validation.status.name())
        .set_message(visible(&wording::headline(result)))
        .set_description(&details);
    let name = match &result.test_case {
        Some(test_case) => format!("{}: {test_case}", result.purpose),
        None => result.purpose.clone(),
    };
    let mut test = TestCase::new(visible(&name), status);
    test.set_classname(visible(&result.path))
        .set_time(result.duration);

    let mut output = wording::remarks(result);
    if validation.status == Status::Valid && !details.is_empty() {
        output += &format!("\n\n{details}");
    }
    if !output.is_empty() {
        test.set_system_out(output);
    }
    test
}
