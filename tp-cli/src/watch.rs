//! `--watch`: runs a command again whenever one of its files changes.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use tp_suite::FileVersions;

use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

/// Files are polled, which also works on network drives and in containers.
const MIN_POLL_INTERVAL: Duration = Duration::from_millis(150);

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

/// Returns once nobody reads the output. Output for people starts on a clear screen.
pub fn repeat(
    paths: &[PathBuf],
    is_for_people: bool,
    versions: &dyn Fn() -> FileVersions,
    run: &dyn Fn() -> Result<Exit, Failure>,
) -> Result<(), Failure> {
    if paths.iter().any(|path| path.as_os_str() == "-") {
        return Err(Failure::new("standard input cannot be watched").with_help("give a file"));
    }
    let mut seen = None;
    while !terminal::is_output_closed() {
        let started = Instant::now();
        let current = Some(versions());
        // The pause grows with the suite, so that polling takes a sixth of the time at most.
        let pause = MIN_POLL_INTERVAL.max(started.elapsed() * 5);
        if current != seen {
            if is_for_people && io::stdout().is_terminal() {
                terminal::print(|out| out.write_all(CLEAR_SCREEN))?;
            }
            match run() {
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
