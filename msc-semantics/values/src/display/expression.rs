//! Writes an expression with just the brackets that it needs to read back as the same.

use std::fmt::{self, Display, Formatter};

use super::pieces::{write_inner_value, write_list, write_record};
use crate::operator::{COMPARISON, JOIN, MINUS, NOT, POSTFIX};
use crate::{Expression, Operator, Unary, Value};

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => write_inner_value(f, value),
            Self::Variable(name) => f.write_str(name),
            Self::Unary(Unary::Minus, operand) => {
                f.write_str("-")?;
                operand.write(f, POSTFIX)
            }
            Self::Unary(Unary::Not, operand) => {
                f.write_str("not ")?;
                let is_not = matches!(**operand, Self::Unary(Unary::Not, _));
                operand.write(f, if is_not { NOT } else { JOIN })
            }
            Self::Unary(Unary::Length, operand) => write!(f, "lengthof({operand})"),
            Self::Unary(Unary::IsPresent, operand) => write!(f, "ispresent({operand})"),
            Self::Binary(Operator::Index, list, index) => {
                list.write(f, POSTFIX)?;
                write!(f, "[{index}]")
            }
            Self::Binary(operator, left, right) => {
                let own = operator.precedence();
                left.write(f, own + u8::from(own == COMPARISON))?;
                write!(f, " {} ", operator.symbol())?;
                right.write(f, own + 1)
            }
            Self::Field(record, name) => {
                record.write(f, POSTFIX)?;
                write!(f, ".{name}")
            }
            Self::List(items) => write_list(f, items, |f, item| item.fmt(f)),
            Self::Record(fields) => write_record(f, fields, |f, field| field.fmt(f)),
            Self::Match(subject, template) => write!(f, "match({subject}, {template})"),
        }
    }
}

impl Expression {
    /// In brackets, if it binds less tightly than `least`.
    fn write(&self, f: &mut Formatter<'_>, least: u8) -> fmt::Result {
        let own = match self {
            Self::Binary(operator, ..) => operator.precedence(),
            Self::Unary(Unary::Not, _) => NOT,
            Self::Unary(Unary::Minus, _) | Self::Value(Value::Integer(_) | Value::Decimal(_)) => {
                MINUS
            }
            _ => POSTFIX,
        };
        match own < least {
            true => write!(f, "({self})"),
            false => self.fmt(f),
        }
    }
}
