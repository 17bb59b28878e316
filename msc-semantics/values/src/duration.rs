//! Durations, read and written without rounding.

use std::time::Duration;

use nom::Parser;
use nom::character::complete::{char, digit0, i32 as exponent, one_of};
use nom::combinator::opt;
use nom::sequence::preceded;

/// Reads seconds, as in `2.5`, or a number with `ns`, `us`, `ms`, `s`, `min` or `h`.
///
/// None if it is no such text, or more than 2^64 nanoseconds (584 years), which leaves room to add
/// durations up. What is finer than a nanosecond is cut off.
pub fn parse_duration(text: &str) -> Option<Duration> {
    let (unit, (whole, fraction, exponent)) = (
        digit0::<_, ()>,
        opt(preceded(char('.'), digit0)),
        opt(preceded(one_of("eE"), exponent)),
    )
        .parse(text.trim())
        .ok()?;
    let fraction = fraction.unwrap_or_default();
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let nanoseconds_per_unit: u128 = match unit.trim_start().to_lowercase().as_str() {
        "ns" => 1,
        "us" | "µs" | "μs" => 1_000,
        "ms" => 1_000_000,
        "" | "s" | "sec" => 1_000_000_000,
        "min" => 60_000_000_000,
        "h" => 3_600_000_000_000,
        _ => return None,
    };

    let digits = format!("{whole}{fraction}");
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Some(Duration::ZERO);
    }
    // More digits than these cannot change a count of nanoseconds that fits.
    let (kept, dropped) = digits.split_at(digits.len().min(24));
    let scaled = kept.parse::<u128>().ok()? * nanoseconds_per_unit;
    let power = i64::from(exponent.unwrap_or(0)) + dropped.len() as i64 - fraction.len() as i64;
    let factor = u32::try_from(power.abs())
        .ok()
        .and_then(|power| 10_u128.checked_pow(power));
    let nanoseconds = if power < 0 {
        factor.map_or(0, |factor| scaled / factor)
    } else {
        scaled.checked_mul(factor?)?
    };
    Some(Duration::from_nanos(nanoseconds.try_into().ok()?))
}

/// Writes a duration exactly, in seconds: `5s`, `4.999999s`.
pub fn show_duration(duration: Duration) -> String {
    let exact = format!("{}.{:09}", duration.as_secs(), duration.subsec_nanos());
    format!("{}s", exact.trim_end_matches('0').trim_end_matches('.'))
}
