//! The running process groups, so that all can be ended on a signal or when we exit.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{LazyLock, Mutex, RwLock};
use std::time::{Duration, SystemTime};
use std::{fs, io, thread};

use rustix::process::{Pid, Signal, WaitOptions, waitpid};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::deadline::{Deadline, GRACE};
use super::watchdog::Watchdog;
use crate::lock;

/// Each child gets a marker in this variable, by which we find descendants that leave its group.
const MARKER_VARIABLE: &str = "TPV_RUN";

/// The start of each marker that this process gives.
static MARKER_PREFIX: LazyLock<String> = LazyLock::new(|| {
    let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    format!("{}.{}.", std::process::id(), started.as_nanos())
});
static SPAWNED: AtomicU64 = AtomicU64::new(0);

/// Each group by its leader, with the files to remove when it is killed.
static GROUPS: Mutex<BTreeMap<i32, Vec<PathBuf>>> = Mutex::new(BTreeMap::new());

/// Started with the first child. To avoid a deadlock, never lock [`GROUPS`] while holding this.
static WATCHDOG: Mutex<Option<Watchdog>> = Mutex::new(None);

/// Held for reading from before a child starts until it is in [`GROUPS`].
static SPAWNING: RwLock<()> = RwLock::new(());

/// Makes Ctrl-C, SIGTERM, SIGHUP and SIGQUIT end all test cases, and then this process by the same
/// signal. Call it once, before any test case starts.
///
/// Test cases run in process groups of their own, so a terminal's signals do not reach them.
pub fn end_children_on_signals() -> io::Result<()> {
    let hangup = (!ignores_hangups()).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGQUIT].into_iter().chain(hangup))?;
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            // These locks are never released: no run starts any more, and no run that is cut short
            // gets to report that as a finding.
            let _no_new_children = SPAWNING.write();
            let groups = lock(&GROUPS);
            end_groups(&groups);
            end_strays_and_watchdog();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            // The first process of a container is not ended by a signal's default action.
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}

/// Ends the daemons that test cases have left: descendants with neither the process group nor the
/// standard error of their run. Call it when all runs are over. It finds them on Linux only.
pub fn end_stray_children() {
    let _no_new_children = SPAWNING.write();
    end_strays_and_watchdog();
}

/// Starts a command that leads a group, and returns it with its marker.
pub(super) fn spawn(command: &mut Command) -> io::Result<(Child, String)> {
    let number = SPAWNED.fetch_add(1, Ordering::Relaxed);
    let marker = format!("{}{number}.", *MARKER_PREFIX);
    command.env(MARKER_VARIABLE, &marker);
    let _spawning = SPAWNING.read();
    if let none @ None = &mut *lock(&WATCHDOG) {
        *none = Watchdog::start(&format!("{MARKER_VARIABLE}={}", *MARKER_PREFIX))?;
    }
    let child = command.spawn()?;
    let leader = Pid::from_child(&child).as_raw_pid();
    if let Some(watchdog) = &mut *lock(&WATCHDOG) {
        watchdog.add(leader);
    }
    lock(&GROUPS).insert(leader, Vec::new());
    Ok((child, marker))
}

pub(super) fn add_temporary_file(leader: Pid, path: PathBuf) {
    if let Some(temporary_files) = lock(&GROUPS).get_mut(&leader.as_raw_pid()) {
        temporary_files.push(path);
    }
}

pub(super) fn signal_group(leader: Pid, signal: Signal) {
    // This fails only if the group is already empty.
    let _ = rustix::process::kill_process_group(leader, signal);
}

pub(super) fn kill_and_unregister(leader: Pid) {
    let mut groups = lock(&GROUPS);
    let temporary_files = groups.remove(&leader.as_raw_pid()).unwrap_or_default();
    kill_group(leader, &temporary_files);
    // The leader itself may have moved to another group.
    let _ = rustix::process::kill_process(leader, Signal::KILL);
    if let Some(watchdog) = &mut *lock(&WATCHDOG) {
        watchdog.remove(leader.as_raw_pid());
    }
}

/// Kills each process whose marker starts with `marker`.
pub(super) fn kill_by_marker(marker: &str) {
    let entry = format!("{MARKER_VARIABLE}={marker}");
    for process in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let number = process.file_name().to_str().and_then(|n| n.parse().ok());
        if let Some(pid) = number.and_then(Pid::from_raw)
            && let Ok(environment) = fs::read(process.path().join("environ"))
            && environment
                .split(|&byte| byte == 0)
                .any(|variable| variable.starts_with(entry.as_bytes()))
        {
            let _ = rustix::process::kill_process(pid, Signal::KILL);
        }
    }
}

fn end_strays_and_watchdog() {
    if SPAWNED.load(Ordering::Relaxed) > 0 {
        kill_by_marker(&MARKER_PREFIX);
    }
    if let Some(watchdog) = lock(&WATCHDOG).take() {
        watchdog.stop();
    }
}

fn kill_group(leader: Pid, temporary_files: &[PathBuf]) {
    for path in temporary_files {
        let _ = fs::remove_file(path);
    }
    signal_group(leader, Signal::KILL);
}

fn end_groups(groups: &BTreeMap<i32, Vec<PathBuf>>) {
    let leaders = || groups.keys().filter_map(|&leader| Pid::from_raw(leader));
    leaders().for_each(|leader| signal_group(leader, Signal::TERM));
    let deadline = Deadline::after(GRACE);
    for (leader, temporary_files) in leaders().zip(groups.values()) {
        let runs = || matches!(waitpid(Some(leader), WaitOptions::NOHANG), Ok(None));
        while runs() && !deadline.has_passed() {
            thread::sleep(Duration::from_millis(2));
        }
        kill_group(leader, temporary_files);
    }
}

/// Whether this process was started by `nohup` or the like.
fn ignores_hangups() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & (1 << (SIGHUP - 1)) != 0)
}
