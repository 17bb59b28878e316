//! One call of a scenario.

use std::net::{Ipv4Addr, UdpSocket};
use std::os::fd::AsFd;
use std::slice;
use std::time::Duration;

use msc_semantics::Verdict;
use rustix::event::PollFlags;
use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::SippScenario;
use super::clock::Clock;
use super::dialogue::Dialogue;
use super::events::Events;
use super::launch::Sipp;
use crate::process::{self, Deadline, GRACE, excerpt};

/// SIPp's exit status after `<exec int_cmd="stop_now"/>`: the call neither passed nor failed.
const STOPPED: i32 = 97;
/// That after a fatal error, and after `-timeout` with `-timeout_error`.
const FATAL: i32 = 255;

pub(super) struct SippRun<'a> {
    scenario: &'a SippScenario,
    port: &'a str,
    sipp: Sipp,
    socket: UdpSocket,
    deadline: Deadline,
    clock: Clock,
    /// None until the scenario is loaded.
    dialogue: Option<Dialogue>,
    /// The kind of report whose command SIPp waits for.
    halted: Option<Halt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Halt {
    Sent,
    Idle,
}

impl<'a> SippRun<'a> {
    pub fn start(scenario: &'a SippScenario, port: &'a str) -> Result<Self, TesterError> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).map_err(socket_failed)?;
        let own_port = socket.local_addr().map_err(socket_failed)?.port();
        Ok(Self {
            sipp: Sipp::start(&scenario.path, &scenario.settings.arguments, own_port)?,
            deadline: Deadline::after(scenario.settings.timeout),
            scenario,
            port,
            socket,
            clock: Clock::default(),
            dialogue: None,
            halted: None,
        })
    }

    fn connect(&mut self, port: u64) -> Result<(), TesterError> {
        let theirs = (Ipv4Addr::LOCALHOST, port as u16).into();
        self.socket.connect(theirs).map_err(socket_failed)?;
        let ours = self.socket.local_addr().map_err(socket_failed)?;
        self.dialogue = Some(Dialogue::new(ours, theirs));
        Ok(())
    }

    /// The message that SIPp has reported as sent. None if it is only a keep-alive.
    fn sent_message(&mut self) -> Result<Option<Message>, TesterError> {
        let socket = [(self.socket.as_fd(), PollFlags::IN)];
        let process = slice::from_mut(&mut self.sipp.process);
        while process::wait(process, &socket, self.deadline) != [true] {
            if self.deadline.has_passed() {
                return Err(self.overrun());
            }
        }
        let mut datagram = vec![0; 1 << 16];
        let length = self.socket.recv(&mut datagram).map_err(socket_failed)?;
        let text = String::from_utf8_lossy(&datagram[..length]);
        let dialogue = self.dialogue.as_mut();
        Ok(dialogue.and_then(|dialogue| dialogue.read(self.port, &text)))
    }

    fn ended(&mut self) -> Result<Step, TesterError> {
        if !self.sipp.process.has_exited() {
            return Err(self.overrun());
        }
        self.sipp.process.kill();
        let status = self.sipp.process.status();
        let cause = excerpt(Events::new(&self.sipp.process.log.text()).last(), 300);
        if self.dialogue.is_none() {
            let path = crate::places::shown(&self.scenario.path);
            let mend = if self.scenario.outline().has_declaration {
                ""
            } else {
                r#"; begin the file with `<?xml version="1.0"?>`, and no byte-order mark"#
            };
            return Err(TesterError::Broken(format!(
                "SIPp cannot load `{path}`: {cause}{mend}"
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

    fn overrun(&self) -> TesterError {
        let mend = "look for a loop in the scenario that never waits";
        crate::overrun(self.scenario.settings.timeout, mend)
    }

    fn command(&mut self, command: &str) {
        self.halted = None;
        self.sipp.channel.answer(command);
    }
}

impl Run for SippRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        loop {
            if self.halted.is_some() {
                self.command("g");
            }
            let Some((word, number)) = self.sipp.report(self.deadline)? else {
                return self.ended();
            };
            match word.as_str() {
                "started" => self.connect(number)?,
                "sent" => {
                    self.halted = Some(Halt::Sent);
                    if let Some(message) = self.sent_message()? {
                        return Ok(Step::Send(message));
                    }
                }
                "idle" => {
                    self.halted = Some(Halt::Idle);
                    let timeout = self.clock.timeout(number);
                    return Ok(Step::Wait { timeout });
                }
                _ => {}
            }
        }
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        let (Some(Halt::Idle), Some(dialogue)) = (self.halted, &mut self.dialogue) else {
            return Err(TesterError::Broken("SIPp is not waiting".to_owned()));
        };
        let text = dialogue.write(message).map_err(|reason| {
            TesterError::Undeliverable(format!("cannot send `{}` to SIPp: {reason}", message.name))
        })?;
        self.socket.send(text.as_bytes()).map_err(socket_failed)?;
        self.command("m");
        Ok(())
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        let ticks = self.clock.elapse(duration);
        self.command(&format!("t {ticks}"));
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Evidence {
        let is_cut_short = self.halted.is_some();
        if is_cut_short {
            self.command("w");
            self.sipp.process.wait_for_exit(Deadline::after(GRACE));
        }
        self.sipp.process.kill();
        let mut evidence = self.sipp.process.evidence();
        evidence.exit.take_if(|_| is_cut_short);
        let events = Events::new(&self.sipp.process.log.text());
        evidence.log = events.tail();
        evidence.place = events.step.and_then(|it| self.scenario.place_of_step(it));
        evidence
    }
}

fn socket_failed(error: std::io::Error) -> TesterError {
    TesterError::Broken(format!("cannot talk to SIPp over UDP on loopback: {error}"))
}
