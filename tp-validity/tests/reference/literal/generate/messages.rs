//! The single messages of a random chart.

use super::super::chart::{Block, Event, Node, Pattern, events, retain_events};
use super::Generator;

impl Generator<'_> {
    /// A message inside the SUT, or between two ports.
    pub(super) fn hidden(&mut self) -> Block {
        let group = if self.suts.len() > 1 {
            &self.suts
        } else {
            &self.ports
        };
        let (from, to) = (self.random.pick(group), self.random.pick(group));
        if from == to {
            return self.observable(false);
        }
        self.message(Some(from), Some(to), "0")
            .into_iter()
            .map(Node::Event)
            .collect()
    }

    /// An action that gives `x` a value, before all that follows on any port.
    pub(super) fn binding(&mut self) -> Block {
        let is_send = self.random.chance(40);
        let mut block = self.observable(is_send);
        let name = format!("set{}", self.fresh_id());
        retain_events(&mut block, &mut |event| {
            event.name.clone_from(&name);
            event.parameter = event.label().map(|_| Pattern::Binding(1, 3));
            true
        });
        for port in self.ports.clone().into_iter().skip(1) {
            block.extend(
                self.message(Some('p'), Some(port), "0")
                    .into_iter()
                    .map(Node::Event),
            );
        }
        block
    }

    /// Both ends of a message between the current port and the SUT.
    pub(super) fn observable(&mut self, is_send: bool) -> Block {
        self.budget -= 1;
        let name = if self.random.chance(self.reuse) {
            self.idioms.insert("reused labels");
            self.random.pick(&["a", "b", "c"]).to_owned()
        } else {
            format!("m{}", self.next_id)
        };
        let sut = (!self.suts.is_empty()).then(|| self.random.pick(&self.suts));
        if sut == Some('t') {
            self.idioms.insert("several SUT instances");
        }
        let mut ends = if is_send {
            self.message(Some(self.port), sut, &name)
        } else {
            self.message(sut, Some(self.port), &name)
        };
        for end in ends.iter_mut().filter(|end| end.label().is_some()) {
            end.parameter = self.parameter();
        }
        ends.into_iter().map(Node::Event).collect()
    }

    fn parameter(&mut self) -> Option<Pattern> {
        let low = self.random.between(0, 6) as i64;
        let patterns = [
            Pattern::Range(low, low),
            Pattern::Range(low, low + 1),
            Pattern::Range(low, low + 2),
            Pattern::Either(low, low + 3),
            Pattern::Variable,
        ];
        (self.with_data && self.random.chance(80)).then(|| self.random.pick(&patterns))
    }

    pub(super) fn message(
        &mut self,
        from: Option<char>,
        to: Option<char>,
        name: &str,
    ) -> Vec<Event> {
        let message = self.fresh_id();
        let end = |(instance, peer, is_send): (Option<char>, _, _)| {
            Some(Event {
                instance: instance?,
                id: self.fresh_id(),
                message,
                peer,
                is_send,
                name: name.to_owned(),
                parameter: None,
                after: Vec::new(),
            })
        };
        [(from, to, true), (to, from, false)]
            .into_iter()
            .filter_map(end)
            .collect()
    }

    /// The same block, with events and messages of its own.
    pub(super) fn copy(&mut self, block: &[Node]) -> Block {
        let ids: Vec<usize> = events(block).iter().map(|event| event.id).collect();
        let first = events(block).iter().map(|event| event.message).min();
        let offset = self.next_id + 1 - first.unwrap_or(self.next_id);
        self.next_id += offset;
        let mut copy = block.to_vec();
        retain_events(&mut copy, &mut |event| {
            event.id += offset;
            event.message += offset;
            for id in event.after.iter_mut().filter(|id| ids.contains(id)) {
                *id += offset;
            }
            true
        });
        copy
    }

    pub(super) fn fresh_id(&mut self) -> usize {
        self.next_id += 1;
        self.next_id
    }
}
