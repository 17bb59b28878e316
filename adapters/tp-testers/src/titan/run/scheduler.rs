//! Lets the processes of a test system run one at a time.
//!
//! Each process gives up its turn where it would block, and hands us the descriptor that it waits
//! for. They talk through Unix sockets, where what was written is readable at once. So when all are
//! suspended and no such descriptor is readable, the test system is quiescent: nothing is in
//! flight.

use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::Duration;

use rustix::event::PollFlags;
use tp_validity::TesterError;

use super::channel::Channel;
use crate::process::{self, Deadline, GRACE, Process};

/// Which test component runs when several could.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::titan) enum Order {
    /// The main test component, and then the others from the newest to the oldest. Each runs until
    /// it waits, so a message between components is as slow as it can be.
    MainFirst,
    /// The reverse order. A component that sends to another is held until the receiver has run, so
    /// a message between components is as quick as it can be.
    MainLast,
}

pub(super) struct Scheduler {
    /// The leaders of the process groups.
    pub processes: Vec<Process>,
    /// Titan's controllers, if any, then the main test component, then the others as created.
    members: Vec<Member>,
    /// The index of the main test component.
    main: usize,
    order: Order,
    /// The member that has the turn.
    running: Option<usize>,
    /// The member that is inside a send to the SUT, and goes on next.
    sender: Option<usize>,
    /// A stack of the members that go on only when no other can.
    held: Vec<usize>,
    /// Whether something has happened that a member in a polling loop has not seen.
    has_unseen_event: bool,
    /// Virtual time.
    now: Duration,
    timeout: Duration,
    deadline: Deadline,
}

/// One process of the test system: a controller or a test component.
#[derive(Default)]
struct Member {
    /// None once it has ended.
    channel: Option<Channel>,
    /// Its process id, if the host controller has started it.
    id: Option<String>,
    /// Its component reference, once it has sent to another component.
    reference: Option<String>,
    awaited: Option<OwnedFd>,
    timer: Option<Duration>,
    state: MemberState,
    has_polled: bool,
    has_announced_exit: bool,
}

/// Why a member is suspended.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum MemberState {
    /// It can go on at once.
    #[default]
    Ready,
    /// It has a message from the SUT, and goes on before all others.
    Delivered,
    /// Right after a send.
    Sending,
    /// In an `alt`, or until the main controller answers.
    Idle,
    /// In a loop that asks again and again whether something has happened.
    Polling,
    /// Inside Titan's runtime, where no timer reaches it.
    Blocked,
}

/// What the test system does next.
pub(super) enum Event {
    /// The member with this index has written this line.
    Line(usize, String),
    /// The main test component or a controller has ended, or another component has crashed.
    Ended(usize),
    Quiescent,
}

impl Scheduler {
    /// `controllers` is the number of processes that come before the main test component.
    pub fn new(controllers: usize, order: Order, timeout: Duration) -> Self {
        Self {
            processes: Vec::new(),
            members: Vec::new(),
            main: controllers,
            order,
            running: None,
            sender: None,
            held: Vec::new(),
            has_unseen_event: false,
            now: Duration::ZERO,
            timeout,
            deadline: Deadline::after(timeout),
        }
    }

    /// Starts a process, which has the turn. Nobody else may have it.
    pub fn spawn(&mut self, mut command: Command) -> Result<(), TesterError> {
        let program = command.get_program().display().to_string();
        let failed = |error| TesterError::Broken(format!("cannot start {program}: {error}"));
        let (channel, theirs) = Channel::pair().map_err(failed)?;
        command.stdin(theirs);
        (self.processes).push(Process::spawn_logging_all(command).map_err(failed)?);
        self.running = Some(self.members.len());
        self.members.push(Member::new(channel, None));
        Ok(())
    }

    pub fn next(&mut self) -> Result<Event, TesterError> {
        loop {
            let Some(index) = self.running else {
                match self.sender.take().or_else(|| self.choose(Deadline::now())) {
                    Some(index) => self.resume(index, "go", &[]),
                    None if self.wake_pollers() => {}
                    None => match self.held.last() {
                        Some(&index) => self.resume(index, "go", &[]),
                        None => return Ok(Event::Quiescent),
                    },
                }
                continue;
            };
            let Some(line) = self.read(index)? else {
                self.running = None;
                self.members[index].channel = None;
                if index <= self.main || !self.members[index].has_announced_exit {
                    return Ok(Event::Ended(index));
                }
                continue;
            };
            if self.handle_scheduling_line(index, &line)? {
                return Ok(Event::Line(index, line));
            }
        }
    }

