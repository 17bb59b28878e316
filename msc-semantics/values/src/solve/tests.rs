use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::{parse_expression, parse_value};

fn expression(text: &str) -> Expression {
    parse_expression(text, &|name| ["x", "y", "z"].contains(&name)).unwrap()
}

fn inputs(usual: &[&str]) -> Vec<Input> {
    let names = ["x", "y", "z"].map(String::from);
    names
        .into_iter()
        .zip(usual.iter().map(|it| parse_value(it)))
        .collect()
}

fn shown(values: &Bindings) -> String {
    Vec::from_iter(values.values().map(Value::to_string)).join(" ")
}

#[track_caller]
fn check(condition: &str, usual: &[&str], expected: &str) {
    let found = match Solver::new(1_000_000).solve(&[expression(condition)], &inputs(usual)) {
        Solution::Found(values) => shown(&values),
        other => format!("{other:?}"),
    };
    assert_eq!(found, expected, "{condition}");
}

#[track_caller]
fn check_sides(guard: &str, domain: &str, usual: &[&str], expected: &[&str]) {
    let (mut solver, domain) = (Solver::new(10_000_000), [expression(domain)]);
    let sides = comparisons(&expression(guard));
    let sides = sides
        .iter()
        .map(|it| solver.sides(it, &domain, &inputs(usual)));
    let found = Vec::from_iter(sides.flat_map(|it| it.values).map(|it| shown(&it)));
    assert_eq!(found, expected, "{guard}");
}

#[test]
fn integers_stay_as_near_to_their_usual_values_as_they_can() {
    check("2 * x + 3 > 1400", &["0"], "699");
    check("x + y == 100 and y <= 60", &["0", "0"], "40 60");
    check("x mod 512 == 7 and x > 1000", &["0"], "1031");
    check("(x + 511) / 512 == 3", &["0"], "1025");
    check("x * x == 1369 and x > 0", &["0"], "37");
    check(
        "(x + 1) mod 4294967296 == 0 and x >= 0",
        &["0"],
        "4294967295",
    );
}

#[test]
fn contradictions_are_proved_however_large_the_numbers_may_be() {
    check("x < y and x >= y", &["0", "0"], "None");
    check("2 * x == 2 * y + 1", &["0", "0"], "None");
    check("x mod 2 != 0 and x mod 2 != 1", &["0"], "None");
    check(
        "match(x, 1..3) and x != 1 and x != 2 and x != 3",
        &["1"],
        "None",
    );
}

#[test]
fn what_cannot_be_proved_is_unknown() {
    check("x mod 4 == 0 and x mod 2 == 1", &["0"], "Unknown");
}

#[test]
fn values_that_are_no_integers() {
    check("x > 37.5 and x < 37.6", &["0.0"], "37.501");
    check("x > 37.5 and x <= 37.5", &["0.0"], "None");
    check("x != busy and x != idle", &["busy"], "cvtz");
    check(
        "match(x, (busy | idle)) and x != busy and x != idle",
        &["busy"],
        "None",
    );
    check("not x and y", &["true", "false"], "false true");
    check("lengthof(x) > 7", &["\"ab\""], "\"abababab\"");
    check(
        "x.size > 9",
        &["{id := 1, size := 2}"],
        "{id := 1, size := 10}",
    );
    check(
        "match(x, 1..5 ifpresent) and not match(x, 1..5)",
        &["1"],
        "omit",
    );
    check(
        r#"match(x, pattern "2??") and match(x, pattern "*4")"#,
        &["\"200\""],
        "\"2a4\"",
    );
    check(
        r#"match(x, pattern "2*") and match(x, pattern "4*")"#,
        &["\"200\""],
        "None",
    );
}

#[test]
fn each_comparison_gets_the_values_around_its_boundary() {
    check_sides(
        "x > 1400",
        "match(x, 0..65535)",
        &["0"],
        &["1399", "1400", "1401"],
    );
    check_sides("3 * x >= 10", "true", &["0"], &["3", "4"]);
    check_sides("x > 0", "match(x, (-50 | 70))", &["70"], &["-50", "70"]);
    let both = ["4 6", "5 6", "6 6", "6 4", "6 5", "6 6"];
    check_sides("x > 5 and y > 5", "true", &["0", "0"], &both);
}

