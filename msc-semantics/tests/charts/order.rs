//! Cycles, races and overtaking, which plain charts are checked for too.

use crate::check;

#[track_caller]
fn check_body(body: &str, expected: &[&str]) {
    check(&format!("msc m; inst a, b, c; {body} endmsc;"), expected);
}

#[test]
fn cycles() {
    check_body(
        "a: in y from b; out x to b; b: in x from a; out y to a;",
        &["causal-cycle"],
    );
    check_body("a: in x from a; out x to a;", &["causal-cycle"]);
    check_body("a: label e; action 'x' before e;", &["causal-cycle"]);
    check_body(
        "a: concurrent; in y from b; out x to b; endconcurrent; b: in x from a; out y to a;",
        &[],
    );
}

#[test]
fn opposite_orders_in_different_operands_are_no_cycle() {
    check_body(
        "a: label ea; action 'a'; b: label eb; action 'b';
         c: alt begin; action '1' before ea after eb; alt; action '2' before eb after ea; alt end;",
        &[],
    );
}

#[test]
fn races() {
    let sends = "a: out x to c; b: out y to c;";
    check_body(&format!("{sends} c: in x from a; in y from b;"), &["race"]);
    check_body(
        &format!("{sends} c: in x from a; action 'work'; in y from b;"),
        &["race"],
    );
    check_body(
        &format!("{sends} c: concurrent; in x from a; in y from b; endconcurrent;"),
        &[],
    );
    check_body(
        "a: out x to c; c: in x from a; out go to b; b: in go from c; out y to c; c: in y from b;",
        &[],
    );
    check_body("a: out x to a; in x from a;", &[]);
}

#[test]
fn a_channel_keeps_the_order_of_its_sends() {
    let receives = "b: in x from a; in y from a;";
    check_body(&format!("a: out x to b; out y to b; {receives}"), &[]);
    check_body(
        &format!("a: out y to b; out x to b; {receives}"),
        &["message-overtaking"],
    );
    check_body(
        &format!("a: concurrent; out y to b; out x to b; endconcurrent; {receives}"),
        &["race"],
    );
}

#[test]
fn a_reference_may_hold_the_cause() {
    check(
        "msc m; a: out x to c; c: in x from a; b, c: reference go; b: out y to c; c: in y from b; endmsc;
         msc go; c: out go to b; b: in go from c; endmsc;",
        &[],
    );
}

#[test]
fn a_race_across_nodes_or_runs() {
    let parts = "msc x; a: out x to c; c: in x from a; endmsc; msc y; b: out y to c; c: in y from b; endmsc;";
    check(
        &format!("msc m; all: reference x seq y; endmsc; {parts}"),
        &["race"],
    );
    check(
        &format!("msc m; all: reference x alt y; endmsc; {parts}"),
        &[],
    );
    check(
        &format!(
            "msc m; initial connect n; n: reference x connect o; o: reference y connect n; endmsc; {parts}"
        ),
        &["dead-end", "race", "race"],
    );
    let body =
        "a: out x to c; c: in x from a; out go to b; b: in go from c; out y to c; c: in y from b;";
    check_body(body, &[]);
    check_body(
        &format!("all: loop <1000> begin; {body} loop end;"),
        &["race"],
    );
}

#[test]
fn a_race_in_a_part_is_told_once() {
    check(
        "msc m; all: reference part seq part; endmsc;
         msc part; a: out x to c; b: out y to c; c: in x from a; in y from b; out z to a; a: in z from c;
         out z to b; b: in z from a; endmsc;",
        &["race"],
    );
}

#[test]
fn a_cycle_through_a_reference() {
    check(
        "msc m; a: in y from b; a, b: reference part; b: out y to a; endmsc;
         msc part; a: out x to b; b: in x from a; endmsc;",
        &["causal-cycle"],
    );
}
