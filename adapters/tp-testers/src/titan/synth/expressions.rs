//! Writes expressions. TTCN-3 converts nothing by itself, so each conversion is spelt out.

use msc_semantics::value::{Bindings, Expression, Operator, Template, Unary, Value};

use super::code::{Code, Level, Written, chosen, has_no_type, literal, needs_variable};
use super::inference::is_omit;
use super::names::NameKind;
use super::scope::{Place, Scope};
use super::slots::{BOOLEAN, FLOAT, INTEGER, Slot, SlotType, TEXT};
use super::writer::{Writer, braces};

impl<'a> Writer<'a> {
    /// A value for `slot`, in a place that tells Titan its type.
    pub fn value_for(
        &mut self,
        slot: Slot,
        value: &Expression,
        scope: &mut Scope,
    ) -> Written<String> {
        let kind = self.kind(slot);
        Ok(match (value, kind) {
            (Expression::Value(value), _) => self.template(
                slot,
                &Template::Value(value.clone()),
                &Place::field(""),
                scope,
            )?,
            (Expression::List(items), SlotType::List(element)) => {
                let mut texts = Vec::new();
                for item in items {
                    if matches!(item, Expression::Value(it) if is_omit(it)) {
                        return Err("a list has the item `omit`".to_owned());
                    }
                    texts.push(self.value_for(*element, item, scope)?);
                }
                braces(texts)
            }
            (Expression::Record(parts), SlotType::Fields { fields, .. }) => {
                let mut texts = Vec::new();
                for (name, slot) in fields {
                    if let Some((_, part)) = parts.iter().find(|it| it.0 == *name) {
                        let name = self.names.of(NameKind::Field, name);
                        texts.push(format!("{name} := {}", self.value_for(*slot, part, scope)?));
                    }
                }
                braces(texts)
            }
            (Expression::List(items), _) => {
                let items = items.iter().map(|it| self.value_for(slot, it, scope));
                chosen(kind, "AnyList", braces(items.collect::<Written<_>>()?))
            }
            _ => {
                let own = self.kind_of(value);
                let is_converted = own.name().is_some() && own.name() != kind.name();
                if is_converted && self.may_be_omitted(value) {
                    return Err(format!(
                        "`{value}` may be `omit`, and goes where values of other types do"
                    ));
                } else if kind.is_float() {
                    return Ok(self.float(value, scope)?.text);
                }
                let text = self.expression(value, scope)?.text;
                own.name()
                    .map_or(text.clone(), |own| chosen(kind, own, text))
            }
        })
    }

    /// An expression that has to be of this kind.
    pub fn typed(&mut self, part: &Expression, kind: &SlotType, scope: &mut Scope) -> Written {
        match self.kind_of(part) {
            own if own.name() == kind.name() => self.expression(part, scope),
            own if own.is_number() && kind.is_float() => self.float(part, scope),
            _ => Err(format!(
                "`{part}` has to be of the type {}, but has other values too",
                kind.name().unwrap_or_default()
            )),
        }
    }

    /// A number as a `float`.
    pub fn float(&mut self, number: &Expression, scope: &mut Scope) -> Written {
        let code = self.expression(number, scope)?;
        Ok(match number {
            _ if self.kind_of(number).is_float() => code,
            Expression::Value(_) => Code::new(code.level, format!("{}.0", code.text)),
            _ => Code::new(Level::Call, format!("int2float({})", code.text)),
        })
    }

