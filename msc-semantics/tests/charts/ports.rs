//! Which instances are ports, and which charts are purposes.

use msc_semantics::{ChartRole, Directory, Options, branches, check_alone};

use crate::{check, check_with, file, options};

fn chart(a: &str, b: &str, verdict: &str) -> String {
    format!(
        "msc m; a: instance {a}; b: instance {b}; a: out x to b; b: in x from a; {verdict} endmsc;"
    )
}

#[test]
fn the_first_rule_that_applies_decides() {
    let (of_a, of_b) = (["a!x => pass"], ["b?x => pass"]);
    let verdict = "a: condition pass;";
    check(&chart("", "", verdict), &of_a);
    check(&chart("", "PORT", verdict), &of_b);
    check(&chart("sut", "", verdict), &of_b);
    check_with(
        &options(|it| it.sut = vec!["b".into()]),
        &chart("sut", "port", verdict),
        &of_a,
    );
    check_with(
        &options(|it| it.ports = vec!["b".into()]),
        &chart("port", "", verdict),
        &of_b,
    );
}

#[test]
fn a_verdict_across_the_sut_leaves_it_out_by_name() {
    check(
        "msc m; p: out x to Iut; Iut: in x from p; all: condition pass; endmsc;",
        &["p!x => pass"],
    );
    check(&chart("", "", "all: condition pass;"), &["no-ports"]);
}

#[test]
fn naming_the_sut_makes_a_plain_chart_a_purpose() {
    let plain = chart("", "", "");
    check(&plain, &[]);
    check_with(
        &options(|it| it.sut = vec!["b".into()]),
        &plain,
        &["a!x => pass"],
    );
    check_with(
        &options(|it| it.sut = vec!["c".into()]),
        &plain,
        &["unknown-instance"],
    );
    let shared = options(|it| it.sut = vec!["b".into(), "elsewhere".into()]);
    check_with(&shared, &plain, &["a!x => pass"]);
}

#[test]
fn roles() {
    let text = "msc whole; p: reference part; endmsc; msc plain; p: out a to env; endmsc;
                msc part; p: out a to env; condition pass; endmsc;";
    let roles = |options: &Options| {
        let checked = check_alone(&file(text), options);
        let roles: Vec<_> = checked.charts.iter().map(|chart| chart.role).collect();
        (
            roles,
            Vec::from_iter(checked.diagnostics.iter().map(|it| it.code)),
        )
    };
    assert_eq!(
        roles(&Options::default()),
        (
            vec![ChartRole::Purpose, ChartRole::Plain, ChartRole::Part],
            vec!["plain-chart"; 2]
        )
    );
    assert_eq!(
        roles(&options(|it| it.chart = Some("part".into()))),
        (vec![ChartRole::Purpose], vec![])
    );
}

#[test]
fn an_ill_formed_purpose_still_has_ports_and_branches() {
    let parsed = file("alt begin; out a to env; alt; out b to env; alt end; condition pass;");
    let chart = &check_alone(&parsed, &Options::default()).charts[0];
    assert_eq!(
        (chart.well_formed, &chart.ports[..], chart.message_events),
        (false, &["p".to_owned()][..], 2)
    );
    let found = branches(&parsed, &Directory::default(), &Options::default());
    assert_eq!(found.unwrap().count(), 2);
}

#[test]
fn the_branches_of_a_plain_chart_show_every_message() {
    let found = branches(
        &file(&chart("", "", "")),
        &Directory::default(),
        &Options::default(),
    );
    let found: Vec<_> = found.unwrap().collect();
    assert_eq!(
        (found.len(), found[0].pomset.len(), found[0].verdict),
        (1, 2, None)
    );
}

#[test]
fn two_declarations_of_an_instance_keep_its_side() {
    let chart = |kind| {
        format!(
            "msc m; inst p: port; p: instance {kind}; s: instance;
             p: out a to s; s: in a from p; all: condition pass; endmsc;"
        )
    };
    check(&chart("process Tester"), &["p!a => pass"]);
    check(&chart("sut"), &["duplicate-name"]);
}

#[test]
fn a_port_that_is_misspelt_across_a_reference_is_reported() {
    let file = |reference| {
        format!(
            "msc m; tester: instance port; reference {reference}; in b from env; condition pass; endmsc;
             msc part(inst testr); testr: in a from env; endmsc;"
        )
    };
    check(&file("part(inst tester)"), &["tester?a tester?b => pass"]);
    check(&file("part(inst tster)"), &["unknown-instance"]);
    check(
        &file("part subst inst testr by tster"),
        &["unknown-instance"],
    );
    check(&file("part"), &["misspelt-name", "tester?b => pass"]);
}
