//! One file of modules, as Titan's compiler gets it.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use msc_syntax::MAX_FILE_BYTES;

use super::tokens::Language;
use crate::process::{Deadline, Process, excerpt};

/// Only an `#include` of a pipe or a device takes this long.
const PREPROCESSOR_TIMEOUT: Duration = Duration::from_secs(60);

pub(in crate::titan) struct SourceFile {
    pub path: PathBuf,
    /// Its name in a build. It depends only on the content, so a suite that moves is not rebuilt.
    pub build_name: String,
    pub bytes: Vec<u8>,
    markers: Vec<Marker>,
}

/// The preprocessor's word that the line after `at` is `line` of the file `name`.
struct Marker {
    at: usize,
    line: usize,
    name: String,
}

impl SourceFile {
    pub(super) fn new(path: &Path, build_name: String, bytes: Vec<u8>) -> Self {
        let lines = bytes.split(|&it| it == b'\n').zip(1..);
        let markers = lines.filter_map(|(line, at)| {
            let marker = str::from_utf8(line.strip_prefix(b"# ")?).ok()?;
            let (line, name) = marker.split_once(" \"")?;
            let (line, name) = (line.parse().ok()?, name.rsplit_once('"')?.0.to_owned());
            Some(Marker { at, line, name })
        });
        Self {
            path: path.to_owned(),
            build_name,
            markers: markers.collect(),
            bytes,
        }
    }

    /// The user's file and line for a line of [`Self::bytes`].
    pub fn origin(&self, line: usize) -> (PathBuf, usize) {
        match self.markers.iter().rfind(|it| it.at < line) {
            Some(marker) => (
                self.path.with_file_name(&marker.name),
                marker.line + line - marker.at - 1,
            ),
            None => (self.path.clone(), line),
        }
    }

    /// The user's file that Titan means by `name`, if it is this one or one that this includes.
    pub fn path_of(&self, name: &str) -> Option<PathBuf> {
        if name == self.build_name {
            return Some(self.path.clone());
        }
        let marker = self.markers.iter().find(|it| it.name == name)?;
        Some(self.path.with_file_name(&marker.name))
    }
}

pub(in crate::titan) fn language(path: &Path) -> Option<Language> {
    match extension(path).as_str() {
        "ttcn" | "ttcn3" | "ttcnpp" => Some(Language::Ttcn3),
        "asn" | "asn1" => Some(Language::Asn1),
        _ => None,
    }
}

pub(in crate::titan) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// The files in a directory, sorted. A link that leads nowhere counts as one.
pub(in crate::titan) fn files_in(directory: &Path) -> Vec<PathBuf> {
    let mut files = entries(directory);
    files.retain(|path| path.is_file() || !path.exists());
    files
}

/// The directories below `root` that are not hidden, the nearest first. Links are followed once.
pub(super) fn directories_below(root: &Path) -> Vec<PathBuf> {
    let mut seen = HashSet::<PathBuf>::from_iter(fs::canonicalize(Path::new(".").join(root)));
    let mut found = vec![root.to_owned()];
    let mut next = 0;
    while let Some(directory) = found.get(next) {
        next += 1;
        let mut inner = entries(directory);
        inner.retain(|path| {
            let is_hidden = path
                .file_name()
                .is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
            !is_hidden && path.is_dir() && fs::canonicalize(path).is_ok_and(|it| seen.insert(it))
        });
        found.append(&mut inner);
    }
    found.split_off(1)
}

fn entries(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(directory));
    let names = entries.into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(names.map(|it| directory.join(it.file_name())));
    paths.sort();
    paths
}

/// The bytes of a file, in UTF-8 if it has a byte-order mark. Titan reads no such mark.
pub(in crate::titan) fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let found = fs::metadata(path).map_err(|error| error.to_string())?;
    if !found.is_file() || found.len() > MAX_FILE_BYTES as u64 {
        return Err("it is not a plain file of at most 64 MiB".to_owned());
    }
    let bytes = fs::read(path).map_err(|error| error.to_string())?;
    Ok(match &bytes[..] {
        [0xEF, 0xBB, 0xBF, text @ ..] => text.to_vec(),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] if let Ok(decoded) = msc_syntax::decode("", &bytes) => {
            decoded.text().into()
        }
        _ => bytes,
    })
}

