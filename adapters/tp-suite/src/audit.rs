//! Audits the test cases that some paths stand for, and drafts their purposes.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use itertools::Itertools;
use msc_semantics::Neighbours;
use msc_syntax::Diagnostic;
use rayon::prelude::*;
use tp_audit::Rule;
use tp_testers::{SippSettings, is_sipp_scenario};
use tp_validity::{Status, Validation};

use crate::check::Checker;
use crate::discovery::{Discovery, Group, is_directory};
use crate::error::listed;
use crate::files::{has_extension, read_bytes, shown, stem};
use crate::run::as_argument;
use crate::selection::Names;
use crate::shard::PairDigest;
use crate::validate::unused_sections;
use crate::{Error, PairResult, Selection, Settings, SuiteProgress, SuiteReport};

/// Audits the SIPp scenarios that `paths` stand for, in parallel on the current rayon pool.
///
/// A path is a directory or a scenario. No chart is needed, and no shell command of a scenario runs.
pub fn audit(
    paths: &[PathBuf],
    flags: &Settings,
    selection: &Selection,
    on_progress: &(dyn Fn(SuiteProgress) + Sync),
) -> Result<SuiteReport, Error> {
    let groups = discover(paths)?;
    let files = groups
        .iter()
        .flat_map(|group| group.files.keys().map(move |it| (group, it)));
    let mut files = files
        .filter(|(group, it)| selection.matches_filter(&names(group, it)))
        .collect_vec();
    if files.is_empty() {
        return Err(Error::selection(
            format!(
                "no scenario matches the filter `{}`",
                selection.filter.as_deref().unwrap_or_default()
            ),
            "it is looked for in the path of each, below the directory that was given",
        ));
    }
    let digest = PairDigest::default();
    files
        .iter()
        .for_each(|(group, it)| digest.add(&names(group, it)));
    // All shards must agree on this, so it is asked of each file of the suite.
    let levels = files
        .iter()
        .map(|(group, it)| settings_for(group, it, flags).0.levels)
        .collect_vec();
    let skipped = tp_audit::rules().filter(|rule| !levels.iter().any(|it| it.applies(rule)));
    let skipped = skipped.map(|it| it.code.name).collect();
    files.retain(|(group, it)| selection.is_in_shard(&names(group, it)));

    let (done, total) = (AtomicUsize::new(0), files.len());
    on_progress(SuiteProgress {
        done: 0,
        total,
        latest: None,
    });
    let run = |&(group, file): &(&Group, &PathBuf)| {
        let result = audit_file(group, file, flags, selection);
        let (done, latest) = (done.fetch_add(1, Relaxed) + 1, Some(&result));
        on_progress(SuiteProgress {
            done,
            total,
            latest,
        });
        result
    };
    let results: Vec<_> = files.par_iter().with_max_len(1).map(run).collect();
    let mut report = SuiteReport::new(results, flags, selection);
    (report.command, report.skipped_codes) = ("audit", skipped);
    report.pair_digest = selection.shard.map(|_| digest.value());
    if selection.filter.is_none() {
        groups.iter().for_each(mark_tables_of_charts);
        report.warnings = unused_sections(&groups, flags);
    }
    Ok(report)
}

/// The chart that the author of a SIPp scenario seems to have meant, with what the rules of SIP add.
pub fn draft(file: &Path, flags: &Settings) -> Result<String, Error> {
    if is_directory(file)? {
        let message = format!("`{}` is a directory", shown(file));
        return Err(Error::selection(
            message,
            "give one scenario; `tpv audit` takes a directory",
        ));
    }
    let groups = discover(&[file.to_owned()])?;
    let (settings, sipp, _) = settings_for(&groups[0], file, flags);
    tp_audit::sipp::draft(file, sipp, &|rule| settings.levels.applies(rule)).map_err(|cause| {
        let message = format!("no chart can be drafted from `{}`, {cause}", shown(file));
        Error::selection(message, "write its chart by hand")
    })
}

