//! Text for people at a terminal.

mod audit;
mod lines;
mod merged;
mod validation;

use std::io::{self, Write};

use msc_semantics::ChartRole;
use msc_syntax::counted;
pub use msc_syntax::render::Style;
use msc_syntax::render::{self, harmless};
use msc_syntax::{Diagnostic, Severity};
use tp_suite::{FileReport, explain};

use crate::wording::{abridged_trace, first_sentence};
pub use audit::{Detail, write_audit};
pub(crate) use lines::purpose_width;
pub(crate) use merged::write_merged;
pub(crate) use validation::result_details;
pub use validation::write_validation;

/// Writes each diagnostic of `check` in full, and then a summary.
pub fn write_check(out: &mut dyn Write, files: &[FileReport], style: Style) -> io::Result<()> {
    for file in files {
        write_diagnostics(out, &file.diagnostics, style)?;
        for note in loop_bound_notes(file) {
            writeln!(out, "{}", harmless(&note))?;
        }
    }
    let charts = || files.iter().flat_map(|file| &file.charts);
    let purposes = charts().filter(|it| it.role == ChartRole::Purpose).count();
    let count = |severity| {
        let diagnostics = files.iter().flat_map(|file| &file.diagnostics);
        diagnostics.filter(|it| it.severity == severity).count()
    };
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    let mut found = match errors {
        0 => Colour::Green.paint("no errors", style),
        _ => Colour::Red.paint(&counted(errors, "error"), style),
    };
    if warnings > 0 {
        found += ", ";
        found += &Colour::Yellow.paint(&counted(warnings, "warning"), style);
    }
    writeln!(
        out,
        "checked {} with {} ({}): {found}",
        counted(files.len(), "file"),
        counted(charts().count(), "chart"),
        counted(purposes, "test purpose"),
    )
}

/// Writes each diagnostic of `check` in one line, and nothing else.
pub fn write_check_short(out: &mut dyn Write, files: &[FileReport]) -> io::Result<()> {
    for file in files {
        for diagnostic in &file.diagnostics {
            writeln!(out, "{}", render::short(diagnostic))?;
        }
        for note in loop_bound_notes(file) {
            writeln!(out, "{}", harmless(&note))?;
        }
    }
    Ok(())
}

/// Writes diagnostics in full, each with an empty line after it.
pub fn write_diagnostics(
    out: &mut dyn Write,
    diagnostics: &[Diagnostic],
    style: Style,
) -> io::Result<()> {
    let mut texts = diagnostics.iter().map(|it| diagnostic_text(it, style));
    texts.try_for_each(|text| writeln!(out, "{text}"))
}

/// Writes a line for each code of a diagnostic or a finding, topic by topic.
pub fn write_codes(out: &mut dyn Write) -> io::Result<()> {
    let all: Vec<_> = explain::all().collect();
    let width = all.iter().map(|it| it.code.len()).max().unwrap_or(0);
    for topic in all.chunk_by(|a, b| a.topic == b.topic) {
        writeln!(out, "{}", topic[0].topic)?;
        for it in topic {
            let (code, severity, summary) = (it.code, it.severity.to_string(), first_sentence(it));
            writeln!(out, "  {code:width$}  {severity:7}  {summary}")?;
        }
        writeln!(out)?;
    }
    writeln!(out, "`tpv explain CODE` says more, with examples")
}

pub(crate) fn diagnostic_text(diagnostic: &Diagnostic, style: Style) -> String {
    let mut shown = diagnostic.clone();
    shown.trace = diagnostic.trace.as_deref().map(abridged_trace);
    render::human(&shown, style)
}

pub(crate) fn loop_bound_notes(file: &FileReport) -> impl Iterator<Item = String> {
    file.charts.iter().filter_map(|chart| {
        let (path, name, bound) = (&file.path, &chart.name, chart.loop_bound?);
        Some(format!(
            "{path}: note: `{name}` is checked up to the loop bound {bound}"
        ))
    })
}

/// The value is the colour's escape code.
#[derive(Clone, Copy)]
enum Colour {
    Red = 31,
    Green = 32,
    Yellow = 33,
}

impl Colour {
    fn paint(self, text: &str, style: Style) -> String {
        match style {
            Style::Plain => text.to_owned(),
            Style::Coloured => format!("\x1b[1;{}m{text}\x1b[0m", self as u8),
        }
    }
}
