//! Values in the notation that Titan's runtime reads and writes.

use std::fmt::Write;

use msc_semantics::value::{Decimal, Template, Value, parse_value};

use super::types::{Basic, Field, Type, Types, omit, ttcn3_name};
use crate::titan::words::{list, nearest_first};

/// Values are walked by recursion, so a deeper one could overflow the stack.
const MAX_DEPTH: usize = 128;

/// Tells why a value that the test case sends cannot be [read], if so.
pub(in crate::titan) fn check_depth(text: &str) -> Result<(), String> {
    if depths(text).any(|(depth, _)| depth > MAX_DEPTH) {
        return Err(format!(
            "the test case sends a value that is nested more than {MAX_DEPTH} deep"
        ));
    }
    Ok(())
}

/// Reads what `ttcn2string` writes. Only the parts that charts have no notation for stay text.
pub(in crate::titan) fn read(types: &Types, key: &str, text: &str) -> Value {
    let value = read_inside(text);
    match types.get(key) {
        // Keep the alternative of an outermost `anytype`, since it names the message.
        Type::Any(alternatives) => label_fields(types, alternatives, value),
        _ => as_in_charts(types, key, value),
    }
}

/// Writes `value` as one of the type `key`, or tells why it is none.
pub(in crate::titan) fn write(types: &Types, key: &str, value: &Value) -> Result<String, String> {
    let wrong = || format!("{value} is no value of the type `{}`", ttcn3_name(key));
    match (types.get(key), value) {
        (Type::Basic(basic), _) => write_basic(*basic, value).ok_or_else(wrong),
        (Type::Enumerated(values), _) => {
            let is_meant = |it: &&String| {
                Value::Name(types.label(it).to_owned()).stands_for(value)
                    || parse_value(it) == *value
            };
            let listed = || {
                format!(
                    "{}, which has {}",
                    wrong(),
                    list(nearest_first(&value.to_string(), values))
                )
            };
            values.iter().find(is_meant).cloned().ok_or_else(listed)
        }
        (Type::Record(fields), Value::List(items)) if items.len() == fields.len() => {
            write_fields(types, fields.iter().zip(items))
        }
        (Type::Record(_), Value::List(nothing)) if nothing.is_empty() => {
            write(types, key, &Value::Record(Vec::new()))
        }
        (Type::Record(fields), Value::Record(given)) => {
            for (name, _) in given {
                field(types, fields, name, key)?;
            }
            let values = fields.iter().map(|field| {
                let label = types.label(&field.name);
                let given = given.iter().find(|it| it.0 == label).map(|it| it.1.clone());
                let value = given.or_else(|| types.default_value(field));
                value.ok_or_else(|| format!("the field `{}` needs a value", field.name))
            });
            let values = values.collect::<Result<Vec<_>, _>>()?;
            write_fields(types, fields.iter().zip(&values))
        }
        (Type::Union(alternatives), Value::Record(given)) if given.len() == 1 => {
            let (name, value) = &given[0];
            write_fields(types, [(field(types, alternatives, name, key)?, value)])
        }
        (Type::Any(alternatives), _) => {
            if let Value::Record(given) = value
                && let [(name, value)] = &given[..]
                && let Ok(chosen) = field(types, alternatives, name, key)
            {
                return write_fields(types, [(chosen, value)]);
            }
            let fitting = alternatives.iter().filter_map(|alternative| {
                let text = write(types, &alternative.key, value).ok()?;
                Some((alternative, text))
            });
            // A type that takes the value as it is comes before one that converts it.
            let best = fitting.min_by_key(|(_, text)| read_inside(text) != *value);
            let (chosen, text) = best.ok_or_else(wrong)?;
            Ok(format!("{{ {} := {text} }}", chosen.name))
        }
        (Type::List(element, length), Value::List(items))
            if length.is_none_or(|length| length == items.len()) =>
        {
            let items = items.iter().map(|item| write(types, element, item));
            Ok(braces(items.collect::<Result<_, _>>()?))
        }
        (Type::Other, _) => Ok(value.to_string()),
        _ => Err(wrong()),
    }
}

