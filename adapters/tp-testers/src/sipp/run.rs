//! One call of a scenario.

use std::net::{Ipv4Addr, UdpSocket};
use std::os::fd::AsFd;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;
use std::{io, mem};

use msc_semantics::Verdict;
use rustix::event::PollFlags;
use rustix::process::Signal;
use tp_validity::{DeviationKind, Evidence, Message, Run, Step, TesterError};

use super::clock::{Clock, LONGEST_RUN};
use super::dialogue::{Dialogue, Habits, UserAgent};
use super::events::Events;
use super::launch::Sipp;
use super::recording::Recording;
use super::scenario::SippScenario;
use crate::process::{Deadline, GRACE, excerpt};

/// SIPp's exit status after `<exec int_cmd="stop_now"/>`: the call neither passed nor failed.
const STOPPED: i32 = 97;
/// Its exit status after a fatal error, and after `-timeout` with `-timeout_error`.
const FATAL: i32 = 255;

/// How the error begins for a scenario that SIPp itself refuses. Its path and SIPp's reason follow.
#[doc(hidden)]
pub const REFUSED: &str = "SIPp cannot load ";

pub(super) struct SippRun<'a> {
    scenario: &'a SippScenario,
    port: &'a str,
    sipp: Sipp,
    socket: UdpSocket,
    deadline: Deadline,
    clock: Clock,
    /// None until the scenario is loaded.
    dialogue: Option<Dialogue>,
    /// Whether SIPp waits for a command.
    is_halted: bool,
    /// The messages that were delivered since it halted.
    delivered: usize,
    /// Whether SIPp sent its last message to abort the call, or to repeat an earlier one.
    has_added: bool,
    recording: Recording,
}

impl<'a> SippRun<'a> {
    pub fn start(scenario: &'a SippScenario, port: &'a str) -> Result<Self, TesterError> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).map_err(socket_failed)?;
        let own_port = socket.local_addr().map_err(socket_failed)?.port();
        Ok(Self {
            sipp: Sipp::start(scenario.invocation()?, own_port)?,
            deadline: Deadline::after(scenario.settings.timeout),
            scenario,
            port,
            socket,
            clock: Clock::default(),
            dialogue: None,
            is_halted: false,
            delivered: 0,
            has_added: false,
            recording: Recording(scenario.first_call.as_ref().map(|_| Vec::new())),
        })
    }

    fn connect(&mut self, port: u64, user_agent: UserAgent) -> Result<(), TesterError> {
        let theirs = (Ipv4Addr::LOCALHOST, port as u16).into();
        self.socket.connect(theirs).map_err(socket_failed)?;
        let ours = self.socket.local_addr().map_err(socket_failed)?;
        let scenario = self.scenario;
        let habits = Habits::of(
            scenario.text(),
            scenario.root(),
            &scenario.settings.arguments,
        );
        self.dialogue = Some(Dialogue::new(ours, theirs, user_agent).with_habits(habits));
        Ok(())
    }

    /// The message that SIPp has reported as sent. None if it is only a keep-alive.
    fn sent_message(&mut self, report: &str) -> Result<Option<Message>, TesterError> {
        let socket = [(self.socket.as_fd(), PollFlags::IN)];
        while self.sipp.process.wait(&socket, self.deadline) != [true] {
            if self.deadline.has_passed() {
                return Err(self.timeout_error());
            }
        }
        let mut datagram = vec![0; 1 << 16];
        let length = self.socket.recv(&mut datagram).map_err(socket_failed)?;
        let text = String::from_utf8_lossy(&datagram[..length]);
        if report == "sent" {
            self.recording.add_from_scenario(&text);
        }
        let dialogue = self.dialogue.as_mut();
        Ok(dialogue.and_then(|dialogue| dialogue.read(self.port, &text)))
    }

    fn ended(&mut self) -> Result<Step, TesterError> {
        if !self.sipp.process.has_exited() {
            return Err(self.timeout_error());
        }
        self.sipp.process.kill();
        let status = self.sipp.process.status();
        let events = self.events();
        let last_event = events.last();
        let cause = excerpt(last_event, 300);
        if self.dialogue.is_none() {
            let path = crate::source_lines::display_path(&self.scenario.path);
            let fix = if self.scenario.outline().has_declaration {
                ""
            } else {
                r#"; begin the file with `<?xml version="1.0"?>`, and no byte-order mark"#
            };
            return Err(TesterError::Broken(format!(
                "{REFUSED}`{path}`: {cause}{fix}"
            )));
        }
        // Both show a fault of the machine: SIPp never kills itself, and logs `errno` only when a
        // system call fails.
        let is_killed = status.is_some_and(|it| it.signal() == Some(Signal::KILL.as_raw()));
        let is_fatal = status.is_some_and(|it| it.code() > Some(STOPPED));
        if is_killed || is_fatal && last_event.contains(", errno = ") {
            let cause = if is_killed { "it was killed" } else { &cause };
            return Err(TesterError::Broken(format!(
                "this machine does not let SIPp go on: {cause}"
            )));
        }
        Ok(match status.and_then(|status| status.code()) {
            Some(0) => Step::Verdict(Verdict::Pass),
            Some(1) => Step::Verdict(Verdict::Fail),
            Some(STOPPED) => Step::Verdict(Verdict::Inconc),
            Some(FATAL) if cause.contains(" timed out after ") => Step::Verdict(Verdict::Fail),
            _ => Step::Undefined(format!("stops SIPp with no verdict: {cause}")),
        })
    }

    fn events(&self) -> Events {
        let log = self.sipp.process.log.text();
        match self.scenario.invocation() {
            Ok(invocation) => Events::new(&invocation.without_temporary_paths(&log)),
            Err(_) => Events::new(&log),
        }
    }

    fn confinement_error(&self, attempt: &str, fix: &str) -> TesterError {
        let path = crate::source_lines::display_path(&self.scenario.path);
        TesterError::Broken(format!(
            "`{path}` makes SIPp {attempt}, which it may not do here; {fix}"
        ))
    }

    fn timeout_error(&self) -> TesterError {
        let fix = "look for a loop in the scenario that never waits";
        crate::timeout_error(self.scenario.settings.timeout, fix)
    }

    fn command(&mut self, command: &str) {
        self.is_halted = false;
        self.sipp.channel.answer(command);
    }
}

