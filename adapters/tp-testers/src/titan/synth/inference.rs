//! Finds a slot for each variable and expression, and links the slots that values pass between.

use std::collections::{BTreeMap, HashMap};

use msc_semantics::value::{Bindings, Expression, Operator, Template, Unary, Value};

use super::links::{Link, Links};
use super::patterns::is_wide;
use super::slots::{BOOLEAN, FLOAT, INTEGER, NUMBER, Slot, SlotType, Slots, TEXT};

#[derive(Default)]
pub(super) struct Inference {
    pub slots: Slots,
    pub links: Links,
    pub variables: BTreeMap<String, Slot>,
    /// Whether a string has a character outside ASCII.
    pub has_wide_text: bool,
    /// By their place in the table, since the same `{}` can be of one type here and another there.
    expressions: HashMap<*const Expression, Slot>,
    /// For each `match`, by its place, the slot of its template.
    matches: HashMap<*const Expression, Slot>,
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
                    self.links.add(Link::Ordered(end));
                    self.links.add(Link::Flow(end, slot));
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
                self.links.add(Link::Sequence(slot));
                return self.widen(slot, inner);
            }
            Template::Bind(template, name) => {
                self.widen(slot, template)?;
                let variable = self.variable(name);
                return self.slots.merge(variable, slot);
            }
            Template::Variable(name) => {
                let variable = self.variable(name);
                self.links.add(Link::Flow(variable, slot));
                return Ok(());
            }
            Template::Expression(expression) => {
                let value = self.expression(expression)?;
                self.links.add(Link::Flow(value, slot));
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
                SlotType::record(fields)
            }
            _ => SlotType::Open,
        };
        self.slots.widen(slot, kind)
    }

    pub fn assign(&mut self, variable: &str, value: &Expression) -> Inferred {
        let (value, variable) = (self.expression(value)?, self.variable(variable));
        self.links.add(Link::Flow(value, variable));
        Ok(())
    }

    /// The slot of an expression that has to be of this kind.
    pub fn require(&mut self, expression: &Expression, kind: SlotType) -> Inferred<Slot> {
        let slot = self.expression(expression)?;
        self.slots.widen(slot, kind)?;
        Ok(slot)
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
                self.links.add(Link::Arithmetic(operand, operand, slot));
                NUMBER
            }
            Expression::Unary(Unary::Length, whole) => {
                let whole = self.expression(whole)?;
                self.links.add(Link::Sequence(whole));
                INTEGER
            }
            Expression::Unary(_, part) => {
                let part = self.expression(part)?;
                self.links.doubted.push(part);
                BOOLEAN
            }
            Expression::Binary(operator, left, right) => {
                self.binary(*operator, left, right, slot)?
            }
            Expression::Field(whole, name) => {
                let whole = self.expression(whole)?;
                self.links.add(Link::Field(whole, name.clone(), slot));
                SlotType::Open
            }
            Expression::List(items) => {
                let element = self.slots.add(SlotType::Open);
                for item in items {
                    let item = self.expression(item)?;
                    self.links.add(Link::Flow(item, element));
                }
                SlotType::List(element)
            }
            Expression::Record(parts) => {
                let mut fields = Vec::new();
                for (name, part) in parts {
                    let (part, field) = (self.expression(part)?, self.slots.add(SlotType::Open));
                    self.links.add(Link::Flow(part, field));
                    fields.push((name.clone(), field));
                }
                SlotType::record(fields)
            }
            Expression::Match(subject, template) => {
                let (subject, wanted) = (self.expression(subject)?, self.slots.add(SlotType::Open));
                self.widen(wanted, template)?;
                self.links.add(Link::Flow(subject, wanted));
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
                self.links.add(Link::Arithmetic(one, other, result));
                both(&mut self.slots, NUMBER).map(|()| NUMBER)?
            }
            Join => {
                self.links.add(Link::Sequence(one));
                self.links.add(Link::Compared(one, other));
                self.links.add(Link::Flow(one, result));
                SlotType::Open
            }
            Index => {
                self.slots.widen(other, NUMBER)?;
                self.links.add(Link::Item(one, result));
                SlotType::Open
            }
            Equal | NotEqual => {
                let is_omit = |it: &Expression| matches!(it, Expression::Value(it) if is_omit(it));
                match (is_omit(left), is_omit(right)) {
                    (false, false) => self.links.add(Link::Compared(one, other)),
                    _ => self.links.doubted.extend([one, other]),
                }
                BOOLEAN
            }
            _ => {
                self.links.add(Link::Compared(one, other));
                self.links.add(Link::Ordered(one));
                BOOLEAN
            }
        })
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
