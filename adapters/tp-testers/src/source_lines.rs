//! Finds the line of a test case's source that a finding points to.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{env, fs};

use msc_syntax::{Place, Source, Span};

const SIZE_LIMIT: u64 = 16 << 20;

/// The source files of a test case, each read once.
#[derive(Default)]
pub(crate) struct SourceLines(Mutex<HashMap<PathBuf, Option<Arc<Source>>>>);

impl SourceLines {
    /// The text of a line, counted from 1, if the file has it.
    pub fn line(&self, path: &Path, line: usize) -> Option<Place> {
        let mut sources = crate::lock(&self.0);
        let source = sources.entry(path.to_owned()).or_insert_with(|| read(path));
        let source = source.as_ref()?;
        let start = *source.line_starts().get(line.checked_sub(1)?)? as usize;
        let text = source.text()[start..]
            .split(['\n', '\r'])
            .next()?
            .trim_end();
        let indent = text.len() - text.trim_start().len();
        Some(source.place(Span::new(start + indent, start + text.len())))
    }
}

/// The path relative to the working directory, if it is inside that.
pub(crate) fn display_path(path: &Path) -> String {
    let here = env::current_dir().unwrap_or_default();
    let mut short = PathBuf::new();
    for part in path.strip_prefix(here).unwrap_or(path).components() {
        // After a symbolic link, `..` does not lead back.
        if part == Component::ParentDir && short.file_name().is_some() && !short.is_symlink() {
            short.pop();
        } else {
            short.push(part);
        }
    }
    short.display().to_string()
}

fn read(path: &Path) -> Option<Arc<Source>> {
    let found = fs::metadata(path).ok()?;
    let bytes = (found.is_file() && found.len() <= SIZE_LIMIT).then(|| fs::read(path).ok())??;
    let text = String::from_utf8_lossy(&bytes);
    Some(Source::new(display_path(path), text))
}
