//! One file, for the commands that work on a single chart.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use msc_semantics::{Branch, ChartRole, Checked, CheckedChart, Purpose};
use msc_syntax::{Diagnostic, Parsed};

use crate::chart_diagnostics::not_a_purpose;
use crate::check::Checker;
use crate::directory::Directory;
use crate::discovery::{Discovery, is_directory, no_such_chart};
use crate::error::listed;
use crate::files::shown;
use crate::{Error, Settings};

/// A file of charts that has no syntax errors, checked under its `tpv.toml`.
pub struct OpenFile {
    path: PathBuf,
    directory: Directory,
    flags: Settings,
    parsed: Parsed,
    checked: Checked,
}

impl OpenFile {
    /// Reads and checks the file at `path`, or standard input for `-`.
    pub fn open(path: &Path, flags: &Settings) -> Result<Self, Error> {
        if is_directory(path)? {
            let message = format!("`{}` is a directory", shown(path));
            return Err(Error::selection(message, "give one file of charts"));
        }
        let mut groups = Discovery::default().of_charts(&[path.to_owned()])?;
        let Some(file) = Checker::new(&groups[0].directory, flags).read_and_check(path) else {
            let name = flags.chart.as_deref().unwrap_or_default();
            return Err(no_such_chart(name, &groups));
        };
        let has_syntax_errors = file.has_syntax_errors();
        match file.parsed {
            Some(parsed) if !has_syntax_errors => Ok(Self {
                path: path.to_owned(),
                directory: groups.swap_remove(0).directory,
                flags: flags.clone(),
                parsed,
                checked: file.checked,
            }),
            _ => Err(Error::Chart(file.checked.diagnostics)),
        }
    }

    /// Its charts, or only the one that the settings name.
    pub fn charts(&self) -> &[CheckedChart] {
        &self.checked.charts
    }

    /// Its errors, warnings and notes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.checked.diagnostics
    }

    /// Its one purpose; or else its one chart that no other refers to; or else its one chart.
    pub fn main_chart(&self) -> Result<&CheckedChart, Error> {
        let candidates = self.charts().iter().min_set_by_key(|it| match it.role {
            ChartRole::Purpose => 0,
            ChartRole::Plain => 1,
            ChartRole::Part => 2,
        });
        let names = candidates.iter().map(|it| &it.name);
        let path = shown(&self.path);
        match candidates[..] {
            [chart] => Ok(chart),
            [] => Err(Error::selection(
                format!("`{path}` has no chart"),
                "a chart starts with `msc NAME;` and ends with `endmsc;`",
            )),
            _ => Err(Error::selection(
                format!("`{path}` has several charts: {}", listed(names)),
                "choose one with `--chart NAME`",
            )),
        }
    }

    /// The main chart, if it is a well-formed purpose.
    pub fn purpose(&self) -> Result<&Purpose, Error> {
        if self.checked.has_errors() {
            return Err(Error::Chart(self.diagnostics().to_vec()));
        }
        let chart = self.main_chart()?;
        let refusal = || Error::Chart(not_a_purpose(chart).into_iter().collect());
        chart.purpose.as_ref().ok_or_else(refusal)
    }

    /// The branches of the main chart, which may be plain or ill-formed.
    pub fn branches(&self) -> Result<Box<dyn Iterator<Item = Branch> + '_>, Error> {
        let chart = self.main_chart()?;
        if let Some(purpose) = &chart.purpose {
            let size = purpose.check_branch_size();
            size.map_err(|error| Error::Chart(vec![*error]))?;
            return Ok(Box::new(purpose.branches()));
        }
        let mut options = self.settings()?.chart_options();
        options.chart = Some(chart.name.clone());
        match msc_semantics::branches(&self.parsed, &self.directory, &options) {
            Ok(branches) => Ok(Box::new(branches.into_iter())),
            Err(diagnostics) => Err(Error::Chart(diagnostics)),
        }
    }

    /// The flags and `tpv.toml` together, as they apply to the main chart.
    pub fn settings(&self) -> Result<Settings, Error> {
        let checker = Checker::new(&self.directory, &self.flags);
        let name = &self.main_chart()?.name;
        Ok(checker.settings(&self.path, Some(name)).into_owned())
    }
}
