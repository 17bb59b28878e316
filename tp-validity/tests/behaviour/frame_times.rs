//! Time constraints on frames. Each check also probes the table that `synth` writes.

use tp_validity::validate_table;

use crate::{check, options, purpose, summary, table};

#[track_caller]
fn probe(chart: &str, test_case: &str, expected: &str) {
    let probing = options(|it| it.probe = true);
    let found = summary(&validate_table(
        &purpose(chart),
        &table(test_case),
        &probing,
    ));
    assert_eq!(found, expected);
}

const RINGING: &str = "p: out a to env;
    seq begin; opt begin; in b from env; opt end; in c from env; in d from env; seq end; time [2, 4];
    condition pass;";

/// Takes `d` from `least` to `most` seconds after the first answer.
fn ringing(least: &str, most: &str) -> String {
    format!(
        "s: p!a -> w; w: p?b -> mb; p?c -> mc; *?* -> fail; after 99 -> fail;
         mb: mark t -> c; c: p?c -> early; *?* -> fail; after {most} since t -> fail;
         mc: mark t -> early; early: *?* -> fail; after {least} since t -> d;
         d: p?d -> pass; *?* -> fail; after {most} since t -> fail"
    )
}

#[test]
fn the_clock_starts_at_whichever_event_comes_first() {
    check(RINGING, &ringing("2", "4"), "valid");
    probe(RINGING, &ringing("2", "4"), "valid");
    let restarting = ringing("2", "4").replace("c: p?c -> early", "c: p?c -> mc");
    probe(
        RINGING,
        &restarting,
        "invalid wrong-verdict: p!a p?b +3.999999s p?c p?d",
    );
}

#[test]
fn a_test_case_that_asks_for_more_than_the_frame_is_invalid() {
    check(
        RINGING,
        &ringing("2", "3"),
        "invalid timer-too-short: p!a p?b +3s",
    );
    check(
        RINGING,
        &ringing("3", "4"),
        "invalid wrong-verdict: p!a p?c +2s p?d",
    );
}

#[test]
fn one_that_asks_for_less_is_lax() {
    probe(
        RINGING,
        &ringing("2", "5"),
        "lax passes-on-deviation: p!a p?c +4.000001s p?d",
    );
    probe(
        RINGING,
        &ringing("1", "4"),
        "lax passes-on-deviation: p!a p?c +1s p?d",
    );
}

#[test]
fn a_loop_has_one_deadline_for_all_its_runs() {
    let chart = "p: out a to env; loop <1,3> begin; in b from env; loop end; time [0, 4];
        in z from env; condition pass;";
    let test_case = |again: &str, most: &str| {
        format!(
            "s: p!a -> w; w: p?b -> m; *?* -> fail; after 99 -> fail; m: mark t -> two;
             two: p?b -> {again}; p?z -> pass; *?* -> fail; after {most} since t -> z; n: mark t -> three;
             three: p?b -> z; p?z -> pass; *?* -> fail; after {most} since t -> z;
             z: p?z -> pass; *?* -> fail; after 99 -> fail"
        )
    };
    check(chart, &test_case("three", "4"), "valid");
    probe(chart, &test_case("three", "4"), "valid");
    check(
        chart,
        &test_case("three", "3"),
        "invalid wrong-verdict: p!a p?b +4s p?b",
    );
    probe(
        chart,
        &test_case("n", "4"),
        "lax passes-on-deviation: p!a p?b +3.999999s p?b +0.000002s p?b p?z",
    );
}

#[test]
fn the_tester_keeps_the_bounds_of_its_own_sends() {
    let chart = "p: seq begin; in a from env; out b to env; out c to env; seq end; time [2, 4];
        condition pass;";
    let test_case =
        |pause| format!("s: p?a -> b; b: p!b -> w; w: after {pause} -> c; c: p!c -> pass");
    check(chart, &test_case(3), "valid");
    check(chart, &test_case(1), "invalid send-too-early: p?a p!b +1s");
    check(chart, &test_case(5), "invalid send-too-late: p?a p!b +5s");
}

