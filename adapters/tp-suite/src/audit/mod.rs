//! Audits the test cases that some paths stand for, and drafts their purposes.

mod logs;
mod result;
mod scenarios;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use itertools::Itertools;
use msc_semantics::Neighbours;
use msc_syntax::Diagnostic;
use rayon::prelude::*;
use tp_testers::titan_parts::is_titan_log;

use crate::discovery::{Discovery, Group, is_directory};
use crate::error::listed;
use crate::files::{has_extension, shown, stem};
use crate::selection::Names;
use crate::shard::PairDigest;
use crate::validate::unused_sections;
use crate::{Error, Selection, Settings, SuiteProgress, SuiteReport};
use logs::{LoggedTest, Suites};
use scenarios::is_scenario;

/// What an audit gives one result for.
enum Test<'a> {
    Scenario(&'a Path),
    Logged(Box<LoggedTest>),
}

/// Audits the SIPp scenarios and the logged TTCN-3 test cases that `paths` stand for, in parallel on the
/// current rayon pool.
///
/// A path is a directory, a scenario or a log of Titan. No chart is needed, and no shell command of a
/// scenario runs.
pub fn audit(
    paths: &[PathBuf],
    flags: &Settings,
    selection: &Selection,
    on_progress: &(dyn Fn(SuiteProgress) + Sync),
) -> Result<SuiteReport, Error> {
    let groups = discover(paths)?;
    let (mut tests, warnings) = tests(&groups, flags)?;
    tests.retain(|(group, it)| selection.matches_filter(&names(group, it)));
    if tests.is_empty() {
        return Err(Error::selection(
            format!(
                "no scenario matches the filter `{}`",
                selection.filter.as_deref().unwrap_or_default()
            ),
            "it is looked for in the path of each, below the directory that was given, and in the name of a logged test case",
        ));
    }
    let digest = PairDigest::default();
    tests
        .iter()
        .for_each(|(group, it)| digest.add(&names(group, it)));
    // All shards must agree on this, so it is asked of each file of the suite.
    let levels = tests.iter().filter_map(|(group, test)| match test {
        Test::Scenario(file) => Some(scenarios::settings_for(group, file, flags).0.levels),
        Test::Logged(_) => None,
    });
    let levels = levels.collect_vec();
    let skipped = tp_audit::rules().filter(|rule| !levels.iter().any(|it| it.applies(rule)));
    let skipped = skipped.map(|it| it.code.name).collect();
    tests.retain(|(group, it)| selection.is_in_shard(&names(group, it)));

    let (done, total) = (AtomicUsize::new(0), tests.len());
    on_progress(SuiteProgress {
        done: 0,
        total,
        latest: None,
    });
    let run = |(group, test): &(&Group, Test)| {
        let result = match test {
            Test::Scenario(file) => scenarios::audit(group, file, flags, selection),
            Test::Logged(test) => test.audit(selection),
        };
        let (done, latest) = (done.fetch_add(1, Relaxed) + 1, Some(&result));
        on_progress(SuiteProgress {
            done,
            total,
            latest,
        });
        result
    };
    let results: Vec<_> = tests.par_iter().with_max_len(1).map(run).collect();
    let mut report = SuiteReport::new(results, flags, selection);
    (report.command, report.skipped_codes) = ("audit", skipped);
    report.pair_digest = selection.shard.map(|_| digest.value());
    if selection.filter.is_none() {
        groups.iter().for_each(mark_tables_of_charts);
        report.warnings = [unused_sections(&groups, flags), warnings].concat();
    }
    Ok(report)
}

