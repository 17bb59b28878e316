//! `stop`, `exc` inside `par`, `in *` and background loops.

use insta::assert_snapshot;

use crate::{check, explained};

#[test]
fn stop_ends_the_test_from_any_depth() {
    check(
        "msc m; p: instance port; q: instance port;
           p: loop <2> begin; reference outer; loop end; label last; in z from env; condition pass; endmsc;
         msc outer; p: reference inner; out c to env; endmsc;
         msc inner; p: alt begin; in a from env; alt; in b from env; condition inconc; stop; alt end; endmsc;",
        &["p?a p!c p?a p!c p?z => pass", "p?a p!c p?b => inconc", "p?b => inconc"],
    );
}

#[test]
fn the_verdict_below_a_stop_does_not_count() {
    check(
        "condition pass; alt begin; in a from env; stop; alt; in b from env; alt end; condition fail;",
        &["p?a => pass", "p?b => fail"],
    );
}

#[test]
fn a_stop_that_only_closes_its_axis_leaves_the_rest_as_it_is() {
    check(
        "alt begin; in a from env; stop; alt; in b from env; alt end; condition pass;",
        &["p?a => pass", "p?b => pass"],
    );
    check(
        "q: instance port; p: alt begin; in a from env before c; stop; alt; in b from env before c; alt end;
         q: label c; in c from env; condition pass;",
        &["p?a q?c => pass", "p?b q?c => pass"],
    );
}

#[test]
fn all_ports_can_stop_at_once() {
    check(
        "q: instance port; p: condition inconc;
         p, q: alt begin; p: in a from env; p, q: stop; alt; p: in b from env before c; alt end;
         q: label c; in c from env; condition fail;",
        &["p?a => inconc", "p?b q?c => fail"],
    );
}

#[test]
fn a_thousand_choices_that_may_stop_do_not_multiply() {
    let choice = "out a to env; alt begin; in b from env; alt; in c from env; alt; in * from env; condition fail; stop; alt end;";
    let checked = msc_semantics::check_alone(
        &crate::file(&(choice.repeat(1000) + "condition pass;")),
        &Default::default(),
    );
    let count = checked.charts[0]
        .purpose
        .as_ref()
        .unwrap()
        .count_traces()
        .unwrap();
    assert_eq!(count.bits(), 1001);
}

#[test]
fn an_exception_or_a_stop_in_a_par_lets_the_other_operands_end() {
    let expected = [
        "p?a p?c p!d => pass",
        "p?b p?c => inconc",
        "p?c p?a p!d => pass",
        "p?c p?b => inconc",
    ];
    for ending in [
        "exc begin; in b from env; condition inconc; exc end; in a from env;",
        "alt begin; in a from env; alt; in b from env; condition inconc; stop; alt end;",
    ] {
        check(
            &format!(
                "par begin; {ending} par; in c from env; par end; out d to env; condition pass;"
            ),
            &expected,
        );
    }
}

#[test]
fn anything_else_needs_no_sender() {
    check(
        "s: instance; p: alt begin; s: out a(1) to p; p: in a(1) from s; condition pass;
         alt; in * from s; condition fail; alt end;",
        &["p?* => fail", "p?a(1) => pass"],
    );
}

#[test]
fn mistakes() {
    let background = |body: &str| {
        format!(
            "in a(_ =: n) from env;\nloop <0,inf> begin; condition background;\n{body}\nloop end;\nout b(n) to env; condition pass;"
        )
    };
    assert_snapshot!(explained(&[
        &background("in ping from env; condition fail;"),
        &background("in ping from env; starttimer T [1];"),
        &background("in ping(_ =: n) from env;"),
        &background("in ping(0..9 =: m) from env; out pong(n / m) to env;"),
        &background("in ping from env; opt begin; out pong to env; opt end; in done from env;"),
        "loop <0,inf> begin; condition background; in ping from env; out pong(n) to env; loop end;\nin a(_ =: n) from env; condition pass;",
        "condition background; in a from env; condition pass;",
        "out * to env; condition pass;",
        "q: instance port; p: alt begin; in a from env; stop; alt; in b from env; alt end;\nin c from env; condition pass;",
    ]));
}

#[test]
fn guards_decide_which_operand_of_a_par_ends_the_test() {
    check(
        "in a(0..9 =: n) from env; par begin;
           exc begin; condition when (n > 5); condition pass; exc end;
           exc begin; condition when (n != 4); condition pass; exc end;
         par; opt begin; condition when (n == 2); condition pass; stop; opt end;
         par end; out b to env; condition pass;",
        &[
            "p?a(0..9 =: n) [n <= 5] [n != 4] [n != 2] => pass",
            "p?a(0..9 =: n) [n <= 5] [n != 4] [n == 2] => pass",
            "p?a(0..9 =: n) [n <= 5] [n == 4] p!b => pass",
            "p?a(0..9 =: n) [n > 5] => pass",
        ],
    );
}
