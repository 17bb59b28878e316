//! `tpv check`

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use tp_report::{human, json, sarif};
use tp_suite::FileVersions;

use crate::arguments::{Check, CheckFormat};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

/// Files are polled, which also works on network drives and in containers.
const MIN_POLL_INTERVAL: Duration = Duration::from_millis(150);

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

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
    if paths.iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::new("standard input cannot be watched").with_help("give a file"));
    }
    let mut seen = None;
    while !terminal::is_output_closed() {
        let started = Instant::now();
        let current = Some(FileVersions::of(paths));
        // The pause grows with the suite, so that polling takes a sixth of the time at most.
        let pause = MIN_POLL_INTERVAL.max(started.elapsed() * 5);
        if current != seen {
            if arguments.format == CheckFormat::Human && io::stdout().is_terminal() {
                terminal::print(|out| out.write_all(CLEAR_SCREEN))?;
            }
            match run(arguments) {
                Ok(_) => {}
                Err(failure) if seen.is_none() && paths.iter().any(|it| !it.exists()) => {
                    return Err(failure);
                }
                // An editor that saves by renaming makes a file vanish for a moment.
                Err(failure) => _ = terminal::report(failure),
            }
            terminal::remark("watching", "press Ctrl-C to stop");
            seen = current;
        }
        std::thread::sleep(pause);
    }
    Ok(())
}
