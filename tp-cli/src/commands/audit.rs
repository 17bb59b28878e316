//! `tpv audit` and `tpv draft`

use tp_report::human;

use super::suite::{self, SuiteCommand};
use crate::arguments::{Audit, Draft};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::{progress, terminal};

pub fn run(arguments: &Audit) -> Result<Exit, Failure> {
    let (paths, settings, detail) = (&arguments.paths, arguments.settings(), arguments.detail());
    let selection = arguments.suite.selection();
    suite::run(&SuiteCommand {
        paths,
        flags: &arguments.suite,
        settings: &settings,
        progress: ("auditing", "tests"),
        run: &|on_progress| tp_suite::audit(paths, &settings, &selection, on_progress),
        write_human: &|out, report, style| human::write_audit(out, report, &detail, style),
    })
}

pub fn draft(arguments: &Draft) -> Result<(), Failure> {
    suite::handle_signals()?;
    let chart = progress::show(("drafting", "files"), &|_| {
        tp_suite::draft(&arguments.file, &arguments.settings())
    });
    tp_testers::end_stray_children();
    let chart = chart?;
    terminal::print(|out| out.write_all(chart.as_bytes()))
}
