//! Child processes that cannot block us, fill our memory or outlive their run, or us.
//!
//! Nothing here starts a thread or sleeps: one `poll` watches a child's pipes and its exit.

mod deadline;
mod lines;
mod log;
mod registry;
mod watchdog;

use std::io::{self, PipeReader, PipeWriter, Read};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};
use tp_validity::Evidence;

pub(crate) use deadline::{Deadline, GRACE};
pub(crate) use lines::Lines;
pub(crate) use log::{Log, excerpt};
pub use registry::{end_children_on_signals, end_stray_children};

/// How often to look for an exit on a system that cannot poll for one.
const EXIT_CHECK_INTERVAL: Duration = Duration::from_millis(2);

/// How long the members of a killed group may take to close their pipes.
const PIPE_CLOSE_TIME: Duration = Duration::from_millis(50);

/// A child that leads its own process group. Dropping it kills the group.
pub(crate) struct Process {
    /// The end of what it wrote to standard error.
    pub log: Log,
    child: Child,
    marker: String,
    exit_watch: Option<OwnedFd>,
    log_pipe: Option<PipeReader>,
    /// The child stays a zombie until its group is killed, so that its id is not reused.
    exited: bool,
    signalled: bool,
    reaped: bool,
    status: Option<ExitStatus>,
}

/// A descriptor, and what to wait for on it.
type Watched<'a> = (BorrowedFd<'a>, PollFlags);

impl Process {
    /// Starts a command, with its standard error as the log.
    pub fn spawn(command: Command) -> io::Result<Self> {
        Self::spawn_with_log(command, io::pipe()?)
    }

    /// Starts a command, with both of its outputs as the log.
    pub fn spawn_logging_all(mut command: Command) -> io::Result<Self> {
        let pipe = io::pipe()?;
        command.stdout(pipe.1.try_clone()?);
        Self::spawn_with_log(command, pipe)
    }

    /// Whether a call of [`wait`] has seen the process exit.
    pub fn has_exited(&self) -> bool {
        self.exited
    }

    /// How the process ended by itself. It is known after [`Self::kill`].
    pub fn status(&self) -> Option<ExitStatus> {
        self.status
    }

    /// Registers a file to delete when the group is killed, since the process cannot do it then.
    pub fn remove_on_kill(&self, path: PathBuf) {
        registry::add_temporary_file(self.pid(), path);
    }

    /// [`wait`] for this process alone.
    pub fn wait(&mut self, watched: &[Watched<'_>], deadline: Deadline) -> Vec<bool> {
        wait(std::slice::from_mut(self), watched, deadline)
    }

    /// Waits for the process to exit, and tells whether it did in time.
    pub fn wait_for_exit(&mut self, deadline: Deadline) -> bool {
        while !self.exited && !deadline.has_passed() {
            self.wait(&[], deadline);
        }
        self.exited
    }

    /// Sends SIGTERM to the group. [`Self::kill`] must follow.
    pub fn terminate(&mut self) {
        self.check_exit();
        if !self.exited {
            self.signalled = true;
            registry::signal_group(self.pid(), Signal::TERM);
        }
    }

    /// Ends all that the process started, and reads the rest of its log.
    pub fn kill(&mut self) {
        if self.reaped {
            return;
        }
        self.check_exit();
        let by_itself = self.exited && !self.signalled;
        registry::kill_and_unregister(self.pid());
        self.status = self.child.wait().ok().filter(|_| by_itself);
        (self.exited, self.reaped) = (true, true);

        let deadline = Deadline::after(PIPE_CLOSE_TIME);
        while self.log_pipe.is_some() && !deadline.has_passed() {
            self.wait(&[], deadline);
        }
        // A descendant that still holds the pipe has left the group, so find it by its marker.
        if self.log_pipe.take().is_some() {
            registry::kill_by_marker(&self.marker);
        }
    }

    /// Reads what the process has logged so far.
    pub fn read_pending_log(&mut self) {
        self.wait(&[], Deadline::now());
    }

    pub fn evidence(&self) -> Evidence {
        let mut evidence = Evidence::default();
        evidence.exit = self.status.map(describe_exit);
        evidence.log = self.log.tail();
        evidence
    }

    fn spawn_with_log(mut command: Command, pipe: (PipeReader, PipeWriter)) -> io::Result<Self> {
        command.stderr(pipe.1).process_group(0);
        let (child, marker) = registry::spawn(&mut command)?;
        Ok(Self {
            log: Log::default(),
            exit_watch: watch_exit(Pid::from_child(&child)),
            child,
            marker,
            log_pipe: Some(pipe.0),
            exited: false,
            signalled: false,
            reaped: false,
            status: None,
        })
    }

    fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    fn check_exit(&mut self) {
        let peek = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let is_running = |pid| matches!(waitid(WaitId::Pid(pid), peek), Ok(None));
        self.exited = self.exited || !is_running(self.pid());
    }

    fn read_log(&mut self) {
        let Some(pipe) = &mut self.log_pipe else {
            return;
        };
        let mut buffer = [0; 1 << 16];
        match pipe.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => self.log_pipe = None,
            Ok(length) => self.log.push(&buffer[..length]),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Waits until one of `watched` is ready, a process logs or exits, or the deadline passes, and
/// tells which of `watched` are ready. It may return early, so callers loop.
pub(crate) fn wait(
    processes: &mut [Process],
    watched: &[Watched<'_>],
    mut deadline: Deadline,
) -> Vec<bool> {
    let poll_fd = |(fd, flags)| PollFd::from_borrowed_fd(fd, flags);
    let mut fds: Vec<_> = watched.iter().copied().map(poll_fd).collect();
    for process in processes.iter() {
        let log = process.log_pipe.as_ref().map(AsFd::as_fd);
        let exit = process.exit_watch.as_ref().filter(|_| !process.exited);
        let both = log.into_iter().chain(exit.map(AsFd::as_fd));
        fds.extend(both.map(|fd| poll_fd((fd, PollFlags::IN))));
        if !process.exited && process.exit_watch.is_none() {
            deadline = deadline.within(EXIT_CHECK_INTERVAL);
        }
    }
    let timeout = deadline.left().and_then(|it| Timespec::try_from(it).ok());
    // After an interruption nothing is ready, and the caller comes again.
    let _ = rustix::event::poll(&mut fds, timeout.as_ref());

    let mut ready: Vec<bool> = fds.iter().map(|fd| !fd.revents().is_empty()).collect();
    let mut own = ready.drain(watched.len()..);
    for process in processes {
        if process.log_pipe.is_some() && own.next() == Some(true) {
            process.read_log();
        }
        if !process.exited && (process.exit_watch.is_none() || own.next() == Some(true)) {
            process.check_exit();
        }
    }
    drop(own);
    ready
}

/// "exit status 1" or "signal SIGSEGV".
pub(crate) fn describe_exit(status: ExitStatus) -> String {
    match (status.code(), status.signal()) {
        (Some(code), _) => format!("exit status {code}"),
        (None, Some(signal)) => match signal_hook::low_level::signal_name(signal) {
            Some(name) => format!("signal {name}"),
            None => format!("signal {signal}"),
        },
        (None, None) => status.to_string(),
    }
}

#[cfg(target_os = "linux")]
fn watch_exit(pid: Pid) -> Option<OwnedFd> {
    rustix::process::pidfd_open(pid, rustix::process::PidfdFlags::empty()).ok()
}

#[cfg(not(target_os = "linux"))]
fn watch_exit(_: Pid) -> Option<OwnedFd> {
    None
}
