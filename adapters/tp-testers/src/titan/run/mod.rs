//! One run of a TTCN-3 test case.

mod channel;
mod delivery;
mod launch;
mod prepared;
mod scheduler;
mod state;

use std::time::Duration;

use tp_validity::{Evidence, Message, Run, Step, TesterError};

use super::machine_faults::check_signal;
use crate::process::{Log, describe_exit};
use launch::Entry;
pub(super) use prepared::PreparedTestCase;
pub(super) use scheduler::Order;
use scheduler::{Event, Scheduler};
pub(super) use state::TitanRun;

/// How an attempt to start the test case has ended.
pub(super) enum Start<'a> {
    Begun(Box<TitanRun<'a>>),
    /// Titan ended first, with this log.
    Ended(String),
}

impl<'a> TitanRun<'a> {
    /// Runs Titan up to the first statement of the test case.
    pub fn start(
        prepared: &'a PreparedTestCase<'a>,
        entry: &Entry,
        order: Order,
        timeout: Duration,
    ) -> Result<Start<'a>, TesterError> {
        let launch = &prepared.launch;
        let controller = launch.main_controller(entry)?;
        let controllers = if controller.is_some() { 2 } else { 0 };
        let mut scheduler = Scheduler::new(controllers, order, timeout);
        scheduler.spawn(controller.unwrap_or_else(|| launch.single(entry)))?;
        let mut log = Log::default();
        let (mut port, mut has_socket) = (None, false);
        loop {
            match scheduler.next()? {
                Event::Line(_, line) => match line.split('\t').collect::<Vec<_>>()[..] {
                    ["begin"] => break,
                    ["listen", number] => port = Some(number.to_owned()),
                    ["socket", path] => {
                        scheduler.processes[0].remove_on_kill(path.into());
                        has_socket = true;
                    }
                    ["log" | "error", text, ..] => log.push(format!("{text}\n").as_bytes()),
                    ref other => prepared.check_supported(other)?,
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
                    return Ok(Start::Ended(log.tail()));
                }
            }
        }
        Ok(Start::Begun(Box::new(Self::new(prepared, scheduler))))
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
                    self.last_sender = None;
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
