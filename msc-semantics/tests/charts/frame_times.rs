//! Time constraints on frames, references and nodes.

use std::time::Duration;

use msc_semantics::play::Progress;
use msc_semantics::{Options, Purpose, check_alone};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::{check_with, explained, file, options, shown};

/// `+a` sends and `-a` receives, so that a chart fits on a line.
fn written(short: &str) -> String {
    let word = |word: &str| match word.split_at_checked(1) {
        Some(("+", name)) if !name.is_empty() => format!("out {name} to env;"),
        Some(("-", name)) if !name.is_empty() => format!("in {name} from env;"),
        _ => word.to_owned(),
    };
    Vec::from_iter(short.split_whitespace().map(word)).join(" ")
}

/// A chart with the ports `p` and `q` that passes, and the charts after a `|`.
fn chart(short: &str) -> String {
    let (body, parts) = short.split_once('|').unwrap_or((short, ""));
    let ports = "p: instance port; q: instance port;";
    written(&format!(
        "msc m; {ports} p: {body} p: condition pass; endmsc; {parts}"
    ))
}

/// Each run lists messages with their times, as in `a@0 b@2`, after a `!` if it breaks a bound.
#[track_caller]
fn runs(short: &str, runs: &[&str]) {
    runs_of(&chart(short), runs);
}

#[track_caller]
fn runs_of(text: &str, runs: &[&str]) {
    let checked = check_alone(&file(text), &options(|it| it.loop_bound = Some(2)));
    let purpose = checked.charts[0].purpose.as_ref();
    let purpose = purpose.unwrap_or_else(|| panic!("{}", shown(&checked)));
    for run in runs {
        let mut progress = purpose.start();
        let (mut now, mut is_in_time) = (0, true);
        for step in run.trim_start_matches('!').split(' ') {
            let (name, time) = step.split_once('@').unwrap();
            let time: u64 = time.parse().unwrap();
            progress.elapse(Duration::from_secs(
                time - std::mem::replace(&mut now, time),
            ));
            let enabled = purpose.enabled(&progress).unwrap();
            let next = enabled.expectations().find(|it| it.name() == name);
            let next = next.unwrap_or_else(|| panic!("{step} of {run} is not enabled"));
            is_in_time &= next.timing().is_open();
            progress = next.after(&[]).unwrap();
        }
        assert_eq!(is_in_time, !run.starts_with('!'), "{run}");
    }
}

#[test]
fn a_duration_runs_from_the_first_event_to_the_last_of_each_operand() {
    runs(
        "+go alt begin; -a -b alt; -c -d -e alt end; time [2, 4]; -z",
        &[
            "go@0 a@9 b@11 z@99",
            "go@0 c@9 d@9 e@13",
            "!go@0 a@9 b@10",
            "!go@0 a@9 b@14",
            "!go@0 c@9 d@14",
            "!go@0 c@9 d@10 e@10",
        ],
    );
}

#[test]
fn an_optional_part_is_first_or_last_only_if_it_is_there() {
    runs(
        "seq begin; opt begin; -a opt end; -b -c seq end; time [2, 4];",
        &["a@0 b@2 c@2", "b@7 c@9", "!b@7 c@8", "!a@0 b@3 c@5"],
    );
    runs(
        "seq begin; +a -b opt begin; -c opt end; seq end; time [0, 4]; -z",
        &["a@0 b@4 z@9", "a@0 b@1 c@4 z@9", "!a@0 b@1 c@5", "!a@0 b@5"],
    );
}

#[test]
fn of_concurrent_events_the_run_says_which_is_first_and_last() {
    let all = [
        "a@1 b@1 c@3",
        "c@1 a@2 b@5",
        "!b@1 c@2 a@2",
        "!c@1 b@6",
        "!b@1 a@5 c@6",
    ];
    runs(
        "seq begin; concurrent; -a -b -c endconcurrent; seq end; time [2, 4];",
        &all,
    );
    runs(
        "action 'wait'; p, q: par begin; p: -a par; p: -b par; q: -c par end; time [2, 4];",
        &all,
    );
}

