//! The state of a run, which follows the lines that the test system writes.

use std::collections::{HashMap, VecDeque};
use std::process::ExitStatus;

use msc_semantics::Verdict;
use msc_semantics::value::Value;
use tp_validity::{Message, Step, TesterError};

use super::connections::Connections;
use super::links::Links;
use super::prepared::{Location, PreparedTestCase};
use super::samples::Samples;
use super::scheduler::Scheduler;
use crate::process::{Log, describe_exit};
use crate::titan::data::{CarriedType, notation};
use crate::titan::machine_faults::{check_error, check_signal, reason};
use crate::titan::words::list;

/// What the log says of a loop that polls, since tpv cannot know that it would go on for ever.
const POLLING: &str = "tpv takes this loop for a wait, since it has polled 10,000 times (50 for a \
                       component); a clock that it reads moves on by three digits at a time";

pub(in crate::titan) struct TitanRun<'a> {
    pub(super) prepared: &'a PreparedTestCase<'a>,
    pub(super) scheduler: Scheduler,
    pub(super) links: Links<'a>,
    pub(super) connections: Connections,
    pub(super) samples: Samples,
    /// For each component in the order of their creation, what `rnd` is still to return.
    pub(super) draws: Vec<std::slice::Iter<'a, String>>,
    pub(super) log: Log,
    /// Where the last step was taken.
    pub(super) location: Option<Location>,
    /// Where each verdict was first set.
    verdicts: HashMap<String, Location>,
    /// Titan's first dynamic error.
    error: Option<(String, Location)>,
    /// The steps that happened during a delivery, which `step` returns first.
    pub(super) pending: VecDeque<Step>,
    /// The call that the chart is about to see.
    pub(super) shown_call: Option<Step>,
    /// Of the last send.
    pub(super) other_spellings: Vec<Message>,
    has_polled: bool,
    pub(super) has_crashed: bool,
    /// The exit status of the process that crashed.
    pub(super) status: Option<ExitStatus>,
}

impl<'a> TitanRun<'a> {
    pub(super) fn new(prepared: &'a PreparedTestCase<'a>, scheduler: Scheduler) -> Self {
        Self {
            prepared,
            scheduler,
            links: Links::new(prepared),
            connections: Connections::default(),
            samples: Samples::default(),
            draws: Vec::new(),
            log: Log::default(),
            location: None,
            verdicts: HashMap::new(),
            error: None,
            pending: VecDeque::new(),
            shown_call: None,
            other_spellings: Vec::new(),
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
            ["component", reference, type_name, name, ref ports @ ..] => {
                let is_emulation = self
                    .links
                    .add_component(member, reference, type_name, name, ports);
                self.agree(member, is_emulation);
            }
            ["map", handle, own, system, port_type] => {
                self.links.map(member, handle, own, system, port_type)
            }
            ["unmap", _, own, system, _] => self.links.unmap(member, own, system),
            ["connect", first, first_port, second, second_port] => self
                .links
                .connect([(first, first_port), (second, second_port)]),
            ["disconnect", first, first_port, second, second_port] => self
                .links
                .disconnect([(first, first_port), (second, second_port)]),
            ["watched", own, receiver] => {
                self.agree(member, self.links.is_watched(member, own, receiver))
            }
            ["parameter", name, parts] => {
                self.agree(member, self.prepared.takes_parameter(name, parts != "1"))
            }
            ["mapping-parameters", operation, port_type] => {
                let values = self
                    .prepared
                    .replacements()
                    .mapping_parameters(operation, port_type)?;
                self.scheduler
                    .answer(member, &Vec::from_iter(values.iter().map(String::as_str)));
            }
            ["unbound", _, value] => {
                let parts = notation::unbound_parts(value);
                let parts = if parts.is_empty() {
                    String::new()
                } else {
                    format!(" ({})", list(parts))
                };
                self.scheduler.answer(member, &[&parts]);
            }
            ["call", function, port, file, line, ref arguments @ ..] => {
                self.answer_call(member, function, port, arguments, Location::new(file, line))?;
            }
            ["emulating", state] => self.links.set_running(member, state == "begun"),
            ["draw"] => {
                let drawn = self
                    .links
                    .creation_number(member)
                    .and_then(|it| self.draws.get_mut(it)?.next());
                self.scheduler.answer(member, &[drawn.map_or("", |it| it)]);
            }
            ["called"] => return Ok(self.shown_call.take()),
            ["send", handle, key, value, address, file, line] => {
                return self.sent(
                    member,
                    handle,
                    key,
                    value,
                    address,
                    Location::new(file, line),
                );
            }
            [state @ ("idle" | "polling"), _, file, line] if !file.is_empty() => {
                if state == "polling" && !std::mem::replace(&mut self.has_polled, true) {
                    let place = self.prepared.describe(&Location::new(file, line));
                    self.log.push(format!("{place}: {POLLING}\n").as_bytes());
                }
                // Of several components that wait, point to one with a port that faces the SUT.
                if self.links.may_wait_for_sut(member) {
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
                if let Some(remark) = self.samples.remark(member, text) {
                    self.log.push(format!("{remark}\n").as_bytes());
                }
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

    fn agree(&self, member: usize, is_so: bool) {
        self.scheduler
            .answer(member, &[if is_so { "yes" } else { "no" }]);
    }

    /// None on a port that is ignored.
    fn sent(
        &mut self,
        member: usize,
        handle: &str,
        key: &str,
        value: &str,
        address: &str,
        location: Location,
    ) -> Result<Option<Step>, TesterError> {
        let prepared = self.prepared;
        let found = self
            .links
            .note_send(member, handle, address)
            .and_then(|link| {
                let outgoing = &prepared
                    .port_type(&link.port_type)?
                    .face(link.is_own_face)
                    .outgoing;
                Some((link.clone(), outgoing.iter().find(|it| it.key == key)?))
            });
        let Some((link, carried)) = found else {
            let message = format!("cannot tell on which system port the test case sends {value}");
            return Err(TesterError::Broken(message));
        };
        if link.is_ignored {
            return Ok(None);
        }
        notation::check_depth(value).map_err(TesterError::Broken)?;
        let value = notation::read(prepared.types(), key, value);
        self.location = Some(location);
        let is_sent = self.use_connection((member, &link.own), &value);
        Ok(is_sent.map(|()| self.send(&link.chart_port, carried, &value)))
    }

    /// None if a send is lost, as it is with a real test port.
    pub(super) fn use_connection(&mut self, port: (usize, &str), sent: &Value) -> Option<()> {
        if let Some(id) = self.connections.closed_one(port, sent) {
            let remark = format!(
                "tpv: a send on `{}` is lost, since the test case has closed connection {id}\n",
                port.1
            );
            self.log.push(remark.as_bytes());
            return None;
        }
        self.connections.note_send(port, sent);
        Some(())
    }

    pub(super) fn send(&mut self, port: &str, carried: &CarriedType, value: &Value) -> Step {
        let spellings = self.prepared.naming().spellings(carried, value).into_iter();
        self.other_spellings = spellings
            .map(|(name, arguments)| Message {
                port: port.to_owned(),
                name,
                arguments,
            })
            .collect();
        Step::Send(self.other_spellings.remove(0))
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
