use msc_semantics::value::parse_value;
use tp_validity::{Options, Status, validate, validate_table};

use crate::{check, check_with, declaring, options, purpose, summary, table};

#[test]
fn each_listed_value_and_both_ends_of_a_range_are_tried() {
    let chart = "p: in a((x | y), 200..299) from env; condition pass;";
    check(chart, "s: p?a(_, 200..299) -> pass", "valid");
    check(
        chart,
        "s: p?a(x, _) -> pass",
        "invalid undefined: p?a(y, 200)",
    );
    check(
        chart,
        "s: p?a(_, 200..298) -> pass",
        "invalid undefined: p?a(x, 299)",
    );
}

#[test]
fn a_bound_value_must_be_echoed_in_every_later_branch() {
    let chart = "p: in a(1..2 =: n) from env;
        alt begin; in x from env; alt; in y from env; alt end; out b(n) to env; condition pass;";
    let table = |echo| {
        format!(
            "s: p?a(_ =: v) -> w; w: p?x -> x; p?y -> y; x: p!b(v) -> pass; y: p!b({echo}) -> pass"
        )
    };
    check(chart, &table("v"), "valid");
    check(chart, &table("1"), "invalid unexpected-send: p?a(2) p?y");
}

#[test]
fn a_value_is_tried_after_every_history() {
    let chart = "p: alt begin; in x from env; alt; in y from env; alt end;
        in a(1..2) from env; condition pass;";
    let table = "s: p?x -> x; p?y -> y; x: p?a -> pass; y: p?a(1) -> pass";
    check(chart, table, "invalid undefined: p?y p?a(2)");
}

#[test]
fn values_add_runs_and_do_not_multiply_them() {
    let chart = purpose(&("p: in a(1..99) from env;".repeat(20) + "condition pass;"));
    let states = (0..19).map(|n| format!("s{n}: p?a -> s{};", n + 1));
    let table = table(&(states.collect::<String>() + "s19: p?a -> pass"));
    let validation = validate(&chart, &table, &Options::default());
    assert_eq!((validation.runs, validation.sampled_values), (21, true));
}

#[test]
fn a_sample_comes_from_the_options_or_is_asked_for() {
    let chart = "p: in a(id := _, {n := _ =: v}) from env; condition pass;";
    check(chart, "s: p?a -> pass", "error missing-sample:");
    for keys in [["a.id", "a.2.n"], ["a.1", "v"]] {
        let given = options(|it| {
            let values = ["7", "8"].map(parse_value);
            it.samples = keys.map(str::to_owned).into_iter().zip(values).collect();
        });
        let expected = "invalid wrong-verdict: p?a(id := 7, {n := 8})";
        check_with(&given, chart, "s: p?a -> fail", expected);
    }
}

#[test]
fn a_message_without_brackets_says_nothing_about_parameters() {
    check(
        "p: out a to env; condition pass;",
        "s: p!a(1, 2) -> pass",
        "valid",
    );
    let chart = "p: out a(1) to env; condition pass;";
    check(chart, "s: p!a -> pass", "invalid unexpected-send:");
}

#[test]
fn a_variable_that_is_not_bound_cannot_be_sent() {
    let chart = "p: out a to env; in b from env; condition pass;";
    check(
        chart,
        "s: p!a(v) -> w; w: p?b(_ =: v) -> pass",
        "invalid undefined:",
    );
}

#[test]
fn each_remembered_sample_is_a_value_of_its_own() {
    let chart = declaring(
        "msg a : (integer, integer);",
        "p: in a(_ =: x, _ =: y) from env; in a(_ =: z, _) from env;
         out b(x, y, z) to env; condition pass;",
    );
    let status = |answer| {
        let table = table(&format!(
            "s: p?a(_ =: x, _ =: y) -> t; t: p?a(_ =: z, _) -> u; u: p!b({answer}) -> pass"
        ));
        validate(&chart, &table, &Options::default()).status
    };
    assert_eq!(status("x, y, z"), Status::Valid);
    for wrong in ["y, x, z", "x, y, x", "1, y, z"] {
        assert_eq!(status(wrong), Status::Invalid, "{wrong}");
    }
}

