//! Finds the purposes and test cases of a directory, and validates them.
//!
//! This crate is where files meet the core: it lists directories, reads `tpv.toml`, pairs charts
//! with test cases and runs the pairs on the current rayon pool. It prints nothing.
//!
//! A new kind of test case goes into `kinds/`, and a new notation for charts into `notations/`.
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

mod acceptance;
mod audit;
mod baseline;
mod chart_diagnostics;
mod chart_index;
mod check;
mod configuration;
mod context;
mod directory;
mod discovery;
mod error;
pub mod explain;
mod faults;
mod files;
mod format;
mod kinds;
mod known_faults;
mod levels;
#[doc(hidden)]
pub mod notations;
mod open;
mod output;
mod pairing;
mod real_paths;
mod report;
mod run;
mod selection;
mod settings;
mod shard;
mod toml_reader;
mod validate;
mod watch;

pub use acceptance::{AcceptedBy, DeniedTestCase, ExpectedFailure, FixedFinding};
pub use audit::{audit, draft};
pub use baseline::BaselineChange;
pub use check::{ChartSummary, FileReport, check};
pub use configuration::CONFIGURATION_FILE;
pub use context::FileContext;
pub use error::Error;
pub use files::{STANDARD_INPUT_NAME, UNREADABLE_FILE, cause};
pub use format::{FormattedFile, Formatting, format};
pub use known_faults::{BaselineChoice, KnownFaults};
pub use levels::{Levels, UnknownWarning, warning_code};
pub use open::OpenFile;
pub use output::{check_output, write_atomically};
pub use report::{PairResult, SuiteProgress, SuiteReport};
pub use selection::Selection;
pub use settings::{Command, Settings, parse_timeout};
pub use shard::{ParseShardError, Shard};
pub use tp_audit::{Rule, rules};
pub use validate::validate;
pub use watch::FileVersions;

// For the language server.
#[doc(hidden)]
pub use kinds::{TestCaseCheck, test_case_check};

// For the reports.
#[doc(hidden)]
pub use {faults::Fault, faults::FaultKind, levels::UNPAIRED};

// Earlier names, which keep working.
#[doc(hidden)]
pub use {FileContext as Surroundings, FileVersions as Fingerprint, SuiteProgress as Progress};
