//! The definitions of a module: its types, and what its templates and expressions refer to.

use std::collections::HashMap;

use super::messages::Messages;
use super::names::{NameKind, Names};
use super::slots::{Slot, SlotType, TEXT};

pub(super) struct Writer<'a> {
    pub messages: &'a Messages,
    pub names: Names,
    /// The definitions of the types used so far.
    pub definitions: Vec<String>,
    /// The same for constants, templates and functions.
    pub helpers: Vec<String>,
    /// The name of each helper, by its text without the name.
    helper_names: HashMap<(String, String), String>,
    structured: HashMap<Slot, String>,
    pub has_anytype: bool,
}

impl<'a> Writer<'a> {
    pub fn new(messages: &'a Messages) -> Self {
        Self {
            messages,
            names: Names::new(),
            definitions: Vec::new(),
            helpers: Vec::new(),
            helper_names: HashMap::new(),
            structured: HashMap::new(),
            has_anytype: false,
        }
    }

    pub fn message_name(&mut self, index: usize) -> String {
        (self.names).of(NameKind::Message(index), &self.messages.types[index].name)
    }

    pub fn define_message(&mut self, index: usize) {
        let fields = self.messages.types[index].fields.iter().enumerate();
        let fields = fields.map(|(position, field)| {
            let name = self.field_name(index, position);
            self.member(field.slot, &name, field.is_optional)
        });
        let fields = braces(fields.collect());
        let name = self.message_name(index);
        self.definitions
            .push(format!("type record {name} {fields}"));
    }

    pub fn type_name(&mut self, slot: Slot, hint: &str) -> String {
        let (slot, kind) = self.messages.inference.slots.resolve(slot);
        if let Some(name) = self.structured.get(&slot) {
            return name.clone();
        }
        let mut new_name = || {
            let name = self.names.fresh(&format!("{hint}_type"));
            self.structured.insert(slot, name.clone());
            name
        };
        match kind {
            &TEXT if self.messages.inference.has_wide_text => "universal charstring".to_owned(),
            SlotType::Basic(_) | SlotType::Number { .. } => {
                kind.name().unwrap_or_default().to_owned()
            }
            SlotType::Open | SlotType::Mixed => {
                self.has_anytype = true;
                "anytype".to_owned()
            }
            SlotType::List(element) => {
                let name = new_name();
                let element = self.type_name(*element, &format!("{hint}_item"));
                (self.definitions).push(format!("type record of {element} {name};"));
                name
            }
            SlotType::Fields { fields, is_union } => {
                let name = new_name();
                let fields = fields.iter().map(|(field, slot)| {
                    let field = self.names.of(NameKind::Field, field);
                    match is_union {
                        true => format!("{} {field}", self.type_name(*slot, &field)),
                        false => self.member(*slot, &field, false),
                    }
                });
                let fields = braces(fields.collect());
                let keyword = if *is_union { "union" } else { "record" };
                (self.definitions).push(format!("type {keyword} {name} {fields}"));
                name
            }
        }
    }

    pub fn kind(&self, slot: Slot) -> &'a SlotType {
        self.messages.inference.slots.kind(slot)
    }

    /// The declaration of a variable that is called `identifier`. No TTCN-3 variable can be `omit`,
    /// so one that has to is the optional field of a record.
    pub fn declaration(&mut self, variable: &str, identifier: &str) -> String {
        let slot = self.messages.inference.variables[variable];
        let mut type_name = self.type_name(slot, identifier);
        if self.messages.inference.slots.is_omitted(slot) {
            let content = self.names.of(NameKind::Internal, "content");
            let fields = format!(" {{ {type_name} {content} optional }}");
            type_name = self.define("Optional", "type record ".to_owned(), fields);
        }
        format!("var {type_name} {identifier};")
    }

    /// What holds the value of a variable that is called `identifier`.
    pub fn content(&mut self, variable: &str, identifier: &str) -> String {
        let inference = &self.messages.inference;
        match inference.slots.is_omitted(inference.variables[variable]) {
            true => format!(
                "{identifier}.{}",
                self.names.of(NameKind::Internal, "content")
            ),
            false => identifier.to_owned(),
        }
    }

    pub fn variable(&mut self, name: &str) -> String {
        let identifier = self.names.of(NameKind::Variable, name);
        self.content(name, &identifier)
    }

    /// The name of the helper that has this text before and after its name.
    pub fn define(&mut self, hint: &str, before: String, after: String) -> String {
        let entry = self.helper_names.entry((before, after));
        let name = entry.or_insert_with_key(|(before, after)| {
            let name = self.names.fresh(hint);
            let text = format!("{before}{name}{after}");
            self.helpers.extend(text.lines().map(str::to_owned));
            name
        });
        name.clone()
    }

    /// Its parameters and variables must be among the reserved words.
    pub fn function(&mut self, hint: &str, signature: &str, body: &[&str]) -> String {
        let body = body.iter().map(|&line| line.to_owned()).collect();
        self.define(
            hint,
            "function ".to_owned(),
            block(signature, body).join("\n"),
        )
    }

    pub fn field_name(&mut self, index: usize, position: usize) -> String {
        match &self.messages.types[index].fields[position].name {
            Some(name) => self.names.of(NameKind::Field, name),
            None => (self.names).of(NameKind::Internal, &format!("parameter{}", position + 1)),
        }
    }

    fn member(&mut self, slot: Slot, name: &str, is_optional: bool) -> String {
        let is_optional = is_optional || self.messages.inference.slots.is_omitted(slot);
        let optional = if is_optional { " optional" } else { "" };
        format!("{} {name}{optional}", self.type_name(slot, name))
    }
}

pub(super) fn braces(items: Vec<String>) -> String {
    match items.is_empty() {
        true => "{}".to_owned(),
        false => format!("{{ {} }}", items.join(", ")),
    }
}

/// `heading`, and below it `lines` indented in braces.
pub(super) fn block(heading: &str, mut lines: Vec<String>) -> Vec<String> {
    for line in lines.iter_mut().filter(|line| !line.is_empty()) {
        line.insert_str(0, "  ");
    }
    [vec![format!("{heading} {{")], lines, vec!["}".to_owned()]].concat()
}
