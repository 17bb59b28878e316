//! Tells a `stop` that ends the test from one that ends only its instance.

use msc_syntax::Span;

use super::expand::{Expander, Use};
use super::terms::TermId;
use crate::chart::{self, EventKind, Item};

impl Expander<'_> {
    /// Whether the test ends with `items`, which are an operand or a whole chart. It does if a port
    /// stops there beside a verdict, or if all ports of the chart do. A created port comes and goes.
    pub fn ends_test(&self, items: &[Item], within: &Use) -> bool {
        let Some(known) = self.known else {
            return false;
        };
        let is_lasting = |&it: &u32| self.is_port(it) && !known.created.contains(&it);
        let stops = items.iter().filter_map(|item| match item {
            Item::Event(event) => Some(&within.model.events[*event]),
            _ => None,
        });
        let stops = stops.filter(|it| matches!(it.kind, EventKind::Stop));
        let stopped = Vec::from_iter(
            stops
                .map(|it| within.instances[it.instance])
                .filter(is_lasting),
        );
        let is_verdict = |it: &Item| matches!(it, Item::Condition(it) if it.verdict().is_some());
        let mut ports = within.instances.iter().copied().filter(is_lasting);
        !stopped.is_empty()
            && (items.iter().any(is_verdict) || ports.all(|it| stopped.contains(&it)))
    }

    /// If a frame or a reference may end the test, each port must say which of its events come first.
    pub fn check_shared_stop(
        &mut self,
        term: TermId,
        unordered: &[chart::InstanceId],
        span: Span,
        within: &Use,
    ) {
        if self.terms.get(term).halts
            && unordered
                .iter()
                .any(|&it| self.is_port(within.instances[it]))
        {
            let help = "it may end the test, so repeat it on every port, with `shared all`";
            self.unsupported(
                within,
                span,
                "a `stop` in something that a port does not share",
                help,
            );
        }
    }
}