    /// Waits in real time. The main controller starts the test case from a thread of its own.
    pub fn await_controller(&mut self) -> Result<(), TesterError> {
        self.check_deadline()?;
        if let Some(index) = self.choose(self.deadline) {
            self.resume(index, "go", &[]);
        }
        Ok(())
    }

    /// The time until the next timer expires.
    pub fn timeout(&self) -> Option<Duration> {
        let timers = self.members.iter().filter_map(|it| it.timer);
        timers.min().map(|it| it.saturating_sub(self.now))
    }

    pub fn elapse(&mut self, duration: Duration) {
        self.now = self.now.saturating_add(duration);
        self.has_unseen_event = true;
    }

    /// Has a member put a message into one of its ports. If another one is inside a send, that is
    /// held: on a real machine the receiver may well be the quicker of the two.
    pub fn deliver(&mut self, index: usize, details: &[&str]) {
        self.held
            .extend(self.sender.take().filter(|it| *it != index));
        self.resume(index, "deliver", details);
    }

    /// Answers the question of the member that has the turn, which it keeps.
    pub fn answer(&self, index: usize, fields: &[&str]) {
        if let Some(channel) = &self.members[index].channel {
            channel.answer(fields);
        }
    }

    /// Whether a member has the turn.
    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    pub fn is_controller(&self, index: usize) -> bool {
        index < self.main
    }

    /// How a member whose channel has closed has ended, if that can be told.
    pub fn status(&mut self, index: usize) -> Result<Option<ExitStatus>, TesterError> {
        let Some(id) = self.members[index].id.clone() else {
            let process = &mut self.processes[index];
            process.wait_for_exit(self.deadline);
            process.kill();
            return Ok(process.status());
        };
        let host = self.main - 1;
        self.resume(host, "reap", &[&id]);
        let line = self.read(host)?;
        self.running = None;
        let status = line.and_then(|it| it.strip_prefix("status\t")?.parse().ok());
        Ok(status.map(ExitStatus::from_raw))
    }

    /// Gives a suspended member the turn, with a command.
    fn resume(&mut self, index: usize, command: &str, details: &[&str]) {
        self.held.retain(|it| *it != index);
        let member = &mut self.members[index];
        (member.awaited, member.timer) = (None, None);
        self.has_unseen_event |= index >= self.main && !member.has_polled || !details.is_empty();
        self.running = Some(index);
        let now = u64::try_from(self.now.as_nanos()).unwrap_or(u64::MAX);
        if let Some(channel) = &member.channel {
            channel.answer(&[&[command, &now.to_string()], details].concat());
        }
    }

    pub fn has_ended(&self, index: usize) -> bool {
        self.members[index].channel.is_none()
    }

    /// Ends all processes.
    pub fn end(&mut self) {
        let is_at_rest = self.running.is_none();
        self.members.clear();
        // With the channels closed, the host controller reaps its components and exits.
        if let [_, host] = &mut self.processes[..] {
            let grace = if is_at_rest { GRACE } else { GRACE / 10 };
            host.wait_for_exit(Deadline::after(grace));
        }
        self.processes.iter_mut().for_each(Process::kill);
    }

    /// Updates a member's state from its line, and tells whether the run needs to see the line too.
    fn handle_scheduling_line(&mut self, index: usize, line: &str) -> Result<bool, TesterError> {
        let member = &mut self.members[index];
        let mut fields = line.split('\t');
        let state = match fields.next() {
            Some("idle") => MemberState::Idle,
            Some("polling") => MemberState::Polling,
            Some("blocked") => MemberState::Blocked,
            Some(word @ ("send" | "called" | "passed" | "delivered")) => {
                (member.state, self.running) = (MemberState::Sending, None);
                match word {
                    "delivered" => member.state = MemberState::Delivered,
                    "passed" if self.order == Order::MainLast => {
                        member.reference = fields.next().map(str::to_owned);
                        self.hold_for(index, fields.next());
                    }
                    _ => self.sender = Some(index),
                }
                return Ok(word != "passed");
            }
            Some("exit") => {
                member.has_announced_exit = true;
                return Ok(false);
            }
            Some("fork") => {
                let channel = Channel::new(member.take_descriptor()?.into());
                let id = fields.next().map(str::to_owned);
                self.members.push(Member::new(channel, id));
                return Ok(false);
            }
            _ => return Ok(true),
        };
        member.awaited = Some(member.take_descriptor()?);
        member.timer = (fields.next().and_then(|it| it.parse().ok())).map(Duration::from_nanos);
        member.state = state;
        member.has_polled |= state == MemberState::Polling;
        self.running = None;
        Ok(state != MemberState::Blocked)
    }

