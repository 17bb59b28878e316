//! Compiles and links C++. Each product is cached by all that goes into it.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, panic, thread};

use rustix::fs::Access;
use tp_validity::TesterError;

use super::toolchain::{self, Toolchain};
use super::translate::report;
use crate::{cache, lock};

const PORT_HEADER: &str = include_str!("../../../glue/titan/tpv_port.hh");
const CHANNEL_HEADER: &str = include_str!("../../../glue/titan/channel.hh");
const RUNTIME: &str = include_str!("../../../glue/titan/runtime.cc");
const CONTROLLER: &str = include_str!("../../../glue/titan/controller.cc");

const OBJECT: &str = "unit.o";
const EXECUTABLE: &str = "test-system";
/// The library for the main controller, in its directory.
pub(in crate::titan) const PRELOAD: &str = "./controller.so";

/// A file of C or C++, and the text of each file that it includes.
pub(super) struct Unit {
    name: String,
    files: BTreeMap<String, String>,
}

/// The object files of a test system.
pub(super) struct Objects {
    paths: Vec<PathBuf>,
    is_runtime_2: bool,
}

impl Unit {
    /// `header` gives the text of a file that is included in quotes.
    pub fn new(name: &str, text: String, header: impl Fn(&str) -> Option<String>) -> Self {
        let mut files = BTreeMap::new();
        let mut pending = vec![(name.to_owned(), text)];
        while let Some((name, text)) = pending.pop() {
            for included in includes(&text) {
                let is_new = !files.contains_key(included)
                    && included != name
                    && pending.iter().all(|it| it.0 != included);
                let text = || match included {
                    "tpv_port.hh" => Some(PORT_HEADER.to_owned()),
                    _ => header(included),
                };
                if let Some(text) = is_new.then(text).flatten() {
                    pending.push((included.to_owned(), text));
                }
            }
            files.insert(name, text);
        }
        let name = name.to_owned();
        Self { name, files }
    }

    fn glue(name: &str, text: &str) -> Self {
        Self::new(name, text.to_owned(), |_| Some(CHANNEL_HEADER.to_owned()))
    }

    /// Runs g++ on it with `options`, and gives the directory of the product.
    fn build(&self, toolchain: &Toolchain, options: &[&str]) -> Result<PathBuf, TesterError> {
        let mut key = toolchain.key.clone();
        key = key.with(&self.name).with(options.join(" "));
        for (name, text) in &self.files {
            key = key.with(name).with(text);
        }
        cache::entry("titan-object", key, |directory| {
            for (name, text) in &self.files {
                cache::write(&directory.join(name), text)?;
            }
            let mut command = toolchain.cxx();
            command.args(["-w", "-fmax-errors=3", "-DLINUX", "-I."]);
            command.arg("-I").arg(&toolchain.include);
            if self.name.ends_with(".c") {
                command.args(["-x", "c"]);
            }
            command.arg(Path::new(".").join(&self.name)).args(options);
            toolchain::run(command, directory)?
                .map_err(|output| failure(&format!("compile {}", self.name), &output))?;
            for name in self.files.keys() {
                let _ = fs::remove_file(directory.join(name));
            }
            Ok(())
        })
    }
}

impl Objects {
    /// Compiles `units` and our part of the runtime, on all cores.
    pub fn compile(
        toolchain: &Toolchain,
        mut units: Vec<Unit>,
        is_runtime_2: bool,
    ) -> Result<Self, TesterError> {
        units.push(Unit::glue("tpv-runtime.cc", RUNTIME));
        let mut options = vec!["-c", "-fno-access-control", "-o", OBJECT];
        options.extend(is_runtime_2.then_some("-DTITAN_RUNTIME_2"));
        let queue = Mutex::new(units.iter().enumerate());
        let next = || lock(&queue).next();
        let work = || -> Vec<_> {
            let units = std::iter::from_fn(next);
            let built = units.map(|(place, unit)| (place, unit.build(toolchain, &options)));
            built.collect()
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let built: BTreeMap<_, _> = thread::scope(|scope| {
            // This thread works too, so it does no harm if the system refuses us more.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let workers: Vec<_> = (1..cores.min(units.len())).filter_map(spawn).collect();
            let own = work();
            let results = workers.into_iter().map(|worker| worker.join());
            let results = results.flat_map(|it| it.unwrap_or_else(|it| panic::resume_unwind(it)));
            results.chain(own).collect()
        });
        let paths = built.into_values().map(|it| Ok(it?.join(OBJECT)));
        Ok(Self {
            paths: paths.collect::<Result<_, _>>()?,
            is_runtime_2,
        })
    }

    /// Links an executable for Titan's single or parallel mode.
    pub fn link(&self, toolchain: &Toolchain, is_parallel: bool) -> Result<PathBuf, TesterError> {
        let runtime = if self.is_runtime_2 { "-rt2" } else { "" };
        let mode = if is_parallel { "-parallel" } else { "" };
        let library = format!("libttcn3{runtime}{mode}.a");
        let mut key = toolchain.key.clone().with(&library);
        for path in &self.paths {
            key = key.with(path.as_os_str().as_encoded_bytes());
        }
        let directory = cache::entry("titan-system", key, |directory| {
            let mut command = toolchain.cxx();
            command.args(["-s", "-o", EXECUTABLE]).args(&self.paths);
            command.arg(toolchain.libraries.join(&library));
            command.args(["-lcrypto", "-lxml2", "-ldl", "-lpthread"]);
            command.args(wrapped_symbols().map(|symbol| format!("-Wl,--wrap={symbol}")));
            toolchain::run(command, directory)?.map_err(|it| failure("link the test system", &it))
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

/// The directory of [`PRELOAD`].
pub(in crate::titan) fn controller_library(toolchain: &Toolchain) -> Result<PathBuf, TesterError> {
    let options = ["-shared", "-fPIC", "-O1", "-o", PRELOAD, "-ldl"];
    Unit::glue("controller.cc", CONTROLLER).build(toolchain, &options)
}

/// The files in the same directory that a text includes.
pub(super) fn includes(text: &str) -> impl Iterator<Item = &str> {
    let directives = text.lines().filter_map(|it| it.trim().strip_prefix('#'));
    let names = directives.filter_map(|it| it.trim().strip_prefix("include")?.split('"').nth(1));
    names.filter(|name| !name.contains('/'))
}

fn wrapped_symbols() -> impl Iterator<Item = &'static str> {
    let wrappers = RUNTIME.lines().filter_map(|it| it.strip_prefix("WRAP("));
    wrappers.filter_map(|it| it.split(',').next())
}

fn failure(action: &str, output: &str) -> TesterError {
    let fix = match output.contains("cannot find -l") || output.contains("openssl/") {
        true => "on Debian and Ubuntu: apt install libssl-dev libxml2-dev",
        false if output.contains("Killed") => "if memory is short, lower --jobs",
        false => "",
    };
    TesterError::Broken(report(&format!("g++ cannot {action}"), output.lines(), fix))
}
