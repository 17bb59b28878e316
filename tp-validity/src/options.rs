//! What can be asked of a validation.

use std::collections::BTreeMap;

use msc_semantics::value::Value;

/// How to validate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Makes `unreached-order` an error, which decides the paper's validity to the letter.
    pub strict: bool,
    /// Also lets the SUT deviate from the purpose, once in a run.
    pub probe: bool,
    /// The most runs to make. None is 10,000 for a live test case, and no limit for a state table.
    pub max_runs: Option<u64>,
    /// What the SUT sends for a `_`. The first of these keys counts: `MESSAGE.field`, `MESSAGE.1`
    /// (the position), the variable that it binds, its declared type. Inside a record or a list the
    /// first two go on, as in `MESSAGE.header.id`.
    pub samples: BTreeMap<String, Value>,
}
