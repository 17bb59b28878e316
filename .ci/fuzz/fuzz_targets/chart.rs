//! Any bytes are decoded, parsed and explained; a sound chart is formatted once and for all.

#![no_main]

use msc_syntax::{decode, format, format_bytes, parse_with_tokens};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = match decode("fuzz.msc", bytes) {
        Ok(source) => source,
        Err(error) => return tpv_fuzz::show(&[error]),
    };
    let (file, tokens) = parse_with_tokens(source.clone());
    tpv_fuzz::show(&file.diagnostics);
    assert!(tokens.is_sorted_by(|a, b| a.span.end <= b.span.start));
    if !file.diagnostics.is_empty() {
        return;
    }
    let formatted = format(&source).expect("a sound chart can be formatted");
    if let Ok(saved) = format_bytes("fuzz.msc", bytes) {
        assert_eq!(decode("fuzz.msc", &saved).unwrap().text(), formatted);
        assert_eq!(format_bytes("fuzz.msc", &saved).unwrap(), saved);
    }
});
