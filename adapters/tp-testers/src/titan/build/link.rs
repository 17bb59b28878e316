//! Links a test system.

use std::path::PathBuf;
use std::process::Command;

use rustix::fs::Access;
use tp_validity::TesterError;

use super::compile::Compiler;
use super::toolchain;
use super::unit::GLUE;
use crate::cache;

const EXECUTABLE: &str = "test-system";
const ARCHIVE: &str = "helpers.a";

/// The object files of a test system, in the order in which their definitions count.
#[derive(Clone, Default)]
pub(super) struct Objects {
    /// Defines the functions that the settings replace, whoever else does.
    pub replaced: Option<PathBuf>,
    pub needed: Vec<PathBuf>,
    /// Each is linked only if it defines what is still missing.
    pub helpers: Vec<PathBuf>,
    pub libraries: Vec<String>,
    /// Defines the external functions that are missing even after Titan's library.
    pub missing: Option<PathBuf>,
}

impl Objects {
    /// An executable for Titan's single or parallel mode.
    pub fn link(&self, compiler: Compiler, is_parallel: bool) -> Result<PathBuf, TesterError> {
        let runtime = if compiler.is_runtime_2 { "-rt2" } else { "" };
        let mode = if is_parallel { "-parallel" } else { "" };
        let titan = compiler
            .toolchain
            .libraries
            .join(format!("libttcn3{runtime}{mode}.a"));
        let mut command = compiler.toolchain.cxx();
        command.args(["-s", "-o", EXECUTABLE]);
        command.args(
            self.replaced
                .as_ref()
                .map(|_| "-Wl,--allow-multiple-definition"),
        );
        command.args(&self.replaced).args(&self.needed);
        command.args((!self.helpers.is_empty()).then_some(ARCHIVE));
        command
            .arg(&titan)
            .args(self.libraries.iter().map(|it| format!("-l{it}")));
        command.args(&self.missing).arg(&titan);
        command.args(["-lcrypto", "-lxml2", "-ldl", "-lpthread"]);
        command.args(wrapped_symbols().map(|symbol| format!("-Wl,--wrap={symbol}")));

        let inputs = command
            .get_args()
            .chain(self.helpers.iter().map(|it| it.as_os_str()));
        let key = inputs.fold(compiler.toolchain.key.clone(), |key, it| {
            key.with(it.as_encoded_bytes())
        });
        let directory = cache::entry("titan-system", key, |directory| {
            let run = |command| {
                let outcome = compiler.jobs.run(|| toolchain::run(command, directory))?;
                outcome.map_err(|output| compiler.failure("link the test system", &output))
            };
            if !self.helpers.is_empty() {
                let mut archiver = Command::new("ar");
                // All object files have one name, so each is appended, and none replaced.
                archiver.args(["qcs", ARCHIVE]).args(&self.helpers);
                run(archiver)?;
            }
            run(command)
        })?;
        let executable = directory.join(EXECUTABLE);
        rustix::fs::access(&executable, Access::EXEC_OK).map_err(|error| {
            TesterError::Broken(format!(
                "cannot execute {}: {error}; set TPV_CACHE_DIR to a directory whose programs can run",
                executable.display()
            ))
        })?;
        Ok(executable)
    }
}

fn wrapped_symbols() -> impl Iterator<Item = &'static str> {
    let lines = GLUE.iter().flat_map(|it| it.1.lines());
    lines.filter_map(|it| it.strip_prefix("WRAP(")?.split(',').next())
}
