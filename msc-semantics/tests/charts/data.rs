//! Expressions, guards on data, and loops that data ends.

use insta::assert_snapshot;
use msc_semantics::check_alone;

use crate::{check, check_with, explained, file, options};

/// A chart that receives `n`, and goes on with `rest`.
fn with_n(range: &str, rest: &str) -> String {
    format!("in a({range} =: n) from env;\n{rest}\ncondition pass;")
}

fn two_guards(one: &str, other: &str) -> String {
    format!(
        "alt begin; condition {one}; out x to env;\nalt; condition {other}; out y to env; alt end;"
    )
}

/// The traces of `input`, each as the names of its messages.
#[track_caller]
fn check_names(input: &str, expected: &[&str]) {
    let checked = check_alone(&file(input), &Default::default());
    let purpose = checked.charts[0].purpose.as_ref();
    let purpose = purpose.unwrap_or_else(|| panic!("{}", crate::shown(&checked)));
    let names = |trace: msc_semantics::Trace| {
        let actions = trace.actions.iter().filter(|it| !it.starts_with('['));
        actions.map(|it| &it[2..3]).collect::<String>()
    };
    let mut traces = Vec::from_iter(purpose.traces().map(|it| names(it.unwrap())));
    traces.sort();
    assert_eq!(traces, expected);
    assert_eq!(purpose.count_traces().unwrap(), expected.len().into());
}

#[test]
fn a_parameter_of_a_chart_is_one_operand() {
    check(
        "msc m; p: instance port; reference part(1 + 2); condition pass; endmsc;
         msc part(variables x: int); p: out a(x*2, x + 1, x-1, pre-x, 2024-01-31, 2 * 512) to env; endmsc;",
        &["p!a(6, 4, 2, pre-3, 2024-01-31, 1024) => pass"],
    );
    check(
        "msc m; p: instance port; in a(0..9 =: n) from env; reference part(n + 1); condition pass; endmsc;
         msc part(variables x: int); p: out b(2 * x) to env; endmsc;",
        &["p?a(0..9 =: n) p!b(2 * (n + 1)) => pass"],
    );
}

#[test]
fn an_action_that_nothing_uses_is_a_remark() {
    check(
        "action 'retries := retries + 1'; action 'x := look it up'; out a to env; condition pass;",
        &["p!a => pass"],
    );
}

#[test]
fn a_guard_on_a_seen_value_is_no_choice_of_the_tester() {
    check(
        &with_n("0..9", &two_guards("when (n > 4)", "otherwise")),
        &[
            "p?a(0..9 =: n) [n <= 4] p!y => pass",
            "p?a(0..9 =: n) [n > 4] p!x => pass",
        ],
    );
}

#[test]
fn a_guard_does_not_hide_a_choice_of_the_tester() {
    let beside_receive =
        "alt begin; condition when (n > 4); out x to env; alt; in y from env; alt end;";
    check(&with_n("0..9", beside_receive), &["tester-choice"]);
    let behind_opt = format!(
        "opt begin; in r from env; opt end; {}",
        two_guards("when (n > 4)", "otherwise")
    );
    check(&with_n("0..9", &behind_opt), &["tester-choice"]);
}

#[test]
fn guards_may_stand_behind_a_choice_that_is_still_open() {
    let rest = "loop <0,1> begin; in r from env; loop end;
        alt begin; condition when (n > 4); in x from env; alt; condition otherwise; in y from env; alt end;";
    check_names(&with_n("0..9", rest), &["arx", "ary", "ax", "ay"]);
}

#[test]
fn a_guard_may_follow_the_receive_in_its_operand() {
    check_names(
        "alt begin; in a(0..9 =: n) from env; condition when (n > 4); out x to env;
         alt; in a(0..9 =: n) from env; condition otherwise; out y to env; alt end; condition pass;",
        &["ax", "ay"],
    );
}

