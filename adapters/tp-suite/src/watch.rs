//! Tells `--watch` when to run again.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use itertools::Itertools;

use crate::configuration::Configuration;
use crate::directory::{Directory, Listing};
use crate::discovery::{Discovery, Group};
use crate::files::directory_of;
use crate::real_paths::RealPaths;
use crate::{CONFIGURATION_FILE, Command, Settings};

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

    /// Looks at what a run of `paths` reads: charts, test cases, `tpv.toml`, the baseline, the files
    /// that commands name, and `others`. It passes over `outputs`, which the run itself writes.
    pub fn of_suite(
        paths: &[PathBuf],
        flags: &Settings,
        others: &[PathBuf],
        outputs: &[PathBuf],
    ) -> Self {
        let versions = |groups: Vec<Group>| {
            let mut all: BTreeSet<_> = others.iter().cloned().collect();
            all.extend(flags.tester.iter().flat_map(named_files));
            let configurations = groups.iter().map(|it| &it.directory.configuration);
            for configuration in configurations.unique_by(|it| &it.directory) {
                all.extend(configured_files(configuration));
            }
            for group in groups {
                all.extend(test_cases(&group.directory));
                all.extend(files(group));
            }
            let mut real = RealPaths::default();
            let outputs: Vec<_> = outputs.iter().map(|it| real.file(it)).collect();
            all.retain(|it| !outputs.contains(&real.file(it)));
            all.into_iter()
                .map(|file| (file.clone(), version(&file)))
                .collect()
        };
        let groups = Discovery::default().of_any_files(paths);
        Self(groups.map(versions).map_err(|error| format!("{error:?}")))
    }
}

/// XML that is no scenario is left out: a test case that writes some would start run after run.
fn test_cases(directory: &Directory) -> impl Iterator<Item = PathBuf> {
    let configuration = &directory.configuration;
    let files = directory.listing.other_files.iter();
    files.map(|name| directory.path.join(name)).filter(|file| {
        let kind = configuration.kinds.of(file);
        configuration.command_for(file).is_some() || kind.is_some_and(|it| !it.may_be_report(file))
    })
}

fn configured_files(configuration: &Configuration) -> Vec<PathBuf> {
    let sections = || configuration.purposes.values();
    let settings = sections()
        .map(|it| &it.settings)
        .chain([&configuration.settings]);
    let testers = settings.filter_map(|it| it.tester.as_ref());
    let listed = sections()
        .flat_map(|it| &it.test_cases)
        .chain(&configuration.baseline);
    listed
        .cloned()
        .chain(testers.flat_map(named_files))
        .collect()
}

/// The program of a command, or the script that it hands to one. Later words may name its output.
fn named_files(command: &Command) -> Vec<PathBuf> {
    let directory = command.directory.as_deref().unwrap_or("".as_ref());
    let words = command
        .line
        .split_whitespace()
        .filter(|it| !it.starts_with('-'));
    let paths = words
        .take(2)
        .map(|it| directory.join(it.trim_matches(['"', '\''])));
    let files = paths.flat_map(|path| match path.file_name().and_then(|it| it.to_str()) {
        Some(name) if name.contains("{name}") => files_like(directory_of(&path), name),
        _ => Vec::from_iter(path.is_file().then_some(path)),
    });
    files.collect()
}

/// The files whose names `pattern` gives for some `{name}`.
fn files_like(directory: &Path, pattern: &str) -> Vec<PathBuf> {
    let (start, end) = pattern.split_once("{name}").unwrap_or_default();
    let fits = |name: &str| name.starts_with(start) && name.ends_with(end);
    let names = Listing::read(directory).unwrap_or_default().other_files;
    let names = names.iter().filter(|it| fits(&it.to_string_lossy()));
    names.map(|name| directory.join(name)).collect()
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
