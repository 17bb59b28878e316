//! Runs a property over seeded cases, and shrinks those for which it fails.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::literal::branches::{Flaw, branches, members};
use crate::literal::chart::{Chart, Event, Node, Pattern, events, nodes};
use crate::literal::generate::generate;
use crate::literal::language::Language;
use crate::literal::print::{Style, print};
use crate::literal::random::Random;
use crate::literal::shrink::shrink;

/// Beyond these, the literal reference is too slow for a test.
const MAX_BRANCHES: usize = 64;
const MAX_STEPS: usize = 4_000;

pub struct Case {
    pub seed: u64,
    pub chart: Chart,
    pub text: String,
    pub idioms: BTreeSet<&'static str>,
    /// None if the chart has a causal cycle.
    pub language: Option<Language>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Charts {
    Any,
    WellFormed,
}

/// Shrinking keeps the `rule`, so that it stays with one fault.
pub struct Failure {
    pub rule: &'static str,
    pub detail: String,
}

pub type Outcome = Result<(), Failure>;

/// `require!(condition, "the rule", "a format for the detail")`
macro_rules! require {
    ($condition:expr, $rule:literal, $($detail:tt)+) => {
        if !$condition {
            return Err($crate::harness::Failure { rule: $rule, detail: format!($($detail)+) });
        }
    };
}
pub(crate) use require;

/// Panics with one small case for each rule that is broken.
pub fn for_all(charts: Charts, default_count: u64, property: impl Fn(&Case) -> Outcome) {
    let failure_of = |case: &Case| {
        let outcome = catch_unwind(AssertUnwindSafe(|| property(case)));
        outcome.map_or_else(
            |panic| {
                let detail = panic.downcast_ref::<String>().cloned().unwrap_or_default();
                Some(Failure {
                    rule: "nothing panics",
                    detail,
                })
            },
            Result::err,
        )
    };
    let mut reports = BTreeMap::new();
    for seed in seeds(default_count) {
        let case = Case::generate(seed, charts);
        let Some(Failure { rule, .. }) = failure_of(&case) else {
            continue;
        };
        let (count, _) = reports.entry(rule).or_insert_with(|| {
            let failing = |chart: &Chart| {
                let case = Case::new(seed, chart.clone(), charts)?;
                Some((failure_of(&case).filter(|it| it.rule == rule)?, case))
            };
            let smallest = shrink(case.chart, |chart| failing(chart).is_some());
            let (failure, case) = failing(&smallest).expect("the failure repeats");
            (0, format!("seed {seed}: {}\n{}", failure.detail, case.text))
        });
        *count += 1;
    }
    let reports = reports
        .iter()
        .map(|(rule, (count, report))| format!("\nbroken in {count} cases: {rule}\n{report}"));
    let reports: String = reports.collect();
    assert!(reports.is_empty(), "{reports}");
}

pub fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let setting = |name| Some(std::env::var(name).ok()?.parse::<u64>().expect(name));
    let first = setting("TPV_SEED").unwrap_or(0);
    first..first + setting("TPV_CASES").unwrap_or(default_count)
}

impl Case {
    /// Each fourth seed has data. Of [`Charts::Any`], at least a third are well-formed.
    pub fn generate(seed: u64, charts: Charts) -> Self {
        let mut random = Random::new(seed);
        let with_data = random.chance(25);
        let charts = if random.chance(33) {
            Charts::WellFormed
        } else {
            charts
        };
        // Left to chance, nearly all well-formed charts would be those with few choices.
        let least_branches = random.pick(&[1, 2, 2, 3, 4, 6]);
        loop {
            let (chart, idioms) = generate(&mut random, with_data);
            if let Some(case) = Self::new(seed, chart, charts)
                && (case.language.as_ref()).is_none_or(|it| it.branches.len() >= least_branches)
            {
                return Self { idioms, ..case };
            }
        }
    }

    pub fn language(&self) -> &Language {
        self.language.as_ref().expect("the chart has no cycle")
    }

    pub fn has_data(&self) -> bool {
        events(&self.chart.body)
            .iter()
            .any(|it| it.parameter.is_some())
    }

    /// None for a chart that is no purpose, not of this kind, or too large.
    fn new(seed: u64, chart: Chart, charts: Charts) -> Option<Self> {
        let has_verdict = nodes(&chart.body)
            .iter()
            .any(|it| matches!(it, Node::Verdict(_)));
        let is_observable = events(&chart.body).iter().any(|it| it.label().is_some());
        if !has_verdict || !is_observable || !binds_before_use(&chart) {
            return None;
        }
        let language = match branches(&chart, MAX_BRANCHES) {
            Ok(branches) => Some(Language::new(branches, MAX_STEPS).ok()?),
            Err(Flaw::CausalCycle) => None,
            Err(_) => return None,
        };
        let is_well_formed = || language.as_ref().is_some_and(Language::is_well_formed);
        (charts == Charts::Any || is_well_formed()).then(|| Self {
            seed,
            text: print(&chart, Style::nth(seed)),
            chart,
            idioms: BTreeSet::new(),
            language,
        })
    }
}

/// Generated charts do, but shrinking may take the binding away.
fn binds_before_use(chart: &Chart) -> bool {
    let uses = |event: &&Event| event.parameter == Some(Pattern::Variable);
    if !events(&chart.body).iter().any(uses) {
        return true;
    }
    branches(chart, MAX_BRANCHES).is_ok_and(|all| {
        all.iter().all(|branch| {
            let binds = |e: usize| matches!(branch.labels[e].parameter, Some(Pattern::Binding(..)));
            branch
                .labels
                .iter()
                .zip(&branch.pasts)
                .all(|(label, &past)| {
                    label.parameter != Some(Pattern::Variable) || members(past).any(binds)
                })
        })
    })
}
