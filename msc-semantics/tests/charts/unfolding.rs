//! Holds unfolding to a literal reading, on random charts with loops, `exc`, guards and references.

use msc_semantics::pomset::Pomset;
use msc_semantics::{Directory, Options, branches};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::file;

const MOST_RUNS: usize = 60;

#[derive(Clone, Debug)]
enum Part {
    /// From one of three instances to the next, and its name.
    Message(usize, usize),
    Set(bool),
    /// The first operand if the state is set to true, else the second.
    If(Vec<Part>, Vec<Part>),
    Alt(Vec<Part>, Vec<Part>),
    Loop(usize, usize, Vec<Part>),
    Exc(Vec<Part>),
    Reference(Vec<Part>),
}

/// One way through a chart so far.
#[derive(Clone, Default)]
struct Run {
    text: String,
    state: bool,
    has_ended: bool,
}

fn parts() -> impl Strategy<Value = Vec<Part>> {
    let message = (0..3usize, 0..2usize).prop_map(|(from, name)| Part::Message(from, name));
    let leaf = prop_oneof![3 => message, 1 => any::<bool>().prop_map(Part::Set)];
    let part = leaf.prop_recursive(3, 12, 3, |part| {
        let body = || prop::collection::vec(part.clone(), 0..3);
        prop_oneof![
            (body(), body()).prop_map(|(one, other)| Part::If(one, other)),
            (body(), body()).prop_map(|(one, other)| Part::Alt(one, other)),
            (0..3usize, 0..2usize, body()).prop_map(|(least, more, it)| Part::Loop(
                least,
                least + more,
                it
            )),
            body().prop_map(Part::Exc),
            body().prop_map(Part::Reference),
        ]
    });
    prop::collection::vec(part, 1..5)
}

fn chart(name: &str, body: &str) -> String {
    format!("msc {name}; inst i0, i1, i2;\n{body}\nendmsc;\n")
}

fn message(from: usize, name: usize) -> String {
    let to = (from + 1) % 3;
    format!("i{from}: out m{name} to i{to}; i{to}: in m{name} from i{from};\n")
}

/// The body of a chart. The charts that it refers to are added to `charts`.
fn written(parts: &[Part], charts: &mut Vec<String>) -> String {
    let write = |part: &Part| match part {
        Part::Message(from, name) => message(*from, *name),
        Part::Set(state) => format!("all: condition is_{state};"),
        Part::If(one, other) => format!(
            "all: alt begin; all: condition when is_true; {} alt; all: condition otherwise; {} alt end;",
            written(one, charts),
            written(other, charts)
        ),
        Part::Alt(one, other) => {
            format!(
                "all: alt begin; {} alt; {} alt end;",
                written(one, charts),
                written(other, charts)
            )
        }
        Part::Loop(least, most, body) => {
            format!(
                "all: loop <{least},{most}> begin; {} loop end;",
                written(body, charts)
            )
        }
        Part::Exc(body) => format!("all: exc begin; {} exc end;", written(body, charts)),
        Part::Reference(body) => {
            let (body, name) = (written(body, charts), format!("part{}", charts.len()));
            charts.push(chart(&name, &body));
            format!("all: reference {name};")
        }
    };
    parts.iter().map(write).collect()
}

/// The ways in which `parts` continue each of `runs`. It stops adding once there are too many.
fn continued(runs: Vec<Run>, parts: &[Part]) -> Vec<Run> {
    parts
        .iter()
        .fold(runs, |runs, part| match runs.len() > MOST_RUNS {
            true => runs,
            false => runs.into_iter().flat_map(|run| step(run, part)).collect(),
        })
}

fn step(mut run: Run, part: &Part) -> Vec<Run> {
    let through = |parts: &[Part]| continued(vec![run.clone()], parts);
    let ended = |has_ended| move |run| Run { has_ended, ..run };
    match part {
        _ if run.has_ended => {}
        Part::Message(from, name) => run.text += &message(*from, *name),
        Part::Set(state) => run.state = *state,
        Part::If(one, other) => return through(if run.state { one } else { other }),
        Part::Alt(one, other) => return [through(one), through(other)].concat(),
        Part::Loop(least, most, body) => {
            let times = |count| through(&vec![body.clone(); count].concat());
            return (*least..=*most).flat_map(times).collect();
        }
        Part::Exc(body) => {
            return through(body)
                .into_iter()
                .map(ended(true))
                .chain([run])
                .collect();
        }
        Part::Reference(body) => return through(body).into_iter().map(ended(false)).collect(),
    }
    vec![run]
}

fn pomsets(text: &str) -> Vec<Pomset<String>> {
    let found = branches(&file(text), &Directory::default(), &Options::default());
    let found = found.unwrap_or_else(|errors| panic!("{}\n{text}", errors[0].message));
    found.map(|branch| branch.pomset).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_branches_are_those_of_each_way_written_out(parts in parts()) {
        let runs = continued(vec![Run::default()], &parts);
        prop_assume!(runs.len() <= MOST_RUNS);
        let expected: Vec<_> = runs.iter().flat_map(|run| pomsets(&chart("m", &run.text))).collect();

        let mut charts = Vec::new();
        let body = format!("all: condition is_false; {}", written(&parts, &mut charts));
        let text = chart("m", &body) + &charts.concat();
        let found = pomsets(&text);
        prop_assert!(found.iter().all(|it| expected.contains(it)), "a branch too many in\n{text}");
        prop_assert!(expected.iter().all(|it| found.contains(it)), "a branch too few in\n{text}");
    }
}
