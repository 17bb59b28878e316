//! Test cases that an engineer has written for purposes with data, background loops and anything else.

use std::fs;

use tp_testers::{TitanSettings, TitanSuite};
use tp_validity::Options;

use crate::common::{charts, repository};
use crate::{map, tester};

const DIRECTORY: &str = "adapters/tp-testers/tests/titan/language";

/// `expected` is the status, and then the code and the replay of the first finding.
#[track_caller]
fn check(purpose: &str, fault: &str, expected: &str) {
    let directory = repository(DIRECTORY);
    let charts = charts(&fs::read_to_string(directory.join("language.msc")).unwrap());
    let chart = charts.iter().find(|it| it.name == purpose).unwrap();
    let mut settings = TitanSettings::default();
    settings.parameters = map([("tsp_fault", fault)]);
    let suite = TitanSuite::new(&[directory.join("Language.ttcn")], settings);
    let mut options = Options::default();
    options.probe = true;
    let tester = tester(&suite, purpose);
    let validation = tp_validity::validate(chart.purpose.as_ref().unwrap(), &tester, &options);
    let first = validation.findings.first();
    let first = first.map(|it| format!(" {}: {}", it.code, it.replay));
    let summary = format!("{}{}", validation.status, first.unwrap_or_default());
    assert!(
        summary.starts_with(expected),
        "{purpose} with {fault:?}: {summary}"
    );
}

#[track_caller]
fn check_right_and_wrong(purpose: &str, faults: &[(&str, &str)]) {
    check(purpose, "none", "valid");
    for (fault, expected) in faults {
        check(purpose, fault, expected);
    }
}

#[test]
#[ignore = "needs Titan"]
fn a_guard_is_tried_with_values_of_the_type_of_its_field() {
    for (purpose, fault, message) in [
        ("subtype", "boundary", "Level(200)"),
        ("beyond_subtype", "boundary", "Level(255)"),
        ("enumerated_value", "third value", "Status(down)"),
        ("other_enumerated_value", "third value", "Status(down)"),
        (
            "record_field",
            "presence",
            "Packet(header := {hops := 1, urgent := true})",
        ),
        (
            "payload_length",
            "boundary",
            "Packet(payload := 'A5A5A5A0'O)",
        ),
    ] {
        let finding = format!("invalid unexpected-send: p?{message}");
        check_right_and_wrong(purpose, &[(fault, &finding)]);
    }
}

#[test]
#[ignore = "needs Titan"]
fn anything_else_is_what_the_port_can_carry() {
    let other = |finding| [("other message", finding)];
    check_right_and_wrong(
        "anything_else",
        &other("invalid wrong-verdict: q!Fine q?Status"),
    );
    check_right_and_wrong(
        "any_other_value",
        &other("invalid wrong-verdict: r!Fine r?Level("),
    );
}

#[test]
#[ignore = "needs Titan"]
fn a_default_serves_a_background_loop() {
    let faults = [
        ("no repeat", "invalid wrong-verdict: p!Fine p?Ping("),
        ("restarted timer", "invalid timer-too-long: p!Fine +"),
    ];
    check_right_and_wrong("background", &faults);
}

#[test]
#[ignore = "needs Titan"]
fn optional_fields_and_patterns_are_tried_both_ways() {
    let faults = [
        (
            "no ifpresent",
            r#"invalid wrong-verdict: p?Greeting("sip:a@example.org", omit,"#,
        ),
        (
            "no star",
            r#"invalid wrong-verdict: p?Greeting("sip:a@example.org", 1, omit)"#,
        ),
        (
            "narrow pattern",
            r#"invalid wrong-verdict: p?Greeting("sip:@example.org""#,
        ),
        (
            "wide pattern",
            "lax passes-on-deviation: ~wrong-value:p?Greeting(",
        ),
    ];
    check_right_and_wrong("optional_parts", &faults);
}

#[test]
#[ignore = "needs Titan"]
fn a_timer_is_computed_from_a_field() {
    let fault = ("fixed timer", "invalid timer-too-short: p?Level(60)");
    check_right_and_wrong("computed_timer", &[fault]);
}

#[test]
#[ignore = "needs Titan"]
fn a_float_is_seen_with_all_its_digits() {
    check_right_and_wrong(
        "quotient",
        &[("rounded", "invalid unexpected-send: p?Level(1)")],
    );
}
