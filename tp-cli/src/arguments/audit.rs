//! The arguments of `audit` and `draft`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use tp_report::human::Detail;
use tp_suite::{Settings, warning_code};

use super::suite::SuiteFlags;
use super::values::{runs, timeout};

#[derive(Args)]
pub struct Audit {
    /// Directories, SIPp scenarios or logs of Titan
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Show all findings in full, or those with this code
    #[arg(long, value_name = "CODE", require_equals = true, value_parser = code)]
    details: Option<Option<String>>,
    /// Also let the SUT misbehave, and see whether the test notices
    #[arg(long)]
    probe: bool,
    /// Stop probing a test after this many runs, as undecided [default: 10000]
    #[arg(long, value_name = "N", value_parser = runs)]
    max_runs: Option<u64>,
    /// The real time that one run may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    pub suite: SuiteFlags,
}

#[derive(Args)]
pub struct Draft {
    /// A SIPp scenario, or the Titan log of a run that passed
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Of the test cases in a log, draw only this one
    #[arg(long, value_name = "NAME")]
    chart: Option<String>,
    /// Draw only the scenario's own steps, and what `--deny` names
    #[arg(long)]
    no_rules: bool,
    #[command(flatten)]
    rules: RuleFlags,
}

#[derive(Args)]
struct RuleFlags {
    /// Do not apply this rule
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = warning_code)]
    allow: Vec<String>,
    /// Apply this rule, even if it is opt-in
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = warning_code)]
    deny: Vec<String>,
}

impl Audit {
    pub fn settings(&self) -> Settings {
        let mut settings = self.rules.settings();
        settings.probe = self.probe.then_some(true);
        settings.max_runs = self.max_runs;
        settings.timeout = self.timeout;
        settings
    }

    pub fn detail(&self) -> Detail {
        match &self.details {
            None => Detail::Overview,
            Some(code) => code.clone().map_or(Detail::All, Detail::Code),
        }
    }
}

impl Draft {
    pub fn settings(&self) -> Settings {
        let mut settings = self.rules.settings();
        settings.chart.clone_from(&self.chart);
        let rules = tp_suite::rules().filter(|_| self.no_rules);
        settings
            .levels
            .allow
            .extend(rules.map(|it| it.code.name.to_owned()));
        settings
    }
}

impl RuleFlags {
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.levels.allow.clone_from(&self.allow);
        settings.levels.deny.clone_from(&self.deny);
        settings
    }
}

fn code(text: &str) -> Result<String, &'static str> {
    let known = tp_suite::explain::find(text).map(|_| text.to_owned());
    known.ok_or("there is no such code; `tpv explain` lists them")
}
