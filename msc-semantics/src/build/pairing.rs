//! Pairs each send with its receive.
//!
//! Equal messages pair in order, within their own operand first. An end that is left over there
//! moves out of its frame if every run of the frame has it exactly once.

use msc_syntax::Span;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Builder;
use crate::chart::{Event, EventId, Frame, InstanceId, Item, Message, MessageKind, Operator, Peer};

/// All that the two ends of a message agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identity<'chart> {
    pub sender: InstanceId,
    pub receiver: InstanceId,
    /// The keyword of the sending end.
    pub kind: MessageKind,
    pub name: &'chart str,
    pub instance_name: Option<&'chart str>,
}

/// One end of a message. Each run of the sequence that holds it has exactly one of the events.
#[derive(Debug)]
pub(super) struct End {
    /// Equal for equal identities.
    pub key: usize,
    pub is_send: bool,
    pub events: SmallVec<[EventId; 1]>,
    /// The frame that it cannot leave, if it is stuck in one.
    pub frame: Option<(Span, Operator)>,
}

#[derive(Default)]
struct Leftovers {
    /// Sorted by key, and within a key in order.
    ends: Vec<End>,
    /// Whether an `exc` may end the chart here.
    may_end: bool,
}

struct Pairing<'a> {
    builder: &'a Builder<'a>,
    keys: FxHashMap<Identity<'a>, usize>,
    messages: Vec<Message>,
    unmatched: Vec<End>,
}

impl Builder<'_> {
    pub(super) fn pair_messages(&mut self, items: &[Item]) {
        let mut pairing = Pairing {
            builder: self,
            keys: FxHashMap::default(),
            messages: Vec::with_capacity(self.chart.events.len() / 2),
            unmatched: Vec::new(),
        };
        let leftovers = pairing.sequence(items);
        let (messages, mut unmatched) = (pairing.messages, pairing.unmatched);
        unmatched.extend(leftovers.ends);
        // Nobody sends "anything else", so it needs no other end.
        unmatched.retain(|end| end.is_send || !self.chart.is_any_message(end.events[0]));
        self.chart.messages = messages;
        if !unmatched.is_empty() && !self.has_mismatch {
            self.report_unmatched(unmatched);
        }
    }
}

/// None for an event that has no partner in its chart.
pub(super) fn identity(event: &Event) -> Option<Identity<'_>> {
    let end = event.message()?;
    let Peer::Instance(peer) = end.peer else {
        return None;
    };
    let (sender, receiver, kind) = if end.kind.is_send() {
        (event.instance, peer, end.kind)
    } else {
        (peer, event.instance, end.kind.partner())
    };
    Some(Identity {
        sender,
        receiver,
        kind,
        name: &end.name.text,
        instance_name: end.instance_name.as_ref().map(|it| it.text.as_str()),
    })
}

impl Pairing<'_> {
    /// An `exc` is a choice between its operand and the rest, so the stretches between the places
    /// at which the chart may end are paired from the last to the first.
    fn sequence(&mut self, items: &[Item]) -> Leftovers {
        let mut stretches = Vec::new();
        let mut ends = Vec::new();
        for item in items {
            match item {
                Item::Event(event) => ends.extend(self.end(*event)),
                Item::Coregion(coregion) => {
                    ends.extend(coregion.events.iter().filter_map(|&event| self.end(event)));
                }
                Item::Frame(frame) if self.is_exception(frame) => {
                    let operand = frame.operands.first();
                    let inside = operand.map(|operand| self.sequence(&operand.items).ends);
                    stretches.push((std::mem::take(&mut ends), frame, inside));
                }
                Item::Frame(frame) => {
                    let inside = self.frame(frame);
                    ends.extend(inside.ends);
                    if inside.may_end {
                        stretches.push((std::mem::take(&mut ends), frame, None));
                    }
                }
                Item::Condition(_) | Item::Reference(_) => {}
            }
        }
        let may_end = !stretches.is_empty();
        let mut rest = self.pair(ends);
        for (mut ends, frame, inside) in stretches.into_iter().rev() {
            let operands = vec![rest, inside.unwrap_or_default()];
            ends.extend(self.in_every_operand(operands, (frame.copies[0], Operator::Exc)));
            rest = self.pair(ends);
        }
        Leftovers {
            ends: rest,
            may_end,
        }
    }

    fn is_exception(&self, frame: &Frame) -> bool {
        let partial = &self.builder.partial_exceptions;
        frame.operator == Operator::Exc && !partial.contains(&frame.copies[0])
    }

    fn frame(&mut self, frame: &Frame) -> Leftovers {
        let mut may_end = false;
        let mut operands = Vec::with_capacity(frame.operands.len());
        for operand in &frame.operands {
            let inside = self.sequence(&operand.items);
            may_end |= inside.may_end;
            operands.push(inside.ends);
        }
        let border = (frame.copies[0], frame.operator);
        let ends = match frame.operator {
            Operator::Par | Operator::Seq => self.pair(operands.into_iter().flatten().collect()),
            Operator::Alt => self.in_every_operand(operands, border),
            Operator::Loop if frame.runs_once() => operands.into_iter().flatten().collect(),
            Operator::Opt | Operator::Exc | Operator::Loop => {
                operands.push(Vec::new());
                self.in_every_operand(operands, border)
            }
        };
        Leftovers { ends, may_end }
    }

    fn end(&mut self, id: EventId) -> Option<End> {
        let event = &self.builder.chart.events[id];
        let fresh = self.keys.len();
        Some(End {
            key: *self.keys.entry(identity(event)?).or_insert(fresh),
            is_send: event.message()?.kind.is_send(),
            events: smallvec![id],
            frame: None,
        })
    }

    /// Pairs the nth send with the nth receive, and gives back the ends that are left.
    fn pair(&mut self, mut ends: Vec<End>) -> Vec<End> {
        ends.sort_by_key(|end| (end.key, end.is_send));
        for equal in ends.chunk_by_mut(|one, other| one.key == other.key) {
            let (receives, sends) = equal.split_at_mut(equal.partition_point(|end| !end.is_send));
            let pairs = sends.iter_mut().zip(receives);
            self.messages.extend(pairs.map(|(send, receive)| Message {
                sends: std::mem::take(&mut send.events),
                receives: std::mem::take(&mut receive.events),
            }));
        }
        ends.retain(|end| !end.events.is_empty());
        ends
    }

    /// The ends that a choice has whichever operand is taken. The others are unmatched.
    fn in_every_operand(&mut self, operands: Vec<Vec<End>>, border: (Span, Operator)) -> Vec<End> {
        let count = operands.len();
        // For the nth end of each key and direction, its events in the operands so far.
        let mut indices = FxHashMap::default();
        let mut gathered: Vec<(End, usize)> = Vec::new();
        for operand in operands {
            let (mut previous, mut nth) = (None, 0);
            for end in operand {
                let is_repeat = previous == Some(end.key);
                nth = if is_repeat { nth + 1 } else { 0 };
                previous = Some(end.key);
                let index = indices.entry((end.key, end.is_send, nth));
                let index = *index.or_insert(gathered.len());
                match gathered.get_mut(index) {
                    Some((all, operands)) => {
                        all.events.extend(end.events);
                        *operands += 1;
                    }
                    None => gathered.push((end, 1)),
                }
            }
        }
        let mut common = Vec::new();
        for (mut end, operands) in gathered {
            if operands == count {
                common.push(end);
            } else {
                end.frame = Some(border);
                self.unmatched.push(end);
            }
        }
        common
    }
}
