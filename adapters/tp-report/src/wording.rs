//! The wording that all formats share.

use std::path::Path;

use itertools::Itertools;
use msc_syntax::{Severity, counted};
use tp_suite::{AcceptedBy, Fault, FaultKind, PairResult, STANDARD_INPUT_NAME, SuiteReport};
use tp_validity::explain::Explanation;
use tp_validity::{Action, DeviationKind, Finding, Status};

use crate::replay::command_line;
pub(crate) use crate::summary::STATUSES;
use crate::summary::Summary;

/// The code for a pair that is valid, though `tpv.toml` expects it to fail.
pub(crate) const UNEXPECTED_PASS: &str = "unexpected-pass";

/// The first sentence below the heading of an explanation.
pub(crate) fn first_sentence(explanation: &Explanation) -> String {
    let paragraph = explanation.text.split("\n\n").nth(1).unwrap_or_default();
    let paragraph = paragraph.replace('\n', " ");
    let sentence = paragraph.split_inclusive(". ").next().unwrap_or_default();
    sentence.trim_end().to_owned()
}

/// The statuses that occur, in the order of [`STATUSES`], each with its number of results.
pub(crate) fn counts(report: &SuiteReport) -> impl DoubleEndedIterator<Item = (Status, usize)> {
    let counts = STATUSES.map(|status| (status, report.count(status)));
    counts.into_iter().filter(|&(_, count)| count > 0)
}

/// `12 pairs: 11 valid, 1 invalid`
pub(crate) fn summary(report: &SuiteReport) -> String {
    Summary::of(report).to_string()
}

/// Why a fault does not fail the run: the reason of an expected failure, or else the baseline.
pub(crate) fn acceptance(expected_failure: Option<&str>) -> String {
    match expected_failure {
        Some(reason) => format!("accepted as an expected failure ({reason})"),
        None => "accepted by the baseline".to_owned(),
    }
}

/// The same for one fault of a result; none if it is not accepted.
pub(crate) fn acceptance_of(result: &PairResult, fault: &Fault) -> Option<String> {
    let is_expected = fault.accepted_by? == AcceptedBy::ExpectedFailure;
    let expected = result.expected_failure().filter(|_| is_expected);
    Some(acceptance(expected.map(|it| &*it.reason)))
}

/// The reason of the expected failure that applies to a result, unless only the baseline accepts it.
pub(crate) fn expected_reason(result: &PairResult) -> Option<&str> {
    let expected = result.expected_failure()?;
    let is_expected = |it: &Fault| it.accepted_by == Some(AcceptedBy::ExpectedFailure);
    (!result.is_accepted() || result.faults().iter().any(is_expected)).then_some(&expected.reason)
}

/// A fault in one line.
pub(crate) fn message(result: &PairResult, fault: &Fault) -> String {
    match fault.kind {
        FaultKind::Error(error) => error.message.clone(),
        FaultKind::Finding(finding) => finding.message.clone(),
        FaultKind::Status(Status::Missing) => {
            format!("the purpose `{}` has no test case", result.purpose)
        }
        FaultKind::Status(Status::Undecided) if result.validation.status == Status::Undecided => {
            "no fault was found, but not every run was made".to_owned()
        }
        FaultKind::Status(Status::Undecided) => {
            "not every run was made, so there may be other faults".to_owned()
        }
        FaultKind::Status(status) => format!("the result is `{status}`"),
    }
}

/// Why a result is not `valid` or fails the run, in one line. A new fault comes before a known one.
pub(crate) fn headline(result: &PairResult) -> String {
    let status = result.validation.status;
    if let Some(expected) = result
        .expected_failure()
        .filter(|_| status == Status::Valid)
    {
        return format!("it is valid, but is expected to fail: {}", expected.reason);
    }
    let faults = result.faults();
    let is_status = |it: &Fault| matches!(it.kind, FaultKind::Status(_));
    let leading = faults.iter().min_by_key(|it| match status {
        Status::Missing | Status::Undecided => !is_status(it),
        _ if result.is_accepted() => false,
        _ => it.accepted_by.is_some() || it.severity() != Severity::Error,
    });
    leading.map(|it| message(result, it)).unwrap_or_default()
}

