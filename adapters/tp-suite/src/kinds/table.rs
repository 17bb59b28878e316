//! State tables.

use std::path::Path;

use tp_validity::{Status, Table, Validation, validate_table};

use super::job::Job;
use super::kind::{Kind, TestCaseCheck};
use crate::files::{has_extension, read_source};

pub(super) struct StateTable;

impl Kind for StateTable {
    fn has_file(&self, file: &Path) -> bool {
        has_extension(file, "tc")
    }

    fn validate(&self, file: &Path, job: &mut Job) -> Result<Validation, String> {
        let (table, found) = read_source(file).map_or_else(|it| (None, vec![it]), Table::parse);
        let has_error = job.report(found);
        Ok(match table.filter(|_| !has_error) {
            None => Validation::untested(Status::Error),
            Some(table) if job.replay.is_some() => job.run(&table),
            Some(table) => validate_table(job.purpose, &table, &job.settings.validity_options()),
        })
    }

    fn check(&self) -> Option<TestCaseCheck> {
        Some(|source| Table::parse(source).1)
    }

    fn needs_purpose(&self, _file: &Path) -> bool {
        true
    }
}
