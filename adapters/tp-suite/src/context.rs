//! What an editor needs to check a text that is not saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_semantics::{Checked, Neighbours};
use msc_syntax::{Diagnostic, Parsed};

use crate::Settings;
use crate::check::Checker;
use crate::configuration::Configurations;
use crate::directory::{Directory, Listing};
use crate::files::{directory_of, on_disk};

/// The `tpv.toml` and the neighbours of a chart file.
///
/// Each is read at most once, so keep this between edits and make a new one when a file is saved.
pub struct FileContext {
    path: PathBuf,
    directory: Directory,
    configuration_errors: Vec<Diagnostic>,
}

impl FileContext {
    /// The context of `path`, which need not exist. Its own saved text is not among the neighbours.
    pub fn of(path: &Path) -> Self {
        let directory = directory_of(path);
        let mut listing = Listing::read(directory).unwrap_or_default();
        let own_name = path.file_name();
        listing.charts.retain(|name| own_name != Some(name));
        let has_own = Some(listing.has_configuration());
        let configuration = match on_disk(directory).canonicalize() {
            Ok(real) => Configurations::default().nearest(&real, has_own),
            Err(_) => Ok(Arc::default()),
        };
        let (configuration, configuration_errors) = match configuration {
            Ok(configuration) => (configuration, Vec::new()),
            Err(errors) => (Arc::default(), errors),
        };
        Self {
            path: path.to_owned(),
            directory: Directory::new(directory.to_owned(), listing, configuration),
            configuration_errors,
        }
    }

    /// Checks `text` as `tpv check` would if it were saved.
    pub fn check(&self, text: &Parsed) -> Checked {
        Checker::new(&self.directory, &Settings::default()).check(&self.path, text)
    }

    /// The other charts of the directory. The name of each one's source is its path.
    pub fn neighbours(&self) -> &dyn Neighbours {
        &self.directory
    }

    /// The errors in `tpv.toml`. While there are any, none of its options apply.
    pub fn configuration_errors(&self) -> &[Diagnostic] {
        &self.configuration_errors
    }
}
