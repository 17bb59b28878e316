//! The types of a compiled suite, and a sample of each.

use std::collections::{HashMap, HashSet};
use std::iter::successors;

use msc_syntax::value::{Bindings, Template, Value, sample_of_type};

use super::notation::write;
use crate::titan::source::Subtype;

/// The samples of all types are made at once, so longer ones could fill the memory.
const MAX_SAMPLE_LENGTH: usize = 1 << 16;

/// Each type by its key: its name in C++, with its namespace.
#[derive(Default)]
pub(in crate::titan) struct Types {
    definitions: HashMap<String, Type>,
    /// The identifiers that charts call something else.
    pub labels: HashMap<String, String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::titan) enum Type {
    Basic(Basic),
    Enumerated(Vec<String>),
    /// A set too.
    Record(Vec<Field>),
    Union(Vec<Field>),
    /// Inside a message, charts write its values without the alternative.
    Any(Vec<Field>),
    /// A `record of` or `set of`, or an array of this length.
    List(String, Option<usize>),
    Alias(String),
    /// One whose values are passed on as text.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::titan) struct Field {
    pub name: String,
    pub key: String,
    pub is_optional: bool,
    /// A value within the subtype that the field has, if that matters.
    pub sample: Option<Value>,
    /// The templates that each of its values matches, if they say all about a basic type.
    pub limits: Option<Vec<Template>>,
    /// The least length of its values, if that is too much for a sample.
    pub too_long: Option<usize>,
}

impl Field {
    /// Whether `value`, which is of the field's basic type, is known to be in its subtype.
    pub fn admits(&self, value: &Value) -> bool {
        let limits = self.limits.as_ref();
        limits.is_some_and(|all| all.iter().all(|it| it.admits(value, &Bindings::new())))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::titan) enum Basic {
    Integer,
    Float,
    Boolean,
    Verdict,
    Charstring,
    UniversalCharstring,
    Bitstring,
    Hexstring,
    Octetstring,
    Objid,
    Null,
    Component,
}

/// Each basic type, with its names in C++ and in TTCN-3.
const BASICS: [(Basic, &str, &str); 12] = [
    (Basic::Integer, "INTEGER", "integer"),
    (Basic::Float, "FLOAT", "float"),
    (Basic::Boolean, "BOOLEAN", "boolean"),
    (Basic::Verdict, "VERDICTTYPE", "verdicttype"),
    (Basic::Charstring, "CHARSTRING", "charstring"),
    (
        Basic::UniversalCharstring,
        "UNIVERSAL_CHARSTRING",
        "universal charstring",
    ),
    (Basic::Bitstring, "BITSTRING", "bitstring"),
    (Basic::Hexstring, "HEXSTRING", "hexstring"),
    (Basic::Octetstring, "OCTETSTRING", "octetstring"),
    (Basic::Objid, "OBJID", "objid"),
    (Basic::Null, "ASN_NULL", "NULL"),
    (Basic::Component, "COMPONENT", "component"),
];

pub(in crate::titan) fn basic(key: &str) -> Option<Basic> {
    BASICS.iter().find(|it| it.1 == key).map(|it| it.0)
}

/// The TTCN-3 name for a name in C++. Titan doubles each underscore, and adds one to a keyword.
pub(in crate::titan) fn ttcn3_name(key: &str) -> String {
    let name = key.rsplit("::").next().unwrap_or(key);
    if let Some((.., name)) = BASICS.iter().find(|it| it.1 == name) {
        return (*name).to_owned();
    } else if name == "ADDRESS" {
        return "address".to_owned();
    }
    let parts: Vec<_> = name.split("__").collect();
    let name = parts.join("_");
    match parts.last() {
        Some(last) if last.ends_with('_') => name[..name.len() - 1].to_owned(),
        _ => name,
    }
}

pub(in crate::titan) fn omit() -> Value {
    Value::Name("omit".to_owned())
}

impl Types {
    pub fn insert(&mut self, key: String, definition: Type) {
        self.definitions.insert(key, definition);
    }

    /// What charts call an identifier.
    pub fn label<'a>(&'a self, identifier: &'a str) -> &'a str {
        self.labels.get(identifier).map_or(identifier, |it| it)
    }

