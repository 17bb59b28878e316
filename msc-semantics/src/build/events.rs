//! Reads events, and resolves the labels by which they name each other.

use msc_syntax::tree::{self, OrderTarget};
use msc_syntax::{Span, code};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, Site};
use crate::chart::{
    self, Event, EventId, EventKind, InstanceId, Item, MessageEnd, Moment, Name, Ordering, Peer,
};
use crate::report::{at, did_you_mean, duplicate};

code!(pub(crate) UNKNOWN_LABEL, "unknown-label", Error);

/// The labels of a chart's events, or of a graph's nodes.
#[derive(Default)]
pub(super) struct Labels<'file> {
    /// Each label, with the index of the first event or node that has it, and its span there.
    pub defined: FxHashMap<&'file str, (usize, Span)>,
    /// Unknown labels are not reported then, as a duplicate was likely meant to be one of them.
    pub has_duplicates: bool,
    /// The labels that are used and not defined. Each is reported once.
    pub unknown: FxHashSet<&'file str>,
}

impl<'file> Builder<'file> {
    pub(super) fn read_event(
        &mut self,
        written: &'file tree::Event,
        instance: InstanceId,
        site: Site,
    ) -> EventId {
        let kind = match &written.kind {
            tree::EventKind::Message(message) => {
                EventKind::Message(self.read_message(message, written.span))
            }
            tree::EventKind::Timer(timer) => EventKind::Timer(self.read_timer(timer)),
            tree::EventKind::InformalAction(string) => {
                let text = self.file.text(*string);
                let inner = text.get(1..text.len().saturating_sub(1)).unwrap_or(text);
                EventKind::Action(inner.replace("''", "'"))
            }
            tree::EventKind::Action(items) => self.read_action(items),
            tree::EventKind::Create { instance, .. } => match self.instance(*instance) {
                Some(created) => EventKind::Create(created),
                None => EventKind::Action(self.file.text(written.span).to_owned()),
            },
        };
        let event = self.add_event(written.span, instance, kind, site);
        self.chart.events[event].label = written.label().map(|label| self.name(label));
        self.chart.events[event].has_before = !written.before().is_empty();
        let relations = written.before().len() + written.after().len() + written.time().len();
        if relations > 0 || written.label().is_some() {
            self.related.push((event, written));
        }
        event
    }

    pub(super) fn add_event(
        &mut self,
        span: Span,
        instance: InstanceId,
        kind: EventKind,
        site: Site,
    ) -> EventId {
        self.sites.push(site);
        self.chart.events.push(Event {
            span,
            instance,
            kind,
            label: None,
            has_before: false,
        });
        self.chart.events.len() - 1
    }

    pub(super) fn read_message(&mut self, message: &tree::Message, span: Span) -> MessageEnd {
        let text = |name| self.file.name(name).to_owned();
        let (peer, peer_span) = match message.peer {
            tree::Peer::Instance(name) => {
                let peer = self.instance(name).map_or(Peer::Unknown, Peer::Instance);
                (peer, name.span)
            }
            tree::Peer::Environment(word) => (Peer::Environment, word),
            tree::Peer::Omitted => (Peer::Environment, at(span.end)),
            tree::Peer::Reference(name) => (Peer::Reference(text(name)), name.span),
            tree::Peer::Inline(name) => {
                let peer = Peer::Inline(text(name));
                let help = "name the instance at the other end, in place of the frame";
                self.unsupported(span, "a gate of an inline expression", help);
                (peer, name.span)
            }
            // The instance that was meant need not be in the chart.
            tree::Peer::LostOrFound { keyword, intended } => {
                let intended = intended.and_then(|name| self.find_instance(name));
                (Peer::LostOrFound(intended), keyword)
            }
        };
        if peer == Peer::Unknown {
            self.misaddressed.insert(self.file.name(message.name));
        }
        MessageEnd {
            kind: message.kind,
            name: self.name(message.name),
            instance_name: message.instance_name.map(|name| self.name(name)),
            arguments: message.parameters.map(|parameters| parameters.inner),
            peer,
            peer_span,
            via: message.via.map(|gate| Box::new(self.name(gate))),
        }
    }

    fn read_action(&mut self, items: &[Span]) -> EventKind {
        // Each item of a list may have quotes of its own.
        let unquoted = |text: &str| {
            let inner = text.strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
            inner.map_or_else(|| text.to_owned(), |it| it.replace("''", "'"))
        };
        let texts: Vec<_> = items
            .iter()
            .map(|&item| unquoted(self.file.text(item)))
            .collect();
        for (text, &span) in texts.iter().zip(items) {
            let assigned = match (text.split_once(":="), text.split_once("=:")) {
                (Some((variable, _)), _) | (_, Some((_, variable))) => variable,
                _ => text.split_whitespace().last().unwrap_or_default(),
            };
            let text = assigned.trim().to_owned();
            self.chart.assignments.push(Name { text, span });
        }
        EventKind::Action(texts.join(", "))
    }

