//! Any bytes are read as `tpv.toml`, and a chart is checked under it. No command in it is run.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use msc_syntax::{Parsed, Source, parse};
use tp_suite::{CONFIGURATION_FILE, Surroundings};

static DIRECTORY: LazyLock<PathBuf> = LazyLock::new(|| {
    let directory = std::env::temp_dir().join(format!("tpv-fuzz-{}", std::process::id()));
    std::fs::create_dir(&directory).unwrap();
    directory
});
static CHART: LazyLock<Parsed> = LazyLock::new(|| parse(Source::new("call.msc", tpv_fuzz::CHART)));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(DIRECTORY.join(CONFIGURATION_FILE), bytes).unwrap();
    let surroundings = Surroundings::of(&DIRECTORY.join("call.msc"));
    tpv_fuzz::show(surroundings.configuration_errors());
    tpv_fuzz::show(&surroundings.check(&CHART).diagnostics);
});
