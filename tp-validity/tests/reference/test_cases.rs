//! What the engine says about a test case is what the definitions say.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use msc_semantics::Purpose;
use msc_syntax::Severity;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tp_validity::{
    Options, Status, Tester, Validation, replay, synthesise, validate, validate_table,
};

use crate::engine::{purpose, table, with};
use crate::harness::{Case, Charts, Failure, Outcome, for_all, require};
use crate::literal::random::Random;
use crate::literal::test_case::{Temper, TestCase};
use crate::literal::validity::{Pair, Position};

/// One of each temper, and mutants with a mistake after one trace only, or in a shared state.
fn for_each_test_case(case: &Case, property: impl Fn(&TestCase) -> Outcome) -> Outcome {
    let mut random = Random::new(case.seed);
    for temper in [Temper::Eager, Temper::Lazy, Temper::Moody, Temper::Reckless] {
        let tree = TestCase::new(case.language(), temper, &mut random);
        let merged = tree.merged();
        let mutants = [
            tree.mutated(&mut random).merged(),
            merged.mutated(&mut random),
        ];
        for test_case in [merged].iter().chain(&mutants) {
            property(test_case).map_err(|Failure { rule, detail }| Failure {
                rule,
                detail: format!("{detail}\n{test_case}"),
            })?;
        }
    }
    Ok(())
}

#[test]
fn findings_are_those_of_the_definitions() {
    for_all(Charts::WellFormed, 60, |case| {
        let purpose = purpose(&case.text);
        for_each_test_case(case, |test_case| {
            let pair = Pair {
                language: case.language(),
                tester: test_case,
            };
            let positions = pair.positions();
            let expected = positions
                .iter()
                .filter_map(|rho| pair.finding(rho))
                .collect();
            let table = table(&test_case.to_string());
            for options in [
                Options::default(),
                with(|it: &mut Options| it.strict = true),
            ] {
                let live = validate(&purpose, test_case, &options);
                let as_table = validate_table(&purpose, &table, &options);
                for (validation, tester) in [(&live, test_case as &dyn Tester), (&as_table, &table)]
                {
                    compare_findings(&pair, &expected, validation, &options)?;
                    check_replays(&purpose, tester, validation, &options)?;
                }
                if live.status == Status::Valid && !case.has_data() {
                    let leaves = positions.iter().filter(|rho| pair.is_leaf(rho)).count();
                    require!(
                        live.runs == leaves as u64,
                        "one run for each leaf",
                        "{} for {leaves}",
                        live.runs
                    );
                }
            }
            Ok(())
        })
    });
}

fn compare_findings(
    pair: &Pair,
    expected: &BTreeSet<&str>,
    validation: &Validation,
    options: &Options,
) -> Outcome {
    let is_error = |code: &str| options.strict || code != "unreached-order";
    let detail = format!(
        "strict: {}; {} for {expected:?}",
        options.strict,
        summary(validation)
    );
    if expected.iter().any(|code| is_error(code)) {
        require!(
            validation.status == Status::Invalid,
            "a faulty test case is invalid",
            "{detail}"
        );
    } else {
        // With data, the engine may try more values than the one place that it has to vary.
        let has_error = validation.findings.iter().any(|it| is_error(it.code));
        require!(
            has_error || validation.status == Status::Valid,
            "a right test case is valid",
            "{detail}"
        );
        require!(
            expected.is_empty() || !validation.findings.is_empty(),
            "an unreached order is found",
            "{detail}"
        );
    }
    for finding in &validation.findings {
        let real = pair
            .position(&finding.trace)
            .and_then(|rho| pair.finding(&rho));
        require!(
            real == Some(finding.code),
            "each finding is true",
            "{} is {real:?}; {detail}",
            finding.code
        );
        require!(
            (finding.severity == Severity::Error) == is_error(finding.code),
            "severities are right",
            "{detail}"
        );
    }
    Ok(())
}

fn check_replays(
    purpose: &Purpose,
    tester: &dyn Tester,
    validation: &Validation,
    options: &Options,
) -> Outcome {
    for finding in &validation.findings {
        let again = replay(purpose, tester, &finding.replay.parse().unwrap(), options).unwrap();
        require!(
            again
                .findings
                .iter()
                .any(|it| (it.code, &it.trace) == (finding.code, &finding.trace)),
            "a replay repeats its finding",
            "{} by '{}' gives {}",
            finding.code,
            finding.replay,
            summary(&again)
        );
    }
    Ok(())
}

/// This is about the paper alone: where Theorem 2 holds, and what it takes to fix it.
#[test]
fn the_findings_decide_the_papers_validity() {
    for_all(Charts::WellFormed, 100, |case| {
        if case.has_data() || !case.language().faults().is_empty() {
            return Ok(());
        }
        for_each_test_case(case, |test_case| {
            let pair = Pair {
                language: case.language(),
                tester: test_case,
            };
            let positions = pair.positions();
            let codes: BTreeSet<_> = positions
                .iter()
                .filter_map(|rho| pair.finding(rho))
                .collect();
            require!(
                pair.algorithm_1(&Position::default())
                    == codes.iter().all(|&it| it == "unreached-order"),
                "Algorithm 1 fails just on an error",
                "{codes:?}"
            );
            require!(
                pair.is_valid_by_definition() == codes.is_empty(),
                "a test case is valid just if it has no finding",
                "{codes:?}"
            );
            Ok(())
        })
    });
}

