//! Notices that a check may have another result.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::CONFIGURATION_FILE;
use crate::discovery::{Discovery, Group};

/// The state of all files on which checking some paths depends. It differs once one has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fingerprint(Result<Vec<(PathBuf, Stamp)>, String>);

/// When a file was last changed, and its size; none if it is not there.
type Stamp = Option<(SystemTime, u64)>;

impl Fingerprint {
    /// Takes the state of the charts that `paths` stand for, of their neighbours and of `tpv.toml`.
    pub fn of(paths: &[PathBuf]) -> Self {
        let stamped = |groups: Vec<Group>| {
            let files = groups.into_iter().flat_map(files);
            files.map(|file| (file.clone(), stamp(&file))).collect()
        };
        let groups = Discovery::default().of_charts_and_tables(paths);
        Self(groups.map(stamped).map_err(|error| format!("{error:?}")))
    }
}

fn files(group: Group) -> BTreeSet<PathBuf> {
    let directory = &group.directory;
    let neighbours = directory
        .charts
        .iter()
        .map(|it| directory.path.join(&it.name));
    let configuration = directory.configuration.directory.join(CONFIGURATION_FILE);
    let named = group.files.into_keys();
    named.chain(neighbours).chain([configuration]).collect()
}

fn stamp(file: &Path) -> Stamp {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
