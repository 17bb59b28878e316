//! Large and deep charts are checked or refused, on a thread's small stack.

use std::fmt::Write;

use msc_semantics::{Options, check_alone};
use msc_syntax::MAX_NESTING;
use num_bigint::BigUint;

use crate::{check, check_with, file, options, shown};

fn count(input: &str) -> BigUint {
    let checked = check_alone(&file(input), &Options::default());
    let purpose = checked.charts[0].purpose.as_ref();
    let purpose = purpose.unwrap_or_else(|| panic!("{}", shown(&checked)));
    purpose.count_traces().unwrap()
}

/// Charts of which each refers to the next as `expression` says, with `@` for its name.
fn chain(length: usize, expression: &str) -> String {
    let mut text = String::new();
    for index in 0..length {
        let next = expression.replace('@', &format!("c{}", index + 1));
        writeln!(text, "msc c{index}; p: reference {next}; endmsc;").unwrap();
    }
    text + &format!("msc c{length}; p: out a to env; condition pass; endmsc;")
}

#[test]
fn too_many_events() {
    for bounds in ["<10000001>", "<0,99999999999999999999>"] {
        check(
            &format!("loop {bounds} begin; out a to env; loop end; condition pass;"),
            &["limit-exceeded"],
        );
    }
    check(&chain(100, "@ seq @"), &["limit-exceeded"]);
}

#[test]
fn an_empty_loop_costs_nothing() {
    check(
        "loop <99999999999> begin; condition Idle; loop end; out a to env; condition pass;",
        &["p!a => pass"],
    );
}

#[test]
fn references_nest_as_deep_as_frames() {
    check(&chain(MAX_NESTING, "@"), &["p!a => pass"]);
    check(&chain(MAX_NESTING + 1, "@"), &["limit-exceeded"]);
    check(&chain(5000, "@"), &["limit-exceeded"]);
}

#[test]
fn the_deepest_frames() {
    let depth = MAX_NESTING - 1;
    let open = "in a from env; opt begin;".repeat(depth);
    let inside = "in a from env; exc begin; in x from env; exc end;";
    let chart = format!(
        "condition pass; {open} {inside} {} in z from env;",
        "opt end;".repeat(depth)
    );
    assert_eq!(count(&chart), BigUint::from(depth + 2));
}

#[test]
fn long_loops_and_rows_of_exceptions_need_no_stack() {
    let looped = "loop <0,3000> begin; in a from env; loop end; in z from env; condition pass;";
    assert_eq!(count(looped), BigUint::from(3001u32));
    let exceptions = "exc begin; in x from env; exc end; in a from env;".repeat(3000);
    assert_eq!(
        count(&format!("condition pass; {exceptions}")),
        BigUint::from(3001u32)
    );
}

#[test]
fn forks_of_a_high_level_chart_do_not_multiply() {
    let mut text = "msc m; initial connect n0;".to_owned();
    for index in 0..200 {
        let next = index + 1;
        write!(text, "n{index}: connect a{index}, b{index};").unwrap();
        write!(
            text,
            "a{index}: reference A connect n{next}; b{index}: reference B connect n{next};"
        )
        .unwrap();
    }
    text += "n200: condition pass connect e; e: final; endmsc;
             msc A; p: in a from env; endmsc; msc B; p: in b from env; endmsc;";
    assert_eq!(count(&text), BigUint::from(2u32).pow(200));
}

#[test]
fn a_huge_loop_bound_is_refused() {
    check_with(
        &options(|it| it.loop_bound = Some(u32::MAX)),
        "loop begin; in a from env; loop end; condition pass;",
        &["limit-exceeded"],
    );
}

#[test]
fn a_substitution_that_recurses_is_refused() {
    check(
        "msc m; p: reference a subst msc b by a; condition pass; endmsc;
         msc a; p: reference b; endmsc; msc b; endmsc;",
        &["limit-exceeded"],
    );
}

#[test]
fn a_template_of_millions_of_alternatives_is_refused() {
    let body = format!(
        "in a({}1) from env; condition pass;",
        "1|".repeat(6_000_000)
    );
    crate::check(&body, &["limit-exceeded"]);
}

