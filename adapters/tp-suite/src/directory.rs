//! One directory: listed once, its charts read when they are needed.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{fs, io};

use itertools::Itertools;
use msc_semantics::chart::Chart;
use msc_semantics::{Neighbours, check_alone, defined_charts, foreign_references};
use msc_syntax::{Diagnostic, Parsed, Place, Source};
use rayon::prelude::*;

use crate::chart_index::ChartIndex;
use crate::configuration::{CONFIGURATION_FILE, Configuration};
use crate::files::{on_disk, read_source};
use crate::notations;

/// How much text is kept between the search for references and the checks. Past it, a file is read
/// a second time.
const MAX_CACHED_BYTES: usize = 64 << 20;

/// The names in a directory, sorted, without the hidden ones.
#[derive(Default)]
pub(crate) struct Listing {
    pub charts: Vec<OsString>,
    pub other_files: Vec<OsString>,
    pub subdirectories: Vec<Subdirectory>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Subdirectory {
    pub is_link: bool,
    pub name: OsString,
}

pub(crate) struct Directory {
    /// As the user named it; empty for the current directory.
    pub path: PathBuf,
    pub configuration: Arc<Configuration>,
    pub listing: Listing,
    /// One for each chart file of the listing.
    caches: Vec<Cache>,
    cached_bytes: AtomicUsize,
    /// The charts of each file that a finding or an error points into, by its path.
    chart_indices: Mutex<HashMap<String, ChartIndex>>,
    // Do not use rayon to initialise a `OnceLock`. While a worker waits for rayon it runs other
    // checks, and it would deadlock on one that needs the same `OnceLock`.
    referenced: OnceLock<HashSet<String>>,
    defining: OnceLock<HashMap<String, Vec<usize>>>,
}

/// What has been read of one chart file.
#[derive(Default)]
struct Cache {
    source: Mutex<Option<Arc<Source>>>,
    references: OnceLock<Vec<String>>,
    defines: OnceLock<Vec<String>>,
    /// Kept only if another file refers to one of its charts.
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
            let mut kind = entry.file_type()?;
            let is_link = kind.is_symlink();
            if is_link && let Ok(target) = fs::metadata(entry.path()) {
                kind = target.file_type();
            }
            // A link that leads nowhere counts as a file, so that it is reported when it is read.
            let is_file = kind.is_file() || kind.is_symlink();
            if is_file && notations::is_chart(name.as_ref()) {
                listing.charts.push(name);
            } else if is_file {
                listing.other_files.push(name);
            } else if kind.is_dir() {
                listing.subdirectories.push(Subdirectory { is_link, name });
            }
        }
        listing.charts.sort_unstable();
        listing.other_files.sort_unstable();
        listing.subdirectories.sort_unstable();
        Ok(listing)
    }

    pub fn has_configuration(&self) -> bool {
        self.other_files.iter().any(|it| it == CONFIGURATION_FILE)
    }
}

impl Directory {
    pub fn new(path: PathBuf, listing: Listing, configuration: Arc<Configuration>) -> Self {
        Self {
            path,
            configuration,
            caches: listing.charts.iter().map(|_| Cache::default()).collect(),
            listing,
            cached_bytes: AtomicUsize::new(0),
            chart_indices: Mutex::default(),
            referenced: OnceLock::new(),
            defining: OnceLock::new(),
        }
    }

    pub fn chart_files(&self) -> impl Iterator<Item = PathBuf> {
        self.listing.charts.iter().map(|name| self.path.join(name))
    }

    /// Fills the caches in parallel, which the first check to need them would do on one thread.
    pub fn find_references(&self) {
        let files = || (0..self.caches.len()).into_par_iter();
        let referring = files().filter(|&file| !self.references(file).is_empty());
        if referring.count() > 0 {
            files().for_each(|file| _ = self.defines(file));
        }
    }

