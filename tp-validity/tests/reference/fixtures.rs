//! Each fixture has the result that its comment and `fixtures/README.md` promise.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::sync::Arc;

use msc_semantics::{Checked, Directory, Purpose, check};
use msc_syntax::{Severity, Source, parse};
use tp_validity::{Options, Status, validate, validate_table};

use crate::engine::{table, with};

/// The charts and the tables of one directory, by the names of their files without the extension.
struct Fixtures {
    charts: BTreeMap<String, Checked>,
    tables: BTreeMap<String, String>,
}

impl Fixtures {
    fn read(directory: &str) -> Self {
        let directory = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../fixtures")
            .join(directory);
        let texts = |extension: &str| -> BTreeMap<String, String> {
            let entries = fs::read_dir(&directory).unwrap().map(Result::unwrap);
            let named = entries.filter_map(|entry| {
                let name = entry
                    .file_name()
                    .to_str()?
                    .strip_suffix(extension)?
                    .to_owned();
                Some((name, fs::read_to_string(entry.path()).unwrap()))
            });
            named.collect()
        };
        let files: Vec<_> = (texts(".msc").into_iter())
            .map(|(name, text)| Arc::new(parse(Source::new(name, text))))
            .collect();
        let neighbours: Directory = files.iter().cloned().collect();
        let charts = files.iter().map(|file| {
            let checked = check(file, &neighbours, &Default::default());
            (file.source.name().to_owned(), checked)
        });
        Self {
            charts: charts.collect(),
            tables: texts(".tc"),
        }
    }

    fn purpose(&self, chart: &str) -> Option<&Purpose> {
        self.charts[chart].charts[0].purpose.as_ref()
    }

    /// A line for each chart with errors or warnings.
    fn chart_faults(&self) -> Vec<String> {
        let lines = self.charts.iter().filter_map(|(name, checked)| {
            let faults = checked
                .diagnostics
                .iter()
                .filter(|it| it.severity > Severity::Note);
            let codes: BTreeSet<_> = faults.map(|it| it.code).collect();
            (!codes.is_empty()).then(|| line(name, codes))
        });
        lines.collect()
    }

    /// A line for each table that is not simply valid. It is the same if the table is run live.
    fn results(&self, options: &Options) -> Vec<String> {
        let mut lines = Vec::new();
        for (name, text) in &self.tables {
            let table = table(text);
            let Some(purpose) = self.purpose(name.split('.').next().unwrap()) else {
                lines.push(line(name, ["malformed"]));
                continue;
            };
            let [as_table, live] = [
                validate_table(purpose, &table, options),
                validate(purpose, &table, options),
            ]
            .map(|it| {
                (
                    it.status,
                    it.findings
                        .iter()
                        .map(|it| it.code)
                        .collect::<BTreeSet<_>>(),
                )
            });
            assert_eq!(as_table, live, "{name}");
            let (status, codes) = as_table;
            if status != Status::Valid || !codes.is_empty() {
                lines.push(line(name, [status.name()].into_iter().chain(codes)));
            }
        }
        lines
    }
}

fn line<'a>(name: &str, words: impl IntoIterator<Item = &'a str>) -> String {
    format!("{name}: {}", Vec::from_iter(words).join(" "))
}

fn probing() -> Options {
    with(|it: &mut Options| it.probe = true)
}

#[test]
fn the_papers_charts() {
    let paper = Fixtures::read("paper");
    assert_eq!(
        paper.chart_faults(),
        [
            "m3_unordered: indistinguishable-branches",
            "m4: race",
            "m5: indistinguishable-branches",
            "m6: tester-choice",
        ]
    );
    assert_eq!(
        paper.results(&Options::default()),
        [
            "m3.any_order: invalid wrong-verdict",
            "theorem2.lazy: valid unreached-order"
        ]
    );
    assert_eq!(
        paper.results(&with(|it: &mut Options| it.strict = true)),
        [
            "m3.any_order: invalid wrong-verdict",
            "theorem2.lazy: invalid unreached-order"
        ]
    );
}

#[test]
fn m3_and_m3_prime_have_the_same_four_traces_and_take_two_runs() {
    let paper = Fixtures::read("paper");
    for name in ["m3", "m3_prime"] {
        let purpose = paper.purpose(name).unwrap();
        let mut traces: Vec<_> = purpose.traces().map(|it| it.unwrap().to_string()).collect();
        traces.sort();
        assert_eq!(
            traces,
            [
                "p!a q!a p?b q?b => pass",
                "p!a q!a q?b p?b => fail",
                "q!a p!a p?b q?b => pass",
                "q!a p!a q?b p?b => fail",
            ]
        );
        assert_eq!(
            validate(purpose, &table(&paper.tables[name]), &Options::default()).runs,
            2
        );
    }
}

#[test]
fn the_suite_is_flawless() {
    let suite = Fixtures::read("suite");
    assert_eq!(suite.tables.len(), 10);
    assert_eq!(suite.chart_faults(), [""; 0]);
    assert_eq!(suite.results(&Options::default()), [""; 0]);
    assert_eq!(suite.results(&probing()), [""; 0]);
}

#[test]
fn each_planted_fault_is_found() {
    let faulty = Fixtures::read("faulty");
    assert_eq!(
        faulty.chart_faults(),
        ["forgotten_ordering: race tester-choice"]
    );
    let results = faulty.results(&Options::default());
    assert_eq!(results.len(), faulty.tables.len());
    assert_eq!(
        results,
        [
            "call_forwarded: invalid wrong-verdict",
            "exactly_once.skips_release: invalid waits-forever",
            "exactly_once.wrong_identifier: invalid unexpected-send",
            "forgotten_ordering: malformed",
            "no_verdict: invalid undefined",
            "optional_authentication: invalid undefined",
            "release_order: invalid wrong-verdict",
            "slow_offer.impatient: invalid timer-too-short",
            "slow_offer.too_patient: invalid timer-too-long",
        ]
    );
}

#[test]
fn each_real_defect_is_found_by_its_means_and_no_fix_is_lax() {
    let defects = Fixtures::read("defects");
    let by_validity = [
        "any_order.faulty: invalid wrong-verdict",
        "optional_step.faulty: invalid wrong-verdict",
        "several_causes.faulty: invalid wrong-verdict",
        "verdict_not_set.faulty: invalid undefined",
    ];
    let by_probes = [
        "early_release.faulty: lax passes-on-deviation",
        "no_guard_timer.faulty: lax hangs-on-silence",
        "unchecked_identity.faulty: lax passes-on-deviation",
    ];
    assert_eq!(
        defects.tables.len(),
        2 * (by_validity.len() + by_probes.len())
    );
    assert_eq!(defects.chart_faults(), [""; 0]);
    assert_eq!(defects.results(&Options::default()), by_validity);

    let mut all = [&by_validity[..], &by_probes].concat();
    all.sort_unstable();
    assert_eq!(defects.results(&probing()), all);
}
