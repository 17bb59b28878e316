//! The values that the SUT sends for guards and expressions, and for the templates of TTCN-3.

use tp_validity::{Options, replay, validate, validate_table};

use crate::{check, check_with, options, purpose, summary, table};

/// Sends `x` if `guard` is true, and else `y`.
fn choosing(receives: &str, guard: &str) -> String {
    format!(
        "p: {receives} alt begin; condition when ({guard}); out x to env;
         alt; condition otherwise; out y to env; alt end; condition pass;"
    )
}

fn guarded(receives: &str, guard: &str) -> String {
    format!(
        "{receives}; g: when ({guard}) -> x; otherwise -> y; x: p ! x -> pass; y: p ! y -> pass"
    )
}

#[track_caller]
fn check_guard(range: &str, right: &str, wrong: &str, value: &str) {
    let chart = choosing(&format!("in a({range} =: n) from env;"), right);
    check(&chart, &guarded("s: p ? a(_ =: n) -> g", right), "valid");
    let expected = format!("invalid unexpected-send: p?a({value})");
    check(&chart, &guarded("s: p ? a(_ =: n) -> g", wrong), &expected);
}

#[test]
fn each_comparison_is_tried_on_both_sides() {
    check_guard("0..65535", "n > 1400", "n >= 1400", "1400");
    check_guard("0..65535", "3 * n + 7 > 1400", "3 * n + 4 > 1400", "465");
    check_guard(
        "0..65535",
        "n > 100 and n < 200",
        "n > 100 and n <= 200",
        "200",
    );
    check_guard("0..65535", "n == 777 or n > 900", "n > 900", "777");
    check_guard("1..65534", "n mod 512 == 0", "false", "512");
    check_guard("_", "n > 1400", "n >= 1400", "1400");
    check_guard("0.0..100.0", "n > 37.5", "n >= 37.5", "37.5");
    check_guard(
        "pattern \"a*\"",
        "lengthof(n) > 4",
        "lengthof(n) > 5",
        "\"aaaaa\"",
    );
    check_guard(
        "{size := 0..99, id := 1}",
        "n.size < 50",
        "n.size <= 50",
        "{size := 50, id := 1}",
    );
}

#[test]
fn a_value_is_chosen_steps_before_its_guard() {
    let receives = "in a(0..999 =: n) from env; action 'm := 2 * n'; out b to env;
        alt begin; in c from env; condition inconc; stop; alt; in d from env; alt end;";
    let rules = "s: p ? a(_ =: n) -> t; t: p ! b -> u; u: p ? c -> inconc; p ? d -> g";
    let chart = choosing(receives, "m > 500");
    check(&chart, &guarded(rules, "n > 250"), "valid");
    check(
        &chart,
        &guarded(rules, "n >= 250"),
        "invalid unexpected-send: p?a(250) p!b p?d",
    );
}

#[test]
fn two_messages_get_their_values_together() {
    let chart = choosing(
        "in a(0..100 =: n) from env; in b(0..100 =: m) from env;",
        "n + m > 150",
    );
    let rules = "s: p ? a(_ =: n) -> t; t: p ? b(_ =: m) -> g";
    check(&chart, &guarded(rules, "n + m > 150"), "valid");
    check(
        &chart,
        &guarded(rules, "n + m >= 150"),
        "invalid unexpected-send: p?a(50) p?b(100)",
    );
}

#[test]
fn a_boundary_may_depend_on_what_the_test_case_has_sent() {
    let chart = choosing(
        "out a(_ =: limit) to env; in b(0..999 =: n) from env;",
        "n > limit",
    );
    let rules = "s: p ! a(321) -> t; t: p ? b(_ =: n) -> g";
    check(&chart, &guarded(rules, "n > 321"), "valid");
    check(
        &chart,
        &guarded(rules, "n > 322"),
        "invalid unexpected-send: p!a(321) p?b(322)",
    );
}

#[test]
fn what_only_a_guard_leads_to_gets_its_own_values_and_probes() {
    let chart = "p: in a(0..999 =: n) from env;
        opt begin; condition when (n == 500); in b(1..99) from env; opt end; out c to env; condition pass;";
    let rules = |second: &str| {
        format!(
            "s: p ? a(500) -> t; p ? a(0..999) -> u; * ? * -> fail; after 5 -> fail;
                 t: p ? b({second}) -> u; * ? * -> fail; after 5 -> fail; u: p ! c -> pass"
        )
    };
    check(
        chart,
        &rules("1..98"),
        "invalid wrong-verdict: p?a(500) p?b(99)",
    );
    let probing = options(|it| it.probe = true);
    check_with(&probing, chart, &rules("1..99"), "valid");
    check_with(
        &probing,
        chart,
        &rules("1..100"),
        "lax passes-on-deviation: p?a(500) p?b(100) p!c",
    );
}

