//! Drives testers by hand, and through the validator.
#![allow(dead_code, reason = "each test file uses a part of this")]

pub mod tables;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use msc_semantics::CheckedChart;
use msc_semantics::value::{Argument, parse_arguments, parse_duration};
use msc_syntax::Source;
use tp_validity::{Evidence, Message, Step, Tester};

/// Reads `p?name(1, key := 2)`.
pub fn message(text: &str) -> Message {
    let (port, rest) = text.split_once('?').unwrap();
    let (name, arguments) = rest.split_once('(').unwrap_or((rest, ")"));
    let arguments = parse_arguments(arguments.strip_suffix(')').unwrap());
    let arguments = arguments.into_iter().map(|it| Argument {
        value: it.value.to_value().unwrap(),
        name: it.name,
    });
    Message {
        port: port.to_owned(),
        name: name.to_owned(),
        arguments: arguments.collect(),
    }
}

/// Answers each wait with the next of `answers`: a message, or `+5s`. Returns all that the test
/// case did, up to its end or to the wait that has no answer.
pub fn play(tester: &dyn Tester, answers: &[&str]) -> (String, Evidence) {
    let mut run = match tester.start() {
        Ok(run) => run,
        Err(error) => return (format!("error: {error}"), Evidence::default()),
    };
    let (mut story, mut answers) = (String::new(), answers.iter());
    let end = loop {
        match run.step() {
            Ok(Step::Send(sent)) => {
                let arguments: Vec<_> = sent.arguments.iter().map(|it| it.to_string()).collect();
                let arguments = format!("({})", arguments.join(", ")).replace("()", "");
                write!(story, "{}!{}{arguments} ", sent.port, sent.name).unwrap();
            }
            Ok(Step::Wait { timeout }) => {
                let wait = timeout.map_or("wait".to_owned(), |it| format!("wait({it:?})"));
                let Some(answer) = answers.next() else {
                    break wait;
                };
                write!(story, "{wait} ").unwrap();
                let answered = match answer.strip_prefix('+') {
                    Some(duration) => run.elapse(parse_duration(duration).unwrap()),
                    None => run.deliver(&message(answer)),
                };
                if let Err(error) = answered {
                    break format!("error: {error}");
                }
            }
            Ok(Step::Verdict(verdict)) => break verdict.to_string(),
            Ok(Step::Undefined(what)) => break format!("undefined: {what}"),
            Ok(other) => panic!("{other:?}"),
            Err(error) => break format!("error: {error}"),
        }
    };
    (story + &end, run.finish())
}

/// The text that the evidence points at.
pub fn place(evidence: &Evidence) -> &str {
    evidence.place.as_ref().map_or("", |place| place.text())
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in `{text}`");
}

/// What `sipp -sd` prints.
pub fn stock_scenario(name: &str) -> String {
    let output = Command::new("sipp").args(["-sd", name]).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// The one chart of a text, which must have no errors.
pub fn chart(text: &str) -> CheckedChart {
    charts(text).remove(0)
}

pub fn charts(text: &str) -> Vec<CheckedChart> {
    let parsed = msc_syntax::parse(Source::new("test.msc", text));
    let checked = msc_semantics::check_alone(&parsed, &Default::default());
    assert!(!checked.has_errors(), "{:#?}", checked.diagnostics);
    checked.charts
}

/// The charts that have each operator and each template between them.
pub fn language_charts() -> Vec<CheckedChart> {
    let read = |name| {
        let path = repository(&format!("adapters/tp-testers/tests/language/{name}.msc"));
        chart(&std::fs::read_to_string(path).unwrap())
    };
    ["numbers", "strings", "templates", "timers"]
        .map(read)
        .into()
}
