//! The flags that the commands for a whole suite share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use tp_suite::{BaselineChoice, Selection, Shard};

/// The flags of every command that runs a suite.
#[derive(Args)]
pub struct SuiteFlags {
    /// How many runs to make at once [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Only the pairs with this text in the name of the purpose, its file or the test case
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Only part K of N, to spread a suite over machines
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Only list the pairs that would run
    #[arg(long, conflicts_with_all = ["junit", "json", "sarif", "html", "watch", "write_baseline", "prune_baseline"])]
    pub list: bool,
    /// Run again whenever a file changes
    #[arg(long, conflicts_with_all = ["write_baseline", "prune_baseline"])]
    pub watch: bool,
    #[command(flatten)]
    pub reports: ReportFlags,
    /// Also write a page with a picture of each fault to this file
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub baseline: BaselineFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Known findings")]
pub struct BaselineFlags {
    /// Fail only on the findings that this file does not list [default: `baseline` in tpv.toml]
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Accept the findings of this run in this file; it keeps those of pairs that are not run
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    pub write_baseline: Option<PathBuf>,
    /// Remove the fixed findings from the baseline, and accept no new ones
    #[arg(long, conflicts_with = "write_baseline")]
    pub prune_baseline: bool,
    /// Pass over the baseline that tpv.toml names
    #[arg(long, conflicts_with_all = ["baseline", "write_baseline", "prune_baseline"])]
    no_baseline: bool,
}

#[derive(Args)]
pub struct Merge {
    /// The JSON report of each shard
    #[arg(required = true, value_name = "REPORT")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reports: ReportFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Reports")]
pub struct ReportFlags {
    /// How to write the results to standard output
    #[arg(long, default_value = "human")]
    pub format: SuiteFormat,
    /// Also write JUnit XML to this file
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Also write JSON to this file
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Also write SARIF to this file
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SuiteFormat {
    Human,
    Json,
    Sarif,
    Github,
}

impl SuiteFlags {
    pub(super) fn jobs(&self) -> usize {
        self.jobs.map_or(0, usize::from)
    }

    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.filter.clone_from(&self.filter);
        selection.shard = self.shard;
        selection.list_only = self.list;
        selection
    }

    /// The reports that are to be written.
    pub fn outputs(&self) -> Vec<PathBuf> {
        self.reports.files().chain(&self.html).cloned().collect()
    }
}

impl ReportFlags {
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.junit, &self.json, &self.sarif].into_iter().flatten()
    }
}

impl BaselineFlags {
    pub fn choice(&self) -> BaselineChoice {
        match (&self.write_baseline, &self.baseline) {
            (Some(file), _) => BaselineChoice::NewFile(file.clone()),
            (None, Some(file)) => BaselineChoice::File(file.clone()),
            (None, None) if self.no_baseline => BaselineChoice::Ignored,
            (None, None) => BaselineChoice::Configured,
        }
    }

    /// The baseline that a flag names.
    pub fn file(&self) -> Option<&PathBuf> {
        self.write_baseline.as_ref().or(self.baseline.as_ref())
    }
}
