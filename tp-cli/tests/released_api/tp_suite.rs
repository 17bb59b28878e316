//! The released items of `tp-suite`.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use tp_suite::{
    CONFIGURATION_FILE, ChartSummary, Command, Error, FileReport, Fingerprint, FormattedFile,
    Formatting, Levels, OpenFile, PairResult, ParseShardError, Progress, STANDARD_INPUT_NAME,
    Selection, Settings, Shard, SuiteReport, Surroundings, UNREADABLE_FILE, UnknownWarning, cause,
    check, check_output, format, parse_timeout, validate, warning_code,
};

use crate::pins::AutoTraits;

fn chart_summary() {
    implements! { ChartSummary: AutoTraits + Clone + Debug }
    fields! { ChartSummary {
        name: String, role: msc_semantics::Role, ports: Vec<String>, well_formed: bool,
        message_events: usize, loop_bound: Option<u32>, ..
    } }
}

fn command() {
    implements! { Command: AutoTraits + Clone + Debug + Eq + PartialEq }
    let _: fn(&str) -> Result<Command, tp_testers::CommandError> = Command::new;
    let _: fn(&Command) -> &str = Command::line;
}

fn error() {
    implements! { Error: Debug + Display + Send + Sync + Unpin + std::error::Error }
    variants! { Error {
        Unreadable { path: PathBuf, source: io::Error }, Configuration(Vec<msc_syntax::Diagnostic>),
        Chart(Vec<msc_syntax::Diagnostic>), Selection { message: String, help: String }, ..
    } }
}

fn file_report() {
    implements! { FileReport: AutoTraits + Clone + Debug }
    fields! { FileReport {
        path: String, charts: Vec<ChartSummary>, diagnostics: Vec<msc_syntax::Diagnostic>, ..
    } }
}

fn fingerprint() {
    implements! { Fingerprint: AutoTraits + Clone + Debug + Eq + PartialEq }
    let _: fn(&[PathBuf]) -> Fingerprint = Fingerprint::of;
}

fn formatted_file() {
    implements! { FormattedFile: AutoTraits + Debug }
    fields! { FormattedFile { path: PathBuf, formatting: Formatting, .. } }
    let _: fn(&FormattedFile) -> io::Result<()> = FormattedFile::save;
}

fn formatting() {
    implements! { Formatting: AutoTraits + Debug }
    variants! { Formatting {
        Unchanged, Changed(Vec<u8>), Piped { bytes: Vec<u8>, is_changed: bool },
        Refused(Vec<msc_syntax::Diagnostic>),
    } }
}

fn levels() {
    implements! { Levels: AutoTraits + Clone + Debug + Default + Eq + PartialEq }
    fields! { Levels { allow: Vec<String>, deny: Vec<String>, .. } }
}

fn open_file() {
    implements! { OpenFile: AutoTraits }
    let _: fn(&Path, &Settings) -> Result<OpenFile, Error> = OpenFile::open;
    let _: fn(&OpenFile) -> &[msc_semantics::CheckedChart] = OpenFile::charts;
    let _: fn(&OpenFile) -> &[msc_syntax::Diagnostic] = OpenFile::diagnostics;
    let _: fn(&OpenFile) -> Result<&msc_semantics::CheckedChart, Error> = OpenFile::main_chart;
    let _: fn(&OpenFile) -> Result<&msc_semantics::Purpose, Error> = OpenFile::purpose;
    let _: fn(&OpenFile) -> Result<Box<dyn Iterator<Item = msc_semantics::Branch> + '_>, Error> =
        OpenFile::branches;
    let _: fn(&OpenFile) -> Result<Settings, Error> = OpenFile::settings;
}

fn pair_result() {
    implements! { PairResult: AutoTraits + Clone + Debug }
    fields! { PairResult {
        purpose: String, path: String, test_case: Option<String>,
        validation: tp_validity::Validation, diagnostics: Vec<msc_syntax::Diagnostic>,
        loop_bound: Option<u32>, chart: Option<Arc<msc_semantics::chart::Chart>>,
        ports: Vec<String>, selector: Vec<String>, duration: Duration, ..
    } }
}

fn parse_shard_error() {
    implements! {
        ParseShardError: AutoTraits + Clone + Copy + Debug + Display + Eq + PartialEq
            + std::error::Error
    }
    let ParseShardError = ParseShardError;
}

fn progress() {
    implements! { Progress<'static>: AutoTraits + Clone + Copy + Debug }
    fields! { Progress<'static> {
        done: usize, total: usize, latest: Option<&'static PairResult>, ..
    } }
}

fn selection() {
    implements! { Selection: AutoTraits + Clone + Debug + Default }
    fields! { Selection {
        filter: Option<String>, shard: Option<Shard>, replay: Option<tp_validity::Replay>, ..
    } }
}

fn settings() {
    implements! { Settings: AutoTraits + Clone + Debug + Default + PartialEq }
    fields! { Settings {
        sut: Vec<String>, ports: Vec<String>, chart: Option<String>, loop_bound: Option<u32>,
        strict: Option<bool>, levels: Levels, probe: Option<bool>, max_runs: Option<u64>,
        timeout: Option<Duration>, reuse: Option<bool>, tester: Option<Command>,
        samples: BTreeMap<String, msc_syntax::value::Value>, ttcn3_name: Option<String>, ..
    } }
    let _: fn(&Settings) -> tp_validity::Options = Settings::validity_options;
}

fn shard() {
    implements! {
        Shard: AutoTraits + Clone + Copy + Debug + Display + Eq + FromStr<Err = ParseShardError>
            + PartialEq
    }
}

fn suite_report() {
    implements! { SuiteReport: AutoTraits + Clone + Debug }
    fields! { SuiteReport {
        results: Vec<PairResult>, unpaired_test_cases: Vec<String>,
        warnings: Vec<msc_syntax::Diagnostic>, flags: Settings, shard: Option<Shard>,
        is_replay: bool, ..
    } }
    let _: fn(&SuiteReport, tp_validity::Status) -> usize = SuiteReport::count;
}

fn surroundings() {
    implements! { Surroundings: AutoTraits }
    let _: fn(&Path) -> Surroundings = Surroundings::of;
    let _: fn(&Surroundings, &msc_syntax::Parsed) -> msc_semantics::Checked = Surroundings::check;
    let _: fn(&Surroundings) -> &dyn msc_semantics::Neighbours = Surroundings::neighbours;
    let _: fn(&Surroundings) -> &[msc_syntax::Diagnostic] = Surroundings::configuration_errors;
}

fn unknown_warning() {
    implements! {
        UnknownWarning: AutoTraits + Clone + Debug + Display + Eq + PartialEq + std::error::Error
    }
}

fn functions() {
    const _: &str = CONFIGURATION_FILE;
    const _: &str = STANDARD_INPUT_NAME;
    const _: &str = UNREADABLE_FILE;
    let _: fn(&io::Error) -> String = cause;
    let _: fn(&[PathBuf], &Settings) -> Result<Vec<FileReport>, Error> = check;
    let _: fn(&Path, &[PathBuf]) -> Result<(), Error> = check_output;
    let _: fn(&[PathBuf]) -> Result<Vec<FormattedFile>, Error> = format;
    let _: fn(&str) -> Option<Duration> = parse_timeout;
    let _: fn(
        &[PathBuf],
        &Settings,
        &Selection,
        &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<SuiteReport, Error> = validate;
    let _: fn(&str) -> Result<String, UnknownWarning> = warning_code;
    fn write_atomically(
        path: &Path,
        write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
    ) -> io::Result<()> {
        tp_suite::write_atomically(path, write)
    }
}
