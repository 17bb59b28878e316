//! Any bytes are read as a SIPp scenario.
//!
//! The scanner is private to `tp-testers`, so its source is compiled in here.

#![no_main]
#![allow(dead_code)]

#[path = "../../../adapters/tp-testers/src/sipp/document.rs"]
mod document;
#[path = "../../../adapters/tp-testers/src/sipp/xml.rs"]
mod xml;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let _ = xml::is_scenario(&text);
    let outline = xml::ScenarioFile::of("".as_ref(), bytes.to_vec()).outline;
    let last_line = text.split('\n').count();
    assert!(outline.step_lines.is_sorted());
    for line in &outline.step_lines {
        assert!((1..=last_line).contains(line));
    }
});
