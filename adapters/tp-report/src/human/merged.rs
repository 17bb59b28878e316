//! The merged results of shards: those that are not valid, and a summary.

use std::io::{self, Write};

use itertools::Itertools;
use msc_syntax::render::{Style, harmless};
use tp_validity::Status;

use super::lines::{self, Line, colour, purpose_width};
use crate::markup::visible;
use crate::record::{Record, ResultRecord};

pub(crate) fn write_merged(out: &mut dyn Write, record: &Record, style: Style) -> io::Result<()> {
    let is_listed = |it: &&ResultRecord| it.status != Status::Valid || it.fails_as().is_some();
    let listed = record.results.iter().filter(is_listed).collect_vec();
    let width = purpose_width(listed.iter().map(|it| &*it.purpose));
    for result in &listed {
        let line = Line {
            status: result.status,
            purpose: &result.purpose,
            subject: result.test_case.as_ref().unwrap_or(&result.path),
            remarks: &result.remarks,
            is_accepted: result.accepted,
            expected_failure: result.expected_failure.as_deref(),
        };
        line.write(out, width, style)?;
    }
    lines::write_unpaired(
        out,
        &record.unpaired_test_cases,
        &record.denied_test_cases,
        style,
    )?;
    if !listed.is_empty() || !record.unpaired_test_cases.is_empty() {
        writeln!(out)?;
    }

    let failed = listed.iter().filter(|it| it.fails_as().is_some());
    for result in failed.unique_by(|it| (&it.path, &it.purpose, &it.details)) {
        let status = colour(result.status).paint(result.status.name(), style);
        let subject = harmless(result.test_case.as_ref().unwrap_or(&result.path));
        writeln!(
            out,
            "── {status}: {}, {subject}\n",
            harmless(&result.purpose)
        )?;
        let details = Some(&*result.details).filter(|it| !it.is_empty());
        writeln!(
            out,
            "{}\n",
            visible(details.unwrap_or(result.headline()).trim_end())
        )?;
    }
    for it in &record.diagnostics {
        let (place, severity, code) = (&it.place, &it.severity, &it.code);
        let line = format!(
            "{}:{}:{}: {severity}[{code}]: {}",
            place.path, place.line, place.column, it.message
        );
        writeln!(out, "{}\n", harmless(&line))?;
    }
    lines::write_fixed(out, &record.fixed, style)?;
    lines::write_summary(out, &record.summary(), style)
}
