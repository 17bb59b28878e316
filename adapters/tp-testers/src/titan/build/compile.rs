//! Compiles C++. Each product is cached by all that goes into it.

use std::cmp::Reverse;
use std::fs;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;
use tp_validity::TesterError;

use super::jobs::Jobs;
use super::toolchain::{self, Toolchain};
use super::translate::{read, report};
use super::unit::Unit;
use crate::cache;

const KIND: &str = "titan-object";
const PRODUCT: &str = "unit.o";
/// In the place of the product, what g++ has against the file.
const REFUSAL: &str = "errors";
/// The library for the main controller, in its directory.
pub(in crate::titan) const PRELOAD: &str = "./unit.o";

/// An object file, or what g++ wrote instead.
pub(super) type Compiled = Result<PathBuf, String>;

#[derive(Clone, Copy)]
pub(super) struct Compiler {
    pub toolchain: &'static Toolchain,
    pub jobs: Jobs,
    /// Whether the code is for Titan's "function test runtime".
    pub is_runtime_2: bool,
}

impl Compiler {
    /// One for each of `units`.
    pub fn objects(self, units: &[Unit]) -> Result<Vec<Compiled>, TesterError> {
        let options = ["-c", "-fno-access-control"]
            .into_iter()
            .chain(self.is_runtime_2.then_some("-DTITAN_RUNTIME_2"));
        let units = units
            .iter()
            .map(|it| it.clone().with_options(options.clone()))
            .collect_vec();
        let is_new = |at: &usize| !cache::has(KIND, units[*at].key(self.toolchain.key.clone()));
        // With the largest first, no core is left alone with one of them at the end.
        let new = (0..units.len())
            .filter(is_new)
            .sorted_by_key(|&at| Reverse(units[at].weight()))
            .collect_vec();
        let mut built = new
            .iter()
            .zip(self.jobs.compile_all(&new, |&at| self.build(&units[at])))
            .collect::<std::collections::HashMap<_, _>>();
        (0..units.len())
            .map(|at| built.remove(&at).unwrap_or_else(|| self.build(&units[at])))
            .collect()
    }

    /// The object file of a unit that the test system cannot do without.
    pub fn needed(self, unit: &Unit, compiled: Compiled) -> Result<PathBuf, TesterError> {
        compiled.map_err(|output| self.failure(&format!("compile {}", unit.name), &output))
    }

    /// The directory of [`PRELOAD`].
    pub fn controller_library(self) -> Result<PathBuf, TesterError> {
        let unit = Unit::glue("controller.cc").with_options([
            "-shared",
            "-fPIC",
            "-O1",
            "-Wl,--no-as-needed",
            "-ldl",
        ]);
        Ok(self.needed(&unit, self.build(&unit)?)?.with_file_name(""))
    }

    pub fn failure(self, action: &str, output: &str) -> TesterError {
        let lacks = |names: &[&str]| names.iter().any(|it| output.contains(it));
        let fix = if lacks(&["cannot find -lcrypto", "cannot find -lxml2", "openssl/"]) {
            "on Debian and Ubuntu: apt install libssl-dev libxml2-dev".to_owned()
        } else if output.contains("Killed") {
            "if memory is short, lower --jobs".to_owned()
        } else if let Some(doubt) = self.toolchain.doubt() {
            doubt
        } else if output.contains("undefined reference") {
            "name the file that defines it in `sources`, or its library in `libraries`, under [titan] in tpv.toml".to_owned()
        } else if lacks(&["No such file", "cannot find -l"]) {
            "install the package that has it, or add its directory to `sources` under [titan] in tpv.toml".to_owned()
        } else {
            String::new()
        };
        TesterError::Broken(report(
            &format!("g++ cannot {action}"),
            output.lines(),
            &fix,
        ))
    }

    fn build(self, unit: &Unit) -> Result<Compiled, TesterError> {
        let mut passing = None;
        let built = cache::entry(KIND, unit.key(self.toolchain.key.clone()), |directory| {
            let Err(output) = self.jobs.run(|| self.run(unit, directory))? else {
                return Ok(());
            };
            // A header may be installed, or memory freed, before the next time.
            if ["No such file", "Killed", "ended with", "memory"]
                .iter()
                .any(|it| output.contains(it))
            {
                passing = Some(output);
                return Err(TesterError::Broken(String::new()));
            }
            cache::write(&directory.join(REFUSAL), output)
        });
        if let Some(output) = passing {
            return Ok(Err(output));
        }
        let directory = built?;
        Ok(match directory.join(REFUSAL).exists() {
            true => Err(read(&directory.join(REFUSAL))?),
            false => Ok(directory.join(PRODUCT)),
        })
    }

    fn run(self, unit: &Unit, directory: &Path) -> Result<Result<(), String>, TesterError> {
        let is_inside = |name: &&String| {
            Path::new(name)
                .components()
                .all(|it| matches!(it, Component::Normal(_) | Component::CurDir))
        };
        // g++ finds the others where they are, through the unit's options.
        let copied = unit
            .files
            .iter()
            .filter(|it| is_inside(&it.0))
            .collect_vec();
        for (name, file) in &copied {
            let path = directory.join(name);
            let _ = fs::create_dir_all(path.with_file_name(""));
            cache::write(&path, &file.text)?;
        }
        let mut command = self.toolchain.cxx();
        command.args(["-w", "-fmax-errors=3", "-DLINUX", "-I.", "-o", PRODUCT]);
        command
            .arg("-I")
            .arg(&self.toolchain.include)
            .args(&unit.options);
        command.arg(Path::new(".").join(&unit.name));
        let outcome = toolchain::run(command, directory)?;
        for (name, _) in copied {
            let _ = fs::remove_file(directory.join(name));
        }
        Ok(outcome)
    }
}
