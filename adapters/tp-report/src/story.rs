//! The sentences that every format uses to tell what happened to a pair.

use std::borrow::Cow;
use std::path::Path;

use msc_syntax::render::harmless;
use msc_syntax::value::show_duration;
use tp_suite::{PairResult, Settings, SuiteReport};
use tp_validity::{Action, DeviationKind, Finding, Status};

/// Every status, those that most need attention first.
pub(crate) const STATUSES: [Status; 7] = [
    Status::Error,
    Status::Malformed,
    Status::Invalid,
    Status::Lax,
    Status::Missing,
    Status::Undecided,
    Status::Valid,
];

/// `1 run`, `2 runs`.
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    let ending = if count == "1" { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// `12 pairs: 11 valid, 1 invalid`
pub(crate) fn summary(report: &SuiteReport) -> String {
    let counts = STATUSES
        .iter()
        .rev()
        .map(|&status| (report.count(status), status));
    let counts = counts.filter(|&(count, _)| count > 0);
    let counts: Vec<_> = counts
        .map(|(count, status)| format!("{count} {status}"))
        .collect();
    let mut text = counted(report.results.len(), "pair");
    if let Some(shard) = report.shard {
        text += &format!(" in shard {shard}");
    }
    if report.is_replay {
        text += ", one run of each replayed";
    }
    if !counts.is_empty() {
        text += &format!(": {}", counts.join(", "));
    }
    text
}

/// Why a result is not `valid`, in one line.
pub(crate) fn headline(result: &PairResult) -> String {
    let finding = result
        .validation
        .findings
        .first()
        .map(|it| it.message.clone());
    let error = result.diagnostics.iter().find(|it| it.is_error());
    let said = error.map(|it| it.message.clone()).or(finding);
    match result.validation.status {
        Status::Missing => format!("the purpose `{}` has no test case", result.purpose),
        Status::Undecided => "no fault was found, but not every run was made".to_owned(),
        _ => said.unwrap_or_default(),
    }
}

/// What to do about a status that no finding or diagnostic explains.
pub(crate) fn advice(result: &PairResult) -> Vec<String> {
    match (result.validation.status, &result.validation.coverage) {
        (Status::Missing, _) => {
            let stem = Path::new(&result.path).file_stem().unwrap_or_default();
            let stem = stem.to_string_lossy();
            vec![
                format!(
                    "put `{stem}.tc`, `{stem}.py`, `{stem}.xml` or a TTCN-3 `testcase {}` beside the chart",
                    result.purpose
                ),
                format!("`tpv synth {}` writes one", quoted(&result.path)),
            ]
        }
        (Status::Undecided, Some(coverage)) => vec![
            format!(
                "{} made, and at least {} needed",
                counted(result.validation.runs, "run"),
                abridged_number(&coverage.runs_needed.to_string()),
            ),
            format!(
                "covered: {} of {} events, and {} of {} orders of two concurrent receives",
                coverage.events_covered, coverage.events, coverage.orders_covered, coverage.orders
            ),
            "raise `--max-runs`, or split the purpose".to_owned(),
        ],
        _ => Vec::new(),
    }
}

/// The limits of what the status promises.
pub(crate) fn caveats(result: &PairResult) -> Vec<String> {
    let validation = &result.validation;
    let sampled = match (validation.sampled_values, validation.sampled_times) {
        (true, true) => Some("values and times sampled"),
        (true, false) => Some("values sampled"),
        (false, true) => Some("times sampled"),
        (false, false) => None,
    };
    let bound = result.loop_bound.map(|bound| format!("loop bound {bound}"));
    sampled
        .map(str::to_owned)
        .into_iter()
        .chain(bound)
        .collect()
}

/// How the SUT deviated in a probe.
pub(crate) fn deviation(finding: &Finding) -> Option<String> {
    let deviation = finding.deviation.as_ref()?;
    let when = match deviation
        .at
        .checked_sub(1)
        .and_then(|it| finding.trace.get(it))
    {
        Some(action) => format!("after step {} (`{action}`)", deviation.at),
        None => "at the start".to_owned(),
    };
    let mut later = finding.trace.iter().skip(deviation.at);
    let step = later.find(|action| matches!(action, Action::Receive(_)));
    let step = step
        .map(|action| format!(": `{action}`"))
        .unwrap_or_default();
    let what = match deviation.kind {
        DeviationKind::Silence => "falls silent".to_owned(),
        DeviationKind::Unknown => format!("sends a message that the purpose does not have{step}"),
        DeviationKind::Early => format!("sends a message before its turn{step}"),
        DeviationKind::Duplicate => format!("repeats its last message{step}"),
        DeviationKind::WrongValue => format!("sends a wrong value{step}"),
        _ => "deviates".to_owned(),
    };
    Some(format!(
        "probe `{}`: {when}, the SUT {what}",
        deviation.kind.name()
    ))
}

/// The actions of a trace. Of a long one, the middle is left out.
pub(crate) fn abridged_trace(trace: &[impl ToString]) -> Vec<String> {
    const START: usize = 8;
    const END: usize = 16;
    let shown = |actions: &[_]| actions.iter().map(ToString::to_string).collect::<Vec<_>>();
    if trace.len() <= START + END + 4 {
        return shown(trace);
    }
    let gap = format!("… {} more …", trace.len() - START - END);
    [
        shown(&trace[..START]),
        vec![gap],
        shown(&trace[trace.len() - END..]),
    ]
    .concat()
}

/// Whether a finding is about a run, and not about a test case that never ran.
pub(crate) fn has_run(finding: &Finding) -> bool {
    !finding.wanted.is_empty() || !finding.trace.is_empty() || !finding.replay.is_empty()
}

/// The shell command that repeats the run of a finding, from the directory of the first one.
pub(crate) fn replay_command(
    flags: &Settings,
    result: &PairResult,
    finding: &Finding,
) -> Option<String> {
    if !has_run(finding) {
        return None;
    }
    let mut words = vec!["tpv".to_owned(), "validate".to_owned()];
    words.extend(result.selector.iter().cloned());
    let mut add = |flag: &str, value: String| words.extend([flag.to_owned(), value]);
    flags.sut.iter().for_each(|name| add("--sut", name.clone()));
    flags
        .ports
        .iter()
        .for_each(|name| add("--port", name.clone()));
    flags
        .loop_bound
        .iter()
        .for_each(|bound| add("--loop-bound", bound.to_string()));
    flags
        .levels
        .allow
        .iter()
        .for_each(|code| add("--allow", code.clone()));
    flags
        .levels
        .deny
        .iter()
        .for_each(|code| add("--deny", code.clone()));
    flags
        .timeout
        .iter()
        .for_each(|&time| add("--timeout", show_duration(time)));
    flags
        .tester
        .iter()
        .for_each(|command| add("--tester", command.line().to_owned()));
    let switches = [("--strict", flags.strict), ("--probe", flags.probe)];
    let switches = switches
        .into_iter()
        .filter(|(_, value)| *value == Some(true));
    words.extend(switches.map(|(flag, _)| flag.to_owned()));
    words.extend(["--replay".to_owned(), finding.replay.clone()]);
    Some(
        words
            .iter()
            .map(|word| quoted(word))
            .collect::<Vec<_>>()
            .join(" "),
    )
}

/// One word for a POSIX shell.
fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_-./:,+@%".contains(it);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    // What a report may not show as it is must survive being copied from there.
    let is_shown = |it: char| harmless(it.encode_utf8(&mut [0; 4])).starts_with(it);
    let mut text = String::from("'");
    for character in word.chars() {
        match character {
            '\'' => text += r"'\''",
            _ if is_shown(character) => text.push(character),
            _ => {
                let bytes = character.to_string().into_bytes().into_iter();
                let octal: String = bytes.map(|byte| format!("\\{byte:03o}")).collect();
                text += &format!("'$'{octal}''");
            }
        }
    }
    (text + "'").into()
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
    fn a_word_reaches_the_shell_as_it_is() {
        assert_eq!(quoted("suite/a.msc"), "suite/a.msc");
        assert_eq!(quoted(""), "''");
        assert_eq!(quoted("p!a p?b $(x)"), "'p!a p?b $(x)'");
        assert_eq!(quoted("it's"), r"'it'\''s'");
        assert_eq!(quoted("a\x1bb"), r"'a'$'\033''b'");
    }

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
