//! What charts mean, and what is said about their mistakes.

mod composition;
mod data;
mod directory;
mod endings;
mod frame_times;
mod guards;
mod limits;
mod meaning;
mod misreadings;
mod mistakes;
mod order;
mod ports;
mod rows;
mod timers;
mod unfolding;
mod variables;
mod well_formedness;

use msc_semantics::{Checked, Options, check_alone};
use msc_syntax::{Diagnostic, Parsed, Severity, Source, parse, render};

/// Checks a text, or the body of a chart with the port `p`, against its [`outcome`].
#[track_caller]
fn check(input: &str, expected: &[&str]) {
    check_with(&Options::default(), input, expected);
}

#[track_caller]
fn check_with(options: &Options, input: &str, expected: &[&str]) {
    let checked = check_alone(&file(input), options);
    assert_eq!(outcome(&checked), expected, "\n{}", shown(&checked));
}

/// The codes of the errors and warnings, and then the sorted traces of the purposes.
fn outcome(checked: &Checked) -> Vec<String> {
    let purposes = checked.charts.iter().filter_map(|it| it.purpose.as_ref());
    let traces = purposes.flat_map(|purpose| purpose.traces());
    let mut traces: Vec<_> = traces.map(|trace| trace.unwrap().to_string()).collect();
    traces.sort();
    let codes = mistakes(checked).map(|it| it.code.to_owned());
    codes.chain(traces).collect()
}

fn mistakes(checked: &Checked) -> impl Iterator<Item = &Diagnostic> {
    let diagnostics = checked.diagnostics.iter();
    diagnostics.filter(|it| it.severity != Severity::Note)
}

fn file(input: &str) -> Parsed {
    let text = match input.contains("msc ") {
        true => input.to_owned(),
        false => format!("msc m; p: instance port;\n{input}\nendmsc;"),
    };
    parse(Source::new("a.msc", text))
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn shown(checked: &Checked) -> String {
    let show = |diagnostic| render::human(diagnostic, render::Style::Plain);
    mistakes(checked).map(show).collect()
}

/// What a user sees for each input, which must have exactly one mistake. A fix must fix it.
fn explained(inputs: &[&str]) -> String {
    let explain = |input: &&str| {
        let parsed = file(input);
        let checked = check_alone(&parsed, &Options::default());
        let [mistake] = mistakes(&checked).collect::<Vec<_>>()[..] else {
            panic!("not one mistake in {input}:\n{}", shown(&checked));
        };
        for fix in &mistake.fixes {
            let (mut text, mut edits) = (parsed.source.text().to_owned(), fix.edits.clone());
            edits.sort_by_key(|edit| edit.span);
            for edit in edits.iter().rev() {
                text.replace_range(edit.span.range(), &edit.text);
            }
            let fixed = check_alone(&file(&text), &Options::default());
            assert!(!fixed.has_errors(), "{text}\n{}", shown(&fixed));
        }
        let fixes = mistake
            .fixes
            .iter()
            .map(|it| format!("fix: {}\n", it.title));
        shown(&checked) + &fixes.collect::<String>()
    };
    inputs.iter().map(explain).collect::<Vec<_>>().join("\n")
}
