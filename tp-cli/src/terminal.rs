//! The standard streams: results go to standard output, and all else to standard error.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anstream::{AutoStream, ColorChoice};
use msc_syntax::Diagnostic;
use tp_report::human::{self, Style};

static IS_OUTPUT_CLOSED: AtomicBool = AtomicBool::new(false);

/// Standard output cannot be written.
pub struct OutputError(pub io::Error);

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
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), OutputError> {
    let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            IS_OUTPUT_CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        written => written.map_err(OutputError),
    }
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

pub fn show_diagnostics(diagnostics: &[Diagnostic]) {
    let style = style(AutoStream::choice(&io::stderr()));
    let _ = human::write_diagnostics(&mut BufWriter::new(io::stderr()), diagnostics, style);
}

fn style(choice: ColorChoice) -> Style {
    match choice {
        ColorChoice::Never => Style::Plain,
        _ => Style::Coloured,
    }
}
