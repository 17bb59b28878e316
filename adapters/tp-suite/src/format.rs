//! Formats chart files.

use std::fs;
use std::path::{Path, PathBuf};

use msc_syntax::Diagnostic;
use rayon::prelude::*;

use crate::discovery::Discovery;
use crate::files::{is_standard_input, read_bytes, shown};
use crate::{Error, notations, write_atomically};

/// What formatting makes of one file. The file itself is not yet touched.
#[derive(Debug)]
#[non_exhaustive]
pub struct FormattedFile {
    /// The file.
    pub path: PathBuf,
    /// The outcome.
    pub formatting: Formatting,
}

/// The outcome of formatting a file.
#[derive(Debug)]
pub enum Formatting {
    /// It is formatted already.
    Unchanged,
    /// These bytes should take its place.
    Changed(Vec<u8>),
    /// It is standard input, and these bytes are for standard output.
    Piped {
        /// The formatted text, in the input's encoding.
        bytes: Vec<u8>,
        /// Whether it differs from the input.
        is_changed: bool,
    },
    /// It has errors, and is to be left alone.
    Refused(Vec<Diagnostic>),
}

/// Formats the charts that `paths` stand for, in parallel, and gives them in sorted order.
pub fn format(paths: &[PathBuf]) -> Result<Vec<FormattedFile>, Error> {
    let groups = Discovery::without_configuration().of_charts(paths)?;
    let files = Vec::from_iter(groups.into_iter().flat_map(|it| it.files.into_keys()));
    let format = |path: PathBuf| FormattedFile {
        formatting: format_file(&path).unwrap_or_else(Formatting::Refused),
        path,
    };
    Ok(files.into_par_iter().map(format).collect())
}

impl FormattedFile {
    /// Replaces the file if it has changed. One that is marked read-only is refused.
    pub fn save(&self) -> std::io::Result<()> {
        let Formatting::Changed(bytes) = &self.formatting else {
            return Ok(());
        };
        if fs::metadata(&self.path)?.permissions().readonly() {
            return Err(std::io::Error::other("it is read-only"));
        }
        write_atomically(&self.path, |file| file.write_all(bytes))
    }
}

fn format_file(path: &Path) -> Result<Formatting, Vec<Diagnostic>> {
    let original = read_bytes(path).map_err(|error| vec![error])?;
    let name = shown(path);
    let notation = msc_syntax::decode(&name, &original).map(|source| notations::of(&source));
    let bytes = notation
        .map_err(|error| vec![error])?
        .format_bytes(&name, &original)?;
    let is_changed = bytes != original;
    Ok(if is_standard_input(path) {
        Formatting::Piped { bytes, is_changed }
    } else if is_changed {
        Formatting::Changed(bytes)
    } else {
        Formatting::Unchanged
    })
}