    /// Heads the axis of each created instance with an event that follows its `create`.
    pub(super) fn link_creations(&mut self, items: &mut Vec<Item>) {
        let mut heads = FxHashMap::default();
        let written = self.chart.events.len();
        for earlier in 0..written {
            let EventKind::Create(created) = self.chart.events[earlier].kind else {
                continue;
            };
            let (span, site) = (self.chart.events[earlier].span, self.sites[earlier]);
            let head = self.instances.axes[created].head.unwrap_or(span);
            let later = *heads
                .entry(created)
                .or_insert_with(|| self.add_event(head, created, EventKind::Created, site));
            self.chart.orderings.push(Ordering {
                earlier,
                later,
                span,
            });
        }
        items.splice(..0, (written..self.chart.events.len()).map(Item::Event));
    }

    /// Indexes labels, and reports each that is defined twice as a duplicate `what`.
    pub(super) fn read_labels(
        &mut self,
        what: &str,
        written: impl Iterator<Item = (usize, tree::Name)>,
    ) -> Labels<'file> {
        let mut labels = Labels::default();
        for (index, label) in written {
            let text = self.file.name(label);
            let (owner, first) = *labels.defined.entry(text).or_insert((index, label.span));
            if owner != index {
                let again = self.file.place(label.span);
                self.report.push(duplicate(what, text, again, first));
                labels.has_duplicates = true;
            }
        }
        labels
    }

    /// Gives the labels of the events.
    pub(super) fn resolve_relations(&mut self) -> Labels<'file> {
        let related = std::mem::take(&mut self.related);
        let labelled = related.iter().filter_map(|it| Some((it.0, it.1.label()?)));
        let mut labels = self.read_labels("label", labelled);
        if labels.has_duplicates {
            return labels;
        }
        for &(event, written) in &related {
            let before = written.before().iter().map(|target| (target, true));
            let after = written.after().iter().map(|target| (target, false));
            for (target, is_before) in before.chain(after) {
                let OrderTarget::Event(label) = *target else {
                    let help = "order the event against a labelled event of this chart";
                    self.unsupported(target.span(), "an order through a gate", help);
                    continue;
                };
                if let Some(other) = self.labelled(label, &mut labels) {
                    let (earlier, later) = match is_before {
                        true => (event, other),
                        false => (other, event),
                    };
                    self.chart.orderings.push(Ordering {
                        earlier,
                        later,
                        span: label.span,
                    });
                }
            }
            for constraint in written.time() {
                if constraint.target.is_some_and(|it| it.edge.is_some()) {
                    self.frame_clauses.push((Moment::Event(event), constraint));
                    continue;
                }
                let target = constraint
                    .target
                    .and_then(|it| self.labelled(it.name, &mut labels));
                self.read_time_constraint(constraint, event, target);
            }
        }
        labels
    }

    pub(super) fn labelled(
        &mut self,
        label: tree::Name,
        labels: &mut Labels<'file>,
    ) -> Option<EventId> {
        let text = self.file.name(label);
        let event = labels.defined.get(text).map(|it| it.0);
        if event.is_none() && labels.unknown.insert(text) {
            let message = format!("no event has the label `{text}`");
            let help = format!("write `label {text};` before the event that is meant");
            let mut error = self
                .error(UNKNOWN_LABEL, message, label.span)
                .with_help(help);
            let defined = self.chart.events.iter().filter_map(|it| it.label.as_ref());
            if let Some(meant) = self.report.suggest(text, defined.map(|it| &*it.text)) {
                let similar = self
                    .chart
                    .place(self.chart.events[labels.defined[meant].0].span);
                error =
                    did_you_mean(error, meant).with_related(similar, format!("this is `{meant}`"));
            }
            self.report.push(error);
        }
        event
    }

    /// Checks that each message to or from a gate names a reference or a frame that is there.
    pub(super) fn check_gate_owners(&mut self, items: &[Item]) {
        let ends = self.chart.events.iter().filter_map(Event::message);
        let mut gated = ends.filter_map(|end| match &end.peer {
            Peer::Reference(name) | Peer::Inline(name) => Some((name, end.peer_span)),
            _ => None,
        });
        let Some(first) = gated.next() else { return };
        let mut known = Vec::new();
        chart::walk(items, &mut |item| match item {
            Item::Frame(frame) => known.extend(frame.name.as_ref()),
            Item::Reference(reference) => known.extend(reference.identifier()),
            _ => {}
        });
        let known = known.iter().map(|name| name.text.as_str());
        let mut seen: FxHashSet<_> = known.clone().collect();
        for (name, span) in std::iter::once(first).chain(gated) {
            if seen.insert(name) {
                let message = format!("no reference or frame has the identifier `{name}`");
                let help = format!("name a reference, as in `reference {name}: Chart;`");
                let error = self.error(UNKNOWN_LABEL, message, span).with_help(help);
                self.report.push_unknown(error, name, known.clone());
            }
        }
    }
}