#[test]
fn other_ports_wait_for_a_guard() {
    check_names(
        "q: instance port; p: in a(0..9 =: n) from env;
         p, q: opt begin; condition when (n > 4); q: out x to env; opt end;
         q: out y to env; condition pass;",
        &["axy", "ay"],
    );
}

#[test]
fn a_guard_on_the_sut_says_what_it_answers() {
    check_names(
        "s: instance; p: out a(0..9 =: n) to s; s: in a from p;
         s: alt begin; condition when (n > 4); out x to p; p: in x from s;
         alt; s: condition otherwise; out y to p; p: in y from s; alt end; p: condition pass;",
        &["ax", "ay"],
    );
}

#[test]
fn a_trace_that_has_no_values_is_left_out() {
    let rest = [
        two_guards("when (n > 4)", "otherwise"),
        two_guards("when (n > 2)", "otherwise"),
    ];
    check_names(&with_n("0..9", &rest.concat()), &["axx", "ayx", "ayy"]);
}

#[test]
fn a_counter_is_followed_to_the_verdict() {
    check_names(
        "action 'n := 0';
         loop <3> begin; out a to env;
           alt begin; in b from env; condition pass; stop;
           alt; in c from env; action 'n := n + 1';
             opt begin; condition when (n == 3); condition fail; opt end;
           alt end;
         loop end;",
        &["ab", "acab", "acacab", "acacac"],
    );
}

#[test]
fn loop_bounds_are_computed_once() {
    let repeat = |bounds: &str| {
        format!("loop <{bounds}> begin; in b from env; action 'n := 9'; loop end; in c from env;")
    };
    check_names(&with_n("1..2", &repeat("n")), &["abbc", "abc"]);
    check_names(&with_n("1", &repeat("n, n + 1")), &["abbc", "abc"]);
    check_names(&with_n("2", &repeat("0, n")), &["abbc", "abc", "ac"]);
    check_names(&with_n("2", &repeat("n, 1")), &["ac"]);
}

#[test]
fn the_loop_bound_cuts_only_a_loop_that_its_guard_does_not_end() {
    let bounded = options(|it| it.loop_bound = Some(1));
    let counted = "action 'i := 0';
        loop <0,inf> begin; condition when (i < 2); out b to env; action 'i := i + 1'; loop end; condition pass;";
    check_with(&bounded, counted, &["p!b p!b => pass"]);
    let endless = "action 'more := true';
        loop <0,inf> begin; condition when (more); in b((true | false) =: more) from env; loop end; condition pass;";
    check(endless, &["unbounded-loop"]);
    check_with(&bounded, endless, &["p?b((true | false) =: more) => pass"]);
}

#[test]
fn templates_with_variables_can_tell_branches_apart() {
    let chart = |one: &str, other: &str| {
        with_n(
            "_",
            &format!("alt begin; in b({one}) from env; alt; in b({other}) from env; alt end;"),
        )
    };
    check_names(&chart("n", "n + 1"), &["ab", "ab"]);
    check_names(&chart("n", "complement(n)"), &["ab", "ab"]);
    check_names(&chart("pattern \"2*\"", "pattern \"4*\""), &["ab", "ab"]);
    check(&chart("n", "2 * n"), &["indistinguishable-branches"]);
    check(
        &chart("pattern \"2*\"", "pattern \"*4\""),
        &["indistinguishable-branches"],
    );
}

#[test]
fn a_guard_keeps_a_wrong_value_from_an_expression() {
    let rest = "opt begin; condition when (n != 0 and 10 / n > 1); out b(100 / n) to env; opt end; out c to env;";
    check_names(&with_n("0..9", rest), &["abc", "ac"]);
}

