//! Holds the engine to the oracle, on the purpose of a seed, its right test cases and their mutants.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use msc_semantics::{Purpose, check_alone};
use msc_syntax::{Severity, Source, parse};
use tp_validity::{Options, Status, Validation, replay, synthesise, validate, validate_table};

use super::generate::generate;
use super::mutate::{MUTATIONS, mutate};
use super::oracle::{Judgement, Oracle, Runs};
use super::right::right_table;
use super::synthesised;
use super::table::Table;
use super::tally::{Disagreement, RIGHT, SYNTHESISED, Tally, Way};
use super::values::Values;
use crate::literal::random::Random;

const STYLES: usize = 3;

/// `TPV_CASES` of them, from `TPV_SEED` on.
pub fn seeds(default_count: u64) -> Range<u64> {
    let setting = |name| Some(std::env::var(name).ok()?.parse::<u64>().expect(name));
    let first = setting("TPV_SEED").unwrap_or(0);
    first..first + setting("TPV_CASES").unwrap_or(default_count)
}

pub fn run(seeds: Range<u64>) -> Tally {
    // Plain threads, since a thread of the pool that waits for the engine would start another seed
    // on top of its stack.
    let threads = rayon::current_num_threads();
    let share = |thread| {
        let mut tally = Tally::default();
        for seed in seeds.clone().skip(thread).step_by(threads) {
            try_seed(seed, &mut tally);
        }
        tally
    };
    std::thread::scope(|scope| {
        let workers = Vec::from_iter((0..threads).map(|it| scope.spawn(move || share(it))));
        let tallies = workers
            .into_iter()
            .map(|it| it.join().expect("no seed panics"));
        tallies.fold(Tally::default(), Tally::merged)
    })
}

struct Trial<'a> {
    seed: u64,
    chart: String,
    purpose: &'a Purpose,
    oracle: Oracle<'a>,
    /// They are slower, and are asked only if the engine finds more than the first. The last has a
    /// finer clock, since two events may have to fall between two ticks.
    wider_oracles: [Oracle<'a>; 2],
    options: Options,
    tally: &'a mut Tally,
}

fn try_seed(seed: u64, tally: &mut Tally) {
    let mut random = Random::new(seed);
    let (chart, trees) = generate(&mut random);
    let chart = chart.to_string();
    tally.purposes += 1;
    let checked = check_alone(&parse(Source::new("chart", &chart)), &Default::default());
    let Some(purpose) = checked.charts.first().and_then(|it| it.purpose.as_ref()) else {
        let error = (checked.diagnostics.iter()).find(|it| it.severity == Severity::Error);
        let example = format!("{}\n{chart}", error.map_or("", |it| &it.message));
        return tally.note(Disagreement::ChartRefused, "", seed, example);
    };
    let mut options = Options::default();
    options.probe = true;
    let mut trial = Trial {
        seed,
        chart,
        purpose,
        oracle: Oracle::new(&trees, 2, Runs::Promised),
        wider_oracles: [2, 4].map(|it| Oracle::new(&trees, it, Runs::All)),
        options,
        tally,
    };
    let mut tables = Vec::from_iter((0..STYLES).map(|_| right_table(&trees, &mut random)));
    tables.retain(|it| trial.try_table(RIGHT, it, &it.to_string(), None));
    trial.try_synthesis();
    if tables.is_empty() {
        return;
    }
    for (kind, mutation) in MUTATIONS {
        let table = &tables[random.below(tables.len())];
        if let Some(mutant) = mutate(table, mutation, &mut random) {
            trial.try_table(kind, &mutant, &mutant.to_string(), Some(table));
        }
    }
}

