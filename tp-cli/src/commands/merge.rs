//! `tpv merge`

use std::fs;

use tp_report::merge::Merged;

use crate::arguments::{Merge, SuiteFormat};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::{output, terminal};

pub fn run(arguments: &Merge) -> Result<Exit, Failure> {
    let reports = &arguments.reports;
    output::check(&Vec::from_iter(reports.files().cloned()), &arguments.files)?;
    let mut shards = Vec::new();
    for path in &arguments.files {
        let bytes = fs::read(path).map_err(|error| {
            let message = format!(
                "cannot read `{}`: {}",
                path.display(),
                tp_suite::cause(&error)
            );
            Failure::new(message)
                .with_help("give the file that each shard wrote with `--json FILE`")
        })?;
        shards.push((path.display().to_string(), bytes));
    }
    let merged = Merged::of(&shards).map_err(|it| Failure::new(it.message).with_help(it.help))?;
    let written = output::write(
        &[
            (&reports.junit, &|out| merged.write_junit(out)),
            (&reports.json, &|out| merged.write_json(out)),
            (&reports.sarif, &|out| merged.write_sarif(out)),
        ],
        &|out| match reports.format {
            SuiteFormat::Human => merged.write_human(out, terminal::output_style()),
            SuiteFormat::Json => merged.write_json(out),
            SuiteFormat::Sarif => merged.write_sarif(out),
            SuiteFormat::Github => merged.write_github(out),
        },
    )?;
    Ok(Exit::worst(merged.failures().map(Exit::of_status)).max(written))
}