/// The chart that the author of a SIPp scenario seems to have meant, with what the rules of SIP add. For a
/// log of Titan, one chart for each test case that passed, or only for the one that `flags` name as the chart.
pub fn draft(file: &Path, flags: &Settings) -> Result<String, Error> {
    if is_directory(file)? {
        let message = format!("`{}` is a directory", shown(file));
        return Err(Error::selection(
            message,
            "give one scenario or log; `tpv audit` takes a directory",
        ));
    }
    let groups = discover(&[file.to_owned()])?;
    let (tests, _) = tests(&groups, flags)?;
    let (mut charts, mut names) = (Vec::new(), Vec::new());
    for (group, test) in &tests {
        match test {
            Test::Scenario(file) => charts.push(scenarios::draft(group, file, flags)?),
            // Each further execution would give a chart of the same name.
            Test::Logged(test) if names.contains(&&test.run.test_case) => {}
            Test::Logged(test) => {
                names.push(&test.run.test_case);
                if flags
                    .chart
                    .as_ref()
                    .is_none_or(|it| *it == test.run.test_case)
                {
                    charts.push(test.draft()?);
                }
            }
        }
    }
    match &flags.chart {
        Some(name) if charts.is_empty() => Err(Error::selection(
            format!("`{}` has no run of `{name}` that passed", shown(file)),
            format!("it has {}", listed(names)),
        )),
        _ => Ok(charts.join("\n")),
    }
}

/// At least one of the groups has a file.
fn discover(paths: &[PathBuf]) -> Result<Vec<Group>, Error> {
    let help = "a scenario is a file that ends in .xml and has the root element `<scenario>`; a log of Titan ends in .log, .merged or .txt";
    let is_wanted = |it: &Path| has_extension(it, "xml") && is_scenario(it) || is_titan_log(it);
    let groups = Discovery::default().of_test_cases(paths, is_wanted)?;
    let mut files = groups.iter().flat_map(|it| &it.files).peekable();
    if files.peek().is_none() {
        let paths = listed(paths.iter().map(|it| it.display()));
        return Err(Error::selection(
            format!("no SIPp scenarios in {paths}, and no logs of Titan"),
            help,
        ));
    }
    match files
        .find(|(path, request)| request.is_named && !is_titan_log(path) && !is_scenario(path))
    {
        Some((path, _)) => Err(Error::selection(
            format!("`{}` is no SIPp scenario, and no log of Titan", shown(path)),
            help,
        )),
        None => Ok(groups),
    }
}

type Tests<'a> = Vec<(&'a Group, Test<'a>)>;

/// There is at least one. The warnings are about logged runs that did not pass.
fn tests<'a>(groups: &'a [Group], flags: &Settings) -> Result<(Tests<'a>, Vec<Diagnostic>), Error> {
    let (mut tests, mut warnings, mut suites) = (Vec::new(), Vec::new(), Suites::default());
    for group in groups {
        let (logs, scenarios): (Vec<_>, Vec<_>) =
            group.files.keys().partition(|it| is_titan_log(it));
        tests.extend(scenarios.into_iter().map(|it| (group, Test::Scenario(it))));
        let (logged, warning) = suites.tests(&logs.into_iter().cloned().collect_vec(), flags)?;
        // A table may be named after a logged test case, and is then in use.
        logged.iter().for_each(|it| {
            groups
                .iter()
                .for_each(|group| _ = group.directory.configuration.section(&it.run.test_case))
        });
        tests.extend(
            logged
                .into_iter()
                .map(|it| (group, Test::Logged(it.into()))),
        );
        warnings.extend(warning);
    }
    match warnings.first() {
        _ if !tests.is_empty() => Ok((tests, warnings)),
        Some(only) => Err(Error::selection(
            only.message.clone(),
            "only a run that passed shows what the test case is meant to do",
        )),
        None => Err(Error::selection(
            "the log shows the start of no test case",
            "give the log of the main test component, whose name mostly ends in -mtc.log, with TESTCASE in its `FileMask`",
        )),
    }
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

fn names(group: &Group, test: &Test) -> Names {
    match test {
        Test::Scenario(file) => [group.name_below_root(file), String::new(), String::new()],
        Test::Logged(test) => [
            group.name_below_root(&test.run.path),
            test.run.test_case.clone(),
            String::new(),
        ],
    }
}
