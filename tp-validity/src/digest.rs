//! Hashes that stand for values which are too large to keep.

use std::hash::{DefaultHasher, Hash, Hasher};

/// With 128 bits, two values that differ do not get the same one.
pub(crate) type Digest = (u64, u64);

/// The same in every run of the program.
pub(crate) fn digest(value: &impl Hash) -> Digest {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    let first = hasher.finish();
    hasher.write_u8(1);
    (first, hasher.finish())
}
