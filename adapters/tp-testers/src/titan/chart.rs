//! What a chart names. That decides from which side it sees each port.

use msc_semantics::Purpose;
use msc_semantics::play::Direction;
use msc_semantics::value::{Argument, Template};

#[derive(Clone, Default)]
pub(super) struct Chart {
    pub messages: Vec<Mention>,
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
        }
    }

    pub fn on(&self, port: &str) -> impl Iterator<Item = &Mention> {
        self.messages.iter().filter(move |it| it.port == port)
    }

    pub fn has_port(&self, port: &str) -> bool {
        self.on(port).next().is_some()
    }
}
