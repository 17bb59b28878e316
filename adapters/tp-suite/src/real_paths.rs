//! Paths that are the same from any current directory.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use crate::files::{directory_of, on_disk};

/// Asks the system once for each directory.
#[derive(Default)]
pub(crate) struct RealPaths(HashMap<PathBuf, PathBuf>);

impl RealPaths {
    /// The absolute path without links. The directory need not exist.
    pub fn directory(&mut self, directory: &Path) -> PathBuf {
        if let Some(known) = self.0.get(directory) {
            return known.clone();
        }
        let existing = directory.ancestors().find_map(|ancestor| {
            let real = on_disk(ancestor).canonicalize().ok()?;
            Some(joined(&real, directory.strip_prefix(ancestor).ok()?))
        });
        let real = existing.unwrap_or_else(|| directory.to_owned());
        self.0.insert(directory.to_owned(), real.clone());
        real
    }

    /// The same for a file, which keeps its own name even if it is a link.
    pub fn file(&mut self, file: &Path) -> PathBuf {
        let name = file.file_name().unwrap_or_default();
        self.directory(directory_of(file)).join(name)
    }
}

/// `path` as seen from the real directory `base`, without `.` and `..`.
pub(crate) fn joined(base: &Path, path: &Path) -> PathBuf {
    let mut whole = base.to_owned();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = whole.pop(),
            _ => whole.push(component),
        }
    }
    whole
}

/// The way from the real directory `base` to the real `path`.
pub(crate) fn relative(base: &Path, path: &Path) -> String {
    let shared = base.iter().zip(path).take_while(|(a, b)| a == b).count();
    let up = base.iter().skip(shared).map(|_| "..".into());
    let down = path.iter().skip(shared).map(|it| it.to_string_lossy());
    up.chain(down).join("/")
}