#[test]
fn one_event_that_can_be_last_is_enough_for_a_lower_bound() {
    runs(
        "seq begin; +a time b [0, 1]; concurrent; label b; -b -c endconcurrent; seq end; time [2, 4];",
        &["a@0 b@1 c@2", "!a@0 c@0 b@1"],
    );
}

#[test]
fn a_loop_is_bounded_as_a_whole_and_a_frame_in_it_each_time() {
    runs(
        "loop <2> begin; +a -b loop end; time [3, 4];",
        &["a@1 b@1 a@1 b@4", "!a@1 b@2 a@2 b@3", "!a@1 b@4 a@6"],
    );
    runs(
        "loop <2> begin; seq begin; +a -b seq end; time [3, 4]; loop end;",
        &["a@0 b@3 a@20 b@24", "!a@0 b@3 a@20 b@22"],
    );
    runs(
        "loop <0,inf> begin; -a loop end; time [0, 4]; -z",
        &["z@9", "a@9 z@20", "a@9 a@13 z@20", "!a@9 a@14"],
    );
}

#[test]
fn a_long_frame_is_checked_within_the_budget() {
    runs(
        "loop <5000> begin; +a -b loop end; time [1, 4];",
        &["a@0 b@4", "!a@0 b@5"],
    );
}

#[test]
fn each_use_of_a_chart_has_its_own_times() {
    runs(
        "reference ask; reference ask; time [0, 1]; reference ask; | msc ask; p: +a -b endmsc;",
        &["a@0 b@9 a@9 b@10 a@20 b@30", "!a@0 b@0 a@9 b@11"],
    );
    runs(
        "reference ask; reference ask; | msc ask; p: seq begin; +a -b seq end; time [1]; endmsc;",
        &["a@0 b@1 a@9 b@10", "!a@0 b@1 a@9 b@9"],
    );
}

#[test]
fn only_what_ports_see_counts() {
    runs(
        "+go seq begin; starttimer T [99]; action 'n := 1'; -a -b stoptimer T; seq end; time [2];",
        &["go@0 a@5 b@7", "!go@0 a@5 b@6"],
    );
    let text = "msc m; p: instance port; s: instance sut; p: out a to s;
        s: seq begin; in a from p; out b to p; seq end; time [2]; p: in b from s; condition pass; endmsc;";
    runs_of(text, &["a@1 b@3", "!a@1 b@2"]);
}

#[test]
fn a_branch_that_ends_in_the_frame_has_its_last_event_there() {
    let ways = ["a@0 b@2 z@9", "a@0 c@3", "!a@0 c@1", "!a@0 b@4"];
    runs(
        "seq begin; +a alt begin; -b alt; -c condition fail; stop; alt end; seq end; time [2, 3]; -z",
        &ways,
    );
    runs(
        "reference ask; time [2, 3]; -z | msc ask; p: +a exc begin; -c exc end; -b endmsc;",
        &[&ways[..], &["a@0 c@3 z@9"]].concat(),
    );
}

#[test]
fn edges_are_related_to_events_and_to_each_other() {
    let frame = "seq begin f; opt begin; -a opt end; -b opt begin; -c opt end; seq end;";
    for short in [
        format!("label go; +go {frame} top go [1, 2]; bottom z [1, 2]; label z; -z"),
        format!("+go time top f [1, 2]; {frame} -z time bottom f [1, 2];"),
        format!(
            "seq begin; +go seq end; bottom top f [1, 2]; {frame} seq begin; -z seq end; top bottom f [1, 2];"
        ),
    ] {
        runs(
            &short,
            &[
                "go@0 a@2 b@9 c@20 z@22",
                "go@0 b@1 z@2",
                "!go@0 a@0",
                "!go@0 b@3",
                "!go@0 b@1 z@4",
                "!go@0 b@1 c@2 z@2",
            ],
        );
    }
}

