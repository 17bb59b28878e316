//! Finds a TTCN-3 type for each parameter and variable, from the values that meet there.

use std::collections::{BTreeMap, HashSet};

use msc_semantics::value::{Template, Value};

/// A place that holds values. Places that pass values to each other have one type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot(usize);

#[derive(Clone, PartialEq)]
pub(super) enum SlotType {
    /// Nothing is known, so it takes anything.
    Open,
    /// Values of several types meet there.
    Mixed,
    Basic(&'static str),
    List(Slot),
    /// Each value has all of these fields, or, in a union, one of them.
    Fields {
        fields: Vec<(String, Slot)>,
        is_union: bool,
    },
}

#[derive(Default)]
pub(super) struct Inference {
    /// For each slot its kind, or the slot that it was merged into.
    slots: Vec<Result<SlotType, Slot>>,
    pub variables: BTreeMap<String, Slot>,
    /// The slots whose field may be `omit`.
    omitted: HashSet<Slot>,
    /// Whether a string has a character outside ASCII.
    pub has_wide_text: bool,
}

/// Why no TTCN-3 type holds the values of a slot.
const NO_TYPE: &str = "its values are records with different fields, or records and \
                       other values, and no TTCN-3 type holds both";

impl Inference {
    pub fn slot(&mut self, kind: SlotType) -> Slot {
        self.slots.push(Ok(kind));
        Slot(self.slots.len() - 1)
    }

    /// The slot that stands for all that were merged with this one, and their kind.
    pub fn resolve(&self, mut slot: Slot) -> (Slot, &SlotType) {
        loop {
            match &self.slots[slot.0] {
                Ok(kind) => return (slot, kind),
                Err(other) => slot = *other,
            }
        }
    }

    pub fn is_omitted(&self, slot: Slot) -> bool {
        self.omitted.contains(&self.resolve(slot).0)
    }

    /// Widens the type of `slot` to hold the values of `template`.
    pub fn widen(&mut self, slot: Slot, template: &Template) -> Result<(), &'static str> {
        let kind = match template.opened().as_ref().unwrap_or(template) {
            Template::Value(Value::Name(name)) if name == "omit" => {
                self.omitted.insert(self.resolve(slot).0);
                return Ok(());
            }
            Template::Value(value) => SlotType::Basic(self.basic(value)),
            Template::Range(low, high) => {
                self.basic(high);
                SlotType::Basic(range_type(low, high))
            }
            Template::OneOf(alternatives) => {
                return alternatives.iter().try_for_each(|it| self.widen(slot, it));
            }
            Template::Bind(template, name) => {
                self.widen(slot, template)?;
                return self.share(slot, name);
            }
            Template::Variable(name) => return self.share(slot, name),
            Template::List(items) => {
                let element = self.slot(SlotType::Open);
                items.iter().try_for_each(|it| self.widen(element, it))?;
                SlotType::List(element)
            }
            Template::Record(parts) => {
                let mut fields = Vec::new();
                for (name, part) in parts {
                    let field = self.slot(SlotType::Open);
                    self.widen(field, part)?;
                    fields.push((name.clone(), field));
                }
                let is_union = false;
                SlotType::Fields { fields, is_union }
            }
            _ => SlotType::Open,
        };
        let widened = self.slot(kind);
        self.merge(slot, widened)
    }

    fn basic(&mut self, value: &Value) -> &'static str {
        if let Value::String(text) | Value::Name(text) | Value::Text(text) = value {
            self.has_wide_text |= !text.is_ascii();
        }
        basic_type(value)
    }

    fn share(&mut self, slot: Slot, variable: &str) -> Result<(), &'static str> {
        let other = *self.variables.entry(variable.to_owned()).or_insert(slot);
        self.merge(other, slot)
    }

    fn merge(&mut self, kept: Slot, gone: Slot) -> Result<(), &'static str> {
        let [(kept, first), (gone, second)] = [kept, gone].map(|it| self.resolve(it));
        if kept == gone {
            return Ok(());
        }
        let kinds = (first.clone(), second.clone());
        self.slots[gone.0] = Err(kept);
        if self.omitted.contains(&gone) {
            self.omitted.insert(kept);
        }
        // The parts are merged last, since a variable can make a slot a part of itself.
        let mut parts = Vec::new();
        let merged = match kinds {
            (SlotType::Open, kind) | (kind, SlotType::Open) => kind,
            (SlotType::Basic(a), SlotType::Basic(b)) if a == b => SlotType::Basic(a),
            (SlotType::Basic("integer" | "float"), SlotType::Basic("integer" | "float")) => {
                SlotType::Basic("float")
            }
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
        self.slots[kept.0] = Ok(merged);
        parts.into_iter().try_for_each(|(a, b)| self.merge(a, b))
    }
}

/// Names are written as strings, which charts take for the same.
pub(super) fn basic_type(value: &Value) -> &'static str {
    match value {
        Value::Integer(_) => "integer",
        Value::Decimal(_) => "float",
        Value::Boolean(_) => "boolean",
        Value::Bits(_) => "bitstring",
        Value::Hex(_) => "hexstring",
        Value::Octets(_) => "octetstring",
        _ => "charstring",
    }
}

pub(super) fn range_type(low: &Value, high: &Value) -> &'static str {
    let is_infinite = |end: &&Value| matches!(end, Value::Decimal(it) if it.0.is_infinite());
    let ends = [low, high].into_iter().filter(|end| !is_infinite(end));
    // "float" sorts before "integer".
    ends.map(basic_type).min().unwrap_or("float")
}
