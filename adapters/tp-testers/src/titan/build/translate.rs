//! Has Titan's compiler turn modules into C++.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use tp_validity::TesterError;

use super::jobs::Jobs;
use super::toolchain::{self, Toolchain};
use crate::cache;
use crate::process::excerpt;
use crate::source_lines::display_path;
use crate::titan::source::{self, Closure, SourceFile, extension, files_in};

/// The options that a suite may need, tried in this order: Titan's default runtime; the one with
/// type compatibility; real-time features; `omit` in value lists and the older rules for
/// encodings; classes. Some of them reserve words, so none can be given always.
const DIALECTS: [&[&str]; 6] = [
    &[],
    &["-R"],
    &["-R", "-I"],
    &["-R", "-M"],
    &["-R", "-M", "-e"],
    &["-R", "-k"],
];
const DIALECT_FILE: &str = "options";
const NO_MODULE: &str = "There is no module with";
const SHOWN_LINES: usize = 20;

/// The C++ for a set of modules.
pub(super) struct Translation {
    /// The text of each `.hh` and `.cc` file, by its name.
    pub files: BTreeMap<String, String>,
    /// Whether it is for Titan's "function test runtime".
    pub is_runtime_2: bool,
}

pub(super) fn translate(
    toolchain: &Toolchain,
    jobs: Jobs,
    closure: Closure,
) -> Result<Translation, TesterError> {
    let mut sources = Vec::from_iter(closure.modules().map(|it| &*it.file));
    sources.sort_by_key(|it| &it.build_name);
    sources.dedup_by_key(|it| &it.build_name);
    let mut key = toolchain.key.clone().with(format!("{DIALECTS:?}"));
    for source in &sources {
        key = key.with(&source.build_name).with(&source.bytes);
    }
    let directory = cache::entry("titan-code", key, |it| {
        jobs.run(|| compile(toolchain, &sources, closure, it))
    })?;
    let mut files = BTreeMap::new();
    for path in files_in(&directory) {
        if matches!(extension(&path).as_str(), "hh" | "cc") {
            let name = path.file_name().unwrap_or_default().display().to_string();
            files.insert(name, read(&path)?);
        }
    }
    let is_runtime_2 = read(&directory.join(DIALECT_FILE))?.contains("-R");
    Ok(Translation {
        files,
        is_runtime_2,
    })
}

pub(super) fn read(path: &Path) -> Result<String, TesterError> {
    let bytes = fs::read(path).map_err(|error| {
        TesterError::Broken(format!("cannot read {}: {error}", display_path(path)))
    })?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A tool's failure: its first error in one line, and below that the start of its output.
pub(super) fn report(failure: &str, output: impl Iterator<Item: AsRef<str>>, fix: &str) -> String {
    let lines = output.take(SHOWN_LINES).map(|it| excerpt(it.as_ref(), 400));
    let lines: Vec<_> = lines.collect();
    let is_error = |line: &&String| line.contains("error") || line.contains("undefined");
    let first = lines.iter().find(is_error).or(lines.first());
    let mut report = format!("{failure}: {}", first.map_or("", |it| it));
    if !fix.is_empty() {
        report += &format!("; {fix}");
    }
    if lines.len() > 1 {
        report += &format!("\n{}", lines.join("\n"));
    }
    report
}

fn compile(
    toolchain: &Toolchain,
    sources: &[&SourceFile],
    closure: Closure,
    directory: &Path,
) -> Result<(), TesterError> {
    for source in sources {
        cache::write(&directory.join(&source.build_name), &source.bytes)?;
    }
    let mut errors = Vec::new();
    for options in DIALECTS {
        let mut command = toolchain.compiler();
        // Line numbers at run time, no dates, and at most 10 errors, in the short form of gcc.
        command.args(["-L", "-D", "-g", "-S", "-w", "-Q", "10"]);
        command.args(options);
        for SourceFile { build_name, .. } in sources {
            // If Titan guesses the language, it gives no place for a mistake in the first lines.
            let language = if build_name.ends_with(".asn") {
                "-A"
            } else {
                "-T"
            };
            command.args([language, build_name]);
        }
        match toolchain::run(command, directory)? {
            Ok(()) => {
                check_complete(directory)?;
                return cache::write(&directory.join(DIALECT_FILE), options.join(" "));
            }
            // No option brings a module that is missing.
            Err(output) if output.contains(NO_MODULE) => {
                return Err(explain(toolchain, &output, closure));
            }
            Err(output) => errors.push(output),
        }
    }
    Err(explain(toolchain, &errors[0], closure))
}

/// Titan does not notice that the disk is full, and what it leaves then must not be kept.
fn check_complete(directory: &Path) -> Result<(), TesterError> {
    for path in files_in(directory) {
        let end = match extension(&path).as_str() {
            "hh" => "#endif",
            "cc" => "/* end of namespace */",
            _ => continue,
        };
        if !read(&path)?.trim_end().ends_with(end) {
            return Err(cache::cannot_write(
                &path,
                &"it is cut short, as on a full disk",
            ));
        }
    }
    Ok(())
}

fn explain(toolchain: &Toolchain, output: &str, closure: Closure) -> TesterError {
    let with_path = |line: &str| {
        let placed = line.split_once(':').and_then(|(name, rest)| {
            Some(format!("{}:{rest}", display_path(&closure.path_of(name)?)))
        });
        placed.unwrap_or_else(|| line.to_owned())
    };
    let lines = output.lines().map(str::trim);
    let lines =
        lines.filter(|line| !(line.is_empty() || line.starts_with("Notify:") || *line == "Q: 10"));
    let fix = if output.contains(NO_MODULE) {
        source::for_missing_module(closure)
    } else if output.contains("ended with signal") {
        Some("one known cause is a range with `infinity` in an inline template, so name that template".to_owned())
    } else {
        source::for_undefined_macros(closure)
    };
    let failure = format!("Titan {} cannot compile the test case", toolchain.version);
    TesterError::Broken(report(
        &failure,
        lines.map(with_path),
        &fix.unwrap_or_default(),
    ))
}
