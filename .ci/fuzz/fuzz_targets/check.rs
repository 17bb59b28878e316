//! Any text goes through all of `check`, under the options that its first byte picks.

#![no_main]

use msc_semantics::{Options, check_alone};
use msc_syntax::{Source, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut options = Options::default();
    let switches = text.bytes().next().unwrap_or(0);
    options.strict = switches & 1 != 0;
    options.loop_bound = (switches & 2 != 0).then_some(2);
    if switches & 0x10 != 0 {
        options.sut.push("sut".into());
    }
    let checked = check_alone(&parse(Source::new("fuzz.msc", text)), &options);
    tpv_fuzz::show(&checked.diagnostics);
    for chart in &checked.charts {
        assert!(
            chart.well_formed || checked.has_errors(),
            "a fault with no error"
        );
        assert!(chart.well_formed || chart.purpose.is_none());
    }
});