#[test]
fn only_the_last_of_concurrent_messages_has_to_wait() {
    let chart =
        "p, q: seq begin; p: out a to env before c; in b from env; q: label c; in c from env;
        seq end; time [2, 4]; p: condition pass;";
    let right = "s: p!a -> m; m: mark t -> w; w: p?b -> c1; q?c -> b1; *?* -> fail; after 4 since t -> fail;
        b1: *?* -> fail; after 2 since t -> b2; b2: p?b -> pass; *?* -> fail; after 4 since t -> fail;
        c1: *?* -> fail; after 2 since t -> c2; c2: q?c -> pass; *?* -> fail; after 4 since t -> fail";
    check(chart, right, "valid");
    probe(chart, right, "valid");
    let both_wait = right.replace("mark t -> w;", "mark t -> x; x: *?* -> fail; after 2 -> w;");
    check(chart, &both_wait, "invalid wrong-verdict: p!a p?b");
    probe(
        chart,
        &right.replace("p?b -> c1", "p?b -> c2"),
        "lax passes-on-deviation: p!a p?b q?c",
    );
}

#[test]
fn a_time_from_the_bottom_counts_from_the_last_message() {
    let chart = "p: seq begin; concurrent; in a from env; in b from env; endconcurrent; seq end;
        bottom c [1, 2]; label c; out c to env; condition pass;";
    let test_case = |pause| {
        format!(
            "s: p?a -> b; p?b -> a; a: p?a -> w; b: p?b -> w; w: after {pause} -> c; c: p!c -> pass"
        )
    };
    check(chart, &test_case("1"), "valid");
    check(
        chart,
        &test_case("0.5"),
        "invalid send-too-early: p?a p?b +0.5s",
    );
    check(chart, &test_case("3"), "invalid send-too-late: p?a p?b +3s");
}

#[test]
fn a_computed_duration_is_followed() {
    let chart = "p: in limit(1..5 =: t) from env;
        seq begin; out a to env; in b from env; in c from env; seq end; time [0, 2 * t]; condition pass;";
    let test_case = |most| {
        format!(
            "s: p?limit(1..5 =: t) -> a; a: p!a -> m; m: mark x -> b;
             b: p?b -> c; after {most} since x -> fail; c: p?c -> pass; after {most} since x -> fail"
        )
    };
    check(chart, &test_case("2 * t"), "valid");
    check(
        chart,
        &test_case("2 * t - t / 5"),
        "invalid timer-too-short: p?limit(5) p!a +9s",
    );
}

#[test]
fn a_loop_and_each_of_its_runs_have_clocks_of_their_own() {
    let chart = "p: loop <2> begin; seq begin; out a to env; in b from env; seq end; time [0, 3];
        loop end; time [0, 4]; condition pass;";
    let test_case = |last| {
        format!(
            "s: p!a -> b; b: p?b -> a; after 3 -> fail; a: p!a -> c;
             c: p?b -> pass; after 3 -> fail; {last}"
        )
    };
    check(chart, &test_case("after 4 since start -> fail"), "valid");
    probe(
        chart,
        &test_case(""),
        "lax passes-on-deviation: p!a +2.999999s p?b p!a +1.000002s p?b",
    );
}

#[test]
fn the_sut_is_not_silent_if_the_timeout_would_end_the_frame_too_late() {
    let chart = "p: seq begin; out a to env; in b from env; starttimer T [2];
        alt begin; in c from env; condition pass; alt; timeout T; condition fail; alt end; seq end; time [0, 5];";
    let test_case = "s: p!a -> b; b: p?b -> c; after 5 since start -> fail;
        c: p?c -> pass; after 2 -> fail; after 5 since start -> fail";
    check(chart, test_case, "valid");
    crate::check_with(
        &options(|it| it.probe = true),
        chart,
        "s: p!a -> b; b: p?b -> c; after 5 -> fail; c: p?c -> pass; *?* -> fail; after 2 -> fail",
        "lax passes-on-deviation: p!a +4.999999s p?b +0.000002s p?c",
    );
}

#[test]
fn a_late_message_is_probed_though_an_early_one_is_put_up_with() {
    crate::check_with(
        &crate::options(|it| it.probe = true),
        "p: label a; out a to env; in b from env; time a (2, 3]; condition pass;",
        "s: p!a -> q; q: *?* -> fail; after 2 -> w; w: p?b -> pass; *?* -> fail; after 20 -> fail",
        "lax passes-on-deviation: p!a +3.000001s p?b",
    );
}
