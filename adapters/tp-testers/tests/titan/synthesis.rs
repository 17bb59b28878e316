//! Tables written as TTCN-3 behave as the tables do.

use std::fs;

use msc_semantics::CheckedChart;
use msc_syntax::Source;
use tempfile::TempDir;
use tp_testers::{TitanSuite, to_ttcn3, to_ttcn3_with_types};
use tp_validity::{Options, Status, Table};

use crate::common::tables::{assert_computes_as_the_table, computing_table};
use crate::common::{assert_contains, chart, language_charts, play, repository};
use crate::tester;

fn table(text: &str) -> Table {
    let (table, diagnostics) = Table::parse(Source::new("test.tc", text));
    table.unwrap_or_else(|| panic!("{diagnostics:#?}"))
}

fn compiled(table: &Table, name: &str) -> (TempDir, TitanSuite) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("written.ttcn");
    fs::write(&path, to_ttcn3(table, name).unwrap()).unwrap();
    (directory, TitanSuite::new(&[path], Default::default()))
}

#[test]
fn a_module_reads_as_one_would_write_it() {
    let table = table(
        "start: p ! REQ(7) -> sent
         sent:  p ? RSP(_ =: id, 200..299) -> confirm
                p ? BUSY -> inconc
                * ? * -> fail
                after 5 -> fail
         confirm: p ! ACK(id := id) -> pass",
    );
    let expected = include_str!("synthesised.ttcn");
    assert_eq!(to_ttcn3(&table, "request").unwrap(), expected);
}

#[test]
fn a_declared_type_counts_where_no_value_decides() {
    let table = table(
        "a: p ? M(_ =: f, _ =: o, 1..99, _) -> b
         b: p ! N(f / 2, lengthof(o)) -> pass",
    );
    let types = ["float", "OCTET STRING", "float", "Unknown"];
    let declared = |message: &str, at: usize| (message == "M").then(|| types[at].to_owned());
    let module = to_ttcn3_with_types(&table, "m", &declared).unwrap();
    let fields = "float parameter1, octetstring parameter2, integer parameter3, anytype parameter4";
    assert_contains(&module, fields);
    assert_contains(&module, "N:{ v_f / 2.0, lengthof(v_o) }");
}

#[test]
fn what_has_no_type_is_refused() {
    let table = table("a: p ? M({x := 1, y := 2}) -> pass\n p ? M(3) -> fail");
    let refusal = to_ttcn3(&table, "m").unwrap_err().to_string();
    assert_contains(&refusal, "parameter 1 of `M`: its values are records");
}

#[test]
fn what_ttcn3_would_compute_otherwise_is_refused() {
    for (rules, reason) in [
        (
            "p ? M((1 | 2.5) =: n) -> b\n b: p ! N(n / 2) -> pass",
            "divides integers in some runs",
        ),
        (
            "p ? M((1 | 2.5) =: n) -> b\n b: p ! N(n mod 2) -> pass",
            "has to be of the type integer",
        ),
        (
            "p ? M((1 | x) =: n) -> b\n b: p ! N(n + 1) -> pass",
            "`n` has to be of the type",
        ),
        (
            "p ? M(1..9 =: n) -> b\n b: p ! N(n / 0) -> pass",
            "divides by zero",
        ),
        (
            "p ? M(x =: s) -> b\n b: p ! N(s & 'AB'O) -> pass",
            "of different types",
        ),
        (
            "p ? M({x := 1} =: r) -> b\n b: p ! N(r.y) -> pass",
            "no record with the field `y`",
        ),
        (
            "p ? M(1..100) -> pass\n p ? M(0.5) -> fail",
            "has only integers",
        ),
        ("p ? M({*, 1 =: n, *}) -> pass", "between two `*`"),
        ("p ? M(pattern \"a(b|)\") -> pass", "empty alternative"),
    ] {
        let refusal = to_ttcn3(&table(&format!("a: {rules}")), "m").expect_err(rules);
        assert_contains(&refusal.to_string(), reason);
    }
}

#[test]
fn of_two_messages_in_a_burst_the_older_is_taken_first() {
    let table = table(
        "start: q ? Stop(1) -> inconc
                q ? Stop(2) -> stopped
                p ? Data -> more
                * ? * -> fail
         more:  p ? Data -> last
         last:  q ? Stop(1) -> pass
         stopped: p ? Data -> pass",
    );
    let module = to_ttcn3(&table, "m").unwrap();
    let place = |text| module.find(text).expect(&module);
    assert!(place("p.receive(Data") < place("q.receive(Stop:{ 1 }"));
    assert!(place("q.receive(Stop:{ 2 }") < place("p.receive(Data"));
    assert!(place("q.receive(Stop:{ 1 }") < place("any port.receive"));
}

