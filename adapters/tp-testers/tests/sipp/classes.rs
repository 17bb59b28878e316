//! Charts with classes of responses.

use std::fs;

use tempfile::TempDir;
use tp_testers::SippScenario;
use tp_validity::{Options, replay, validate};

use crate::common::chart;
use crate::{scenario, settings};

/// `expected` is the status, and then the code and the replay of the first finding, which must show
/// again in that replay.
#[track_caller]
fn check(events: &str, steps: &str, expected: &str) {
    let chart = chart(&format!(
        "msc a; p: instance port; {events} endinstance; endmsc;"
    ));
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("a.xml");
    fs::write(&path, scenario(&steps.replace(", ", "\n"))).unwrap();
    let tester = SippScenario::new(&path, &chart.ports, settings("-recv_timeout 60000"));
    let (purpose, mut options) = (chart.purpose.unwrap(), Options::default());
    options.probe = true;
    let validation = validate(&purpose, &tester, &options);
    let mut summary = validation.status.to_string();
    if let Some(first) = validation.findings.first() {
        summary += &format!(" {}: {}", first.code, first.replay);
        let again = replay(&purpose, &tester, &first.replay.parse().unwrap(), &options).unwrap();
        assert_eq!(again.findings[0].trace, first.trace);
    }
    assert_eq!(summary, expected);
}

#[test]
#[ignore = "needs sipp"]
fn a_send_of_any_code_of_the_class_fits() {
    let events = "in INVITE from env; out 4xx(INVITE) to env; condition pass;";
    check(events, "?INVITE, !486", "valid");
    check(events, "?INVITE, !503", "invalid unexpected-send: p?INVITE");
}

#[test]
#[ignore = "needs sipp"]
fn the_sut_tries_a_code_that_the_scenario_lacks() {
    let events = "out INVITE to env; opt begin; in 1xx from env; opt end; \
        in 200 from env; condition pass;";
    let steps = r#"!INVITE, ?180 optional="true", ?200"#;
    check(events, steps, "invalid wrong-verdict: p!INVITE p?183");
    let events = "out INVITE to env; in 2xx(INVITE) from env; condition pass;";
    check(
        events,
        "!INVITE, ?200",
        "invalid wrong-verdict: p!INVITE p?202(INVITE)",
    );
}

#[test]
#[ignore = "needs sipp"]
fn it_tries_each_code_that_the_scenario_has() {
    let events = "out INFO to env; alt begin; in 200 from env; condition pass; \
        alt; in 4xx from env; condition fail; alt end;";
    check(events, "!INFO, ?200", "valid");
    let steps = r#"!INFO, ?499 optional="true" next="end", ?200, <label id="end"/>"#;
    check(events, steps, "invalid wrong-verdict: p!INFO p?499");
}

#[test]
#[ignore = "needs sipp"]
fn a_code_beside_its_class_and_a_class_beside_anything_else_keep_their_operands() {
    let events = "out INFO to env; alt begin; in 4xx from env; condition fail; \
        alt; in 486 from env; condition pass; alt end;";
    check(events, "!INFO, ?486", "valid");
    let events = "in INVITE from env; concurrent; out 1xx to env; out 180 to env; endconcurrent; \
        condition pass;";
    check(events, "?INVITE, !180, !183", "valid");
    let events = "out INFO to env; alt begin; in 5xx from env; condition pass; \
        alt; in * from env; condition fail; alt end;";
    check(events, "!INFO, ?500", "invalid wrong-verdict: p!INFO p?503");
}

#[test]
#[ignore = "needs sipp"]
fn a_quick_answer_has_its_real_code() {
    let events = "out INFO to env; in 2xx from env; condition pass;";
    let receive = |code| format!(r#"?{code} optional="true" next="end", "#);
    let all_but_one = String::from_iter((201..300).map(receive));
    let steps = format!(r#"!INFO, <nop/>, {all_but_one}?200, <label id="end"/>"#);
    check(events, &steps, "invalid quick-answer: p!INFO ^p?200");
}

#[test]
#[ignore = "needs sipp"]
fn a_class_can_come_in_the_background() {
    let events = "out INVITE to env; \
        loop <0, inf> begin; condition background; in 1xx from env; loop end; \
        in 180 from env; in 200 from env; condition pass;";
    let steps = "!INVITE, ?180, ?200";
    check(events, steps, "invalid wrong-verdict: p!INVITE p?183");
}
