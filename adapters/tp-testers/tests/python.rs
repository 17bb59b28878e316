//! The Python helper, and the test cases that are written with it.

mod common;

use std::fs;
use std::process::Command;

use common::tables::{assert_computes_as_the_table, computing_table};
use common::{assert_contains, place, play};
use msc_syntax::Source;
use tempfile::TempDir;
use tp_testers::{Program, ProgramSettings, to_python};
use tp_validity::Table;

fn python(source: &str) -> (Program, TempDir) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("test case.py");
    fs::write(&path, source).unwrap();
    (
        Program::python(&path, ProgramSettings::default()),
        directory,
    )
}

fn table(text: &str) -> Table {
    let (table, diagnostics) = Table::parse(Source::new("test.tc", text));
    table.unwrap_or_else(|| panic!("{diagnostics:#?}"))
}

/// The program must do what the table does, for each sequence of up to three of `answers`.
fn check_translation(text: &str, answers: &[&str]) {
    let table = table(text);
    let source = to_python(&table, "\"\"\" \\");
    let (program, _directory) = python(&source);
    // JSON does not tell a name from a string, and each has its own words for having no rule.
    let plain = |story: String| {
        let story = story.replace('"', "");
        story.split("undefined").next().unwrap().to_owned()
    };
    let mut sequences = vec![Vec::new()];
    while let Some(sequence) = sequences.pop() {
        let (expected, _) = play(&table, &sequence);
        let (story, evidence) = play(&program, &sequence);
        let context = format!("{sequence:?}\n{}\n{source}", evidence.log);
        assert_eq!(plain(story), plain(expected.clone()), "{context}");
        let last = expected.rsplit(' ').next().unwrap();
        if let (Some(timeout), ..3) = (last.strip_prefix("wait"), sequence.len()) {
            let timeout = msc_semantics::value::parse_duration(timeout.trim_matches(['(', ')']));
            let is_allowed = |answer: &&&str| match (answer.strip_prefix('+'), timeout) {
                (Some(time), Some(limit)) => {
                    msc_semantics::value::parse_duration(time) <= Some(limit)
                }
                _ => true,
            };
            let answers = answers.iter().filter(is_allowed);
            sequences.extend(answers.map(|&answer| [&sequence[..], &[answer]].concat()));
        }
    }
}

#[test]
#[ignore = "needs python3"]
fn a_script_sends_receives_and_sleeps_in_virtual_time() {
    let (tester, _directory) = python(
        "import tpv
print({'not': 'protocol'}, end='')
tpv.send('p', 'a', b'\\xab', port=[1.5, None])
tpv.sleep(3600)
late = tpv.receive(timeout=2, port='q')
early = tpv.receive()
tpv.send('p', 'b', late, early.name, early.fields, tpv.now())
tpv.verdict('inconc')",
    );
    let (story, evidence) = play(&tester, &["+600s", "p?x(id := 7)", "+3000s", "+2s"]);
    assert_eq!(
        story,
        "p!a(\"'AB'O\", port := {1.5, omit}) wait(3600s) wait(3000s) wait(3000s) wait(2s) \
         p!b(omit, \"x\", {id := 7}, 3602.0) inconc"
    );
    assert_eq!(place(&evidence), "tpv.verdict('inconc')");
    assert_eq!(place(&play(&tester, &[]).1), "tpv.sleep(3600)");
}

#[test]
#[ignore = "needs python3"]
fn an_exception_is_no_verdict_and_shows_its_traceback() {
    let (tester, _directory) = python("import tpv\ntpv.serve(lambda: 1 / 0)");
    let (story, evidence) = play(&tester, &[]);
    assert_eq!(story, "undefined: exits with no verdict");
    assert_contains(&evidence.log, "ZeroDivisionError");
}

#[test]
#[ignore = "needs python3"]
fn a_served_test_case_keeps_its_process_but_not_its_clock_or_queue() {
    let (tester, _directory) = python(
        "import os, tpv
def test():
    tpv.send('p', 'a', os.getpid(), tpv.now())
    tpv.sleep(1)
    tpv.verdict('fail' if tpv.receive(0, port='p') else 'pass')
tpv.serve(test)",
    );
    let (first, _) = play(&tester, &["p?a", "p?b", "+1s"]);
    let (second, _) = play(&tester, &["+1s", "+0s"]);
    assert_eq!(first.split(" wait").next(), second.split(" wait").next());
    assert!(first.ends_with("fail") && second.ends_with("pass"));
}