/// A `.ttcnpp` file after the C preprocessor, called as Titan's makefiles call it.
pub(super) fn preprocess(
    path: &Path,
    defines: &[String],
    includes: &[PathBuf],
) -> Result<Vec<u8>, String> {
    let failed = |error: std::io::Error| format!("it cannot be preprocessed: {error}");
    let scratch = tempfile::Builder::new()
        .prefix("tpv-cpp-")
        .tempdir()
        .map_err(failed)?;
    let (input, output) = (scratch.path().join("in"), scratch.path().join("out"));
    // The copy is in UTF-8, and its first line gives it the name of the file.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let marker = format!("# 1 \"{}\"\n", name.replace(['"', '\\', '\n'], "_"));
    fs::write(&input, [marker.into_bytes(), read_bytes(path)?].concat()).map_err(failed)?;

    let mut command = Command::new("cpp");
    command
        .args(["-x", "c", "-nostdinc", "-w", "-I."])
        .env("LC_ALL", "C");
    let real = fs::canonicalize(path).map_err(failed)?;
    let directories = real
        .parent()
        .into_iter()
        .chain(includes.iter().map(PathBuf::as_path));
    for directory in directories.filter_map(|it| fs::canonicalize(it).ok()) {
        command.arg("-I").arg(directory);
    }
    command.args(
        defines
            .iter()
            .map(|it| format!("-D{}", it.strip_prefix("-D").unwrap_or(it))),
    );
    command
        .arg(&input)
        .arg("-o")
        .arg(&output)
        .stdin(Stdio::null());
    command.current_dir(Path::new(".").join(path).with_file_name(""));
    let mut process = Process::spawn_logging_all(command).map_err(|error| {
        format!("it needs `cpp`, which cannot be started: {error}; on Debian and Ubuntu: apt install cpp")
    })?;
    let has_ended = process.wait_for_exit(Deadline::after(PREPROCESSOR_TIMEOUT));
    process.kill();
    if !has_ended {
        return Err("the preprocessor does not end; look at what the file includes".to_owned());
    } else if !process.status().is_some_and(|it| it.success()) {
        let log = process.log.text();
        let error = log.lines().find(|it| it.contains("error")).unwrap_or(&log);
        return Err(format!(
            "the preprocessor refuses it: {}; `defines` and `sources` under [titan] in tpv.toml give \
             it macros and directories",
            excerpt(error, 400)
        ));
    }
    // The markers before ours name the copy, which would make each build look new.
    let text = read_bytes(&output)?;
    let is_ours = |line: &&[u8]| {
        line.starts_with(b"# 1 \"")
            && !line.starts_with(format!("# 1 \"{}", input.display()).as_bytes())
            && !line.starts_with(b"# 1 \"<")
    };
    let lines = text.split_inclusive(|&it| it == b'\n');
    Ok(lines
        .skip_while(|it| !is_ours(it))
        .flatten()
        .copied()
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_leads_back_through_the_preprocessor() {
        let text =
            "# 1 \"M.ttcnpp\"\nmodule M {\n# 1 \"./parts.ttcnin\" 1\na\nb\n# 3 \"M.ttcnpp\" 2\n}";
        let file = SourceFile::new(Path::new("lib/M.ttcnpp"), "M.ttcn".to_owned(), text.into());
        assert_eq!(file.origin(2), ("lib/M.ttcnpp".into(), 1));
        assert_eq!(file.origin(5), ("lib/parts.ttcnin".into(), 2));
        assert_eq!(file.origin(7), ("lib/M.ttcnpp".into(), 3));
        assert_eq!(
            file.path_of("./parts.ttcnin"),
            Some("lib/parts.ttcnin".into())
        );
        assert_eq!(file.path_of("N.ttcn"), None);
    }
}