/// At least one of the groups has a file.
fn discover(paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
    let help = "a scenario is a file that ends in .xml and has the root element `<scenario>`";
    let groups = Discovery::default()
        .of_test_cases(paths, |it| has_extension(it, "xml") && is_scenario(it))?;
    let mut files = groups.iter().flat_map(|it| &it.files).peekable();
    if files.peek().is_none() {
        let paths = listed(paths.iter().map(|it| it.display()));
        return Err(Error::selection(
            format!("no SIPp scenarios in {paths}"),
            help,
        ));
    }
    match files.find(|(path, request)| request.is_named && !is_scenario(path)) {
        Some((path, _)) => Err(Error::selection(
            format!("`{}` is no SIPp scenario", shown(path)),
            help,
        )),
        None => Ok(groups),
    }
}

/// With no chart of its name to go by, only its text shows that a file is meant for SIPp. One that cannot
/// be read might be, and is reported.
fn is_scenario(file: &Path) -> bool {
    let Ok(bytes) = read_bytes(file) else {
        return true;
    };
    let text = String::from_utf8_lossy(&bytes).replace('\0', "");
    let has_steps =
        text.contains("<recv ") && text.contains("<![CDATA[") && text.contains("SIP/2.0");
    has_steps || text.contains("<scenario") && is_sipp_scenario(file)
}

/// They are for `validate`, and no mistake.
fn mark_tables_of_charts(group: &Group) {
    let (directory, configuration) = (&group.directory, &group.directory.configuration);
    if !configuration.purposes.is_empty() {
        let files = directory.chart_files().map(|it| stem(&it).into_owned());
        files
            .chain(directory.chart_names())
            .for_each(|it| _ = configuration.section(&it));
    }
}

fn names(group: &Group, file: &Path) -> Names {
    [group.name_below_root(file), String::new(), String::new()]
}

/// A `[purpose.NAME]` table goes by the name of the file. The warnings are about SIPp's arguments.
fn settings_for(
    group: &Group,
    file: &Path,
    flags: &Settings,
) -> (Settings, SippSettings, Vec<Diagnostic>) {
    let settings = Checker::new(&group.directory, flags)
        .settings(file, None)
        .into_owned();
    let (mut sipp, warnings) = group.directory.configuration.sipp_settings(&stem(file));
    sipp.timeout = settings.timeout.unwrap_or(sipp.timeout);
    (settings, sipp, warnings)
}

fn audit_file(group: &Group, file: &Path, flags: &Settings, selection: &Selection) -> PairResult {
    let started = Instant::now();
    let (settings, sipp, mut diagnostics) = settings_for(group, file, flags);
    let applies = |rule: &Rule| settings.levels.applies(rule);
    let mut result = PairResult {
        purpose: stem(file).into_owned(),
        path: shown(file),
        test_case: Some(shown(file)),
        validation: Validation::untested(Status::Undecided),
        diagnostics: Vec::new(),
        loop_bound: None,
        chart: None,
        ports: Vec::new(),
        selector: vec![as_argument(file)],
        duration: started.elapsed(),
        rules: Some(
            tp_audit::rules()
                .filter(applies)
                .map(|it| it.code.name)
                .collect(),
        ),
        is_partial: false,
        parts: Vec::new(),
        acceptance: Default::default(),
    };
    if selection.list_only {
        return result;
    }
    let audit = tp_audit::sipp::audit(file, sipp, &applies, &settings.validity_options());
    diagnostics.extend(audit.notes);
    settings.levels.apply(&mut diagnostics);
    (result.validation, result.is_partial) = (audit.validation, audit.is_partial);
    settings.levels.apply_to_findings(&mut result.validation);
    // A denied remark means that the scenario must run just as it is.
    if diagnostics.iter().any(Diagnostic::is_error) {
        result.validation.status = Status::Error;
    }
    let mut charts = audit.charts.into_iter();
    (result.chart, result.parts) = (charts.next(), charts.collect());
    result.ports = vec![tp_audit::PORT.to_owned()];
    (result.diagnostics, result.loop_bound) = (diagnostics, audit.loop_bound);
    result.duration = started.elapsed();
    result
}
