//! What the commands that run a suite share: progress, watching, reports and the exit code.

use std::io::{self, Write};
use std::path::PathBuf;

use tp_report::human::Style;
use tp_report::{github, html, json, junit, list, sarif};
use tp_suite::{FileVersions, Settings, SuiteReport};

use super::baseline;
use crate::arguments::{SuiteFlags, SuiteFormat};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::progress::{self, OnProgress};
use crate::{output, terminal, watch};

/// A command that gives a result for each pair of a suite.
pub struct SuiteCommand<'a> {
    pub paths: &'a [PathBuf],
    pub flags: &'a SuiteFlags,
    pub settings: &'a Settings,
    /// What the progress bar says is going on, and what it counts.
    pub progress: (&'a str, &'a str),
    /// Runs the pairs that [`SuiteFlags::selection`] selects.
    pub run: &'a dyn Fn(OnProgress) -> Result<SuiteReport, tp_suite::Error>,
    pub write_human: &'a dyn Fn(&mut dyn Write, &SuiteReport, Style) -> io::Result<()>,
}

pub fn run(command: &SuiteCommand) -> Result<Exit, Failure> {
    let (paths, flags) = (command.paths, command.flags);
    if flags.list {
        return list(command);
    }
    let outputs = flags.outputs();
    output::check(&outputs, paths)?;
    handle_signals()?;
    if !flags.watch {
        return run_once(command);
    }
    let baseline = Vec::from_iter(flags.baseline.file().cloned());
    let versions = || FileVersions::of_suite(paths, command.settings, &baseline, &outputs);
    let is_for_people = flags.reports.format == SuiteFormat::Human;
    watch::repeat(paths, is_for_people, &versions, &|| run_once(command))?;
    Ok(Exit::Success)
}

/// Has Ctrl-C end the processes of the test cases too.
pub fn handle_signals() -> Result<(), Failure> {
    let handled = tp_testers::end_children_on_signals();
    handled.map_err(|error| Failure::new(format!("cannot handle signals: {error}")))
}

fn list(command: &SuiteCommand) -> Result<Exit, Failure> {
    let write = match command.flags.reports.format {
        SuiteFormat::Human => list::write_text,
        SuiteFormat::Json => list::write_json,
        SuiteFormat::Sarif | SuiteFormat::Github => {
            let failure = Failure::new("`--list` finds no faults, so it has none to annotate");
            return Err(failure.with_help("use `--format human` or `--format json`"));
        }
    };
    let report = (command.run)(&|_| {})?;
    terminal::print(|out| write(out, &report))?;
    Ok(Exit::Success)
}

fn run_once(command: &SuiteCommand) -> Result<Exit, Failure> {
    let (flags, reports) = (command.flags, &command.flags.reports);
    let mut known = baseline::read(command.paths, flags)?;
    let report = progress::show(command.progress, command.run);
    tp_testers::end_stray_children();
    let mut report = report?;
    let changes = baseline::apply(&mut known, &mut report, &flags.baseline);

    let report = &report;
    let written = output::write(
        &[
            (&reports.junit, &|out| junit::write_validation(out, report)),
            (&reports.json, &|out| json::write_validation(out, report)),
            (&reports.sarif, &|out| sarif::write_validation(out, report)),
            (&flags.html, &|out| html::write_validation(out, report)),
        ],
        &|out| match reports.format {
            SuiteFormat::Human => (command.write_human)(out, report, terminal::output_style()),
            SuiteFormat::Json => json::write_validation(out, report),
            SuiteFormat::Sarif => sarif::write_validation(out, report),
            SuiteFormat::Github => github::write_validation(out, report),
        },
    )?;
    baseline::announce(&changes?, report);
    Ok(Exit::worst(report.failures().map(Exit::of_status)).max(written))
}
