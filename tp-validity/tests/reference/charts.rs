//! What the engine says about a chart is what the definitions say.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use msc_semantics::Options;
use msc_semantics::pomset::Pomset;
use msc_syntax::Diagnostic;
use tp_validity::{synthesise, validate};

use crate::engine::{check, purpose, with};
use crate::harness::{Case, Charts, Outcome, for_all, require};
use crate::literal::branches::{Branch, members};
use crate::literal::language::Language;

#[test]
fn errors_are_those_of_the_definitions() {
    for_all(Charts::Any, 400, |case| {
        compare_errors(case, &Options::default())?;
        compare_errors(case, &with(|it: &mut Options| it.strict = true))
    });
}

fn compare_errors(case: &Case, options: &Options) -> Outcome {
    let checked = check(&case.text, options);
    let errors = checked.diagnostics.iter().filter(|it| it.is_error());
    let found: BTreeSet<_> = errors.clone().map(|it| it.code).collect();
    let faults = match &case.language {
        Some(language) => language.faults(),
        None => BTreeSet::from(["causal-cycle"]),
    };
    let mut expected = faults.clone();
    if !options.strict {
        expected.remove("concurrent-choice");
    }
    let messages: Vec<_> = errors.map(|it| &it.message).collect();
    let detail = format!(
        "strict: {}; {found:?} for {expected:?}; {messages:?}",
        options.strict
    );

    require!(
        expected.is_empty() || !found.is_empty(),
        "a malformed chart has an error",
        "{detail}"
    );
    require!(
        found.is_empty() || !expected.is_empty(),
        "a well-formed chart has no error",
        "{detail}"
    );
    require!(
        checked.charts[0].purpose.is_some() == found.is_empty(),
        "just a chart without errors is a purpose",
        "{detail}"
    );
    // Where one action may be two events, the other rules lose their meaning.
    let is_ambiguous = faults.contains("concurrent-identical-actions")
        || (case.has_data() && faults.contains("indistinguishable-branches"));
    require!(
        if is_ambiguous {
            found.is_empty() || !found.is_disjoint(&expected)
        } else {
            found.is_subset(&expected)
        },
        "each error is true",
        "{detail}"
    );
    if expected.is_empty() {
        let is_warned = checked
            .diagnostics
            .iter()
            .any(|it| it.code == "concurrent-choice");
        require!(
            is_warned == faults.contains("concurrent-choice"),
            "a concurrent choice is a warning",
            "warned: {is_warned}"
        );
    }
    if let Some(language) = &case.language {
        for diagnostic in &checked.diagnostics {
            check_witness(language, diagnostic)?;
        }
    }
    Ok(())
}

fn check_witness(language: &Language, diagnostic: &Diagnostic) -> Outcome {
    let Some(witness) = &diagnostic.trace else {
        return Ok(());
    };
    let end = witness.iter().try_fold(0, |trace: usize, action| {
        let mut enabled = language.traces[trace].next.iter();
        enabled.find_map(|(label, &next)| (label.to_string() == *action).then_some(next))
    });
    require!(
        end.is_some(),
        "a witness is a trace",
        "{}: {witness:?}",
        diagnostic.code
    );
    Ok(())
}

#[test]
fn traces_and_branches_are_those_of_the_definitions() {
    for_all(Charts::WellFormed, 200, |case| {
        let purpose = purpose(&case.text);
        let mut expected = Vec::new();
        for (labels, verdict) in case.language().complete_traces() {
            let labels: Vec<_> = labels.iter().map(ToString::to_string).collect();
            expected.push(format!("{} => {verdict}", labels.join(" ")));
        }
        let mut found: Vec<_> = purpose.traces().map(|it| it.unwrap().to_string()).collect();
        expected.sort();
        found.sort();
        require!(
            found == expected,
            "the traces agree",
            "{found:#?} for {expected:#?}"
        );

        let count = purpose.count_traces().unwrap();
        require!(
            count == expected.len().into(),
            "the count agrees",
            "{count} for {expected:#?}"
        );

        let eager = synthesise(&purpose, &Default::default()).unwrap();
        let runs = validate(
            &purpose,
            &eager,
            &with(|it: &mut tp_validity::Options| it.max_runs = Some(u64::MAX)),
        )
        .runs;
        let count = purpose.count_runs().unwrap();
        require!(
            case.has_data() || count == runs.into(),
            "the count of runs agrees",
            "{count} for {runs}"
        );

        let expected = case.language().branches.iter();
        let expected: HashSet<_> = expected.map(|it| (pomset(it), it.verdict)).collect();
        let found: Vec<_> = purpose
            .branches()
            .map(|it| (it.pomset, it.verdict))
            .collect();
        let counts = format!("{} for {}", found.len(), expected.len());
        require!(
            expected == found.iter().cloned().collect(),
            "the branches agree",
            "{counts}"
        );
        require!(
            expected.len() == found.len(),
            "each branch comes once",
            "{counts}"
        );
        Ok(())
    });
}

