//! Finds Titan and g++, and runs them.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

use tp_validity::TesterError;

use crate::cache::{self, Key};
use crate::process::{Deadline, Process, describe_exit, excerpt};
use crate::titan::machine_faults::check_signal;

/// The glue takes the place of parts of Titan's runtime, which may change with any version.
const SUPPORTED: &str = "8.2";
/// Before this, a port had no parameters for `map`, so the glue does not compile.
const OLDEST_MAJOR: u32 = 7;
const DISK_FULL: [&str; 2] = ["No space left on device", "Disk quota exceeded"];

pub(in crate::titan) struct Toolchain {
    compiler: PathBuf,
    cxx: PathBuf,
    /// Only parallel components need it.
    controller: Option<PathBuf>,
    /// The directory with `etc/CaseFolding.txt`, which patterns need.
    pub home: PathBuf,
    pub include: PathBuf,
    pub libraries: PathBuf,
    /// Such as `8.2.0`.
    pub version: String,
    /// A cache key that changes when Titan or g++ does.
    pub key: Key,
}

impl Toolchain {
    pub fn get() -> Result<&'static Self, TesterError> {
        static FOUND: LazyLock<Result<Toolchain, TesterError>> = LazyLock::new(Toolchain::find);
        FOUND.as_ref().map_err(Clone::clone)
    }

    /// What to say of this version, unless it is the supported one.
    pub fn doubt(&self) -> Option<String> {
        doubt(&self.version)
    }

    pub fn compiler(&self) -> Command {
        let mut command = Command::new(&self.compiler);
        command.env("TTCN3_DIR", &self.home);
        command
    }

    pub fn cxx(&self) -> Command {
        let mut command = Command::new(&self.cxx);
        // With no temporary files, an interrupted build leaves nothing outside the cache.
        command.arg("-pipe").env("LC_ALL", "C");
        command
    }

    pub fn controller(&self) -> Result<Command, TesterError> {
        let found = self.controller.as_ref().map(Command::new);
        found.ok_or_else(|| missing(&[("Titan's `mctr_cli`", "eclipse-titan")]))
    }

    fn find() -> Result<Self, TesterError> {
        let chosen = env::var_os("TTCN3_DIR").map(PathBuf::from);
        let path = env::var_os("PATH").unwrap_or_default();
        let mut directories: Vec<_> = chosen.iter().map(|it| it.join("bin")).collect();
        directories.extend(env::split_paths(&path));
        let program = |name| {
            let is_program = |path: &PathBuf| {
                (path.metadata()).is_ok_and(|it| it.is_file() && it.mode() & 0o111 != 0)
            };
            let found = directories.iter().map(|it| it.join(name)).find(is_program);
            std::path::absolute(found?).ok()
        };
        let titan = ("Titan's `compiler`", "eclipse-titan");
        let compiler = program("compiler").or_else(|| program("ttcn3_compiler"));
        let (compiler, cxx) = match (compiler, program("g++")) {
            (Some(compiler), Some(cxx)) => (compiler, cxx),
            (None, Some(_)) => return Err(missing(&[titan])),
            (Some(_), None) => return Err(missing(&[("`g++`", "g++")])),
            (None, None) => return Err(missing(&[titan, ("`g++`", "g++")])),
        };

        let real = compiler.canonicalize().unwrap_or_default();
        let beside = real.ancestors().nth(2).map(Path::to_owned);
        let prefixes = [beside, chosen, Some("/usr".into())];
        let directory = |places: &[&str], file: &str| {
            let prefixes = prefixes.iter().flatten();
            let mut all = prefixes.flat_map(|prefix| places.iter().map(|it| prefix.join(it)));
            all.find(|directory| directory.join(file).exists())
        };
        let include = directory(&["include/titan", "include"], "TTCN3.hh");
        let libraries = directory(&["lib/titan", "lib64/titan", "lib"], "libttcn3.a");
        let (Some(include), Some(libraries)) = (include, libraries) else {
            return Err(TesterError::Broken(format!(
                "cannot find Titan's TTCN3.hh and libttcn3.a near {}; install the package \
                 eclipse-titan, or set TTCN3_DIR to Titan's directory",
                compiler.display()
            )));
        };
        let home = directory(&["share/titan", ""], "etc/CaseFolding.txt");
        let version = check_version(&compiler, &include)?;
        let parts = [&compiler, &cxx, &libraries.join("libttcn3.a")];
        let stamps = parts.map(|it| it.metadata().map(|it| (it.len(), it.mtime())).ok());
        Ok(Self {
            key: Key::default().with(format!("{stamps:?}")),
            version,
            controller: program("mctr_cli"),
            home: home.unwrap_or_else(|| libraries.clone()),
            compiler,
            cxx,
            include,
            libraries,
        })
    }
}

fn doubt(version: &str) -> Option<String> {
    let is_supported = version
        .strip_prefix(SUPPORTED)
        .is_some_and(|it| it.starts_with('.'));
    (!is_supported)
        .then(|| format!("this is Titan {version}, and tpv supports only Titan {SUPPORTED}"))
}

