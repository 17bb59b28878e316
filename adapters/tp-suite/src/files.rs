//! Reading files within the size limit, and replacing them without risk of loss.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_syntax::{Diagnostic, Source, Span};

/// The code of the diagnostic for a file that the system refuses to read.
pub const UNREADABLE_FILE: &str = "unreadable-file";

/// The path that stands for standard input.
const STANDARD_INPUT: &str = "-";

/// One byte more than [`msc_syntax::decode`] accepts, so that it can name the limit.
const READ_LIMIT: u64 = msc_syntax::MAX_FILE_BYTES as u64 + 1;

/// Most charts and tables fit into this, and so are read without asking for their size.
const FIRST_READ: usize = 4096;

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// Replaces the file at `path` by what `write` writes, or leaves it as it was.
///
/// A symbolic link stays a link and the file keeps its permissions. Missing directories are made.
/// What is no regular file, such as a pipe or `/dev/stdout`, is written to directly.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return write_buffered(&File::options().write(true).open(path)?, write);
    }
    let target = follow_links(path);
    let directory = directory_of(&target);
    fs::create_dir_all(on_disk(directory))?;
    // `File::create_new` gives the permissions of any new file, where `tempfile` would give 0600.
    let temporary = tempfile::Builder::new()
        .prefix(".tpv-")
        .make_in(on_disk(directory), |path| File::create_new(path))?;
    if let Some(existing) = existing {
        temporary
            .as_file()
            .set_permissions(existing.permissions())?;
    }
    write_buffered(temporary.as_file(), write)?;
    temporary.as_file().sync_all()?;
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

/// Reads and decodes a file, or standard input.
pub(crate) fn read_source(path: &Path) -> Result<Arc<Source>, Diagnostic> {
    let bytes = read_bytes(path)?;
    msc_syntax::decode(&shown(path), &bytes)
}

/// Reads a file or standard input, but not much past the size limit.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::with_capacity(FIRST_READ);
    let read = if is_standard_input(path) {
        io::stdin().lock().take(READ_LIMIT).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(READ_LIMIT).read_to_end(&mut bytes))
    };
    match read {
        Ok(_) => Ok(bytes),
        Err(error) => Err(unreadable(path, &error)),
    }
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let place = Source::new(shown(path), "").place(Span::default());
    let message = format!("cannot read `{}`: {}", shown(path), cause(error));
    Diagnostic::error(UNREADABLE_FILE, message, place)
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
        "<stdin>".to_owned()
    } else {
        path.to_string_lossy().into_owned()
    }
}

/// The directory of a file; empty for the current one, so that joined paths stay short.
pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// A directory as the system wants it named.
pub(crate) fn on_disk(directory: &Path) -> &Path {
    if directory.as_os_str().is_empty() {
        Path::new(".")
    } else {
        directory
    }
}

fn write_buffered(
    file: &File,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::new(file);
    write(&mut buffered)?;
    buffered.flush()
}

/// Unlike [`fs::canonicalize`], this also finds a target that does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = directory_of(&path).join(target),
            Err(_) => break,
        }
    }
    path
}
