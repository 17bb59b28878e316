//! Any bytes are read as a TTCN-3 module, and as an ASN.1 module.
//!
//! The reader is private to `tp-testers`, so its sources are compiled in here.

#![no_main]
#![allow(dead_code)]

// The reader's items are visible in a module of this name.
#[path = "../../../adapters/tp-testers/src/titan/source"]
mod titan {
    mod executions;
    mod outline;
    mod subtypes;
    mod tokens;

    pub fn read(text: &str) {
        for language in [tokens::Language::Ttcn3, tokens::Language::Asn1] {
            let (outlines, flaw) = outline::outlines(text, language);
            assert!(!outlines.is_empty() || flaw.is_some());
            for outline in outlines {
                // A module's name becomes the name of a file in the cache.
                let is_plain = |it: char| it.is_ascii_alphanumeric() || it == '_';
                assert!(!outline.name.is_empty() && outline.name.chars().all(is_plain));
                for test_case in &outline.test_cases {
                    assert!(outline.behaviours.contains_key(&test_case.name));
                }
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| titan::read(&String::from_utf8_lossy(bytes)));
