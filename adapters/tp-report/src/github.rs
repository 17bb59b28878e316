//! The workflow commands from which GitHub Actions annotates a pull request.

use std::io::{self, Write};

use tp_suite::SuiteReport;

use crate::markup::visible;
use crate::record::{PlaceRecord, Record};
use crate::{annotations, json};

/// Writes a command for each fault that is not accepted and for each fixed one, and then a summary.
pub fn write_validation(out: &mut dyn Write, report: &SuiteReport) -> io::Result<()> {
    write_record(out, &json::record(report)?)
}

pub(crate) fn write_record(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let all = annotations::of(record);
    for it in all.iter().filter(|it| it.acceptance.is_none()) {
        let level = match it.severity {
            "error" => "error",
            "warning" => "warning",
            _ => "notice",
        };
        write_command(out, level, &it.at, it.code, &it.text)?;
    }
    for fixed in &record.fixed {
        let text = format!("fixed: {}\n`--prune-baseline` removes it", fixed.subject());
        write_command(out, "notice", &fixed.at, "fixed", &text)?;
    }
    writeln!(out, "{}", record.summary())
}

fn write_command(
    out: &mut dyn Write,
    level: &str,
    at: &PlaceRecord,
    code: &str,
    text: &str,
) -> io::Result<()> {
    let file = property(at.path.strip_prefix("./").unwrap_or(&at.path));
    write!(
        out,
        "::{level} file={file},line={},endLine={}",
        at.line, at.end_line
    )?;
    // An annotation may have columns only if it is on one line.
    if at.line == at.end_line {
        write!(out, ",col={},endColumn={}", at.column, at.end_column)?;
    }
    writeln!(
        out,
        ",title={}::{}",
        property(&format!("tpv {code}")),
        data(text)
    )
}

/// On one line, so that no text of a user's can start a command.
fn data(text: &str) -> String {
    visible(text).replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
