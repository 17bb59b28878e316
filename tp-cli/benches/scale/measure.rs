//! Times a whole `tpv` process, and reads its peak memory.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fmt, io};

use nix::sys::resource::{UsageWho, getrusage};
use tempfile::TempDir;

/// The system reports one peak for all of a process's children, so each command gets a fresh parent:
/// this program, started with this flag.
pub const MODE: &str = "--measure";

/// A directory to work in.
pub struct Bench(TempDir);

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

impl Bench {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn directory(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.directory().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// The median cost of a command, which must exit with `status`.
    pub fn tpv(&self, arguments: &[&str], status: i32) -> Cost {
        let first = self.run_once(arguments, status);
        let repeats = if first.seconds < 0.2 { 15 } else { 3 };
        Cost {
            seconds: median(repeats, || self.run_once(arguments, status).seconds),
            megabytes: first.megabytes,
        }
    }

    /// What the last command wrote.
    pub fn output(&self) -> String {
        fs::read_to_string(self.directory().join("output")).unwrap()
    }

    fn run_once(&self, arguments: &[&str], status: i32) -> Cost {
        let done = Command::new(env::current_exe().unwrap())
            .args([MODE, env!("CARGO_BIN_EXE_tpv")])
            .args(arguments)
            .current_dir(self.directory())
            .stderr(File::create(self.directory().join("output")).unwrap())
            .output()
            .unwrap();
        assert_eq!(
            done.status.code(),
            Some(status),
            "tpv {arguments:?}\n{:.2000}",
            self.output()
        );
        let (seconds, megabytes) = serde_json::from_slice(&done.stdout).unwrap();
        Cost { seconds, megabytes }
    }
}

/// Runs a command with all its output on standard error, and prints its cost.
pub fn run_and_report(command: &[String]) -> ExitCode {
    let start = Instant::now();
    let mut child = Command::new(&command[0]);
    let status = child
        .args(&command[1..])
        .stdout(io::stderr())
        .status()
        .unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    let peak = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap().max_rss();
    println!("[{seconds}, {}]", peak as f64 * unit / 1e6);
    ExitCode::from(status.code().unwrap_or(255) as u8)
}

pub fn median(repeats: usize, measure: impl FnMut() -> f64) -> f64 {
    let mut figures: Vec<f64> = std::iter::repeat_with(measure).take(repeats).collect();
    figures.sort_by(f64::total_cmp);
    figures[repeats / 2]
}

/// A miss does not fail the run, since a busy machine can cause one.
pub fn row(name: &str, figure: f64, target: Target) {
    let (relation, bound, is_met) = match target {
        Target::AtMost(bound) => ("at most", bound, figure <= bound),
        Target::AtLeast(bound) => ("at least", bound, figure >= bound),
    };
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("    {name:<26}{figure:>9.2}   {relation:>8} {bound:<5} {verdict}");
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} ms ({:.0} MB)", self.seconds * 1e3, self.megabytes)
    }
}