#[test]
fn every_value_of_a_small_range_is_tried() {
    let chart = "p: in a(10..25) from env; condition pass;";
    check(
        chart,
        "s: p?a((10..16 | 18..25)) -> pass",
        "invalid undefined: p?a(17)",
    );
    let letters = r#"p: in a("a".."e") from env; condition pass;"#;
    let table = r#"s: p?a(("a" | "b" | "d" | "e")) -> pass"#;
    check(letters, table, r#"invalid undefined: p?a("c")"#);
}

#[track_caller]
fn decide(head: &str, chart: &str, test_case: &str, expected: &str) {
    let chart = declaring(head, &format!("p: {chart} condition pass;"));
    let validation = validate_table(&chart, &table(test_case), &Options::default());
    assert_eq!(summary(&validation), expected);
}

#[test]
fn a_table_is_decided_for_every_value() {
    let undefined = |trace| format!("invalid undefined: {trace}");
    let wide = "in a(0..9999) from env;";
    decide("", wide, "s: p?a((0..499 | 500..9999)) -> pass", "valid");
    decide(
        "",
        wide,
        "s: p?a((0..499 | 501..9999)) -> pass",
        &undefined("p?a(500)"),
    );
    let decimal = "in a(0.5..9.5) from env;";
    let holed = "s: p?a((0.5..2.0 | 2.0001..9.5)) -> pass";
    decide("", decimal, holed, &undefined("p?a(2.00005)"));
    let nested = "in a({n := 0..99, m := 0..99}) from env;";
    let corner = "s: p?a({m := 0..50, n := _}) -> pass; p?a({n := 0..70, m := _}) -> pass";
    decide("", nested, corner, &undefined("p?a({n := 99, m := 99})"));
}

#[test]
fn a_remembered_value_is_split_at_the_constants_that_it_meets_later() {
    let chart = "in a(0..999 =: n) from env; in b(n) from env;";
    let table = "s: p?a -> w; w: p?b(123) -> fail; p?b -> pass";
    decide("", chart, table, "invalid wrong-verdict: p?a(123) p?b(123)");
}

#[test]
fn values_vary_again_where_one_leads_the_table_to_a_new_state() {
    let chart = "in a(0..99) from env; in b(0..99) from env;";
    let table = "s: p?a(0) -> w; p?a -> x; w: p?b -> pass; x: p?b(0..98) -> pass";
    decide("", chart, table, "invalid undefined: p?a(99) p?b(99)");
}

#[test]
fn a_wildcard_has_every_value_of_its_declared_type() {
    let (chart, table) = ("in a(_) from env;", "s: p?a(0..255) -> pass");
    decide(
        "msg a : (integer);",
        chart,
        table,
        "invalid undefined: p?a(-1)",
    );
    decide("msg a : (uint8);", chart, table, "valid");
    decide(
        "msg a : (boolean);",
        chart,
        "s: p?a(true) -> pass",
        "invalid undefined: p?a(false)",
    );
}

#[test]
fn many_remembered_values_do_not_multiply_the_states() {
    let receives = (0..60).map(|n| format!("in a(1..2 =: x{n}) from env;"));
    let chart: String = receives
        .chain((0..60).map(|n| format!("out b(x{n}) to env;")))
        .collect();
    let receives = (0..60).map(|n| format!("s{n}: p?a(_ =: x{n}) -> s{};", n + 1));
    let sends = (0..60).map(|n| format!("s{}: p!b(x{n}) -> s{};", n + 60, n + 61));
    let table = String::from_iter(receives.chain(sends)).replace("s120", "pass");
    decide("", &chart, &table, "valid");
}
