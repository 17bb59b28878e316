//! The options that flags and `tpv.toml` share, and how one layer overrides another.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use msc_semantics::value::Value;

use crate::Levels;

/// Options for reading a chart and validating its test cases. What is not set here is taken from
/// `tpv.toml`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The instances that are the SUT.
    pub sut: Vec<String>,
    /// The instances that are the tester's ports.
    pub ports: Vec<String>,
    /// The one chart of a file to look at.
    pub chart: Option<String>,
    /// Where to cut unbounded loops.
    pub loop_bound: Option<u32>,
    /// Whether to decide the paper's definitions to the letter.
    pub strict: Option<bool>,
    /// The warnings to drop, and those to treat as errors.
    pub levels: Levels,
    /// Whether the SUT also deviates from the purpose.
    pub probe: Option<bool>,
    /// The most runs for one test case.
    pub max_runs: Option<u64>,
    /// The real time that one run may take.
    pub timeout: Option<Duration>,
    /// Whether a program that offers to be reset is kept for the next run.
    pub reuse: Option<bool>,
    /// The command that is the test case, in place of any files.
    pub tester: Option<Command>,
    /// Values for the parameters that a purpose leaves open.
    pub samples: BTreeMap<String, Value>,
    /// What a chart's TTCN-3 test case is called, with `{name}` for the chart's name.
    pub ttcn3_name: Option<String>,
}

/// A command line with placeholders, and where to run it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub(crate) line: String,
    /// None for the current directory.
    pub(crate) directory: Option<PathBuf>,
}

impl Command {
    /// A command to run in the current directory. The error says why `line` is no command.
    pub fn new(line: &str) -> Result<Self, tp_testers::CommandError> {
        tp_testers::Program::from_command(line, "name", "file".as_ref(), Default::default())?;
        Ok(Self {
            line: line.to_owned(),
            directory: None,
        })
    }

    /// The command as it was written.
    pub fn line(&self) -> &str {
        &self.line
    }
}

impl Settings {
    /// These settings, with all that `upper` sets in place of theirs.
    pub(crate) fn overridden_by(&self, upper: &Self) -> Self {
        // `sut` and `ports` both say how the instances are divided, so both come from one layer.
        let names_sides = !upper.sut.is_empty() || !upper.ports.is_empty();
        let sides = if names_sides { upper } else { self };
        let samples = self.samples.iter().chain(&upper.samples);
        Self {
            sut: sides.sut.clone(),
            ports: sides.ports.clone(),
            chart: upper.chart.clone().or_else(|| self.chart.clone()),
            loop_bound: upper.loop_bound.or(self.loop_bound),
            strict: upper.strict.or(self.strict),
            levels: self.levels.overridden_by(&upper.levels),
            probe: upper.probe.or(self.probe),
            max_runs: upper.max_runs.or(self.max_runs),
            timeout: upper.timeout.or(self.timeout),
            reuse: upper.reuse.or(self.reuse),
            tester: upper.tester.clone().or_else(|| self.tester.clone()),
            samples: samples.map(|(k, v)| (k.clone(), v.clone())).collect(),
            ttcn3_name: upper.ttcn3_name.clone().or_else(|| self.ttcn3_name.clone()),
        }
    }

    /// Whether checking a chart gives the same result under both.
    pub(crate) fn has_same_check_options(&self, other: &Self) -> bool {
        (&self.sut, &self.ports, &self.levels) == (&other.sut, &other.ports, &other.levels)
            && (self.loop_bound, self.strict) == (other.loop_bound, other.strict)
    }

    pub(crate) fn chart_options(&self) -> msc_semantics::Options {
        let mut options = msc_semantics::Options::default();
        options.sut.clone_from(&self.sut);
        options.ports.clone_from(&self.ports);
        options.chart.clone_from(&self.chart);
        options.loop_bound = self.loop_bound;
        options.strict = self.strict.unwrap_or(false);
        options
    }

    /// The options for [`tp_validity`].
    pub fn validity_options(&self) -> tp_validity::Options {
        let mut options = tp_validity::Options::default();
        options.strict = self.strict.unwrap_or(false);
        options.probe = self.probe.unwrap_or(false);
        options.max_runs = self.max_runs;
        options.samples.clone_from(&self.samples);
        options
    }
}

/// Reads a timeout: seconds, or a number with `ms`, `s` or `min`.
pub fn parse_timeout(text: &str) -> Option<Duration> {
    msc_semantics::value::parse_duration(text).filter(|duration| !duration.is_zero())
}
