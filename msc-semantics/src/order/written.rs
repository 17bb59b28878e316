//! The order of a chart as it is written.

use smallvec::SmallVec;

use super::builder::Builder;
use super::causality::{Causality, Event, EventKind, NodeId};
use crate::chart::{self, Chart, Frame, Item, Operator, Peer, TimerKind};

pub(super) fn causality<'chart>(chart: &'chart Chart, items: &[Item]) -> Causality<'chart> {
    let instances = chart.instances.iter().map(|it| it.name.text.as_str());
    let events = chart.events.iter().map(|event| Event {
        instance: event.instance as u32,
        kind: kind_of(event),
        name: event.message().map_or("", |end| &end.name.text),
        source: &chart.source,
        span: event.span,
    });
    let mut builder = Builder::new(instances.collect(), events.collect());
    sequence(items, &mut builder);
    for message in &chart.messages {
        let sends: SmallVec<[_; 2]> = message.sends.iter().map(|&it| it as NodeId).collect();
        builder.message(&sends, message.receives.iter().map(|&it| it as NodeId));
    }
    for ordering in &chart.orderings {
        builder.ordering(ordering.earlier as NodeId, ordering.later as NodeId);
    }
    builder.finish()
}

fn kind_of(event: &chart::Event) -> EventKind {
    match &event.kind {
        chart::EventKind::Message(end) => match end.peer {
            Peer::Instance(_) if end.kind.is_send() => EventKind::Send,
            Peer::Instance(sender) => EventKind::Receive(sender as u32),
            _ => EventKind::Outside,
        },
        chart::EventKind::Timer(timer) if timer.kind == TimerKind::Timeout => EventKind::Outside,
        _ => EventKind::Other,
    }
}

fn sequence(items: &[Item], builder: &mut Builder) {
    for item in items {
        match item {
            Item::Event(event) => builder.event(*event as NodeId),
            Item::Coregion(coregion) => {
                builder.open_parallel();
                for &event in &coregion.events {
                    builder.event(event as NodeId);
                    builder.next_operand();
                }
                builder.close();
            }
            Item::Condition(_) => {}
            Item::Reference(reference) => {
                for &instance in reference.instances.iter() {
                    builder.reference(instance as u32);
                }
            }
            Item::Frame(inner) => frame(inner, builder),
        }
    }
}

fn frame(frame: &Frame, builder: &mut Builder) {
    match frame.operator {
        Operator::Seq => {
            return (frame.operands.iter()).for_each(|it| sequence(&it.items, builder));
        }
        Operator::Par => builder.open_parallel(),
        _ => builder.open_choice(),
    }
    for (index, operand) in frame.operands.iter().enumerate() {
        if index > 0 {
            builder.next_operand();
        }
        sequence(&operand.items, builder);
    }
    if frame.may_be_skipped() {
        builder.next_operand();
    }
    match frame.operator {
        Operator::Exc => builder.close_exception(),
        _ => builder.close(),
    }
}
