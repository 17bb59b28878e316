//! The work budget suffices for thousands of optional parts in a row.

use msc_semantics::{Options, Purpose, check_alone};
use num_bigint::BigUint;

use crate::{check, file, shown};

const PARTS: u32 = 5000;
const END: &str = "in END from env; condition pass;";

/// `part` so many times, with `#` for its number.
fn row(count: u32, part: &str) -> String {
    String::from_iter((0..count).map(|it| part.replace('#', &it.to_string())))
}

fn opts(count: u32, body: &str) -> String {
    row(count, &format!("opt begin; {body} opt end;"))
}

#[track_caller]
fn purpose(input: &str) -> Purpose {
    let mut checked = check_alone(&file(input), &Options::default());
    let purpose = checked.charts[0].purpose.take();
    purpose.unwrap_or_else(|| panic!("{}", shown(&checked)))
}

#[track_caller]
fn check_count(input: &str, expected: BigUint) {
    assert_eq!(purpose(input).count_traces().unwrap(), expected);
}

fn power(base: u32) -> BigUint {
    BigUint::from(base).pow(PARTS)
}

#[test]
fn parts_that_differ() {
    for part in [
        "opt begin; in A# from env; opt end;",
        "opt begin; in A# from env; out B# to env; opt end;",
        "opt begin; in A(#) from env; opt end;",
        "opt begin; in A# from env; opt end; in M from env;",
    ] {
        let row = row(PARTS, part);
        check_count(&format!("out GO to env; {row} {END}"), power(2));
    }
}

#[test]
fn parts_with_choices_of_their_own() {
    for part in [
        "loop <0,2> begin; in A# from env; loop end;",
        "opt begin; alt begin; in A# from env; alt; in B# from env; alt end; opt end;",
    ] {
        check_count(&(row(PARTS, part) + END), power(3));
    }
}

#[test]
fn parts_that_are_alike() {
    for body in ["in A from env;", "in A from env; out B to env;"] {
        purpose(&(opts(PARTS, body) + END));
        check_count(&(opts(300, body) + END), 301_u32.into());
    }
}

#[test]
fn a_row_that_comes_twice() {
    purpose(&(opts(PARTS / 2, "in A# from env;").repeat(2) + END));
}

#[test]
fn a_row_that_waits_for_another_port() {
    let greetings = row(
        20,
        "p: out GO# to sut; sut: in GO# from p; sut: out OK# to p; p: in OK# from sut;",
    );
    let parts = row(
        PARTS,
        "q, sut: opt begin; sut: out A# to q; q: in A# from sut; opt end;",
    );
    let input = format!(
        "q: instance port; sut: instance; {greetings} p: out GO to sut; sut: in GO from p;
         {parts} sut: out END to q; q: in END from sut; p, q: condition pass;"
    );
    check_count(&input, power(2));
}

#[test]
fn a_row_under_a_timer() {
    let input = format!(
        "out GO to env; starttimer T [5]; {}
         alt begin; in END from env; stoptimer T; condition pass;
         alt; timeout T; condition fail; alt end;",
        opts(PARTS, "in A# from env;")
    );
    check_count(&input, power(2) * 2_u32);
}

#[test]
fn a_fault_in_a_row_gets_its_own_error() {
    let (before, behind) = (
        opts(PARTS / 2, "in A(#) from env;"),
        opts(PARTS / 2, "in B(#) from env;"),
    );
    for (body, code) in [
        ("out X to env;", "tester-choice"),
        ("in B(7 | 9000) from env;", "indistinguishable-branches"),
        // Only a trace that has taken this part meets these.
        (
            "in X from env; opt begin; out Y to env; opt end;",
            "tester-choice",
        ),
        (
            "in X from env; opt begin; in B(7 | 9000) from env; opt end;",
            "indistinguishable-branches",
        ),
        (
            "in B(7) from env; condition fail;",
            "indistinguishable-branches",
        ),
    ] {
        check(
            &format!("{before} opt begin; {body} opt end; {behind} {END}"),
            &[code],
        );
    }
    check(
        &format!("out GO to env; {before} {behind} condition pass;"),
        &["verdict-not-final"],
    );
}
