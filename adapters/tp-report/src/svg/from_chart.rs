//! Turns the model of a basic chart into rows.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use msc_semantics::chart::{
    self, Chart, Cover, EventId, EventKind, Frame, Item, MessageEnd, MessageKind, Moment, Peer,
    TimerKind,
};
use msc_syntax::Span;

use super::appearance::{condition_class, frame_title, is_marked};
use super::canvas::Text;
use super::frame_times::FrameTimes;
use super::schedule::{Relations, Step, ends, schedule};
use super::sequence::{
    Anchor, Arrow, Axis, AxisId, Coregion, Link, LinkKind, RowKind, Sequence, Shape, Side, Symbol,
};

struct Builder<'a> {
    chart: &'a Chart,
    marked: &'a [Span],
    relations: Relations,
    /// The message ends whose other end is in this chart.
    paired: HashSet<EventId>,
    /// The time constraints, by the event that they are written on.
    intervals: HashMap<EventId, Vec<Span>>,
    frame_times: FrameTimes,
    /// The events that a constraint on a frame names.
    named_events: HashSet<EventId>,
    rows_of_events: Vec<Option<usize>>,
    sequence: Sequence,
}

pub(super) fn sequence(
    chart: &Chart,
    items: &[Item],
    ports: &[String],
    marked: &[Span],
) -> Sequence {
    let ports: HashSet<_> = ports.iter().collect();
    let axis = |instance: &chart::Instance| {
        let kind = [instance.denominator.as_deref(), instance.kind.as_deref()];
        Axis {
            name: Some(Text::new(&instance.name.text)),
            kind: Text::new(&kind.into_iter().flatten().join(" ")),
            is_port: ports.contains(&instance.name.text),
        }
    };
    let mut axes: Vec<_> = chart.instances.iter().map(axis).collect();
    axes.resize_with(axes.len().max(1), Axis::default);
    let intervals = chart.time_constraints.iter();
    let intervals = intervals.map(|it| (it.event, it.interval)).into_group_map();
    let messages = chart.messages.iter();
    let message_ends = messages.flat_map(|it| it.sends.iter().chain(&it.receives));
    let targets = chart
        .frame_constraints
        .iter()
        .filter_map(|it| match it.target? {
            Moment::Event(event) => Some(event),
            _ => None,
        });
    let mut builder = Builder {
        chart,
        marked,
        relations: Relations::of(chart),
        paired: message_ends.copied().collect(),
        intervals,
        frame_times: FrameTimes::of(chart),
        named_events: targets.collect(),
        rows_of_events: vec![None; chart.events.len()],
        sequence: Sequence {
            title: format!("msc {}", chart.name.text),
            axes,
            ..Sequence::default()
        },
    };
    builder.add_items(items, None);
    builder.add_coregions(items);
    builder.add_links();
    builder.sequence
}

