//! The restrictions on types. Titan's C++ does not show them, yet a sample must respect them.

use std::collections::HashMap;

use msc_semantics::value::{Template, parse_arguments};

use super::tokens::{inside, is_word, items};

/// What a type's definition or a field's declaration says.
#[derive(Default)]
pub(in crate::titan) struct Subtype {
    /// The name of the type that it restricts.
    pub base: String,
    pub values: Option<Template>,
    /// The minimum and maximum length.
    pub length: Option<(usize, usize)>,
}

/// Reads the definition that follows the word `type`.
pub(super) fn read(tokens: &[&str], subtypes: &mut HashMap<String, Subtype>) {
    if let ["record" | "set" | "union", name, "{", fields @ ..] = tokens {
        for field in items(fields) {
            subtypes.extend(declaration(field).map(|it| (format!("{name}.{}", it.0), it.1)));
        }
    } else {
        subtypes.extend(declaration(tokens).map(|it| (it.0.to_owned(), it.1)));
    }
}

/// `TYPE NAME (VALUES) length(N)`, or `record length(N) of TYPE NAME`.
fn declaration<'a>(tokens: &[&'a str]) -> Option<(&'a str, Subtype)> {
    let mut subtype = Subtype::default();
    if let ["record" | "set", "length", "(", rest @ ..] = tokens {
        subtype.length = length(inside(rest));
        let element = rest.get(inside(rest).len() + 2..)?;
        return Some((simple_declaration(element)?.0, subtype));
    }
    simple_declaration(tokens)
}

fn simple_declaration<'a>(tokens: &[&'a str]) -> Option<(&'a str, Subtype)> {
    let mut subtype = Subtype::default();
    let (["universal", base, name, rest @ ..]
    | [_, ".", base, name, rest @ ..]
    | [base, name, rest @ ..]) = tokens
    else {
        return None;
    };
    let mut rest = rest;
    if let ["(", after @ ..] = rest {
        let values = inside(after);
        let text = format!("({})", values.concat());
        subtype.values = parse_arguments(&text).pop().map(|it| it.value);
        rest = after.get(values.len() + 1..)?;
    }
    if let ["length", "(", after @ ..] = rest {
        subtype.length = length(inside(after));
    }
    subtype.base = (*base).to_owned();
    (is_word(name) && *name != "of").then_some((name, subtype))
}

fn length(tokens: &[&str]) -> Option<(usize, usize)> {
    let least = tokens.first()?.parse().ok()?;
    Some((least, tokens.last()?.parse().unwrap_or(usize::MAX)))
}
