//! A file of accepted findings: only those that it does not list fail a run.

mod file;
mod fingerprint;
mod observed;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::files::{cause, directory_of, on_disk, read_source, shown};
use crate::real_paths::RealPaths;
use crate::{Error, FixedFinding, write_atomically};
use file::Entries;
pub(crate) use fingerprint::{Fingerprint, PairName};
pub(crate) use observed::{Observed, ObservedPair, Reach};

pub(crate) struct Baseline {
    /// As the user named it.
    pub path: PathBuf,
    /// The real directory from which its paths start.
    pub base: PathBuf,
    entries: Entries,
}

/// What writing a baseline has changed, in numbers of findings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BaselineChange {
    /// The baseline.
    pub path: PathBuf,
    /// Those that were new.
    pub added: usize,
    /// Those that are fixed.
    pub removed: usize,
    /// Those that it has now.
    pub total: usize,
}

/// What to change in a baseline.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Update {
    RemoveFixed,
    AlsoAddNew,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self, Error> {
        if !is_there(path)? {
            let path = shown(path);
            return Err(Error::selection(
                format!("there is no baseline `{path}`"),
                format!("`--write-baseline {path}` writes one; `--no-baseline` runs without it"),
            ));
        }
        // `-` is a file here, and not standard input.
        let on_disk = if path == "-" { "./-".as_ref() } else { path };
        let source = read_source(on_disk).map_err(|error| Error::Configuration(vec![error]))?;
        let entries = file::parse(&source).map_err(Error::Configuration)?;
        Ok(Self::new(path, entries))
    }

    /// A file that is to be written may be absent or empty. Any other must be a baseline.
    pub fn read_or_start(path: &Path) -> Result<Self, Error> {
        if !is_there(path)? || fs::metadata(path).is_ok_and(|it| it.len() == 0) {
            return Ok(Self::new(path, Entries::new()));
        }
        Self::read(path)
    }

    fn new(path: &Path, entries: Entries) -> Self {
        Self {
            path: path.to_owned(),
            base: RealPaths::default().directory(directory_of(path)),
            entries,
        }
    }

    /// How many faults with this fingerprint the pair may have.
    pub fn allowance(&self, pair: &PairName, fault: &Fingerprint) -> usize {
        let accepted = self.entries.get(pair).and_then(|it| it.get(fault));
        accepted.map_or(0, |it| it.count)
    }

    pub fn fixed(&self, observed: &Observed) -> Vec<FixedFinding> {
        let mut fixed = Vec::new();
        for (pair, faults) in &self.entries {
            for (fault, accepted) in faults {
                let count = accepted
                    .count
                    .saturating_sub(observed.found(pair, fault).count);
                if let Some(place) = &accepted.place
                    && count > 0
                    && observed.has_looked_for(&self.base, pair, fault)
                {
                    fixed.push(FixedFinding {
                        path: pair.path.clone(),
                        purpose: pair.purpose.clone(),
                        test_case: Some(pair.test_case.clone()).filter(|it| !it.is_empty()),
                        code: fault.code.clone(),
                        count,
                        place: place.clone(),
                    });
                }
            }
        }
        fixed
    }

    /// Rewrites the file. It keeps each entry that the run has not looked for.
    pub fn update(&mut self, observed: &Observed, update: Update) -> Result<BaselineChange, Error> {
        // Shards may end at the same time, so each reads what the others have written. Not every
        // file system has locks, and one writer needs none.
        let directory = on_disk(directory_of(&self.path));
        let lock = fs::create_dir_all(directory).and_then(|()| File::open(directory));
        let _ = lock.as_ref().map(File::lock);
        let mut entries = Self::read_or_start(&self.path)?.entries;

        let (mut added, mut removed) = (0, 0);
        for (pair, faults) in &mut entries {
            for (fault, accepted) in &mut *faults {
                if observed.has_looked_for(&self.base, pair, fault) {
                    let left = accepted.count.min(observed.found(pair, fault).count);
                    removed += accepted.count - left;
                    accepted.count = left;
                }
            }
            faults.retain(|_, accepted| accepted.count > 0);
        }
        let pairs = observed.pairs.iter();
        for (pair, seen) in pairs.filter(|_| update == Update::AlsoAddNew) {
            for (fault, found) in seen.faults.iter().filter(|(_, it)| !it.is_expected) {
                let faults = entries.entry(pair.clone()).or_default();
                let accepted = faults.entry(fault.clone()).or_default();
                added += found.count.saturating_sub(accepted.count);
                accepted.count = accepted.count.max(found.count);
            }
        }

        if update == Update::AlsoAddNew || removed > 0 {
            let text = file::text(&entries);
            write_atomically(&self.path, |out| out.write_all(text.as_bytes())).map_err(|error| {
                Error::selection(
                    format!("cannot write `{}`: {}", shown(&self.path), cause(&error)),
                    "the baseline is as it was; make its directory writable, or name another file",
                )
            })?;
        }
        let all = entries.values().flat_map(|faults| faults.values());
        let total = all.map(|it| it.count).sum();
        *self = Self::read(&self.path)?;
        Ok(BaselineChange {
            path: self.path.clone(),
            added,
            removed,
            total,
        })
    }
}

fn is_there(path: &Path) -> Result<bool, Error> {
    match fs::metadata(path) {
        Ok(found) if found.is_file() => Ok(true),
        Ok(_) => Err(Error::selection(
            format!(
                "`{}` is not a regular file, and cannot be a baseline",
                shown(path)
            ),
            "name a file, such as `tpv-baseline.toml`",
        )),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Error::unreadable(path, error)),
    }
}
