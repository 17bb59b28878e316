//! The mutation benchmark on a few seeds, and its oracle on pairs whose answer is plain to see.

use msc_semantics::Verdict;
use tp_validity::Status::{self, Invalid, Lax, Valid};

use crate::engine::table;
use crate::timed::benchmark::{run, seeds};
use crate::timed::chart::{Action, Dialogue, Event, Interval, Step};
use crate::timed::data::{Accepts, Pattern, Template, Value};
use crate::timed::oracle::{Oracle, Runs};
use crate::timed::synthesised::read;
use crate::timed::tally::Way;
use crate::timed::tree::Tree;
use crate::timed::values::Values;

#[test]
fn wrong_mutants_are_caught_and_no_other_test_case_is_blamed() {
    let tally = run(seeds(10));
    let (all, disagreements) = (tally.total(Way::Table), tally.disagreements(1));
    assert!(tally.meets_the_target(), "{disagreements}{tally}");
    assert!(0 < all.wrong && all.wrong < all.tables, "{tally}");
}

#[test]
fn the_oracle_holds_a_test_case_to_both_ends_of_a_window() {
    let window = vec![(0, Interval { min: 3, max: 5 })];
    let steps = [event(1, Action::Receive(status(200, 200)), window), PASS];
    let listening = |from: u8, to: u8| {
        format!(
            "* ? * -> fail\n after {from} -> open\nopen: p ? STATUS(200) -> pass\n after {} -> fail",
            to - from
        )
    };
    check(&steps, &listening(3, 5), Valid);
    check(&steps, &listening(4, 5), Invalid);
    check(&steps, &listening(3, 4), Invalid);
    check(&steps, &listening(2, 5), Lax);
    check(&steps, &listening(3, 6), Lax);
}

#[test]
fn the_oracle_allows_each_timer_in_a_range() {
    let answer = event(1, Action::Receive(status(200, 200)), Vec::new());
    let timeout = event(2, Action::Timeout(0), Vec::new());
    let steps = [
        Step::Start('p', 0, Interval { min: 2, max: 4 }),
        Step::Alt(vec![
            vec![answer, Step::Stop('p', 0), PASS],
            vec![timeout, Step::Verdict('p', Verdict::Inconc)],
        ]),
    ];
    for (seconds, expected) in (1..).zip([Invalid, Valid, Valid, Valid, Invalid]) {
        let rules = format!("p ? STATUS(200) -> pass\n after {seconds} -> inconc");
        check(&steps, &rules, expected);
    }
}

#[test]
fn the_oracle_tries_every_value_and_any_guard_is_right_for_an_unbounded_answer() {
    let steps = [
        event(1, Action::Receive(status(200, 299)), Vec::new()),
        PASS,
    ];
    let taking = |values, rest| format!("p ? STATUS({values}) -> pass\n{rest}");
    check(&steps, &taking("200..299", "after 1 -> fail"), Valid);
    check(&steps, &taking("200..299", "after 60 -> fail"), Valid);
    check(
        &steps,
        &taking("(200..249 | 251..299)", "after 1 -> fail"),
        Invalid,
    );
    check(&steps, &taking("(200..299 | 404)", "after 1 -> fail"), Lax);
    check(&steps, &taking("200..299", ""), Lax);
    check(
        &steps,
        &taking("200..299", "* ? * -> sent\n after 1 -> fail"),
        Lax,
    );
}

const PASS: Step = Step::Verdict('p', Verdict::Pass);

/// The chart and the table both start with `p!REQ`, which has the label 0.
#[track_caller]
fn check(steps: &[Step], rules: &str, expected: Status) {
    let request = Action::Send(message("REQ", Vec::new()));
    let dialogue = Dialogue {
        ports: vec!['p'],
        steps: [&[event(0, request, Vec::new())], steps].concat(),
    };
    let trees = [Tree::new(&dialogue).unwrap()];
    let table = read(&table(&format!("start: p ! REQ -> sent\nsent: {rules}\n"))).unwrap();
    for runs in [Runs::Promised, Runs::All] {
        let judgement = Oracle::new(&trees, 2, runs).judge(&table, Values::Every);
        assert_eq!(judgement.status, expected, "{table}");
    }
}

fn event(label: usize, action: Action, constraints: Vec<(usize, Interval)>) -> Step {
    Step::Event(Event {
        label,
        port: 'p',
        action,
        constraints,
    })
}

fn status(low: i16, high: i16) -> Pattern {
    let accepts = Accepts::Ranges(vec![(Value::Number(low), Value::Number(high))]);
    let binds = None;
    message("STATUS", vec![Template { accepts, binds }])
}

fn message(name: &'static str, parameters: Vec<Template>) -> Pattern {
    Pattern {
        port: Some('p'),
        name: Some(name),
        parameters,
    }
}
