//! Writes the conditions that TTCN-3 has no operator for, or one that fails on an omitted value.

use msc_semantics::value::{Expression, Operator, Template, Value};

use super::code::{Code, Level, Written, chosen, has_no_type, needs_variable};
use super::inference::is_omit;
use super::scope::{Place, Scope};
use super::slots::{BOOLEAN, INTEGER, SlotType, TEXT};
use super::writer::Writer;

impl Writer<'_> {
    pub fn equality(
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
        let (mut texts, mut negated_side) = (Vec::new(), None);
        for (at, side) in sides.into_iter().enumerate() {
            let other = kinds[1 - at];
            texts.push(match kinds[at].name() {
                Some("integer") if other.is_float() => self.float(side, scope)?.within(Level::Sum),
                Some(own) if *other == SlotType::Mixed => {
                    let text = chosen(other, own, self.expression(side, scope)?.text);
                    format!("valueof(anytype:{text})")
                }
                Some(_) if other.is_number() && kinds[at].is_number() || other == kinds[at] => {
                    let code = self.expression(side, scope)?;
                    let operand = code.text.strip_prefix("not ").map(str::to_owned);
                    negated_side = operand.filter(|_| code.level == Level::Not);
                    code.within(Level::Sum)
                }
                Some(_) => return Err(format!("`{whole}` compares values of different types")),
                None => self.expression(side, scope)?.within(Level::Sum),
            });
        }
        if let Some(operand) = negated_side {
            // Titan takes no `not` behind `==`, even in brackets.
            texts[1] = format!("({operand} == false)");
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
    pub fn order(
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

    pub fn a_match(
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
            Some("charstring") => self.widest(subject, whole, scope)?.text,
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
    pub fn presence(&mut self, part: &Expression, scope: &mut Scope) -> Written {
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
}
