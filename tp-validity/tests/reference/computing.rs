//! What the engine says about charts and tables that compute is what brute force says.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use msc_semantics::Purpose;
use msc_syntax::Severity;
use msc_syntax::Source;
use tp_validity::{
    Options, Status, Table, Validation, replay, synthesise, validate, validate_table,
};

use crate::computed::chart::{Chart, smaller};
use crate::computed::data::{Halt, VARIABLES};
use crate::computed::generate::generate;
use crate::computed::interpreter::{faults, traces};
use crate::computed::mutate::{MISTAKES, mutate};
use crate::computed::oracle::{Oracle, Runs};
use crate::computed::program::{Program, Stop};
use crate::computed::table::right_table;
use crate::engine::{check, table, with};
use crate::harness::seeds;
use crate::literal::random::Random;

#[test]
fn errors_are_those_that_some_values_bring_about() {
    for_all(120, |case, report| {
        let checked = check(&case.text, &Default::default());
        let errors = Vec::from_iter(checked.diagnostics.iter().filter(|it| it.is_error()));
        report.count(format!("charts with {:?}", case.faults));
        match errors.first() {
            None if case.faults.is_empty() => {}
            None => report.fail(format!("{:?} is missed", case.faults), ""),
            // What follows the first mistake of a run has no meaning, so other errors may come too.
            Some(_) if errors.iter().any(|it| case.faults.contains(it.code)) => {}
            Some(it) => report.fail(format!("`{}` for {:?}", it.code, case.faults), &it.message),
        }
    });
}

#[test]
fn traces_are_those_of_the_interpreter() {
    for_all(80, |case, report| {
        let Some(purpose) = case.purpose() else {
            return;
        };
        let Some(expected) = traces(&case.program) else {
            return;
        };
        report.count("charts");
        let listed = Vec::from_iter(purpose.traces().map(|it| it.unwrap().to_string()));
        let found = BTreeSet::from_iter(listed.iter().map(|it| without_data(it)));
        if let Some(trace) = expected.difference(&found).next() {
            report.fail("a trace is missing", trace);
        }
        if let Some(trace) = found.difference(&expected).next() {
            report.fail("a trace is listed that no values lead to", trace);
        }
        let count = purpose.count_traces().unwrap();
        if count != listed.len().into() {
            report.fail(
                "the count is wrong",
                &format!("{count} for {}", listed.len()),
            );
        }
    });
}

#[test]
fn right_tables_are_not_blamed() {
    for_all(15, |case, report| {
        let Some(purpose) = case.purpose() else {
            return;
        };
        let right = right_table(&case.program, &mut Random::new(case.seed));
        if let Err(Halt::Fault(fault)) = Oracle(&case.program, &right, Runs::All).judge() {
            return report.fail(
                "the reference blames its own table",
                &format!("{fault}\n{right}"),
            );
        }
        let mut tables = vec![("right", right.to_string())];
        match synthesise(&purpose, &Options::default()) {
            Ok(table) => tables.push(("synthesised", table.to_string())),
            Err(error) => report.fail("synthesis fails", &error.to_string()),
        }
        for (kind, text) in tables {
            for probe in [false, true] {
                for (way, it) in validations(&purpose, &text, probe, report) {
                    let outcome = format!("{kind}, {way}, probes {probe}: {}", it.status);
                    report.count(&outcome);
                    if !matches!(it.status, Status::Valid | Status::Undecided) {
                        report.fail(outcome, &format!("{}\n{text}", summary(&it)));
                    }
                }
            }
        }
    });
}

#[test]
fn mutants_are_invalid_exactly_if_they_are_wrong() {
    for_all(24, |case, report| {
        let Some(purpose) = case.purpose() else {
            return;
        };
        let random = &mut Random::new(case.seed);
        let right = right_table(&case.program, random);
        for mistake in MISTAKES {
            let Some((mutant, guard)) = mutate(&case.chart, &right, mistake, random) else {
                continue;
            };
            let judge = |runs| Oracle(&case.program, &mutant, runs).judge();
            let (truth, fault) = match judge(Runs::All) {
                Err(Halt::Unknown) => continue,
                Err(Halt::Fault(fault)) => ("wrong", fault),
                Ok(()) => ("harmless", "no fault"),
            };
            let (old, text) = (right.to_string(), mutant.to_string());
            // A mutant that reads a variable which nothing sets is no table.
            if Table::parse(Source::new("m.tc", text.clone())).0.is_none() {
                continue;
            }
            // A live test case may misuse a value that the chart does not keep, and go unnoticed.
            let mut unused = (0..VARIABLES)
                .filter(|&it| !case.program.uses(it))
                .map(|it| format!("v{it}"));
            let keeps_more = unused.any(|it| text.matches(&it).count() > old.matches(&it).count());
            // An operand that no value leads to is left out, with the boundaries of its guard.
            let is_sent = |name| {
                let all = traces(&case.program);
                all.is_none_or(|all| all.iter().any(|it| it.contains(&format!("!m{name} "))))
            };
            let mut visible = case.program.visible_guards.iter();
            let is_promised_live = visible.any(|it| guard.as_ref() == Some(&it.0) && is_sent(it.1))
                || (truth == "wrong"
                    && !keeps_more
                    && matches!(judge(Runs::Live), Err(Halt::Fault(_))));
            for (way, it) in validations(&purpose, &text, false, report) {
                let is_out_of_reach = truth == "wrong" && way == "live" && !is_promised_live;
                let truth = if is_out_of_reach {
                    "out of reach"
                } else {
                    truth
                };
                let outcome = format!("{way}, {truth}: {}", it.status);
                report.count(&outcome);
                report.count(format!("{mistake:?}, {outcome}"));
                match (truth, it.status) {
                    (_, Status::Undecided) | ("harmless" | "out of reach", Status::Valid) => {}
                    ("wrong" | "out of reach", Status::Invalid) => {}
                    _ => {
                        let summary = summary(&it);
                        let change = old.lines().zip(text.lines()).find(|it| it.0 != it.1);
                        let detail = format!("{fault}; {summary}\nchanged: {change:?}\n{text}");
                        report.fail(format!("{mistake:?}, {outcome}"), &detail);
                    }
                }
            }
        }
    });
}

