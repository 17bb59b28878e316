//! The traces of each construct of a basic chart.

use crate::{check, check_with, options};

#[test]
fn the_suts_axis_orders_the_ports_events() {
    let chart = |answer: &str| {
        format!(
            "q: instance port; s: instance; p: out a to s; {answer} q: in b from s; condition pass;"
        )
    };
    check(&chart("s: in a from p; out b to q;"), &["p!a q?b => pass"]);
    check(
        &chart("s: out b to q; in a from p;"),
        &["race", "p!a q?b => pass", "q?b p!a => pass"],
    );
}

#[test]
fn all_three_forms_mean_the_same() {
    let traces = ["p!a p?b => pass", "p!a p?c => fail"];
    check(
        "msc m; p: instance; s: instance; p: out a to s; s: in a from p;
         p, s: alt begin; s: out b to p; p: in b from s; condition pass;
         alt; s: out c to p; p: in c from s; condition fail; alt end; endmsc;",
        &traces,
    );
    for head in ["p: instance;", "instance p;"] {
        let chart = format!(
            "msc m; inst p, s; {head} out a to s;
             alt begin shared s; in b from s; condition pass; alt; in c from s; condition fail; alt end;
             endinstance;
             instance s; in a from p; alt begin shared p; out b to p; alt; out c to p; alt end;
             endinstance; endmsc;"
        );
        check(&chart, &traces);
    }
}

#[test]
fn coregions_and_general_order() {
    check(
        "concurrent; in a from env before c; in b from env; label c; in c from env; endconcurrent;
         condition pass;",
        &[
            "p?a p?b p?c => pass",
            "p?a p?c p?b => pass",
            "p?b p?a p?c => pass",
        ],
    );
    check(
        "q: instance port; q: in b from env after a; p: label a; in a from env; condition pass;",
        &["p?a q?b => pass"],
    );
}

#[test]
fn a_message_between_ports_only_orders() {
    check(
        "q: instance port; p: in a from env; out 0 to q; q: in 0 from p; out b to env; condition pass;",
        &["p?a q!b => pass"],
    );
}

#[test]
fn conditions_order_nothing_and_the_worst_verdict_counts() {
    check(
        "q: instance port; p: in a from env; all: condition INCONC; q: in b from env; condition Pass;",
        &["p?a q?b => inconc", "q?b p?a => inconc"],
    );
}

#[test]
fn opt_seq_and_par() {
    check(
        "opt begin; in a from env; opt end; in b from env; condition pass;",
        &["p?a p?b => pass", "p?b => pass"],
    );
    check(
        "seq begin; in a from env; seq; in b from env; seq end; condition pass;",
        &["p?a p?b => pass"],
    );
    check(
        "par begin; in a from env; in b from env; par; in c from env; par end; condition pass;",
        &[
            "p?a p?b p?c => pass",
            "p?a p?c p?b => pass",
            "p?c p?a p?b => pass",
        ],
    );
}

fn looped(bounds: &str) -> String {
    format!("loop {bounds} begin; in a from env; loop end; in z from env; condition pass;")
}

#[test]
fn bounded_loops() {
    check(&looped("<3>"), &["p?a p?a p?a p?z => pass"]);
    check(
        &looped("<1,2>"),
        &["p?a p?a p?z => pass", "p?a p?z => pass"],
    );
    for never in ["<0>", "<3,2>", "<inf,5>"] {
        check(&looped(never), &["p?z => pass"]);
    }
}

#[test]
fn unbounded_loops_need_a_bound() {
    let cut = options(|it| it.loop_bound = Some(2));
    check(&looped(""), &["unbounded-loop"]);
    check_with(
        &cut,
        &looped(""),
        &["p?a p?a p?z => pass", "p?a p?z => pass"],
    );
    check_with(&cut, &looped("<inf>"), &["p?a p?a p?z => pass"]);
    check_with(&cut, &looped("<3,inf>"), &["p?a p?a p?a p?z => pass"]);
    check("loop begin; in a from env; loop end;", &[]);

    let bound = |input: &str| {
        let checked = msc_semantics::check_alone(&crate::file(input), &cut);
        checked.charts[0].purpose.as_ref().unwrap().loop_bound()
    };
    assert_eq!((bound(&looped("")), bound(&looped("<5>"))), (Some(2), None));
}

#[test]
fn an_order_in_a_loop_joins_events_of_one_run() {
    check(
        "q: instance port;
         all: loop <2> begin; p: in a from env before b; q: label b; in b from env; loop end;
         p: condition pass;",
        &["p?a p?a q?b q?b => pass", "p?a q?b p?a q?b => pass"],
    );
}