/// What to do about a status that no finding or diagnostic explains.
pub(crate) fn advice(result: &PairResult) -> Vec<String> {
    let mut findings = result.validation.findings.iter();
    let has_note = findings.any(|it| it.severity == Severity::Note);
    match (result.validation.status, &result.validation.coverage) {
        (Status::Missing, _) if result.path == STANDARD_INPUT_NAME => {
            vec!["name one after the `-`, or give a `--tester`".to_owned()]
        }
        (Status::Missing, _) => {
            let stem = Path::new(&result.path).file_stem().unwrap_or_default();
            let stem = stem.to_string_lossy();
            vec![
                format!(
                    "put `{stem}.tc`, `{stem}.py`, `{stem}.xml` or a TTCN-3 `testcase {}` beside the chart",
                    result.purpose
                ),
                format!("`tpv synth {}` writes one", command_line(&result.selector)),
            ]
        }
        // A note among the findings names the limit, and says what to do about it.
        (Status::Undecided, _) if has_note => Vec::new(),
        (Status::Undecided, Some(coverage)) => {
            let made = counted(result.validation.runs, "run");
            let needed = abridged_number(&coverage.runs_needed.to_string());
            let mut covered = format!("{} of {} events", coverage.events_covered, coverage.events);
            if coverage.orders > 0 {
                let (tried, all) = (coverage.orders_covered, coverage.orders);
                covered += &format!(", and {tried} of {all} orders of two concurrent receives");
            }
            vec![
                format!("{made} made, and at least {needed} needed"),
                format!("covered: {covered}"),
                "raise `--max-runs`, or split the purpose".to_owned(),
            ]
        }
        (Status::Undecided, None) => vec!["without `--replay`, all runs are made".to_owned()],
        (Status::Valid, _) if let Some(expected) = result.expected_failure() => {
            vec![format!("remove `expected-failure` at {}", expected.place)]
        }
        _ if result.fails_as() == Some(Status::Undecided) && !has_note => {
            vec!["raise `--max-runs`, or split the purpose".to_owned()]
        }
        _ => Vec::new(),
    }
}

/// How many runs were made, and what was only sampled or cut off.
pub(crate) fn remarks(result: &PairResult) -> String {
    let validation = &result.validation;
    let sampled = match (validation.sampled_values, validation.sampled_times) {
        (true, true) => Some("values and times sampled"),
        (true, false) => Some("values sampled"),
        (false, true) => Some("times sampled"),
        (false, false) => None,
    };
    let bound = result.loop_bound.map(|bound| format!("loop bound {bound}"));
    let runs = (validation.runs > 0).then(|| counted(validation.runs, "run"));
    let remarks = [runs, sampled.map(str::to_owned), bound];
    remarks.into_iter().flatten().join(", ")
}

/// Where the chart says what it wants. The chart of an audit is in no file.
pub(crate) fn places_in_files<'a>(
    result: &PairResult,
    finding: &'a Finding,
) -> &'a [msc_syntax::Label] {
    match result.rules {
        Some(_) => &[],
        None => &finding.wanted_at,
    }
}

/// How the SUT deviated in a probe.
pub(crate) fn deviation(finding: &Finding) -> Option<String> {
    let deviation = finding.deviation.as_ref()?;
    let before = deviation.at.checked_sub(1);
    let when = match before.and_then(|it| finding.trace.get(it)) {
        Some(action) => format!("after step {} (`{action}`)", deviation.at),
        None => "at the start".to_owned(),
    };
    let mut later = finding.trace.iter().skip(deviation.at);
    let step = later.find(|action| matches!(action, Action::Receive(_)));
    let step = step.map_or_else(String::new, |action| format!(": `{action}`"));
    let what = match deviation.kind {
        DeviationKind::Silence => "falls silent".to_owned(),
        DeviationKind::Unknown => format!("sends a message that the purpose does not have{step}"),
        DeviationKind::Early => format!("sends a message before its turn{step}"),
        DeviationKind::Duplicate => format!("repeats a message{step}"),
        DeviationKind::Late => format!("sends a message after its deadline{step}"),
        DeviationKind::RuledOut => format!("sends a message of a branch that is ruled out{step}"),
        DeviationKind::WrongValue => format!("sends a wrong value{step}"),
        _ => "deviates".to_owned(),
    };
    let kind = deviation.kind.name();
    Some(format!("probe `{kind}`: {when}, the SUT {what}"))
}

/// The actions of a trace. Of a long one, the middle is left out.
pub(crate) fn abridged_trace(trace: &[impl ToString]) -> Vec<String> {
    const START: usize = 8;
    const END: usize = 16;
    let shown = |actions: &[_]| actions.iter().map(ToString::to_string).collect::<Vec<_>>();
    if trace.len() <= START + END + 4 {
        return shown(trace);
    }
    let gap = trace.len() - START - END;
    let (start, end) = (shown(&trace[..START]), shown(&trace[START + gap..]));
    [start, vec![format!("… {gap} more …")], end].concat()
}

/// A number as it is, or its order of magnitude if it would fill a line.
fn abridged_number(digits: &str) -> String {
    match digits.len() {
        ..=24 => digits.to_owned(),
        length => format!("{}.{}e{}", &digits[..1], &digits[1..3], length - 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_loses_its_middle() {
        let trace: Vec<_> = (1..=100).collect();
        let shown = abridged_trace(&trace).join(" ");
        assert!(
            shown.starts_with("1 2 3 4 5 6 7 8 … 76 more … 85 86"),
            "{shown}"
        );
        assert_eq!(abridged_trace(&trace[..28]).len(), 28);
    }

    #[test]
    fn a_huge_number_is_never_rounded_up() {
        assert_eq!(abridged_number("479001600"), "479001600");
        assert_eq!(
            abridged_number("265952859812191058636308480000000"),
            "2.65e32"
        );
    }
}