#[test]
fn guards_in_a_row_add_runs() {
    let one = "in a(0..999 =: n) from env; opt begin; condition when (n > 500); out x to env; opt end; out y to env;";
    let chart = purpose(&format!(
        "p: loop <20> begin; {one} loop end; condition pass;"
    ));
    let rules = "s: i := 0 -> t; t: when (i < 20) -> u; otherwise -> pass;
        u: p ? a(_ =: n) when (n > 500) -> x; p ? a -> y; x: p ! x -> y; y: p ! y -> z; z: i := i + 1 -> t";
    let validation = validate(&chart, &table(rules), &Options::default());
    assert_eq!(
        (summary(&validation), validation.runs),
        ("valid".to_owned(), 1 + 20 * 4)
    );
}

#[test]
fn the_guards_and_sums_of_a_table_are_decided_for_every_value() {
    let chart = purpose("p: in a(0..9999 =: n) from env; out b(n + 1) to env; condition pass;");
    let status = |rules: &str| summary(&validate_table(&chart, &table(rules), &Options::default()));
    let odd_guard = "s: p ? a(_ =: n) -> g; g: when (3 * n == 1332) -> fail; otherwise -> t; t: p ! b(n + 1) -> pass";
    assert_eq!(status(odd_guard), "invalid wrong-verdict: p?a(444)");
    let odd_sum = "s: p ? a(_ =: n) -> t; t: p ! b(n + 1 + (n mod 9999) / 7000) -> pass";
    assert_eq!(status(odd_sum), "invalid unexpected-send: p?a(7000)");
}

#[test]
fn a_side_that_cannot_be_solved_is_undecided() {
    let guard = "n mod 4 == 0 and n mod 2 == 1";
    let chart = purpose(&choosing("in a(_ =: n) from env;", guard));
    let rules = table(&guarded("s: p ? a(_ =: n) -> g", guard));
    for validation in [
        validate(&chart, &rules, &Options::default()),
        validate_table(&chart, &rules, &Options::default()),
    ] {
        assert_eq!(summary(&validation), "undecided search-limit:");
    }
}

#[test]
fn a_value_of_the_test_case_that_the_chart_cannot_compute_with_is_an_error() {
    check(
        "p: out a(_ =: n) to env; in b(n + 1) from env; condition pass;",
        "s: p ! a(\"one\") -> t; t: p ? b -> pass",
        "error invalid-value: p!a(\"one\")",
    );
}

#[test]
fn times_are_computed_from_values() {
    let pause = "p: in a(1..600 =: s) from env; time again [s, s + 1]; label again; out b to env; condition pass;";
    let rules =
        |seconds: &str| format!("s: p ? a(_ =: s) -> t; t: after {seconds} -> u; u: p ! b -> pass");
    check(pause, &rules("s + 500 ms"), "valid");
    check(
        pause,
        &rules("s mod 600"),
        "invalid send-too-early: p?a(600)",
    );
    let guard = "p: in a(1..600 =: s) from env; starttimer T [s]; action 's := 0';
        alt begin; in b(s) from env; condition pass; alt; timeout T; condition fail; alt end;";
    let rules = |seconds: &str| {
        format!("s: p ? a(_ =: s) -> t; t: p ? b(0) -> pass; after {seconds} -> fail")
    };
    check(guard, &rules("s"), "valid");
    check(
        guard,
        &rules("2 * s - 1"),
        "invalid timer-too-long: p?a(600) +600s",
    );
}