impl Builder<'_> {
    fn add_items(&mut self, items: &[Item], frame: Option<&Frame>) {
        let is_background = frame.is_some_and(Frame::is_background);
        for step in schedule(self.chart, &self.relations, items) {
            match step {
                Step::Event(event) => self.add_events(self.event_row(event), &[event]),
                Step::Level(from, to) => self.add_events(self.level_row(from, to), &[from, to]),
                // The title of its loop says it.
                Step::Item(Item::Condition(it)) if is_background && it.is_background() => {}
                Step::Item(Item::Condition(it)) => {
                    let shape = Shape::Condition(condition_class(it));
                    self.add_across(&it.instances, shape, &it.kind.to_string(), &it.copies);
                }
                Step::Item(Item::Reference(it)) => {
                    let lines = vec![it.expression.to_string()];
                    let text = self
                        .frame_times
                        .caption(it.copies[0], it.name.as_ref(), lines);
                    let row = RowKind::Across(self.axes(&it.instances), Shape::Reference, text);
                    self.sequence
                        .push(row, self.mark(it.copies.iter().copied()));
                }
                Step::Item(Item::Frame(frame)) => self.add_frame(frame),
                Step::Item(Item::Event(_) | Item::Coregion(_)) => {}
            }
        }
    }

    fn add_events(&mut self, kind: RowKind, events: &[EventId]) {
        let spans = events.iter().map(|&it| self.chart.events[it].span);
        let row = self.sequence.push(kind, self.mark(spans));
        for event in events {
            self.rows_of_events[*event] = Some(row);
            let written = &self.chart.events[*event];
            let label = written
                .label
                .iter()
                .filter(|_| self.named_events.contains(event));
            let mut remarks =
                Vec::from_iter(label.map(|it| (format!("label {}", it.text), it.span)));
            for interval in self.intervals.remove(event).unwrap_or_default() {
                remarks.push((format!("time {}", self.text(interval)), interval));
            }
            remarks.extend(self.frame_times.of_events.remove(event).unwrap_or_default());
            for (text, span) in remarks {
                let remark = self.on_outer_side(written.instance, Symbol::Time, &text);
                self.sequence.push(remark, self.mark([span]));
            }
        }
    }

    fn add_across(&mut self, cover: &Cover, shape: Shape, text: &str, copies: &[Span]) {
        let row = RowKind::Across(self.axes(cover), shape, Text::new(text));
        self.sequence.push(row, self.mark(copies.iter().copied()));
    }

    fn add_frame(&mut self, frame: &Frame) {
        let axes = self.axes(&frame.instances);
        let (first, last) = (axes[0], axes[axes.len() - 1]);
        let (lines, class) = match frame.is_background() {
            true => (vec!["background loop".to_owned()], "frame background"),
            false => (frame_title(frame.operator, frame.bounds.as_ref()), "frame"),
        };
        let title = self
            .frame_times
            .caption(frame.copies[0], frame.name.as_ref(), lines);
        self.sequence
            .push(RowKind::Open(first, last, title, class), None);
        for (index, operand) in frame.operands.iter().enumerate() {
            if index > 0 {
                self.sequence.push(RowKind::NextOperand, None);
            }
            self.add_items(&operand.items, Some(frame));
        }
        self.sequence.push(RowKind::Close, None);
    }

    fn add_coregions(&mut self, items: &[Item]) {
        chart::walk(items, &mut |item| {
            let Item::Coregion(coregion) = item else {
                return;
            };
            let events = coregion.events.iter();
            let rows = events.filter_map(|&it| self.rows_of_events[it]);
            if let Some((first_row, last_row)) = rows.clone().min().zip(rows.max()) {
                let axis = coregion.instance;
                self.sequence.coregions.push(Coregion {
                    axis,
                    first_row,
                    last_row,
                });
            }
        });
    }

    fn add_links(&mut self) {
        let chart = self.chart;
        for (send, receive) in chart.messages.iter().flat_map(ends) {
            let kind = match chart.events[send].message() {
                Some(end) if is_reply(end) => LinkKind::Reply,
                _ => LinkKind::Message,
            };
            self.add_link(send, receive, kind);
        }
        for ordering in &chart.orderings {
            self.add_link(ordering.earlier, ordering.later, LinkKind::Ordering);
        }
        for constraint in &chart.time_constraints {
            if let Some(target) = constraint.target {
                self.add_link(constraint.event, target, LinkKind::Time);
            }
        }
    }

    /// Two events on the same row need no link, since the row itself draws their arrow.
    fn add_link(&mut self, from: EventId, to: EventId, kind: LinkKind) {
        let anchor = |event: EventId| {
            let axis = self.chart.events[event].instance;
            self.rows_of_events[event].map(|row| Anchor { row, axis })
        };
        if let (Some(from), Some(to)) = (anchor(from), anchor(to))
            && from.row != to.row
        {
            self.sequence.links.push(Link { from, to, kind });
        }
    }

    fn level_row(&self, from: EventId, to: EventId) -> RowKind {
        let (from, to) = (&self.chart.events[from], &self.chart.events[to]);
        let (Some(send), Some(receive)) = (from.message(), to.message()) else {
            return RowKind::Head {
                axis: to.instance,
                creator: Some(from.instance),
            };
        };
        // Where the two ends have different parameters, those of a port are the ones that count.
        let is_received_by_port = self.sequence.axes[to.instance].is_port;
        let shows_receive =
            receive.arguments.is_some() && (is_received_by_port || send.arguments.is_none());
        let label = self.label(if shows_receive { receive } else { send });
        let (from, to, is_reply) = (from.instance, to.instance, is_reply(send));
        RowKind::Message(Arrow { from, to, is_reply }, Text::new(&label))
    }

    fn event_row(&self, event: EventId) -> RowKind {
        let axis = self.chart.events[event].instance;
        match &self.chart.events[event].kind {
            EventKind::Message(end) if self.paired.contains(&event) => self.paired_row(axis, end),
            EventKind::Message(end) => self.unpaired_row(axis, end),
            EventKind::Timer(timer) => {
                let symbol = match timer.kind {
                    TimerKind::Start => Symbol::StartTimer,
                    TimerKind::Stop => Symbol::StopTimer,
                    TimerKind::Timeout => Symbol::Timeout,
                };
                let duration = timer.duration.map_or("", |span| self.text(span));
                self.on_outer_side(axis, symbol, &format!("{} {duration}", timer.name))
            }
            EventKind::Action(text) => RowKind::Across(vec![axis], Shape::Action, Text::new(text)),
            EventKind::Create(_) => self.on_outer_side(axis, Symbol::Remark, "create"),
            EventKind::Created => RowKind::Head {
                axis,
                creator: None,
            },
            EventKind::Stop => RowKind::Stop(axis),
        }
    }

    fn paired_row(&self, axis: AxisId, end: &MessageEnd) -> RowKind {
        if !end.kind.is_send() {
            return RowKind::Point(axis);
        }
        let side = match end.peer {
            Peer::Instance(peer) => Side::towards(axis, peer),
            _ => Side::Right,
        };
        RowKind::Beside(axis, side, Symbol::Departure, Text::new(&self.label(end)))
    }

    /// A message end whose other end is no event of this chart.
    fn unpaired_row(&self, axis: AxisId, end: &MessageEnd) -> RowKind {
        let is_send = end.kind.is_send();
        let mut label = self.label(end);
        let symbol = match (&end.peer, is_send) {
            (Peer::Environment, true) => Symbol::ToEnvironment,
            (Peer::Environment, false) => Symbol::FromEnvironment,
            (Peer::LostOrFound(_), true) => Symbol::Lost,
            (Peer::LostOrFound(_), false) => Symbol::Found,
            (_, true) => Symbol::Outgoing,
            (_, false) => Symbol::Incoming,
        };
        let peer = self.text(end.peer_span);
        if matches!(symbol, Symbol::Outgoing | Symbol::Incoming) && !peer.is_empty() {
            label += &format!(" {} {peer}", if is_send { "to" } else { "from" });
        }
        if let Some(gate) = &end.via {
            label += &format!(" via {}", gate.text);
        }
        let side = match end.peer {
            Peer::Instance(peer) | Peer::LostOrFound(Some(peer)) => Side::towards(axis, peer),
            _ => self.sequence.outer_side(axis),
        };
        RowKind::Beside(axis, side, symbol, Text::new(&label))
    }

    fn on_outer_side(&self, axis: AxisId, symbol: Symbol, label: &str) -> RowKind {
        let side = self.sequence.outer_side(axis);
        RowKind::Beside(axis, side, symbol, Text::new(label))
    }

    fn label(&self, end: &MessageEnd) -> String {
        let call = match end.kind {
            MessageKind::Call | MessageKind::Receive => "call ",
            _ => "",
        };
        let name = match &end.instance_name {
            Some(instance) if end.name.text.is_empty() => format!(",{}", instance.text),
            _ => end.name.text.clone(),
        };
        match end.arguments {
            Some(arguments) => format!("{call}{name}({})", self.text(arguments).trim()),
            None => format!("{call}{name}"),
        }
    }

    /// A box that names no instance is drawn across all of them.
    fn axes(&self, cover: &Cover) -> Vec<AxisId> {
        match **cover {
            [] => (0..self.sequence.axes.len()).collect(),
            _ => cover.to_vec(),
        }
    }

    fn text(&self, span: Span) -> &str {
        let text = self.chart.source.text();
        text.get(span.range()).unwrap_or_default()
    }

    fn mark(&self, spans: impl IntoIterator<Item = Span>) -> Option<&'static str> {
        let is_wanted = spans.into_iter().any(|it| is_marked(self.marked, it));
        is_wanted.then_some("wanted")
    }
}

fn is_reply(end: &MessageEnd) -> bool {
    matches!(end.kind, MessageKind::ReplyOut | MessageKind::ReplyIn)
}
