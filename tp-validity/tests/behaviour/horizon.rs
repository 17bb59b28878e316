//! The loop bound ends runs, and demands nothing.

use msc_semantics::{Checked, check_alone};
use msc_syntax::{Source, parse};
use tp_validity::{synthesise, validate, validate_table};

use crate::{options, summary, table};

fn checked(text: &str, bound: u32) -> Checked {
    let mut given = msc_semantics::Options::default();
    given.loop_bound = Some(bound);
    check_alone(&parse(Source::new("m.msc", text)), &given)
}

#[track_caller]
fn check(text: &str, test_case: &str, expected: &str) {
    let probing = options(|it| it.probe = true);
    for bound in [2, 3] {
        let purpose = checked(text, bound).charts[0].purpose.clone().unwrap();
        assert_eq!(
            summary(&validate_table(&purpose, &table(test_case), &probing)),
            expected
        );
        assert_eq!(
            summary(&validate(&purpose, &table(test_case), &probing)),
            expected
        );
        let synthesised = synthesise(&purpose, &probing).unwrap();
        assert_eq!(
            summary(&validate_table(&purpose, &synthesised, &probing)),
            "valid"
        );
    }
}

const TAKES_ANY_NUMBER: &str = "s: p?tick -> s; p?done -> pass; *?* -> fail; after 1 -> fail";

#[test]
fn no_probe_plays_the_next_run_of_a_loop() {
    let chart = "msc m; p: loop <0, inf> begin; in tick from env; loop end;
        in done from env; condition pass; endmsc;";
    check(chart, TAKES_ANY_NUMBER, "valid");
    let once =
        "s: p?tick -> t; p?done -> pass; after 1 -> fail; t: p?done -> pass; after 1 -> fail";
    check(chart, once, "invalid undefined: p?tick p?tick");
}

#[test]
fn the_same_holds_for_a_cycle() {
    let chart = "msc m; initial connect a, b; a: reference one connect a, b;
        b: reference last connect c; c: final; endmsc;
        msc one; p: in tick from env; endmsc;
        msc last; p: in done from env; condition pass; endmsc;";
    check(chart, TAKES_ANY_NUMBER, "valid");
}

#[test]
fn a_test_case_may_repeat_its_request_past_the_bound() {
    let chart = "msc m; p: out a to env; starttimer Total [20]; starttimer Again [3];
        loop <0, inf> begin; timeout Again; out a to env; starttimer Again [3]; loop end;
        alt begin; in b from env; condition pass; alt; timeout Total; condition fail; alt end; endmsc;";
    let table = |again| {
        format!("s: p!a -> w; w: p?b -> pass; after 20 since start -> fail; after {again} -> s")
    };
    check(chart, &table(3), "valid");
    check(chart, &table(4), "invalid timer-too-long: p!a +3s");
}

#[test]
fn a_bound_that_hides_a_fault_of_the_chart_is_warned_of() {
    let chart =
        "msc m; p: loop begin; out a to env; loop end; in b from env; condition pass; endmsc;";
    let checked = checked(chart, 1);
    let codes: Vec<_> = checked.diagnostics.iter().map(|it| it.code).collect();
    assert_eq!(codes, ["binding-loop-bound"]);
    assert!(checked.charts[0].purpose.is_some());
}
