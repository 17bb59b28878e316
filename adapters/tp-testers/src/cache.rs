//! A cache of build products outside the user's sources, keyed by a hash of their inputs.

use std::fmt::Display;
use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Once};
use std::time::{Duration, SystemTime};
use std::{env, io};

use sha2::{Digest, Sha256};
use tp_validity::TesterError;

const UNUSED_ENTRY_LIFE: Duration = Duration::from_secs(14 * 24 * 60 * 60);
const COMPLETE: &str = ".complete";

/// A hash of everything that an entry's content depends on.
#[derive(Clone, Default)]
pub(crate) struct Key(Sha256);

impl Key {
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.0.update((part.as_ref().len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    fn name(self, kind: &str) -> String {
        let digest = self.0.finalize();
        let digits = digest[..16].iter().map(|byte| format!("{byte:02x}"));
        format!("{kind}-{}", String::from_iter(digits))
    }
}

/// The directory for `key`. If it is not there, `build` fills it, while other threads and
/// processes that want it wait.
pub(crate) fn entry(
    kind: &str,
    key: Key,
    build: impl FnOnce(&Path) -> Result<(), TesterError>,
) -> Result<PathBuf, TesterError> {
    let root = root()?;
    let directory = root.join(key.name(kind));
    let complete = directory.join(COMPLETE);
    if let Ok(marker) = File::open(&complete) {
        let _ = marker.set_modified(SystemTime::now());
        return Ok(directory);
    }
    static PRUNED: Once = Once::new();
    PRUNED.call_once(|| prune(root));

    let failed = |error| cannot_write(&directory, &error);
    let lock = File::create(directory.with_extension("lock")).map_err(failed)?;
    lock.lock().map_err(failed)?;
    if !complete.exists() {
        // An interrupted build may have left files.
        let _ = fs::remove_dir_all(&directory);
        fs::create_dir(&directory).map_err(failed)?;
        build(&directory).inspect_err(|_| drop(fs::remove_dir_all(&directory)))?;
        write(&complete, "")?;
    }
    Ok(directory)
}

/// Whether [`entry`] would have nothing to build.
pub(crate) fn has(kind: &str, key: Key) -> bool {
    root().is_ok_and(|it| it.join(key.name(kind)).join(COMPLETE).exists())
}

/// The path of a file with this name and content, alone in its directory.
pub(crate) fn file(
    kind: &str,
    name: &str,
    content: impl AsRef<[u8]>,
) -> Result<PathBuf, TesterError> {
    let key = Key::default().with(name).with(&content);
    let directory = entry(kind, key, |directory| write(&directory.join(name), content))?;
    Ok(directory.join(name))
}

pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), TesterError> {
    fs::write(path, content).map_err(|error| cannot_write(path, &error))
}

pub(crate) fn cannot_write(path: &Path, error: &dyn Display) -> TesterError {
    TesterError::Broken(format!(
        "cannot write {}: {error}; set TPV_CACHE_DIR to a directory that can be written",
        path.display()
    ))
}

fn root() -> Result<&'static Path, TesterError> {
    static ROOT: LazyLock<Result<PathBuf, TesterError>> = LazyLock::new(find_root);
    ROOT.as_deref().map_err(Clone::clone)
}

fn find_root() -> Result<PathBuf, TesterError> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    if let Some(chosen) = variable("TPV_CACHE_DIR") {
        let chosen = Path::new(&chosen).join("builds");
        return prepare(&chosen).map_err(|error| cannot_write(&chosen, &error));
    }
    let usual = variable("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(Path::new(&variable("HOME")?).join(".cache")));
    if let Some(Ok(root)) = usual.map(|usual| prepare(&usual.join("tpv/builds"))) {
        return Ok(root);
    }
    // Programs are run from here, so no other user may own the directory or write to it.
    let user = rustix::process::geteuid().as_raw();
    let temporary = env::temp_dir().join(format!("tpv-builds-{user}"));
    let is_own = |found: fs::Metadata| found.uid() == user && found.mode() & 0o022 == 0;
    match prepare(&temporary) {
        Ok(root) if fs::symlink_metadata(&temporary).is_ok_and(is_own) => Ok(root),
        Ok(_) => Err(cannot_write(&temporary, &"it is not ours alone")),
        Err(error) => Err(cannot_write(&temporary, &error)),
    }
}

fn prepare(root: &Path) -> io::Result<PathBuf> {
    DirBuilder::new().recursive(true).mode(0o700).create(root)?;
    rustix::fs::access(root, rustix::fs::Access::WRITE_OK)?;
    root.canonicalize()
}

/// Removes the entries that have not been used for long. Only what has a lock file is an entry.
fn prune(root: &Path) {
    let is_old = |path: &Path| {
        let modified = fs::metadata(path).and_then(|found| found.modified()).ok()?;
        Some(modified.elapsed().is_ok_and(|age| age > UNUSED_ENTRY_LIFE))
    };
    for lock in fs::read_dir(root).into_iter().flatten().flatten() {
        let lock = lock.path();
        let directory = lock.with_extension("");
        let complete = directory.join(COMPLETE);
        if lock.extension() == Some("lock".as_ref())
            && is_old(&complete).or_else(|| is_old(&lock)) == Some(true)
            && let Ok(held) = File::open(&lock)
            && held.try_lock().is_ok()
        {
            let _ = fs::remove_file(complete);
            let _ = fs::remove_dir_all(directory);
            let _ = fs::remove_file(lock);
        }
    }
}