#[test]
fn the_number_of_threads_does_not_matter() {
    static POOLS: LazyLock<[ThreadPool; 2]> =
        LazyLock::new(|| [1, 4].map(|n| ThreadPoolBuilder::new().num_threads(n).build().unwrap()));
    for_all(Charts::WellFormed, 30, |case| {
        let purpose = purpose(&case.text);
        let options = with(|it: &mut Options| {
            it.probe = case.seed % 2 == 0;
            it.max_runs = (case.seed % 3 == 0).then_some(5);
        });
        for_each_test_case(case, |test_case| {
            let run = || validate(&purpose, test_case, &options);
            let [one, many] = POOLS.each_ref().map(|pool| pool.install(run));
            require!(
                one == many,
                "results are the same",
                "{}; {}",
                summary(&one),
                summary(&many)
            );
            Ok(())
        })
    });
}

#[test]
fn nothing_is_valid_unless_all_of_it_was_explored() {
    for_all(Charts::WellFormed, 60, |case| {
        let purpose = purpose(&case.text);
        let test_case = TestCase::new(case.language(), Temper::Eager, &mut Random::new(case.seed));
        let within = |runs| {
            validate(
                &purpose,
                &test_case,
                &with(|it: &mut Options| it.max_runs = Some(runs)),
            )
        };
        let needed = within(u64::MAX).runs;
        let enough = within(needed);
        require!(
            enough.status == Status::Valid,
            "enough runs decide",
            "{}",
            summary(&enough)
        );
        for budget in [needed / 2, needed - 1]
            .into_iter()
            .filter(|&budget| budget > 0)
        {
            let short = within(budget);
            let detail = format!(
                "{budget} of {needed}: {}; {:?}",
                summary(&short),
                short.coverage
            );
            require!(
                short.status == Status::Undecided && short.runs <= budget,
                "too few runs do not decide",
                "{detail}"
            );
            require!(
                short.coverage.is_some_and(
                    |it| it.runs_needed > short.runs.into() && it.runs_needed <= needed.into()
                ),
                "the runs needed are a lower bound",
                "{detail}"
            );
        }
        Ok(())
    });
}

/// Theorem 1.
#[test]
fn a_synthesised_test_case_is_valid() {
    for_all(Charts::WellFormed, 100, |case| {
        let purpose = purpose(&case.text);
        let text = synthesise(&purpose, &Options::default())
            .unwrap()
            .to_string();
        let table = table(&text);
        let pair = Pair {
            language: case.language(),
            tester: &table,
        };
        let finding = pair.positions().iter().find_map(|rho| pair.finding(rho));
        require!(
            finding.is_none(),
            "the reference finds nothing",
            "{finding:?}\n{text}"
        );
        require!(
            case.has_data() || pair.is_valid_by_definition(),
            "it is valid by definition",
            "\n{text}"
        );

        let validation =
            validate_table(&purpose, &table, &with(|it: &mut Options| it.probe = true));
        require!(
            validation.status == Status::Valid && validation.findings.is_empty(),
            "probes find nothing",
            "{}\n{text}",
            summary(&validation)
        );
        Ok(())
    });
}

#[test]
fn probes_find_just_the_lax_test_cases() {
    for_all(Charts::WellFormed, 40, |case| {
        let purpose = purpose(&case.text);
        let options = with(|it: &mut Options| (it.probe, it.max_runs) = (true, Some(u64::MAX)));
        let mut random = Random::new(case.seed);
        let temper = random.pick(&[Temper::Eager, Temper::Lazy, Temper::Moody]);
        let mut test_case = TestCase::new(case.language(), temper, &mut random).merged();
        for is_guarded in [true, false] {
            test_case.is_guarded = is_guarded;
            let table = table(&test_case.to_string());
            let live = validate(&purpose, &test_case, &options);
            let as_table = validate_table(&purpose, &table, &options);
            for (validation, tester) in [(&live, &test_case as &dyn Tester), (&as_table, &table)] {
                let detail = format!("{}\n{test_case}", summary(validation));
                if is_guarded || !test_case.ever_waits() {
                    require!(
                        validation.status == Status::Valid,
                        "an exact test case is not lax",
                        "{detail}"
                    );
                } else {
                    let hangs = validation
                        .findings
                        .iter()
                        .any(|it| it.code == "hangs-on-silence");
                    require!(
                        validation.status == Status::Lax && hangs,
                        "no timer is lax",
                        "{detail}"
                    );
                }
                check_replays(&purpose, tester, validation, &options)?;
            }
        }
        Ok(())
    });
}

pub fn summary(validation: &Validation) -> String {
    let findings = validation.findings.iter().map(|finding| {
        let trace: Vec<_> = finding.trace.iter().map(ToString::to_string).collect();
        format!("{} after '{}'", finding.code, trace.join(" "))
    });
    let findings: Vec<_> = findings.collect();
    format!(
        "{} in {} runs {findings:?}",
        validation.status, validation.runs
    )
}
