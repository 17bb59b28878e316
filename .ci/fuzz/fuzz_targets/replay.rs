//! Any text is read as a replay, and played against a valid test case, which it must not fault.

#![no_main]

use std::sync::LazyLock;

use tp_validity::{Options, Replay, Status, Table, replay, synthesise};
use tpv_fuzz::PURPOSE;

static TABLE: LazyLock<Table> =
    LazyLock::new(|| synthesise(&PURPOSE, &Options::default()).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(script) = text.parse::<Replay>() else {
        return;
    };
    if let Ok(validation) = replay(&PURPOSE, &*TABLE, &script, &Options::default()) {
        assert_ne!(
            validation.status,
            Status::Invalid,
            "{:?}",
            validation.findings[0].message
        );
    }
});