#[test]
fn no_control_character_gets_into_a_module() {
    let odd = "a\u{1b}[2J\u{b}\u{c}\u{85}\u{2028}\0";
    let table = table(&format!(
        "'{odd}': mark '{odd}' -> next
         next: '{odd}p' ! '{odd}m'(\"{odd}\") -> last
         last: after 1 since '{odd}' -> '{odd}'"
    ));
    let module = to_ttcn3(&table, &format!("{odd}\r\nmodule")).unwrap();
    assert!(
        module.chars().all(|it| matches!(it, ' '..='~' | '\n')),
        "{module:?}"
    );
    assert_eq!(module.matches("\nmodule").count(), 1);
}

#[test]
#[ignore = "needs Titan"]
fn names_stay_text_and_values_keep_their_meaning() {
    let table = table(
        r#"start: port ! send(value := "a\"}; é", id := 1 =: id) -> wait
        wait:  port ? 200(_ =: x, x) -> same
               port ? 200(_, _) -> inconc
               port ? EOF((omit | 1..3), {kind := (a | b), list := {1, "x"} =: items}) -> list
               port ? a.b(({left := 1} | {right := '0A'O}), 0.5..infinity, "a".."c") -> marked
               système ? i(n := (2 | "two" | {2.0})) -> marked
               système ? i(m := 1) -> inconc
               * ? * -> fail
        same:  système ! send(x, id) -> pass
        list:  port ! port(items, omit, NULL) -> pass
        marked: mark m -> early
        early: port ? a.b -> late
               after 1 -> late
        late:  port ? EOF -> wait
               after 3 since m -> inconc
               after 5 -> fail"#,
    );
    let name = "testcase \"*/\n\r\u{1b}[0m";
    let (_directory, suite) = compiled(&table, name);
    let titan = tester(&suite, name);
    let first = r#"port!send(value := "a\"}; é", id := 1) wait "#;
    let inconc = "wait(1s) wait(2s) inconc";
    for (answers, rest) in [
        (
            &["port?200(\"x\", \"x\")"][..],
            "système!send(parameter1 := \"x\", parameter2 := 1) pass",
        ),
        (&["port?200(1, 2)"], "inconc"),
        (
            &["port?EOF(omit, {kind := b, list := {1, \"x\"}})"],
            "port!port(parameter1 := {1, \"x\"}, parameter2 := omit, parameter3 := \"NULL\") pass",
        ),
        (&["port?EOF(4, {kind := b, list := {1, \"x\"}})"], "fail"),
        (&["port?a.b({right := '0A'O}, 1, b)", "+1", "+2"], inconc),
        (&["port?a.b({left := 1}, 1, bb)"], "fail"),
        (&["système?i(n := {2.0})", "+1", "+2"], inconc),
        (
            &["système?i(n := two)", "port?a.b", "port?EOF", "port?other"],
            "wait(1s) wait(3s) wait(3s) fail",
        ),
        (&["système?i(m := 1)"], "inconc"),
    ] {
        assert_eq!(
            play(&titan, answers).0,
            format!("{first}{rest}"),
            "{answers:?}"
        );
    }
}

#[test]
#[ignore = "needs Titan"]
fn a_module_computes_as_its_table_does() {
    let (_directory, suite) = compiled(&computing_table(), "computing");
    assert_computes_as_the_table(&tester(&suite, "computing"));
}

fn assert_synthesised_test_case_is_valid(chart: &CheckedChart) {
    let mut options = Options::default();
    options.probe = true;
    let (name, purpose) = (&chart.name, chart.purpose.as_ref().unwrap());
    let table = tp_validity::synthesise(purpose, &options).unwrap();
    let (_directory, suite) = compiled(&table, name);
    let validation = tp_validity::validate(purpose, &tester(&suite, name), &options);
    assert_eq!(validation.status, Status::Valid, "{name}: {validation:#?}");
}

#[test]
#[ignore = "needs Titan"]
fn synthesised_test_cases_are_valid() {
    for path in ["paper/m3", "suite/dhcp_lease", "suite/dhcp_retransmission"] {
        let text = fs::read_to_string(repository(&format!("fixtures/{path}.msc"))).unwrap();
        assert_synthesised_test_case_is_valid(&chart(&text));
    }
}

#[test]
#[ignore = "needs Titan"]
fn each_operator_and_template_is_written_validly() {
    language_charts()
        .iter()
        .for_each(assert_synthesised_test_case_is_valid);
}
