//! What a chart names. That decides from which side it sees each port.

use itertools::Itertools;
use msc_semantics::Purpose;
use msc_semantics::play::Direction;
use msc_semantics::value::{Argument, Template};
use msc_syntax::Place;
use tp_validity::Message;

#[derive(Clone, Default)]
pub(super) struct Chart {
    pub messages: Vec<Mention>,
    pub sut_instances: Vec<String>,
    /// Where its name stands. None for the messages of a log.
    pub place: Option<Place>,
}

/// A send or a receive of the chart.
#[derive(Clone)]
pub(super) struct Mention {
    pub port: String,
    pub is_send: bool,
    /// None for `in *`.
    pub name: Option<String>,
    pub arguments: Vec<Argument<Template>>,
}

impl Chart {
    pub fn of(purpose: &Purpose) -> Self {
        let messages = purpose.messages().map(|it| Mention {
            port: it.port.to_owned(),
            is_send: it.direction == Direction::Send,
            name: (!it.is_any).then(|| it.name.to_owned()),
            arguments: it.arguments.unwrap_or_default().to_vec(),
        });
        Self {
            messages: messages.collect(),
            sut_instances: purpose.sut_instances().map(str::to_owned).collect(),
            place: Some(purpose.place().clone()),
        }
    }

    /// Each message comes with whether it is a send. Its values do not count.
    pub fn of_messages<'a>(messages: impl Iterator<Item = (bool, &'a Message)>) -> Self {
        let messages = messages
            .unique_by(|(is_send, it)| (*is_send, &it.port, &it.name))
            .map(|(is_send, it)| {
                let any = |it: &Argument<_>| Argument {
                    name: it.name.clone(),
                    value: Template::AnyOrNone,
                };
                Mention {
                    port: it.port.clone(),
                    is_send,
                    name: Some(it.name.clone()),
                    arguments: it.arguments.iter().map(any).collect(),
                }
            });
        Self {
            messages: messages.collect(),
            ..Self::default()
        }
    }

    pub fn on(&self, port: &str) -> impl Iterator<Item = &Mention> {
        self.messages.iter().filter(move |it| it.port == port)
    }

    pub fn has_port(&self, port: &str) -> bool {
        self.on(port).next().is_some()
    }
}
