//! Starts `sipp` with our library preloaded. `glue/sipp_shim.c` describes the protocol.

use std::ffi::OsString;
use std::fs::{self, File};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, io};

use tp_validity::TesterError;

use super::arguments;
use super::prepare::Invocation;
use crate::process::{Deadline, Lines, Process};
use crate::{DEFAULT_TIMEOUT, cache};

/// Empty where it could not be built.
const SHIM: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/sipp_shim.so"));

/// A process of SIPp, and the channel to the library in it.
pub(super) struct Sipp {
    pub process: Process,
    pub channel: Lines,
}

/// The library, as `LD_PRELOAD` names it.
struct Shim {
    preload: OsString,
    _open: File,
}

impl Sipp {
    /// Starts a call whose other end is the UDP port `peer` on loopback.
    pub fn start(invocation: &Invocation, peer: u16) -> Result<Self, TesterError> {
        static SHIM: LazyLock<Result<Shim, TesterError>> = LazyLock::new(Shim::install);
        let shim = SHIM.as_ref().map_err(Clone::clone)?;
        let mut command = Command::new("sipp");
        command.arg(format!("127.0.0.1:{peer}"));
        command.args(arguments::complete(&invocation.arguments)?);
        command.arg("-sf").arg(&invocation.scenario);
        command.current_dir(&invocation.directory);
        let held = invocation.held_steps.iter().map(|it| format!(",{it},"));
        command.env("TPV_HELD_STEPS", String::from_iter(held));
        let is_confined = !invocation.runs_commands;
        command.env("TPV_CONFINED", u8::from(is_confined).to_string());
        Self::spawn(command, shim, peer)
    }

    /// The next report, or none once SIPp has ended or the deadline has passed.
    pub fn report(&mut self, deadline: Deadline) -> Result<Option<(String, u64)>, TesterError> {
        while !deadline.has_passed() {
            if let Some(line) = self.channel.take_line()? {
                let line = String::from_utf8_lossy(line);
                let (word, number) = line.split_once(' ').unwrap_or_default();
                return Ok(Some((word.to_owned(), number.parse().unwrap_or_default())));
            }
            if self.channel.has_ended() {
                self.process.wait_for_exit(deadline);
                break;
            }
            // A command that the scenario has started may hold the channel open.
            let has_exited = self.process.has_exited();
            let limit = if has_exited {
                Deadline::now()
            } else {
                deadline
            };
            if self.process.wait(&[self.channel.readable()], limit) == [true] {
                self.channel.fill();
            } else if has_exited {
                break;
            }
        }
        Ok(None)
    }

    fn spawn(mut command: Command, shim: &Shim, peer: u16) -> Result<Self, TesterError> {
        let failed = |error: io::Error| {
            TesterError::Broken(match error.kind() {
                io::ErrorKind::NotFound => {
                    "`sipp` is not installed; install the package sip-tester (Debian, Ubuntu) \
                     or sipp"
                        .to_owned()
                }
                _ => format!("cannot start `sipp`: {error}"),
            })
        };
        let (ours, theirs) = UnixStream::pair().map_err(failed)?;
        command.stdin(OwnedFd::from(theirs)).stdout(Stdio::null());
        command.env("LD_PRELOAD", &shim.preload);
        command.env("TPV_SIP_PORT", peer.to_string());
        Ok(Self {
            process: Process::spawn(command).map_err(failed)?,
            channel: Lines::new(ours),
        })
    }
}

impl Shim {
    /// Caches the library, and checks that it works: without it `sipp` runs in real time.
    fn install() -> Result<Self, TesterError> {
        if SHIM.is_empty() {
            return Err(TesterError::Broken(
                "this build of tpv cannot run SIPp; build it on Linux, with a C compiler"
                    .to_owned(),
            ));
        }
        let path = cache::file("sipp", "shim.so", SHIM)?;
        let unreadable = |error| TesterError::Broken(format!("{}: {error}", path.display()));
        let open = File::open(&path).map_err(unreadable)?;
        // `LD_PRELOAD` has no way to quote its separators.
        let mut preload = if path.to_string_lossy().contains([' ', ':']) {
            let own = fs::canonicalize("/proc/self").map_err(unreadable)?;
            own.join(format!("fd/{}", open.as_raw_fd())).into()
        } else {
            path.into_os_string()
        };
        if let Some(others) = env::var_os("LD_PRELOAD") {
            preload.extend([":".into(), others]);
        }
        let shim = Self {
            preload,
            _open: open,
        };

        let mut command = Command::new("sipp");
        command.arg("-v");
        let mut sipp = Sipp::spawn(command, &shim, 0)?;
        if sipp.report(Deadline::after(DEFAULT_TIMEOUT))?.is_some() {
            return Ok(shim);
        }
        sipp.process.kill();
        let log = sipp.process.log.tail();
        Err(TesterError::Broken(format!(
            "this `sipp` cannot be run in virtual time: it is linked statically, hides its symbols, \
             is of an unknown version or does not start; install the package sip-tester{}{log}",
            if log.is_empty() { "" } else { "\n" }
        )))
    }
}
