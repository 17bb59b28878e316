use msc_syntax::value::parse_value;
use tp_validity::{Options, Status, validate};

use crate::{check, check_with, declaring, options, purpose, table};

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
