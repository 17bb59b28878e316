//! Holds `tp_validity::explain` to what the tool does, and the reference page to it.
//!
//! The tests are here because this is the lowest crate that can give every code.

mod examples;
mod page;
mod sources;

use std::path::{Path, PathBuf};

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}
