//! What has passed between the test case and the SUT in a logged run, as a chart would have it.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use itertools::Itertools;
use msc_semantics::value::{Argument, Value};
use msc_syntax::Source;
use tp_validity::Message;

use super::lines::{self, Event, Line};
use super::runs::{LoggedComponent, LoggedRun};
use crate::titan::chart::{Chart, Mention};
use crate::titan::data::{notation, ttcn3_name};
use crate::titan::run::{PortNames, PreparedTestCase, element_name};
use crate::titan::settings::TitanSettings;
use crate::titan::tester::TitanTester;

/// The messages and pauses of a logged run.
#[derive(Clone, Debug, Default)]
pub struct Exchange {
    /// A message from the SUT stands where the test case has taken it from its queue.
    pub events: Vec<LoggedEvent>,
    /// How many messages from the SUT it has never taken.
    pub untaken: usize,
}

/// One of them.
#[derive(Clone, Debug)]
pub struct LoggedEvent {
    /// What happens.
    pub kind: LoggedKind,
    /// The reference of the component whose event it is.
    pub component: String,
    /// The seconds since the start of the test case; for a receive, until it came to the queue.
    pub time: f64,
}

/// What a test case does.
#[derive(Clone, Debug)]
pub enum LoggedKind {
    /// It sends to the SUT.
    Send(Message),
    /// It takes a message of the SUT.
    Receive(Message),
    /// The test case waits this long for a timer, if the SUT takes no time.
    Pause(Duration),
}

struct Reader<'a> {
    run: &'a LoggedRun,
    names: PortNames<'a>,
    prepared: Option<&'a PreparedTestCase<'a>>,
    /// The behaviours that a run with the settings may come to.
    reached: HashSet<&'a str>,
}

impl LoggedRun {
    /// `tester`, with `rnd` returning what it did in this run. None if the log shows no such numbers.
    pub fn with_its_draws<'a>(&self, tester: &TitanTester<'a>) -> Option<TitanTester<'a>> {
        let draws = self.draws();
        draws
            .iter()
            .any(|it| !it.is_empty())
            .then(|| tester.with_draws(draws))
    }

    /// Without a tester, whose types and functions are then not known, each message is named after its type.
    pub fn exchange(
        &self,
        settings: &TitanSettings,
        tester: Option<&TitanTester>,
    ) -> Result<Exchange, String> {
        let prepared = tester
            .map(TitanTester::prepared)
            .transpose()
            .map_err(|it| it.to_string())?;
        // With these instances, each port of an array has a name of its own.
        let ports = self
            .components
            .iter()
            .flat_map(|it| &it.lines)
            .flat_map(|it| match &it.event {
                Event::Mapped { port, system_port } => vec![port, system_port],
                Event::Sent(message) | Event::Enqueued { message, .. } => vec![&message.port],
                Event::Taken { port, .. } => vec![port],
                _ => Vec::new(),
            });
        let elements = ports.filter(|it| it.contains('[')).unique();
        let mention = |it: &String| Mention {
            port: element_name(it),
            is_send: false,
            name: None,
            arguments: Vec::new(),
        };
        let chart = Chart {
            messages: elements.map(mention).collect(),
            ..Chart::default()
        };
        let no_labels = HashMap::new();
        let names = PortNames {
            settings,
            chart: &chart,
            labels: &no_labels,
            system_ports: &[],
        };
        let names = prepared.map_or(names, |it| PortNames {
            chart: &chart,
            ..it.port_names()
        });
        let reached = prepared.map(|it| {
            it.closure()
                .reached(&it.test_case.identifier, &|module, name| {
                    it.replacements().replaces(module, name)
                })
        });
        Reader {
            run: self,
            names,
            prepared,
            reached: reached.unwrap_or_default(),
        }
        .read()
    }
}

