//! The command line. The comments in here are the text of `--help`.

mod audit;
mod suite;
mod values;

use std::error::Error;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use tp_suite::{Selection, Settings, warning_code};
use tp_validity::Replay;

use self::values::{runs, timeout};
pub use audit::{Audit, Draft};
pub use suite::{BaselineFlags, Merge, SuiteFlags, SuiteFormat};

/// Tests the tester: checks that a Message Sequence Chart is a testable purpose, and that a test
/// case does what it says.
#[derive(Parser)]
#[command(
    name = "tpv",
    version,
    after_help = "\
Examples:
  tpv init suite          write a small suite to start from
  tpv check suite         find the mistakes in its charts
  tpv validate suite      play the SUT against each test case
  tpv audit tests         find the faults of SIPp scenarios, with no charts
  tpv explain race        read about a code

Exit codes:
  0  all is well; there may be warnings
  1  a chart has an error, or a result is invalid, lax, malformed or missing
  2  could not run: wrong usage, no such path, nothing found, or a result is error
  3  a result is undecided"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(
        long,
        global = true,
        alias = "colour",
        value_name = "WHEN",
        default_value = "auto"
    )]
    #[arg(display_order = 100)]
    pub color: clap::ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the mistakes in charts, and what keeps them from being testable
    #[command(after_help = "\
Examples:
  tpv check suite
  tpv check call.msc --watch
  tpv check suite --deny warnings --format sarif > tpv.sarif
  tpv check - < call.msc")]
    Check(Check),
    /// Play the SUT against each test case, along every branch of its purpose
    #[command(after_help = "\
Examples:
  tpv validate suite
  tpv validate suite --probe --junit report.xml --html report.html
  tpv validate suite --shard 2/4 --json shard-2.json
  tpv validate suite --write-baseline tpv-baseline.toml
  tpv validate call.msc --tester 'node tests/{name}.js'
  tpv validate call.tc --replay 'p!INVITE p?486'")]
    Validate(Box<Validate>),
    /// Find the faults of tests that have no charts: SIPp scenarios, and TTCN-3 from its logs
    #[command(after_help = "\
Examples:
  tpv audit tests
  tpv audit tests --details=trying
  tpv audit tests --allow bye-before-ack --deny other-provisional
  tpv audit uac.xml --probe
  tpv audit logs --probe")]
    Audit(Box<Audit>),
    /// Write the chart that a SIPp scenario or a Titan log suggests to standard output
    #[command(after_help = "\
Examples:
  tpv draft uac.xml > uac.msc
  tpv draft uac.xml --no-rules
  tpv draft logs/suite-mtc.log --chart TC_login > TC_login.msc")]
    Draft(Draft),
    /// Join the JSON reports of a run's shards, and exit as the whole run would
    #[command(after_help = "\
Examples:
  tpv merge shard-*.json
  tpv merge shard-*.json --junit report.xml --json all.json")]
    Merge(Merge),
    /// List the traces of a purpose, each with its verdict
    #[command(after_help = "\
Examples:
  tpv traces call.msc
  tpv traces call.msc --count
  tpv traces use_case.msc --sut Server")]
    Traces(Traces),
    /// List the branches of a chart as partial orders
    #[command(after_help = "\
Examples:
  tpv pomsets call.msc
  tpv pomsets call.msc --format dot | dot -Tsvg > branches.svg")]
    Pomsets(Pomsets),
    /// Write a valid test case for a purpose to standard output
    #[command(after_help = "\
Examples:
  tpv synth call.msc > call.tc
  tpv synth call.msc --to python > call.py")]
    Synth(Synth),
    /// Draw the charts of a file as SVG or PNG
    #[command(after_help = "\
Examples:
  tpv render call.msc -o call.svg
  tpv render call.msc -o call.png
  tpv render document.mpr --chart Setup > setup.svg")]
    Render(Render),
    /// Lay out charts in the standard way
    #[command(after_help = "\
