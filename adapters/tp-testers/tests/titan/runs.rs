//! Time, verdicts and ports, in test cases with one component.

use std::time::Duration;

use tp_testers::DEFAULT_TIMEOUT;
use tp_validity::Status;

use crate::common::{self, assert_contains, place};
use crate::{check, map, play, suite, tester};

#[test]
#[ignore = "needs Titan"]
fn defaults_and_timers_run_in_virtual_time() {
    let answers = ["+0.5", "t?noise", "+1.499999999", "t?welcome"];
    let story = "t!hello wait(2s) wait(1.5s) wait(1.5s) wait(1ns) pass";
    check("guarded", &answers, story);
    check("guarded", &["+2"], "t!hello wait(2s) inconc");
    let story = "wait(100ms) wait(100ms) wait(100ms) pass";
    check("tenths", &["+0.1"; 3], story);
}

#[test]
#[ignore = "needs Titan"]
fn a_polling_loop_is_a_wait() {
    check("spins", &["+3600", "t?go"], "wait(3600s) wait pass");
    assert_contains(&play("spins", &[]).1.log, "takes this loop for a wait");
}

#[test]
#[ignore = "needs Titan"]
fn a_guard_can_be_polled_for_two_minutes() {
    let chart = common::chart(
        "msc m; t: out query to env; starttimer T [120];
         alt begin; in result from env; stoptimer T; condition pass;
         alt; timeout T; condition inconc; alt end; endmsc;",
    );
    let (purpose, suite) = (chart.purpose.as_ref().unwrap(), suite(|_| {}));
    let ways = suite.test_cases().iter();
    let statuses = ways.filter(|it| it.name == "asks_the_guard").map(|way| {
        let tester = suite.tester(way, DEFAULT_TIMEOUT);
        let validation = tp_validity::validate(purpose, &tester, &Default::default());
        let findings = validation.findings.into_iter().map(|it| it.message);
        (validation.status, findings.collect::<Vec<_>>())
    });
    assert_eq!(
        statuses.collect::<Vec<_>>(),
        vec![(Status::Valid, vec![]); 3]
    );
}

#[test]
#[ignore = "needs Titan"]
fn a_timer_reads_as_a_real_one_does() {
    check(
        "reads_the_clock",
        &["+0.1", "+0.2"],
        "wait(100ms) wait(200ms) pass",
    );
}

#[test]
#[ignore = "needs Titan"]
fn an_endless_loop_overruns() {
    let suite = suite(|_| {});
    let endless = suite.test_cases().iter().find(|it| it.name == "endless");
    let endless = suite.tester(endless.unwrap(), Duration::from_millis(300));
    let story = common::play(&endless, &[]).0;
    assert_contains(&story, "overruns the timeout of 0.3s");
}

#[test]
#[ignore = "needs Titan"]
fn evidence_points_at_the_verdict_and_has_the_mismatch() {
    let (story, evidence) = play("guarded", &["t?bye"]);
    assert_eq!(story, "t!hello wait(2s) fail");
    assert_contains(place(&evidence), r#"setverdict(fail, "unexpected")"#);
    assert_contains(&evidence.log, r#""bye" with "welcome" unmatched"#);
    assert_eq!(place(&play("guarded", &[]).1), r#"t.receive("welcome");"#);
}

#[test]
#[ignore = "needs Titan"]
fn none_and_error_are_no_verdicts() {
    let none = "undefined: ends with the verdict `none`: no `setverdict` was reached";
    check("undecided", &[], none);
    let (story, evidence) = play("divides", &[]);
    assert_contains(&story, "undefined: ends with the verdict `error` at ");
    assert!(
        story.ends_with("Cases.ttcn:69: Integer division by zero"),
        "{story}"
    );
    assert_eq!(place(&evidence), "log(1 / zero);");
    assert_contains(&play("half_bound", &[]).0, "a value with unbound parts");
    let (story, evidence) = play("crashes", &[]);
    assert_eq!(story, "undefined: crashes with no verdict");
    assert!(evidence.exit.unwrap().starts_with("signal SIG"));
}

#[test]
#[ignore = "needs Titan"]
fn a_message_for_a_port_that_is_not_mapped_is_lost() {
    let story = "wait(1s) undefined: loses `x`, since no port is mapped to `t` then";
    check("unmapped", &["t?x"], story);
}

#[test]
#[ignore = "needs Titan"]
fn ports_of_all_kinds() {
    check("addressed", &["a?Ping"], "a!Ping wait pass");
    let story = "c!octetstring('07'O) wait pass";
    check("dual_faced", &["c?octetstring('08'O)"], story);
    let suite = suite(|settings| settings.ports = map([("second", "lines[1]")]));
    let story = common::play(&tester(&suite, "arrayed"), &["second?x"]).0;
    assert_eq!(story, "second!ready wait pass");
    assert_contains(&play("calls", &[]).0, "uses `r` as a procedure port");
}

#[test]
#[ignore = "needs Titan"]
fn addresses_are_complete() {
    let story = play("addressed_first", &["a?Ping"]).0;
    assert_contains(&story, "wait a!Ping undefined: ");
    assert_contains(&story, "to an address with unbound parts");
}

#[test]
#[ignore = "needs Titan"]
fn external_functions_are_linked_or_named() {
    let story = play("native", &[]).0;
    assert_contains(&story, "p!Answer(first := 2, second := omit) error: ");
    assert_contains(
        &story,
        "the external function `unwritten` has no implementation",
    );
}

#[test]
#[ignore = "needs Titan"]
fn module_parameters_are_set_and_stay_text() {
    let story = |name, parameters| {
        let suite = suite(|settings| settings.parameters = parameters);
        common::play(&tester(&suite, name), &[]).0
    };
    let parameters = map([
        ("greeting", "\"; patience := ${x}"),
        ("Cases.patience", "7"),
    ]);
    assert_eq!(
        story("guarded", parameters),
        "t!\"; patience := ${x} wait(7s)"
    );
    assert_contains(
        &story("native", map([("limits", "{4, omit}")])),
        "first := 8",
    );
    assert_contains(
        &story("guarded", map([("patiense", "1")])),
        "no module has that",
    );
    assert_contains(
        &story("guarded", map([("patience", "long")])),
        "the type `float`",
    );
}

#[test]
#[ignore = "needs Titan"]
fn the_control_part_gives_parameters_and_guards() {
    let suite = suite(|_| {});
    let executions = suite
        .test_cases()
        .iter()
        .filter(|it| it.name == "with_word");
    let stories: Vec<_> = (executions
        .map(|it| common::play(&suite.tester(it, DEFAULT_TIMEOUT), &["+4"]).0))
    .collect();
    assert_contains(
        &stories[0],
        "t!one wait(4s) undefined: ends with the verdict `error`",
    );
    assert_contains(&stories[0], "Guard timer has expired");
    assert_eq!(stories[1], "t!two wait wait");
    check("passed_over", &[], "pass");
    assert_contains(
        &play("never_executed", &[]).0,
        "has parameters, and no control part",
    );
}
