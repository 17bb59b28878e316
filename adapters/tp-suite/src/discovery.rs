//! From the paths that the user gave to the chart files that they stand for.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_semantics::Neighbours;

use crate::Error;
use crate::configuration::{CONFIGURATION_FILE, Configuration, Configurations};
use crate::directory::{Directory, Listing, has_extension};
use crate::files::{directory_of, is_standard_input, on_disk};
use crate::pairing::is_built_in_test_case;

/// The directories that the paths lead into, each once however many paths lead there.
#[derive(Default)]
pub(crate) struct Discovery {
    groups: Vec<Group>,
    by_real_path: HashMap<PathBuf, usize>,
    by_given_path: HashMap<PathBuf, usize>,
    configurations: Configurations,
    /// Whether a broken `tpv.toml` is no obstacle, because the work does not depend on it.
    ignores_configuration: bool,
}

/// A directory, and the files that were asked for in it.
pub(crate) struct Group {
    pub directory: Directory,
    /// Its path below the directory that was given; none if only files in it were given.
    pub walked_as: Option<PathBuf>,
    pub files: BTreeMap<PathBuf, Request>,
    subdirectories: Vec<Subdirectory>,
}

/// How a chart file was asked for.
#[derive(Default)]
pub(crate) struct Request {
    /// Whether it was given as a path itself.
    pub is_named: bool,
    /// The test cases that were given as paths. If there are any, no others are run.
    pub test_cases: Vec<PathBuf>,
}

struct Subdirectory {
    name: std::ffi::OsString,
    is_link: bool,
}

impl Discovery {
    pub fn without_configuration() -> Self {
        Self {
            ignores_configuration: true,
            ..Self::default()
        }
    }

    /// Takes every file among `paths` for a chart, unless its extension is a test case's.
    pub fn of_charts(self, paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
        self.of_all_but(paths, is_built_in_test_case)
    }

    /// The same, but keeps state tables.
    pub fn of_charts_and_tables(self, paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
        self.of_all_but(paths, |it| {
            is_built_in_test_case(it) && !has_extension(it, "tc")
        })
    }

    /// A shell's `*` brings test cases along, so they are an error only where there is nothing else.
    fn of_all_but(
        mut self,
        paths: &[PathBuf],
        is_test_case: fn(&Path) -> bool,
    ) -> Result<Vec<Group>, Error> {
        let files = self.walk_directories(paths)?.into_iter();
        let (test_cases, charts): (Vec<_>, Vec<_>) = files.partition(|it| is_test_case(it));
        for path in charts {
            self.request(path)?.is_named = true;
        }
        self.finish(paths)
            .map_err(|error| match test_cases.first() {
                Some(path) => Error::selection(
                    format!(
                        "`{}` is a test case, and this command takes charts",
                        path.display()
                    ),
                    "give its chart; `tpv validate` takes test cases",
                ),
                None => error,
            })
    }

