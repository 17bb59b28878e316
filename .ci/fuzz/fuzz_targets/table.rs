//! Any text is read as a state table. A sound one is written, read back and run.

#![no_main]

use msc_syntax::{Diagnostic, Source};
use tp_validity::{Options, Table, validate_table};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (table, diagnostics) = Table::parse(Source::new("fuzz.tc", text));
    tpv_fuzz::show(&diagnostics);
    assert_eq!(
        table.is_none(),
        diagnostics.iter().any(Diagnostic::is_error)
    );
    let Some(table) = table else { return };
    let written = table.to_string();
    let (read, errors) = Table::parse(Source::new("written.tc", written.clone()));
    let read = read.unwrap_or_else(|| panic!("{written}\n{errors:?}"));
    assert_eq!(read.states().len(), table.states().len(), "{written}");
    let mut options = Options::default();
    options.probe = true;
    validate_table(&tpv_fuzz::PURPOSE, &table, &options);
});
