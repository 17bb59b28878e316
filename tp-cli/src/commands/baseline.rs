//! The baseline flags of a command that runs a suite.

use std::path::PathBuf;

use msc_syntax::counted;
use msc_syntax::render::harmless;
use tp_suite::{BaselineChange, KnownFaults, SuiteReport};
use tp_validity::Status;

use crate::arguments::{BaselineFlags, SuiteFlags};
use crate::failure::Failure;
use crate::terminal;

/// Finds what is wrong with a baseline before any run is made.
pub fn read(paths: &[PathBuf], flags: &SuiteFlags) -> Result<KnownFaults, Failure> {
    let mut known = KnownFaults::read(paths, &flags.baseline.choice())?;
    for output in flags.outputs() {
        known.check_output(&output)?;
    }
    Ok(known)
}

pub fn apply(
    known: &mut KnownFaults,
    report: &mut SuiteReport,
    flags: &BaselineFlags,
) -> Result<Vec<BaselineChange>, Failure> {
    if flags.write_baseline.is_some() {
        return Ok(known.accept_all(report)?);
    }
    if !flags.prune_baseline {
        known.apply(report)?;
        return Ok(Vec::new());
    }
    let changes = known.prune(report)?;
    if changes.is_empty() {
        let help = "name it with `--baseline FILE`, or with `baseline` in tpv.toml";
        return Err(Failure::new("there is no baseline to prune").with_help(help));
    }
    Ok(changes)
}

pub fn announce(changes: &[BaselineChange], report: &SuiteReport) {
    for change in changes {
        let (path, total) = (change.path.display(), counted(change.total, "finding"));
        let (added, removed) = (change.added, change.removed);
        let text = format!("`{path}` has {total}: {added} added, {removed} removed");
        terminal::remark("baseline", &harmless(&text));
    }
    let broken = report.count(Status::Error);
    if broken > 0 && changes.iter().any(|it| it.added > 0) {
        let text = format!(
            "it accepts {} that could not be run; see why with `--no-baseline`, since the cause may be this machine",
            counted(broken, "pair")
        );
        terminal::remark("baseline", &text);
    }
}
