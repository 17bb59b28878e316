//! The order of an unfolded chart.

use super::builder::Builder;
use super::causality::{Causality, Event, EventKind, NONE, NodeId};
use crate::unfolded::{self, Step, Unfolded};

pub(super) fn causality(chart: &Unfolded) -> Causality<'_> {
    let mut events = Vec::new();
    let mut nodes = vec![NONE; chart.steps.len()];
    for (step, node) in chart.steps.iter().zip(&mut nodes) {
        if let Step::Event(event) = *step {
            let event = &chart.events[event as usize];
            *node = events.len() as NodeId;
            events.push(Event {
                instance: event.instance,
                kind: kind_of(event),
                name: event.name(),
                source: &event.place.source,
                span: event.place.span,
            });
        }
    }
    let pairs = chart.orderings.iter();
    let pairs = pairs.map(|&(earlier, later)| (nodes[earlier as usize], nodes[later as usize]));
    let (mut messages, orderings): (Vec<_>, Vec<_>) = pairs.partition(|&(earlier, later)| {
        let (send, receive) = (&events[earlier as usize], &events[later as usize]);
        (send.kind, receive.kind) == (EventKind::Send, EventKind::Receive(send.instance))
            && send.name == receive.name
    });
    let instances = chart.instances.iter().map(|it| it.name.as_str());
    let mut builder = Builder::new(instances.collect(), events);
    draw(&chart.steps, &nodes, &mut builder);
    messages.sort_unstable_by_key(|&(_, receive)| receive);
    for pairs in messages.chunk_by(|one, other| one.1 == other.1) {
        let sends: Vec<_> = pairs.iter().map(|pair| pair.0).collect();
        builder.message(&sends, std::iter::once(pairs[0].1));
    }
    for (earlier, later) in orderings {
        builder.ordering(earlier, later);
    }
    builder.finish()
}

fn kind_of(event: &unfolded::Event) -> EventKind {
    match &event.kind {
        unfolded::EventKind::Send(end) => end.peer.map_or(EventKind::Outside, |_| EventKind::Send),
        unfolded::EventKind::Receive(end) => {
            end.peer.map_or(EventKind::Outside, EventKind::Receive)
        }
        unfolded::EventKind::Timeout { .. } => EventKind::Outside,
        _ => EventKind::Other,
    }
}

fn draw(steps: &[Step], nodes: &[NodeId], builder: &mut Builder) {
    let mut is_in_coregion = false;
    for (step, &node) in steps.iter().zip(nodes) {
        match step {
            Step::Event(_) => {
                builder.event(node);
                if is_in_coregion {
                    builder.next_operand();
                }
            }
            Step::Alt(_) => builder.open_choice(),
            Step::Par | Step::Coregion => {
                is_in_coregion = matches!(step, Step::Coregion);
                builder.open_parallel();
            }
            Step::Operand(_) => builder.next_operand(),
            Step::End => {
                is_in_coregion = false;
                builder.close();
            }
            Step::Verdict(..) => {}
        }
    }
}