    pub fn expression(&mut self, expression: &Expression, scope: &mut Scope) -> Written {
        if expression.variables().is_empty() {
            // Titan's compiler would refuse it too, even where no run comes.
            expression
                .evaluate(&Bindings::new())
                .map_err(|it| it.to_string())?;
        }
        let (slot, kind) = (self.slot_of(expression), self.kind_of(expression));
        let has_its_own_type = match expression {
            Expression::Binary(Operator::Join, whole, _) => kind == self.kind_of(whole),
            Expression::Binary(Operator::Index, whole, _) => {
                kind == self.kind_of(whole) || !self.kind_of(whole).is_string()
            }
            Expression::Unary(..) | Expression::Binary(..) | Expression::Match(..) => {
                kind.name().is_some()
            }
            _ => true,
        };
        if !has_its_own_type {
            return Err(format!(
                "`{expression}` is used as a value of another type than it has"
            ));
        }
        Ok(match expression {
            Expression::Variable(name) => Code::new(Level::Reference, self.read(name, scope)),
            Expression::Value(value) if is_omit(value) => {
                return Err("`omit` can only be compared, assigned or sent".to_owned());
            }
            Expression::Value(value) if kind.name().is_some() => {
                let text = literal(value, kind);
                let level = match value {
                    _ if text.starts_with('-') => Level::Minus,
                    Value::Integer(_) | Value::Decimal(_) => Level::Call,
                    _ if text.contains(" & ") => Level::Sum,
                    _ => Level::Call,
                };
                Code::new(level, text)
            }
            Expression::Value(_) => {
                let value = self.value_for(slot, expression, scope)?;
                let type_name = self.type_name(slot, "constant");
                let name = self.define(
                    "c_value",
                    format!("const {type_name} "),
                    format!(" := {value};"),
                );
                Code::new(Level::Reference, name)
            }
            Expression::List(_) | Expression::Record(_) => {
                let value = self.value_for(slot, expression, scope)?;
                let type_name = self.type_name(slot, "value");
                Code::new(Level::Call, format!("valueof({type_name}:{value})"))
            }
            Expression::Unary(Unary::Not, operand) => {
                let operand = self.typed(operand, &BOOLEAN, scope)?.within(Level::Call);
                Code::new(Level::Not, format!("not {operand}"))
            }
            Expression::Unary(Unary::Minus, operand) => {
                let operand = self.typed(operand, kind, scope)?.within(Level::Call);
                match kind.is_float() {
                    // In Titan, -0.0 is not 0.0.
                    true => Code::new(Level::Sum, format!("0.0 - {operand}")),
                    false => Code::new(Level::Minus, format!("-{operand}")),
                }
            }
            Expression::Unary(Unary::Length, whole) => {
                let whole = self.sequence(whole, expression, scope)?.text;
                Code::new(Level::Call, format!("lengthof({whole})"))
            }
            Expression::Unary(Unary::IsPresent, part) => self.presence(part, scope)?,
            Expression::Binary(Operator::Index, whole, index) => {
                let code = self.widest(whole, expression, scope)?;
                let index = self.typed(index, &INTEGER, scope)?.text;
                if self.kind_of(whole).is_string() {
                    Code::new(Level::Call, format!("substr({}, {index}, 1)", code.text))
                } else if code.level == Level::Reference {
                    Code::new(Level::Reference, format!("{}[{index}]", code.text))
                } else {
                    let function = self.getter(whole, slot, ", integer p_index", "[p_index]");
                    Code::new(Level::Call, format!("{function}({}, {index})", code.text))
                }
            }
            Expression::Binary(operator, left, right) => {
                self.binary(expression, *operator, [left, right], scope)?
            }
            Expression::Field(whole, name) => {
                if !self.has_field(whole, name) {
                    return Err(format!("`{whole}` is no record with the field `{name}`"));
                }
                let code = self.expression(whole, scope)?;
                let field = format!(".{}", self.names.of(NameKind::Field, name));
                if code.level == Level::Reference {
                    Code::new(Level::Reference, code.text + &field)
                } else if self.may_be_omitted(expression) {
                    return Err(needs_variable(whole));
                } else {
                    let function = self.getter(whole, slot, "", &field);
                    Code::new(Level::Call, format!("{function}({})", code.text))
                }
            }
            Expression::Match(subject, template) => {
                self.a_match(expression, subject, template, scope)?
            }
            _ => return Err(format!("`{expression}` has no form in TTCN-3")),
        })
    }

