//! Any bytes are drafted as a log of Titan. No test case is built or run.

#![no_main]

use tp_testers::TitanSettings;
use tp_testers::titan_parts::logged_runs;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The logs of missing components are looked for in the same directory.
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run.log");
    std::fs::write(&path, bytes).unwrap();
    for run in logged_runs(&[path]).unwrap() {
        if let Ok(chart) = tp_audit::titan::draft(&run, &TitanSettings::default(), None) {
            let source = msc_syntax::Source::new("draft.msc", &chart);
            assert_eq!(msc_syntax::format(&source).ok(), Some(chart));
        }
    }
});
