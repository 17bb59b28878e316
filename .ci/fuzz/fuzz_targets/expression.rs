//! Any text is read as a condition, written, computed and solved.

#![no_main]

use msc_semantics::value::solve::{Solution, Solver, comparisons};
use msc_semantics::value::{Bindings, Value, parse_expression};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let read = |text: &str| parse_expression(text, &|name| ["x", "y", "s"].contains(&name));
    let Ok(condition) = read(text) else { return };
    let values = |x: i32, y: i32| {
        let [x, y] = [x, y].map(|it| Value::Integer(it.into()));
        let all = [("x", x), ("y", y), ("s", Value::String("ab".to_owned()))];
        Bindings::from(all.map(|(name, value)| (name.to_owned(), value)))
    };
    let small = || (-4..5).flat_map(|x| (-4..5).map(move |y| values(x, y)));
    let written = condition.to_string();
    // The brackets that are written count towards the limit on depth.
    if written.matches('(').count() > 24 {
        return;
    }
    let again = read(&written).unwrap_or_else(|_| panic!("{written}"));
    let usual = values(1, 1);
    assert_eq!(
        again.evaluate(&usual).ok(),
        condition.evaluate(&usual).ok(),
        "{written}"
    );
    let inputs = Vec::from_iter(usual);
    let mut solver = Solver::new(200_000);
    match solver.solve(std::slice::from_ref(&condition), &inputs) {
        Solution::Found(found) => assert_eq!(condition.holds(&found), Ok(true)),
        Solution::None => assert_eq!(small().find(|it| condition.holds(it) == Ok(true)), None),
        Solution::Unknown => {}
    }
    for comparison in comparisons(&condition) {
        solver.sides(&comparison, &[], &inputs);
    }
});
