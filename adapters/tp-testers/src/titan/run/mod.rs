//! One run of a TTCN-3 test case.

mod channel;
mod launch;
mod scheduler;

use std::collections::HashMap;
use std::time::Duration;

use msc_semantics::Verdict;
use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::data::notation::{self, list};
use super::data::ttcn3_name;
use super::tester::{Location, Prepared};
use crate::process::{Deadline, GRACE, Log, describe_exit};
pub(super) use launch::{Entry, Launch, module_parameters};
pub(super) use scheduler::Order;
use scheduler::{Event, Scheduler};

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
    /// What the last delivery has shown, for the next step to tell.
    pending: Option<Step>,
    has_crashed: bool,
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
                Event::Ended => {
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
            pending: None,
            has_crashed: false,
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
            ["idle" | "polling", _, file, line] if !file.is_empty() => {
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
                if kind == "error" && self.error.is_none() {
                    self.error = Some((text.to_owned(), location));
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
        let (name, arguments) = self.prepared.naming().message(carried, value);
        Ok(Step::Send(Message {
            port: mapping.port.clone(),
            name,
            arguments,
        }))
    }

    fn ended_with(&mut self, verdict: &str) -> Step {
        if let Some(location) = self.verdicts.remove(verdict) {
            self.location = Some(location);
        }
        Step::Undefined(match (verdict, self.error.take()) {
            ("pass", _) => return Step::Verdict(Verdict::Pass),
            ("inconc", _) => return Step::Verdict(Verdict::Inconc),
            ("fail", _) => return Step::Verdict(Verdict::Fail),
            ("error", Some((text, location))) => {
                let reason = text.trim_start_matches("Dynamic test case error: ");
                let reason = crate::process::excerpt(reason.trim_end_matches('.'), 400);
                let place = self.prepared.describe(&location);
                self.location = Some(location);
                format!("ends with the verdict `error` at {place}: {reason}")
            }
            ("none", _) => "ends with the verdict `none`: no `setverdict` was reached".to_owned(),
            _ => format!("ends with the verdict `{verdict}`"),
        })
    }

    fn crashed(&mut self) -> Step {
        self.has_crashed = true;
        if let [only] = &mut self.scheduler.processes[..] {
            only.wait_for_exit(Deadline::after(GRACE));
        }
        Step::Undefined("crashes with no verdict".to_owned())
    }

    /// The one mapping that leads to the chart's port. None if the port is not mapped now.
    fn receiver(&self, port: &str) -> Result<Option<&Mapping>, TesterError> {
        let is_live = |it: &&Mapping| !self.scheduler.has_ended(it.member);
        let live = || self.mappings.iter().filter(is_live);
        let mut receivers: Vec<_> = live().filter(|it| it.port == port).collect();
        let providers = receivers.iter().filter(|it| it.is_provider);
        let translating: Vec<_> = providers.map(|it| it.member).collect();
        receivers.retain(|it| it.is_provider || !translating.contains(&it.member));
        match receivers[..] {
            [only] => Ok(Some(only)),
            [] if self.prepared.system_port(port).is_some() => Ok(None),
            [] => Err(TesterError::Undeliverable(format!(
                "the test case has no system port `{port}`, but maps {}; rename the instance, or \
                 map it under [titan.ports] in tpv.toml",
                list(live().map(|it| &it.port))
            ))),
            [first, ..] => Err(TesterError::Broken(format!(
                "several ports are mapped to the system port `{0}`, so a message has no one \
                 receiver; give each an instance in the chart, and map that under [titan.ports] \
                 in tpv.toml to \"NAME.{0}\", with the NAME given to `create`",
                first.system_port
            ))),
        }
    }
}

impl Run for TitanRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        if let Some(step) = self.pending.take() {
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
                    let timeout = self.scheduler.timeout();
                    return Ok(Step::Wait { timeout });
                }
                Event::Ended => return Ok(self.crashed()),
            }
        }
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        let Message { port, name, .. } = message;
        let Some(mapping) = self.receiver(port)? else {
            let loss = format!("loses `{name}`, since no port is mapped to `{port}` then");
            self.pending = Some(Step::Undefined(loss));
            return Ok(());
        };
        let refuse = |cause: &str| {
            TesterError::Undeliverable(format!("cannot deliver `{name}` on `{port}`: {cause}"))
        };
        let port_type = self.prepared.port_type(&mapping.port_type);
        let port_type = port_type.ok_or_else(|| refuse("its port type is not known"))?;
        if port_type.is_procedural && port_type.incoming.is_empty() {
            return Err(refuse(&format!(
                "`{}` is a procedure port, and tpv drives only message ports",
                ttcn3_name(&mapping.port_type)
            )));
        }
        let naming = self.prepared.naming();
        let value = naming.value(&port_type.incoming, name, &message.arguments);
        let (carried, value) = value.map_err(|cause| refuse(&cause))?;
        let sample =
            |key: &String| notation::write(naming.types, key, &naming.types.sample(key)?).ok();
        let address = (mapping.address.clone()).or_else(|| sample(port_type.address.as_ref()?));
        let (member, number) = (mapping.member, mapping.number.clone());
        let details = [&*number, &carried.key, &value, &address.unwrap_or_default()];
        self.scheduler.resume(member, "deliver", &details);
        loop {
            match self.scheduler.next()? {
                Event::Line(_, line) if line == "accepted" => return Ok(()),
                Event::Line(member, line) => match line.strip_prefix("refused\t") {
                    Some(cause) => return Err(refuse(&format!("Titan refuses {value}: {cause}"))),
                    None => self.pending = self.hear(member, &line)?,
                },
                Event::Quiescent => return Err(refuse("its component is stuck in a send")),
                Event::Ended => {
                    self.pending = Some(self.crashed());
                    return Ok(());
                }
            }
        }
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
            let status = test_system.status().filter(|it| !it.success());
            evidence.exit = status.map(describe_exit);
        }
        evidence.place = self.location.and_then(|it| self.prepared.place(&it));
        evidence.log = self.log.tail();
        evidence
    }
}
