//! Writes the reports of one run: some to files, and one to standard output.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::exit::Exit;
use crate::failure::Failure;
use crate::terminal;

pub type Writer<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Refuses reports that would take the place of one of the `inputs`, or of each other.
pub fn check(files: &[PathBuf], inputs: &[PathBuf]) -> Result<(), Failure> {
    for (index, file) in files.iter().enumerate() {
        tp_suite::check_output(file, inputs)?;
        if files[..index].contains(file) && !file.starts_with("/dev") {
            let failure = Failure::new(format!(
                "two reports would be written to `{}`",
                file.display()
            ));
            return Err(failure.with_help("name a file for each"));
        }
    }
    Ok(())
}

/// A file that cannot be written is reported, and does not stop the others.
pub fn write(files: &[(&Option<PathBuf>, Writer)], standard: Writer) -> Result<Exit, Failure> {
    let save = |(path, write): &(&Option<PathBuf>, Writer)| {
        let path = path.as_ref()?;
        let error = tp_suite::write_atomically(path, write).err()?;
        Some(Failure::cannot_write(path, &error))
    };
    // The files come first, so that a blocked or failing standard output cannot lose them.
    let failures: Vec<_> = files.iter().filter_map(save).collect();
    terminal::print(standard)?;
    Ok(Exit::worst(failures.into_iter().map(terminal::report)))
}
