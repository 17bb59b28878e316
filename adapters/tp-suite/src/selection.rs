//! Which pairs and runs of a suite to make.

use tp_validity::Replay;

use crate::Shard;

/// Which pairs and runs of a suite to make. The default is all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Only the pairs that have this text in the name of the purpose or of the test case, or in the
    /// chart's path below the directory that was given.
    pub filter: Option<String>,
    /// Only this part of the pairs.
    pub shard: Option<Shard>,
    /// Only this run of each pair.
    pub replay: Option<Replay>,
    /// Whether the pairs are only listed. No run is made, so each that could be run is `undecided`.
    pub list_only: bool,
}

/// What `--filter` and `--shard` look at: the names of a pair's chart file, purpose and test case.
/// None depends on where the suite is, so every machine makes the same shards.
pub(crate) type Names = [String; 3];

impl Selection {
    pub(crate) fn matches_filter(&self, names: &Names) -> bool {
        let filter = self.filter.as_deref();
        filter.is_none_or(|text| names.iter().any(|name| name.contains(text)))
    }

    pub(crate) fn is_in_shard(&self, names: &Names) -> bool {
        self.shard.is_none_or(|shard| shard.contains(names))
    }
}
