//! The state of a run, which follows the lines that the test system writes.

use std::collections::{HashMap, VecDeque};
use std::process::ExitStatus;

use msc_semantics::Verdict;
use tp_validity::{Message, Step, TesterError};

use super::prepared::{Location, PreparedTestCase};
use super::scheduler::Scheduler;
use crate::process::{Log, describe_exit};
use crate::titan::data::notation;
use crate::titan::machine_faults::{check_error, check_signal, reason};

/// What the log says of a loop that polls, since tpv cannot know that it would go on for ever.
const POLLING: &str = "tpv takes this loop for a wait, since it has polled 10,000 times (50 for a \
                       component); a clock that it reads moves on by three digits at a time";

pub(in crate::titan) struct TitanRun<'a> {
    pub(super) prepared: &'a PreparedTestCase<'a>,
    pub(super) scheduler: Scheduler,
    pub(super) mappings: Vec<Mapping>,
    pub(super) log: Log,
    /// Where the last step was taken.
    pub(super) location: Option<Location>,
    /// Where each verdict was first set.
    verdicts: HashMap<String, Location>,
    /// Titan's first dynamic error.
    error: Option<(String, Location)>,
    /// The steps that happened during a delivery, which `step` returns first.
    pub(super) pending: VecDeque<Step>,
    /// The member that sent last, and its number for the port. Cleared when the test case waits.
    pub(super) last_sender: Option<(usize, String)>,
    has_polled: bool,
    pub(super) has_crashed: bool,
    /// The exit status of the process that crashed.
    pub(super) status: Option<ExitStatus>,
}

/// A port of a component that is mapped to the system.
pub(super) struct Mapping {
    pub member: usize,
    /// The member's number for it.
    pub number: String,
    pub system_port: String,
    /// Its name in the chart.
    pub port: String,
    pub port_type: String,
    /// The address that it last sent to, which is used as the sender of deliveries.
    pub address: Option<String>,
    /// Whether it stands behind a translation port, and takes the messages for that.
    pub is_provider: bool,
}

impl<'a> TitanRun<'a> {
    pub(super) fn new(prepared: &'a PreparedTestCase<'a>, scheduler: Scheduler) -> Self {
        Self {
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
        }
    }

    /// Handles a line from a member, and returns the step that it reports, if any.
    pub(super) fn handle(
        &mut self,
        member: usize,
        line: &str,
    ) -> Result<Option<Step>, TesterError> {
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
            [state @ ("idle" | "polling"), _, file, line] if !file.is_empty() => {
                if state == "polling" && !std::mem::replace(&mut self.has_polled, true) {
                    let place = self.prepared.describe(&Location::new(file, line));
                    self.log.push(format!("{place}: {POLLING}\n").as_bytes());
                }
                // Of several components that wait, point to one with a mapped port.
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
                    check_error(text)?;
                    self.error.get_or_insert((text.to_owned(), location));
                }
            }
            ["verdict", verdict] => return Ok(Some(self.ended_with(verdict))),
            ref other => self.prepared.check_supported(other)?,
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

    fn ended_with(&mut self, verdict: &str) -> Step {
        if let Some(location) = self.verdicts.remove(verdict) {
            self.location = Some(location);
        }
        Step::Undefined(match (verdict, self.error.take()) {
            ("pass", _) => return Step::Verdict(Verdict::Pass),
            ("inconc", _) => return Step::Verdict(Verdict::Inconc),
            ("fail", _) => return Step::Verdict(Verdict::Fail),
            ("error", Some((text, location))) => {
                let reason = reason(&text);
                let place = self.prepared.describe(&location);
                self.location = Some(location);
                format!("ends with the verdict `error` at {place}: {reason}")
            }
            ("none", _) => "ends with the verdict `none`: no `setverdict` was reached".to_owned(),
            _ => format!("ends with the verdict `{verdict}`"),
        })
    }

    pub(super) fn crashed(&mut self, member: usize) -> Result<Step, TesterError> {
        self.has_crashed = true;
        self.status = self.scheduler.status(member)?;
        check_signal("the test system", self.status)?;
        if self.scheduler.is_controller(member) {
            let end = self.status.map_or("no status".to_owned(), describe_exit);
            let message = format!("one of Titan's controllers has ended in mid-run, with {end}");
            return Err(TesterError::Broken(message));
        }
        Ok(Step::Undefined("crashes with no verdict".to_owned()))
    }
}
