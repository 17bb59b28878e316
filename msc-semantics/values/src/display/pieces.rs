//! Writes the pieces that values, templates and expressions share.

use std::fmt::{self, Formatter, Write};

use crate::Value;
use crate::parse::reads_as_name;

pub(super) fn write_list<T>(
    f: &mut Formatter<'_>,
    items: &[T],
    write: WriteItem<T>,
) -> fmt::Result {
    f.write_str("{")?;
    write_separated(f, items, ", ", write)?;
    f.write_str("}")
}

pub(super) fn write_record<T>(
    f: &mut Formatter<'_>,
    fields: &[(String, T)],
    write: WriteItem<T>,
) -> fmt::Result {
    f.write_str("{")?;
    write_separated(f, fields, ", ", |f, (name, field)| {
        write_field_name(f, name)?;
        write(f, field)
    })?;
    f.write_str("}")
}

/// Bare text inside a value would turn all of that value into text.
pub(super) fn write_inner_value(f: &mut Formatter<'_>, value: &Value) -> fmt::Result {
    match value {
        Value::Text(text) => write_string(f, text),
        _ => write!(f, "{value}"),
    }
}

/// The key of a JSON object may be any string.
pub(super) fn write_field_name(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    if reads_as_name(name) {
        f.write_str(name)?;
    } else {
        write_string(f, name)?;
    }
    f.write_str(" := ")
}

pub(super) fn write_separated<T>(
    f: &mut Formatter<'_>,
    items: &[T],
    separator: &str,
    write: impl Fn(&mut Formatter<'_>, &T) -> fmt::Result,
) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            f.write_str(separator)?;
        }
        write(f, item)?;
    }
    Ok(())
}

pub(super) fn write_string(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' => f.write_str("\\\"")?,
            '\\' => f.write_str("\\\\")?,
            '\n' => f.write_str("\\n")?,
            '\r' => f.write_str("\\r")?,
            '\t' => f.write_str("\\t")?,
            _ if is_unprintable(character) => {
                let [group, plane, row, cell] = u32::from(character).to_be_bytes();
                write!(f, "\" & char({group}, {plane}, {row}, {cell}) & \"")?;
            }
            _ => f.write_char(character)?,
        }
    }
    f.write_char('"')
}

/// Whether a character could steer a terminal, or end or reorder a line.
pub fn is_unprintable(character: char) -> bool {
    matches!(character, ..' ' | '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub(super) type WriteItem<T> = fn(&mut Formatter<'_>, &T) -> fmt::Result;
