//! Scenarios under the validator.

use std::fs;

use tempfile::TempDir;
use tp_testers::SippScenario;
use tp_validity::{Options, Validation};

use crate::common::{assert_contains, chart};
use crate::{scenario, settings};

/// In `events`, `!A;` is a send of the port, and `?A;` a receive.
fn validate(events: &str, steps: &str, arguments: &str) -> Validation {
    let event = |word: &str| match word.trim_end_matches(';').split_at(1) {
        ("!", name) => format!("out {name} to env;"),
        ("?", name) => format!("in {name} from env;"),
        _ => word.to_owned(),
    };
    let events = Vec::from_iter(events.split_whitespace().map(event)).join(" ");
    let chart = chart(&format!(
        "msc a; p: instance port; {events} endinstance; endmsc;"
    ));
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("a.xml");
    fs::write(&path, scenario(&steps.replace(", ", "\n"))).unwrap();
    let tester = SippScenario::new(&path, &chart.ports, settings(arguments));
    let mut options = Options::default();
    options.probe = true;
    tp_validity::validate(chart.purpose.as_ref().unwrap(), &tester, &options)
}

/// `expected` is the status, and then the code and the replay of the first finding.
#[track_caller]
pub fn check(events: &str, steps: &str, arguments: &str, expected: &str) {
    let validation = validate(events, steps, arguments);
    let first = validation.findings.first();
    let first = first.map(|it| format!(" {}: {}", it.code, it.replay));
    let summary = format!("{}{}", validation.status, first.unwrap_or_default());
    assert_eq!(summary, expected);
}

#[test]
#[ignore = "needs sipp"]
fn each_race_is_a_quick_answer() {
    check(
        "?SUBSCRIBE; !NOTIFY; concurrent; !200; ?200; endconcurrent; condition pass;",
        "?SUBSCRIBE, !NOTIFY*, !200, ?200",
        "-nr -recv_timeout 900",
        "invalid quick-answer: p?SUBSCRIBE p!NOTIFY ^p?200",
    );
    check(
        "!INFO; ?200; condition pass;",
        "!INFO*, <nop/>, ?200",
        "",
        "invalid quick-answer: p!INFO ^p?200",
    );
    let burst = "!INFO; ?100; ?200; condition pass;";
    check(burst, "!INFO*, ?100, <nop/>, ?200", "", "valid");
    check(
        burst,
        "!INFO*, ?100, <nop/>, <nop/>, ?200",
        "",
        "invalid quick-answer: p!INFO p?100 ^p?200",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_chart_may_have_or_lack_what_sipp_sends_to_abort_a_call() {
    for [ack, ok, cancel] in [["", "", ""], ["!ACK;", "!200(BYE);", "!CANCEL;"]] {
        let events = format!(
            "!INVITE; ?180; starttimer T [3]; alt begin;
               ?486; stoptimer T; {ack} condition fail;
             alt; timeout T; {cancel} condition fail;
             alt; ?200; stoptimer T; !ACK;
               alt begin; ?INFO; condition pass; alt; ?BYE; {ok} condition fail; alt end;
             alt end;"
        );
        check(
            &events,
            "!INVITE*, ?180, ?200, !ACK, ?INFO",
            "-recv_timeout 3000",
            "valid",
        );
    }
}

#[test]
#[ignore = "needs sipp"]
fn an_automatic_answer_and_a_last_send_are_judged() {
    check(
        "!INFO; ?OPTIONS; ?200; condition pass;",
        "!INFO*, ?200",
        "-aa",
        "invalid unexpected-send: p!INFO p?OPTIONS",
    );
    check(
        "!INFO; ?200; condition pass;",
        "!INFO*, ?200, <nop/>, !BYE",
        "",
        "invalid unexpected-send: p!INFO p?200",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_probe_finds_an_ignored_failure_but_no_repeated_response() {
    let events = "!INVITE; opt begin; ?180; opt end; ?200; !ACK; !BYE; ?200; condition pass;";
    let steps = "!INVITE*, ?180 optional=\"true\", ?200, !ACK, !BYE*, ?200";
    check(events, steps, "-recv_timeout 9000", "valid");
    check(
        events,
        steps,
        "",
        "lax hangs-on-silence: p!INVITE p?180 ~silence",
    );
    let ignoring = validate(events, steps, "-recv_timeout 9000 -nd");
    assert_eq!(ignoring.findings[0].code, "passes-on-deviation");
    assert_contains(&ignoring.findings[0].replay, "~unknown:p?500");
}

#[test]
#[ignore = "needs sipp"]
fn a_late_response_is_no_retransmission_of_an_earlier_one() {
    let events = "!INFO; ?200; label asked; !BYE; ?200; time asked [0,2]; condition pass;";
    let steps = |timeout| format!("!INFO*, ?200, !BYE*, ?200 timeout=\"{timeout}\"");
    check(events, &steps(2000), "", "valid");
    let patient = validate(events, &steps(9000), "");
    assert_contains(&patient.findings[0].replay, "~late:p?200");
}

#[test]
#[ignore = "needs sipp"]
fn a_finding_says_that_a_request_was_another_calls() {
    let steps = "?REGISTER, !200, ?MESSAGE timeout=\"900\"";
    let apart = validate("?REGISTER; !200; ?MESSAGE; condition pass;", steps, "");
    assert_contains(
        &apart.findings[0].evidence.log,
        "MESSAGE is outside any dialogue",
    );
    let events = "?REGISTER(Call_ID:=a); !200; ?MESSAGE(Call_ID:=a); condition pass;";
    check(events, steps, "", "valid");
}

#[test]
#[ignore = "needs sipp"]
fn a_second_refusal_is_no_retransmission_of_the_first() {
    let events = "!REGISTER; ?423; !REGISTER; ?200; condition pass;";
    let steps = |more| format!("!REGISTER*, ?423, !REGISTER*, {more}?200, <label id=\"end\"/>");
    check(events, &steps(""), "", "valid");
    check(
        events,
        &steps("?423 optional=\"true\" next=\"end\", "),
        "",
        "lax passes-on-deviation: p!REGISTER p?423 p!REGISTER ~duplicate:p?423",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_response_that_only_the_scenario_has_is_probed() {
    check(
        "!OPTIONS; ?404; condition pass;",
        "!OPTIONS*, ?200 optional=\"true\" next=\"end\", ?404, <label id=\"end\"/>",
        "",
        "lax passes-on-deviation: p!OPTIONS ~unknown:p?200",
    );
}
