//! Finds the purposes and test cases of a directory, and validates them.
//!
//! This crate is where files meet the core: it lists directories, reads `tpv.toml`, pairs charts
//! with test cases and runs the pairs on the current rayon pool. It prints nothing.
//!
//! ```
//! use tp_suite::{Selection, Settings};
//! use tp_validity::Status;
//!
//! let suite = tempfile::tempdir()?;
//! let chart = "msc ping; p: instance port; p: out ping to env; p: in pong from env;
//!              p: condition pass; p: endinstance; endmsc;";
//! std::fs::write(suite.path().join("ping.msc"), chart)?;
//! std::fs::write(suite.path().join("ping.tc"), "a: p ! ping -> b\nb: p ? pong -> pass")?;
//!
//! let paths = [suite.path().to_owned()];
//! let report = tp_suite::validate(&paths, &Settings::default(), &Selection::default(), &|_| {})?;
//! assert_eq!(report.results[0].validation.status, Status::Valid);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blame;
mod check;
mod configuration;
mod directory;
mod discovery;
mod error;
mod files;
mod fingerprint;
mod format;
mod levels;
mod open;
mod output;
mod pairing;
mod report;
mod run;
mod settings;
mod shard;
mod surroundings;
mod validate;

pub use check::{ChartSummary, FileReport, check};
pub use configuration::CONFIGURATION_FILE;
pub use error::Error;
pub use files::{STANDARD_INPUT_NAME, UNREADABLE_FILE, cause};
pub use fingerprint::Fingerprint;
pub use format::{FormattedFile, Formatting, format};
pub use levels::{Levels, UnknownWarning, warning_code};
pub use open::OpenFile;
pub use output::{check_output, write_atomically};
pub use report::{PairResult, Progress, SuiteReport};
pub use settings::{Command, Settings, parse_timeout};
pub use shard::{ParseShardError, Shard};
pub use surroundings::Surroundings;
pub use validate::{Selection, validate};
