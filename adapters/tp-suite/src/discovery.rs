//! From the paths that the user gave to the chart files that they stand for.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use msc_semantics::Neighbours;

use crate::Error;
use crate::configuration::{CONFIGURATION_FILE, Configurations};
use crate::directory::{Directory, Listing, Subdirectory};
use crate::files::{directory_of, is_standard_input, on_disk};
use crate::kinds::{Kind, Kinds};

/// The directories that the paths lead into, each once however many paths lead there.
#[derive(Default)]
pub(crate) struct Discovery {
    groups: Vec<Group>,
    by_real_path: HashMap<PathBuf, usize>,
    by_given_path: HashMap<PathBuf, usize>,
    configurations: Configurations,
    /// Formatting needs no settings, so an error in `tpv.toml` must not stop it.
    ignores_configuration: bool,
}

/// A directory, and the files that were asked for in it.
pub(crate) struct Group {
    pub directory: Directory,
    /// Its path below the directory that was given; none if only files in it were given.
    pub path_below_root: Option<PathBuf>,
    pub files: BTreeMap<PathBuf, Request>,
}

/// How a chart file was asked for.
#[derive(Default)]
pub(crate) struct Request {
    /// Whether it was given as a path itself.
    pub is_named: bool,
    /// The test cases that were given as paths. If there are any, no others are run.
    pub test_cases: Vec<PathBuf>,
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
        self.of_charts_and(paths, |_| false)
    }

    /// The same, and keeps the test cases that can be checked without running them.
    pub fn of_files_to_check(self, paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
        self.of_charts_and(paths, |kind| kind.check().is_some())
    }

    /// The directories that `paths` lead into, whether or not they hold charts.
    pub fn of_any_files(mut self, paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
        for file in self.walk_directories(paths)? {
            self.request(file)?;
        }
        Ok(self.groups)
    }

    /// Skips the test cases that `keeps` rejects, since `tpv check *` passes them too. They are an
    /// error only if no other file is given.
    fn of_charts_and(
        mut self,
        paths: &[PathBuf],
        keeps: fn(&dyn Kind) -> bool,
    ) -> Result<Vec<Group>, Error> {
        let kinds = Kinds::default();
        let files = self.walk_directories(paths)?.into_iter();
        let (charts, test_cases): (Vec<_>, Vec<_>) =
            files.partition(|it| kinds.of(it).is_none_or(keeps));
        for path in charts {
            self.request(path)?.is_named = true;
        }
        let groups = self.finish(paths);
        if let (Err(_), Some(path)) = (&groups, test_cases.first()) {
            let path = path.display();
            return Err(Error::selection(
                format!("`{path}` is a test case, and this command takes charts"),
                "give its chart; `tpv validate` takes test cases",
            ));
        }
        groups
    }

    /// The files among `paths`, and those below its directories for which `is_wanted` holds, in place of
    /// the charts. There may be none.
    pub fn of_test_cases(
        mut self,
        paths: &[PathBuf],
        is_wanted: fn(&Path) -> bool,
    ) -> Result<Vec<Group>, Error> {
        let named = self.walk_directories(paths)?;
        for Group {
            directory,
            path_below_root,
            files,
        } in &mut self.groups
        {
            let listed = directory
                .listing
                .other_files
                .iter()
                .filter(|_| path_below_root.is_some());
            let found = listed
                .map(|it| directory.path.join(it))
                .filter(|it| is_wanted(it));
            *files = found.map(|it| (it, Request::default())).collect();
        }
        for path in named {
            self.request(path)?.is_named = true;
        }
        self.groups
            .sort_by(|a, b| a.directory.path.cmp(&b.directory.path));
        Ok(self.groups)
    }

    /// Adds the directories among `paths`, and returns the files.
    pub fn walk_directories<'a>(&mut self, paths: &'a [PathBuf]) -> Result<Vec<&'a Path>, Error> {
        let mut files = Vec::new();
        for path in paths {
            if is_directory(path)? {
                self.walk(path)?;
            } else if path.ends_with(CONFIGURATION_FILE) {
                // `tpv check *` passes it too. It is no chart, but loading it reports its errors.
                self.group_of(path)?;
            } else {
                files.push(path.as_path());
            }
        }
        Ok(files)
    }

    /// Adds a chart file, if it is not there yet.
    pub fn request(&mut self, file: &Path) -> Result<&mut Request, Error> {
        let group = self.group_of(file)?;
        let path = group.normal_path(file);
        Ok(group.files.entry(path).or_default())
    }

    /// The group of the directory that holds `file`.
    pub fn group_of(&mut self, file: &Path) -> Result<&mut Group, Error> {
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
            // Each real directory is walked only once, so that a loop of links ends.
            if group.path_below_root.is_some() {
                continue;
            }
            for chart in group.directory.chart_files() {
                group.files.insert(chart, Request::default());
            }
            for Subdirectory { name, is_link } in &group.directory.listing.subdirectories {
                let (path, below_root) = (path.join(name), below_root.join(name));
                // Links are walked last, so that reports use a directory's own name if they can.
                if *is_link {
                    let real = real_path(&path)?;
                    pending.push_back((path, below_root, real));
                } else {
                    pending.push_front((path, below_root, real.join(name)));
                }
            }
            group.path_below_root = Some(below_root);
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
        let listing = list()?;
        let configuration = if self.ignores_configuration {
            Arc::default()
        } else {
            let has_own = Some(listing.has_configuration());
            let nearest = self.configurations.nearest(real, has_own);
            nearest.map_err(Error::Configuration)?
        };
        let index = self.groups.len();
        self.groups.push(Group {
            directory: Directory::new(path.to_owned(), listing, configuration),
            path_below_root: None,
            files: BTreeMap::new(),
        });
        self.by_real_path.insert(real.to_owned(), index);
        Ok(index)
    }
}

impl Group {
    /// What filters and shards know one of its files by: its path below the directory that was given,
    /// with `/` on every system.
    pub fn name_below_root(&self, file: &Path) -> String {
        let parts = self
            .path_below_root
            .iter()
            .flatten()
            .chain(file.file_name());
        parts.map(OsStr::to_string_lossy).join("/")
    }

    /// One path for each of its files, whether the user wrote `a.msc` or `./a.msc`.
    pub fn normal_path(&self, file: &Path) -> PathBuf {
        match file.file_name() {
            Some(name) if !is_standard_input(file) => self.directory.path.join(name),
            _ => file.to_owned(),
        }
    }

    /// Reads ahead what the checks of its files share, so that they need not wait for each other.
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
            files.any(|file| group.files.contains_key(&file))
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
