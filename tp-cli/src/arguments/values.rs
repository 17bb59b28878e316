//! Reads the values of flags that several commands have.

use std::time::Duration;

pub(super) fn runs(text: &str) -> Result<u64, &'static str> {
    let runs = text.parse().ok().filter(|&runs| runs > 0);
    runs.ok_or("expected a whole number from 1 up")
}

pub(super) fn timeout(text: &str) -> Result<Duration, &'static str> {
    tp_suite::parse_timeout(text).ok_or("expected seconds above 0, or a duration such as 500ms")
}
