//! Checks chart files under their `tpv.toml`, among their neighbours.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use msc_semantics::{ChartRole, Checked, CheckedChart, defined_charts};
use msc_syntax::codes::SYNTAX_ERROR;
use msc_syntax::{Diagnostic, Parsed, Span};
use rayon::prelude::*;

use crate::configuration::PurposeSection;
use crate::directory::Directory;
use crate::discovery::{Discovery, Group, no_such_chart};
use crate::files::{read_source, shown};
use crate::kinds::test_case_check;
use crate::{Command, Error, Settings, notations};

/// What is wrong with one file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FileReport {
    /// The file, as it is shown.
    pub path: String,
    /// Its charts, in the order of the text.
    pub charts: Vec<ChartSummary>,
    /// Its errors, warnings and notes, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// What reports say about a chart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChartSummary {
    /// Its name.
    pub name: String,
    /// What it is for.
    pub role: ChartRole,
    /// The tester's instances.
    pub ports: Vec<String>,
    /// Whether neither it nor a chart that it refers to has an error.
    pub well_formed: bool,
    /// The number of its `out` and `in` events, as written.
    pub message_events: usize,
    /// The bound at which a loop in it was cut, if one was.
    pub loop_bound: Option<u32>,
}

/// Checks the charts that `paths` stand for, in parallel, and reports on them in sorted order.
///
/// A path is a directory, a chart, a state table, or `-` for standard input.
pub fn check(paths: &[PathBuf], flags: &Settings) -> Result<Vec<FileReport>, Error> {
    let groups = Discovery::default().of_files_to_check(paths)?;
    let reports = groups.par_iter().flat_map(|it| check_group(it, flags));
    let reports: Vec<_> = reports.collect();
    match &flags.chart {
        Some(name) if reports.is_empty() => Err(no_such_chart(name, &groups)),
        _ => Ok(reports),
    }
}

fn check_group(group: &Group, flags: &Settings) -> Vec<FileReport> {
    group.prepare();
    let checker = Checker::new(&group.directory, flags);
    let files = group.files.par_iter();
    files
        .filter_map(|(path, _)| check_file(&checker, path))
        .collect()
}

fn check_file(checker: &Checker, path: &Path) -> Option<FileReport> {
    let (charts, diagnostics) = if let Some(check) = test_case_check(path) {
        let diagnostics = read_source(path).map_or_else(|error| vec![error], check);
        (Vec::new(), diagnostics)
    } else {
        let checked = checker.read_and_check(path)?.checked;
        (checked.charts, checked.diagnostics)
    };
    let summary = |chart: CheckedChart| ChartSummary {
        loop_bound: chart.purpose.as_ref().and_then(|it| it.loop_bound()),
        name: chart.name,
        role: chart.role,
        ports: chart.ports,
        well_formed: chart.well_formed,
        message_events: chart.message_events,
    };
    Some(FileReport {
        path: shown(path),
        charts: charts.into_iter().map(summary).collect(),
        diagnostics,
    })
}

/// Checks the files of one directory.
pub(crate) struct Checker<'a> {
    pub directory: &'a Directory,
    pub flags: &'a Settings,
    /// The settings for a purpose that has no table of its own in `tpv.toml`.
    common: Settings,
}

pub(crate) struct CheckedFile {
    /// None if it could not be read as text.
    pub parsed: Option<Parsed>,
    pub checked: Checked,
}

impl<'a> Checker<'a> {
    pub fn new(directory: &'a Directory, flags: &'a Settings) -> Self {
        Self {
            directory,
            flags,
            common: directory.configuration.settings.overridden_by(flags),
        }
    }

