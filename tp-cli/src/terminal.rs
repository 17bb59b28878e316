//! The standard streams: results go to standard output, and all else to standard error.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use msc_syntax::render::harmless;
use tp_report::human::{self, Style};

use crate::exit::Exit;
use crate::failure::Failure;

static IS_OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// `auto` follows the terminal, `NO_COLOR` and `CLICOLOR_FORCE`.
pub fn choose_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    }
    .write_global();
}

pub fn output_style() -> Style {
    style(AutoStream::choice(&io::stdout()))
}

/// Writes to standard output. A reader that has gone, such as `head`, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            IS_OUTPUT_CLOSED.store(true, Ordering::Relaxed);
        }
        Err(error) => {
            let cause = tp_suite::cause(&error);
            let message = format!("cannot write to standard output: {cause}");
            return Err(Failure::new(message));
        }
    }
    Ok(())
}

/// Whether [`print()`] has found that nobody reads any more.
pub fn is_output_closed() -> bool {
    IS_OUTPUT_CLOSED.load(Ordering::Relaxed)
}

/// Writes `heading: text` to standard error. If that fails, there is nowhere left to report it.
pub fn remark(heading: &str, text: &str) {
    let colour = if heading == "error" { "1;31" } else { "36" };
    let _ = writeln!(anstream::stderr(), "\x1b[{colour}m{heading}\x1b[0m: {text}");
}

/// Writes a failure to standard error, and returns its exit code.
pub fn report(failure: Failure) -> Exit {
    match failure {
        Failure::Message { text, help } => {
            remark("error", &harmless(&text));
            help.inspect(|help| remark("help", &harmless(help)));
            Exit::CouldNotRun
        }
        Failure::Diagnostics(found, exit) => {
            let style = style(AutoStream::choice(&io::stderr()));
            let _ = human::write_diagnostics(&mut BufWriter::new(io::stderr()), &found, style);
            exit
        }
    }
}

fn style(choice: ColorChoice) -> Style {
    match choice {
        ColorChoice::Never => Style::Plain,
        _ => Style::Coloured,
    }
}
