//! Faults that are known, and so do not fail a run.

/// Which faults of a result are known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Acceptance {}
