//! `tpv validate`

use tp_report::human;

use super::suite::{self, SuiteCommand};
use crate::arguments::Validate;
use crate::exit::Exit;
use crate::failure::Failure;

pub fn run(arguments: &Validate) -> Result<Exit, Failure> {
    let (paths, settings, selection) = (
        &arguments.paths,
        arguments.settings(),
        arguments.selection(),
    );
    suite::run(&SuiteCommand {
        paths,
        flags: &arguments.suite,
        settings: &settings,
        progress: ("validating", "pairs"),
        run: &|on_progress| tp_suite::validate(paths, &settings, &selection, on_progress),
        write_human: &human::write_validation,
    })
}