/// As a table and live. It also replays each error.
fn validations(
    purpose: &Purpose,
    text: &str,
    probe: bool,
    report: &mut Report,
) -> [(&'static str, Validation); 2] {
    let (table, options) = (table(text), with(|it: &mut Options| it.probe = probe));
    let both = [
        ("as a table", validate_table(purpose, &table, &options)),
        ("live", validate(purpose, &table, &options)),
    ];
    let blaming = both
        .iter()
        .filter(|it| matches!(it.1.status, Status::Invalid | Status::Lax));
    for finding in blaming
        .flat_map(|it| &it.1.findings)
        .filter(|it| it.severity == Severity::Error)
    {
        report.count("replays");
        let again = finding
            .replay
            .parse()
            .and_then(|it| replay(purpose, &table, &it, &options));
        let outcome = match again {
            Ok(again) if again.findings.iter().any(|it| it.code == finding.code) => continue,
            Ok(again) => summary(&again),
            Err(error) => error.to_string(),
        };
        let rule = format!("a replay does not repeat `{}`", finding.code);
        report.fail(rule, &format!("'{}': {outcome}\n{text}", finding.replay));
    }
    both
}

fn summary(validation: &Validation) -> String {
    let first = validation.findings.first();
    let first = first.map(|it| format!(", {} by '{}': {}", it.code, it.replay, it.message));
    format!("{}{}", validation.status, first.unwrap_or_default())
}

/// Drops guards, parameters, and the port of a timeout.
fn without_data(trace: &str) -> String {
    let mut depth = 0;
    let outside = String::from_iter(trace.chars().filter(|&it| {
        depth += i32::from("([".contains(it)) - i32::from(")]".contains(it));
        depth == 0 && !")]".contains(it)
    }));
    let words = outside.split_whitespace();
    Vec::from_iter(words.map(|it| {
        if it.ends_with("timeout") {
            "timeout"
        } else {
            it
        }
    }))
    .join(" ")
}

struct Case {
    seed: u64,
    chart: Chart,
    text: String,
    program: Program,
    faults: BTreeSet<&'static str>,
}

impl Case {
    fn new(seed: u64, chart: Chart) -> Option<Self> {
        let (program, text) = (Program::new(&chart, Stop::EndsTest), chart.to_string());
        let faults = faults(&program)?;
        Some(Self {
            seed,
            chart,
            text,
            program,
            faults,
        })
    }

    /// None unless both sides accept the chart.
    fn purpose(&self) -> Option<Purpose> {
        let checked = self
            .faults
            .is_empty()
            .then(|| check(&self.text, &Default::default()))?;
        checked.charts[0].purpose.clone()
    }
}

#[derive(Default)]
struct Report {
    counts: BTreeMap<String, u64>,
    /// An example for each rule that is broken. Shrinking keeps the rule, to stay with one fault.
    failures: BTreeMap<String, String>,
}

impl Report {
    fn count(&mut self, what: impl Into<String>) {
        *self.counts.entry(what.into()).or_default() += 1;
    }

    fn fail(&mut self, rule: impl Into<String>, detail: &str) {
        self.failures.insert(rule.into(), detail.to_owned());
    }
}

/// Prints the counts, and panics with one small case for each rule that is broken.
fn for_all(default_count: u64, property: impl Fn(&Case, &mut Report)) {
    let failures = |case: &Case, report: &mut Report| {
        if catch_unwind(AssertUnwindSafe(|| property(case, report))).is_err() {
            report.fail("something panics", "");
        }
        std::mem::take(&mut report.failures)
    };
    let (mut report, mut broken) = (Report::default(), BTreeMap::<_, (Vec<_>, _)>::new());
    for seed in seeds(default_count) {
        let random = &mut Random::new(seed);
        let mut cases = std::iter::repeat_with(|| Case::new(seed, generate(random)?));
        let case = cases.find_map(|it| it).expect("they never end");
        for (rule, mut detail) in failures(&case, &mut report) {
            let shrunk = || {
                let mut chart = case.chart.clone();
                while let Some(next) = smaller(&chart.body).into_iter().find_map(|body| {
                    let case = Case::new(seed, Chart { body, ..chart })?;
                    Some((
                        failures(&case, &mut Report::default()).remove(&rule)?,
                        case.chart,
                    ))
                }) {
                    (detail, chart) = next;
                }
                (Vec::new(), format!("{detail}\n{chart}"))
            };
            broken
                .entry(rule.clone())
                .or_insert_with(shrunk)
                .0
                .push(seed);
        }
    }
    report
        .counts
        .iter()
        .for_each(|(what, count)| println!("{count:7} {what}"));
    let broken = broken
        .iter()
        .map(|(rule, (seeds, example))| format!("\nseeds {seeds:?}: {rule}\n{example}"));
    let broken = String::from_iter(broken);
    assert!(broken.is_empty(), "{broken}");
    // A limit may leave a case open, but an engine that decides nothing must not pass.
    let sum = |end| {
        report
            .counts
            .iter()
            .filter(|it| it.0.ends_with(end))
            .map(|it| it.1)
            .sum::<u64>()
    };
    assert!(
        sum("undecided") <= 8 + sum("valid") / 20,
        "too much is undecided"
    );
}
