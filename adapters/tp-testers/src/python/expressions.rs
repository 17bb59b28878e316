//! The expressions of a table, in Python. Python's own operator is used where it means the same, and
//! a function of the helper elsewhere.

use std::collections::HashSet;

use msc_semantics::value::{Expression, Operator, Template, Unary, Value};
use tp_validity::table::{State, Trigger};

use super::literals::{joined, record, value};
use super::names::{Attribute, Names};
use crate::program::quote;

/// What the code of a table can refer to.
pub(super) struct Scope<'a> {
    pub names: Names,
    /// The variables that may hold something else than a number.
    others: HashSet<&'a str>,
}

/// How tightly an operator of Python binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Minus,
    Atom,
}

impl<'a> Scope<'a> {
    pub fn new(states: &'a [State]) -> Self {
        let (mut others, mut assignments) = (HashSet::new(), Vec::new());
        for rule in states.iter().flat_map(|state| &state.rules) {
            match &rule.trigger {
                Trigger::Assign(all) => assignments.extend(all.iter()),
                Trigger::Send(pattern) | Trigger::Receive(pattern) => {
                    for argument in pattern.arguments.iter().flatten() {
                        argument.value.visit(&mut |part| match part {
                            Template::Bind(bound, name) if !has_only_numbers(bound) => {
                                others.insert(name.as_str());
                            }
                            _ => {}
                        });
                    }
                }
                _ => {}
            }
        }
        let names = Names::default();
        let mut scope = Self { names, others };
        loop {
            let count = scope.others.len();
            for (name, value) in &assignments {
                if !scope.is_number(value) {
                    scope.others.insert(name);
                }
            }
            if scope.others.len() == count {
                return scope;
            }
        }
    }

    /// The `Variable` itself, and not its value.
    pub fn variable(&mut self, name: &str) -> String {
        format!("self.{}", self.names.of(Attribute::Variable, name))
    }

    pub fn expression(&mut self, expression: &Expression) -> String {
        self.write(expression).0
    }

    /// The same, for a place beside an `and`.
    pub fn conjunct(&mut self, expression: &Expression) -> String {
        self.operand(expression, Level::And)
    }

    fn operand(&mut self, expression: &Expression, least: Level) -> String {
        match self.write(expression) {
            (text, level) if level < least => format!("({text})"),
            (text, _) => text,
        }
    }

    fn write(&mut self, expression: &Expression) -> (String, Level) {
        let atom = match expression {
            Expression::Value(constant) => value(constant),
            Expression::Variable(name) => format!("{}.value", self.variable(name)),
            Expression::Unary(Unary::Not, operand) => {
                let operand = self.operand(operand, Level::Sum);
                return (format!("not {operand}"), Level::Not);
            }
            Expression::Unary(Unary::Minus, operand) => {
                let operand = self.operand(operand, Level::Atom);
                return (format!("-{operand}"), Level::Minus);
            }
            Expression::Unary(Unary::Length, whole) => {
                format!("lengthof({})", self.expression(whole))
            }
            Expression::Unary(Unary::IsPresent, part) => {
                format!("ispresent(lambda: {})", self.expression(part))
            }
            Expression::Binary(operator, left, right) => {
                return self.binary(*operator, left, right);
            }
            Expression::Field(whole, name) => {
                format!("{}[{}]", self.operand(whole, Level::Atom), quote(name))
            }
            Expression::List(items) => format!("[{}]", joined(items, |it| self.expression(it))),
            Expression::Record(fields) => record(fields, |it| self.expression(it)),
            Expression::Match(subject, wanted) => {
                let subject = self.expression(subject);
                format!("match({subject}, {})", self.template(wanted))
            }
            other => unknown(&other.to_string()),
        };
        (atom, Level::Atom)
    }

    fn binary(
        &mut self,
        operator: Operator,
        left: &Expression,
        right: &Expression,
    ) -> (String, Level) {
        use Operator::*;
        let is_decimal = |it: &Expression| matches!(it, Expression::Value(Value::Decimal(_)));
        let is_positive = matches!(right, Expression::Value(Value::Integer(it)) if *it > 0.into());
        let symbol = operator.symbol();
        let (symbol, level, right_level) = match operator {
            Or => (symbol, Level::Or, Level::Or),
            And => (symbol, Level::And, Level::And),
            Equal | NotEqual if !self.is_plain_equality(left, right) => {
                let (equal, level) = self.call("equal", left, right);
                return match operator {
                    Equal => (equal, level),
                    _ => (format!("not {equal}"), Level::Not),
                };
            }
            Equal | NotEqual | Less | AtMost | Greater | AtLeast => {
                // Python would chain a comparison on either side.
                let [left, right] = [left, right].map(|it| self.operand(it, Level::Sum));
                return (format!("{left} {symbol} {right}"), Level::Comparison);
            }
            Add | Subtract => (symbol, Level::Sum, Level::Product),
            Multiply => (symbol, Level::Product, Level::Minus),
            Divide if is_decimal(left) || is_decimal(right) => {
                (symbol, Level::Product, Level::Minus)
            }
            Modulo if is_positive => ("%", Level::Product, Level::Minus),
            Divide => return self.call("div", left, right),
            Modulo | Remainder => return self.call(symbol, left, right),
            Join => return self.call("concat", left, right),
            Index => return self.call("item", left, right),
            _ => return (unknown(symbol), Level::Atom),
        };
        let (left, right) = (self.operand(left, level), self.operand(right, right_level));
        (format!("{left} {symbol} {right}"), level)
    }

    fn call(&mut self, function: &str, left: &Expression, right: &Expression) -> (String, Level) {
        let [left, right] = [left, right].map(|it| self.expression(it));
        (format!("{function}({left}, {right})"), Level::Atom)
    }

    /// Python takes `True` for 1, and compares records by other rules.
    fn is_plain_equality(&self, left: &Expression, right: &Expression) -> bool {
        let is_unmistakable = |it: &Expression| match it {
            Expression::Value(Value::Integer(it)) => *it != 0.into() && *it != 1.into(),
            Expression::Value(Value::Decimal(it)) => it.0 != 0.0 && it.0 != 1.0,
            Expression::Value(Value::Boolean(_) | Value::List(_) | Value::Record(_)) => false,
            Expression::Value(Value::Name(name)) => name != "omit",
            other => matches!(other, Expression::Value(_)),
        };
        is_unmistakable(left)
            || is_unmistakable(right)
            || self.is_number(left) && self.is_number(right)
    }

    fn is_number(&self, expression: &Expression) -> bool {
        use Operator::*;
        match expression {
            Expression::Value(value) => matches!(value, Value::Integer(_) | Value::Decimal(_)),
            Expression::Variable(name) => !self.others.contains(name.as_str()),
            Expression::Unary(operator, _) => matches!(operator, Unary::Minus | Unary::Length),
            Expression::Binary(operator, ..) => {
                matches!(
                    operator,
                    Add | Subtract | Multiply | Divide | Modulo | Remainder
                )
            }
            _ => false,
        }
    }
}

fn has_only_numbers(template: &Template) -> bool {
    match template {
        Template::Value(value) | Template::Range(value, _) => {
            matches!(value, Value::Integer(_) | Value::Decimal(_))
        }
        Template::OneOf(choices) => choices.iter().all(has_only_numbers),
        _ => false,
    }
}

/// For what a later version of the language adds: the program must stop rather than guess.
fn unknown(what: &str) -> String {
    let complaint = format!("`{what}` has no form in Python");
    format!("sys.exit({})", quote(&complaint))
}