#[test]
fn mistakes_name_a_value() {
    let declared = "mscdocument d; msg b : (uint8); msc m; p: instance port;\nin a(0..255 =: n) from env;\nout b(n + 1) to env; condition pass; endmsc;";
    assert_snapshot!(explained(&[
        &with_n(
            "0..9999",
            &two_guards("when (n >= 1400)", "when (n <= 1400)")
        ),
        &with_n(
            "0..9999",
            &two_guards("when (2 * n > 1400)", "when (n < 700)")
        ),
        &with_n(
            "0..9",
            "in b(0..9 =: m) from env;\nout c(100 / (n - m - 3)) to env;"
        ),
        &with_n("(1 | \"one\")", "out b(n + 1) to env;"),
        &with_n(
            "0..3",
            "action 'table := {7, 8, 9}';\nout b(table[n]) to env;"
        ),
        &with_n("0..9", "starttimer T [n - 1]; timeout T; out b to env;"),
        &with_n("0..18446744073709551615", "out b(n * n * n) to env;"),
        &with_n("0..9", "out b(n + limit) to env;"),
        &with_n(
            "0..9",
            "opt begin; condition when (m > 0); in b from env; opt end; in c from env;"
        ),
        &with_n(
            "0..9",
            "opt begin; condition when (0 < n < 5); in b from env; opt end; in c from env;"
        ),
        &with_n("0..9", "out b(pattern \"[a-\") to env;"),
        &with_n("0..99999", "loop <n> begin; in b from env; loop end;"),
        declared,
        "alt begin; action 'n := 1'; in a from env;\nalt; action 'n := 2'; in a from env; alt end;\nout b(n) to env; condition pass;",
    ]));
}

#[test]
fn a_template_on_a_value_that_no_guard_needs_rules_no_trace_out() {
    let guards = two_guards("when (n > 4)", "otherwise");
    let rest = format!("{guards} in c(complement(m)) from env;");
    let chart = format!("in b(0..23 =: m) from env; {}", with_n("0..9", &rest));
    check_names(&chart, &["baxc", "bayc"]);
}

#[test]
fn a_number_of_runs_for_which_there_is_no_value_is_left_out() {
    let rest = "opt begin; condition when (n - 4 == 30 or n rem 6 == n * 4 or n == 45);
        loop <n mod 4> begin; in b(complement(n)) from env; loop end; out c to env; opt end; out d to env;";
    check_names(&with_n("-9..48", rest), &["abbcd", "abcd", "acd", "ad"]);
}

#[test]
fn a_division_by_zero_is_found_wherever_it_stands() {
    let in_background = "action 'd := 1'; loop <0,inf> begin; condition background;
        in ping from env; out pong(60 / d) to env; loop end; in b from env; action 'd := n'; in c from env;";
    for rest in [
        "in b(complement(60 / (n - 3))) from env;",
        "in b(-99..60 / (n - 3)) from env;",
        "alt begin; condition when (60 mod (n - 5) < 0); alt; condition when (n >= 0); alt end;",
        in_background,
    ] {
        check(&with_n("0..9", rest), &["invalid-value"]);
    }
}

#[test]
fn a_computed_loop_ends_in_the_background_and_across_ports() {
    let in_background = |body: &str| {
        format!(
            "loop <0,inf> begin; condition background; in ping(0..3 =: m) from env; {body} loop end; in b from env;"
        )
    };
    for rest in [
        "loop <n> begin; out x to env; loop end;",
        "loop <m> begin; out x to env; loop end;",
        "action 'i := 0'; loop <0,inf> begin; condition when (i < m); out x to env; action 'i := i + 1'; loop end;",
    ] {
        check_names(&with_n("0..9", &in_background(rest)), &["ab"]);
    }
    let across = "p: instance port; q: instance port; p: in a(1..24 =: n) from env; out k to q;
        q: in k from p; action 'n := 2 * n'; out l to p; p: in l from q;
        loop <n mod 3> begin; out x to env; loop end; condition pass;";
    check_names(&format!("msc m; {across} endmsc;"), &["a", "ax", "axx"]);
    let counter = "p: instance port; q: instance port; p: action 'i := 0';
        loop <0,inf> begin; condition when (i < 2); out x to env; action 'i := i + 1'; loop end; out k to q;
        q: in k from p; action 'j := i';
        opt begin; condition when (j == 2); out y to env; opt end; condition pass;";
    check_names(&format!("msc m; {counter} endmsc;"), &["xxy"]);
}

