//! One run of a TTCN-3 test case.

mod channel;
mod delivery;
mod ending;
mod launch;
mod scheduler;

use std::collections::{HashMap, VecDeque};
use std::process::ExitStatus;
use std::time::Duration;

use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::data::notation;
use super::tester::{Location, Prepared};
use crate::process::{Log, describe_exit};
pub(super) use ending::check_signal;
pub(super) use launch::{Entry, Launch, module_parameters};
pub(super) use scheduler::Order;
use scheduler::{Event, Scheduler};

/// What the log says of a loop that polls, since tpv cannot know that it would go on for ever.
const POLLING: &str = "tpv takes this loop for a wait, since it has polled 10,000 times (50 for a \
                       component); a clock that it reads moves on by three digits at a time";

pub(super) struct TitanRun<'a> {
    prepared: &'a Prepared<'a>,
    scheduler: Scheduler,
    mappings: Vec<Mapping>,
    log: Log,
    /// Where the last step was taken.
    location: Option<Location>,
    /// Where each verdict was first set.
    verdicts: HashMap<String, Location>,
    /// Titan's first dynamic error.
    error: Option<(String, Location)>,
    /// What deliveries have shown, for the next steps to tell.
    pending: VecDeque<Step>,
    /// The member that has sent last, and its number for the port, until the test case waits.
    last_sender: Option<(usize, String)>,
    has_polled: bool,
    has_crashed: bool,
    /// How the process that has crashed has ended.
    status: Option<ExitStatus>,
}

/// A port of a component that is mapped to the system.
struct Mapping {
    member: usize,
    /// The member's number for it.
    number: String,
    system_port: String,
    /// Its name in the chart.
    port: String,
    port_type: String,
    /// Where it last sent to, so where the answers come from.
    address: Option<String>,
    /// Whether it stands behind a translation port, and takes the messages for that.
    is_provider: bool,
}

/// How an attempt to start the test case has ended.
pub(super) enum Start<'a> {
    Begun(Box<TitanRun<'a>>),
    /// Titan ended first, with this log.
    Ended(String),
}

