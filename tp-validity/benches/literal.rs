//! Times the engine beside the literal reference, on sizes that the reference can finish.

#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../tests/reference/literal/mod.rs"]
mod literal;

use std::time::Instant;

use literal::branches::branches;
use literal::chart::{Chart, Event, Node, Operator};
use literal::language::Language;
use literal::print::{Style, print};
use literal::random::Random;
use literal::test_case::{Temper, TestCase};
use literal::validity::{Pair, Position};
use msc_semantics::{Verdict, check_alone};
use msc_syntax::{Source, parse};
use tp_validity::{Options, Status, Table, validate_table};

fn main() {
    // `cargo test --all-targets` starts us too, but without this flag.
    let (flags, filters): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with('-'));
    if flags.iter().all(|it| it != "--bench") || filters.iter().any(|it| !"literal".contains(it)) {
        return;
    }
    println!("\nliteral: milliseconds to check a chart and validate a table");
    println!(
        "  {:<24}{:>12}{:>12}{:>12}",
        "", "reference", "engine", "ratio"
    );
    for size in [4, 8, 12] {
        compare(
            &format!("{size} alts in a row"),
            (0..size).flat_map(dialogue).collect(),
        );
    }
    for size in [4, 6, 8] {
        let receives = (0..size).map(|n| event(n, false, &format!("m{n}")));
        let coregion = Node::Frame(Operator::Coregion, vec![receives.collect()]);
        compare(&format!("a coregion of {size}"), vec![coregion]);
    }
}

fn compare(name: &str, mut body: Vec<Node>) {
    body.push(Node::Verdict(Verdict::Pass));
    let chart = Chart {
        instances: vec!['p'],
        body,
    };
    let language = || Language::new(branches(&chart, usize::MAX).unwrap(), usize::MAX).unwrap();
    let test_case = TestCase::new(&language(), Temper::Eager, &mut Random::new(0)).merged();
    let (chart_text, table_text) = (print(&chart, Style::nth(0)), test_case.to_string());

    let reference = milliseconds(3, || {
        let pair = Pair {
            language: &language(),
            tester: &test_case,
        };
        assert!(pair.language.is_well_formed() && pair.algorithm_1(&Position::default()));
    });
    let engine = milliseconds(15, || {
        let checked = check_alone(
            &parse(Source::new("chart", &chart_text)),
            &Default::default(),
        );
        let purpose = checked.charts[0].purpose.as_ref().unwrap();
        let table = Table::parse(Source::new("table", &table_text)).0.unwrap();
        assert_eq!(
            validate_table(purpose, &table, &Options::default()).status,
            Status::Valid
        );
    });
    println!(
        "  {name:<24}{reference:>12.2}{engine:>12.2}{:>12.1}",
        reference / engine
    );
}

/// The median.
fn milliseconds(repeats: usize, work: impl Fn()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed()
    };
    let mut times: Vec<_> = (0..repeats).map(time).collect();
    times.sort();
    times[repeats / 2].as_secs_f64() * 1e3
}

fn dialogue(number: usize) -> [Node; 2] {
    let answers = [(1, "yes"), (2, "no")].map(|(n, name)| vec![event(3 * number + n, false, name)]);
    [
        event(3 * number, true, "request"),
        Node::Frame(Operator::Alt, answers.to_vec()),
    ]
}

fn event(id: usize, is_send: bool, name: &str) -> Node {
    Node::Event(Event {
        id,
        message: id,
        instance: 'p',
        peer: None,
        is_send,
        name: name.to_owned(),
        parameter: None,
        after: Vec::new(),
    })
}