    /// None for a file that lacks the chart which `--chart` names.
    pub fn read_and_check(&self, path: &Path) -> Option<CheckedFile> {
        let parsed = match self.directory.take_source(path) {
            Ok(source) => notations::parse(source),
            Err(error) => {
                let mut checked = Checked::default();
                checked.diagnostics.push(error);
                let parsed = None;
                return Some(CheckedFile { parsed, checked });
            }
        };
        if let Some(wanted) = &self.flags.chart
            && !defined_charts(&parsed).any(|name| name == wanted)
            && !parsed.diagnostics.iter().any(Diagnostic::is_error)
        {
            return None;
        }
        let checked = self.check(path, &parsed);
        let parsed = Some(parsed);
        Some(CheckedFile { parsed, checked })
    }

    pub fn check(&self, path: &Path, parsed: &Parsed) -> Checked {
        let for_file = self.settings(path, None);
        let mut checked = self.check_with(parsed, &for_file);
        for index in 0..checked.charts.len() {
            let name = &checked.charts[index].name;
            let for_chart = self.settings(path, Some(name));
            if !for_chart.has_same_check_options(&for_file) {
                let mut for_chart = for_chart.into_owned();
                for_chart.chart = Some(name.clone());
                replace_chart(&mut checked, index, self.check_with(parsed, &for_chart));
            }
        }
        checked
    }

    /// From the highest priority: the flags, the table for the chart, the table for its file, and
    /// the top level of `tpv.toml`.
    pub fn settings(&self, path: &Path, chart: Option<&str>) -> Cow<'_, Settings> {
        let mut sections = self.sections(path, chart).peekable();
        if sections.peek().is_none() {
            return Cow::Borrowed(&self.common);
        }
        let all = self.directory.configuration.settings.clone();
        let own = sections.fold(all, |lower, upper| lower.overridden_by(&upper.settings));
        Cow::Owned(own.overridden_by(self.flags))
    }

    /// The `tester` command that replaces the chart's test cases. A table with `test-cases` cancels
    /// a `tester` of lower priority.
    pub fn tester(&self, path: &Path, chart: &str) -> Option<&Command> {
        let mut tester = self.directory.configuration.settings.tester.as_ref();
        for section in self.sections(path, Some(chart)) {
            let inherited = tester.filter(|_| section.test_cases.is_empty());
            tester = section.settings.tester.as_ref().or(inherited);
        }
        self.flags.tester.as_ref().or(tester)
    }

    fn sections(&self, path: &Path, chart: Option<&str>) -> impl Iterator<Item = &PurposeSection> {
        let configuration = &self.directory.configuration;
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        let sections = [stem, chart].map(|name| configuration.section(name?));
        sections.into_iter().flatten()
    }

    fn check_with(&self, parsed: &Parsed, settings: &Settings) -> Checked {
        let mut checked = msc_semantics::check(parsed, self.directory, &settings.chart_options());
        settings.levels.apply(&mut checked.diagnostics);
        checked
    }
}

/// Replaces a chart and its diagnostics by `alone`, which is its check under its own settings.
fn replace_chart(checked: &mut Checked, index: usize, alone: Checked) {
    let span = checked.charts[index].model.span;
    let Some(chart) = alone.charts.into_iter().find(|it| it.model.span == span) else {
        return;
    };
    checked.charts[index] = chart;
    let diagnostics = &mut checked.diagnostics;
    diagnostics.retain(|diagnostic| !is_within(diagnostic, span));
    for diagnostic in alone.diagnostics {
        if is_within(&diagnostic, span) || !diagnostics.contains(&diagnostic) {
            diagnostics.push(diagnostic);
        }
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.place.span.start);
}

pub(crate) fn is_within(diagnostic: &Diagnostic, span: Span) -> bool {
    (span.start..span.end).contains(&diagnostic.primary.place.span.start)
}

impl CheckedFile {
    /// Whether some of the file could not be read or parsed.
    pub fn has_syntax_errors(&self) -> bool {
        let is_syntax_error = |it: &Diagnostic| it.is_error() && it.code == SYNTAX_ERROR.name;
        self.checked.diagnostics.iter().any(is_syntax_error)
            || (self.parsed.as_ref())
                .is_none_or(|it| it.diagnostics.iter().any(Diagnostic::is_error))
    }
}
