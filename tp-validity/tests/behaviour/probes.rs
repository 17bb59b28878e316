use crate::{check_with, options};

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