/// What the settings mean by `text`, where a value of the type `key` is wanted. A string needs no quotes.
pub(in crate::titan) fn of_setting(types: &Types, key: &str, text: &str) -> Value {
    match (types.get(key), parse_value(text)) {
        (_, quoted @ Value::String(_)) => quoted,
        (Type::Basic(Basic::Charstring | Basic::UniversalCharstring), _) => {
            Value::String(text.to_owned())
        }
        (_, value) => value,
    }
}

/// Tells why no value of `place` can match `template`, if its field names and its constants show that.
pub(in crate::titan) fn check_template(
    types: &Types,
    place: &Field,
    template: &Template,
) -> Result<(), String> {
    let (key, opened) = (&place.key, template.opened());
    let inside = |field: &Field, part| check_template(types, field, part);
    let checked = match (types.get(key), opened.as_ref().unwrap_or(template)) {
        (Type::Any(_) | Type::Other, _) => Ok(()),
        (_, Template::Value(value)) if *value == omit() && place.is_optional => Ok(()),
        (_, Template::Value(value)) if *value == omit() => Err("it is not optional".to_owned()),
        (_, Template::Value(value)) => write(types, key, value).map(drop),
        (Type::Record(fields) | Type::Union(fields), Template::Record(parts)) => parts
            .iter()
            .try_for_each(|(name, part)| inside(field(types, fields, name, key)?, part)),
        (Type::Record(fields), Template::List(parts)) if parts.len() <= fields.len() => fields
            .iter()
            .zip(parts)
            .try_for_each(|(field, part)| inside(field, part)),
        (Type::List(element, _), Template::List(parts)) => parts
            .iter()
            .try_for_each(|it| inside(&Field::of_type(element), it)),
        (_, whole @ (Template::Record(_) | Template::List(_))) => Err(format!(
            "{whole} is no value of the type `{}`",
            ttcn3_name(key)
        )),
        (_, Template::Bind(inner, _) | Template::IfPresent(inner)) => return inside(place, inner),
        (Type::Record(_) | Type::Union(_), Template::Complement(inner)) => {
            return inside(place, inner);
        }
        (_, Template::OneOf(choices)) => {
            return choices.iter().try_for_each(|it| inside(place, it));
        }
        _ => Ok(()),
    };
    checked.map_err(|cause| {
        if place.name.is_empty() {
            cause
        } else {
            format!("in `{}`, {cause}", place.name)
        }
    })
}

