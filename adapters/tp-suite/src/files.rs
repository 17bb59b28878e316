//! Reading files within the size limit, and naming them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use msc_syntax::{Diagnostic, Source, Span, codes};

/// The code of the diagnostic for a file that the system refuses to read.
pub const UNREADABLE_FILE: &str = codes::UNREADABLE_FILE.name;

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// What reports call standard input.
pub const STANDARD_INPUT_NAME: &str = "<stdin>";

/// One byte more than [`msc_syntax::decode`] accepts, so that it can name the limit.
const READ_LIMIT: u64 = msc_syntax::MAX_FILE_BYTES as u64 + 1;

/// Most files fit into a buffer of this size, which saves the system call that asks for a size.
const INITIAL_BUFFER_BYTES: usize = 4096;

/// Reads and decodes a file, or standard input.
pub(crate) fn read_source(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    let bytes = read_bytes(path)?;
    msc_syntax::decode(&shown(path), &bytes)
}

/// Reads a file or standard input, but not much past the size limit.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::with_capacity(INITIAL_BUFFER_BYTES);
    let read = if is_standard_input(path) {
        io::stdin().lock().take(READ_LIMIT).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(READ_LIMIT).read_to_end(&mut bytes))
    };
    let place = || Source::new(shown(path), "").place(Span::default());
    read.map_err(|error| codes::UNREADABLE_FILE.error(cannot_read(path, &error), place()))?;
    Ok(bytes)
}

pub(crate) fn must_exist(path: &Path) -> Result<(), String> {
    path.metadata().map_err(|it| cannot_read(path, &it))?;
    Ok(())
}

fn cannot_read(path: &Path, error: &io::Error) -> String {
    format!("cannot read `{}`: {}", shown(path), cause(error))
}

/// The system's words for an error, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let words = text.split(" (os error").next().unwrap_or_default();
    let mut characters = words.chars();
    let first = characters.next().into_iter().flat_map(char::to_lowercase);
    first.chain(characters).collect()
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == STANDARD_INPUT
}

/// The name of a path in reports.
pub(crate) fn shown(path: &Path) -> String {
    if is_standard_input(path) {
        STANDARD_INPUT_NAME.to_owned()
    } else {
        path.to_string_lossy().into_owned()
    }
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    let found = path.extension();
    found.is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub(crate) fn stem(path: &Path) -> Cow<'_, str> {
    path.file_stem().unwrap_or_default().to_string_lossy()
}

/// The directory of a file; empty for the current one, so that joined paths stay short.
pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// `.` for the empty path, which the system does not take for the current directory.
pub(crate) fn on_disk(directory: &Path) -> &Path {
    if directory.as_os_str().is_empty() {
        Path::new(".")
    } else {
        directory
    }
}