Examples:
  tpv fmt suite
  tpv fmt suite --check
  tpv fmt - < call.msc")]
    Fmt(Fmt),
    /// Serve an editor over the Language Server Protocol, on the standard streams
    Lsp {
        /// Accepted for the editors that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain the code of an error, a warning or a finding
    #[command(after_help = "Examples:\n  tpv explain tester-choice\n  tpv explain")]
    Explain {
        /// The code; without one, all are listed
        code: Option<String>,
    },
    /// Write a small suite that validates; no file is overwritten
    #[command(after_help = "Examples:\n  tpv init\n  tpv init suite")]
    Init {
        /// Where to write it
        #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
    },
    /// Write a shell's completions to standard output
    #[command(after_help = "\
Examples:
  tpv completions bash > ~/.local/share/bash-completion/completions/tpv
  tpv completions fish > ~/.config/fish/completions/tpv.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Check {
    /// Charts, state tables, directories of charts, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to write the results
    #[arg(long, default_value = "human")]
    pub format: CheckFormat,
    /// Check again whenever a file changes
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub chart: ChartFlags,
}

#[derive(Args)]
pub struct Validate {
    /// Directories, charts or test cases
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also let the SUT misbehave, and see whether the test case notices
    #[arg(long)]
    probe: bool,
    /// Use this program as the test case; `{name}` stands for the chart and `{file}` for its file
    #[arg(long, value_name = "COMMAND", value_parser = tp_suite::Command::new)]
    tester: Option<tp_suite::Command>,
    /// Stop after this many runs of one test case, as undecided [default: 10000 for a program]
    #[arg(long, value_name = "N", value_parser = runs)]
    max_runs: Option<u64>,
    /// The real time that one run of a program may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = timeout)]
    timeout: Option<Duration>,
    /// Start a program afresh for each run, even if it offers to be reset
    #[arg(long)]
    no_reuse: bool,
    /// Only this one run, as a finding gives it; `-` reads it from standard input
    #[arg(long, value_name = "TRACE", allow_hyphen_values = true, value_parser = replay)]
    #[arg(conflicts_with_all = ["list", "baseline", "write_baseline", "prune_baseline"])]
    replay: Option<Replay>,
    #[command(flatten)]
    pub suite: SuiteFlags,
    #[command(flatten)]
    chart: ChartFlags,
}

#[derive(Args)]
pub struct Traces {
    /// Only count them
    #[arg(long)]
    pub count: bool,
    #[command(flatten)]
    pub input: ChartFile,
}

#[derive(Args)]
pub struct Pomsets {
    /// How to write them
    #[arg(long, default_value = "human")]
    pub format: PomsetFormat,
    #[command(flatten)]
    pub input: ChartFile,
}

#[derive(Args)]
pub struct Synth {
    /// The form of the test case
    #[arg(long, default_value = "tc", value_name = "FORM")]
    pub to: TestCaseForm,
    #[command(flatten)]
    pub input: ChartFile,
}

#[derive(Args)]
pub struct Render {
    /// The file to write, as PNG if its name ends in .png and else as SVG [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: ChartFile,
}

#[derive(Args)]
pub struct Fmt {
    /// Charts, directories of charts, or `-` to filter standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct ChartFile {
    /// A file of charts, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub chart: ChartFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Reading charts")]
pub struct ChartFlags {
    /// This instance is the SUT, and all that are not named are ports
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    sut: Vec<String>,
    /// This instance is a port, and all that are not named are the SUT
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    port: Vec<String>,
    /// Only the chart of this name
    #[arg(long, value_name = "NAME")]
    chart: Option<String>,
    /// Cut unbounded loops and cycles after this many rounds
    #[arg(long, value_name = "N")]
    loop_bound: Option<u32>,
    /// Make errors of `concurrent-choice` and `unreached-order`, as the theory does
    #[arg(long)]
    strict: bool,
    /// Drop the warnings with this code, or all with `warnings`
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = warning_code)]
    allow: Vec<String>,
    /// Make errors of the warnings with this code, or of all with `warnings`; `unpaired` fails on a test case with no purpose
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = warning_code)]
    deny: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CheckFormat {
    Human,
    Short,
    Json,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PomsetFormat {
    Human,
    Json,
    Dot,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TestCaseForm {
    Tc,
    Python,
    Ttcn3,
}

impl Command {
    /// The number of workers; 0 for one on each core.
    pub fn jobs(&self) -> usize {
        match self {
            Self::Validate(validate) => validate.suite.jobs(),
            Self::Audit(audit) => audit.suite.jobs(),
            Self::Check(_) | Self::Fmt(_) | Self::Draft(_) => 0,
            _ => 1,
        }
    }
}

impl ChartFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.sut.clone_from(&self.sut);
        settings.ports.clone_from(&self.port);
        settings.chart.clone_from(&self.chart);
        settings.loop_bound = self.loop_bound;
        settings.strict = self.strict.then_some(true);
        settings.levels.allow.clone_from(&self.allow);
        settings.levels.deny.clone_from(&self.deny);
        settings
    }
}

impl Validate {
    pub fn settings(&self) -> Settings {
        let mut settings = self.chart.settings();
        settings.probe = self.probe.then_some(true);
        settings.tester.clone_from(&self.tester);
        settings.max_runs = self.max_runs;
        settings.timeout = self.timeout;
        settings.reuse = self.no_reuse.then_some(false);
        settings
    }

    pub fn selection(&self) -> Selection {
        let mut selection = self.suite.selection();
        selection.replay.clone_from(&self.replay);
        selection
    }
}

fn replay(text: &str) -> Result<Replay, Box<dyn Error + Send + Sync>> {
    match text {
        "-" => Ok(io::read_to_string(io::stdin())?.parse()?),
        _ => Ok(text.parse()?),
    }
}