#[test]
fn a_purpose_is_a_pre_closed_set_in_which_a_trace_has_one_pomset() {
    for_all(Charts::WellFormed, 40, |case| {
        let purpose = purpose(&case.text);
        // A pomset has exponentially many prefixes.
        let small = purpose
            .branches()
            .take(20)
            .filter(|it| it.pomset.len() <= 8);
        let set: HashSet<_> = small.flat_map(|it| it.pomset.prefixes()).collect();
        let mut traces = HashSet::new();
        for pomset in set.iter().take(50) {
            require!(purpose.contains(pomset), "it is pre-closed", "{pomset:?}");
            for trace in pomset.linearisations().take(50) {
                let string = Pomset::string(trace.clone());
                require!(
                    purpose.contains(&string) == (string == *pomset),
                    "a pomset that is more sequential is not in it",
                    "{trace:?}"
                );
                require!(traces.insert(trace), "WF1 holds", "{pomset:?}");
            }
        }
        Ok(())
    });
}

#[test]
fn dialogues_are_counted_apart_only_if_they_are_independent() {
    let count = |body: &str| {
        let text = format!("msc m; {body} p0: condition pass; endmsc;");
        let ports = (0..20)
            .map(|n| format!("p{n}: instance port;"))
            .collect::<String>();
        let text = text.replacen(';', &format!("; {ports}"), 1);
        purpose(&text).count_traces().unwrap().to_string()
    };
    let dialogue =
        |n| format!("p{n}: out a to env; alt begin; in b from env; alt; in c from env; alt end;");
    // 40! / 2^20 orders, times 2^20 answers.
    assert_eq!(
        count(&(0..20).map(dialogue).collect::<String>()),
        "815915283247897734345611269596115894272000000000"
    );
    // Either port can settle the choice, and `z` needs both and neither to have done so: 6 + 2.
    let entangled = "p0: in a from env before z; p1: in b from env before z;
        p0, p1, p2: alt begin; p0: in x from env; p1: in y from env;
        alt; p2: label z; in z from env; alt end;";
    assert_eq!(count(entangled), "8");
}

fn pomset(branch: &Branch) -> Pomset<String> {
    let labels = branch.labels.iter().map(ToString::to_string).collect();
    let edges = (branch.pasts.iter().enumerate())
        .flat_map(|(later, &past)| members(past).map(move |earlier| (earlier, later)));
    Pomset::new(labels, edges).unwrap()
}

/// A property test is worth no more than its cases.
#[test]
fn the_cases_reach_the_hard_spots() {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in 0..400 {
        let case = Case::generate(seed, Charts::Any);
        let Some(language) = &case.language else {
            continue;
        };
        let mut spots = language.faults();
        if language.is_well_formed() && language.branches.len() > 1 {
            spots.extend(&case.idioms);
            spots.insert("well-formed, with a choice");
            spots.extend(case.has_data().then_some("data"));
        }
        for spot in spots {
            *counts.entry(spot).or_default() += 1;
        }
    }
    assert!(
        counts["well-formed, with a choice"] >= 400 / 3,
        "{counts:#?}"
    );
    for spot in [
        "a choice that is resolved after its frame",
        "a message that crosses a frame",
        "a row of alts on several ports",
        "a verdict inside an operand",
        "a void message inside an operand",
        "an ordering inside an operand",
        "coregion",
        "data",
        "exc",
        "independent dialogues",
        "loop",
        "nested frames",
        "operands with a common prefix",
        "opt",
        "par",
        "reference",
        "reused labels",
        "several SUT instances",
        "concurrent-choice",
        "concurrent-identical-actions",
        "indistinguishable-branches",
        "missing-verdict",
        "tester-choice",
        "verdict-not-final",
    ] {
        assert!(
            counts.get(spot) >= Some(&4),
            "too few with {spot}: {counts:#?}"
        );
    }
}
