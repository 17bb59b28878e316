//! Writing files without risk of loss.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use crate::files::{directory_of, on_disk, shown};
use crate::kinds::Kinds;
use crate::notations::is_chart;
use crate::{CONFIGURATION_FILE, Error};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// The first line of a baseline, by which it is told from an old report.
pub(crate) const BASELINE_HEADING: &str =
    "# Findings that do not fail a run of tpv. `--write-baseline` writes this file.";

/// Refuses a report or a picture at `output` if it would take the place of one of the `inputs`, of a
/// chart, of a test case or of a baseline, as it would after a flag whose value was forgotten.
pub fn check_output(output: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    let Ok(real) = output.canonicalize() else {
        return Ok(());
    };
    let is_input = |input: &PathBuf| input.canonicalize().is_ok_and(|it| it == real);
    let kinds = Kinds::default();
    let what = if real.is_dir() {
        "a directory"
    } else if !real.is_file() {
        return Ok(());
    } else if is_chart(&real) {
        "a chart"
    } else if kinds.of(&real).is_some_and(|it| !it.may_be_report(&real)) {
        "a test case"
    } else if is_baseline(&real) {
        "a baseline"
    } else if real.ends_with(CONFIGURATION_FILE) || inputs.iter().any(is_input) {
        "an input"
    } else {
        return Ok(());
    };
    Err(Error::selection(
        format!("`{}` is {what}, and is not overwritten", shown(output)),
        "name another file to write",
    ))
}

pub(crate) fn is_baseline(file: &Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(file).and_then(|it| it.take(256).read_to_end(&mut start));
    read.is_ok() && String::from_utf8_lossy(&start).contains(BASELINE_HEADING)
}

/// Replaces the file at `path` by what `write` writes, or leaves it as it was.
///
/// A symbolic link stays a link and the file keeps its permissions. Missing directories are made.
/// What is no regular file, such as a pipe or `/dev/stdout`, is written to directly.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Ok(found) if found.is_file() => Some(found),
        Ok(_) => return write_buffered(&File::options().write(true).open(path)?, write),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let target = follow_links(path);
    let directory = on_disk(directory_of(&target));
    fs::create_dir_all(directory)?;
    // `File::create_new` gives the permissions of any new file, where `tempfile` would give 0600.
    let temporary = tempfile::Builder::new()
        .prefix(".tpv-")
        .make_in(directory, |path| File::create_new(path))?;
    let file = temporary.as_file();
    if let Some(existing) = existing {
        // Only root may give a file away. For anyone else it becomes their own, as in an editor.
        let _ = fchown(file, Some(existing.uid()), Some(existing.gid()));
        file.set_permissions(existing.permissions())?;
    }
    write_buffered(file, write)?;
    file.sync_all()?;
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("report.xml");
        fs::write(&path, "old").unwrap();
        let outcome = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("disk full"))
        });
        assert_eq!(outcome.unwrap_err().to_string(), "disk full");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    }
}
