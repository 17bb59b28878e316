//! Branches that a timer makes impossible.

use msc_semantics::check_alone;

use crate::{explained, file, mistakes, options, shown};

/// The events that get a warning. The chart must be a purpose all the same.
#[track_caller]
fn check_cut(bound: Option<u32>, body: &str, expected: &[&str]) {
    let options = options(|it| it.loop_bound = bound);
    let input = format!("p: {body} p: condition pass;");
    let checked = check_alone(&file(&input), &options);
    assert!(checked.charts[0].purpose.is_some(), "{}", shown(&checked));
    let warnings = mistakes(&checked).filter(|it| it.code == "contradictory-time");
    let events: Vec<_> = warnings.map(|it| it.primary.place.text()).collect();
    assert_eq!(events, expected, "{body}\n{}", shown(&checked));
}

#[track_caller]
fn check(body: &str, expected: &[&str]) {
    check_cut(None, body, expected);
}

#[test]
fn a_window_must_open_before_the_timer_beside_it_is_up() {
    for (window, timer, is_impossible) in [
        ("[5, 6]", "[2]", true),
        ("[2, 6]", "[2]", true),
        ("[5, 6]", "[1, 4]", true),
        ("[1, 6]", "[2]", false),
        ("[5, 6]", "[2, 8]", false),
        ("[0, 1]", "[2]", false),
        ("[5, 6]", "", false),
    ] {
        let expected = &["in b from env"][..usize::from(is_impossible)];
        let ask = format!("out a to env; time x {window};");
        let start = format!("starttimer T {timer};");
        for rest in [
            "alt begin; label x; in b from env; alt; timeout T; alt end;",
            "exc begin; timeout T; condition fail; exc end; label x; in b from env;",
            "opt begin; label x; in b from env; opt end; timeout T;",
        ] {
            check(&format!("{ask} {start} {rest}"), expected);
            check(&format!("{start} {ask} {rest}"), expected);
        }
    }
}

#[test]
fn a_timer_that_rules_nothing_out_makes_nothing_impossible() {
    let start = "out a to env; time x [5, 6]; starttimer T [2];";
    for rest in [
        "label x; in b from env; timeout T;",
        "opt begin; timeout T; opt end; label x; in b from env;",
        "alt begin; in c from env; label x; in b from env; alt; timeout T; alt end;",
        "alt begin; label x; in b from env; alt; in c from env; timeout T; alt end;",
        "alt begin; concurrent; label x; in b from env; in c from env; endconcurrent;
         alt; timeout T; alt end;",
        "in c from env; starttimer T [2];
         alt begin; label x; in b from env; alt; timeout T; alt end;",
    ] {
        check(&format!("{start} {rest}"), &[]);
    }
}

#[test]
fn of_two_timers_one_may_always_be_first() {
    let race = "alt begin; timeout A; out a to env; alt; timeout B; out b to env; alt end;";
    for (starts, expected) in [
        ("starttimer A [5]; starttimer B [2];", &["timeout A"][..]),
        ("starttimer A [2]; starttimer B [5];", &["timeout B"]),
        ("starttimer A [2]; starttimer B [2];", &[]),
        ("starttimer A [1, 3]; starttimer B [2];", &[]),
        ("starttimer A [5]; in c from env; starttimer B [2];", &[]),
        (
            "starttimer A [2]; in c from env; starttimer B [5];",
            &["timeout B"],
        ),
        (
            "starttimer A [5]; starttimer B [2]; timeout B; starttimer B [2];",
            &["timeout A"],
        ),
        (
            "starttimer A [5]; starttimer B [3]; timeout B; starttimer B [3];",
            &["timeout B"],
        ),
        (
            "starttimer A [5]; starttimer B [2]; starttimer C [9]; timeout C;",
            &[],
        ),
        (
            "starttimer A [5]; alt begin; in c from env; starttimer B [6];
             alt; in d from env; starttimer B [1]; alt end;",
            &[],
        ),
    ] {
        check(&format!("{starts} {race}"), expected);
    }
}

#[test]
fn a_timeout_cannot_wait_for_a_time_constraint() {
    let chart =
        |window| format!("out a to env; time x {window}; starttimer T [2]; label x; timeout T;");
    check(&chart("[5, 6]"), &["timeout T"]);
    check(&chart("[2, 6]"), &[]);
}

#[test]
fn one_run_of_a_loop_in_which_an_event_can_occur_is_enough() {
    let chart = |runs: &str, total: u32| {
        format!(
            "starttimer Total [{total}]; out a to env; starttimer Again [2];
            loop <0,{runs}> begin;
              exc begin; timeout Total; condition fail; exc end;
              timeout Again; out a to env; starttimer Again [2];
            loop end;
            in b from env;"
        )
    };
    check(&chart("6", 5), &[]);
    check(&chart("2", 31), &["timeout Total"]);
    for bound in 0..4 {
        check_cut(Some(bound), &chart("inf", 31), &[]);
    }
    check_cut(Some(2), &chart("inf", 1), &["timeout Again"]);
}

#[test]
fn the_warning_shows_the_timer_and_the_constraint() {
    insta::assert_snapshot!(explained(&["p: out ping to env; time late [5, 6];
starttimer T [2];
alt begin;
  label late; in pong from env; condition pass;
alt;
  timeout T; condition fail;
alt end;"]));
}
