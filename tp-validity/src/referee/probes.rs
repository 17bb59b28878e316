//! Which probes to make at a wait, and when, if the test case does not show its rules.

use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::play::{Direction, Expectation, Timing};
use rustc_hash::FxHashSet;

use super::deviation::just_before_opening;
use super::{Played, Record, Wait, namesakes};
use crate::Message;

/// Names a deviation in every run with the same history, whatever values the test case has drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProbeName {
    Silence,
    /// A message that the purpose does not have, on the port of this label; and its number among
    /// those.
    Unknown(u32, u32),
    /// The message with this label.
    Right(u32),
    /// The same on another port.
    Misdirected(u32),
    /// The one with this label that came last.
    Repeated(u32),
    /// The message with this label, with the near miss of this number.
    Wrong(u32, u32),
}

/// The deviations of a wait, each with its message.
pub(crate) type NamedProbes = Vec<(ProbeName, Message)>;

impl Wait<'_> {
    /// False once the purpose has ended in `pass`: the test is over, however long the test case takes
    /// to say so. False in a run of a background loop too, which decides nothing.
    pub fn is_worth_probing(&self) -> bool {
        !matches!(self.enabled.verdict(), Some((Verdict::Pass, _)))
            && !self.run_state.progress.runs_background()
    }

    /// The start of the wait, and just before its end if it has one.
    pub fn start_and_end(&self) -> Played<Vec<Duration>> {
        let mut end = self.before_timers.filter(|_| self.allows_silence());
        for receive in self.receives() {
            let latest = self.window(&receive)?.1;
            let is_last_moment = receive.timing().closes_in == Some(latest);
            let before = latest.saturating_sub(Timing::TICK * u32::from(is_last_moment));
            end = end.max(Some(before));
        }
        let end = end.map(|it| it.min(self.silence_left.unwrap_or(it)));
        let end = end.filter(|it| !it.is_zero());
        Ok([Duration::ZERO].into_iter().chain(end).collect())
    }

    /// The moments just outside the window of `receive`.
    pub fn just_outside(&self, receive: &Expectation) -> impl Iterator<Item = Duration> + use<> {
        let timing = receive.timing();
        let early = just_before_opening(&timing);
        let late = timing.closes_in.map(|it| it.saturating_add(Timing::TICK));
        // Once a timer of the purpose has expired, it is another wait.
        let expiry = self.first_expiry;
        let moments = early.into_iter().chain(late);
        moments.filter(move |&moment| expiry.is_none_or(|it| moment < it))
    }

    /// Whether a timer of the purpose must have expired after a `delay` that is not zero.
    pub fn ends_within(&self, delay: Duration) -> bool {
        !delay.is_zero() && self.first_expiry.is_some_and(|expiry| expiry <= delay)
    }

    /// Whether `message` after `delay` is a deviation, and the only one. Once the SUT has missed a
    /// deadline, that holds only for the message that is late.
    pub fn is_one_deviation(&self, message: &Message, delay: Duration) -> Played<bool> {
        let is_over = |it: Expectation| it.timing().closes_in.is_some_and(|end| end < delay);
        let is_overdue = self.slack.is_some_and(|slack| slack < delay)
            || (self.has_only_receives && !self.is_idle && self.receives().all(is_over));
        let mut namesakes = namesakes(
            self.pair.sampler(),
            &self.enabled,
            Direction::Receive,
            message,
        );
        let is_one = !is_overdue || namesakes.any(|it| it.after(&message.arguments).is_ok());
        Ok(is_one && !self.allows(message, delay)?)
    }

    /// The deviations that are close to what the purpose has next.
    pub fn near_probes(&self, record: &Record) -> NamedProbes {
        let mut ports = FxHashSet::default();
        let unknown = self.listening().filter(|it| ports.insert(it.port()));
        let mut names = Vec::new();
        for next in unknown {
            let count = self.unknown_messages(next.port()).count() as u32;
            names.extend((0..count).map(|number| ProbeName::Unknown(next.label(), number)));
        }
        // Equal messages are planned once, under their first name. `Right` comes before `Repeated`,
        // because only `Right` is also sent late.
        names.extend(self.receives().map(|it| ProbeName::Right(it.label())));
        names.extend(record.last_received.map(ProbeName::Repeated));
        let mut names = self.with_messages(names, record);
        self.visit_receives(|receive| {
            let misses = (0..).zip(self.pair.sampler().near_misses(receive));
            names.extend(misses.map(|(at, it)| (ProbeName::Wrong(receive.label(), at), it)));
        });
        names
    }

    /// The purpose's other messages: those to come, and on the ports where the test case has to
    /// listen those that are ruled out or past.
    pub fn far_probes(&self, record: &Record) -> NamedProbes {
        let (purpose, progress) = (self.pair.purpose, &self.run_state.progress);
        let ports: FxHashSet<_> = self.listening().map(|it| it.port()).collect();
        let is_over = self.enabled.verdict().is_some();
        let (mut later, mut others) = (Vec::new(), Vec::new());
        for receive in self.pair.sut_messages.all() {
            let label = receive.label;
            let is_awaited = purpose.awaits(progress, label);
            if is_awaited && self.receive(label).is_none() {
                later.push(ProbeName::Right(label));
            }
            if is_over || ports.contains(receive.port) {
                match record.last_with(label) {
                    Some(_) => others.push(ProbeName::Repeated(label)),
                    None => others.extend((!is_awaited).then_some(ProbeName::Right(label))),
                }
            }
        }
        later.append(&mut others);
        self.with_messages(later, record)
    }

    /// The actions that the test case may be waiting for: all but the sends that have no time.
    pub fn listening(&self) -> impl Iterator<Item = Expectation<'_>> {
        let next = self.enabled.expectations();
        next.filter(|it| it.direction() != Direction::Send || it.timing().place.is_some())
    }

    /// The message that `name` names in the run of `record`. None for silence.
    pub fn message_of(&self, name: ProbeName, record: &Record) -> Option<Message> {
        let sampler = self.pair.sampler();
        match name {
            ProbeName::Silence => None,
            ProbeName::Unknown(label, number) => {
                let port = self.enabled.find(label)?.port();
                self.unknown_messages(port).nth(number as usize)
            }
            ProbeName::Right(label) => match self.enabled.find(label) {
                Some(receive) => sampler.example(receive.template(), receive.bindings()),
                None => sampler.example(self.pair.sut_messages.find(label)?, &record.bindings),
            },
            ProbeName::Misdirected(label) => {
                let right = self.message_of(ProbeName::Right(label), record)?;
                let mut ports = self.pair.sut_messages.all().iter().map(|it| it.port);
                let port = ports.find(|&it| it != right.port)?.to_owned();
                Some(Message { port, ..right })
            }
            ProbeName::Repeated(label) => record.last_with(label).cloned(),
            ProbeName::Wrong(label, number) => {
                let mut misses = Vec::new();
                self.visit_receives(|it| {
                    if it.label() == label && misses.is_empty() {
                        misses = sampler.near_misses(it);
                    }
                });
                misses.into_iter().nth(number as usize)
            }
        }
    }

    /// Messages that the purpose does not have on `port`: one that the port can carry, and those that
    /// the test case is known to take.
    pub fn unknown_messages(&self, port: &str) -> impl Iterator<Item = Message> {
        let is_unknown = move |name: &String| !self.is_known(port, name);
        let foreign = self.pair.tester.foreign_messages(port).into_iter();
        let accepted = self.pair.tester.accepted_messages(port).into_iter();
        let names = foreign
            .filter(is_unknown)
            .take(1)
            .chain(accepted.filter(is_unknown));
        names.map(move |name| Message::bare(port, &name))
    }

    /// The messages that can come next, in the main part and to start a background loop.
    fn visit_receives(&self, mut visit: impl FnMut(&Expectation)) {
        self.receives().for_each(|it| visit(&it));
        // A limit that this meets is met again, and named, where the loops are run.
        drop(self.for_each_background(|it| {
            visit(it);
            Ok(())
        }));
    }

    fn with_messages(&self, names: Vec<ProbeName>, record: &Record) -> NamedProbes {
        let with_message = |name| Some((name, self.message_of(name, record)?));
        // A test case with types fills in what a message leaves out, so that may be the right one.
        let may_be_right = |message: &Message| {
            let mut namesakes = namesakes(
                self.pair.sampler(),
                &self.enabled,
                Direction::Receive,
                message,
            );
            message.arguments.is_empty()
                && namesakes.any(|it| it.arguments().is_some_and(|it| !it.is_empty()))
        };
        let all = names.into_iter().filter_map(with_message);
        all.filter(|it| !may_be_right(&it.1)).collect()
    }
}
