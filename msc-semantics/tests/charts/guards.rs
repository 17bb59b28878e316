//! Guards select branches, or are refused.

use crate::{check, check_with, options};

const REPLY: &str = "alt begin; condition when Up; out u to env;
                     alt; condition otherwise; out d to env; alt end; condition pass;";

#[test]
fn the_last_state_selects_an_operand() {
    check(
        &format!("condition Down; condition Up, Ready; {REPLY}"),
        &["p!u => pass"],
    );
    check(
        &format!("condition Up; condition Down; {REPLY}"),
        &["p!d => pass"],
    );
}

#[test]
fn a_state_may_depend_on_an_earlier_choice() {
    let set =
        "alt begin; in a from env; condition Up; alt; in b from env; condition Down; alt end;";
    check(
        &format!("{set} {REPLY}"),
        &["p?a p!u => pass", "p?b p!d => pass"],
    );
    check(
        &format!(
            "alt begin; {set} alt; in c from env; condition Up; alt end; out x to env; {REPLY}"
        ),
        &[
            "p?a p!x p!u => pass",
            "p?b p!x p!d => pass",
            "p?c p!x p!u => pass",
        ],
    );
}

#[test]
fn a_guard_decides_on_an_opt_and_ends_a_loop() {
    let optional =
        "opt begin; condition when Up; out u to env; opt end; out z to env; condition pass;";
    check(&format!("condition Up; {optional}"), &["p!u p!z => pass"]);
    check(&format!("condition Down; {optional}"), &["p!z => pass"]);
    check(
        "s: instance; all: condition Busy;
         all: loop <0,2> begin; all: condition when Busy; p: out ask to s; s: in ask from p;
           all: alt begin; s: out no to p; p: in no from s;
           alt; s: out yes to p; p: in yes from s; all: condition Done; alt end;
         loop end; p: condition pass;",
        &[
            "p!ask p?no p!ask p?no => pass",
            "p!ask p?no p!ask p?yes => pass",
            "p!ask p?yes => pass",
        ],
    );
}

#[test]
fn a_guard_outside_all_choices_says_where_the_test_starts() {
    check(&format!("condition when Up; {REPLY}"), &["p!u => pass"]);
}

#[test]
fn a_state_that_is_not_known_is_refused() {
    check(REPLY, &["unsupported"]);
    check(
        &format!("opt begin; in a from env; condition Up; opt end; {REPLY}"),
        &["unsupported"],
    );
    check(
        &format!("par begin; condition Up; par; condition Down; par end; {REPLY}"),
        &["unsupported"],
    );
}

#[test]
fn guards_that_leave_no_branch() {
    check(
        "condition Down; condition when Up; out a to env; condition pass;",
        &["false-guard"],
    );
}

#[test]
fn a_guard_on_a_parameter() {
    let chart = |value: &str| {
        format!(
            "msc m; p: reference part({value}); condition pass; endmsc;
             msc part(variables n : int); p: alt begin; condition when (n >= 2); out many to env;
             alt; condition otherwise; out few to env; alt end; endmsc;"
        )
    };
    check(&chart("2"), &["p!many => pass"]);
    check(&chart("1"), &["p!few => pass"]);
}

#[test]
fn a_high_level_chart_asks_what_its_parts_set() {
    check_with(
        &options(|it| it.loop_bound = Some(2)),
        "msc m; initial connect t; t: reference try connect again, done;
         again: condition when Busy connect t; done: condition otherwise connect v;
         v: condition pass connect e; e: final; endmsc;
         msc try; p: alt begin; in no from env; condition Busy; alt; in yes from env; condition Idle;
         alt end; endmsc;",
        &["p?no p?yes => pass", "p?yes => pass"],
    );
}

#[test]
fn a_state_that_is_nearly_a_mark_is_pointed_out() {
    let (a, b) = ("in a from env;", "in b from env;");
    let traces = ["misspelt-name", "p?a => pass", "p?b => pass"];
    for word in ["otherwize", "else"] {
        check(
            &format!("p: alt begin; {a} alt; condition {word}; {b} alt end; condition pass;"),
            &traces,
        );
    }
    let repeated = format!("p: loop <1> begin; condition backgroud; {a} loop end; condition pass;");
    check(&repeated, &traces[..2]);
}

#[test]
fn each_assignment_of_an_action_may_have_its_own_quotes() {
    check(
        "p: action 'n := 1'; action 'm := 2', 'n := m';
         opt begin; condition when (n == 2); out a to env; opt end; out b to env; condition pass;",
        &["p!a p!b => pass"],
    );
}

#[test]
fn a_parameter_of_a_chart_is_not_put_into_a_string() {
    check(
        r#"msc m; p: instance port; reference part(7); condition pass; endmsc;
           msc part(variables n : integer); p: out a("\" n", n) to env; endmsc;"#,
        &[r#"p!a("\" n", 7) => pass"#],
    );
}
