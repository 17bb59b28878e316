//! Starts a run, and takes it from step to step.

use std::process::Command;
use std::time::Duration;

use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::launch::Entry;
use super::not_begun::why_not_begun;
use super::prepared::PreparedTestCase;
use super::scheduler::{Event, Order, Scheduler};
use super::state::TitanRun;
use crate::process::{Log, describe_exit};
use crate::titan::machine_faults::check_signal;

impl<'a> TitanRun<'a> {
    /// Runs Titan up to the first statement of the test case. `draws` has what `rnd` is to return at first,
    /// for each component in the order of their creation.
    pub fn start(
        prepared: &'a PreparedTestCase<'a>,
        order: Order,
        draws: &'a [Vec<String>],
    ) -> Result<Box<Self>, TesterError> {
        let mut logs = Vec::new();
        for entry in &prepared.entries {
            match Self::start_at(prepared, entry, order, draws)? {
                Ok(run) => return Ok(run),
                Err(output) => logs.push(output),
            }
        }
        Err(TesterError::Broken(why_not_begun(prepared, &logs)))
    }

    /// The inner error is the log of a Titan that has ended first.
    fn start_at(
        prepared: &'a PreparedTestCase<'a>,
        entry: &Entry,
        order: Order,
        draws: &'a [Vec<String>],
    ) -> Result<Result<Box<Self>, String>, TesterError> {
        let launch = &prepared.launch;
        let controller = launch.main_controller(entry)?;
        let controllers = if controller.is_some() { 2 } else { 0 };
        let mut run = Box::new(Self::new(
            prepared,
            Scheduler::new(controllers, order, prepared.timeout),
        ));
        run.draws = draws.iter().map(|it| it.iter()).collect();
        let asking = |mut command: Command| {
            command.envs(draws.first().map(|_| ("TPV_DRAWS", "yes")));
            command
        };
        run.scheduler
            .spawn(controller.unwrap_or_else(|| asking(launch.single(entry))))?;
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
                    (Some(port), _) => scheduler.spawn(asking(launch.host_controller(&port)))?,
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
