//! One report from the JSON reports of a run's shards.

mod shards;

use std::io::{self, Write};
use std::path::Path;

use itertools::Itertools;
use tp_validity::Status;

use crate::human::{self, Style};
use crate::record::{Document, Record};
use crate::summary::STATUSES;
use crate::{github, json, junit, sarif};
pub use shards::MergeError;
use shards::{Part, Verbatim};

/// The results of all shards. It has all that the JSON has, so no charts and no durations.
pub struct Merged {
    record: Record,
    verbatim: Verbatim,
}

impl Merged {
    /// Merges reports, each given as its file's name and its content. They must be of each shard of
    /// one run, once; or be one report of a whole run.
    pub fn of(reports: &[(String, Vec<u8>)]) -> Result<Self, MergeError> {
        let parts = reports.iter().map(|(name, bytes)| Part::read(name, bytes));
        let parts: Vec<_> = parts.try_collect()?;
        shards::check_whole(&parts)?;

        let (mut results, mut diagnostics) = (Vec::new(), Vec::new());
        let mut whole = Document::<(), ()> {
            version: json::VERSION,
            results: (),
            unpaired_test_cases: Vec::new(),
            diagnostics: (),
            shard: None,
            replay: false,
            summary: Default::default(),
            denied_test_cases: Vec::new(),
            baselines: Vec::new(),
            fixed: Vec::new(),
            run: Default::default(),
        };
        for Part {
            record, verbatim, ..
        } in parts
        {
            results.extend(record.results.into_iter().zip(verbatim.results));
            diagnostics.extend(record.diagnostics.into_iter().zip(verbatim.diagnostics));
            whole.unpaired_test_cases.extend(record.unpaired_test_cases);
            whole.denied_test_cases.extend(record.denied_test_cases);
            whole.baselines.extend(record.baselines);
            whole.fixed.extend(record.fixed);
            whole.run = record.run;
        }
        whole.run.pair_digest = None;
        results.sort_by_cached_key(|(it, _)| {
            (order(&it.path), it.purpose.clone(), it.test_case.clone())
        });
        whole.unpaired_test_cases.sort_by_cached_key(|it| order(it));
        whole
            .denied_test_cases
            .sort_by_cached_key(|it| order(&it.test_case));
        whole
            .fixed
            .sort_by_cached_key(|it| (it.at.path.clone(), it.at.line));
        whole.baselines = whole.baselines.into_iter().unique().collect();
        let count = |status| results.iter().filter(|it| it.0.status == status).count();
        whole.summary = STATUSES.map(|it| (it.name().to_owned(), count(it))).into();

        // Each shard warns of the same `tpv.toml`.
        let diagnostics = diagnostics
            .into_iter()
            .unique_by(|(_, it)| it.get().to_owned());
        let (diagnostics, verbatim_diagnostics) = diagnostics.unzip();
        let (results, verbatim_results) = results.into_iter().unzip();
        Ok(Self {
            record: filled(&whole, results, diagnostics),
            verbatim: filled(&whole, verbatim_results, verbatim_diagnostics),
        })
    }

    /// The status of each thing that fails the run, as in [`tp_suite::SuiteReport::failures`].
    pub fn failures(&self) -> impl Iterator<Item = Status> {
        self.record.failures()
    }

    /// Writes a line for each pair that is not valid, the details of each failure, and a summary.
    pub fn write_human(&self, out: &mut dyn Write, style: Style) -> io::Result<()> {
        human::write_merged(out, &self.record, style)
    }

    /// Writes what [`json::write_validation`] would for the whole run.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.verbatim)
    }

    /// Writes what [`junit::write_validation`] would, without times.
    pub fn write_junit(&self, out: &mut dyn Write) -> io::Result<()> {
        junit::write_record(out, &self.record)
    }

    /// Writes what [`sarif::write_validation`] would.
    pub fn write_sarif(&self, out: &mut dyn Write) -> io::Result<()> {
        sarif::write_record(out, &self.record)
    }

    /// Writes what [`github::write_validation`] would.
    pub fn write_github(&self, out: &mut dyn Write) -> io::Result<()> {
        github::write_record(out, &self.record)
    }
}

/// Directory by directory, as a run goes.
fn order(path: &str) -> (Option<std::path::PathBuf>, String) {
    (
        Path::new(path).parent().map(Path::to_owned),
        path.to_owned(),
    )
}

fn filled<R, D>(whole: &Document<(), ()>, results: R, diagnostics: D) -> Document<R, D> {
    Document {
        version: whole.version,
        results,
        unpaired_test_cases: whole.unpaired_test_cases.clone(),
        diagnostics,
        shard: None,
        replay: false,
        summary: whole.summary.clone(),
        denied_test_cases: whole.denied_test_cases.clone(),
        baselines: whole.baselines.clone(),
        fixed: whole.fixed.clone(),
        run: whole.run.clone(),
    }
}
