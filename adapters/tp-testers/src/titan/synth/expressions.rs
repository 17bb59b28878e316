//! Writes expressions. TTCN-3 converts nothing by itself, so each conversion is spelt out.

use msc_semantics::value::{Bindings, Expression, Operator, Template, Unary, Value};

use super::inference::is_omit;
use super::names::NameKind;
use super::slots::{BOOLEAN, FLOAT, INTEGER, Slot, SlotType, TEXT};
use super::templates::{Place, Scope, literal};
use super::writer::{Writer, braces};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Minus,
    Call,
    /// A variable or a part of one. Titan takes a field or an item of nothing else.
    Reference,
}

pub(super) struct Code {
    pub text: String,
    level: Level,
}

type Written<T = Code> = Result<T, String>;

impl Code {
    fn new(level: Level, text: String) -> Self {
        Self { text, level }
    }

    /// In brackets, if it binds less tightly than `least`.
    pub fn within(self, least: Level) -> String {
        match self.level < least {
            true => format!("({})", self.text),
            false => self.text,
        }
    }
}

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
    fn float(&mut self, number: &Expression, scope: &mut Scope) -> Written {
        let code = self.expression(number, scope)?;
        Ok(match number {
            _ if self.kind_of(number).is_float() => code,
            Expression::Value(_) => Code::new(code.level, format!("{}.0", code.text)),
            _ => Code::new(Level::Call, format!("int2float({})", code.text)),
        })
    }

    fn expression(&mut self, expression: &Expression, scope: &mut Scope) -> Written {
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
                let code = self.sequence(whole, expression, scope)?;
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
                let one = self.sequence(left, whole, scope)?.within(Level::Sum);
                let other = self.sequence(right, whole, scope)?.within(Level::Sum);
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

    fn equality(
        &mut self,
        whole: &Expression,
        operator: Operator,
        sides: [&Expression; 2],
        scope: &mut Scope,
    ) -> Written {
        let negated =
            |code: Code| Code::new(Level::Not, format!("not {}", code.within(Level::Call)));
        let as_asked = |equal: Code| {
            if operator == Operator::Equal {
                equal
            } else {
                negated(equal)
            }
        };
        let is_omit = |it: &&Expression| matches!(it, Expression::Value(it) if is_omit(it));
        if let Some(at) = sides.iter().position(is_omit) {
            let present = self.presence(sides[1 - at], scope)?;
            return Ok(if operator == Operator::Equal {
                negated(present)
            } else {
                present
            });
        }
        let kinds = sides.map(|it| self.kind_of(it));
        let mut texts = Vec::new();
        for (at, side) in sides.into_iter().enumerate() {
            let other = kinds[1 - at];
            texts.push(match kinds[at].name() {
                Some("integer") if other.is_float() => self.float(side, scope)?.within(Level::Sum),
                Some(own) if *other == SlotType::Mixed => {
                    let text = chosen(other, own, self.expression(side, scope)?.text);
                    format!("valueof(anytype:{text})")
                }
                Some(_) if other.is_number() && kinds[at].is_number() || other == kinds[at] => {
                    self.expression(side, scope)?.within(Level::Sum)
                }
                Some(_) => return Err(format!("`{whole}` compares values of different types")),
                None => self.expression(side, scope)?.within(Level::Sum),
            });
        }
        let mut presences = Vec::new();
        for side in sides {
            if self.may_be_omitted(side) {
                presences.push(self.presence(side, scope)?.within(Level::Call));
            }
        }
        let equal = texts.join(" == ");
        Ok(match &presences[..] {
            [] => Code::new(
                Level::Comparison,
                texts.join(&format!(" {} ", operator.symbol())),
            ),
            [one, other] => as_asked(Code::new(
                Level::And,
                format!("{one} == {other} and (not {one} or {equal})"),
            )),
            _ => as_asked(Code::new(
                Level::And,
                format!("{} and {equal}", presences[0]),
            )),
        })
    }

    /// TTCN-3 orders only numbers, so strings and truth values go through a function.
    fn order(
        &mut self,
        whole: &Expression,
        operator: Operator,
        sides: [&Expression; 2],
        scope: &mut Scope,
    ) -> Written {
        let (kind, function) = match sides.map(|it| self.kind_of(it)) {
            [&TEXT, &TEXT] => (TEXT, self.text_order()),
            [&BOOLEAN, &BOOLEAN] => {
                let body = [
                    "if (p_a == p_b) { return 0; }",
                    "if (p_a) { return 1; }",
                    "return -1;",
                ];
                let signature = "(boolean p_a, boolean p_b) return integer";
                (BOOLEAN, self.function("f_compare", signature, &body))
            }
            _ => return Err(format!("`{whole}` compares values that have no order")),
        };
        let left = self.typed(sides[0], &kind, scope)?.text;
        let right = self.typed(sides[1], &kind, scope)?.text;
        let text = format!("{function}({left}, {right}) {} 0", operator.symbol());
        Ok(Code::new(Level::Comparison, text))
    }

    /// A function whose result is negative, zero or positive, as the first string is to the second.
    pub fn text_order(&mut self) -> String {
        let signature = "(universal charstring p_a, universal charstring p_b) return integer";
        let body = [
            "for (var integer v_at := 0; v_at < lengthof(p_a) and v_at < lengthof(p_b); v_at := v_at + 1) {",
            "  if (p_a[v_at] != p_b[v_at]) { return unichar2int(p_a[v_at]) - unichar2int(p_b[v_at]); }",
            "}",
            "return lengthof(p_a) - lengthof(p_b);",
        ];
        self.function("f_compare", signature, &body)
    }

    fn a_match(
        &mut self,
        whole: &Expression,
        subject: &Expression,
        template: &Template,
        scope: &mut Scope,
    ) -> Written {
        let slot = self.messages.inference.template_slot_of(whole);
        let kind = self.kind(slot);
        let value = match self.kind_of(subject).name() {
            Some(_) if kind.is_float() => self.float(subject, scope)?.text,
            Some(own) if *kind == SlotType::Mixed => {
                let text = chosen(kind, own, self.expression(subject, scope)?.text);
                format!("valueof(anytype:{text})")
            }
            _ => self.expression(subject, scope)?.text,
        };
        if !template.binds().is_empty() {
            return Err(format!("`{whole}` binds a variable"));
        }
        let (choices, admits_omit) = self.choices(slot, template, &Place::field(""), scope)?;
        let wanted = match &choices[..] {
            [] => "complement(?)".to_owned(),
            [only] => only.clone(),
            _ => format!("({})", choices.join(", ")),
        };
        // Titan would take a string or a pattern for a `charstring`, and a list for no type at all.
        let type_name = self.type_name(slot, "value");
        let matches = match kind.name() == Some(&type_name) {
            true => format!("match({value}, {wanted})"),
            false => format!("match({value}, {type_name}:{wanted})"),
        };
        if !self.may_be_omitted(subject) {
            return Ok(Code::new(Level::Call, matches));
        }
        // Titan takes the value of an optional field before it matches.
        let present = self.presence(subject, scope)?.within(Level::Call);
        Ok(match admits_omit {
            true if choices.is_empty() => Code::new(Level::Not, format!("not {present}")),
            true => Code::new(Level::Or, format!("not {present} or {matches}")),
            false => Code::new(Level::And, format!("{present} and {matches}")),
        })
    }

    /// `ispresent`, which is false for a field or an item that does not exist.
    fn presence(&mut self, part: &Expression, scope: &mut Scope) -> Written {
        let (mut conditions, mut inner) = (Vec::new(), part);
        loop {
            inner = match inner {
                Expression::Field(whole, name) if !self.has_field(whole, name) => {
                    if matches!(self.kind_of(whole), SlotType::Mixed) {
                        return Err(has_no_type(part, whole));
                    }
                    return Ok(Code::new(Level::Call, "false".to_owned()));
                }
                Expression::Field(whole, _) => whole,
                Expression::Binary(Operator::Index, whole, index) => {
                    let is_natural = matches!(&**index, Expression::Value(Value::Integer(it)) if *it >= 0.into());
                    let index = self.typed(index, &INTEGER, scope)?.within(Level::Sum);
                    conditions.extend((!is_natural).then(|| format!("{index} >= 0")));
                    if self.kind_of(whole).is_string() {
                        if self.may_be_omitted(whole) {
                            conditions.push(self.presence(whole, scope)?.within(Level::And));
                        }
                        let whole = self.expression(whole, scope)?.text;
                        conditions.push(format!("{index} < lengthof({whole})"));
                        return Ok(Code::new(Level::And, conditions.join(" and ")));
                    }
                    whole
                }
                _ => break,
            };
        }
        let code = self.expression(part, scope)?;
        if code.level != Level::Reference {
            return Err(needs_variable(inner));
        }
        let level = if conditions.is_empty() {
            Level::Call
        } else {
            Level::And
        };
        conditions.push(format!("ispresent({})", code.text));
        Ok(Code::new(level, conditions.join(" and ")))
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

    /// A function that gives a part of a value which is in no variable.
    fn getter(&mut self, whole: &Expression, part: Slot, more: &str, path: &str) -> String {
        let whole = self.type_name(self.slot_of(whole), "value");
        let signature = format!(
            "({whole} p_whole{more}) return {}",
            self.type_name(part, "part")
        );
        self.function("f_part", &signature, &[&format!("return p_whole{path};")])
    }

    fn has_field(&self, whole: &Expression, name: &str) -> bool {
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

/// A value or template of the type `own`, for a slot of this kind.
pub(super) fn chosen(kind: &SlotType, own: &str, text: String) -> String {
    match (kind, own) {
        (SlotType::Mixed, "charstring") => format!("{{ AnyText := {text} }}"),
        (SlotType::Mixed, _) => format!("{{ {own} := {text} }}"),
        _ => text,
    }
}

fn has_no_type(whole: &Expression, part: &Expression) -> String {
    format!("`{part}` has values of several types, or of one that does not suit `{whole}`")
}

fn needs_variable(value: &Expression) -> String {
    format!("TTCN-3 can tell only of a variable whether it is present; assign `{value}` to one")
}
