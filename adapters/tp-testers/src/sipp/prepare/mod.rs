//! Makes a scenario start as it is: finds what it needs and lacks, and writes what SIPp runs.
//!
//! The user's files are never touched. What has to change does so in a temporary copy, which has
//! the same steps.

mod actions;
mod files;
mod guess;
mod injection;
mod keywords;
mod media;
mod names;
mod rewrite;
#[cfg(test)]
mod tests;
mod twin;
mod uses;

use std::fs::{self, File};
use std::io;
use std::path::{self, Path, PathBuf};

use tempfile::TempDir;
use tp_validity::TesterError;

use super::arguments;
use super::xml::ScenarioFile;
use crate::source_lines::display_path;
use injection::InjectionFile;
use rewrite::Rewrite;
pub use rewrite::SippStandIn;
pub(super) use rewrite::{Edit, Surroundings};

/// The options whose value is a further scenario.
const OTHER_SCENARIOS: [&str; 2] = ["oocsf", "rxsf"];

/// SIPp refuses a scenario of so many bytes, not counting carriage returns.
const TOO_LONG: usize = 64 << 10;

/// All that differs from a plain run of the user's file.
pub(super) struct Plan {
    pub stand_ins: Vec<SippStandIn>,
    edits: Vec<Edit>,
    /// The further scenarios that change, each with the argument that names it.
    others: Vec<(String, Vec<u8>)>,
    arguments: Vec<String>,
    injection_files: Vec<InjectionFile>,
    held_steps: Vec<usize>,
}

/// How SIPp is started.
pub(super) struct Invocation {
    pub scenario: PathBuf,
    pub arguments: Vec<String>,
    pub directory: PathBuf,
    pub runs_commands: bool,
    /// The steps that no message from the SUT may overtake.
    pub held_steps: Vec<usize>,
    temporary: Temporary,
}

/// A directory that is made when the first file is written.
#[derive(Default)]
struct Temporary(Option<TempDir>);

impl Plan {
    pub fn new(file: &ScenarioFile, surroundings: Surroundings) -> Self {
        let named = OTHER_SCENARIOS.map(|it| arguments::values(surroundings.arguments, it));
        let names = Vec::from_iter(named.iter().flatten().map(|it| &it[0]));
        let read = |name: &&String| ScenarioFile::read(&surroundings.directory.join(name));
        let others = Vec::from_iter(names.iter().map(read));
        let files = [file].into_iter().chain(&others);
        // Nothing can help a file that is too long.
        let blank = ScenarioFile::of(&file.path, Vec::new());
        let files = files.map(|it| if is_too_long(&it.bytes) { &blank } else { it });
        let mut rewrites = Vec::from_iter(files.map(|it| Rewrite::new(it, surroundings)));

        let mut held_steps = Vec::new();
        for (index, rewrite) in rewrites.iter_mut().enumerate() {
            let held = twin::replace(rewrite);
            held_steps.extend(held.into_iter().filter(|_| index == 0));
            actions::replace(rewrite);
            media::replace_keywords(rewrite);
            actions::name_transport(rewrite);
            injection::replace_lookups(rewrite);
            files::replace_missing(rewrite);
        }
        names::supply(&mut rewrites);
        let injection_files = injection::supply(&mut rewrites);

        let changed = names.iter().zip(&rewrites[1..]);
        let changed = changed.filter(|(_, it)| !it.edits.is_empty());
        let others = changed.map(|(&name, it)| (name.clone(), rewrite::apply(it.file, &it.edits)));
        Self {
            others: others.collect(),
            stand_ins: rewrites.iter().flat_map(Rewrite::stand_ins).collect(),
            arguments: (rewrites.iter().flat_map(|it| it.arguments.clone())).collect(),
            edits: rewrites.swap_remove(0).edits,
            injection_files,
            held_steps,
        }
    }