impl<'a> TitanRun<'a> {
    /// Runs Titan up to the first statement of the test case.
    pub fn start(
        prepared: &'a Prepared<'a>,
        entry: &Entry,
        order: Order,
        timeout: Duration,
    ) -> Result<Start<'a>, TesterError> {
        let (launch, build) = (&prepared.launch, prepared.build);
        let controller = launch.main_controller(build, entry)?;
        let controllers = if controller.is_some() { 2 } else { 0 };
        let mut scheduler = Scheduler::new(controllers, order, timeout);
        scheduler.spawn(controller.unwrap_or_else(|| launch.single(build, entry)))?;
        let mut log = Log::default();
        let (mut port, mut has_socket) = (None, false);
        loop {
            match scheduler.next()? {
                Event::Line(_, line) => match line.split('\t').collect::<Vec<_>>()[..] {
                    ["begin"] => break,
                    ["listen", number] => port = Some(number.to_owned()),
                    ["socket", path] => {
                        scheduler.processes[0].leaves_behind(path.into());
                        has_socket = true;
                    }
                    ["log" | "error", text, ..] => log.push(format!("{text}\n").as_bytes()),
                    ref other => prepared.refusal(other).map_or(Ok(()), Err)?,
                },
                Event::Quiescent => match (port.take(), scheduler.timeout()) {
                    (Some(_), _) if !has_socket => {
                        let message = "Titan's main controller cannot make its socket in /tmp; \
                                       parallel components need that to be writable";
                        return Err(TesterError::Broken(message.to_owned()));
                    }
                    (Some(port), _) => scheduler.spawn(launch.host_controller(build, &port))?,
                    // The control part sleeps.
                    (None, Some(timeout)) => scheduler.elapse(timeout),
                    (None, None) => scheduler.await_controller()?,
                },
                Event::Ended(member) => {
                    check_signal("the test system", scheduler.status(member)?)?;
                    scheduler.end();
                    for process in &scheduler.processes {
                        log.push(process.log.text().as_bytes());
                    }
                    return Ok(Start::Ended(log.tail()));
                }
            }
        }
        Ok(Start::Begun(Box::new(Self {
            prepared,
            scheduler,
            mappings: Vec::new(),
            log: Log::default(),
            location: None,
            verdicts: HashMap::new(),
            error: None,
            pending: VecDeque::new(),
            last_sender: None,
            has_polled: false,
            has_crashed: false,
            status: None,
        })))
    }

    /// Takes in a line of a member, and gives the step that it shows, if any.
    fn hear(&mut self, member: usize, line: &str) -> Result<Option<Step>, TesterError> {
        match line.split('\t').collect::<Vec<_>>()[..] {
            [
                kind @ ("map" | "provide"),
                number,
                system_port,
                port_type,
                component,
            ] => self.mappings.push(Mapping {
                member,
                number: number.to_owned(),
                system_port: system_port.to_owned(),
                port: self.prepared.chart_port(component, system_port),
                port_type: port_type.to_owned(),
                address: None,
                is_provider: kind == "provide",
            }),
            ["unmap", number, system_port] => self.mappings.retain(|it| {
                (it.member, &*it.number, &*it.system_port) != (member, number, system_port)
            }),
            ["send", number, key, value, address, file, line] => {
                self.location = Some(Location::new(file, line));
                return self.sent(member, number, key, value, address).map(Some);
            }
            [manner @ ("idle" | "polling"), _, file, line] if !file.is_empty() => {
                if manner == "polling" && !std::mem::replace(&mut self.has_polled, true) {
                    let place = self.prepared.describe(&Location::new(file, line));
                    self.log.push(format!("{place}: {POLLING}\n").as_bytes());
                }
                // Of several components that wait, one that faces the system says most.
                let faces_system = |it: &Mapping| it.member == member;
                if self.mappings.is_empty() || self.mappings.iter().any(faces_system) {
                    self.location = Some(Location::new(file, line));
                }
            }
            ["setverdict", verdict, file, line] => {
                let first = self.verdicts.entry(verdict.to_owned());
                first.or_insert_with(|| Location::new(file, line));
            }
            [kind @ ("log" | "error"), text, file, line] => {
                let location = Location::new(file, line);
                let text = text.trim_start_matches(&format!("{file}:{line}: "));
                let entry = format!("{}: {text}\n", self.prepared.describe(&location));
                self.log.push(entry.as_bytes());
                if kind == "error" {
                    ending::check_error(text)?;
                    self.error.get_or_insert((text.to_owned(), location));
                }
            }
            ["verdict", verdict] => return Ok(Some(self.ended_with(verdict))),
            ref other => self.prepared.refusal(other).map_or(Ok(()), Err)?,
        }
        Ok(None)
    }

    fn sent(
        &mut self,
        member: usize,
        number: &str,
        key: &str,
        value: &str,
        address: &str,
    ) -> Result<Step, TesterError> {
        let mut mappings = self.mappings.iter_mut();
        let mapping = mappings.find(|it| it.member == member && it.number == number);
        let found = mapping.and_then(|mapping| {
            let port_type = self.prepared.port_type(&mapping.port_type)?;
            Some((mapping, port_type.outgoing.iter().find(|it| it.key == key)?))
        });
        let Some((mapping, carried)) = found else {
            let message = format!("cannot tell on which system port the test case sends {value}");
            return Err(TesterError::Broken(message));
        };
        if !address.is_empty() {
            mapping.address = Some(address.to_owned());
        }
        notation::check_depth(value).map_err(TesterError::Broken)?;
        self.last_sender = Some((member, number.to_owned()));
        let (name, arguments) = self.prepared.naming().message(carried, value);
        Ok(Step::Send(Message {
            port: mapping.port.clone(),
            name,
            arguments,
        }))
    }
}

impl Run for TitanRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        if let Some(step) = self.pending.pop_front() {
            return Ok(step);
        }
        loop {
            match self.scheduler.next()? {
                Event::Line(member, line) => {
                    if let Some(step) = self.hear(member, &line)? {
                        return Ok(step);
                    }
                }
                Event::Quiescent => {
                    self.last_sender = None;
                    let timeout = self.scheduler.timeout();
                    return Ok(Step::Wait { timeout });
                }
                Event::Ended(member) => return self.crashed(member),
            }
        }
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.put_into_port(message)
    }

    fn deliver_at_once(&mut self, message: &Message) -> Result<(), TesterError> {
        // A component takes no step after a send or a delivery until the next `step`.
        self.put_into_port(message)
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.scheduler.elapse(duration);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Evidence {
        self.scheduler.end();
        let mut evidence = Evidence::default();
        // The main controller's output is its banner and its progress.
        if let Some(test_system) = self.scheduler.processes.last().filter(|_| self.has_crashed) {
            self.log.push(test_system.log.text().as_bytes());
            evidence.exit = self.status.filter(|it| !it.success()).map(describe_exit);
        }
        evidence.place = self.location.and_then(|it| self.prepared.place(&it));
        evidence.log = self.log.tail();
        evidence
    }
}
