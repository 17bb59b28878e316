//! Finds a slot for each variable and expression, and tells the slots what passes between them.
//!
//! A value without parts can be converted on its way, so an integer that goes into a `float` field
//! stays an integer itself. That keeps `/` and `mod` what they are in the table. Lists and records
//! cannot be converted, so their slots are merged.

use std::collections::{BTreeMap, HashMap};

use msc_semantics::value::{Bindings, Expression, Operator, Template, Unary, Value};

use super::patterns::is_wide;
use super::slots::{BOOLEAN, FLOAT, INTEGER, NUMBER, Slot, SlotType, Slots, TEXT};

#[derive(Default)]
pub(super) struct Inference {
    pub slots: Slots,
    pub variables: BTreeMap<String, Slot>,
    /// Whether a string has a character outside ASCII.
    pub has_wide_text: bool,
    /// What the next links are about, for a refusal.
    pub subject: String,
    /// By their place in the table, since the same `{}` can be of one type here and another there.
    expressions: HashMap<*const Expression, Slot>,
    /// For each `match`, by its place, the slot of its template.
    matches: HashMap<*const Expression, Slot>,
    links: Vec<(Link, String)>,
    /// What is asked whether it is present. In a record that no template shows, that is optional.
    doubted: Vec<Slot>,
}

/// What can be said of some slots only when more is known about them.
#[derive(Clone)]
enum Link {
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
}

/// The guesses for what nothing decides, the likeliest first. They agree with the samples that
/// `validate` takes for a `_` with no declared type.
#[derive(Clone, Copy)]
enum Guess {
    None,
    Neighbour,
    Structure,
    Text,
    Number,
    Integer,
}

type Inferred<T = ()> = Result<T, &'static str>;

impl Inference {
    pub fn slot_of(&self, expression: &Expression) -> Slot {
        match expression {
            Expression::Variable(name) => self.variables[name],
            _ => self.expressions[&std::ptr::from_ref(expression)],
        }
    }

    pub fn template_slot_of(&self, a_match: &Expression) -> Slot {
        self.matches[&std::ptr::from_ref(a_match)]
    }

    /// Widens the type of `slot` to hold the values of `template`.
    pub fn widen(&mut self, slot: Slot, template: &Template) -> Inferred {
        let kind = match template.opened().as_ref().unwrap_or(template) {
            Template::Value(value) if is_omit(value) => {
                self.slots.omit(slot);
                return Ok(());
            }
            Template::AnyOrNone => {
                self.slots.omit(slot);
                return Ok(());
            }
            Template::IfPresent(inner) => {
                self.slots.omit(slot);
                return self.widen(slot, inner);
            }
            Template::Value(value) => self.kind_of(value),
            Template::Range(low, high) => {
                self.kind_of(high);
                range_type(low, high)
            }
            Template::Between(ends) => {
                let ends = ends.iter().filter(|it| !is_infinite(&it.value));
                for end in ends {
                    let end = self.expression(&end.value)?;
                    self.link(Link::Ordered(end));
                    self.link(Link::Flow(end, slot));
                }
                return Ok(());
            }
            Template::Pattern(pattern) => {
                self.has_wide_text |= is_wide(pattern);
                TEXT
            }
            Template::OneOf(alternatives) => {
                return alternatives.iter().try_for_each(|it| self.widen(slot, it));
            }
            Template::Complement(inner) => return self.widen(slot, inner),
            Template::Length(inner, lengths) => {
                let length = self.slots.add(INTEGER);
                self.widen(length, lengths)?;
                self.link(Link::Sequence(slot));
                return self.widen(slot, inner);
            }
            Template::Bind(template, name) => {
                self.widen(slot, template)?;
                let variable = self.variable(name);
                return self.slots.merge(variable, slot);
            }
            Template::Variable(name) => {
                let variable = self.variable(name);
                self.link(Link::Flow(variable, slot));
                return Ok(());
            }
            Template::Expression(expression) => {
                let value = self.expression(expression)?;
                self.link(Link::Flow(value, slot));
                return Ok(());
            }
            Template::List(items) => {
                let element = self.slots.add(SlotType::Open);
                let mut items = items.iter().filter(|it| **it != Template::AnyOrNone);
                items.try_for_each(|it| self.widen(element, it))?;
                SlotType::List(element)
            }
            Template::Record(parts) => {
                let mut fields = Vec::new();
                for (name, part) in parts {
                    let field = self.slots.add(SlotType::Open);
                    self.widen(field, part)?;
                    fields.push((name.clone(), field));
                }
                record(fields)
            }
            _ => SlotType::Open,
        };
        self.slots.widen(slot, kind)
    }

