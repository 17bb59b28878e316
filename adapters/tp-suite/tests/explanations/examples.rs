//! Runs the examples of each explanation.
//!
//! The blocks before the paragraph "Fixed" are the bad example, and those after it replace them.
//! A block is the file that a comment in its first line names, or else `example.msc`, `example.tc`,
//! `example.xml` or `tpv.toml`. A shell block with no name is run in the example's directory. A `diff`
//! block changes `example.xml`, which is audited if there is no chart.

use std::collections::BTreeMap;
use std::process::Command;

use msc_syntax::Severity;
use tp_suite::explain::{self, Explanation};
use tp_suite::{Selection, Settings};
use tp_validity::Status;

const SCENARIO: &str = "```xml";
const SETUP: &str = "setup";

#[test]
fn each_bad_example_gives_its_code_and_each_fixed_one_is_clean() {
    run_examples(|it| !it.text.contains(SCENARIO));
}

#[test]
#[ignore = "needs SIPp"]
fn so_do_those_with_a_scenario() {
    assert!(run_examples(|it| it.text.contains(SCENARIO)) > 0);
}

/// Tells how many explanations there were.
fn run_examples(is_taken: impl Fn(&Explanation) -> bool) -> usize {
    let mut faults = Vec::new();
    for explanation in explain::all().filter(&is_taken) {
        let code = explanation.code;
        let (bad, _) = explanation.text.split_once("\n\nFixed").expect(code);
        let bad = run(bad);
        if !bad
            .iter()
            .any(|it| it.0 == code && it.1 == explanation.severity)
        {
            faults.push(format!("the bad example of {code} gives {bad:?}"));
        }
        let fixed = run(explanation.text);
        // The parts that a purpose refers to each have this note.
        let is_part =
            |it: &Remark| it.0 == "plain-chart" && code != "plain-chart" && it.2.contains("part");
        if !fixed.iter().all(is_part) {
            faults.push(format!("the fixed example of {code} gives {fixed:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    explain::all().filter(is_taken).count()
}

/// A code, a severity and a message.
type Remark = (&'static str, Severity, String);

/// All that is said about an example: by `validate` if it has a test case, and else by `check`.
fn run(markdown: &str) -> Vec<Remark> {
    let files = files(markdown);
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in &files {
        std::fs::write(directory.path().join(name), text).unwrap();
    }
    if files.contains_key(SETUP) {
        let status = Command::new("sh")
            .arg(SETUP)
            .current_dir(&directory)
            .status();
        assert!(status.unwrap().success());
    }
    let has = |name| files.contains_key(name);
    let remark = |it: msc_syntax::Diagnostic| (it.code, it.severity, it.message);
    let is_audit = has("example.xml") && !has("example.msc");
    if !is_audit
        && !(has("example.msc") && (has("example.tc") || has("example.sh") || has("example.xml")))
    {
        let only_table = if has("example.tc") { "example.tc" } else { "" };
        let paths = [directory.path().join(only_table)];
        let reports = tp_suite::check(&paths, &Settings::default()).unwrap();
        return reports
            .into_iter()
            .flat_map(|it| it.diagnostics)
            .map(remark)
            .collect();
    }
    let paths = [directory.path().to_owned()];
    let run = if is_audit {
        tp_suite::audit
    } else {
        tp_suite::validate
    };
    let report = run(&paths, &Settings::default(), &Selection::default(), &|_| {});
    let mut report = report.unwrap();
    let result = report.results.remove(0);
    let diagnostics = report.warnings.into_iter().chain(result.diagnostics);
    let findings = result.validation.findings.into_iter();
    let findings = findings.map(|it| (it.code, it.severity, it.message));
    let remarks: Vec<_> = diagnostics.map(remark).chain(findings).collect();
    assert!(
        !remarks.is_empty() || result.validation.status == Status::Valid,
        "{markdown}"
    );
    remarks
}

fn files(markdown: &str) -> BTreeMap<&str, String> {
    let blocks = markdown.split("```").skip(1).step_by(2);
    let mut files = BTreeMap::<_, String>::new();
    for block in blocks {
        let (language, text) = block.split_once('\n').unwrap();
        if language == "diff" {
            let side = |sign| {
                text.lines()
                    .filter_map(|it| it.strip_prefix(sign))
                    .map(|it| format!("{it}\n"))
                    .collect::<String>()
            };
            let scenario = files.get_mut("example.xml").unwrap();
            assert_eq!(scenario.matches(&side('-')).count(), 1, "{text}");
            *scenario = scenario.replace(&side('-'), &side('+'));
            continue;
        }
        let is_named = text.starts_with("/* ") || text.starts_with("# ");
        let name = match language {
            _ if is_named => text.split_whitespace().nth(1).unwrap(),
            "msc" => "example.msc",
            "tc" => "example.tc",
            "xml" => "example.xml",
            "toml" => "tpv.toml",
            "sh" => SETUP,
            _ => panic!("no example can be in {language}"),
        };
        files.insert(name, text.to_owned());
    }
    files
}