    /// Holds a sender until its receiver has had the message, also if that is itself held.
    fn hold_for(&mut self, sender: usize, receiver: Option<&str>) {
        let is_receiver = |it: &usize| self.members[*it].reference.as_deref() == receiver;
        let place = self.held.iter().position(is_receiver);
        let receiver = place.map(|it| self.held.remove(it));
        self.held.extend([sender].into_iter().chain(receiver));
    }

    /// The next line of the member that has the turn. None if it has ended.
    fn read(&mut self, index: usize) -> Result<Option<String>, TesterError> {
        loop {
            self.check_deadline()?;
            let Some(channel) = &mut self.members[index].channel else {
                return Ok(None);
            };
            if let Some(line) = channel.take_line() {
                return Ok(Some(line));
            } else if channel.has_ended() {
                return Ok(None);
            }
            let watched = [(channel.socket(), PollFlags::IN)];
            if process::wait(&mut self.processes, &watched, self.deadline)[0] {
                channel.fill()?;
            }
        }
    }

    /// The first member, in the scheduling order, that can go on by `deadline`.
    fn choose(&mut self, deadline: Deadline) -> Option<usize> {
        let mut watched = Vec::new();
        let mut owners = Vec::new();
        for (index, member) in self.members.iter().enumerate() {
            let channel = member.channel.as_ref().map(|it| (it.socket(), true));
            let awaited = member.awaited.as_ref().map(|it| (it.as_fd(), false));
            for (descriptor, is_channel) in channel.into_iter().chain(awaited) {
                watched.push((descriptor, PollFlags::IN));
                owners.push((index, is_channel));
            }
        }
        let readable = process::wait(&mut self.processes, &watched, deadline);
        let readable = owners.into_iter().zip(readable).filter(|it| it.1);
        let readable = readable.map(|it| it.0);
        // A suspended member's channel becomes readable only when it dies. That must be seen before
        // Titan turns the crash into a verdict.
        if let Some((dead, _)) = readable.clone().find(|it| it.1) {
            return Some(dead);
        }
        let is_due = |index: &usize| {
            let member = &self.members[*index];
            let has_expired = member.timer.is_some_and(|timer| timer <= self.now);
            let is_ready = matches!(member.state, MemberState::Ready | MemberState::Delivered);
            member.channel.is_some() && (is_ready || has_expired)
        };
        let ready = (0..self.members.len()).filter(is_due);
        let ready = ready.chain(readable.map(|it| it.0));
        let place = |index: usize| match self.order {
            _ if index < self.main => (0, index),
            Order::MainFirst if index == self.main => (1, 0),
            Order::MainFirst => (2, usize::MAX - index),
            Order::MainLast if index == self.main => (2, 0),
            Order::MainLast => (1, index),
        };
        let has_delivery = |index: usize| self.members[index].state == MemberState::Delivered;
        ready.min_by_key(|&index| (!has_delivery(index), place(index)))
    }

    fn wake_pollers(&mut self) -> bool {
        let mut is_any_woken = false;
        if std::mem::take(&mut self.has_unseen_event) {
            for member in &mut self.members {
                if member.state == MemberState::Polling && member.channel.is_some() {
                    (member.state, is_any_woken) = (MemberState::Ready, true);
                }
            }
        }
        is_any_woken
    }

    fn check_deadline(&self) -> Result<(), TesterError> {
        if self.deadline.has_passed() {
            let fix = "time stands still unless it waits, so look for an endless loop";
            return Err(crate::timeout_error(self.timeout, fix));
        }
        Ok(())
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.end();
    }
}

impl Member {
    fn new(channel: Channel, id: Option<String>) -> Self {
        Self {
            channel: Some(channel),
            id,
            ..Self::default()
        }
    }

    fn take_descriptor(&mut self) -> Result<OwnedFd, TesterError> {
        let descriptor = self.channel.as_mut().and_then(Channel::take_descriptor);
        descriptor.ok_or_else(|| {
            let message = "too many files are open; raise `ulimit -n`, or lower --jobs";
            TesterError::Broken(message.to_owned())
        })
    }
}