#[test]
fn an_order_out_of_a_loop_holds_for_every_run() {
    check(
        "q: instance port; p: loop <2> begin; in a from env before b; loop end;
         q: label b; in b from env; condition pass;",
        &["p?a p?a q?b => pass"],
    );
}

#[test]
fn exc_ends_the_chart() {
    let exception = "exc begin; in x from env; condition fail; exc end;";
    check(
        &format!("{exception} in a from env; condition pass;"),
        &["p?a => pass", "p?x => fail"],
    );
    check(
        &format!(
            "alt begin; in a from env; {exception} alt; in b from env; alt end;
             in z from env; condition pass;"
        ),
        &["p?a p?x => fail", "p?a p?z => pass", "p?b p?z => pass"],
    );
    check(
        &format!(
            "loop <1,2> begin; in a from env; {exception} loop end; in z from env; condition pass;"
        ),
        &[
            "p?a p?a p?x => fail",
            "p?a p?a p?z => pass",
            "p?a p?x => fail",
            "p?a p?z => pass",
        ],
    );
}

#[test]
fn what_follows_a_nested_exc_keeps_its_messages() {
    check(
        "q: instance port; s: instance;
         all: loop <2> begin;
           p: out a to s; s: in a from p;
           all: alt begin;
             all: exc begin; s: out x to p; p: in x from s; condition fail; exc end;
             s: out b to p; p: in b from s;
           alt; s: out c to p; p: in c from s; alt end;
         loop end;
         p: out d to s; s: in d from p; out z to q; q: in z from s; condition pass;",
        &[
            "p!a p?b p!a p?b p!d q?z => pass",
            "p!a p?b p!a p?c p!d q?z => pass",
            "p!a p?b p!a p?x => fail",
            "p!a p?c p!a p?b p!d q?z => pass",
            "p!a p?c p!a p?c p!d q?z => pass",
            "p!a p?c p!a p?x => fail",
            "p!a p?x => fail",
        ],
    );
}

#[test]
fn one_send_may_have_its_receive_in_each_operand() {
    check(
        "s: instance; p: out a to s;
         all: alt begin; s: in a from p; out b to p; p: in b from s;
         alt; s: in a from p; out c to p; p: in c from s; alt end; p: condition pass;",
        &["p!a p?b => pass", "p!a p?c => pass"],
    );
}

#[test]
fn a_created_instance_starts_after_its_creation() {
    check(
        "q: instance port; s: instance; t: instance;
         p: out a to s; s: in a from p; create t; t: out b to q; stop; q: in b from t; condition pass;",
        &["p!a q?b => pass"],
    );
}

#[test]
fn lost_and_found_messages_have_one_end() {
    check(
        "s: instance; p: out a to lost s; s: out b to lost p; p: in c from found; condition pass;",
        &["p!a p?c => pass"],
    );
}

#[test]
fn the_ports_end_gives_the_parameters() {
    check(
        "s: instance; p: out a(_ =: id) to s; s: in a from p; out b(9) to p;
         p: in b(id, 200..299) from s; condition pass;",
        &["p!a(_ =: id) p?b(id, 200..299) => pass"],
    );
}

#[test]
fn a_timeout_is_a_branch() {
    check(
        "out a to env; starttimer T [5];
         alt begin; in b from env; stoptimer T; condition pass; alt; timeout T; condition fail; alt end;",
        &["p!a p?b => pass", "p!a p?timeout(T) => fail"],
    );
}

#[test]
fn time_constraints_reach_the_analysis() {
    let chart = |first: &str| {
        format!(
            "out a to env; time b {first}; label b; in b from env; time [@0, @3]; condition pass;"
        )
    };
    check(&chart("[1, 2]"), &["p!a p?b => pass"]);
    check(&chart("[4, 5]"), &["contradictory-time"]);
    check(&chart("(3, 5]"), &["contradictory-time"]);
}

#[test]
fn what_has_no_meaning_is_refused_in_a_purpose_only() {
    for construct in [
        "t: instance; t: action n := 1; p: out b(n) to env;",
        "starttimer T [n];",
        "loop <n> begin; out b to env; loop end;",
        "condition when (n > 0);",
        "out b to env; time [1, 2];",
        "out b to env before env via g;",
        "opt begin; out b to env; opt end; top [1, 2];",
        "t: instance; p: loop <2> begin; create t; loop end;",
        "t: instance decomposed;",
    ] {
        check(
            &format!("out a to env; {construct} p: condition pass;"),
            &["unsupported"],
        );
        check(&format!("out a to env; {construct}"), &[]);
    }
}

#[test]
fn what_the_tester_cannot_see_may_be_anything() {
    check(
        "s: instance; s: starttimer T [n]; action k := 2; out a(k) to p; p: in a(_) from s; condition pass;",
        &["p?a(_) => pass"],
    );
}
