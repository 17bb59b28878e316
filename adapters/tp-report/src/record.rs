//! The JSON report of a suite, as it is read back.
//!
//! JUnit, SARIF and annotations are written from this, so that they are the same for one run and for
//! the merged reports of its shards. A field that an earlier `tpv` did not write has a default.

use std::collections::BTreeMap;
use std::time::Duration;

use msc_syntax::Place;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use tp_suite::{DeniedTestCase, FixedFinding, UNPAIRED};
use tp_validity::Status;

use crate::summary::{STATUSES, Summary, is_of_log};

pub(crate) type Record = Document<Vec<ResultRecord>, Vec<DiagnosticRecord>>;

/// A report, with its results and its diagnostics in any form.
#[derive(Deserialize, Serialize)]
pub(crate) struct Document<Results, Diagnostics> {
    pub version: u32,
    pub results: Results,
    pub unpaired_test_cases: Vec<String>,
    pub diagnostics: Diagnostics,
    pub shard: Option<String>,
    pub replay: bool,
    pub summary: BTreeMap<String, usize>,
    #[serde(default)]
    pub denied_test_cases: Vec<DeniedRecord>,
    #[serde(default)]
    pub baselines: Vec<String>,
    #[serde(default)]
    pub fixed: Vec<FixedRecord>,
    #[serde(default)]
    pub run: RunRecord,
}

/// What the shards of one run agree in.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct RunRecord {
    pub tpv: String,
    pub command: String,
    pub options: Vec<String>,
    pub skipped_codes: Vec<String>,
    pub pair_digest: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct ResultRecord {
    pub purpose: String,
    pub path: String,
    pub test_case: Option<String>,
    #[serde(deserialize_with = "status")]
    pub status: Status,
    pub findings: Vec<FaultRecord>,
    #[serde(default)]
    pub other_faults: Vec<FaultRecord>,
    #[serde(default)]
    pub accepted: bool,
    #[serde(default, deserialize_with = "optional_status")]
    fails_as: Option<Status>,
    pub expected_failure: Option<String>,
    #[serde(default)]
    pub headline: String,
    #[serde(default)]
    pub remarks: String,
    #[serde(default)]
    pub details: String,
    /// It is not in the JSON, which is the same from run to run.
    #[serde(skip)]
    pub duration: Option<Duration>,
}

#[derive(Deserialize)]
pub(crate) struct FaultRecord {
    pub code: String,
    pub severity: String,
    pub message: String,
    pub help: String,
    pub at: Option<PlaceRecord>,
    pub accepted_by: Option<String>,
    #[serde(default)]
    pub trace: Vec<String>,
    #[serde(default)]
    pub wanted: String,
    #[serde(default)]
    pub wanted_at: Vec<LabelRecord>,
    pub replay_command: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Hash, Deserialize, Serialize)]
pub(crate) struct PlaceRecord {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

#[derive(Deserialize)]
pub(crate) struct LabelRecord {
    #[serde(flatten)]
    pub place: PlaceRecord,
    pub label: String,
}

#[derive(Deserialize)]
pub(crate) struct DiagnosticRecord {
    pub code: String,
    pub severity: String,
    pub message: String,
    #[serde(flatten)]
    pub place: PlaceRecord,
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct DeniedRecord {
    pub test_case: String,
    pub path: String,
    pub accepted_by: Option<String>,
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct FixedRecord {
    pub purpose: String,
    pub path: String,
    pub test_case: Option<String>,
    pub code: String,
    pub count: usize,
    pub at: PlaceRecord,
}

impl Record {
    /// The status of each thing that fails the run.
    pub fn failures(&self) -> impl Iterator<Item = Status> {
        let results = self.results.iter().filter_map(ResultRecord::fails_as);
        results.chain(self.open_denials().map(|_| Status::Missing))
    }

    pub fn summary(&self) -> Summary {
        let results = self.results.iter().map(|it| (it.status, it.fails_as()));
        Summary {
            shard: self.shard.clone(),
            is_replay: self.replay,
            is_audit: self.run.command == "audit",
            denied: self.open_denials().count(),
            fixed: self
                .fixed
                .iter()
                .fold(0, |sum, it| it.count.saturating_add(sum)),
            has_logs: self
                .results
                .iter()
                .any(|it| is_of_log(&it.path, it.test_case.as_deref())),
            ..Summary::of_results(results)
        }
    }

    fn open_denials(&self) -> impl Iterator<Item = &DeniedRecord> {
        let denied = self.denied_test_cases.iter();
        denied.filter(|it| it.accepted_by.is_none())
    }
}

impl ResultRecord {
    pub fn fails_as(&self) -> Option<Status> {
        let is_open = self.status != Status::Valid && !self.accepted;
        self.fails_as.or(is_open.then_some(self.status))
    }

    /// Why it is not valid, in one line.
    pub fn headline(&self) -> &str {
        match (&*self.headline, self.findings.first()) {
            ("", Some(finding)) => &finding.message,
            ("", None) => self.status.name(),
            (headline, _) => headline,
        }
    }
}

impl PlaceRecord {
    pub fn new(place: &Place) -> Self {
        let (start, end) = (place.position(), place.source.position(place.span.end));
        Self {
            path: place.source.name().to_owned(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }

    pub fn start_of(path: &str) -> Self {
        Self {
            path: path.to_owned(),
            line: 1,
            column: 1,
            end_line: 1,
            end_column: 1,
        }
    }
}

impl DeniedRecord {
    pub const CODE: &str = UNPAIRED;
    pub const HELP: &str =
        "put a chart of its name beside it, list it under `test-cases` in tpv.toml, or remove it";

    pub fn new(denied: &DeniedTestCase) -> Self {
        Self {
            test_case: denied.name.clone(),
            path: denied.path.clone(),
            accepted_by: denied.accepted_by.map(|it| it.name().to_owned()),
        }
    }

    pub fn message(&self) -> String {
        format!("the test case `{}` has no purpose", self.test_case)
    }
}

impl FixedRecord {
    pub fn new(fixed: &FixedFinding) -> Self {
        Self {
            purpose: fixed.purpose.clone(),
            path: fixed.path.clone(),
            test_case: fixed.test_case.clone(),
            code: fixed.code.clone(),
            count: fixed.count,
            at: PlaceRecord::new(&fixed.place),
        }
    }

    /// `` `wrong-verdict` in login.tc ``
    pub fn subject(&self) -> String {
        let (code, file) = (&self.code, self.test_case.as_ref().unwrap_or(&self.path));
        match self.count {
            1 => format!("`{code}` in {file}"),
            count => format!("`{code}` in {file}, {count} times"),
        }
    }
}

fn status<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Status, D::Error> {
    optional_status(deserializer)?.ok_or_else(|| D::Error::custom("a result has no status"))
}

fn optional_status<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Option<Status>, D::Error> {
    let named = |name: String| {
        let status = STATUSES.into_iter().find(|it| it.name() == name);
        status.ok_or_else(|| D::Error::custom(format!("`{name}` is no status")))
    };
    Option::deserialize(deserializer)?.map(named).transpose()
}