#[test]
fn the_templates_of_ttcn3_are_tried_inside_and_probed_outside() {
    let probing = options(|it| it.probe = true);
    for (template, narrow, missed, wide, taken) in [
        ("complement(5)", "6", "4", "_", "5"),
        ("5 ifpresent", "5", "omit", "(5 | 6) ifpresent", "6"),
        (
            "? length(2..4)",
            "? length(2..3)",
            "\"samp\"",
            "(? length(2..4) | \"s\")",
            "\"s\"",
        ),
        ("!0..!100", "1..98", "99", "1..100", "100"),
        ("{7, * }", "{7, _, *}", "{7}", "{(7 | 8), *}", "{8, 3}"),
    ] {
        let chart = format!("p: in a({template}) from env; condition pass;");
        let rules = |it: &str| format!("s: p ? a({it}) -> pass; * ? * -> fail; after 5 -> fail");
        let mut sampled = probing.clone();
        sampled
            .samples
            .insert("a.1.2".to_owned(), msc_semantics::value::parse_value("3"));
        check_with(&sampled, &chart, &rules(template), "valid");
        check_with(
            &sampled,
            &chart,
            &rules(narrow),
            &format!("invalid wrong-verdict: p?a({missed})"),
        );
        check_with(
            &sampled,
            &chart,
            &rules(wide),
            &format!("lax passes-on-deviation: p?a({taken})"),
        );
    }
}

#[test]
fn a_listed_trace_is_replayed_with_values_that_lead_along_it() {
    let chart = purpose(&choosing("in a(0..999 =: n) from env;", "n == 500"));
    let wrong = table("s: p ? a -> y; y: p ! y -> pass");
    let outcomes = chart.traces().map(|trace| {
        let words = trace.unwrap().to_string().parse().unwrap();
        summary(&replay(&chart, &wrong, &words, &Options::default()).unwrap())
    });
    assert_eq!(
        Vec::from_iter(outcomes),
        ["invalid unexpected-send: p?a(500)", "undecided"]
    );
}

#[test]
fn a_computed_deadline_is_tried_for_each_value() {
    let chart = "p: in a(1..5 =: t) from env; out b to env; time last [0, 2 * t];
        in c from env; label last; in d from env; condition pass;";
    let rules = |seconds: &str| {
        format!(
            "s: p ? a(_ =: t) -> b; b: p ! b -> m; m: mark x -> c; c: p ? c -> d; after {seconds} since x -> fail;
             d: p ? d -> pass; after {seconds} since x -> fail"
        )
    };
    check(chart, &rules("2 * t + 1"), "valid");
    let (chart, wrong) = (purpose(chart), table(&rules("t + 1.5")));
    for validation in [
        validate(&chart, &wrong, &Options::default()),
        validate_table(&chart, &wrong, &Options::default()),
    ] {
        assert!(summary(&validation).starts_with("invalid timer-too-short: p?a("));
    }
}

#[test]
fn a_value_that_a_table_cannot_compute_with_is_tried() {
    let chart = purpose("p: in a(0..24 =: n) from env; out x to env; condition pass;");
    for middle in [
        "when (60 / (n - 2) > 100) -> fail; otherwise -> x",
        "m := 60 mod (n - 2) -> x",
        "after 0 * (1 / (n - 2)) -> x",
    ] {
        let rules = table(&format!(
            "s: p ? a(_ =: n) -> t; t: {middle}; x: p ! x -> pass"
        ));
        let validation = validate_table(&chart, &rules, &Options::default());
        assert_eq!(summary(&validation), "invalid undefined: p?a(2)");
    }
}

#[test]
fn a_length_and_any_items_need_no_sample_of_their_own() {
    let body = "p: in a(_ length(2)) from env; in b({1, *}) from env; condition pass;";
    let chart = crate::declaring("msg a : (octetstring);", body);
    let rules = table("s: p ? a -> t; t: p ? b -> fail");
    assert_eq!(
        summary(&validate(&chart, &rules, &Options::default())),
        "invalid wrong-verdict: p?a('A5A5'O) p?b({1, 1})"
    );
}

#[test]
fn a_table_binds_behind_a_template_with_a_variable() {
    check(
        "p: in a(1..9 =: n) from env; in b(0..n =: k) from env; out c(k) to env; condition pass;",
        "s: p ? a(_ =: x) -> t; t: p ? b(0..x =: y) -> u; u: p ! c(y) -> pass",
        "valid",
    );
}

#[test]
fn a_table_may_spell_an_expression_in_another_order() {
    check(
        "p: in a(0.0..100.0 =: c, pattern \"?+\" =: u) from env; out b(c * 1.8 + 32.0, \"sip:\" & u & \"@x\") to env; condition pass;",
        "s: p ? a(_ =: c, _ =: u) -> t; t: v := u & \"@x\" -> u; u: p ! b(32.0 + 1.8 * c, \"sip:\" & v) -> pass",
        "valid",
    );
}

