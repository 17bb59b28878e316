//! What tables, time, data, probes and replays do, each on the smallest pair that shows it.

mod backgrounds;
mod data;
mod guards;
mod horizon;
mod live;
mod probes;
mod quick;
mod replays;
mod tables;
mod time;

use msc_semantics::{Purpose, check_alone};
use msc_syntax::{Source, parse, render};
use tp_validity::{Options, Table, Validation, replay, synthesise, validate, validate_table};

/// `body` has the events of the ports `p` and `q`.
fn purpose(body: &str) -> Purpose {
    declaring("", body)
}

/// `head` has the declarations of the chart's document.
fn declaring(head: &str, body: &str) -> Purpose {
    let ports = "p: instance port; q: instance port;";
    let text = format!("mscdocument d; {head} msc m;\n{ports}\n{body}\nendmsc;");
    let checked = check_alone(&parse(Source::new("m.msc", text)), &Default::default());
    let errors: Vec<_> = checked.diagnostics.iter().map(render::short).collect();
    let purpose = checked.charts[0].purpose.clone();
    purpose.unwrap_or_else(|| panic!("{errors:#?}"))
}

/// A `;` ends a line.
fn table(text: &str) -> Table {
    let (table, errors) = Table::parse(Source::new("m.tc", text.replace(';', "\n")));
    table.unwrap_or_else(|| panic!("{}", render::short(&errors[0])))
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The status, and the code and trace of the first finding.
fn summary(validation: &Validation) -> String {
    let Some(finding) = validation.findings.first() else {
        return validation.status.to_string();
    };
    let trace = finding.trace.iter().map(|action| format!(" {action}"));
    let trace: String = trace.collect();
    format!("{} {}:{trace}", validation.status, finding.code)
}

#[track_caller]
fn check(body: &str, test_case: &str, expected: &str) {
    check_with(&Options::default(), body, test_case, expected);
}

/// Both searches agree, each finding can be replayed, and the purpose has a test case that is not lax.
#[track_caller]
fn check_with(given: &Options, body: &str, test_case: &str, expected: &str) {
    let (purpose, test_case) = (purpose(body), table(test_case));
    let as_table = validate_table(&purpose, &test_case, given);
    let live = validate(&purpose, &test_case, given);
    assert_eq!(summary(&as_table), expected, "as a table");
    assert_eq!(summary(&live), expected, "live");
    for finding in as_table.findings.iter().chain(&live.findings) {
        let again = replay(
            &purpose,
            &test_case,
            &finding.replay.parse().unwrap(),
            given,
        )
        .unwrap();
        let mut again = again.findings.iter();
        let is_repeated = again.any(|it| (it.code, &it.trace) == (finding.code, &finding.trace));
        assert!(is_repeated, "{}", finding.replay);
    }
    if !expected.starts_with("error") {
        let text = synthesise(&purpose, given).unwrap().to_string();
        let mut probing = given.clone();
        probing.probe = true;
        let probed = validate_table(&purpose, &table(&text), &probing);
        assert_eq!(summary(&probed), "valid", "synthesised:\n{text}");
    }
}
