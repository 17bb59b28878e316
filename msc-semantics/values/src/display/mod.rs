//! Writes values and templates in TTCN-3 notation, on one line, so that they read back as the same.

mod expression;
mod pieces;

pub use pieces::is_unprintable;
use pieces::{
    write_field_name, write_inner_value, write_list, write_record, write_separated, write_string,
};

use std::fmt::{self, Display, Formatter, Write};

use crate::parse::{reads_as_name, reads_as_text};
use crate::{Argument, Decimal, Pattern, RangeEnd, Template, Value};

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => write!(f, "{integer}"),
            Self::Decimal(decimal) => write!(f, "{decimal}"),
            Self::Boolean(boolean) => write!(f, "{boolean}"),
            Self::Name(name) if reads_as_name(name) => f.write_str(name),
            Self::Text(text) if !text.contains(is_unprintable) && reads_as_text(text) => {
                f.write_str(text)
            }
            Self::String(text) | Self::Name(text) | Self::Text(text) => write_string(f, text),
            Self::Bits(digits) => write!(f, "'{digits}'B"),
            Self::Hex(digits) => write!(f, "'{digits}'H"),
            Self::Octets(digits) => write!(f, "'{digits}'O"),
            Self::List(items) => write_list(f, items, write_inner_value),
            Self::Record(fields) => write_record(f, fields, write_inner_value),
        }
    }
}

impl Display for Template {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Any => f.write_str("_"),
            Self::Value(value) => write!(f, "{value}"),
            Self::Range(low, high) => write!(f, "{low}..{high}"),
            Self::OneOf(alternatives) => {
                f.write_str("(")?;
                write_separated(f, alternatives, " | ", write_operand)?;
                f.write_str(")")
            }
            Self::Bind(template, name) => {
                write_operand(f, template)?;
                write!(f, " =: {name}")
            }
            Self::Variable(name) => f.write_str(name),
            Self::List(items) => write_list(f, items, write_inner_template),
            Self::Record(fields) => write_record(f, fields, write_inner_template),
            Self::AnyOrNone => f.write_str("*"),
            Self::Expression(expression) => write!(f, "{expression}"),
            Self::Between(ends) => write!(f, "{}..{}", ends[0], ends[1]),
            Self::Pattern(pattern) => write!(f, "{pattern}"),
            Self::Complement(inner) => {
                let excluded = match &**inner {
                    Self::OneOf(alternatives) => &alternatives[..],
                    only => std::slice::from_ref(only),
                };
                f.write_str("complement(")?;
                write_separated(f, excluded, ", ", write_operand)?;
                f.write_str(")")
            }
            Self::IfPresent(inner) => {
                write_restricted(f, inner)?;
                f.write_str(" ifpresent")
            }
            Self::Length(inner, lengths) => {
                write_restricted(f, inner)?;
                write!(f, " length({lengths})")
            }
        }
    }
}

impl Display for RangeEnd {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_excluded { "!" } else { "" })?;
        write!(f, "{}", self.value)
    }
}

impl<T: Display> Display for Argument<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write_field_name(f, name)?;
        }
        write!(f, "{}", self.value)
    }
}

impl Display for Decimal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            f64::INFINITY => f.write_str("infinity"),
            f64::NEG_INFINITY => f.write_str("-infinity"),
            number if number.is_nan() => f.write_str("not_a_number"),
            number => write!(f, "{number:?}"),
        }
    }
}

fn write_inner_template(f: &mut Formatter<'_>, template: &Template) -> fmt::Result {
    match template {
        Template::Value(value) => write_inner_value(f, value),
        _ => write!(f, "{template}"),
    }
}

fn write_operand(f: &mut Formatter<'_>, template: &Template) -> fmt::Result {
    match template {
        Template::Bind(..) => write!(f, "({template})"),
        _ => write_inner_template(f, template),
    }
}

/// What stands before `length` or `ifpresent`.
fn write_restricted(f: &mut Formatter<'_>, template: &Template) -> fmt::Result {
    match template {
        Template::IfPresent(_) | Template::Length(..) => write!(f, "({template})"),
        _ => write_operand(f, template),
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.ignores_case() {
            "pattern @nocase \""
        } else {
            "pattern \""
        })?;
        for letter in self.text().chars() {
            let [group, plane, row, cell] = u32::from(letter).to_be_bytes();
            match is_unprintable(letter) {
                true => write!(f, "\\q{{{group},{plane},{row},{cell}}}")?,
                false => f.write_char(letter)?,
            }
        }
        f.write_char('"')
    }
}
