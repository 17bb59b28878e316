//! Finds the `tpv.toml` that governs a directory.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_syntax::Diagnostic;

use super::{CONFIGURATION_FILE, Configuration};

/// The configuration of each directory that was asked for, by its real path.
#[derive(Default)]
pub(crate) struct Configurations {
    nearest: HashMap<PathBuf, Arc<Configuration>>,
}

impl Configurations {
    /// The configuration of the directory `real`, which has a `tpv.toml` of its own or not.
    pub fn nearest(
        &mut self,
        real: &Path,
        has_own: bool,
    ) -> Result<Arc<Configuration>, Vec<Diagnostic>> {
        let mut found = Arc::default();
        let mut asked = Vec::new();
        for directory in real.ancestors() {
            if let Some(known) = self.nearest.get(directory) {
                found = Arc::clone(known);
                break;
            }
            asked.push(directory);
            let file = directory.join(CONFIGURATION_FILE);
            let is_there = if directory == real {
                has_own
            } else {
                file.is_file()
            };
            if is_there {
                found = Arc::new(Configuration::read(&from_here(&file))?);
                break;
            }
        }
        for directory in asked {
            self.nearest
                .insert(directory.to_owned(), Arc::clone(&found));
        }
        Ok(found)
    }
}

/// A real path as it is best shown: relative, if it is below or straight above the current directory.
fn from_here(file: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    if let Ok(below) = file.strip_prefix(&here) {
        return below.to_owned();
    }
    match here
        .ancestors()
        .position(|above| Some(above) == file.parent())
    {
        Some(levels) => PathBuf::from("../".repeat(levels)).join(CONFIGURATION_FILE),
        None => file.to_owned(),
    }
}
