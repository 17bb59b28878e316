//! Places in the source files of test cases.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, fs};

use msc_syntax::{Place, Source, Span};

const SIZE_LIMIT: u64 = 16 << 20;

/// The files that a test case has pointed into, each read once.
#[derive(Default)]
pub(crate) struct Sources(Mutex<HashMap<PathBuf, Option<Arc<Source>>>>);

impl Sources {
    /// The text of a line, counted from 1, if the file has it.
    pub fn line(&self, path: &Path, line: usize) -> Option<Place> {
        let mut sources = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let source = sources.entry(path.to_owned()).or_insert_with(|| read(path));
        let source = source.as_ref()?;
        let start = *source.line_starts().get(line.checked_sub(1)?)? as usize;
        let text = source.text()[start..].lines().next()?.trim_end();
        let indent = text.len() - text.trim_start().len();
        Some(source.place(Span::new(start + indent, start + text.len())))
    }
}

/// A path as the user would write it.
pub(crate) fn shown(path: &Path) -> String {
    let here = env::current_dir().unwrap_or_default();
    let path = path.strip_prefix(here).unwrap_or(path);
    path.display().to_string()
}

fn read(path: &Path) -> Option<Arc<Source>> {
    let found = fs::metadata(path).ok()?;
    let bytes = (found.is_file() && found.len() <= SIZE_LIMIT).then(|| fs::read(path).ok())??;
    Some(Source::new(shown(path), String::from_utf8_lossy(&bytes)))
}