    /// The text of a file to check. It leaves the cache, because each file is checked only once.
    pub fn take_source(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        let kept = self.cache_of(path).and_then(|it| lock(&it.source).take());
        kept.map_or_else(|| read_source(path), Ok)
    }

    /// The chart at a place, which is in a neighbour or in a chart that `--chart` left out.
    pub fn chart_at(&self, place: &Place) -> Option<Arc<Chart>> {
        let path = place.source.name();
        let read = || {
            let cache = self.cache_of(path.as_ref());
            let parsed = cache.and_then(|it| it.parsed.get()?.clone());
            let parsed = parsed.unwrap_or_else(|| notations::parse(place.source.clone()).into());
            ChartIndex::of(&check_alone(&parsed, &Default::default()))
        };
        let mut files = lock(&self.chart_indices);
        files.entry(path.to_owned()).or_insert_with(read).at(place)
    }

    /// The files that define this chart.
    pub fn files_defining(&self, chart: &str) -> impl Iterator<Item = PathBuf> {
        let files = self.definitions().get(chart).into_iter().flatten();
        files.map(|&file| self.path.join(&self.listing.charts[file]))
    }

    fn cache_of(&self, path: &Path) -> Option<&Cache> {
        let (charts, name) = (&self.listing.charts, path.file_name()?);
        Some(&self.caches[charts.binary_search_by_key(&name, |it| it).ok()?])
    }

    /// The text of a neighbour. One that cannot be read is reported when it is checked itself.
    fn source(&self, file: usize) -> Option<Arc<Source>> {
        let mut kept = lock(&self.caches[file].source);
        if kept.is_some() {
            return kept.clone();
        }
        let source = read_source(&self.path.join(&self.listing.charts[file])).ok()?;
        let size = source.text().len();
        if self.cached_bytes.fetch_add(size, Ordering::Relaxed) + size <= MAX_CACHED_BYTES {
            *kept = Some(Arc::clone(&source));
        }
        Some(source)
    }

    fn references(&self, file: usize) -> &[String] {
        let cache = &self.caches[file];
        cache.references.get_or_init(|| {
            let may_reference = |it: &Arc<Source>| notations::of(it).may_reference(it.text());
            let source = self.source(file).filter(may_reference);
            let parsed = source.map(notations::parse);
            if let Some(parsed) = &parsed {
                cache.defines.get_or_init(|| defined_names(parsed));
            }
            let names = parsed.iter().flat_map(foreign_references);
            names.map(str::to_owned).collect()
        })
    }

    fn defines(&self, file: usize) -> &[String] {
        self.caches[file].defines.get_or_init(|| {
            let parsed = self.source(file).map(notations::parse);
            parsed.as_ref().map(defined_names).unwrap_or_default()
        })
    }

    fn definitions(&self) -> &HashMap<String, Vec<usize>> {
        self.defining.get_or_init(|| {
            let names = |file| self.defines(file).iter().map(move |it| (it.clone(), file));
            let mut defining = (0..self.caches.len()).flat_map(names).into_group_map();
            defining.values_mut().for_each(Vec::dedup);
            defining
        })
    }
}

fn defined_names(file: &Parsed) -> Vec<String> {
    defined_charts(file).map(str::to_owned).collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Neighbours for Directory {
    fn defining(&self, chart: &str) -> Vec<Arc<Parsed>> {
        let parsed = |&file: &usize| {
            let parse = || self.source(file).map(notations::parse).map(Arc::new);
            self.caches[file].parsed.get_or_init(parse).clone()
        };
        let files = self.definitions().get(chart).into_iter().flatten();
        files.filter_map(parsed).collect()
    }

    fn is_referenced(&self, chart: &str) -> bool {
        let referenced = self.referenced.get_or_init(|| {
            let names = (0..self.caches.len()).flat_map(|file| self.references(file));
            names.cloned().collect()
        });
        referenced.contains(chart)
    }

    fn chart_names(&self) -> Vec<String> {
        self.definitions().keys().cloned().sorted().collect()
    }
}
