use tp_validity::{DeviationKind, Step, replay, validate, validate_table};

use crate::{check_with, options, purpose, summary, table};

const CHART: &str = "p: out a to env; in b(1..5) from env; in c from env; condition pass;";

/// The rules come first in the states that wait for `b` and for `c`.
#[track_caller]
fn check(first: &str, second: &str, expected: &str) {
    let table = format!(
        "s: p!a -> b; b: {first}; p?b(1..5) -> c; *?* -> fail; after 9 -> fail;
         c: {second}; p?c -> pass; *?* -> fail; after 9 -> fail; only_b: p?b -> pass; after 9 -> fail"
    );
    check_with(&options(|it| it.probe = true), CHART, &table, expected);
}

#[test]
fn an_exact_test_case_is_not_lax() {
    check("", "", "valid");
}

#[test]
fn each_deviation_is_made() {
    let lax = |trace| format!("lax passes-on-deviation: p!a {trace}");
    check("", "after 1 -> pass", &lax("p?b(1) +1s"));
    check("p?tpv_unknown -> b", "", &lax("p?tpv_unknown p?b(1) p?c"));
    check("p?c -> only_b", "", &lax("p?c p?b(1)"));
    check("", "p?b -> c", &lax("p?b(1) p?b(1) p?c"));
    check("p?b(6) -> c", "", &lax("p?b(6) p?c"));
    check("p?b(0) -> c", "", &lax("p?b(0) p?c"));
}

#[test]
fn a_test_case_that_never_gives_up_hangs() {
    let probing = options(|it| it.probe = true);
    let chart = "p: in b from env; condition pass;";
    check_with(&probing, chart, "s: p?b -> pass", "lax hangs-on-silence:");
    let polling = "s: p?b -> pass; after 1 -> s";
    check_with(&probing, chart, polling, "lax hangs-on-silence: +1s");
}

#[test]
fn a_message_before_its_time_is_early() {
    let chart = "p: out a to env; time b [1, 3]; label b; in b from env; condition pass;";
    let table = "s: p!a -> w; w: p?b -> pass; *?* -> fail; after 3 -> fail";
    let expected = "lax passes-on-deviation: p!a p?b";
    check_with(&options(|it| it.probe = true), chart, table, expected);
}

#[test]
fn silence_that_the_purpose_allows_is_no_probe() {
    let chart = "p: out a to env; starttimer T [5];
        alt begin; in b from env; condition fail; alt; timeout T; condition pass; alt end;";
    let probing = options(|it| it.probe = true);
    check_with(
        &probing,
        chart,
        "s: p!a -> w; w: *?* -> fail; after 5 -> pass",
        "valid",
    );
    let deaf = "s: p!a -> m; m: mark t -> w; w: p?b -> fail; *?* -> w; after 5 since t -> pass";
    check_with(
        &probing,
        chart,
        deaf,
        "lax passes-on-deviation: p!a p?tpv_unknown +5s",
    );
}

#[test]
fn a_test_case_that_overlooks_a_deviation_passes_once_the_sut_recovers() {
    let lax = |trace| format!("lax passes-on-deviation: p!a {trace}");
    check("p?b(6) -> b", "", &lax("p?b(6) p?b(1) p?c"));
    check("p?c -> b", "", &lax("p?c p?b(1) p?c"));
    check("after 1 -> c", "", &lax("+1s p?c"));
}

#[test]
fn to_wake_or_to_try_again_is_not_to_go_on() {
    let probing = options(|it| it.probe = true);
    let chart = "p: out a to env; opt begin; in x from env; opt end; in b from env;
        out c to env; in d from env; condition pass;";
    let table = |on_timer| {
        format!(
            "s: p!a -> w; w: p?x -> v; p?b -> t; after 1 -> {on_timer}; again: p!a -> u;
             u: p?x -> v; p?b -> t; after 1 -> fail; v: p?b -> t; after 1 -> fail;
             t: p!c -> z; z: p?d -> pass; after 1 -> fail"
        )
    };
    check_with(&probing, chart, &table("u"), "valid");
    check_with(&probing, chart, &table("again"), "valid");
    check_with(
        &probing,
        chart,
        &table("t"),
        "lax passes-on-deviation: p!a +1s p!c p?d",
    );
}

#[track_caller]
fn probe(chart: &str, table: &str, expected: &str) {
    check_with(&options(|it| it.probe = true), chart, table, expected);
}

fn lax(trace: &str) -> String {
    format!("lax passes-on-deviation: {trace}")
}

