//! Tells `--watch` when to check again.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::CONFIGURATION_FILE;
use crate::discovery::{Discovery, Group};

/// The modification time and size of each file that a check reads. It differs once one has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileVersions(Result<Vec<(PathBuf, Version)>, String>);

/// When a file was last changed, and its size; none if it is not there.
type Version = Option<(SystemTime, u64)>;

impl FileVersions {
    /// Looks at the charts that `paths` stand for, their neighbours and `tpv.toml`.
    pub fn of(paths: &[PathBuf]) -> Self {
        let versions = |groups: Vec<Group>| {
            let files = groups.into_iter().flat_map(files);
            files.map(|file| (file.clone(), version(&file))).collect()
        };
        let groups = Discovery::default().of_files_to_check(paths);
        Self(groups.map(versions).map_err(|error| format!("{error:?}")))
    }
}

fn files(group: Group) -> BTreeSet<PathBuf> {
    let directory = &group.directory;
    let neighbours = directory.chart_files();
    let configuration = directory.configuration.directory.join(CONFIGURATION_FILE);
    let named = group.files.into_keys();
    named.chain(neighbours).chain([configuration]).collect()
}

fn version(file: &Path) -> Version {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