#[test]
fn a_comparison_is_no_loop_bound() {
    let rest = "loop <0, (n == 1)> begin; in b from env; loop end; in c from env;";
    check(&with_n("0..9", rest), &["unsupported"]);
}

#[test]
fn a_guard_on_a_parameter_of_the_chart_decides_an_exc() {
    let chart = |tries: u32| {
        format!(
            "msc m; p: instance port; reference part({tries}); condition pass; endmsc;
             msc part(variables n: int); p: exc begin; condition when (n > 2); out a to env; exc end; out b to env; endmsc;"
        )
    };
    check(&chart(3), &["p!a => pass"]);
    check(&chart(2), &["p!b => pass"]);
}

#[test]
fn a_variable_is_one_whichever_operator_it_stands_by() {
    for parameter in ["\"Bearer \" & s", "lengthof(s)", "s[0]", "s == t", "s & t"] {
        check(
            &format!(
                "in a(\"x\" =: s, \"y\" =: t) from env; out b({parameter}) to env; condition pass;"
            ),
            &[&format!(
                "p?a(\"x\" =: s, \"y\" =: t) p!b({parameter}) => pass"
            )],
        );
    }
    check(
        &with_n("\"x\"", "out b(n & misspelt) to env;"),
        &["malformed-expression"],
    );
    check(
        "out b(lengthof(text)) to env; condition pass;",
        &["p!b(lengthof(text)) => pass"],
    );
}

#[test]
fn a_template_with_a_variable_binds_another() {
    let rest = "in b(0..n =: k) from env; in c(k + 1 =: m) from env;
        opt begin; condition when (m > 5); out x to env; opt end; out y to env;";
    check_names(&with_n("1..9", rest), &["abcxy", "abcy"]);
}

#[test]
fn a_trace_shows_the_variable_that_each_message_binds() {
    check(
        &with_n("1..9", "in a(1..9 =: m) from env; out b(n, m) to env;"),
        &["p?a(1..9 =: n) p?a(1..9 =: m) p!b(n, m) => pass"],
    );
}

#[test]
fn a_guard_waits_for_each_port_that_it_covers_and_that_sets_its_variables() {
    check(
        "msc m; p: instance port; q: instance port;
         p: in a(0..9 =: n) from env; out go to q; q: in go from p; in b(0..9 =: n) from env;
         p, q: alt begin; condition when (n > 5); condition fail; alt; condition otherwise; condition pass; alt end; endmsc;",
        &[
            "p?a(0..9 =: n) q?b(0..9 =: n) [n <= 5] => pass",
            "p?a(0..9 =: n) q?b(0..9 =: n) [n > 5] => fail",
        ],
    );
}

#[test]
fn an_action_that_cannot_change_a_variable_is_reported() {
    let counting = |action: &str| {
        let chart = format!(
            "msc m; p: instance port; s: instance sut; p: action 'n := 0'; {action} p: out a(n) to s; s: in a from p; p: condition pass; endmsc;"
        );
        let checked = check_alone(&file(&chart), &Default::default());
        Vec::from_iter(checked.diagnostics.iter().map(|it| it.code))
    };
    for action in ["n = n + 1", "n += 1", "n++"] {
        assert_eq!(
            counting(&format!("p: action '{action}';")),
            ["malformed-expression"]
        );
    }
    assert_eq!(counting("s: action 'n := n + 1';"), ["unsupported"]);
    assert!(counting("p: action 'mode = fast'; s: action 'm := 1';").is_empty());
}
