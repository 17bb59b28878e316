//! Theorem 1: a text that checks clean has a test case, which is valid once written and read back.

#![no_main]

use msc_semantics::check_alone;
use msc_syntax::{Source, parse};
use tp_validity::{Options, Status, Table, synthesise, validate_table};

/// Tables grow exponentially with concurrent events, and their limit takes long to reach.
const MOST_EVENTS: usize = 40;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let file = parse(Source::new("fuzz.msc", text));
    if !file.diagnostics.is_empty() {
        return;
    }
    let checked = check_alone(&file, &Default::default());
    let purposes = checked.charts.iter().filter_map(|it| it.purpose.as_ref());
    for purpose in purposes.filter(|it| it.event_count() <= MOST_EVENTS) {
        let mut options = Options::default();
        let Ok(table) = synthesise(purpose, &options) else {
            continue;
        };
        let (read, errors) = Table::parse(Source::new("fuzz.tc", table.to_string()));
        let table = read.unwrap_or_else(|| panic!("{table}\n{errors:?}"));
        options.probe = true;
        options.max_runs = Some(500);
        let validation = validate_table(purpose, &table, &options);
        let is_faulty = matches!(validation.status, Status::Invalid | Status::Lax);
        assert!(!is_faulty, "{table}\n{:?}", validation.findings[0].message);
    }
});