impl Trial<'_> {
    fn try_synthesis(&mut self) {
        match synthesise(self.purpose, &self.options) {
            Err(error) => self.note(Disagreement::SynthesisRefused, "", &error.to_string(), ""),
            Ok(table) => match synthesised::read(&table) {
                Some(ours) => drop(self.try_table(SYNTHESISED, &ours, &table.to_string(), None)),
                None => self.note(
                    Disagreement::Unreadable,
                    SYNTHESISED,
                    "",
                    &table.to_string(),
                ),
            },
        }
    }

    /// A table without an `original` is meant to be right. Returns whether all find it so.
    fn try_table(
        &mut self,
        kind: &'static str,
        table: &Table,
        text: &str,
        original: Option<&Table>,
    ) -> bool {
        let (parsed, diagnostics) = tp_validity::Table::parse(Source::new("table", text));
        let Some(parsed) = parsed else {
            self.note(
                Disagreement::Unreadable,
                kind,
                &diagnostics[0].message,
                text,
            );
            return false;
        };
        let shown = original.map_or(text.to_owned(), |it| with_changes(text, &it.to_string()));
        let (purpose, options) = (self.purpose, &self.options);
        let validations = catch_unwind(AssertUnwindSafe(|| {
            [
                (Way::Table, validate_table(purpose, &parsed, options)),
                (Way::Live, validate(purpose, &parsed, options)),
            ]
        }));
        let Ok(validations) = validations else {
            self.note(Disagreement::Panic, kind, "", &shown);
            return false;
        };
        let truth = self.oracle.judge(table, Values::Every);
        let mut widest = truth.clone();
        for oracle in &mut self.wider_oracles {
            if validations
                .iter()
                .any(|it| gravity(it.1.status) > gravity(widest.status))
            {
                widest = oracle.judge(table, Values::Every);
            }
        }
        if widest.status != Status::Valid && original.is_none() {
            self.note(Disagreement::NotRight, kind, &said(&widest), &shown);
            return false;
        }
        let is_wrong = truth.status != Status::Valid;
        for (way, validation) in &validations {
            let (mut truth, mut reach) = (truth.clone(), Values::Every);
            for narrower in [Values::Live, Values::LiveProbes] {
                if *way == Way::Live && gravity(validation.status) < gravity(truth.status) {
                    (truth, reach) = (self.oracle.judge(table, narrower), narrower);
                }
            }
            let is_caught = gravity(validation.status) > 0;
            let counts = self.tally.counts(kind, *way);
            counts.tables += 1;
            counts.wrong += u64::from(is_wrong);
            counts.caught += u64::from(is_wrong && is_caught);
            let is_blamed = is_caught && !is_wrong && widest.status == Status::Valid;
            counts.blamed += u64::from(is_blamed);
            counts.caught_besides += u64::from(is_caught && !is_wrong && !is_blamed);
            let is_out_of_reach = is_wrong && !is_caught && truth.witness.is_none();
            counts.out_of_reach += u64::from(is_out_of_reach);
            counts.not_probed += u64::from(is_out_of_reach && reach == Values::LiveProbes);
            let disagreement = match validation.status {
                status if status == truth.status => None,
                status if is_caught && status == widest.status => None,
                Status::Valid => Some(Disagreement::Missed(*way)),
                _ if !is_caught => Some(Disagreement::NoAnswer(*way)),
                _ if is_blamed => Some(Disagreement::Blamed(*way)),
                _ if truth.witness.is_none() => None,
                _ => Some(Disagreement::OtherStatus(*way)),
            };
            if let Some(disagreement) = disagreement {
                let detail = format!("{}\n{}", said(&truth), summary(validation));
                self.note(disagreement, kind, &detail, &shown);
            }
            self.try_replays(validation, &parsed, kind, &shown);
        }
        !is_wrong && validations.iter().all(|it| it.1.status == Status::Valid)
    }

    fn try_replays(
        &mut self,
        validation: &Validation,
        table: &tp_validity::Table,
        kind: &'static str,
        shown: &str,
    ) {
        let errors = (validation.findings.iter()).filter(|it| it.severity == Severity::Error);
        for finding in errors.filter(|_| gravity(validation.status) > 0) {
            self.tally.replays += 1;
            let script = finding.replay.parse();
            let again = script.and_then(|it| replay(self.purpose, table, &it, &self.options));
            let outcome = match again {
                Ok(again) if again.findings.iter().any(|it| it.code == finding.code) => continue,
                Ok(again) => summary(&again),
                Err(error) => error.to_string(),
            };
            let detail = format!("{} by '{}'\n{outcome}", finding.code, finding.replay);
            self.note(Disagreement::NotRepeated, kind, &detail, shown);
        }
    }

    fn note(&mut self, what: Disagreement, kind: &'static str, detail: &str, table: &str) {
        let example = format!("{detail}\n{}{table}", self.chart);
        self.tally.note(what, kind, self.seed, example);
    }
}

fn gravity(status: Status) -> u8 {
    match status {
        Status::Invalid => 2,
        Status::Lax => 1,
        _ => 0,
    }
}

fn said(judgement: &Judgement) -> String {
    let witness = judgement.witness.as_ref().map(ToString::to_string);
    format!(
        "oracle: {}{}",
        judgement.status,
        witness.unwrap_or_default()
    )
}

fn summary(validation: &Validation) -> String {
    let first = (validation.findings.first())
        .map(|it| format!(", {} by '{}': {}", it.code, it.replay, it.message));
    let (status, runs) = (validation.status, validation.runs);
    format!(
        "engine: {status} in {runs} runs{}",
        first.unwrap_or_default()
    )
}

/// Puts a comment on the first line that the mutation has changed.
fn with_changes(mutant: &str, original: &str) -> String {
    let mut lines: Vec<_> = mutant.lines().map(|it| format!("{it}\n")).collect();
    let mut pairs = lines.iter_mut().zip(original.lines());
    if let Some((line, was)) = pairs.find(|(line, was)| line.trim_end() != *was) {
        *line = format!("{}    # was: {}\n", line.trim_end(), was.trim_start());
    }
    lines.concat()
}