#[test]
fn a_window_is_probed_just_outside_both_ends() {
    let chart = "p: label a; out a to env; in b from env; time a [2, 6]; condition pass;";
    let table = |opens, closes| {
        format!(
            "s: p!a -> e; e: *?* -> fail; after {opens} -> w;
             w: p?b -> pass; *?* -> fail; after {closes} since start -> fail"
        )
    };
    probe(chart, &table("2", "6"), "valid");
    probe(chart, &table("2", "6.001"), &lax("p!a +6.000001s p?b"));
    for (opens, trace) in [("1.5", "p!a +1.5s p?b"), ("1.999", "p!a +1.999s p?b")] {
        let (chart, table) = (purpose(chart), crate::table(&table(opens, "6")));
        let validation = validate_table(&chart, &table, &options(|it| it.probe = true));
        assert_eq!(summary(&validation), lax(trace));
        let live = validate(&chart, &table, &options(|it| it.probe = true));
        assert_eq!(
            live.findings[0].deviation.as_ref().unwrap().kind,
            DeviationKind::Early
        );
    }
}

#[test]
fn a_deadline_over_two_messages_is_probed_after_the_first_was_late() {
    let chart =
        "p: label a; out a to env; in b from env; in c from env; time a [0, 5]; condition pass;";
    let table = |guard| {
        format!("s: p!a -> w; w: p?b -> x; after 5 -> fail; x: p?c -> pass; after {guard} -> fail")
    };
    probe(chart, &table("5 since start"), "valid");
    probe(
        chart,
        &table("5"),
        &lax("p!a +4.999999s p?b +0.000002s p?c"),
    );
}

#[test]
fn a_quiet_period_is_probed_after_each_timer_of_the_test_case() {
    let chart = "p: out a to env; starttimer T [9]; timeout T; condition pass;";
    let table = |middle| {
        format!(
            "s: p!a -> w; w: *?* -> fail; after 2 -> x; x: *?* -> {middle}; after 3 since start -> y;
             y: *?* -> fail; after 9 since start -> pass"
        )
    };
    probe(chart, &table("fail"), "valid");
    probe(chart, &table("x"), &lax("p!a +2s p?tpv_unknown +7s"));
}

#[test]
fn a_value_that_is_allowed_when_it_comes_is_no_probe() {
    let chart = "p: label a; out a to env;
        alt begin; in b(1) from env; time a [2, 4]; alt; in b(2) from env; time a [2, 4]; alt end;
        condition pass;";
    let table = "s: p!a -> e; e: *?* -> fail; after 2 -> w; w: p?b(1..2) -> pass; after 2 -> fail";
    probe(chart, table, "valid");
}

#[test]
fn the_sut_echoes_the_wrong_value_that_it_has_sent() {
    let chart = "p: in a(3..4 =: n) from env; out b(n) to env; in c(n) from env; condition pass;";
    let table = "s: p?a(3..5 =: v) -> t; after 1 -> fail; t: p!b(v) -> w; w: p?c(v) -> pass; after 1 -> fail";
    probe(chart, table, &lax("p?a(5) p!b(5) p?c(5)"));
}

#[test]
fn the_good_answer_comes_after_the_bad_one_was_ignored() {
    let chart = "p: out a(_ =: n) to env;
        alt begin; in ok(n) from env; out b to env; in done(n) from env; condition pass;
        alt; in no from env; condition fail; alt end;";
    let table = "s: p!a(7 =: n) -> w; w: p?ok(n) -> t; p?no -> w; after 1 -> fail;
        t: p!b -> x; x: p?done(n) -> pass; after 1 -> fail";
    probe(chart, table, &lax("p!a(7) p?no p?ok(7) p!b p?done(7)"));
}

#[test]
fn a_deviating_message_may_stand_for_those_that_the_test_case_skips() {
    let chart = "p: in a from env; in b from env; in c from env; out d to env; in e from env; condition pass;";
    let table = |stray| {
        format!(
            "a: {stray}; p?a -> b; after 1 -> fail; b: p?b -> c; after 1 -> fail;
             c: p?c -> d; after 1 -> fail; d: p!d -> e; e: p?e -> pass; after 1 -> fail"
        )
    };
    probe(
        chart,
        &table("p?tpv_unknown -> b"),
        &lax("p?tpv_unknown p?b p?c p!d p?e"),
    );
    probe(chart, &table("p?c -> d"), &lax("p?c p!d p?e"));
}

#[test]
fn a_message_is_early_however_far_ahead_its_turn_is() {
    let steps: String = (0..40).map(|n| format!("in m{n} from env;")).collect();
    let states = (0..40).map(|n| format!("s{n}: p?m{n} -> s{}; after 1 -> fail;", n + 1));
    let table = String::from_iter(states).replace("s40", "pass");
    let table = table.replacen("s0:", "s0: p?m39 -> pass;", 1);
    probe(
        &format!("p: {steps} condition pass;"),
        &table,
        &lax("p?m39"),
    );
}