    pub fn assign(&mut self, variable: &str, value: &Expression) -> Inferred {
        let (value, variable) = (self.expression(value)?, self.variable(variable));
        self.link(Link::Flow(value, variable));
        Ok(())
    }

    /// The slot of an expression that has to be of this kind.
    pub fn require(&mut self, expression: &Expression, kind: SlotType) -> Inferred<Slot> {
        let slot = self.expression(expression)?;
        self.slots.widen(slot, kind)?;
        Ok(slot)
    }

    /// Follows the links until nothing changes, and guesses only when that is not enough.
    pub fn solve(&mut self) -> Result<(), String> {
        use Guess::*;
        let links = std::mem::take(&mut self.links);
        'again: loop {
            for guess in [None, Neighbour, Structure, Text, Number, Integer] {
                let before = self.slots.changes;
                for (link, subject) in &links {
                    let followed = match guess {
                        None => self.follow(link),
                        _ => self.guess(link, guess, &links),
                    };
                    followed.map_err(|cause| format!("{subject}: {cause}"))?;
                }
                if self.slots.changes != before {
                    continue 'again;
                }
            }
            return Ok(());
        }
    }

    fn expression(&mut self, expression: &Expression) -> Inferred<Slot> {
        if let Some(&known) = self.expressions.get(&std::ptr::from_ref(expression)) {
            return Ok(known);
        }
        let slot = self.slots.add(SlotType::Open);
        let kind = match expression {
            Expression::Variable(name) => return Ok(self.variable(name)),
            Expression::Value(value) => {
                self.widen(slot, &Template::Value(value.clone()))?;
                SlotType::Open
            }
            Expression::Unary(Unary::Not, operand) => {
                self.require(operand, BOOLEAN)?;
                BOOLEAN
            }
            Expression::Unary(Unary::Minus, operand) => {
                let operand = self.require(operand, NUMBER)?;
                self.link(Link::Arithmetic(operand, operand, slot));
                NUMBER
            }
            Expression::Unary(Unary::Length, whole) => {
                let whole = self.expression(whole)?;
                self.link(Link::Sequence(whole));
                INTEGER
            }
            Expression::Unary(_, part) => {
                let part = self.expression(part)?;
                self.doubted.push(part);
                BOOLEAN
            }
            Expression::Binary(operator, left, right) => {
                self.binary(*operator, left, right, slot)?
            }
            Expression::Field(whole, name) => {
                let whole = self.expression(whole)?;
                self.link(Link::Field(whole, name.clone(), slot));
                SlotType::Open
            }
            Expression::List(items) => {
                let element = self.slots.add(SlotType::Open);
                for item in items {
                    let item = self.expression(item)?;
                    self.link(Link::Flow(item, element));
                }
                SlotType::List(element)
            }
            Expression::Record(parts) => {
                let mut fields = Vec::new();
                for (name, part) in parts {
                    let (part, field) = (self.expression(part)?, self.slots.add(SlotType::Open));
                    self.link(Link::Flow(part, field));
                    fields.push((name.clone(), field));
                }
                record(fields)
            }
            Expression::Match(subject, template) => {
                let (subject, wanted) = (self.expression(subject)?, self.slots.add(SlotType::Open));
                self.widen(wanted, template)?;
                self.link(Link::Flow(subject, wanted));
                self.matches.insert(expression, wanted);
                BOOLEAN
            }
            _ => SlotType::Open,
        };
        self.slots.widen(slot, kind)?;
        self.expressions.insert(expression, slot);
        Ok(slot)
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Expression,
        right: &Expression,
        result: Slot,
    ) -> Inferred<SlotType> {
        use Operator::*;
        let (one, other) = (self.expression(left)?, self.expression(right)?);
        let both = |slots: &mut Slots, kind: SlotType| {
            slots.widen(one, kind.clone())?;
            slots.widen(other, kind)
        };
        Ok(match operator {
            Or | And => both(&mut self.slots, BOOLEAN).map(|()| BOOLEAN)?,
            Modulo | Remainder => both(&mut self.slots, INTEGER).map(|()| INTEGER)?,
            Add | Subtract | Multiply | Divide => {
                self.link(Link::Arithmetic(one, other, result));
                both(&mut self.slots, NUMBER).map(|()| NUMBER)?
            }
            Join => {
                self.link(Link::Sequence(one));
                self.link(Link::Compared(one, other));
                self.link(Link::Flow(one, result));
                SlotType::Open
            }
            Index => {
                self.slots.widen(other, NUMBER)?;
                self.link(Link::Item(one, result));
                SlotType::Open
            }
            Equal | NotEqual => {
                let is_omit = |it: &Expression| matches!(it, Expression::Value(it) if is_omit(it));
                match (is_omit(left), is_omit(right)) {
                    (false, false) => self.link(Link::Compared(one, other)),
                    _ => self.doubted.extend([one, other]),
                }
                BOOLEAN
            }
            _ => {
                self.link(Link::Compared(one, other));
                self.link(Link::Ordered(one));
                BOOLEAN
            }
        })
    }

    fn follow(&mut self, link: &Link) -> Inferred {
        let slots = &mut self.slots;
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
            Link::Sequence(_) | Link::Ordered(_) => Ok(()),
        }
    }

    fn guess(&mut self, link: &Link, guess: Guess, links: &[(Link, String)]) -> Inferred {
        let slots = &mut self.slots;
        let mut settle = |slot, kind: SlotType, before: SlotType| match *slots.kind(slot) == before
        {
            true => slots.widen(slot, kind),
            false => Ok(()),
        };
        match (guess, link) {
            (Guess::Neighbour, &(Link::Flow(one, other) | Link::Compared(one, other))) => {
                let is_result = |slot| {
                    links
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
                for (link, _) in links {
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
                slots.widen(whole, record(fields))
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

    fn link(&mut self, link: Link) {
        self.links.push((link, self.subject.clone()));
    }

    fn variable(&mut self, name: &str) -> Slot {
        let entry = self.variables.entry(name.to_owned());
        *entry.or_insert_with(|| self.slots.add(SlotType::Open))
    }

    fn kind_of(&mut self, value: &Value) -> SlotType {
        if let Value::String(text) | Value::Name(text) | Value::Text(text) = value {
            self.has_wide_text |= !text.is_ascii();
        }
        SlotType::of(value)
    }
}

pub(super) fn is_omit(value: &Value) -> bool {
    matches!(value, Value::Name(name) if name == "omit")
}

pub(super) fn admits_omit(template: &Template) -> bool {
    template.admits(&Value::Name("omit".to_owned()), &Bindings::new())
}

pub(super) fn is_infinite(end: &Expression) -> bool {
    matches!(end, Expression::Value(Value::Decimal(it)) if it.0.is_infinite())
}

pub(super) fn range_type(low: &Value, high: &Value) -> SlotType {
    let is_finite = |end: &&Value| !matches!(end, Value::Decimal(it) if it.0.is_infinite());
    let kinds = [low, high].into_iter().filter(is_finite).map(SlotType::of);
    kinds.max_by_key(SlotType::is_float).unwrap_or(FLOAT)
}

fn record(fields: Vec<(String, Slot)>) -> SlotType {
    let is_union = false;
    SlotType::Fields { fields, is_union }
}