    fn binary(
        &mut self,
        whole: &Expression,
        operator: Operator,
        [left, right]: [&Expression; 2],
        scope: &mut Scope,
    ) -> Written {
        use Operator::*;
        let kinds = [left, right].map(|it| self.kind_of(it));
        let are_numbers = kinds.iter().all(|it| it.is_number());
        let number = if kinds.iter().any(|it| it.is_float()) {
            FLOAT
        } else {
            INTEGER
        };
        let divides = matches!(operator, Divide | Modulo | Remainder);
        let zero = Value::Integer(0.into());
        if divides && matches!(right, Expression::Value(it) if it.stands_for(&zero)) {
            return Err(format!("`{whole}` divides by zero"));
        }
        let (kind, level, right_level) = match operator {
            Or => (BOOLEAN, Level::Or, Level::Or),
            And => (BOOLEAN, Level::And, Level::And),
            Equal | NotEqual => return self.equality(whole, operator, [left, right], scope),
            Less | AtMost | Greater | AtLeast if !are_numbers => {
                return self.order(whole, operator, [left, right], scope);
            }
            Less | AtMost | Greater | AtLeast => (number, Level::Comparison, Level::Sum),
            Join => {
                let one = self.widest(left, whole, scope)?.within(Level::Sum);
                let other = self.widest(right, whole, scope)?.within(Level::Sum);
                if kinds[0] != kinds[1] {
                    return Err(format!("`{whole}` joins values of different types"));
                }
                return Ok(Code::new(Level::Sum, format!("{one} & {other}")));
            }
            Divide if number == FLOAT && !kinds.contains(&&FLOAT) => {
                return Err(format!(
                    "`{whole}` divides integers in some runs and decimals in others, and no \
                     TTCN-3 type does both; write the integers as decimals, as in `2.0`"
                ));
            }
            Add | Subtract => (number, Level::Sum, Level::Product),
            Multiply | Divide => (number, Level::Product, Level::Minus),
            Modulo | Remainder => (INTEGER, Level::Product, Level::Minus),
            _ => return Err(format!("`{whole}` has no form in TTCN-3")),
        };
        let left = self.typed(left, &kind, scope)?.within(level);
        let right = self.typed(right, &kind, scope)?.within(right_level);
        Ok(Code::new(
            level,
            format!("{left} {} {right}", operator.symbol()),
        ))
    }

    /// A string or a list, as a part of `whole`.
    fn sequence(&mut self, part: &Expression, whole: &Expression, scope: &mut Scope) -> Written {
        match self.kind_of(part) {
            kind if kind.is_string() || matches!(kind, SlotType::List(_)) => {
                self.expression(part, scope)
            }
            _ => Err(has_no_type(whole, part)),
        }
    }

    /// The same, for an operand from which Titan takes the type of the result. It would take a
    /// literal for a `charstring`.
    pub fn widest(&mut self, part: &Expression, whole: &Expression, scope: &mut Scope) -> Written {
        let code = self.sequence(part, whole, scope)?;
        let is_wide = self.messages.inference.has_wide_text && *self.kind_of(part) == TEXT;
        if !is_wide || !matches!(part, Expression::Value(_)) {
            return Ok(code);
        }
        let before = "const universal charstring ".to_owned();
        let name = self.define("c_text", before, format!(" := {};", code.text));
        Ok(Code::new(Level::Reference, name))
    }

    /// A function that gives a part of a value which is in no variable.
    fn getter(&mut self, whole: &Expression, part: Slot, more: &str, path: &str) -> String {
        let whole = self.type_name(self.slot_of(whole), "value");
        let signature = format!(
            "({whole} p_whole{more}) return {}",
            self.type_name(part, "part")
        );
        self.function("f_part", &signature, &[&format!("return p_whole{path};")])
    }

    pub fn has_field(&self, whole: &Expression, name: &str) -> bool {
        let is_named = |it: &(String, Slot)| it.0 == name;
        matches!(self.kind_of(whole), SlotType::Fields { fields, .. } if fields.iter().any(is_named))
    }

    pub fn may_be_omitted(&self, expression: &Expression) -> bool {
        matches!(expression, Expression::Variable(_) | Expression::Field(..))
            && self
                .messages
                .inference
                .slots
                .is_omitted(self.slot_of(expression))
    }

    fn slot_of(&self, expression: &Expression) -> Slot {
        self.messages.inference.slot_of(expression)
    }

    pub fn kind_of(&self, expression: &Expression) -> &'a SlotType {
        self.kind(self.slot_of(expression))
    }
}
