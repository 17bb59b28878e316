//! Starts a run, and takes it from step to step.

use std::time::Duration;

use itertools::Itertools;
use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::launch::Entry;
use super::prepared::PreparedTestCase;
use super::scheduler::{Event, Order, Scheduler};
use super::state::TitanRun;
use crate::process::{Log, describe_exit};
use crate::source_lines::display_path;
use crate::titan::machine_faults::check_signal;
use crate::titan::words::toml_key;

impl<'a> TitanRun<'a> {
    /// Runs Titan up to the first statement of the test case.
    pub fn start(
        prepared: &'a PreparedTestCase<'a>,
        order: Order,
    ) -> Result<Box<Self>, TesterError> {
        let mut log = String::new();
        for entry in &prepared.entries {
            match Self::start_at(prepared, entry, order)? {
                Ok(run) => return Ok(run),
                Err(output) => log = output,
            }
        }
        Err(TesterError::Broken(why_not_begun(prepared, &log)))
    }

    /// The inner error is the log of a Titan that has ended first.
    fn start_at(
        prepared: &'a PreparedTestCase<'a>,
        entry: &Entry,
        order: Order,
    ) -> Result<Result<Box<Self>, String>, TesterError> {
        let launch = &prepared.launch;
        let controller = launch.main_controller(entry)?;
        let controllers = if controller.is_some() { 2 } else { 0 };
        let mut run = Box::new(Self::new(
            prepared,
            Scheduler::new(controllers, order, prepared.timeout),
        ));
        run.scheduler
            .spawn(controller.unwrap_or_else(|| launch.single(entry)))?;
        let mut log = Log::default();
        let (mut port, mut has_socket) = (None, false);
        loop {
            let scheduler = &mut run.scheduler;
            match scheduler.next()? {
                Event::Line(member, line) => match line.split('\t').collect::<Vec<_>>()[..] {
                    ["begin"] => return Ok(Ok(run)),
                    ["listen", number] => port = Some(number.to_owned()),
                    ["socket", path] => {
                        scheduler.processes[0].remove_on_kill(path.into());
                        has_socket = true;
                    }
                    ["log" | "error", text, ..] => log.push(format!("{text}\n").as_bytes()),
                    ["idle" | "polling", ..] => {}
                    // What the control part calls is no step of the test case.
                    _ => drop(run.handle(member, &line)?),
                },
                Event::Quiescent => match (port.take(), scheduler.timeout()) {
                    (Some(_), _) if !has_socket => {
                        let message = "Titan's main controller cannot make its socket in /tmp; \
                                       parallel components need that to be writable";
                        return Err(TesterError::Broken(message.to_owned()));
                    }
                    (Some(port), _) => scheduler.spawn(launch.host_controller(&port))?,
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
                    return Ok(Err(log.tail()));
                }
            }
        }
    }
}

fn why_not_begun(prepared: &PreparedTestCase, log: &str) -> String {
    let test_case = prepared.test_case;
    let name = &test_case.identifier;
    if let Some(cause) = configuration_error(prepared, log) {
        return format!("Titan refuses the module parameters: {cause}\n{log}");
    } else if !test_case.has_parameters {
        return format!("Titan ends before `{name}` begins\n{log}");
    }
    let control = test_case
        .control
        .map(|it| &prepared.suite.library.modules[it]);
    let execution = control.and_then(|module| {
        let mut executions = module
            .outline
            .executions
            .iter()
            .filter(|it| it.test_case == *name);
        Some((module, executions.nth(test_case.execution)?))
    });
    let Some((module, execution)) = execution else {
        return format!(
            "`{name}` has parameters, and no control part gets to execute it; \
             add `execute({name}(...))` to one, or give them default values\n{log}"
        );
    };
    let (path, line) = module.file.origin(execution.line);
    let mut message = format!(
        "`{name}` has parameters, and the control part does not get to its `execute` at {}:{line}",
        display_path(&path)
    );
    let conditions = &execution.conditions;
    if !conditions.is_empty() {
        message += &format!(", which depends on `{}`", conditions.iter().join("` and `"));
    }
    let words = conditions
        .iter()
        .flat_map(|it| it.split(|it: char| !it.is_ascii_alphanumeric() && it != '_'));
    let setting = |word: &str| {
        let value = if conditions.contains(&format!("if ({word})")) {
            "true"
        } else {
            "…"
        };
        format!("`{} = {value}`", toml_key(word))
    };
    let settings = words
        .filter(|it| prepared.is_module_parameter(it))
        .unique()
        .map(setting)
        .join(" and ");
    match settings.is_empty() {
        true => {
            format!("{message}; let it get there, or give the parameters default values\n{log}")
        }
        false => format!("{message}; put {settings} under [titan.parameters] in tpv.toml\n{log}"),
    }
}

/// Titan's complaint about the suite's `.cfg` files, with its place in them.
fn configuration_error(prepared: &PreparedTestCase, log: &str) -> Option<String> {
    let is_complaint = |line: &&str| {
        line.contains("rror") && (line.contains("configuration") || line.contains("parameter"))
    };
    let complaint = log
        .lines()
        .find(is_complaint)
        .filter(|_| !prepared.configuration.text.is_empty())?;
    let placed = complaint.split_once("line ").and_then(|(_, rest)| {
        let (number, cause) = rest.split_at(rest.find(|it: char| !it.is_ascii_digit())?);
        Some(format!(
            "{}{cause}",
            prepared.configuration.origin(number.parse().ok()?)?
        ))
    });
    Some(placed.unwrap_or_else(|| complaint.to_owned()))
}

impl Run for TitanRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        if let Some(step) = self.pending.pop_front() {
            return Ok(step);
        }
        loop {
            match self.scheduler.next()? {
                Event::Line(member, line) => {
                    if let Some(step) = self.handle(member, &line)? {
                        return Ok(step);
                    }
                }
                Event::Quiescent => {
                    self.links.forget_last_sender();
                    let timeout = self.scheduler.timeout();
                    return Ok(Step::Wait { timeout });
                }
                Event::Ended(member) => return self.crashed(member),
            }
        }
    }

    /// No component takes a step until the next `step`, so this serves for a quick answer too.
    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.put_into_port(message)
    }

    fn other_spellings(&self) -> Vec<Message> {
        self.other_spellings.clone()
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.scheduler.elapse(duration);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Evidence {
        self.scheduler.end();
        let mut evidence = Evidence::default();
        // Skip the main controller, whose output is just a banner and its progress.
        if let Some(test_system) = self.scheduler.processes.last().filter(|_| self.has_crashed) {
            self.log.push(test_system.log.text().as_bytes());
            evidence.exit = self.status.filter(|it| !it.success()).map(describe_exit);
        }
        evidence.place = self.location.and_then(|it| self.prepared.place(&it));
        evidence.log = self.log.tail();
        evidence
    }
}
