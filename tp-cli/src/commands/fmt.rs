//! `tpv fmt`

use msc_syntax::render::harmless;
use tp_suite::{FormattedFile, Formatting};

use crate::arguments::Fmt;
use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

pub fn run(arguments: &Fmt) -> Result<Exit, Failure> {
    let act = if arguments.check { list } else { replace };
    let files = tp_suite::format(&arguments.paths)?.into_iter();
    let exits = files.map(|file| act(file).unwrap_or_else(terminal::report));
    Ok(Exit::worst(exits))
}

fn list(file: FormattedFile) -> Result<Exit, Failure> {
    match file.formatting {
        Formatting::Refused(errors) => Err(Failure::in_chart(errors)),
        Formatting::Unchanged
        | Formatting::Piped {
            is_changed: false, ..
        } => Ok(Exit::Success),
        Formatting::Changed(_) | Formatting::Piped { .. } => {
            announce("would format", &file)?;
            Ok(Exit::Fault)
        }
    }
}

fn replace(file: FormattedFile) -> Result<Exit, Failure> {
    match file.formatting {
        Formatting::Refused(errors) => return Err(Failure::in_chart(errors)),
        Formatting::Unchanged => {}
        Formatting::Piped { bytes, .. } => terminal::print(|out| out.write_all(&bytes))?,
        Formatting::Changed(_) => {
            file.save()
                .map_err(|error| Failure::cannot_write(&file.path, &error))?;
            announce("formatted", &file)?;
        }
    }
    Ok(Exit::Success)
}

fn announce(what: &str, file: &FormattedFile) -> Result<(), Failure> {
    terminal::print(|out| writeln!(out, "{what} {}", harmless(&file.path.to_string_lossy())))
}