#[test]
fn a_parameter_that_is_too_large_to_read_says_so() {
    let nested = |open: &str, close: &str, depth| open.repeat(depth) + "_" + &close.repeat(depth);
    for (parameter, is_unread) in [
        (nested("{", "}", 64), false),
        (nested("{", "}", 65), true),
        (nested("a : ", "", 64), false),
        (nested("a : ", "", 65), true),
        ("7".repeat(5000), false),
        ("7".repeat(5001), true),
    ] {
        let input = format!("p: in a({parameter}) from env; condition pass;");
        let checked = msc_semantics::check_alone(&crate::file(&input), &Default::default());
        let codes: Vec<_> = checked.diagnostics.iter().map(|it| it.code).collect();
        assert_eq!(codes, ["limit-exceeded"][..usize::from(is_unread)]);
        assert!(!checked.has_errors());
    }
}

#[test]
fn no_search_for_races_ends_in_silence() {
    let remarks = |body: String| {
        let body = format!("q: instance; r: instance; {body}");
        let checked = msc_semantics::check_alone(&crate::file(&body), &Default::default());
        let mut found = checked.diagnostics;
        found.retain(|it| it.code != "plain-chart");
        found
    };
    let message =
        |name: &str, from: &str| format!("{from}: out {name} to p; p: in {name} from {from};");
    let (first, last) = (message("a", "q"), message("b", "r"));
    let pause = |instance: &str| format!("{instance}: action 'wait';").repeat(400);
    let far = remarks(format!("{first} {} {} {last}", pause("p"), pause("r")));
    assert_eq!(far.iter().map(|it| it.code).collect::<Vec<_>>(), ["race"]);

    let many = remarks(format!("{first} {last}").repeat(40));
    assert_eq!(many.len(), 50);
    assert!(many[49].notes.concat().contains("more than 50"));

    let optional = remarks(format!("p, q: opt begin; {first} opt end;").repeat(3000));
    assert!(optional[0].message.contains("search for races ends here"));
}

#[test]
fn a_pomset_that_is_far_larger_than_its_chart_is_refused() {
    let coregion = |name: &str, width: usize| {
        let receives = (0..width).map(|it| format!("in {name}{it} from env;"));
        format!(
            "concurrent; {} endconcurrent;",
            receives.collect::<String>()
        )
    };
    let long = "a".repeat(20_000);
    for (body, fits) in [
        (coregion("a", 50) + &coregion("b", 50), true),
        (coregion("a", 5000) + &coregion("b", 5000), false),
        (
            format!("loop <60000> begin; in {long} from env; loop end;"),
            false,
        ),
    ] {
        let input = format!("p: {body} condition pass;");
        let checked = check_alone(&file(&input), &Options::default());
        let purpose = checked.charts[0].purpose.as_ref().unwrap();
        assert_eq!(purpose.check_branch_size().is_ok(), fits);
    }
}

#[test]
fn a_choice_costs_nothing_for_the_timers_that_it_leaves_alone() {
    let each = |verb: &str| String::from_iter((0..5000).map(|it| format!("{verb} T{it};")));
    let input = format!(
        "p: {} loop <5000> begin; alt begin; in a from env; alt; in b from env; alt end; loop end;
        {} condition pass;",
        each("starttimer"),
        each("stoptimer"),
    );
    let checked = check_alone(&file(&input), &Options::default());
    let purpose = checked.charts[0].purpose.as_ref().unwrap();
    assert!(purpose.has_untracked_timers());
}

#[test]
fn many_timeouts_that_each_may_have_many_starts_are_refused() {
    let input = "p: starttimer T [5]; loop <5000> begin;
        alt begin; in a from env; starttimer T [5]; alt; in b from env; alt end;
        exc begin; timeout T; condition fail; exc end;
        loop end; in z from env; condition pass;";
    let checked = check_alone(&file(input), &Options::default());
    assert!(shown(&checked).contains("the timers of `m` cannot be followed"));
}
