//! Spreading a suite over machines.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};

/// One of several parts of a suite, written `K/N`.
///
/// A pair's part follows from its names alone, so it stays the same on every machine and when other
/// pairs are added.
///
/// ```
/// let shard: tp_suite::Shard = "2/3".parse().unwrap();
/// assert_eq!(shard.to_string(), "2/3");
/// assert!("4/3".parse::<tp_suite::Shard>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: u64,
    count: u64,
}

/// The text is not `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected K/N with K from 1 to N, such as 1/4")]
pub struct ParseShardError;

/// A hash of the names of the pairs in all shards, in any order. Shards of one suite agree in it.
#[derive(Default)]
pub(crate) struct PairDigest(AtomicU64);

impl PairDigest {
    pub fn add(&self, names: &[String]) {
        self.0.fetch_add(stable_hash(names), Ordering::Relaxed);
    }

    pub fn value(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

impl Shard {
    /// K, which counts from 1.
    pub fn number(self) -> u64 {
        self.number
    }

    /// N, the number of parts.
    pub fn count(self) -> u64 {
        self.count
    }

    /// Whether the pair with these names is in this part.
    pub(crate) fn contains(self, names: &[String]) -> bool {
        stable_hash(names) % self.count == self.number - 1
    }
}

impl FromStr for Shard {
    type Err = ParseShardError;

    fn from_str(text: &str) -> Result<Self, ParseShardError> {
        let (number, count) = text.split_once('/').ok_or(ParseShardError)?;
        match (number.trim().parse(), count.trim().parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(ParseShardError),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// FNV-1a, mixed so that its low bits depend on all of the input. It is written out because shards
/// must not move when a library changes its hash function.
fn stable_hash(names: &[String]) -> u64 {
    let bytes = names.iter().flat_map(|name| name.bytes().chain([0]));
    let hash = bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    let hash = (hash ^ (hash >> 33)).wrapping_mul(0xff51_afd7_ed55_8ccd);
    hash ^ (hash >> 33)
}