impl Reader<'_> {
    fn read(&self) -> Result<Exchange, String> {
        let own = self
            .run
            .components
            .iter()
            .filter(|it| !self.is_emulation(&it.reference));
        let lines =
            own.flat_map(|component| component.lines.iter().map(move |line| (component, line)));
        let lines = lines.sorted_by(|a, b| {
            self.run
                .elapsed(a.1.time)
                .total_cmp(&self.run.elapsed(b.1.time))
        });
        let mut exchange = Exchange::default();
        let (mut mapped, mut queued, mut deadlines) =
            (HashMap::new(), HashMap::new(), HashMap::new());
        let (mut taken, mut last_port) = (HashSet::new(), HashMap::new());
        // The time of a run in which only the test case's timers take any.
        let mut clock = Duration::ZERO;
        for (component, line) in lines {
            let (owner, mut time) = (component.reference.as_str(), self.run.elapsed(line.time));
            let is_run = || self.is_run(line);
            let message = |it: &lines::Message| {
                self.message(component, it, mapped.get(&(owner, &it.port)).copied())
            };
            let kind = match &line.event {
                Event::Mapped { port, system_port } => {
                    mapped.insert((owner, port), system_port.as_str());
                    None
                }
                Event::Sent(sent) if is_run() => message(sent)?.map(LoggedKind::Send),
                Event::Enqueued { id, message } if message.port.is_empty() => {
                    let encoded = last_port
                        .get(owner)
                        .and_then(|port| queued.get_mut(&(owner, *port, id)));
                    if let Some((encoded, _)) = encoded {
                        *encoded = lines::Message {
                            type_name: message.type_name.clone(),
                            value: message.value.clone(),
                            ..lines::Message::clone(encoded)
                        };
                    }
                    None
                }
                Event::Enqueued { id, message } => {
                    last_port.insert(owner, &message.port);
                    queued.insert((owner, &message.port, id), (message.clone(), time));
                    None
                }
                Event::Taken {
                    id,
                    port,
                    message: told,
                    is_received: true,
                } if taken.insert((owner, port, id)) => {
                    let arrived = queued.remove(&(owner, port, id));
                    time = arrived.as_ref().map_or(time, |it| it.1);
                    match told.as_ref().or(arrived.as_ref().map(|it| &it.0)) {
                        Some(received) if is_run() => message(received)?.map(LoggedKind::Receive),
                        Some(_) => None,
                        None => {
                            return Err(format!(
                                "it does not tell what came on `{port}`; add PORTEVENT to `FileMask`"
                            ));
                        }
                    }
                }
                Event::TimerStarted { timer, seconds } => {
                    let duration = Duration::try_from_secs_f64(*seconds).unwrap_or(Duration::MAX);
                    deadlines.insert((owner, timer), clock.saturating_add(duration));
                    None
                }
                Event::TimerExpired { timer } if is_run() => {
                    let pause = deadlines
                        .remove(&(owner, timer))
                        .unwrap_or_default()
                        .saturating_sub(clock);
                    clock = clock.saturating_add(pause);
                    (!pause.is_zero()).then_some(LoggedKind::Pause(pause))
                }
                _ => None,
            };
            exchange.events.extend(kind.map(|kind| LoggedEvent {
                kind,
                component: owner.to_owned(),
                time,
            }));
        }
        exchange.untaken = queued.values().filter(|it| self.is_sut(&it.0.peer)).count();
        Ok(exchange)
    }

    fn is_emulation(&self, reference: &str) -> bool {
        let mut components = self.run.components[1..]
            .iter()
            .filter(|it| it.reference == reference);
        components.any(|it| {
            self.names
                .settings
                .is_emulation(&it.component.type_name, &it.component.name)
        })
    }

    fn is_sut(&self, peer: &str) -> bool {
        peer == "system" || self.is_emulation(peer)
    }

    /// Whether the event is outside all functions that the settings replace, as far as the log shows.
    fn is_run(&self, line: &Line) -> bool {
        let Some(prepared) = self
            .prepared
            .filter(|it| it.replacements().functions().next().is_some())
        else {
            return true;
        };
        let mut behaviours = line
            .places
            .iter()
            .filter_map(|(file, line)| prepared.closure().behaviour_at(file, *line));
        // The control part comes after the last behaviour of its module, and is at the bottom of a stack.
        let innermost = behaviours.next_back();
        let is_replaced =
            |(module, name): (&str, &str)| prepared.replacements().replaces(module, name);
        innermost.is_none_or(|it| self.reached.contains(it.1) && !is_replaced(it))
            && !behaviours.skip(1).any(is_replaced)
    }

    /// None unless it passes between the test case and the SUT, on a port that is not ignored.
    fn message(
        &self,
        owner: &LoggedComponent,
        logged: &lines::Message,
        system_port: Option<&str>,
    ) -> Result<Option<Message>, String> {
        let system_port = (logged.peer == "system").then(|| system_port.unwrap_or(&logged.port));
        let port = self
            .names
            .chart_port(&owner.component, &logged.port, system_port);
        let names = PortNames {
            chart: &Chart::default(),
            ..self.names
        };
        if !self.is_sut(&logged.peer) || names.is_ignored(&port, &logged.port, system_port) {
            return Ok(None);
        }
        notation::check_depth(&logged.value)?;
        let (name, arguments) = self.usual_spelling(logged).unwrap_or_else(|| {
            let arguments = match notation::read_inside(&logged.value) {
                Value::Record(fields) => fields
                    .into_iter()
                    .map(|(name, value)| Argument {
                        name: Some(name),
                        value,
                    })
                    .collect(),
                Value::List(nothing) if nothing.is_empty() => Vec::new(),
                value => vec![Argument { name: None, value }],
            };
            (logged.type_name.clone(), arguments)
        });
        Ok(Some(Message {
            port,
            name,
            arguments,
        }))
    }

    /// A string is not taken for a name, since few are fit for that.
    fn usual_spelling(&self, logged: &lines::Message) -> Option<(String, Vec<Argument<Value>>)> {
        let prepared = self.prepared?;
        let faces = prepared
            .build
            .declarations
            .port_types
            .values()
            .map(|it| &it.own);
        let mut carried = faces.flat_map(|it| it.incoming.iter().chain(&it.outgoing));
        let carried = carried.find(|it| {
            ttcn3_name(&it.key) == logged.type_name || it.aliases.contains(&logged.type_name)
        })?;
        let value = notation::read(prepared.types(), &carried.key, &logged.value);
        let is_string = |name: &String| {
            matches!(&value, Value::String(text) if text == name)
                && !prepared.settings.messages.contains_key(name)
        };
        let spellings = prepared.naming().spellings(carried, &value);
        spellings
            .into_iter()
            .find(|it| !is_string(&it.0) && is_message_name(&it.0))
    }
}

/// Whether a chart can call a message so.
fn is_message_name(name: &str) -> bool {
    let source = Source::new(
        "",
        format!("msc m; p: out {name} to env; in {name} from env; endmsc;"),
    );
    msc_syntax::is_name(name) && msc_syntax::parse(source).diagnostics.is_empty()
}
