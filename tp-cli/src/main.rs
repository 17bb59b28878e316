//! `tpv` checks test purposes, and validates test cases against them.
//!
//! This crate turns arguments into calls of the others, and their results into an exit code:
//!
//! ```text
//! tpv validate fixtures/suite --junit report.xml
//! ```

mod arguments;
mod commands;
mod exit;
mod failure;
mod output;
mod progress;
mod terminal;
mod watch;

use std::process::ExitCode;
use std::thread;

use clap::Parser;

use crate::arguments::Arguments;
use crate::exit::Exit;
use crate::failure::Failure;

/// Enough for the deepest nesting that a chart may have, in a debug build too. Only the part that is
/// used takes memory.
const STACK_BYTES: usize = 32 << 20;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    terminal::choose_colour(arguments.color);
    let exit = run_on_large_stacks(arguments).unwrap_or_else(terminal::report);
    ExitCode::from(exit.code())
}

fn run_on_large_stacks(arguments: Arguments) -> Result<Exit, Failure> {
    let cannot_start = |cause: &dyn std::fmt::Display| {
        Failure::new(format!("cannot start threads: {cause}")).with_help("try a lower `--jobs`")
    };
    rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.command.jobs())
        .stack_size(STACK_BYTES)
        .build_global()
        .map_err(|error| cannot_start(&error))?;
    let command = thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(|| commands::run(arguments.command))
        .map_err(|error| cannot_start(&error))?;
    // The panic has printed its message. Its own exit code would mean nothing to a CI script.
    command.join().unwrap_or(Ok(Exit::CouldNotRun))
}
