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
    /// The configuration of the directory `real`. A caller that has listed it passes in `has_own`
    /// whether it has a `tpv.toml`, which saves a system call.
    pub fn nearest(
        &mut self,
        real: &Path,
        has_own: Option<bool>,
    ) -> Result<Arc<Configuration>, Vec<Diagnostic>> {
        if let Some(known) = self.nearest.get(real) {
            return Ok(Arc::clone(known));
        }
        let file = real.join(CONFIGURATION_FILE);
        let found = if has_own.unwrap_or_else(|| file.is_file()) {
            Arc::new(Configuration::read(&display_path(&file))?)
        } else if let Some(parent) = real.parent() {
            self.nearest(parent, None)?
        } else {
            Arc::default()
        };
        self.nearest.insert(real.to_owned(), Arc::clone(&found));
        Ok(found)
    }
}

/// A real path as it is best shown: relative, if it is below or straight above the current directory.
fn display_path(file: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    if let Ok(below) = file.strip_prefix(&here) {
        return below.to_owned();
    }
    match here.ancestors().position(|it| Some(it) == file.parent()) {
        Some(levels) => PathBuf::from("../".repeat(levels)).join(CONFIGURATION_FILE),
        None => file.to_owned(),
    }
}