/// The version of Titan, if its compiler and its runtime have the same, and that may work.
fn check_version(compiler: &Path, include: &Path) -> Result<String, TesterError> {
    let mut command = Command::new(compiler);
    command.arg("-v").stdin(Stdio::null());
    let mut process = Process::spawn_logging_all(command).map_err(|error| {
        TesterError::Broken(format!("cannot start {}: {error}", compiler.display()))
    })?;
    process.wait_for_exit(Deadline::after(crate::DEFAULT_TIMEOUT));
    process.kill();
    let header = fs::read_to_string(include.join("version.h")).unwrap_or_default();
    let fix = "set TTCN3_DIR to the directory of the Titan to use";
    agreed_version(&process.log.text(), &header).map_err(|cause| {
        TesterError::Broken(format!(
            "{} with the runtime in {}: {cause}; {fix}",
            compiler.display(),
            include.display()
        ))
    })
}

/// `banner` is what `compiler -v` writes, and `header` is the runtime's `version.h`.
fn agreed_version(banner: &str, header: &str) -> Result<String, String> {
    let number = |name: &str| {
        let mut values = header
            .lines()
            .filter_map(|it| it.strip_prefix("#define TTCN3_")?.strip_prefix(name));
        values.find_map(|it| it.split_whitespace().next()?.parse::<u32>().ok())
    };
    let [Some(major), Some(minor), Some(patch)] = ["MAJOR", "MINOR", "PATCHLEVEL"].map(number)
    else {
        return Err("the runtime's version.h names no version".to_owned());
    };
    let version = format!("{major}.{minor}.{patch}");
    // Older compilers write 6.5.pl0, or only a product number.
    let own = banner
        .lines()
        .find_map(|it| it.strip_prefix("Version: "))
        .map(|it| it.trim().replace("pl", ""));
    match own.filter(|it| it.starts_with(|first: char| first.is_ascii_digit()) && it.contains('.'))
    {
        _ if major < OLDEST_MAJOR => Err(doubt(&version).unwrap_or_default()),
        Some(own) if !own.contains(&version) => Err(format!(
            "the compiler is of Titan {own}, but the runtime of {version}"
        )),
        _ => Ok(version),
    }
}

/// Runs a tool in `directory`. If it rejects its input, the inner error is what it wrote.
pub(super) fn run(
    mut command: Command,
    directory: &Path,
) -> Result<Result<(), String>, TesterError> {
    let program = command.get_program().display().to_string();
    command.current_dir(directory).env("TMPDIR", directory);
    command.stdin(Stdio::null());
    let mut process = Process::spawn_logging_all(command)
        .map_err(|error| TesterError::Broken(format!("cannot start {program}: {error}")))?;
    process.wait_for_exit(Deadline::NEVER);
    process.kill();
    check_signal(&program, process.status())?;
    let log = process.log.text();
    let says_disk_is_full = |line: &&str| DISK_FULL.iter().any(|it| line.contains(it));
    if let Some(line) = log.lines().find(says_disk_is_full) {
        return Err(cache::cannot_write(directory, &excerpt(line, 400)));
    }
    Ok(match process.status() {
        Some(status) if status.success() => Ok(()),
        Some(status) if status.code().is_none() => Err(format!(
            "{log}{program} ended with {}",
            describe_exit(status)
        )),
        _ => Err(log),
    })
}

fn missing(programs: &[(&str, &str)]) -> TesterError {
    let (names, packages): (Vec<_>, Vec<_>) = programs.iter().copied().unzip();
    TesterError::Broken(format!(
        "TTCN-3 test cases need {}, not found in PATH; on Debian and Ubuntu: apt install {}",
        names.join(" and "),
        packages.join(" ")
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(major: u32, minor: u32) -> String {
        format!(
            "#define TTCN3_MAJOR {major}\n#define TTCN3_MINOR {minor}\n#define TTCN3_PATCHLEVEL 0 //A\n"
        )
    }

    #[test]
    fn the_version_is_supported_doubted_or_refused() {
        assert_eq!(
            agreed_version("Version: 8.2.0\n", &header(8, 2)).unwrap(),
            "8.2.0"
        );
        assert_eq!(doubt("8.2.0"), None);
        let newer = agreed_version("Version: 11.1.0", &header(11, 1)).unwrap();
        assert_eq!(
            doubt(&newer).unwrap(),
            "this is Titan 11.1.0, and tpv supports only Titan 8.2"
        );
        assert_eq!(
            agreed_version("Product number: CRL 113 200/6 R5A", &header(6, 5)).unwrap_err(),
            "this is Titan 6.5.0, and tpv supports only Titan 8.2"
        );
        assert_eq!(
            agreed_version("Version: 9.0.0", &header(8, 2)).unwrap_err(),
            "the compiler is of Titan 9.0.0, but the runtime of 8.2.0"
        );
    }
}