    /// Adds the directories among `paths`, and returns the files.
    pub fn walk_directories<'a>(&mut self, paths: &'a [PathBuf]) -> Result<Vec<&'a Path>, Error> {
        let mut files = Vec::new();
        for path in paths {
            if is_directory(path)? {
                self.walk(path)?;
            } else if path.ends_with(CONFIGURATION_FILE) {
                // A shell's `*` brings it along. Its directory's group has read it.
                self.group_around(path)?;
            } else {
                files.push(path.as_path());
            }
        }
        Ok(files)
    }

    /// Adds a chart file, if it is not there yet.
    pub fn request(&mut self, file: &Path) -> Result<&mut Request, Error> {
        let group = self.group_around(file)?;
        let path = group.spelling_of(file);
        Ok(group.files.entry(path).or_default())
    }

    /// The group of the directory that holds `file`.
    pub fn group_around(&mut self, file: &Path) -> Result<&mut Group, Error> {
        let path = directory_of(file);
        let index = match self.by_given_path.get(path) {
            Some(&index) => index,
            None => {
                // A file may be readable in a directory that cannot be listed.
                let list = || Ok(Listing::read(path).unwrap_or_default());
                let index = self.group(path, &real_path(path)?, list)?;
                self.by_given_path.insert(path.to_owned(), index);
                index
            }
        };
        Ok(&mut self.groups[index])
    }

    /// The groups, sorted. It is an error if they hold no file.
    pub fn finish(mut self, paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
        if self.groups.iter().all(|group| group.files.is_empty()) {
            return Err(Error::no_charts(paths));
        }
        self.groups
            .sort_by(|a, b| a.directory.path.cmp(&b.directory.path));
        Ok(self.groups)
    }

    fn walk(&mut self, root: &Path) -> Result<(), Error> {
        let shown = if root == Path::new(".") {
            Path::new("")
        } else {
            root
        };
        let mut pending = VecDeque::from([(shown.to_owned(), PathBuf::new(), real_path(root)?)]);
        while let Some((path, below_root, real)) = pending.pop_front() {
            let list = || Listing::read(&path).map_err(|it| Error::unreadable(on_disk(&path), it));
            let index = self.group(&path, &real, list)?;
            let group = &mut self.groups[index];
            // Walking each real directory once is what makes a loop of links end.
            if group.walked_as.is_some() {
                continue;
            }
            let charts = group.directory.charts.iter();
            let charts = charts.map(|file| group.directory.path.join(&file.name));
            group
                .files
                .extend(charts.map(|path| (path, Request::default())));
            for Subdirectory { name, is_link } in &group.subdirectories {
                let (path, below_root) = (path.join(name), below_root.join(name));
                // Links wait until last, so that a directory goes by its own name where it can.
                if *is_link {
                    let real = real_path(&path)?;
                    pending.push_back((path, below_root, real));
                } else {
                    pending.push_front((path, below_root, real.join(name)));
                }
            }
            group.walked_as = Some(below_root);
        }
        Ok(())
    }

    fn group(
        &mut self,
        path: &Path,
        real: &Path,
        list: impl FnOnce() -> Result<Listing, Error>,
    ) -> Result<usize, Error> {
        if let Some(&index) = self.by_real_path.get(real) {
            return Ok(index);
        }
        let mut listing = list()?;
        let configuration = if self.ignores_configuration {
            Arc::<Configuration>::default()
        } else {
            let nearest = self
                .configurations
                .nearest(real, listing.has_configuration());
            nearest.map_err(Error::Configuration)?
        };
        let plain = listing.directories.drain(..).map(|name| (name, false));
        let linked = listing
            .linked_directories
            .drain(..)
            .map(|name| (name, true));
        let subdirectories = plain
            .chain(linked)
            .map(|(name, is_link)| Subdirectory { name, is_link });
        self.groups.push(Group {
            subdirectories: subdirectories.collect(),
            directory: Directory::new(path.to_owned(), listing, configuration),
            walked_as: None,
            files: BTreeMap::new(),
        });
        self.by_real_path
            .insert(real.to_owned(), self.groups.len() - 1);
        Ok(self.groups.len() - 1)
    }
}

impl Group {
    /// The one way in which this group writes the path of a file in it.
    pub fn spelling_of(&self, file: &Path) -> PathBuf {
        match file.file_name() {
            Some(name) if !is_standard_input(file) => self.directory.path.join(name),
            _ => file.to_owned(),
        }
    }

    /// Prepares for checking the files in parallel.
    pub fn prepare(&self) {
        if self.files.len() > 1 {
            self.directory.find_references();
        }
    }
}

/// The error for a `--chart` that none of the files defines.
pub(crate) fn no_such_chart(name: &str, groups: &[Group]) -> Error {
    let known = groups.iter().flat_map(|group| {
        let directory = &group.directory;
        directory.chart_names().into_iter().filter(|chart| {
            let mut files = directory.files_defining(chart);
            files.any(|file| group.files.contains_key(&directory.path.join(file)))
        })
    });
    Error::no_such_chart(name, &known.collect::<Vec<_>>())
}

pub(crate) fn is_directory(path: &Path) -> Result<bool, Error> {
    if is_standard_input(path) {
        return Ok(false);
    }
    let metadata = fs::metadata(path).map_err(|error| Error::unreadable(path, error))?;
    Ok(metadata.is_dir())
}

fn real_path(directory: &Path) -> Result<PathBuf, Error> {
    let directory = on_disk(directory);
    fs::canonicalize(directory).map_err(|error| Error::unreadable(directory, error))
}
