//! What the commands that run a suite share: progress, reports and the exit code.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tp_report::human::Style;
use tp_report::{html, json, junit};
use tp_suite::{SuiteProgress, SuiteReport};
use tp_validity::Status;

use crate::arguments::{SuiteFlags, SuiteFormat};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

/// A command that gives a result for each pair of a suite.
pub struct SuiteCommand<'a> {
    pub paths: &'a [PathBuf],
    pub flags: &'a SuiteFlags,
    /// What the progress bar says is going on, and what it counts.
    pub progress: (&'a str, &'a str),
    /// Runs the pairs that [`SuiteFlags::selection`] selects.
    pub run: &'a dyn Fn(OnProgress) -> Result<SuiteReport, tp_suite::Error>,
    pub write_human: &'a dyn Fn(&mut dyn Write, &SuiteReport, Style) -> io::Result<()>,
}

pub type OnProgress<'a> = &'a (dyn Fn(SuiteProgress) + Sync);

type Writer = fn(&mut dyn Write, &SuiteReport) -> io::Result<()>;

pub fn run(command: &SuiteCommand) -> Result<Exit, Failure> {
    let reports = &command.flags.reports;
    for output in [&reports.junit, &reports.html].into_iter().flatten() {
        tp_suite::check_output(output, command.paths)?;
    }
    tp_testers::end_children_on_signals()
        .map_err(|error| Failure::new(format!("cannot handle signals: {error}")))?;
    let report = run_with_progress(command);
    tp_testers::end_stray_children();
    let report = report?;

    // Write the report files first, so that a blocked or failing standard output cannot lose them.
    let files: [(_, Writer); 2] = [
        (&reports.junit, junit::write_validation),
        (&reports.html, html::write_validation),
    ];
    let saved = files.map(|(path, write)| save(path.as_deref()?, write, &report).err());
    terminal::print(|out| match reports.format {
        SuiteFormat::Human => (command.write_human)(out, &report, terminal::output_style()),
        SuiteFormat::Json => json::write_validation(out, &report),
    })?;
    let statuses = report.results.iter().map(|it| it.validation.status);
    let failures = saved.into_iter().flatten().map(terminal::report);
    Ok(Exit::worst(statuses.map(Exit::of_status).chain(failures)))
}

fn save(path: &Path, write: Writer, report: &SuiteReport) -> Result<(), Failure> {
    tp_suite::write_atomically(path, |file| write(file, report))
        .map_err(|error| Failure::cannot_write(path, &error))
}

fn run_with_progress(command: &SuiteCommand) -> Result<SuiteReport, tp_suite::Error> {
    // It hides itself unless standard error is a terminal.
    let bar = ProgressBar::new(1).with_finish(ProgressFinish::AndClear);
    let (activity, unit) = command.progress;
    let template = format!("{activity} [{{bar:30}}] {{pos}}/{{len}} {unit}, {{elapsed}}{{msg}}");
    if let Ok(style) = ProgressStyle::with_template(&template) {
        bar.set_style(style.progress_chars("=> "));
    }
    let is_shown = !bar.is_hidden();
    if is_shown {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    let faults = AtomicUsize::new(0);
    let show = |progress: SuiteProgress| {
        if !is_shown {
            return;
        }
        bar.update(|state| {
            state.set_len(progress.total as u64);
            state.set_pos(state.pos().max(progress.done as u64));
        });
        if let Some(result) = progress.latest
            && result.validation.status != Status::Valid
        {
            let faults = faults.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!(", {faults} not valid"));
        }
    };
    (command.run)(&show)
}
