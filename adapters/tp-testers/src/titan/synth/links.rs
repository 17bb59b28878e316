//! What passes between slots, and the types that follow from it.
//!
//! A value without parts can be converted on its way, so an integer that goes into a `float` field
//! stays an integer itself. That keeps `/` and `mod` what they are in the table. Lists and records
//! cannot be converted, so their slots are merged.

use super::slots::{FLOAT, INTEGER, NUMBER, Slot, SlotType, Slots, TEXT};

#[derive(Default)]
pub(super) struct Links {
    /// What the next links are about, for a refusal.
    pub subject: String,
    /// What is asked whether it is present. In a record that no template shows, that is optional.
    pub doubted: Vec<Slot>,
    links: Vec<(Link, String)>,
}

/// What can be said of some slots only when more is known about them.
pub(super) enum Link {
    /// The values of the first go into the second.
    Flow(Slot, Slot),
    Compared(Slot, Slot),
    /// Two operands and their result.
    Arithmetic(Slot, Slot, Slot),
    /// A record, a name and that field.
    Field(Slot, String, Slot),
    /// A string or list, and one of its items.
    Item(Slot, Slot),
    /// Its length is taken, or its order.
    Sequence(Slot),
    Ordered(Slot),
    /// The type of a declaration, which counts where no value decides.
    Declared(Slot, SlotType),
}

/// The guesses for what nothing decides, the likeliest first. They agree with the samples that
/// `validate` takes for a `_`.
#[derive(Clone, Copy)]
enum Guess {
    None,
    Declared,
    Neighbour,
    Structure,
    Text,
    Number,
    Integer,
}

impl Links {
    pub fn add(&mut self, link: Link) {
        self.links.push((link, self.subject.clone()));
    }

    /// Follows the links until nothing changes, and guesses only when that is not enough.
    pub fn solve(&self, slots: &mut Slots) -> Result<(), String> {
        use Guess::*;
        'again: loop {
            for guess in [None, Declared, Neighbour, Structure, Text, Number, Integer] {
                let before = slots.changes;
                for (link, subject) in &self.links {
                    let followed = match guess {
                        None => Self::follow(link, slots),
                        _ => self.guess(link, guess, slots),
                    };
                    followed.map_err(|cause| format!("{subject}: {cause}"))?;
                }
                if slots.changes != before {
                    continue 'again;
                }
            }
            return Ok(());
        }
    }

    fn follow(link: &Link, slots: &mut Slots) -> Result<(), &'static str> {
        match *link {
            Link::Flow(from, to) => {
                if slots.is_omitted(from) {
                    slots.omit(to);
                }
                match slots.kind(from).clone() {
                    SlotType::Open => Ok(()),
                    kind if kind.name().is_some() => slots.widen(to, kind),
                    _ => slots.merge(to, from),
                }
            }
            Link::Compared(one, other) => {
                let has_parts =
                    |it| matches!(slots.kind(it), SlotType::List(_) | SlotType::Fields { .. });
                match has_parts(one) || has_parts(other) {
                    true => slots.merge(one, other),
                    false => Ok(()),
                }
            }
            Link::Arithmetic(one, other, result) => match (slots.kind(one), slots.kind(other)) {
                (
                    &SlotType::Number { integers, decimals },
                    &SlotType::Number {
                        integers: a,
                        decimals: b,
                    },
                ) => slots.widen(result, SlotType::number(integers && a, decimals || b)),
                _ => Ok(()),
            },
            Link::Field(whole, ref name, field) => match slots.kind(whole) {
                SlotType::Fields { fields, .. } => match fields.iter().find(|it| it.0 == *name) {
                    Some(&(_, found)) => slots.merge(found, field),
                    None => Ok(()),
                },
                _ => Ok(()),
            },
            Link::Item(whole, item) => match slots.kind(whole).clone() {
                SlotType::List(element) => slots.merge(element, item),
                kind if kind.is_string() => slots.widen(item, kind),
                _ => Ok(()),
            },
            Link::Sequence(_) | Link::Ordered(_) | Link::Declared(..) => Ok(()),
        }
    }

    fn guess(&self, link: &Link, guess: Guess, slots: &mut Slots) -> Result<(), &'static str> {
        let mut settle = |slot, kind: SlotType, before: SlotType| match *slots.kind(slot) == before
        {
            true => slots.widen(slot, kind),
            false => Ok(()),
        };
        match (guess, link) {
            (Guess::Declared, &Link::Declared(slot, ref kind)) => {
                let unknown = if kind.is_number() {
                    NUMBER
                } else {
                    SlotType::Open
                };
                settle(slot, unknown.clone(), SlotType::Open)?;
                settle(slot, kind.clone(), unknown)
            }
            (Guess::Neighbour, &(Link::Flow(one, other) | Link::Compared(one, other))) => {
                let is_result = |slot| {
                    self.links
                        .iter()
                        .any(|it| matches!(it.0, Link::Arithmetic(.., result) if result == slot))
                };
                let is_flow = matches!(link, Link::Flow(..));
                let pairs = [(one, other), (other, one)];
                for &(unknown, known) in &pairs[..2 - usize::from(is_flow)] {
                    match (slots.kind(unknown), slots.kind(known).clone()) {
                        (SlotType::Open, kind) if kind.is_number() => {
                            slots.widen(unknown, NUMBER)?
                        }
                        (SlotType::Open, kind @ SlotType::Basic(_)) => {
                            slots.widen(unknown, kind)?
                        }
                        (SlotType::Open, _) => slots.merge(unknown, known)?,
                        // The operands of a sum decide its type.
                        (&NUMBER, FLOAT) if !is_result(unknown) => slots.widen(unknown, FLOAT)?,
                        _ => {}
                    }
                }
                Ok(())
            }
            (Guess::Structure, &Link::Item(whole, item)) => {
                settle(whole, SlotType::List(item), SlotType::Open)
            }
            (Guess::Structure, &Link::Field(whole, ..)) => {
                if *slots.kind(whole) != SlotType::Open {
                    return Ok(());
                }
                let mut fields: Vec<(String, Slot)> = Vec::new();
                for (link, _) in &self.links {
                    if let Link::Field(other, name, field) = link
                        && slots.resolve(*other).0 == slots.resolve(whole).0
                    {
                        if self.doubted.contains(field) {
                            slots.omit(*field);
                        }
                        if fields.iter().all(|it| it.0 != *name) {
                            fields.push((name.clone(), *field));
                        }
                    }
                }
                slots.widen(whole, SlotType::record(fields))
            }
            (Guess::Text, &Link::Sequence(whole)) => settle(whole, TEXT, SlotType::Open),
            (Guess::Number, &Link::Ordered(slot)) => settle(slot, NUMBER, SlotType::Open),
            (Guess::Integer, _) => {
                let operands = match *link {
                    Link::Arithmetic(one, other, _) | Link::Compared(one, other) => [one, other],
                    Link::Flow(slot, _) | Link::Ordered(slot) => [slot, slot],
                    _ => return Ok(()),
                };
                operands
                    .into_iter()
                    .try_for_each(|it| settle(it, INTEGER, NUMBER))
            }
            _ => Ok(()),
        }
    }
}