#[test]
#[ignore = "needs python3"]
fn written_templates_match_as_those_of_the_table() {
    check_translation(
        r#"start: p ! a(1 =: x, {k := x, l := "\"\n"}, from := omit) -> one
        one: p ? b(x, 2..4 =: x, x) -> two
             p ? b(n := (true | "a".."c") =: x) -> two
             * ? b({_, 'AB'O}) -> fail
             q ? *() -> one
             p ? c(0.5..infinity) -> inconc
        two: q ! d(x) -> one"#,
        &[
            "p?b(1, 2, 2)",
            "p?b(1, 2.5, 2.5)",
            "p?b(m := 0, n := b)",
            "p?b(1)",
            "p?b(true)",
            "q?b({u := 1, v := 'AB'O})",
            "q?e",
            "q?e(1)",
            "p?c(infinity)",
        ],
    );
}

#[test]
#[ignore = "needs python3"]
fn written_timers_expire_as_those_of_the_table() {
    check_translation(
        "start: mark m -> one
        one: p ? a -> one
             after 2 -> two
             after 3 since m -> three
        two: p ! b -> one
        three: after 3 since start -> four
               * ? * -> fail
        four: after 4 since m -> fail
              after 0 -> pass
              p ? a -> inconc",
        &["p?a", "+0s", "+1s", "+2s"],
    );
}

#[test]
#[ignore = "needs python3"]
fn a_written_test_case_computes_as_its_table_does() {
    let (program, _directory) = python(&to_python(&computing_table(), "computing"));
    assert_computes_as_the_table(&program);
}

#[test]
#[ignore = "needs python3"]
fn values_of_any_type_are_treated_as_in_the_table() {
    check_translation(
        r#"start: p ? a(_ =: x, _ =: y) -> equal
               p ? b(_ =: x, _ =: y) -> divide
               p ? c(_ =: x, _ =: y) -> index
               p ? d(_ =: x, 1 / x) -> pass
               p ? e({k := 1, l := *}, _, *) -> pass
               p ? f(pattern "*") -> pass
               * ? * -> fail
        equal: field := ispresent(x.k), first := ispresent(x[0]) -> report
        report: p ! r(x == y, x == 1, x != 0, field, first) -> pass
        divide: p ! r(x / y) -> pass
        index: p ! r(x[y]) -> pass"#,
        &[
            "p?a(true, 1)",
            "p?a(1.0, 1)",
            "p?a({1}, {k := 1, l := omit})",
            "p?a({k := 1}, {k := true})",
            "p?b(-7, 2)",
            "p?b(-7.0, 2)",
            "p?b(1, 0)",
            "p?c({1, 2}, -1)",
            "p?c('A1B2'O, 1)",
            "p?c(\"'x\", 0)",
            "p?d(0, 0)",
            "p?d(2, 0)",
            "p?e({k := 1}, omit)",
            "p?e({k := 1})",
            "p?e({k := 1, m := 2}, 1)",
            "p?e({k := 1, m := omit}, 1, 2, omit)",
            "p?f('AB'O)",
            "p?f(omit)",
            "p?f(12)",
            "p?f(\"\\n\")",
        ],
    );
}

#[test]
#[ignore = "needs python3"]
fn any_name_can_be_written() {
    check_translation(
        "run: 'a\"b' ? '\\'(_ =: class) -> class
        class: p ? a -> a.b
               p ? b -> a-b
        a.b: p ? a(class) -> 1
        a-b: p ? a(class) -> é
        1: p ? a -> pass
        é: p ? a -> fail",
        &["a\"b?\\(1)", "p?a(1)", "p?b"],
    );
}

#[test]
#[ignore = "needs python3"]
fn a_written_test_case_needs_no_other_file() {
    let source = to_python(&table("start: p ! a -> pass"), "alone");
    let mut python = Command::new("python3");
    let output = python.args(["-I", "-c", &source]).output().unwrap();
    assert!(output.status.success());
    assert_contains(
        &String::from_utf8_lossy(&output.stdout),
        r#""verdict": "pass""#,
    );
}
