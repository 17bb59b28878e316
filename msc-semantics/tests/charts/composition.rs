//! References, gates, high-level charts and composition in notes.

use crate::{check, check_with, options};

/// Adds the charts `A`, `B`, `C` and `Z`, in which `p` receives that letter.
fn with_parts(text: &str) -> String {
    let part =
        |name| format!("msc {name}; p: instance port; in {name} from env; endinstance; endmsc;\n");
    format!("{text}\n{}", ["A", "B", "C", "Z"].map(part).concat())
}

fn referring(expression: &str) -> String {
    with_parts(&format!(
        "msc m; p: reference {expression}; condition pass; endmsc;"
    ))
}

#[test]
fn reference_expressions() {
    check(
        &referring("A seq (B alt C)"),
        &["p?A p?B => pass", "p?A p?C => pass"],
    );
    check(
        &referring("A par B"),
        &["p?A p?B => pass", "p?B p?A => pass"],
    );
    check(
        &referring("opt A seq B"),
        &["p?A p?B => pass", "p?B => pass"],
    );
    check(
        &referring("(empty alt A) seq B"),
        &["p?A p?B => pass", "p?B => pass"],
    );
    check(&referring("loop <2> A"), &["p?A p?A => pass"]);
}

#[test]
fn references_follow_each_other_weakly() {
    check(
        "msc m; p, q: reference one seq other; condition pass; endmsc;
         msc one; p: in a from env; endmsc; msc other; q: in b from env; endmsc;",
        &["p?a q?b => pass", "q?b p?a => pass"],
    );
}

#[test]
fn exc_ends_only_the_chart_that_it_is_in() {
    check(
        "msc m; p: reference part; in z from env; condition pass; endmsc;
         msc part; p: exc begin; in x from env; exc end; in a from env; endmsc;",
        &["p?a p?z => pass", "p?x p?z => pass"],
    );
}

#[test]
fn a_verdict_in_a_part_makes_the_whole_a_purpose() {
    check(
        "msc m; p: out a to env; reference end; endmsc; msc end; p: in b from env; condition fail; endmsc;",
        &["p!a p?b => fail"],
    );
}

