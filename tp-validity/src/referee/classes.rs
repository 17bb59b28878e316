//! Names in a chart that stand for a class of messages, as `4xx` does in SIP.
//!
//! Only the test case knows its classes. To the purpose, each is a name like any other.

use msc_semantics::play::Expectation;

use super::Sampler;
use crate::Message;

impl Sampler<'_> {
    pub fn is_class(self, port: &str, name: &str) -> bool {
        let tester = self.tester;
        tester.is_some_and(|it| !it.members(port, name, &|_| true).is_empty())
    }

    /// Whether `name` in a chart is that of `message`, or of its class.
    pub fn covers(self, name: &str, message: &Message) -> bool {
        name == message.name || self.is_member(&message.port, &message.name, name)
    }

    pub fn is_member(self, port: &str, name: &str, class: &str) -> bool {
        (self.tester).is_some_and(|it| it.is_member(port, name, class))
    }

    /// Whether `message` belongs to `action` by its port and its name. A class gives way to an action
    /// that names the message, and `in *` to both.
    pub fn belongs_to(self, action: &Expectation, message: &Message) -> bool {
        let (name, values) = (message.name.as_str(), &message.arguments);
        let is_class = |it: &Expectation| self.is_member(&message.port, name, it.name());
        if action.port() != message.port {
            false
        } else if action.is_any() {
            !action.gives_way(name, values) && !self.has_rival(action, message, is_class)
        } else if action.name() == name {
            !action.gives_way(name, values)
        } else {
            is_class(action)
                && !action.gives_way(action.name(), values)
                && !self.has_rival(action, message, |it| it.name() == name)
        }
    }

    /// `samples`, which have the name of `receive`, with those of its members if it is a class. Each
    /// but the first still differs from the first in one place.
    pub(super) fn with_members(self, receive: &Expectation, samples: Vec<Message>) -> Vec<Message> {
        let (Some(first), true) = (
            samples.first(),
            self.is_class(receive.port(), receive.name()),
        ) else {
            return samples;
        };
        let others = self.members_like(receive, first).into_iter().skip(1);
        let firsts = samples.iter().map(|it| self.members_like(receive, it));
        let firsts = firsts.filter_map(|it| it.into_iter().next());
        firsts.chain(others).collect()
    }

    /// `sample` under the name of the first member to try, if `receive` is a class.
    pub(super) fn as_member(self, receive: &Expectation, sample: Message) -> Option<Message> {
        self.with_members(receive, vec![sample]).into_iter().next()
    }

    /// The same for a message whose turn it need not be. Its name is none that the chart has.
    pub(super) fn as_any_member(self, example: Message) -> Message {
        let is_free = |name: &str| !self.purpose.receives(&example.port, name);
        let members = (self.tester).map(|it| it.members(&example.port, &example.name, &is_free));
        match members.into_iter().flatten().next() {
            Some(name) => Message { name, ..example },
            None => example,
        }
    }

    fn members_like(self, class: &Expectation, sample: &Message) -> Vec<Message> {
        let named = |name: &str| Message {
            name: name.to_owned(),
            ..sample.clone()
        };
        let is_free = |name: &str| self.belongs_to(class, &named(name));
        let members = (self.tester).map(|it| it.members(class.port(), class.name(), &is_free));
        members.iter().flatten().map(|it| named(it)).collect()
    }

    /// Whether another action that could be next, in any part of the purpose, takes `message`.
    fn has_rival(
        self,
        action: &Expectation,
        message: &Message,
        has_name: impl Fn(&Expectation) -> bool,
    ) -> bool {
        let takes = |other: Expectation| {
            (other.direction(), other.port()) == (action.direction(), action.port())
                && has_name(&other)
                && other.after(&message.arguments).is_ok()
        };
        let has_taker = |part| {
            let enabled = self.purpose.enabled(part);
            enabled.is_ok_and(|it| it.expectations().any(takes))
        };
        action.beside().any(takes) || action.other_parts().iter().any(has_taker)
    }
}