#[test]
fn a_pattern_has_a_sample_that_tells_it_from_a_constant_and_from_another() {
    let chart = "p: in a(pattern \"[a-z]+\" =: s) from env; in b(pattern \"[a-z]+\" =: t) from env;
        out c(s & t) to env; condition pass;";
    let chart = purpose(chart);
    for sent in ["t & s", "\"a\" & t"] {
        let rules = table(&format!(
            "s: p ? a(_ =: s) -> t; t: p ? b(_ =: t) -> u; u: p ! c({sent}) -> pass"
        ));
        assert_eq!(
            summary(&validate(&chart, &rules, &Options::default())),
            "invalid unexpected-send: p?a(\"bcd\") p?b(\"a\")"
        );
    }
}

#[test]
fn a_list_with_any_items_has_a_length_and_binds_its_items() {
    let receive = |length| format!("in a({{0..999 =: n, *}} length({length})) from env;");
    for (length, list) in [(1, "{500}"), (3, "{500, 0, 0}")] {
        let chart = choosing(&receive(length), "n > 500");
        let rules = |guard| guarded("s: p ? a({_ =: n, *}) -> g", guard);
        check(&chart, &rules("n > 500"), "valid");
        check(
            &chart,
            &rules("n >= 500"),
            &format!("invalid unexpected-send: p?a({list})"),
        );
    }
    check_with(
        &options(|it| it.probe = true),
        "p: in a({7, *} length(1..2)) from env; condition pass;",
        "s: p ? a({7, *}) -> pass; * ? * -> fail; after 5 -> fail",
        "lax passes-on-deviation: p?a({7, 7, 7})",
    );
}

#[test]
fn a_guard_meets_the_other_values_of_its_message() {
    let chart = purpose(
        "p: in a(0..1 =: qos, 1..99 =: id) from env;
         opt begin; condition when (qos == 1); out ack(id) to env; opt end; out b to env; condition pass;",
    );
    let rules =
        table("s: p ? a(0, _) -> u; p ? a(1, _) -> t; t: p ! ack(1) -> u; u: p ! b -> pass");
    assert_eq!(
        summary(&validate(&chart, &rules, &Options::default())),
        "invalid unexpected-send: p?a(1, 99)"
    );
}

#[test]
fn any_value_is_not_omitted_for_the_sake_of_a_table() {
    let chart = choosing("in a(_ =: s) from env;", "s == \"\"");
    let rules =
        "s: p ? a(complement(\"\")) -> y; p ? a(\"\") -> x; x: p ! x -> pass; y: p ! y -> pass";
    check(&chart, rules, "valid");
}

#[test]
fn a_length_takes_its_type_from_what_it_is_joined_with() {
    let chart = "p: out k('01'O =: k) to env; in a(? length(2..16) =: s) from env; out b(k & s) to env; condition pass;";
    let rules =
        "r: p ! k('01'O) -> s; s: p ? a(? length(2..16) =: s) -> t; t: p ! b('01'O & s) -> pass";
    check(chart, rules, "valid");
}

#[test]
fn the_lengths_and_items_of_a_table_are_solved_for() {
    for (chart, rule, missed) in [
        ("{7, *}", "{7, *} length(1..2)", "{7, 1, 7}"),
        ("{7, *} length(2)", "{7, 0..100}", "{7, -1}"),
        ("? length(0..125)", "? length(0..60)", "\"samp"),
    ] {
        let chart = purpose(&format!("p: in a({chart}) from env; condition pass;"));
        let rules = table(&format!("s: p ? a({rule}) -> pass; * ? * -> fail"));
        let summary = summary(&validate_table(&chart, &rules, &Options::default()));
        assert!(
            summary.starts_with(&format!("invalid wrong-verdict: p?a({missed}")),
            "{summary}"
        );
    }
}

#[test]
fn a_live_test_case_gets_the_far_ends_too() {
    let live = |chart, rules: &str| summary(&validate(&chart, &table(rules), &Options::default()));
    let echo = purpose(&choosing(
        "in a(1..999 =: i) from env; in b(0..999 =: j) from env;",
        "j == i",
    ));
    let rules = guarded("s: p ? a -> t; t: p ? b(_ =: j) -> g", "j == 1");
    assert!(live(echo, &rules).starts_with("invalid unexpected-send: p?a(999) p?b("));
    let wraps = crate::declaring(
        "msg a : (uint8);",
        "p: in a(_ =: n) from env; out b((n + 1) mod 256) to env; condition pass;",
    );
    assert_eq!(
        live(wraps, "s: p ? a(_ =: n) -> t; t: p ! b(n + 1) -> pass"),
        "invalid unexpected-send: p?a(255)"
    );
}