#[test]
fn arguments_and_substitutions() {
    let part = "msc ask(variables n : int; inst who; msg what);
                who: loop <n> begin; out what(n, n := \"n\") to env; loop end; endmsc;";
    check(
        &format!("msc m; p: reference ask(2; inst p; msg a); condition pass; endmsc; {part}"),
        &["p!a(2, n := \"n\") p!a(2, n := \"n\") => pass"],
    );
    check(
        &with_parts(
            "msc m; q: instance port; reference outer subst inst p by q, msg B by b, msc A by B;
             condition pass; endmsc; msc outer; p: reference A; endmsc;",
        ),
        &["q?b => pass"],
    );
}

#[test]
fn a_parameter_may_be_a_timers_duration() {
    let chart = |duration: &str| {
        format!(
            "msc m; p: reference wait({duration}); condition pass; endmsc;
             msc wait(variables d : time); p: out a to env; starttimer T [d]; timeout T; endmsc;"
        )
    };
    check(&chart("5"), &["p!a p?timeout(T) => pass"]);
    check(&chart("soon"), &["unsupported"]);
}

#[test]
fn a_message_through_a_gate_has_both_ends() {
    let server = "msc server; s: in a from env via g; out b to env via h; endmsc;";
    check(
        &format!(
            "msc m; p: instance port; q: instance port; s: instance;
             p: out a to reference r via g; s: reference r: server; q: in b from reference r via h;
             condition pass; endmsc; {server}"
        ),
        &["p!a q?b => pass"],
    );
    check(
        &format!(
            "msc m; p: instance port; q: instance port; s: instance;
             p: reference c: client; gate k out a to reference r via g;
             s: reference r: server; q: in b from reference r via h;
             condition pass; endmsc; {server} msc client; p: out a to env via k; endmsc;"
        ),
        &["p!a q?b => pass"],
    );
}

#[test]
fn a_gate_between_ports_hides_its_message() {
    check(
        "msc m; p: instance port; q: instance port; p: in a from env; out 0 to reference r;
         q: reference r: part; condition pass; endmsc;
         msc part; q: in 0 from env; out b to env; endmsc;",
        &["p?a q!b => pass"],
    );
}

#[test]
fn a_gate_needs_its_other_end_in_every_branch() {
    let chart = |part: &str| {
        format!(
            "msc m; p: instance port; s: instance; p: out a to reference r; s: reference r: part;
             p: condition pass; endmsc; msc part; s: {part} endmsc;"
        )
    };
    check(&chart("in b from env;"), &["unmatched-message"]);
    check(
        &chart("opt begin; in a from env; opt end;"),
        &["unsupported"],
    );
}

#[test]
fn both_forms_of_high_level_chart() {
    let traces = ["p?A p?B p?Z => pass", "p?A p?C => fail"];
    check(
        &with_parts(
            "msc m; initial connect a; a: reference A connect b, c; b: reference B connect z;
             z: reference Z connect good; c: reference C connect bad;
             good: condition pass connect e; bad: condition fail connect e; e: final; endmsc;",
        ),
        &traces,
    );
    check(
        &with_parts(
            "msc m; expr a; a: (A) seq (b alt c); b: (B seq Z) seq (good); c: C seq (bad);
             good: condition pass seq (e); bad: condition fail seq (e); e: end; endmsc;",
        ),
        &traces,
    );
}

fn graph(nodes: &str) -> String {
    with_parts(&format!(
        "msc m; {nodes} z: reference Z connect v; v: condition pass connect e; e: final; endmsc;"
    ))
}

#[test]
fn paths_that_cross() {
    check(
        &graph(
            "initial connect a, b; a: reference A connect b, c; b: reference B connect c, z;
             c: reference C connect z;",
        ),
        &[
            "p?A p?B p?C p?Z => pass",
            "p?A p?B p?Z => pass",
            "p?A p?C p?Z => pass",
            "p?B p?C p?Z => pass",
            "p?B p?Z => pass",
        ],
    );
}

#[test]
fn a_parallel_node() {
    check(
        &graph(
            "initial connect f; f: par begin; initial connect a; a: reference A connect x; x: final;
             par; initial connect b; b: reference B connect y; y: final; par end connect z;",
        ),
        &["p?A p?B p?Z => pass", "p?B p?A p?Z => pass"],
    );
}

#[test]
fn a_cycle_runs_as_often_as_the_bound_allows() {
    let cut = options(|it| it.loop_bound = Some(2));
    let at_least_once = graph("initial connect a; a: reference A connect a, z;");
    check(&at_least_once, &["unbounded-loop"]);
    check_with(
        &cut,
        &at_least_once,
        &["p?A p?A p?Z => pass", "p?A p?Z => pass"],
    );
    check_with(
        &cut,
        &graph("initial connect h; h: connect a, z; a: reference A connect h;"),
        &["p?A p?A p?Z => pass", "p?A p?Z => pass", "p?Z => pass"],
    );
}

#[test]
fn a_cycle_without_events_needs_no_bound() {
    check(
        &graph("initial connect h; h: connect i, z; i: connect h;"),
        &["p?Z => pass"],
    );
}

#[test]
fn a_branch_that_never_ends_is_not_cut_away() {
    check_with(
        &options(|it| it.loop_bound = Some(2)),
        &graph("initial connect a, z; a: reference A connect a;"),
        &["dead-end"],
    );
}

#[test]
fn notes_compose_documents() {
    let leaf = |name: &str, verdict: &str| {
        format!(
            "mscdocument {name} /* MSC LEAF */; msc {name}; instance p; in {name} from env; {verdict}
             endinstance; endmsc; endmscdocument;"
        )
    };
    let around = |note: &str, inside: &str| {
        format!("mscdocument {note}_ /* MSC {note} */; {inside} endmscdocument;")
    };
    let (a, b, z) = (
        leaf("a", ""),
        leaf("b", "condition fail;"),
        leaf("z", "condition pass;"),
    );
    let before_z = |first: String| around("AND", &(first + &z));
    check(
        &before_z(around("OR", &format!("{a}{b}"))),
        &["p?a p?z => pass", "p?b p?z => fail"],
    );
    check(
        &before_z(around("PARALLEL", &format!("{a}{b}"))),
        &["p?a p?b p?z => fail", "p?b p?a p?z => fail"],
    );
    check(
        &before_z(around("EXCEPTION", &b)),
        &["p?b => fail", "p?z => pass"],
    );
    check(&before_z(around("REPEAT", &a)), &["unbounded-loop"]);
    check_with(
        &options(|it| it.loop_bound = Some(1)),
        &before_z(around("REPEAT", &a)),
        &["p?a p?z => pass", "p?z => pass"],
    );
}

#[test]
fn no_note_that_composes_is_passed_over() {
    let chart =
        |name| format!("msc {name}; p: instance port; in {name} from env; condition pass; endmsc;");
    let (a, b) = (chart("a"), chart("b"));
    check(
        &format!("mscdocument d;\n/* MSC AND */ {a} {b}"),
        &["p?a p?b => pass"],
    );
    for note in ["MSC OPTION", "MSC REPEAT 3"] {
        check(
            &format!("mscdocument d /* {note} */; {a}"),
            &["unsupported"],
        );
    }
    for note in ["MSC GOAL SEARCH;", "MSC document", "MSC is fun"] {
        check(
            &format!("mscdocument d /* {note} */; {a}"),
            &["p?a => pass"],
        );
    }
}

#[test]
fn a_redefinition_is_not_passed_over() {
    check(
        "mscdocument base; msc run; p: reference step; endmsc;
           virtual msc step; p: in a from env; endmsc; endmscdocument;
         mscdocument heir inherits base; redefined msc step; p: in b from env; endmsc;
           msc m; p: instance port; reference run; condition pass; endmsc; endmscdocument;",
        &["unsupported"],
    );
}

#[test]
fn copies_of_a_frame_that_lack_shared_are_one_mistake() {
    check(
        "alt begin; in a from s; alt; in b from s; alt end; endinstance;
         s: instance; alt begin; out a to p; alt; out b to p; alt end; endinstance;",
        &["unmatched-message"],
    );
}