#[test]
fn a_table_is_probed_with_each_value_and_message_that_its_rules_take() {
    let chart = purpose("p: in a(1..5, 1..5) from env; condition pass;");
    for (stray, trace) in [
        ("p?a(77, 2) -> pass", "p?a(77, 2)"),
        (
            "p?a((0 | 6), _) -> fail; p?a(_, 1..5) -> pass",
            "p?a(-1, 1)",
        ),
        ("q?other -> pass", "q?other"),
    ] {
        let table = table(&format!(
            "s: {stray}; p?a(1..5, 1..5) -> pass; after 1 -> fail"
        ));
        let validation = validate_table(&chart, &table, &options(|it| it.probe = true));
        assert_eq!(summary(&validation), lax(trace));
        let script = validation.findings[0].replay.parse().unwrap();
        let again = replay(&chart, &table, &script, &Default::default());
        assert_eq!(summary(&again.unwrap()), lax(trace));
    }
}

#[test]
fn a_guard_timer_may_be_polled_for_minutes() {
    let table = "s: p?b -> pass; after 120 since start -> fail; after 10ms -> s";
    probe("p: in b from env; condition pass;", table, "valid");
}

#[test]
fn nothing_deviates_once_the_purpose_has_passed() {
    let table = "s: p?b -> w; after 1 -> fail; w: *?* -> w; after 1 -> pass";
    probe("p: in b from env; condition pass;", table, "valid");
}

#[test]
fn the_right_message_comes_on_the_wrong_port() {
    let chart =
        "q: in h from env before a; p: label a; out a to env; in b from env; condition pass;";
    let table = "s: q?h -> t; after 1 -> fail; t: p!a -> w; w: *?b -> pass; after 1 -> fail";
    probe(chart, table, &lax("q?h p!a q?b"));
}

#[test]
fn a_table_may_not_take_another_remembered_value() {
    let chart =
        purpose("p: in a(1..9 =: x, 1..9 =: y) from env; in b(y) from env; condition pass;");
    let table = table(
        "s: p?a(1..9 =: x, 1..9 =: y) -> w; after 1 -> fail; w: p?b((x | y)) -> pass; after 1 -> fail",
    );
    let validation = validate_table(&chart, &table, &options(|it| it.probe = true));
    assert_eq!(summary(&validation), lax("p?a(9, 1) p?b(9)"));
}

#[test]
fn a_pause_before_a_timed_send_is_probed() {
    let chart = "p: label a; out a to env; out b to env; time a [2, 2]; condition pass;";
    let table = "s: p!a -> w; w: *?* -> pass; after 2 -> t; t: p!b -> pass";
    probe(chart, table, &lax("p!a p?tpv_unknown"));
}

#[test]
fn the_good_answer_comes_after_any_value_of_the_bad_one() {
    let chart = "p: alt begin; in ok from env; condition pass; alt; in no(1..3) from env; condition fail; alt end;";
    let table = "s: p?ok -> pass; p?no(2) -> s; *?* -> fail; after 1 -> fail";
    probe(chart, table, &lax("p?no(2) p?ok"));
}

#[test]
fn a_window_is_probed_behind_a_late_message_that_the_purpose_has_forgotten() {
    let chart = "p: out a to env; in b from env; time [@0, @9]; label c; out c to env;
        in d from env; time c [2, 5]; condition pass;";
    let table = table(
        "s: p!a -> w; w: p?b -> t; after 9 -> fail; t: p!c -> m; m: mark c -> x;
         x: after 2 since start -> y; y: p?d -> pass; after 5 since c -> fail",
    );
    let validation = validate(&purpose(chart), &table, &options(|it| it.probe = true));
    assert_eq!(
        summary(&validation),
        lax("p!a +8.999999s p?b p!c +1.999999s p?d")
    );
}

#[test]
fn a_test_case_may_wake_once_within_the_range_of_a_timer() {
    let chart = "p: out a to env; starttimer T [1, 3];
        alt begin; in b from env; stoptimer T; condition pass; alt; timeout T; condition fail; alt end;
        q: in c from env; time [@5, @6]; condition pass;";
    let table = "s: p!a -> w; w: p?b -> x; *?* -> fail; after 1 -> v;
        v: p?b -> x; *?* -> fail; after 1.5 -> y;
        x: *?* -> fail; after 5 since start -> xx; xx: q?c -> pass; *?* -> fail; after 1 -> fail;
        y: *?* -> fail; after 5 since start -> yy; yy: *?* -> fail; after 1 -> fail";
    probe(chart, table, "valid");
}

#[test]
fn a_synthesised_table_refuses_an_answer_that_leaves_no_time_for_the_send_behind_it() {
    let chart = purpose(
        "p: label a; out a to env; starttimer T [4];
         exc begin; timeout T; condition inconc; exc end;
         in b from env; stoptimer T; out c to env; time a [2, 2]; condition pass;",
    );
    let options = options(|it| it.probe = true);
    let table = tp_validity::synthesise(&chart, &options).unwrap();
    let mut run = tp_validity::Tester::start(&table).unwrap();
    let mut next_timer = || loop {
        if let Step::Wait { timeout } = run.step().unwrap() {
            break timeout;
        }
    };
    assert_eq!(next_timer(), Some(std::time::Duration::from_secs(2)));
}
