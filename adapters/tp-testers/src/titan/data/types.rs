//! The types of a compiled suite, and a sample of each.

use std::collections::{BTreeSet, HashMap};

use msc_semantics::value::{Bindings, Template, Value, sample_of_type};

/// Each type by its key: its name in C++, with its namespace.
#[derive(Default)]
pub(in crate::titan) struct Types {
    pub(super) definitions: HashMap<String, Type>,
    /// The identifiers that charts call something else.
    pub labels: HashMap<String, String>,
    /// The keys of the types that have a RAW encoding.
    pub with_codec: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::titan) enum Type {
    Basic(Basic),
    Enumerated(Vec<String>),
    /// A `record` or a `set`.
    Record(Vec<Field>),
    Union(Vec<Field>),
    /// An `anytype`. Inside a message, charts write its values without naming the alternative.
    Any(Vec<Field>),
    /// A `record of` or `set of`, or an array of this length.
    List(String, Option<usize>),
    Alias(String),
    /// A type whose values are passed on as text.
    Other,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::titan) struct Field {
    pub name: String,
    pub key: String,
    pub is_optional: bool,
    /// A value within the field's subtype, if it has one.
    pub sample: Option<Value>,
    /// The templates that a value must all match, if they fully describe a subtype of a basic type.
    pub limits: Option<Vec<Template>>,
    /// The minimum length of its values, if that is too long to make a sample of.
    pub too_long: Option<usize>,
}

impl Field {
    /// A nameless place for any value of a type.
    pub fn of_type(key: &str) -> Self {
        Self {
            key: key.to_owned(),
            ..Self::default()
        }
    }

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

    /// The key of the type behind all aliases.
    pub fn resolve<'a>(&'a self, mut key: &'a str) -> &'a str {
        while let Some(Type::Alias(other)) = self.definitions.get(key) {
            key = other;
        }
        key
    }

    /// The definition behind all aliases.
    pub fn get(&self, key: &str) -> &Type {
        self.definitions
            .get(self.resolve(key))
            .unwrap_or(&Type::Other)
    }

    /// For the key of each type that is no alias, all its names in TTCN-3.
    pub fn aliases(&self) -> HashMap<&str, Vec<String>> {
        let mut aliases = HashMap::<_, Vec<_>>::new();
        for key in self.definitions.keys() {
            aliases
                .entry(self.resolve(key))
                .or_default()
                .push(ttcn3_name(key));
        }
        aliases
    }

    /// The key of a type that TTCN-3 calls `name`, in `namespace` if that has one.
    pub fn key_of(&self, namespace: &str, name: &str) -> Option<&str> {
        let keys = self.definitions.keys().filter(|it| ttcn3_name(it) == name);
        keys.map(String::as_str)
            .min_by_key(|it| (it.split("::").next() != Some(namespace), *it))
    }

    /// The field or alternative that a chart calls `step`, or the field or item of that number from 1.
    pub fn part(&self, key: &str, step: &str) -> Option<Field> {
        match self.get(key) {
            Type::Record(fields) | Type::Union(fields) => {
                let numbered = || fields.get(step.parse::<usize>().ok()?.checked_sub(1)?);
                fields
                    .iter()
                    .find(|it| self.label(&it.name) == step)
                    .or_else(numbered)
                    .cloned()
            }
            Type::List(element, _) if step.parse::<usize>().is_ok() => {
                Some(Field::of_type(element))
            }
            _ => None,
        }
    }

    /// Whether `value` leaves out a mandatory field of the type, at any depth.
    pub fn lacks_field(&self, key: &str, value: &Value) -> bool {
        match (self.get(key), value) {
            (Type::Record(fields), Value::List(items)) => {
                items.is_empty() && fields.iter().any(|it| !it.is_optional)
            }
            (kind @ (Type::Record(fields) | Type::Union(fields)), Value::Record(parts)) => {
                fields.iter().any(|field| {
                    match parts.iter().find(|it| it.0 == self.label(&field.name)) {
                        Some((_, part)) => self.lacks_field(&field.key, part),
                        None => !field.is_optional && matches!(kind, Type::Record(_)),
                    }
                })
            }
            _ => false,
        }
    }

    /// The mandatory fields of a record that are enumerated, such as a message type, with the way to each.
    /// They lie at most three records deep, and the nearest come first.
    pub fn enumerated_fields<'a>(&'a self, key: &'a str) -> Vec<(Vec<&'a str>, &'a [String])> {
        let (mut found, mut level) = (Vec::new(), vec![(Vec::new(), key)]);
        for _ in 0..3 {
            for (path, key) in std::mem::take(&mut level) {
                let Type::Record(fields) = self.get(key) else {
                    continue;
                };
                for field in fields.iter().filter(|it| !it.is_optional) {
                    let path = [&path[..], &[self.label(&field.name)]].concat();
                    match self.get(&field.key) {
                        Type::Enumerated(values) => found.push((path, &values[..])),
                        _ => level.push((path, &field.key)),
                    }
                }
            }
        }
        found
    }

    /// Empty unless the type is enumerated.
    pub fn enumerated_values(&self, key: &str) -> Vec<Value> {
        match self.get(key) {
            Type::Enumerated(values) => values
                .iter()
                .map(|it| Value::Name(self.label(it).to_owned()))
                .collect(),
            _ => Vec::new(),
        }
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

    /// The value for a field that the purpose does not mention.
    pub fn default_value(&self, field: &Field) -> Option<Value> {
        if field.is_optional {
            return Some(omit());
        }
        self.field_sample(field)
    }

    pub fn field_sample(&self, field: &Field) -> Option<Value> {
        field.sample.clone().or_else(|| self.sample(&field.key))
    }

    /// What the subtypes of `field`, and of the fields inside it, allow. None if that is not known to
    /// be less than all values.
    pub fn domain(&self, field: &Field) -> Option<Template> {
        self.domain_inside(field, &mut Vec::new())
    }

    fn domain_inside<'a>(&'a self, field: &'a Field, outer: &mut Vec<&'a str>) -> Option<Template> {
        let not = |it: Template| Template::Complement(it.into());
        let key = self.resolve(&field.key);
        let domain = match (field.limits.as_deref(), self.get(key)) {
            (Some([limit]), _) => limit.clone(),
            // All of them match if none fails to.
            (Some(limits @ [_, ..]), _) => {
                not(Template::OneOf(limits.iter().cloned().map(not).collect()))
            }
            (_, Type::Record(fields)) if !outer.contains(&key) => {
                outer.push(key);
                let parts = Vec::from_iter(fields.iter().map(|it| {
                    let domain = self.domain_inside(it, outer);
                    (
                        self.label(&it.name).to_owned(),
                        domain.unwrap_or(Template::AnyOrNone),
                    )
                }));
                outer.pop();
                let is_limited = parts.iter().any(|it| it.1 != Template::AnyOrNone);
                is_limited.then_some(Template::Record(parts))?
            }
            _ => return None,
        };
        Some(match field.is_optional {
            true => Template::IfPresent(domain.into()),
            false => domain,
        })
    }

    /// The values that differ from `value` in whether one optional field is there.
    pub fn field_variants(&self, field: &Field, value: &Value) -> Vec<Value> {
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

    /// None if each value of the type contains one of the `outer` types, so that it would recurse.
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