impl Run for SippRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        loop {
            if self.is_halted {
                let delivered = mem::take(&mut self.delivered);
                self.command(&format!("g {delivered}"));
            }
            let Some((word, number)) = self.sipp.report(self.deadline)? else {
                return self.ended();
            };
            match word.as_str() {
                "client" => self.connect(number, UserAgent::Client)?,
                "server" => self.connect(number, UserAgent::Server)?,
                "failed" => return Err(socket_failed(io::Error::from_raw_os_error(number as i32))),
                "command" => {
                    let fix = "write each `<exec command=\"...\"/>` as well-formed XML";
                    return Err(self.confinement_error("run a command", fix));
                }
                "file" => {
                    let attempt = "read a file outside its working directory";
                    let fix = "move the file there, or set `directory` under `[sipp]` in tpv.toml";
                    return Err(self.confinement_error(attempt, fix));
                }
                "sent" | "answered" | "added" => {
                    self.is_halted = true;
                    if let Some(message) = self.sent_message(&word)? {
                        self.has_added =
                            word == "added" || word == "answered" && ends_call(&message);
                        return Ok(Step::Send(message));
                    }
                }
                "idle" => {
                    self.is_halted = true;
                    let timeout = self.clock.timeout(number);
                    return Ok(Step::Wait { timeout });
                }
                _ => {}
            }
        }
    }

    /// SIPp stays halted until the next step, so this serves for a quick answer too.
    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        let (true, Some(dialogue)) = (self.is_halted, &mut self.dialogue) else {
            return Err(TesterError::Broken("SIPp is not waiting".to_owned()));
        };
        let text = dialogue.write(message).map_err(|reason| {
            TesterError::Undeliverable(format!("cannot send `{}` to SIPp: {reason}", message.name))
        })?;
        self.socket.send(text.as_bytes()).map_err(socket_failed)?;
        self.recording.add_from_sut(&text);
        self.delivered += 1;
        Ok(())
    }

    fn has_added_send(&self) -> bool {
        self.has_added
    }

    fn must_tolerate(&self, kind: DeviationKind, message: Option<&Message>) -> bool {
        let dialogue = self.dialogue.as_ref();
        dialogue.is_some_and(|it| it.must_tolerate(kind, message))
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        let ticks = self.clock.elapse(duration).ok_or_else(|| {
            let days = LONGEST_RUN.as_secs() / (24 * 60 * 60);
            TesterError::Broken(format!(
                "the call lasts more than {days} days of virtual time, which SIPp cannot count; \
                 shorten the longest timer"
            ))
        })?;
        self.command(&format!("t {ticks}"));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Evidence {
        if let Some(first) = &self.scenario.first_call {
            crate::lock(first).get_or_insert(self.recording.0.take().unwrap_or_default());
        }
        let is_cut_short = self.is_halted;
        if is_cut_short {
            self.command("w");
            self.sipp.process.wait_for_exit(Deadline::after(GRACE));
        }
        self.sipp.process.kill();
        let mut evidence = self.sipp.process.evidence();
        evidence.exit.take_if(|_| is_cut_short);
        let events = self.events();
        let log_note = self.dialogue.as_ref().and_then(Dialogue::log_note);
        evidence.log = events.tail(log_note);
        evidence.place = events.step.and_then(|it| self.scenario.place_of_step(it));
        evidence
    }
}

/// Whether this answers a request that SIPp takes for the end of the call.
fn ends_call(response: &Message) -> bool {
    let mut methods = response.arguments.iter().map(|it| it.value.to_string());
    methods.any(|it| it == "BYE" || it == "CANCEL")
}

fn socket_failed(error: io::Error) -> TesterError {
    TesterError::Broken(format!("cannot talk to SIPp over UDP on loopback: {error}"))
}
