//! `tpv init`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use crate::failure::Failure;
use crate::terminal;

const STARTER: [(&str, &str); 3] = [
    ("login.msc", include_str!("../../starter/login.msc")),
    ("login.tc", include_str!("../../starter/login.tc")),
    (
        tp_suite::CONFIGURATION_FILE,
        include_str!("../../starter/tpv.toml"),
    ),
];

pub fn run(directory: &Path) -> Result<(), Failure> {
    let here = directory == Path::new(".");
    let prefix = if here { Path::new("") } else { directory };
    let files = STARTER.map(|(name, text)| (prefix.join(name), text));
    let mut paths = files.iter().map(|(path, _)| path);
    if let Some(taken) = paths.find(|path| path.symlink_metadata().is_ok()) {
        let taken = taken.display();
        let message = format!("`{taken}` exists already, so nothing was written");
        return Err(Failure::new(message).with_help("give a new directory: tpv init DIRECTORY"));
    }
    fs::create_dir_all(directory).map_err(|error| Failure::cannot_write(directory, &error))?;
    for (path, text) in &files {
        File::create_new(path)
            .and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|error| Failure::cannot_write(path, &error))?;
        terminal::print(|out| writeln!(out, "wrote {}", path.display()))?;
    }
    let name = directory.to_string_lossy();
    terminal::print(|out| writeln!(out, "next: tpv validate {}", shell_words::quote(&name)))
}