fn number() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        Just("x".to_owned()),
        Just("y".to_owned()),
        (-9..10).prop_map(|it| format!("({it})"))
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        let operator = prop::sample::select(&["+", "-", "*", "/", "mod", "rem"][..]);
        (inner.clone(), operator, inner)
            .prop_map(|(a, operator, b)| format!("({a} {operator} {b})"))
    })
}

fn condition() -> impl Strategy<Value = String> {
    let operator = prop::sample::select(&["<", "<=", "==", "!=", ">", ">="][..]);
    let leaf =
        (number(), operator, number()).prop_map(|(a, operator, b)| format!("{a} {operator} {b}"));
    leaf.prop_recursive(2, 4, 2, |inner| {
        let operator = prop::sample::select(&["and", "or", "and not"][..]);
        (inner.clone(), operator, inner)
            .prop_map(|(a, operator, b)| format!("({a}) {operator} ({b})"))
    })
}

fn all_values() -> impl Iterator<Item = Bindings> {
    let pairs = (-6..=9).flat_map(|x| (-6..=9).map(move |y| [x, y].map(|it: i32| it.to_string())));
    pairs.map(|[x, y]| inputs(&[&x, &y]).into_iter().collect())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..Config::default() })]

    #[test]
    fn the_solver_agrees_with_trying_every_value(text in condition()) {
        let conditions = [expression("match(x, -6..9) and match(y, -6..9)"), expression(&text)];
        let outcomes = Vec::from_iter(all_values().map(|it| conditions[1].holds(&it)));
        let exists = outcomes.contains(&Ok(true));
        match Solver::new(1_000_000).solve(&conditions, &inputs(&["0", "0"])) {
            Solution::Found(values) => prop_assert!(conditions.iter().all(|it| it.holds(&values) == Ok(true))),
            Solution::None => prop_assert!(!exists),
            Solution::Unknown => prop_assert!(outcomes.iter().any(Result::is_err)),
        }
    }

    #[test]
    fn an_estimate_is_sure_only_of_what_every_value_gives(text in condition()) {
        let range = Estimate::Integers(Interval::new(-6, 9));
        let known = Estimates::from(["x", "y"].map(|it| (it.to_owned(), range.clone())));
        if let Some(truth) = Estimate::of(&expression(&text), &known).and_then(|it| it.truth()) {
            prop_assert!(all_values().all(|it| expression(&text).holds(&it) != Ok(!truth)));
        }
    }

    #[test]
    fn an_expression_reads_back_as_it_is_shown(text in condition()) {
        let read = expression(&text);
        prop_assert_eq!(expression(&read.to_string()), read);
    }
}

#[test]
fn an_integer_stays_one_unless_a_template_allows_fractions() {
    check("x + 1 > 2.5", &["0"], "2");
    check("x == 2.0", &["0"], "2");
    check("x > 0.2 and x < 0.7", &["0"], "None");
    check(
        "match(x, 0..1.5) and x > 0.2 and x < 0.201",
        &["0"],
        "0.2005",
    );
}

#[test]
fn an_unknown_that_only_has_to_be_present_is_an_integer() {
    let condition = "match(x, 0..99999) and match(z, complement(x + y)) and x + y < x + y";
    check(condition, &["0", "0", "1"], "None");
}

#[test]
fn an_integer_that_may_be_omitted_is_solved_as_one() {
    check(
        "(x == omit or match(x, 0..99999)) and x mod 512 == 7 and x > 1000",
        &["0"],
        "1031",
    );
}

#[test]
fn comparisons_of_two_decimals_exclude_each_other() {
    check(
        "match(x, 0.0..9.0) and x <= y and x < 0.0",
        &["0.5", "0.5"],
        "None",
    );
    check("x != true and x != false and x != omit", &["true"], "None");
    check("x <= y and y < x", &["0.5", "0.5"], "None");
    check("x <= y and y != x", &["0.5", "0.5"], "0.5 0.501");
}

#[test]
fn a_remainder_that_wraps_once_is_a_difference() {
    let ranges = "match(x, 0..4294967295) and match(y, 0..1460) and x + y >= 4294967296";
    let differs = |wrap| format!("{ranges} and (x + y) mod 4294967296 != x + y - {wrap}");
    check(&differs(4294967296_u64), &["0", "0"], "None");
    check(&differs(4294967295), &["0", "0"], "4294965836 1460");
}

#[test]
fn only_the_empty_string_has_no_length() {
    check(
        "x != \"\" and not match(lengthof(x), 1..infinity)",
        &["\"a\""],
        "None",
    );
}
