//! Measures the `tpv` binary against its targets, mostly as ratios within one run.
//!
//! `cargo bench --bench scale -- WORD` runs only the groups whose name holds WORD.
//! `docs/performance.md` has the method and the figures.

mod charts;
mod live;
mod measure;
mod tables;

use std::fs;
use std::process::ExitCode;
use std::time::Instant;

use measure::{Bench, Cost, Target, median, row};

type Group = (&'static str, fn(&Bench));

const GROUPS: [Group; 8] = [
    ("check", check),
    ("count", count),
    ("table", table),
    ("live", live_runs),
    ("reuse", reuse),
    ("order-fault", order_fault),
    ("directory", directory),
    ("timer", timer),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.split_first() {
        Some((mode, rest)) if mode == measure::MODE => return measure::run_and_report(rest),
        Some((mode, rest)) if mode == live::MODE => return live::serve(rest),
        _ => {}
    }
    // `cargo test --all-targets` starts us too, but without this flag.
    if arguments.iter().any(|argument| argument == "--bench") {
        let filter = arguments.iter().find(|it| !it.starts_with('-'));
        for (name, group) in GROUPS {
            if filter.is_none_or(|filter| name.contains(filter.as_str())) {
                println!("\n{name}");
                group(&Bench::new());
            }
        }
    }
    ExitCode::SUCCESS
}

fn check(bench: &Bench) {
    type Family = (&'static str, fn(usize) -> String, usize);
    let families: [Family; 8] = [
        ("pairs in a row", charts::pairs, 5_000),
        ("pairs whose answer is an alt", charts::alts, 1_000),
        ("opts in a row", charts::opts, 500),
        ("receives in a coregion", charts::coregion, 1_000),
        ("operands of one alt", charts::wide_alt, 1_000),
        ("independent dialogues", charts::dialogues, 2),
        ("alts on two ports in turn", charts::alts_in_turn, 20),
        (
            "alts on two independent ports",
            charts::alts_side_by_side,
            20,
        ),
    ];
    for (name, chart, size) in families {
        let [small, large] = [size, size * 10].map(|size| {
            bench.write("chart.msc", &chart(size));
            bench.tpv(&["check", "chart.msc"], 0)
        });
        println!("  {size} and {} {name}: {small}, {large}", size * 10);
        row(
            "ratio of times",
            large.seconds / small.seconds,
            Target::AtMost(15.0),
        );
        row(
            "ratio of memory",
            large.megabytes / small.megabytes,
            Target::AtMost(15.0),
        );
        row("megabytes", large.megabytes, Target::AtMost(500.0));
    }
}

fn count(bench: &Bench) {
    for (name, chart, expected) in [
        (
            "200 alts",
            charts::alts(200),
            "1606938044258990275541962092341162602522202993782792835301376",
        ),
        (
            "20 independent dialogues",
            charts::dialogues(20),
            "815915283247897734345611269596115894272000000000",
        ),
        (
            "a coregion of 30",
            charts::coregion(30),
            "265252859812191058636308480000000",
        ),
    ] {
        bench.write("chart.msc", &chart);
        let check = bench.tpv(&["check", "chart.msc"], 0);
        let count = bench.tpv(&["traces", "--count", "chart.msc"], 0);
        assert_eq!(bench.output().trim(), expected);
        println!("  the traces of {name}: {count}");
        row(
            "ratio to check",
            count.seconds / check.seconds,
            Target::AtMost(10.0),
        );
    }
}

fn table(bench: &Bench) {
    let validate = |name: &str, chart: String, table: String, status| {
        bench.write("chart.msc", &chart);
        bench.write("chart.tc", &table);
        let cost = bench.tpv(&["validate", "chart.msc"], status);
        println!("  {name}: {cost}");
        cost.seconds
    };
    let small = validate("100 alts", charts::alts(100), tables::alts(100, None), 0);
    let large = validate(
        "1000 alts",
        charts::alts(1_000),
        tables::alts(1_000, None),
        0,
    );
    row("ratio of times", large / small, Target::AtMost(15.0));
    let mistake = validate(
        "1000 alts, with a mistake",
        charts::alts(1_000),
        tables::alts(1_000, Some(777)),
        1,
    );
    assert!(bench.output().contains("wrong-verdict"));
    row(
        "ratio to the valid table",
        mistake / large,
        Target::AtMost(10.0),
    );

    let seconds = validate(
        "14 receives, 16383 states",
        charts::coregion(14),
        tables::any_order(14),
        0,
    );
    row("milliseconds", seconds * 1e3, Target::AtMost(150.0));
    let seconds = validate("1000 pairs", charts::pairs(1_000), tables::pairs(1_000), 0);
    row("milliseconds", seconds * 1e3, Target::AtMost(30.0));
    let with_background = validate(
        "1000 pairs and 3 background loops",
        charts::pairs_with_background(1_000, 3),
        tables::pairs_with_background(1_000, 3),
        0,
    );
    row(
        "ratio to the plain chart",
        with_background / seconds,
        Target::AtMost(10.0),
    );
}

fn live_runs(bench: &Bench) {
    bench.write("chart.msc", &charts::coregion(5));
    bench.write("plain.py", live::PYTHON);
    for (name, command) in [
        (
            "Python",
            ["python3", "plain.py", "5"].map(String::from).to_vec(),
        ),
        ("a compiled program", live::command(&["5"])),
    ] {
        let bare = median(3, || {
            let start = Instant::now();
            (0..120).for_each(|_| live::run_bare(&command, bench.directory(), 5));
            start.elapsed().as_secs_f64()
        });
        let [one, two] =
            ["1", "2"].map(|jobs| validate_live(bench, &command, &["--jobs", jobs], 0));
        assert_eq!(runs(bench), 120);
        println!(
            "  120 runs of {name}: {:.0} ms bare, {one} with 1 job, {two} with 2",
            bare * 1e3
        );
        row("ratio to bare", one.seconds / bare, Target::AtMost(1.2));
        row(
            "gain of 2 jobs",
            one.seconds / two.seconds,
            Target::AtLeast(1.7),
        );
    }
}

fn reuse(bench: &Bench) {
    bench.write("chart.msc", &charts::coregion(5));
    bench.write("reusable.py", live::PYTHON);
    let command = ["python3", "reusable.py", "5", "reusable"].map(String::from);
    let fresh = validate_live(bench, &command, &["--jobs", "1", "--no-reuse"], 0);
    let reused = validate_live(bench, &command, &["--jobs", "1"], 0);
    assert_eq!(runs(bench), 120);
    println!("  120 runs of Python: {fresh} started afresh, {reused} reused");
    row("gain", fresh.seconds / reused.seconds, Target::AtLeast(5.0));
}

fn order_fault(bench: &Bench) {
    bench.write("chart.msc", &charts::coregion(12));
    let command = live::command(&["12", "m9", "m4"]);
    let cost = validate_live(bench, &command, &["--max-runs", "200"], 1);
    assert!(bench.output().contains("wrong-verdict"));
    println!("  12 receives, of which one must not come before another: {cost}");
    row("runs", runs(bench) as f64, Target::AtMost(200.0));
}

fn directory(bench: &Bench) {
    for number in 0..10_000 {
        let size = 1 + number % 3;
        let chart = charts::alts(size).replace("msc chart", &format!("msc chart{number}"));
        bench.write(&format!("suite/chart{number}.msc"), &chart);
        bench.write(
            &format!("suite/chart{number}.tc"),
            &tables::alts(size, None),
        );
    }
    let reading = median(5, || {
        let start = Instant::now();
        for entry in fs::read_dir(bench.directory().join("suite")).unwrap() {
            assert!(!fs::read(entry.unwrap().path()).unwrap().is_empty());
        }
        start.elapsed().as_secs_f64()
    });
    let cost = bench.tpv(&["validate", "suite"], 0);
    println!(
        "  10000 pairs: {:.0} ms to read, {cost} to validate",
        reading * 1e3
    );
    row(
        "ratio to reading",
        cost.seconds / reading,
        Target::AtMost(10.0),
    );
    row("megabytes", cost.megabytes, Target::AtMost(300.0));
}

fn timer(bench: &Bench) {
    let [short, long] = ["1ms", "60min"].map(|duration| {
        bench.write("chart.msc", &charts::guarded_pairs(200, duration));
        bench.write("chart.tc", &tables::guarded_pairs(200, duration));
        bench.tpv(&["validate", "chart.msc"], 0)
    });
    println!("  200 timers: {short} for a millisecond each, {long} for an hour each");
    row(
        "ratio of times",
        long.seconds / short.seconds,
        Target::AtMost(1.5),
    );
}

fn validate_live(bench: &Bench, command: &[String], options: &[&str], status: i32) -> Cost {
    let command = shell_words::join(command);
    let arguments = [
        "validate",
        "chart.msc",
        "--format",
        "json",
        "--tester",
        &command,
    ];
    bench.tpv(&[&arguments, options].concat(), status)
}

fn runs(bench: &Bench) -> u64 {
    let report: serde_json::Value = serde_json::from_str(&bench.output()).unwrap();
    report["results"][0]["runs"].as_u64().unwrap()
}
