//! A purpose that is drawn from a test, as a tree. Nothing here knows of a protocol.

pub(crate) mod graph;
pub(crate) mod paths;
pub(crate) mod text;

use msc_semantics::Verdict;

/// How often a loop of a draft runs at most, if the test does not say.
pub(crate) const LOOP_BOUND: u32 = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Event(Event),
    /// An `alt`, or an `opt` if there are two operands and one is empty.
    Choice(Vec<Operand>),
    /// Up to [`LOOP_BOUND`] times.
    Loop(Vec<Item>),
    /// The operands side by side.
    Parallel(Vec<Operand>),
    /// The test ends here.
    Verdict(Verdict),
    /// It never leaves the loop in front of this.
    Endless,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Operand {
    pub items: Vec<Item>,
    /// The comment of an operand that a rule has added.
    pub comment: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    Send(Message),
    Receive(Message),
    /// The test waits for so many milliseconds, if that is known.
    Pause(Option<u64>),
    /// The SUT sends nothing for so many milliseconds, and the test goes on.
    Silence(u64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Message {
    pub name: String,
    /// Each as a chart writes it.
    pub parameters: Vec<String>,
    /// The name of the request that it answers, if it is a response.
    pub answers: Option<String>,
    /// The number of its step in the test. None if a rule has added it.
    pub step: Option<usize>,
    /// For a receive: how many milliseconds the test waits for it, and fails then.
    pub timeout: Option<u64>,
    pub comment: Option<String>,
}

impl Item {
    pub fn sent(&self) -> Option<&Message> {
        match self {
            Self::Event(Event::Send(message)) => Some(message),
            _ => None,
        }
    }

    pub fn received(&self) -> Option<&Message> {
        match self {
            Self::Event(Event::Receive(message)) => Some(message),
            _ => None,
        }
    }

    pub fn is_message(&self) -> bool {
        self.sent().or(self.received()).is_some()
    }

    pub fn is_end(&self) -> bool {
        matches!(self, Self::Verdict(_) | Self::Endless)
    }

    /// The operand of an `opt`.
    pub fn optional(&self) -> Option<&Operand> {
        let Self::Choice(operands) = self else {
            return None;
        };
        match operands.as_slice() {
            [one, empty] | [empty, one] if empty.items.is_empty() => Some(one),
            _ => None,
        }
    }

    /// The sequences inside it.
    pub fn parts(&self) -> Vec<&[Item]> {
        match self {
            Self::Choice(all) | Self::Parallel(all) => all.iter().map(|it| &it.items[..]).collect(),
            Self::Loop(body) => vec![body],
            Self::Event(_) | Self::Verdict(_) | Self::Endless => Vec::new(),
        }
    }
}

impl From<Vec<Item>> for Operand {
    fn from(items: Vec<Item>) -> Self {
        let comment = None;
        Self { items, comment }
    }
}

/// Whether `is_wanted` holds for an item at any depth.
pub(crate) fn contains(items: &[Item], is_wanted: &dyn Fn(&Item) -> bool) -> bool {
    let has_it = |item: &Item| item.parts().iter().any(|it| contains(it, is_wanted));
    items.iter().any(|item| is_wanted(item) || has_it(item))
}