#[test]
fn absolute_times_count_from_the_start_of_the_test() {
    let frame = "seq begin; -a -b seq end;";
    runs(
        &format!("{frame} time [@2, @4];"),
        &["a@2 b@4", "!a@1", "!a@2 b@5"],
    );
    runs(
        &format!("{frame} top [@2, @4];"),
        &["a@4 b@9", "!a@1", "!a@5"],
    );
    runs(
        &format!("{frame} bottom [@2, @4];"),
        &["a@0 b@2", "!a@0 b@1", "!a@5"],
    );
}

#[test]
fn a_computed_time_has_the_values_of_its_own_run() {
    runs(
        "action 't := 1'; loop <2> begin;
           seq begin; +a concurrent; -b -c endconcurrent; seq end; time [t, 2 * t]; action 't := 3';
         loop end;",
        &[
            "a@0 b@0 c@1 a@1 c@1 b@7",
            "!a@0 b@0 c@0",
            "!a@0 b@3",
            "!a@0 b@0 c@1 a@1 c@1 b@3",
        ],
    );
}

#[test]
fn a_computed_time_holds_on_each_port_that_waits_for_its_value() {
    runs(
        "action 't := 2'; out a to env before c;
         p, q: par begin; q: label c; -c par; p: -b par end; time [t];",
        &["a@0 c@1 b@3", "a@0 b@1 c@3", "!a@0 c@1 b@2", "!a@0 b@1 c@4"],
    );
}

#[test]
fn nodes_have_times_in_each_visit() {
    let text = |nodes: &str| {
        written(&format!(
            "msc m; initial connect one; {nodes} e: final; endmsc;
             msc ask; p: -a -b endmsc; msc bye; p: -z condition pass; endmsc;"
        ))
    };
    runs_of(
        &text("one: reference ask time [1, 2]; connect one, two; two: reference bye connect e;"),
        &["a@0 b@1 a@9 b@11 z@30", "!a@0 b@1 a@9 b@9"],
    );
    runs_of(
        &text(
            "one: reference ask connect two; two: reference bye top bottom one [1, 2]; connect e;",
        ),
        &["a@0 b@5 z@7", "!a@0 b@5 z@5", "!a@0 b@5 z@8"],
    );
    check_with(
        &options(|it| it.loop_bound = Some(2)),
        &text(
            "one: reference ask connect one, two; two: reference bye top bottom one [1, 2]; connect e;",
        ),
        &["unsupported"],
    );
}

#[test]
fn mistakes() {
    let charts = [
        "seq begin; +a time b [5, 6]; label b; -b -c seq end; time [0, 4];",
        "seq begin; +a time b [0, 1]; label b; -b seq end; time [2, 4];",
        "seq begin; seq begin; concurrent; -a -b endconcurrent; seq end; time [0, 1]; seq end; time [2, 4];",
        "seq begin; +a -b seq end; time [4, 2];",
        "alt begin; -a alt; -b -c alt end; time [2, 4];",
        "seq begin; +a -b opt begin; -c opt end; seq end; time [2, 4]; -z",
        "label a; +a seq begin; concurrent; -b +c endconcurrent; seq end; top a [0, 4];",
        "seq begin; -a(1..3=:t) -b seq end; time [0, t];",
        "-a(1..3=:t) p, q: par begin; p: -b par; q: -c par end; time [0, t];",
        "seq begin; +a -b seq end; bottom c [0, 4]; q: label c; -c",
        "label a; -a(1..3=:t) label c; in c from env after b; q: seq begin; label b; in b from env after a; seq end; top c [0, t];",
        "label a; -a(1..3=:t) label c; in c from env after b; q: label b; in b from env after a; time c [0, t];",
        "+a seq begin; action 'think'; seq end; time [0, 4];",
        "label a; +a seq begin; -b seq end; time a [0, 4];",
        "+a time top frane [0, 4]; seq begin frame; -b seq end;",
        "+a time top ask [0, 4]; reference ask; reference ask; | msc ask; p: -b endmsc;",
        "loop <0,inf> begin; condition background; -a +b loop end; time [0, 4]; -z",
    ];
    let charts = charts.map(|it| chart(it).replace(" p: ", "\np: "));
    insta::assert_snapshot!(explained(&charts.each_ref().map(String::as_str)));
}

