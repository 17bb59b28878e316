//! One function for each command.

mod audit;
mod baseline;
mod chart;
mod check;
mod explain;
mod fmt;
mod init;
mod merge;
mod suite;
mod validate;

use clap::CommandFactory;

use crate::arguments::{Arguments, Command};
use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

/// Only `check`, `validate`, `audit`, `merge` and `fmt` choose an exit code. The others succeed or fail.
pub fn run(command: Command) -> Result<Exit, Failure> {
    match command {
        Command::Check(arguments) if arguments.watch => check::watch(&arguments)?,
        Command::Check(arguments) => return check::run(&arguments),
        Command::Validate(arguments) => return validate::run(&arguments),
        Command::Audit(arguments) => return audit::run(&arguments),
        Command::Draft(arguments) => audit::draft(&arguments)?,
        Command::Merge(arguments) => return merge::run(&arguments),
        Command::Fmt(arguments) => return fmt::run(&arguments),
        Command::Traces(arguments) => chart::traces(&arguments)?,
        Command::Pomsets(arguments) => chart::pomsets(&arguments)?,
        Command::Synth(arguments) => chart::synth(&arguments)?,
        Command::Render(arguments) => chart::render(&arguments)?,
        Command::Lsp { .. } => msc_lsp::serve_stdio()
            .map_err(|error| Failure::new(format!("the language server stopped: {error}")))?,
        Command::Explain { code } => explain::run(code.as_deref())?,
        Command::Init { directory } => init::run(&directory)?,
        Command::Completions { shell } => completions(shell)?,
    }
    Ok(Exit::Success)
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "tpv", &mut script);
    terminal::print(|out| out.write_all(&script))
}
