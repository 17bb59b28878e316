//! One directory: listed once, its charts read when they are needed.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{fs, io};

use msc_semantics::{Neighbours, defined_charts, foreign_references, may_reference};
use msc_syntax::{Diagnostic, Parsed, Source};
use rayon::prelude::*;

use crate::configuration::{CONFIGURATION_FILE, Configuration};
use crate::files::{on_disk, read_source};

/// How much text is kept between the search for references and the checks. Past it, a file is read
/// a second time.
const KEPT_BYTES: usize = 64 << 20;

/// The names in a directory, sorted, without the hidden ones.
#[derive(Default)]
pub(crate) struct Listing {
    pub charts: Vec<OsString>,
    pub other_files: Vec<OsString>,
    pub directories: Vec<OsString>,
    pub linked_directories: Vec<OsString>,
}

pub(crate) struct Directory {
    /// As the user named it; empty for the current directory.
    pub path: PathBuf,
    pub configuration: Arc<Configuration>,
    pub charts: Vec<ChartFile>,
    pub other_files: Vec<OsString>,
    kept_bytes: AtomicUsize,
    // None of these is filled with rayon's help: a worker that waited inside would steal a check
    // that needs the same cell.
    referenced: OnceLock<HashSet<String>>,
    defining: OnceLock<HashMap<String, Vec<usize>>>,
}

pub(crate) struct ChartFile {
    pub name: OsString,
    kept: Mutex<Option<Arc<Source>>>,
    references: OnceLock<Vec<String>>,
    defines: OnceLock<Vec<String>>,
    /// Only for a file in which another finds a chart.
    parsed: OnceLock<Option<Arc<Parsed>>>,
}

impl Listing {
    pub fn read(directory: &Path) -> io::Result<Self> {
        let mut listing = Self::default();
        for entry in fs::read_dir(on_disk(directory))? {
            let entry = entry?;
            let name = entry.file_name();
            if name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let kind = entry.file_type()?;
            // A link that leads nowhere counts as a file, so that it is reported when it is read.
            let target = kind.is_symlink().then(|| fs::metadata(entry.path()).ok());
            let is_file = match target {
                None => kind.is_file(),
                Some(ref target) => target.as_ref().is_none_or(fs::Metadata::is_file),
            };
            if is_file && is_chart(&name) {
                listing.charts.push(name);
            } else if is_file {
                listing.other_files.push(name);
            } else if kind.is_dir() {
                listing.directories.push(name);
            } else if target.flatten().is_some_and(|target| target.is_dir()) {
                listing.linked_directories.push(name);
            }
        }
        listing.charts.sort_unstable();
        listing.other_files.sort_unstable();
        listing.directories.sort_unstable();
        listing.linked_directories.sort_unstable();
        Ok(listing)
    }

    pub fn has_configuration(&self) -> bool {
        self.other_files.iter().any(|it| it == CONFIGURATION_FILE)
    }
}

pub(crate) fn is_chart(name: &OsStr) -> bool {
    has_extension(name.as_ref(), "msc") || has_extension(name.as_ref(), "mpr")
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    let found = path.extension();
    found.is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

impl Directory {
    pub fn new(path: PathBuf, listing: Listing, configuration: Arc<Configuration>) -> Self {
        let file = |name| ChartFile {
            name,
            kept: Mutex::default(),
            references: OnceLock::new(),
            defines: OnceLock::new(),
            parsed: OnceLock::new(),
        };
        Self {
            path,
            configuration,
            charts: listing.charts.into_iter().map(file).collect(),
            other_files: listing.other_files,
            kept_bytes: AtomicUsize::new(0),
            referenced: OnceLock::new(),
            defining: OnceLock::new(),
        }
    }

    pub fn has_configuration(&self) -> bool {
        self.other_files.iter().any(|it| it == CONFIGURATION_FILE)
    }

    /// Does in parallel what the first questions about references would do alone.
    pub fn find_references(&self) {
        let files = || self.charts.par_iter();
        let referring = files().filter(|file| !self.references(file).is_empty());
        if referring.count() > 0 {
            files().for_each(|file| _ = self.defines(file));
        }
    }

    /// Reads a file of this directory to check it, which happens once.
    pub fn take_source(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let name = path.file_name().unwrap_or_default();
        let index = self
            .charts
            .binary_search_by(|it| it.name.as_os_str().cmp(name));
        let kept = index
            .ok()
            .and_then(|index| self.charts[index].kept().take());
        kept.map_or_else(|| read_source(path), Ok)
    }

    /// The names of the files that define this chart.
    pub fn files_defining(&self, chart: &str) -> impl Iterator<Item = &OsStr> {
        let files = self.definitions().get(chart).into_iter().flatten();
        files.map(|&index| self.charts[index].name.as_os_str())
    }

    /// The text of a neighbour. One that cannot be read is reported when it is checked itself.
    fn source(&self, file: &ChartFile) -> Option<Arc<Source>> {
        let mut kept = file.kept();
        if kept.is_some() {
            return kept.clone();
        }
        let source = read_source(&self.path.join(&file.name)).ok()?;
        let size = source.text().len();
        if self.kept_bytes.fetch_add(size, Ordering::Relaxed) + size <= KEPT_BYTES {
            *kept = Some(Arc::clone(&source));
        }
        Some(source)
    }

    fn references<'a>(&self, file: &'a ChartFile) -> &'a [String] {
        file.references.get_or_init(|| {
            let source = self.source(file).filter(|it| may_reference(it.text()));
            let parsed = source.map(msc_syntax::parse);
            if let Some(parsed) = &parsed {
                file.defines.get_or_init(|| defined_names(parsed));
            }
            let names = parsed.iter().flat_map(foreign_references);
            names.map(str::to_owned).collect()
        })
    }

    fn defines<'a>(&self, file: &'a ChartFile) -> &'a [String] {
        file.defines.get_or_init(|| {
            let parsed = self.source(file).map(msc_syntax::parse);
            parsed.as_ref().map(defined_names).unwrap_or_default()
        })
    }

    fn definitions(&self) -> &HashMap<String, Vec<usize>> {
        self.defining.get_or_init(|| {
            let mut defining = HashMap::<_, Vec<_>>::new();
            for (index, file) in self.charts.iter().enumerate() {
                for name in self.defines(file) {
                    let files = defining.entry(name.clone()).or_default();
                    if files.last() != Some(&index) {
                        files.push(index);
                    }
                }
            }
            defining
        })
    }
}

fn defined_names(file: &Parsed) -> Vec<String> {
    defined_charts(file).map(str::to_owned).collect()
}

impl ChartFile {
    fn kept(&self) -> std::sync::MutexGuard<'_, Option<Arc<Source>>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Neighbours for Directory {
    fn defining(&self, chart: &str) -> Vec<Arc<Parsed>> {
        let parsed = |&index: &usize| {
            let file = &self.charts[index];
            let parse = || self.source(file).map(msc_syntax::parse).map(Arc::new);
            file.parsed.get_or_init(parse).clone()
        };
        let files = self.definitions().get(chart).into_iter().flatten();
        files.filter_map(parsed).collect()
    }

    fn is_referenced(&self, chart: &str) -> bool {
        let referenced = self.referenced.get_or_init(|| {
            let names = self.charts.iter().flat_map(|file| self.references(file));
            names.cloned().collect()
        });
        referenced.contains(chart)
    }

    fn chart_names(&self) -> Vec<String> {
        let mut names: Vec<_> = self.definitions().keys().cloned().collect();
        names.sort_unstable();
        names
    }
}
