//! Writes types, and templates of those types.

use std::collections::HashMap;

use msc_semantics::value::{Template, Value};
use tp_validity::table::Pattern;

use super::inference::{Slot, SlotType, basic_type, range_type};
use super::messages::Messages;
use super::names::{NameKind, Names};
use crate::titan::data::notation::quote;

pub(super) struct TemplateWriter<'a> {
    pub messages: &'a Messages,
    pub names: Names,
    /// The definitions of the types used so far.
    pub definitions: Vec<String>,
    structured: HashMap<Slot, String>,
    pub has_anytype: bool,
}

/// A message as a template, and what it binds.
#[derive(Default)]
pub(super) struct MessageTemplate {
    pub text: String,
    /// Each variable with the path to its value, as in `.header.id`.
    pub binds: Vec<(String, String)>,
    /// Each variable with the template that it is bound to. In a send that is a value.
    pub bound_values: Vec<(String, String)>,
    /// Whether it uses a variable that it binds itself.
    pub uses_own_binds: bool,
    /// Whether to write `?` in place of such a variable.
    has_wildcard_binds: bool,
}

impl<'a> TemplateWriter<'a> {
    pub fn new(messages: &'a Messages) -> Self {
        Self {
            messages,
            names: Names::new(),
            definitions: Vec::new(),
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
        let (slot, kind) = self.messages.inference.resolve(slot);
        if let Some(name) = self.structured.get(&slot) {
            return name.clone();
        }
        let mut new_name = || {
            let name = self.names.fresh(&format!("{hint}_type"));
            self.structured.insert(slot, name.clone());
            name
        };
        match kind {
            SlotType::Basic("charstring") if self.messages.inference.has_wide_text => {
                "universal charstring".to_owned()
            }
            SlotType::Basic(name) => (*name).to_owned(),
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
                    self.member(*slot, &field, false)
                });
                let fields = braces(fields.collect());
                let keyword = if *is_union { "union" } else { "record" };
                (self.definitions).push(format!("type {keyword} {name} {fields}"));
                name
            }
        }
    }

    /// The template for a rule. With `has_wildcard_binds`, it has `?` where it would use a variable
    /// that it binds itself.
    pub fn message(
        &mut self,
        index: usize,
        pattern: &Pattern,
        has_wildcard_binds: bool,
    ) -> Result<MessageTemplate, String> {
        let message = &self.messages.types[index];
        let name = self.message_name(index);
        let mut written = MessageTemplate {
            has_wildcard_binds,
            ..MessageTemplate::default()
        };
        let Some(arguments) = &pattern.arguments else {
            let body = if message.fields.is_empty() { "{}" } else { "?" };
            written.text = format!("{name}:{body}");
            return Ok(written);
        };
        let is_by_name = !arguments.is_empty() && arguments.iter().all(|it| it.name.is_some());
        let templates = message.templates(pattern)?;
        let mut fields = Vec::new();
        for (position, (field, template)) in message.fields.iter().zip(templates).enumerate() {
            let field_name = self.field_name(index, position);
            let text = match template {
                Some(it) => self.template(field.slot, it, &format!(".{field_name}"), &mut written),
                None => Ok(if is_by_name { "*" } else { "omit" }.to_owned()),
            };
            let text = text.map_err(|cause| format!("in `{}`, {cause}", message.name))?;
            fields.push(match field.name {
                None if message.fields.iter().all(|it| it.name.is_none()) => text,
                _ => format!("{field_name} := {text}"),
            });
        }
        written.text = format!("{name}:{}", braces(fields));
        Ok(written)
    }

    fn field_name(&mut self, index: usize, position: usize) -> String {
        match &self.messages.types[index].fields[position].name {
            Some(name) => self.names.of(NameKind::Field, name),
            None => (self.names).of(NameKind::Internal, &format!("parameter{}", position + 1)),
        }
    }

    fn member(&mut self, slot: Slot, name: &str, is_optional: bool) -> String {
        let is_optional = is_optional || self.messages.inference.is_omitted(slot);
        let optional = if is_optional { " optional" } else { "" };
        format!("{} {name}{optional}", self.type_name(slot, name))
    }

    fn template(
        &mut self,
        slot: Slot,
        template: &Template,
        path: &str,
        written: &mut MessageTemplate,
    ) -> Result<String, String> {
        let kind = self.messages.inference.resolve(slot).1;
        let opened = template.opened();
        let (alternative, text) = match (opened.as_ref().unwrap_or(template), kind) {
            (it, _) if is_omit(it) && !path.ends_with(']') => return Ok("omit".to_owned()),
            (it, _) if is_omit(it) => return Err("a list has the item `omit`".to_owned()),
            (Template::Variable(name), _) => {
                let name = self.names.of(NameKind::Variable, name);
                let is_own = written.binds.iter().any(|it| it.0 == name);
                written.uses_own_binds |= is_own;
                let is_wildcard = is_own && written.has_wildcard_binds;
                return Ok(if is_wildcard { "?".to_owned() } else { name });
            }
            (Template::Bind(inner, name), _) => {
                if inner.admits(&Value::Name("omit".to_owned()), &Default::default())
                    && **inner != Template::Any
                {
                    return Err(format!(
                        "`{name}` may be `omit`, which no TTCN-3 variable can"
                    ));
                }
                let text = self.template(slot, inner, path, written)?;
                let name = self.names.of(NameKind::Variable, name);
                written.bound_values.push((name.clone(), text.clone()));
                written.binds.push((name, path.to_owned()));
                return Ok(text);
            }
            (Template::OneOf(alternatives), _) => {
                return self.one_of(slot, alternatives, path, written);
            }
            (Template::Value(value), _) => (basic_type(value), literal(value, kind)),
            (Template::Range(low, high), _) => {
                let own = range_type(low, high);
                let kind = if let SlotType::Basic(_) = kind {
                    kind
                } else {
                    &SlotType::Basic(own)
                };
                let length = if own == "charstring" {
                    " length(1)"
                } else {
                    ""
                };
                let (low, high) = (literal(low, kind), literal(high, kind));
                let range = format!("({low} .. {high}){length}");
                match kind {
                    SlotType::Basic(name) if low == "-infinity" || high == "infinity" => {
                        (own, self.named_range(name, &range))
                    }
                    _ => (own, range),
                }
            }
            (Template::List(items), _) => {
                let (element, path) = match kind {
                    SlotType::List(element) => (*element, path.to_owned()),
                    _ => (slot, format!("{path}.AnyList")),
                };
                let items = items.iter().enumerate();
                let items = items.map(|(at, item)| {
                    self.template(element, item, &format!("{path}[{at}]"), written)
                });
                ("AnyList", braces(items.collect::<Result<_, _>>()?))
            }
            (Template::Record(parts), SlotType::Fields { fields, .. }) => {
                let mut texts = Vec::new();
                for (name, slot) in fields {
                    if let Some((_, part)) = parts.iter().find(|it| it.0 == *name) {
                        let name = self.names.of(NameKind::Field, name);
                        let text =
                            self.template(*slot, part, &format!("{path}.{name}"), written)?;
                        texts.push(format!("{name} := {text}"));
                    }
                }
                return Ok(braces(texts));
            }
            _ => return Ok("?".to_owned()),
        };
        Ok(match (kind, alternative) {
            (SlotType::Mixed, "charstring") => format!("{{ AnyText := {text} }}"),
            (SlotType::Mixed, _) => format!("{{ {alternative} := {text} }}"),
            _ => text,
        })
    }

    /// Titan's compiler crashes on a range with an open end inside an inline template.
    fn named_range(&mut self, type_name: &str, range: &str) -> String {
        let name = self.names.fresh("open_range");
        (self.definitions).push(format!("template {type_name} {name} := {range};"));
        name
    }

    fn one_of(
        &mut self,
        slot: Slot,
        alternatives: &[Template],
        path: &str,
        written: &mut MessageTemplate,
    ) -> Result<String, String> {
        let before = written.binds.len();
        let (mut texts, mut binds) = (Vec::new(), Vec::new());
        for alternative in alternatives.iter().filter(|it| !is_omit(it)) {
            texts.push(self.template(slot, alternative, path, written)?);
            binds.push(written.binds.split_off(before));
        }
        binds.dedup();
        if binds.len() > 1 {
            return Err("alternatives bind in different places; make them branches".to_owned());
        }
        written.binds.extend(binds.concat());
        let presence = if texts.len() < alternatives.len() {
            " ifpresent"
        } else {
            ""
        };
        Ok(match &texts[..] {
            [] => "omit".to_owned(),
            [only] => format!("{only}{presence}"),
            _ => format!("({}){presence}", texts.join(", ")),
        })
    }
}

fn is_omit(template: &Template) -> bool {
    matches!(template, Template::Value(Value::Name(name)) if name == "omit")
}

fn literal(value: &Value, kind: &SlotType) -> String {
    match value {
        Value::String(text) | Value::Name(text) | Value::Text(text) => {
            let literal = quote(text).replace(" & \"\" & ", " & ");
            let literal = literal.strip_prefix("\"\" & ").unwrap_or(&literal);
            literal
                .strip_suffix(" & \"\"")
                .unwrap_or(literal)
                .to_owned()
        }
        Value::Integer(integer) if *kind == SlotType::Basic("float") => format!("{integer}.0"),
        _ => value.to_string(),
    }
}

fn braces(items: Vec<String>) -> String {
    match items.is_empty() {
        true => "{}".to_owned(),
        false => format!("{{ {} }}", items.join(", ")),
    }
}