/// Any nesting of frames around receives. Each `#` still has to become a number of its own.
fn bodies() -> impl Strategy<Value = String> {
    let event = prop_oneof![4 => Just("p: -f#"), 1 => Just("q: -f#")].prop_map(str::to_owned);
    event.prop_recursive(3, 6, 2, |inner| {
        (0..7, inner.clone(), inner).prop_map(|(kind, one, other)| match kind {
            0 => format!("all: alt begin; {one} alt; {other} alt end;"),
            1 => format!("all: par begin; {one} par; {other} par end;"),
            2 => format!("all: opt begin; {one} opt end;"),
            3 => format!("all: loop <1,2> begin; {one} loop end;"),
            _ => format!("{one} {other}"),
        })
    })
}

/// The messages of a run, their times, and whether the purpose has allowed all of these.
fn play(purpose: &Purpose, choices: &[(usize, u64)]) -> Option<(Vec<(String, u64)>, bool)> {
    let (mut progress, mut run, mut now): (Progress, _, _) = (purpose.start(), Vec::new(), 0);
    let mut is_in_time = true;
    for &(choice, delay) in choices {
        progress.elapse(Duration::from_secs(delay));
        now += delay;
        let enabled = purpose.enabled(&progress).unwrap();
        let all = Vec::from_iter(enabled.expectations());
        let Some(next) = all.get(choice % all.len().max(1)) else {
            return Some((run, is_in_time));
        };
        is_in_time &= next.timing().is_open();
        run.push((next.name().to_owned(), now));
        progress = next.after(&[]).unwrap();
    }
    None
}

#[test]
fn a_run_is_in_time_exactly_if_its_first_and_last_events_are() {
    // Each clause with its two ends, as indices of `go`, the top, the bottom and `z`.
    const CLAUSES: [(&str, usize, usize); 5] = [
        ("time", 1, 2),
        ("top go", 0, 1),
        ("bottom go", 0, 2),
        ("top z", 1, 3),
        ("bottom z", 2, 3),
    ];
    let steps = prop::collection::vec((0..6_usize, 0..3_u64), 24);
    let inputs = (
        bodies(),
        0..CLAUSES.len(),
        0..3_u64,
        0..4_u64,
        prop::collection::vec(steps, 30),
    );
    let (compared, mut runner) = (
        std::cell::Cell::new(0),
        TestRunner::new(ProptestConfig {
            cases: 600,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        }),
    );
    let result = runner.run(&inputs, |(body, clause, least, width, all_choices)| {
        let parts = body.split('#').enumerate();
        let body = String::from_iter(parts.map(|(n, part)| {
            if n == 0 {
                part.into()
            } else {
                format!("{n}{part}")
            }
        }));
        let ((clause, from, to), most) = (CLAUSES[clause], least + width);
        let text = chart(&format!(
            "label go; out go to env before x; q: label x; -x
             all: seq begin; {body} seq end; {clause} [{least}, {most}];
             q: in y from env before z; p: label z; -z"
        ));
        let checked = check_alone(&file(&text), &Options::default());
        let Some(purpose) = &checked.charts[0].purpose else {
            return Ok(());
        };
        for (run, is_in_time) in all_choices.iter().filter_map(|it| play(purpose, it)) {
            let times = |first| {
                run.iter()
                    .filter(move |it| it.0.starts_with(first))
                    .map(|it| it.1)
            };
            let ends = [
                times('g').min(),
                times('f').min(),
                times('f').max(),
                times('z').min(),
            ];
            let between = ends[from].zip(ends[to]).map(|(from, to)| to - from);
            let expected = between.is_none_or(|it| (least..=most).contains(&it));
            prop_assert_eq!(is_in_time, expected, "{}\n{:?}", text, run);
            compared.set(compared.get() + 1);
        }
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, _)) = result {
        panic!("{reason}");
    }
    assert!(compared.get() > 8_000, "only {} runs", compared.get());
}
