//! The lines of a suite's report that are the same for a run and for merged shards.

use std::collections::HashMap;
use std::io::{self, Write};

use msc_syntax::render::{Style, harmless};
use tp_validity::Status;
use unicode_width::UnicodeWidthStr;

use super::Colour;
use crate::record::{DeniedRecord, FixedRecord};
use crate::summary::Summary;
use crate::wording;

/// A purpose with a longer name is left out of the column's width, or it would widen every line.
const MAX_WIDTH: usize = 32;

/// The line of one pair.
pub(super) struct Line<'a> {
    pub status: Status,
    pub purpose: &'a str,
    pub subject: &'a str,
    pub remarks: &'a str,
    pub is_accepted: bool,
    pub expected_failure: Option<&'a str>,
}

impl Line<'_> {
    pub fn write(&self, out: &mut dyn Write, width: usize, style: Style) -> io::Result<()> {
        let colour = if self.is_accepted {
            Colour::Yellow
        } else {
            colour(self.status)
        };
        let status = colour.paint(&format!("{:9}", self.status), style);
        let padding = width.saturating_sub(self.purpose.width());
        let (purpose, subject) = (harmless(self.purpose), harmless(self.subject));
        write!(out, "{status}  {purpose}{:padding$}  {subject}", "")?;
        if !self.remarks.is_empty() {
            write!(out, "  ({})", harmless(self.remarks))?;
        }
        if self.is_accepted {
            write!(
                out,
                "  {}",
                harmless(&wording::acceptance(self.expected_failure))
            )?;
        } else if self.status == Status::Valid && self.expected_failure.is_some() {
            write!(
                out,
                "  {}",
                Colour::Red.paint("but expected to fail", style)
            )?;
        }
        writeln!(out)
    }
}

/// The width of the column of purposes.
pub(crate) fn purpose_width<'a>(purposes: impl Iterator<Item = &'a str>) -> usize {
    let widths = purposes.map(UnicodeWidthStr::width);
    widths.filter(|&it| it <= MAX_WIDTH).max().unwrap_or(0)
}

/// A suite that has just got its first charts has hundreds of test cases with none.
const MOST_UNPAIRED_LINES: usize = 10;

pub(super) fn write_unpaired(
    out: &mut dyn Write,
    test_cases: &[String],
    denied: &[DeniedRecord],
    style: Style,
) -> io::Result<()> {
    let is_accepted = denied
        .iter()
        .map(|it| (&it.test_case, it.accepted_by.is_some()));
    let is_accepted: HashMap<_, _> = is_accepted.collect();
    let (failing, others): (Vec<_>, Vec<_>) = test_cases
        .iter()
        .partition(|it| is_accepted.get(it) == Some(&false));
    let mut listed = Vec::from_iter(test_cases);
    if others.len() > MOST_UNPAIRED_LINES {
        writeln!(
            out,
            "unpaired   {} test cases have no purpose; `tpv validate --list` names them",
            others.len()
        )?;
        listed = failing;
    }
    for test_case in listed {
        let (word, ending) = match is_accepted.get(test_case) {
            None => ("unpaired".to_owned(), String::new()),
            Some(true) => (
                Colour::Yellow.paint("unpaired", style),
                format!("  {}", wording::acceptance(None)),
            ),
            Some(false) => (
                Colour::Red.paint("unpaired", style),
                ", which is denied".to_owned(),
            ),
        };
        writeln!(
            out,
            "{word}   {} has no purpose{ending}",
            harmless(test_case)
        )?;
    }
    Ok(())
}

pub(crate) fn write_fixed(
    out: &mut dyn Write,
    fixed: &[FixedRecord],
    style: Style,
) -> io::Result<()> {
    for it in fixed {
        let line = format!("{}  ({}:{})", it.subject(), it.at.path, it.at.line);
        writeln!(
            out,
            "{}      {}",
            Colour::Green.paint("fixed", style),
            harmless(&line)
        )?;
    }
    if !fixed.is_empty() {
        writeln!(
            out,
            "   = `--prune-baseline` removes what is fixed, so that it cannot come back unseen\n"
        )?;
    }
    Ok(())
}

pub(super) fn write_summary(
    out: &mut dyn Write,
    summary: &Summary,
    style: Style,
) -> io::Result<()> {
    writeln!(
        out,
        "{}",
        colour(summary.worst()).paint(&summary.to_string(), style)
    )
}

pub(super) fn colour(status: Status) -> Colour {
    match status {
        Status::Valid => Colour::Green,
        Status::Undecided => Colour::Yellow,
        _ => Colour::Red,
    }
}
