//! The trait that each kind of test case implements.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_syntax::{Diagnostic, Source};
use tp_validity::Validation;

use super::job::Job;
use crate::files::{must_exist, read_bytes, shown};
use crate::toml_reader::{Entry, Reader};

/// Finds the mistakes in the text of a test case.
pub type TestCaseCheck = fn(Arc<Source>) -> Vec<Diagnostic>;

/// Where a file is one test case, a kind needs `has_file` and `validate`. Where a file is a module
/// of many, it needs `has_file`, `has_modules` and `read_modules`.
pub(crate) trait Kind: Any + Send + Sync + RefUnwindSafe {
    /// Whether a file of this name is of this kind.
    fn has_file(&self, file: &Path) -> bool;

    /// Validates the test case that `file` is. The error says why it cannot be run.
    fn validate(&self, file: &Path, _job: &mut Job) -> Result<Validation, String> {
        no_command(file)
    }

    /// Whether its test cases pair by their own names, and not by those of their files.
    fn has_modules(&self) -> bool {
        false
    }

    /// The test cases in `files`, which are its modules in one directory and may be none.
    fn read_modules(&self, _files: &[PathBuf]) -> Modules {
        Modules::default()
    }

    /// The name of its table in `tpv.toml`.
    fn table(&self) -> Option<&'static str> {
        None
    }

    /// Reads one entry of that table.
    fn configure(&mut self, _reader: &mut Reader, _entry: Entry) {}

    /// The name of its table inside `[purpose.NAME]`.
    fn purpose_table(&self) -> Option<&'static str> {
        None
    }

    /// Reads one entry of that table. [`Job::sections`] says which names apply to a test case.
    fn configure_purpose(&mut self, _name: &str, _reader: &mut Reader, _entry: Entry) {}

    /// What `tpv check` and the language server run on one of its files.
    fn check(&self) -> Option<TestCaseCheck> {
        None
    }

    /// Whether a file that is named after a chart really is a test case, judged by its content.
    fn is_test_case(&self, _file: &Path) -> bool {
        true
    }

    /// Whether a file that no chart pairs with is reported, and not taken for a library.
    fn needs_purpose(&self, file: &Path) -> bool {
        mentions_verdict(file)
    }

    /// Whether a file may be an old report, which a new one may overwrite.
    fn may_be_report(&self, _file: &Path) -> bool {
        false
    }
}

#[derive(Default)]
pub(crate) struct Modules {
    pub test_cases: Vec<NamedTestCase>,
    /// The modules that could not be read, and so may hide a test case, each with the cause.
    pub unreadable: Vec<(PathBuf, String)>,
}

/// One of the test cases of a module.
pub(crate) struct NamedTestCase {
    /// It pairs with the chart of this name.
    pub name: String,
    pub module: PathBuf,
    /// What reports call it. No two are called the same.
    pub shown: String,
    /// Whether it is reported if no chart pairs with it.
    pub needs_purpose: bool,
    pub validate: Box<dyn Fn(&mut Job) -> Validation + Send + Sync>,
}

pub(crate) fn mentions_verdict(file: &Path) -> bool {
    read_bytes(file).is_ok_and(|text| String::from_utf8_lossy(&text).contains("verdict"))
}

/// The error for a file that nothing can run.
pub(crate) fn no_command(file: &Path) -> Result<Validation, String> {
    must_exist(file)?;
    Err(format!(
        "no command runs `{}`; add one for its extension under `[commands]` in tpv.toml",
        shown(file)
    ))
}
