//! `tpv check`

use tp_report::{human, json, sarif};
use tp_suite::FileVersions;

use crate::arguments::{Check, CheckFormat};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::{terminal, watch};

pub fn run(arguments: &Check) -> Result<Exit, Failure> {
    let files = tp_suite::check(&arguments.paths, &arguments.chart.settings())?;
    terminal::print(|out| match arguments.format {
        CheckFormat::Human => human::write_check(out, &files, terminal::output_style()),
        CheckFormat::Short => human::write_check_short(out, &files),
        CheckFormat::Json => json::write_check(out, &files),
        CheckFormat::Sarif => sarif::write_check(out, &files),
    })?;
    let exits = files.iter().map(|it| Exit::of_diagnostics(&it.diagnostics));
    Ok(Exit::worst(exits))
}

pub fn watch(arguments: &Check) -> Result<(), Failure> {
    let paths = &arguments.paths;
    let is_for_people = arguments.format == CheckFormat::Human;
    watch::repeat(paths, is_for_people, &|| FileVersions::of(paths), &|| {
        run(arguments)
    })
}
