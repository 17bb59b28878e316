//! Any bytes are drafted as a SIPp scenario.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    if let Ok(chart) = tp_audit::sipp::draft(file.path(), Default::default(), &|_| true) {
        let source = msc_syntax::Source::new("draft.msc", &chart);
        assert_eq!(msc_syntax::format(&source).ok(), Some(chart));
    }
});