/// The places in a value that Titan writes as unbound, such as `head.id` or `items[0]`.
pub(in crate::titan) fn unbound_parts(text: &str) -> Vec<String> {
    fn add(value: &Value, path: &str, found: &mut Vec<String>) {
        match value {
            Value::Record(fields) => fields
                .iter()
                .for_each(|(name, it)| add(it, &format!("{path}.{name}"), found)),
            Value::List(items) => items
                .iter()
                .enumerate()
                .for_each(|(at, it)| add(it, &format!("{path}[{at}]"), found)),
            Value::Text(text) if text == "-" && !path.is_empty() => {
                found.push(path.trim_start_matches('.').to_owned())
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    if check_depth(text).is_ok() {
        add(&read_inside(text), "", &mut found);
    }
    found
}

/// A string literal, in pieces where it has what cannot stand between quotes.
pub(in crate::titan) fn quote(text: &str) -> String {
    let is_plain = |character: char| matches!(character, ' '..='~' | '\n' | '\r' | '\t');
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => literal.extend(character.escape_default()),
            _ if is_plain(character) => literal.push(character),
            _ => {
                let [group, plane, row, cell] = u32::from(character).to_be_bytes();
                let _ = write!(literal, "\" & char({group}, {plane}, {row}, {cell}) & \"");
            }
        }
    }
    literal + "\""
}

/// `value` with the names that charts have for its fields, and without the alternatives of `anytype`.
pub(in crate::titan) fn as_in_charts(types: &Types, key: &str, value: Value) -> Value {
    match (types.get(key), value) {
        (Type::Record(fields) | Type::Union(fields), value) => label_fields(types, fields, value),
        (Type::Any(alternatives), value) => match label_fields(types, alternatives, value) {
            Value::Record(mut chosen) => chosen.remove(0).1,
            omitted => omitted,
        },
        (Type::List(element, _), Value::List(items)) => {
            let items = items.into_iter().map(|it| as_in_charts(types, element, it));
            Value::List(items.collect())
        }
        (Type::Enumerated(_), Value::Name(name)) => Value::Name(types.label(&name).to_owned()),
        (_, value) => value,
    }
}

fn label_fields(types: &Types, fields: &[Field], value: Value) -> Value {
    let Value::Record(values) = value else {
        return value;
    };
    let values = values.into_iter().map(|(name, value)| {
        let field = fields.iter().find(|it| it.name == name);
        let value = as_in_charts(types, field.map_or("", |it| &it.key), value);
        (types.label(&name).to_owned(), value)
    });
    Value::Record(values.collect())
}

/// [`read`], where the type is not known.
pub(in crate::titan) fn read_inside(text: &str) -> Value {
    let text = text.trim();
    let inside = text.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
    let Some(inside) = inside else {
        return parse_value(text);
    };
    let items = split(inside);
    let fields = items.iter().map(|item| {
        let (name, value) = item.split_once(" := ")?;
        let is_name = !name.contains(['{', '"']);
        is_name.then(|| (name.trim().to_owned(), read_inside(value)))
    });
    match fields.collect::<Option<Vec<_>>>() {
        Some(fields) if !fields.is_empty() => Value::Record(fields),
        _ => Value::List(items.iter().map(|it| read_inside(it)).collect()),
    }
}

/// Cuts at each comma outside brackets and quotes.
fn split(text: &str) -> Vec<&str> {
    let commas = depths(text).filter(|&(depth, at)| depth == 0 && text[at..].starts_with(','));
    let mut start = 0;
    let ends = commas.map(|(_, at)| at).chain([text.len()]);
    let items = ends.map(|end| &text[std::mem::replace(&mut start, end + 1)..end]);
    items.filter(|item| !item.trim().is_empty()).collect()
}

/// For each character outside quotes, how many brackets are open after it, and its offset.
pub(in crate::titan) fn depths(text: &str) -> impl Iterator<Item = (usize, usize)> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0_usize, false, false);
    text.char_indices().filter_map(move |(at, character)| {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '{' | '(' => depth += 1,
            '}' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        (!is_quoted).then_some((depth, at))
    })
}

fn field<'a>(
    types: &Types,
    fields: &'a [Field],
    name: &str,
    key: &str,
) -> Result<&'a Field, String> {
    let found = fields.iter().find(|it| types.label(&it.name) == name);
    found.ok_or_else(|| {
        let names = list(nearest_first(
            name,
            fields.iter().map(|it| types.label(&it.name)),
        ));
        format!("`{}` has no field `{name}`, but {names}", ttcn3_name(key))
    })
}

fn write_fields<'a>(
    types: &Types,
    fields: impl IntoIterator<Item = (&'a Field, &'a Value)>,
) -> Result<String, String> {
    let fields = fields.into_iter().map(|(field, value)| {
        let name = &field.name;
        let text = match (*value == omit(), field.is_optional) {
            (true, true) => Ok("omit".to_owned()),
            (true, false) => Err("it is not optional".to_owned()),
            (false, _) if let Some(least) = field.too_long.filter(|&it| length(value) < it) => {
                Err(format!(
                    "the type needs a length of {least}, and tpv makes no sample that long; \
                     write the value in the chart"
                ))
            }
            (false, _) => write(types, &field.key, value),
        };
        let text = text.map_err(|cause| format!("in `{name}`, {cause}"))?;
        Ok(format!("{name} := {text}"))
    });
    Ok(braces(fields.collect::<Result<_, String>>()?))
}

