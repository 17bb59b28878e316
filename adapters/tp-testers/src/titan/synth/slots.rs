//! The places that hold values, and the TTCN-3 type that each needs for the values that meet there.

use std::collections::HashSet;

use msc_semantics::value::Value;

/// A place that holds values. Places that have been merged have one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot(usize);

#[derive(Clone, PartialEq)]
pub(super) enum SlotType {
    /// Nothing is known, so it takes anything.
    Open,
    /// Values of several types meet there.
    Mixed,
    /// It is a `float` if it has decimals. While it has neither, it is only known to be a number.
    Number {
        integers: bool,
        decimals: bool,
    },
    /// Any other type without parts.
    Basic(&'static str),
    List(Slot),
    /// Each value has all of these fields, or, in a union, one of them.
    Fields {
        fields: Vec<(String, Slot)>,
        is_union: bool,
    },
}

pub(super) const NUMBER: SlotType = SlotType::number(false, false);
pub(super) const INTEGER: SlotType = SlotType::number(true, false);
pub(super) const FLOAT: SlotType = SlotType::number(false, true);
pub(super) const BOOLEAN: SlotType = SlotType::Basic("boolean");
pub(super) const TEXT: SlotType = SlotType::Basic("charstring");

#[derive(Default)]
pub(super) struct Slots {
    /// For each slot its kind, or the slot that it was merged into.
    kinds: Vec<Result<SlotType, Slot>>,
    /// The slots that may hold `omit`.
    omitted: HashSet<Slot>,
    /// How often something new has been learnt.
    pub changes: usize,
}

/// Why no TTCN-3 type holds the values of a slot.
const NO_TYPE: &str = "its values are records with different fields, or records and \
                       other values, and no TTCN-3 type holds both";

impl SlotType {
    pub const fn number(integers: bool, decimals: bool) -> Self {
        Self::Number { integers, decimals }
    }

    pub fn record(fields: Vec<(String, Slot)>) -> Self {
        let is_union = false;
        Self::Fields { fields, is_union }
    }

    /// For a value without parts. Names are written as strings, which charts take for the same.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Integer(_) => INTEGER,
            Value::Decimal(_) => FLOAT,
            Value::Boolean(_) => BOOLEAN,
            Value::Bits(_) => Self::Basic("bitstring"),
            Value::Hex(_) => Self::Basic("hexstring"),
            Value::Octets(_) => Self::Basic("octetstring"),
            _ => TEXT,
        }
    }

    /// The name of a type without parts.
    pub fn name(&self) -> Option<&'static str> {
        match self {
            Self::Number { decimals: true, .. } => Some("float"),
            Self::Number { .. } => Some("integer"),
            Self::Basic(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_float(&self) -> bool {
        self.name() == Some("float")
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Number { .. })
    }

    pub fn is_string(&self) -> bool {
        matches!(self, Self::Basic(name) if name.ends_with("string"))
    }
}

impl Slots {
    pub fn add(&mut self, kind: SlotType) -> Slot {
        self.kinds.push(Ok(kind));
        Slot(self.kinds.len() - 1)
    }

    /// The slot that stands for all that were merged with this one, and their kind.
    pub fn resolve(&self, mut slot: Slot) -> (Slot, &SlotType) {
        loop {
            match &self.kinds[slot.0] {
                Ok(kind) => return (slot, kind),
                Err(other) => slot = *other,
            }
        }
    }

    pub fn kind(&self, slot: Slot) -> &SlotType {
        self.resolve(slot).1
    }

    pub fn is_omitted(&self, slot: Slot) -> bool {
        self.omitted.contains(&self.resolve(slot).0)
    }

    pub fn omit(&mut self, slot: Slot) {
        self.changes += usize::from(self.omitted.insert(self.resolve(slot).0));
    }

    /// Widens the type of `slot` to hold the values of `kind`.
    pub fn widen(&mut self, slot: Slot, kind: SlotType) -> Result<(), &'static str> {
        let (before, changes) = (self.kind(slot).clone(), self.changes);
        let (has_parts, other) = (kind.name().is_none(), self.add(kind));
        self.merge(slot, other)?;
        if !has_parts && *self.kind(slot) == before {
            self.changes = changes;
        }
        Ok(())
    }

    pub fn merge(&mut self, kept: Slot, gone: Slot) -> Result<(), &'static str> {
        let [(kept, first), (gone, second)] = [kept, gone].map(|it| self.resolve(it));
        if kept == gone {
            return Ok(());
        }
        let kinds = (first.clone(), second.clone());
        self.changes += 1;
        self.kinds[gone.0] = Err(kept);
        if self.omitted.contains(&gone) {
            self.omitted.insert(kept);
        }
        // The parts are merged last, since a variable can make a slot a part of itself.
        let mut parts = Vec::new();
        let merged = match kinds {
            (SlotType::Open, kind) | (kind, SlotType::Open) => kind,
            (SlotType::Basic(a), SlotType::Basic(b)) if a == b => SlotType::Basic(a),
            (
                SlotType::Number { integers, decimals },
                SlotType::Number {
                    integers: a,
                    decimals: b,
                },
            ) => SlotType::number(integers || a, decimals || b),
            (SlotType::List(a), SlotType::List(b)) => {
                parts.push((a, b));
                SlotType::List(a)
            }
            (
                SlotType::Fields {
                    mut fields,
                    is_union: a,
                },
                SlotType::Fields {
                    fields: others,
                    is_union: b,
                },
            ) => {
                let counts = [fields.len(), others.len()];
                let can_be_union = (a || counts[0] == 1) && (b || counts[1] == 1);
                for (name, slot) in others {
                    match fields.iter().find(|it| it.0 == name) {
                        Some(&(_, same)) => parts.push((same, slot)),
                        None => fields.push((name, slot)),
                    }
                }
                let is_union = a || b || counts != [fields.len(); 2];
                if is_union && !can_be_union {
                    return Err(NO_TYPE);
                }
                SlotType::Fields { fields, is_union }
            }
            (SlotType::Fields { .. }, _) | (_, SlotType::Fields { .. }) => return Err(NO_TYPE),
            (SlotType::List(element), _) | (_, SlotType::List(element)) => {
                parts.push((kept, element));
                SlotType::Mixed
            }
            _ => SlotType::Mixed,
        };
        self.kinds[kept.0] = Ok(merged);
        parts.into_iter().try_for_each(|(a, b)| self.merge(a, b))
    }
}
