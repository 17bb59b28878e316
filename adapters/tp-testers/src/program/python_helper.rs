//! The Python module `tpv`, and how a program finds it.

use std::ffi::OsString;
use std::sync::LazyLock;
use std::{env, fs};

use crate::cache;

/// The source of the Python module `tpv`. Each [`crate::Program`] can import it with no set-up.
pub const PYTHON_HELPER: &str = include_str!("../../glue/tpv.py");

/// The user's `PYTHONPATH` followed by the directory of the module `tpv`, or why that directory is
/// unusable. That is an error only for a program that imports the module.
pub(super) static PYTHON_PATH: LazyLock<Result<OsString, String>> = LazyLock::new(|| {
    let helper = cache::file("python", "tpv.py", PYTHON_HELPER).map_err(|it| it.to_string())?;
    let directory = helper.parent().unwrap_or(&helper);
    let unusable = |why: &str| format!("the cache entry {} {why}", directory.display());
    if !fs::read(&helper).is_ok_and(|found| found == PYTHON_HELPER.as_bytes()) {
        return Err(unusable("is damaged or cannot be read; delete it"));
    }
    let directory = env::join_paths([directory])
        .map_err(|_| unusable("has a `:` in its path; set TPV_CACHE_DIR to a path without one"))?;
    let mut path = env::var_os("PYTHONPATH").unwrap_or_default();
    if !path.is_empty() {
        path.push(":");
    }
    path.push(directory);
    Ok(path)
});