    /// Writes the copies and the injection files. `further` are more edits of `file`.
    pub fn write(
        &self,
        file: &ScenarioFile,
        further: &[Edit],
        surroundings: Surroundings,
    ) -> Result<Invocation, TesterError> {
        let cannot_read = |error| {
            let path = display_path(&file.path);
            TesterError::Broken(format!("cannot read `{path}`: {error}"))
        };
        File::open(&file.path).map_err(cannot_read)?;
        if !surroundings.directory.is_dir() {
            return Err(TesterError::Broken(format!(
                "SIPp cannot run in `{}`, which is no directory; correct `directory` in tpv.toml",
                display_path(surroundings.directory)
            )));
        }
        // A mistake in the user's arguments must not take ours for its values.
        arguments::complete(surroundings.arguments)?;

        let mut temporary = Temporary::default();
        let edits = [&self.edits, further].concat();
        let name = file.path.file_name().unwrap_or_default();
        let scenario = if !edits.is_empty() {
            let copy = rewrite::apply(file, &edits);
            if is_too_long(&copy) && !is_too_long(&file.bytes) {
                return Err(TesterError::Broken(format!(
                    "with its stand-ins `{}` is longer than the 64 KiB that SIPp reads; \
                     shorten it, as by removing comments",
                    display_path(&file.path)
                )));
            }
            temporary.write("main", name.as_ref(), &copy)?
        } else if file.path.parent() == Some(surroundings.directory) {
            Path::new(".").join(name)
        } else {
            path::absolute(&file.path).map_err(cannot_read)?
        };
        let mut words = surroundings.arguments.to_vec();
        for (index, (name, bytes)) in self.others.iter().enumerate() {
            let own_name = Path::new(name).file_name().unwrap_or_default();
            let copy = temporary.write(&index.to_string(), own_name.as_ref(), bytes)?;
            let replace = |it: &str| (it == name).then(|| copy.display().to_string());
            for option in OTHER_SCENARIOS {
                words = arguments::with_values(&words, option, replace);
            }
        }
        for it in &self.injection_files {
            let path = temporary.write("fields", it.name.as_ref(), it.text.as_bytes())?;
            words.extend(["-inf".to_owned(), path.display().to_string()]);
        }
        words.extend_from_slice(&self.arguments);
        Ok(Invocation {
            scenario,
            arguments: words,
            directory: surroundings.directory.to_owned(),
            runs_commands: surroundings.runs_commands,
            held_steps: self.held_steps.clone(),
            temporary,
        })
    }
}

impl Invocation {
    /// SIPp's log with only the names of our files, so that it is the same in each run.
    pub fn without_temporary_paths(&self, log: &str) -> String {
        let Some(directory) = &self.temporary.0 else {
            return log.to_owned();
        };
        let prefix = format!("{}/", directory.path().display());
        let mut parts = log.split(&prefix);
        let first = parts.next().unwrap_or_default();
        let rest = parts.map(|it| it.split_once('/').map_or(it, |(_, name)| name));
        [first].into_iter().chain(rest).collect()
    }
}

impl Temporary {
    /// A file keeps its name, since SIPp names its logs and knows injection files by that.
    fn write(&mut self, folder: &str, name: &Path, bytes: &[u8]) -> Result<PathBuf, TesterError> {
        let mut write = || -> io::Result<PathBuf> {
            let directory = match &mut self.0 {
                Some(directory) => directory,
                none => none.insert(TempDir::with_prefix("tpv-sipp-")?),
            };
            let folder = directory.path().join(folder);
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(name), bytes)?;
            Ok(folder.join(name))
        };
        write().map_err(|error| {
            TesterError::Broken(format!(
                "cannot write a temporary `{}` for SIPp: {error}; \
                 set TMPDIR to a directory that can be written",
                name.display()
            ))
        })
    }
}

fn is_too_long(scenario: &[u8]) -> bool {
    scenario.iter().filter(|&&it| it != b'\r').count() >= TOO_LONG
}