/// 0 for a value that has no length.
pub(super) fn length(value: &Value) -> usize {
    match value {
        Value::String(text) | Value::Bits(text) | Value::Hex(text) => text.chars().count(),
        Value::Octets(digits) => digits.len() / 2,
        Value::List(items) => items.len(),
        _ => 0,
    }
}

fn braces(items: Vec<String>) -> String {
    format!("{{ {} }}", items.join(", "))
}

fn write_basic(basic: Basic, value: &Value) -> Option<String> {
    let text = match value {
        Value::String(text) | Value::Name(text) | Value::Text(text) => Some(text.as_str()),
        _ => None,
    };
    Some(match (basic, value) {
        (Basic::Integer, Value::Integer(_))
        | (Basic::Float, Value::Decimal(_))
        | (Basic::Boolean, Value::Boolean(_))
        | (Basic::Bitstring, Value::Bits(_))
        | (Basic::Hexstring, Value::Hex(_))
        | (Basic::Octetstring, Value::Octets(_)) => value.to_string(),
        (Basic::Integer, Value::Decimal(Decimal(number))) if number.fract() == 0.0 => {
            format!("{number:.0}")
        }
        (Basic::Float, Value::Integer(integer)) => format!("{integer}.0"),
        // This is how ASN.1 writes an octet string.
        (Basic::Octetstring, Value::Hex(digits)) if digits.len() % 2 == 0 => format!("'{digits}'O"),
        (Basic::Bitstring | Basic::Hexstring | Basic::Octetstring, Value::String(text)) => {
            let spelt = parse_value(text);
            return (!matches!(spelt, Value::String(_))).then(|| write_basic(basic, &spelt))?;
        }
        (Basic::Charstring, _) => quote(text.filter(|it| it.is_ascii())?),
        (Basic::UniversalCharstring, _) => quote(text?),
        (Basic::Verdict, _) => one_of(text?, &["none", "pass", "inconc", "fail", "error"])?,
        (Basic::Null, _) => one_of(text?, &["NULL"])?,
        (Basic::Component, _) => one_of(text?, &["null", "mtc", "system"])?,
        (Basic::Objid, _) => {
            let arcs = text?
                .trim_start_matches("objid")
                .trim_matches([' ', '{', '}']);
            let is_numbers = arcs.chars().all(|it| it.is_ascii_digit() || it == ' ');
            is_numbers.then(|| format!("objid {{ {arcs} }}"))?
        }
        _ => return None,
    })
}

fn one_of(text: &str, allowed: &[&str]) -> Option<String> {
    allowed.contains(&text).then(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_with_no_notation_spoils_no_other() {
        let value =
            read_inside(r#"{ o := objid { 1 2 }, s := "a\", b := }", l := { { x := 1 }, { } } }"#);
        assert_eq!(
            value.to_string(),
            r#"{o := "objid { 1 2 }", s := "a\", b := }", l := {{x := 1}, {}}}"#
        );
    }

    #[test]
    fn a_value_is_read_to_its_end_or_refused() {
        let nested = |depth| format!("{}\"{{\"{}", "{".repeat(depth), "}".repeat(depth));
        let deepest = nested(MAX_DEPTH);
        assert_eq!(check_depth(&deepest), Ok(()));
        assert_eq!(read_inside(&deepest).to_string(), deepest);
        assert!(check_depth(&nested(MAX_DEPTH + 1)).is_err());
    }

    #[test]
    fn a_string_cannot_leave_its_quotes() {
        assert_eq!(quote("a\"\\\né"), r#""a\"\\\n" & char(0, 0, 0, 233) & """#);
    }
}
