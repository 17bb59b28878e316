//! One process of a program, and the traffic on its standard streams.

use std::io::{self, PipeWriter, Write};
use std::os::fd::AsFd;
use std::process::Command;

use rustix::event::PollFlags;
use tp_validity::{Step, TesterError};

use super::protocol::{self, Line};
use crate::process::{Deadline, GRACE, Lines, Process};

/// How many more sends are read from a program whose run is over. The run has been judged by then,
/// so this decides only whether the evidence shows an exit status.
const MAX_SENDS_AFTER_RUN: usize = 100;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Session {
    pub process: Process,
    input: Option<PipeWriter>,
    output: Lines,
    /// The kind of line that the next bytes of the output belong to.
    line: CurrentLine,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CurrentLine {
    NotBegun,
    Log,
    /// A line of the protocol that comes after the end of the run.
    Discarded,
}

/// What a program's output holds next.
pub(super) enum Output {
    Line(Line),
    Ended,
    TimedOut,
}

impl Session {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        let (their_input, input) = io::pipe()?;
        let (output, their_output) = io::pipe()?;
        rustix::io::ioctl_fionbio(&input, true)?;
        command.stdin(their_input).stdout(their_output);
        Ok(Self {
            process: Process::spawn(command)?,
            input: Some(input),
            output: Lines::new(output),
            line: CurrentLine::NotBegun,
        })
    }

    /// Reads up to the next line of the protocol.
    pub fn read(&mut self, deadline: Deadline) -> Result<Output, TesterError> {
        // A filter such as `tee` may pass on the last lines after the program has exited, but any
        // other child that holds the pipe must not keep us waiting.
        let mut drain_deadline = None;
        loop {
            if deadline.has_passed() {
                return Ok(Output::TimedOut);
            }
            if self.skip_log()
                && let Some(line) = self.output.take_line()?
            {
                return protocol::parse(line).map(Output::Line);
            }
            if self.output.has_ended() || drain_deadline.is_some_and(Deadline::has_passed) {
                return Ok(Output::Ended);
            }
            if self.process.has_exited() {
                drain_deadline.get_or_insert(deadline.within(GRACE));
            }
            self.read_more(drain_deadline.unwrap_or(deadline));
        }
    }

    /// Writes a line, and tells whether that was done in time. A program that has closed its input
    /// counts as having read it: its output shows what it does instead.
    pub fn write(&mut self, line: &str, deadline: Deadline) -> bool {
        let line = format!("{line}\n");
        let mut rest = line.as_bytes();
        while let Some(input) = &mut self.input
            && !rest.is_empty()
            && !self.process.has_exited()
        {
            match input.write(rest) {
                Ok(length) => rest = &rest[length..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() != io::ErrorKind::WouldBlock => break,
                Err(_) if deadline.has_passed() => return false,
                Err(_) => {
                    // The program may be blocked on a full output pipe, so read that too.
                    let mut watched = vec![(input.as_fd(), PollFlags::OUT)];
                    if !self.output.has_ended() && !self.output.is_full() {
                        watched.push(self.output.readable());
                    }
                    if self.process.wait(&watched, deadline).get(1) == Some(&true) {
                        self.output.fill();
                        self.skip_log();
                    }
                }
            }
        }
        true
    }

    /// Starts another run in a process that has offered to be reused.
    pub fn reset(&mut self, deadline: Deadline) {
        self.process.read_pending_log();
        self.process.log.clear();
        self.write(protocol::RESET, deadline);
    }

    /// Lets a program that has just sent go on until it waits, and tells whether it ended instead.
    /// Its log and its exit status then do not depend on how far it happened to be ahead of us.
    pub fn ends_before_it_waits(&mut self) -> bool {
        let deadline = Deadline::after(GRACE);
        for _ in 0..MAX_SENDS_AFTER_RUN {
            match self.read(deadline) {
                Ok(Output::Line(line)) if matches!(line.step, Step::Send(_)) => {}
                Ok(Output::Line(line)) => return matches!(line.step, Step::Verdict(_)),
                other => return matches!(other, Ok(Output::Ended)),
            }
        }
        false
    }

    /// Closes the program's input, and tells whether it then exits by itself.
    pub fn await_exit(&mut self) -> bool {
        self.input = None;
        let deadline = Deadline::after(GRACE);
        loop {
            while self.skip_log() {
                self.line = CurrentLine::Discarded;
            }
            if self.process.has_exited() || deadline.has_passed() {
                return self.process.has_exited();
            }
            self.read_more(deadline);
        }
    }

    /// Ends the program and all that it started: SIGTERM, a grace period, SIGKILL.
    pub fn end(&mut self) {
        self.process.terminate();
        self.await_exit();
        self.process.kill();
    }

    fn read_more(&mut self, deadline: Deadline) {
        let watched = (!self.output.has_ended()).then(|| self.output.readable());
        if self.process.wait(watched.as_slice(), deadline) == [true] {
            self.output.fill();
        }
    }

    /// Moves the lines that do not start with `{` to the log, whole or not, and tells whether one
    /// that does is next.
    fn skip_log(&mut self) -> bool {
        loop {
            let pending = self.output.pending();
            if self.line == CurrentLine::NotBegun {
                if pending.starts_with(BYTE_ORDER_MARK) {
                    self.output.take(BYTE_ORDER_MARK.len());
                    continue;
                } else if pending.starts_with(b"{") {
                    return true;
                }
            }
            if pending.is_empty() {
                return false;
            }
            let line_end = pending.iter().position(|&byte| byte == b'\n');
            let length = line_end.map_or(pending.len(), |at| at + 1);
            let taken = self.output.take(length);
            if self.line != CurrentLine::Discarded {
                self.process.log.push(taken);
                self.line = CurrentLine::Log;
            }
            if line_end.is_some() {
                self.line = CurrentLine::NotBegun;
            }
        }
    }
}