    /// The key of the type that `key` names in the end.
    pub fn resolve<'a>(&'a self, mut key: &'a str) -> &'a str {
        while let Some(Type::Alias(other)) = self.definitions.get(key) {
            key = other;
        }
        key
    }

    /// Never an alias.
    pub fn get(&self, key: &str) -> &Type {
        self.definitions
            .get(self.resolve(key))
            .unwrap_or(&Type::Other)
    }

    /// The first of `names` that is a TTCN-3 name of this type.
    pub fn name_among<'a>(&self, key: &str, names: &'a [String]) -> Option<&'a str> {
        let aliases = self.definitions.keys().filter(|it| self.resolve(it) == key);
        let aliases: Vec<_> = aliases.map(|it| ttcn3_name(it)).collect();
        let found = names.iter().find(|name| aliases.contains(name));
        found.map(String::as_str)
    }

    /// A value of the type, with no optional field.
    pub fn sample(&self, key: &str) -> Option<Value> {
        self.sample_inside(key, &mut Vec::new())
    }

    /// A sample in which the type's own optional fields are there.
    pub fn full_sample(&self, key: &str) -> Option<Value> {
        let Type::Record(fields) = self.get(key) else {
            return self.sample(key);
        };
        let part = |it: &Field| Some((self.label(&it.name).to_owned(), self.field_sample(it)?));
        Some(Value::Record(fields.iter().filter_map(part).collect()))
    }

    /// What to put where the purpose says nothing.
    pub fn filler(&self, field: &Field) -> Option<Value> {
        if field.is_optional {
            return Some(omit());
        }
        self.field_sample(field)
    }

    pub fn field_sample(&self, field: &Field) -> Option<Value> {
        field.sample.clone().or_else(|| self.sample(&field.key))
    }

    /// The values that differ from the field's sample in whether one optional field is there.
    pub fn optional_variants(&self, field: &Field) -> Vec<Value> {
        let sample = self.field_sample(field);
        sample.map_or_else(Vec::new, |sample| self.field_variants(field, &sample))
    }

    fn field_variants(&self, field: &Field, value: &Value) -> Vec<Value> {
        if field.is_optional && *value == omit() {
            return self.field_sample(field).into_iter().collect();
        }
        let mut variants = self.variants(&field.key, value);
        variants.splice(..0, field.is_optional.then(omit));
        variants
    }

    fn variants(&self, key: &str, value: &Value) -> Vec<Value> {
        let mut variants = Vec::new();
        match (self.get(key), value) {
            (Type::Record(fields) | Type::Union(fields), Value::Record(parts)) => {
                for (index, (name, part)) in parts.iter().enumerate() {
                    let field = fields.iter().find(|it| self.label(&it.name) == name);
                    for other in field.map_or_else(Vec::new, |it| self.field_variants(it, part)) {
                        let mut parts = parts.clone();
                        parts[index].1 = other;
                        variants.push(Value::Record(parts));
                    }
                }
            }
            // The items of a sample are all alike.
            (Type::List(element, _), Value::List(items)) if !items.is_empty() => {
                for other in self.variants(element, &items[0]) {
                    variants.push(Value::List([&[other], &items[1..]].concat()));
                }
            }
            _ => {}
        }
        variants
    }

    /// Gives each field a sample within its subtype. `find` looks up a type or a `Type.field`.
    pub fn restrict<'a>(&mut self, find: impl Fn(&str, &str) -> Option<&'a Subtype>) {
        let mut samples = Vec::new();
        for (key, definition) in &self.definitions {
            let (Type::Record(fields) | Type::Union(fields)) = definition else {
                continue;
            };
            let module = ttcn3_name(key.split("::").next().unwrap_or_default());
            for (index, field) in fields.iter().enumerate() {
                let own = find(&module, &format!("{}.{}", ttcn3_name(key), field.name));
                let chain = successors(own, |it| find(&module, &it.base));
                // Types of one name in several modules could seem to be aliases of each other.
                let mut seen = HashSet::new();
                let chain = chain.take_while(|it| seen.insert(std::ptr::from_ref(*it)));
                let chain: Vec<_> = chain.collect();
                let least = chain.iter().filter_map(|it| Some(it.length?.0)).max();
                let restricted = Field {
                    sample: chain.iter().find_map(|it| self.within(&field.key, it)),
                    limits: limits(&chain),
                    too_long: least.filter(|it| *it > MAX_SAMPLE_LENGTH),
                    ..field.clone()
                };
                samples.push((key.clone(), index, restricted));
            }
        }
        for (key, index, restricted) in samples {
            if let Some(Type::Record(fields) | Type::Union(fields)) = self.definitions.get_mut(&key)
            {
                fields[index] = restricted;
            }
        }
    }

    /// None if the subtype restricts nothing, or needs constants to be understood.
    fn within(&self, key: &str, subtype: &Subtype) -> Option<Value> {
        let usual = self.sample(key)?;
        let mut sample = usual.clone();
        if let Some(allowed) = &subtype.values {
            let nothing = Bindings::new();
            if !allowed.admits(&usual, &nothing) {
                sample = allowed.samples(&nothing, None)?.into_iter().next()?;
            }
            // A name is a constant, unless the type is enumerated.
            let is_constant = matches!(sample, Value::Name(_)) && !matches!(usual, Value::Name(_));
            if is_constant || matches!(sample, Value::Text(_)) || write(self, key, &sample).is_err()
            {
                return None;
            }
        }
        let Some((least, most)) = subtype.length else {
            return subtype.values.as_ref().map(|_| sample);
        };
        let length = |now: usize| now.clamp(least, most.max(least)).min(MAX_SAMPLE_LENGTH);
        let fit = |text: &str, unit: usize| -> String {
            let characters = text.chars().cycle();
            characters
                .take(unit * length(text.chars().count() / unit))
                .collect()
        };
        Some(match sample {
            Value::String(text) => Value::String(fit(&text, 1)),
            Value::Bits(digits) => Value::Bits(fit(&digits, 1)),
            Value::Hex(digits) => Value::Hex(fit(&digits, 1)),
            Value::Octets(digits) => Value::Octets(fit(&digits, 2)),
            Value::List(items) => Value::List(
                items
                    .iter()
                    .cycle()
                    .take(length(items.len()))
                    .cloned()
                    .collect(),
            ),
            other => other,
        })
    }

    /// None if each value of the type holds one of the `outer` types.
    fn sample_inside<'a>(&'a self, key: &'a str, outer: &mut Vec<&'a str>) -> Option<Value> {
        let key = self.resolve(key);
        if outer.contains(&key) {
            return None;
        }
        outer.push(key);
        let mut part = |field: &'a Field| {
            let value = match &field.sample {
                _ if field.is_optional => omit(),
                Some(sample) => sample.clone(),
                None => self.sample_inside(&field.key, outer)?,
            };
            Some((self.label(&field.name).to_owned(), value))
        };
        let sample = match self.get(key) {
            Type::Basic(Basic::Null) => Some(Value::Name("NULL".to_owned())),
            Type::Basic(Basic::Component) => Some(Value::Name("null".to_owned())),
            Type::Basic(Basic::Objid) => Some(Value::Text("objid { 1 2 }".to_owned())),
            Type::Basic(_) => sample_of_type(&ttcn3_name(key)),
            Type::Enumerated(values) => values.first().cloned().map(Value::Name),
            Type::Record(fields) => {
                let fields: Option<_> = fields.iter().map(part).collect();
                fields.map(Value::Record)
            }
            Type::Union(alternatives) => {
                let chosen = alternatives.iter().find_map(&mut part);
                chosen.map(|it| Value::Record(vec![it]))
            }
            Type::Any(alternatives) => alternatives.iter().find_map(&mut part).map(|it| it.1),
            Type::List(element, length) => match (self.sample_inside(element, outer), length) {
                (item, None) => Some(Value::List(item.into_iter().collect())),
                (item, Some(length)) => item.map(|item| Value::List(vec![item; *length])),
            },
            Type::Alias(_) | Type::Other => None,
        };
        outer.pop();
        sample
    }
}

/// `chain` leads from a field's declaration towards its basic type.
fn limits(chain: &[&Subtype]) -> Option<Vec<Template>> {
    let is_basic =
        ["integer", "float", "charstring", "octetstring"].contains(&&*chain.last()?.base);
    let is_all = is_basic && chain.iter().all(|it| it.length.is_none());
    is_all.then(|| chain.iter().filter_map(|it| it.values.clone()).collect())
}
