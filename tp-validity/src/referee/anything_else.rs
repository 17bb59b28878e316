//! The messages that `in *` is tried with.

use msc_semantics::play::{Direction, Expectation};
use rustc_hash::FxHashSet;

use super::deviation::has_come;
use super::{Referee, Sampler};
use crate::{DeviationKind, Message};

impl Sampler<'_> {
    /// An unknown message, those that the other operands take but with a wrong value, each other
    /// message that the port receives, and those that other ports wait for.
    pub fn anything_else(self, any: &Expectation) -> impl Iterator<Item = Message> {
        let (purpose, port) = (self.purpose, any.port());
        let foreign = self
            .tester
            .into_iter()
            .flat_map(move |it| it.foreign_messages(port));
        let accepted = self
            .tester
            .into_iter()
            .flat_map(move |it| it.accepted_messages(port));
        let is_unknown = move |name: &String| {
            let mut own = purpose.messages().filter(|it| it.port == port);
            !purpose.receives(port, name)
                && !own.any(|it| {
                    it.direction == Direction::Receive && self.is_member(port, name, it.name)
                })
        };
        let unknown = foreign
            .filter(is_unknown)
            .take(1)
            .chain(accepted.filter(is_unknown));
        let wrong = self.wrong_values_beside(any);
        let others = purpose.messages().filter(move |it| {
            (it.direction, it.port, it.is_any) == (Direction::Receive, port, false)
        });
        let others = others.filter_map(move |it| self.example(it, any.bindings()));
        let elsewhere = any.beside().filter(move |it| {
            it.direction() == Direction::Receive && it.port() != port && !it.is_any()
        });
        let elsewhere = elsewhere.filter_map(move |it| {
            let (message, port) = (self.example(it.template(), it.bindings())?, port.to_owned());
            Some(Message { port, ..message })
        });
        let mut seen = FxHashSet::default();
        let all = unknown
            .map(move |name| Message::bare(port, &name))
            .chain(wrong)
            .chain(others)
            .chain(elsewhere);
        all.filter(move |it| {
            self.is_in_domain(it) && self.belongs_to(any, it) && seen.insert(it.clone())
        })
    }

    /// The near misses of the other receives on the port of `any`, also in other parts of the purpose.
    pub fn wrong_values_beside(self, any: &Expectation) -> Vec<Message> {
        let misses = |it: Expectation| match (it.direction(), it.port() == any.port()) {
            (Direction::Receive, true) if !it.is_any() => self.near_misses(&it),
            _ => Vec::new(),
        };
        let mut wrong = Vec::from_iter(any.beside().flat_map(misses));
        for part in any.other_parts() {
            let enabled = self.purpose.enabled(&part);
            wrong.extend(
                enabled
                    .iter()
                    .flat_map(|it| it.expectations())
                    .flat_map(misses),
            );
        }
        wrong
    }
}

impl Referee<'_> {
    /// Whether the protocol hides `message` from the test case, as SIP does a repeated response. It is
    /// then not "anything else".
    pub(super) fn must_put_up_with(&self, message: &Message) -> bool {
        let is_repeated = self
            .record
            .as_ref()
            .is_some_and(|it| has_come(message, &it.trace));
        let kind = if is_repeated {
            DeviationKind::Duplicate
        } else {
            DeviationKind::Unknown
        };
        self.run.must_tolerate(kind, Some(message))
    }
}
