//! Accepts the failures that `tpv.toml` expects.

use std::path::Path;

use msc_syntax::Severity;
use tp_validity::Status;

use crate::configuration::Expectation;
use crate::real_paths::RealPaths;
use crate::{AcceptedBy, PairResult};

/// Whether the expectation is about this result's test case.
pub(super) fn applies(
    expectation: &Expectation,
    result: &PairResult,
    real: &mut RealPaths,
) -> bool {
    let is_skipped = |code: &String| result.skipped_rules().any(|it| it == code);
    if expectation.is_for_audit == Some(result.rules.is_none())
        || !expectation.codes.is_empty() && expectation.codes.iter().all(is_skipped)
    {
        return false;
    }
    let Some(test_case) = &result.test_case else {
        return expectation.test_cases.is_empty();
    };
    let mut listed = expectation.test_cases.iter();
    let own = real.file(Path::new(test_case));
    expectation.test_cases.is_empty() || listed.any(|it| real.file(it) == own)
}

pub(super) fn accept(expectation: &Expectation, result: &mut PairResult) {
    // A test case that cannot be run has not failed in the way that was meant, unless a code says so.
    let has_failed = matches!(result.validation.status, Status::Invalid | Status::Lax);
    let is_expected = |code: &str| match &expectation.codes[..] {
        [] => has_failed && code != Status::Undecided.name(),
        codes => codes.iter().any(|it| it == code),
    };
    let faults = result.faults().into_iter();
    let faults = faults.filter(|it| it.severity() != Severity::Note && is_expected(it.code()));
    let accepted = faults.map(|it| (it.id, AcceptedBy::ExpectedFailure));
    result.acceptance.accepted = accepted.collect();
    result.acceptance.expected_failure = Some(expectation.failure.clone());
}
