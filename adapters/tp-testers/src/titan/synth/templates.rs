//! Writes the templates of sends and receives.

use itertools::Itertools;
use msc_semantics::value::{Expression, Template};
use tp_validity::table::Pattern;

use super::code::{chosen, literal};
use super::inference::{admits_omit, is_omit};
use super::messages::is_by_name;
use super::names::NameKind;
use super::patterns;
use super::scope::{Place, Scope, Use};
use super::slots::{Slot, SlotType};
use super::writer::{Writer, braces};

type Written = Result<String, String>;

impl Writer<'_> {
    /// The template for a rule. `received` is the variable that will hold the message.
    pub fn message(
        &mut self,
        index: usize,
        pattern: &Pattern,
        received: &str,
        scope: &mut Scope,
    ) -> Written {
        let message = &self.messages.types[index];
        let name = self.message_name(index);
        let Some(arguments) = &pattern.arguments else {
            let body = if message.fields.is_empty() { "{}" } else { "?" };
            return Ok(format!("{name}:{body}"));
        };
        let slots = &self.messages.inference.slots;
        let unmentioned = message
            .fields
            .iter()
            .map(|field| match is_by_name(pattern) {
                true if field.is_optional || slots.is_omitted(field.slot) => "*",
                true => "?",
                false => "omit",
            });
        let mut fields = Vec::from_iter(unmentioned.map(str::to_owned));
        // In the order of the rule, since a parameter may use what one before it binds.
        for (argument, position) in arguments.iter().zip(message.positions(pattern)?) {
            let place = Place::field(received).inside(&self.field_name(index, position));
            let text = self.template(
                message.fields[position].slot,
                &argument.value,
                &place,
                scope,
            );
            fields[position] = text.map_err(|cause| format!("in `{}`, {cause}", message.name))?;
        }
        if message.fields.iter().any(|it| it.name.is_some()) {
            for (position, text) in fields.iter_mut().enumerate() {
                *text = format!("{} := {text}", self.field_name(index, position));
            }
        }
        Ok(format!("{name}:{}", braces(fields)))
    }

    /// Where the value of a variable is at this point of a message.
    pub fn read(&mut self, variable: &str, scope: &mut Scope) -> String {
        let Some((_, place)) = scope.binds.iter().rfind(|it| it.0 == variable) else {
            scope.read.push(variable.to_owned());
            return self.variable(variable);
        };
        place.clone()
    }

    pub fn template(
        &mut self,
        slot: Slot,
        template: &Template,
        place: &Place,
        scope: &mut Scope,
    ) -> Written {
        let kind = self.kind(slot);
        let is_optional = !place.is_item && self.messages.inference.slots.is_omitted(slot);
        let anything = if is_optional { "*" } else { "?" };
        if scope.usage == Use::Preview
            && template.binds().is_empty()
            && template.variables().iter().any(|it| scope.has_bound(it))
        {
            return Ok(anything.to_owned());
        }
        let opened = template.opened();
        Ok(match (opened.as_ref().unwrap_or(template), kind) {
            (Template::Any, _) => anything.to_owned(),
            (Template::AnyOrNone, _) => "*".to_owned(),
            (Template::Value(it), _) if is_omit(it) && place.is_item => {
                return Err("a list has the item `omit`".to_owned());
            }
            (Template::Value(it), _) if is_omit(it) => "omit".to_owned(),
            (Template::Value(value), _) => {
                let own = SlotType::of(value).name().unwrap_or_default();
                chosen(kind, own, literal(value, kind))
            }
            (Template::Variable(name), _) => {
                self.value_for(slot, &Expression::Variable(name.clone()), scope)?
            }
            (Template::Expression(expression), _) => self.value_for(slot, expression, scope)?,
            (Template::Bind(inner, name), _) => self.bind(slot, inner, name, place, scope)?,
            (Template::OneOf(_) | Template::IfPresent(_), _) => {
                let (texts, may_be_absent) = self.choices(slot, template, place, scope)?;
                let presence = if may_be_absent && is_optional {
                    " ifpresent"
                } else {
                    ""
                };
                match &texts[..] {
                    [] => "omit".to_owned(),
                    [only] if only == "?" && !presence.is_empty() => "*".to_owned(),
                    [only] => format!("{only}{presence}"),
                    _ => format!("({}){presence}", texts.join(", ")),
                }
            }
            (Template::Complement(inner), _) if !inner.binds().is_empty() => {
                return Err("a complement binds a variable".to_owned());
            }
            (Template::Complement(inner), _) => match self.choices(slot, inner, place, scope)?.0 {
                texts if texts.is_empty() => "?".to_owned(),
                texts => format!("complement({})", texts.join(", ")),
            },
            (Template::Range(low, high), _) => self.range(kind, low, high)?,
            (Template::Between(ends), _) => self.between(kind, ends, scope)?,
            (Template::Pattern(pattern), _) => {
                chosen(kind, "charstring", patterns::write(pattern)?)
            }
            (Template::Length(inner, lengths), _) => {
                let (texts, _) = self.choices(slot, inner, place, scope)?;
                let text = self.with_length(slot, inner, texts, lengths, scope)?;
                match is_optional && admits_omit(template) {
                    true => format!("{text} ifpresent"),
                    false => text,
                }
            }
            (Template::List(items), _) => {
                let inside = place.inside("AnyList");
                let (element, list) = match kind {
                    SlotType::List(element) => (*element, place),
                    _ => (slot, &inside),
                };
                let items = (items.iter().enumerate())
                    .map(|(at, item)| self.template(element, item, &list.item(items, at), scope));
                chosen(kind, "AnyList", braces(items.try_collect()?))
            }
            (Template::Record(parts), SlotType::Fields { fields, .. }) => {
                let mut texts = Vec::new();
                for (name, part) in parts {
                    if let Some(at) = fields.iter().position(|it| it.0 == *name) {
                        let name = self.names.of(NameKind::Field, name);
                        let text =
                            self.template(fields[at].1, part, &place.inside(&name), scope)?;
                        texts.push((at, format!("{name} := {text}")));
                    }
                }
                braces(texts.into_iter().sorted().map(|it| it.1).collect())
            }
            _ => return Err(format!("`{template}` has no form in TTCN-3")),
        })
    }

    fn bind(
        &mut self,
        slot: Slot,
        inner: &Template,
        name: &str,
        place: &Place,
        scope: &mut Scope,
    ) -> Written {
        let is_needed_still = scope.has_bound(name) || scope.read.iter().any(|it| it == name);
        let text = match inner {
            Template::AnyOrNone if place.is_item => "?".to_owned(),
            _ => self.template(slot, inner, place, scope)?,
        };
        if scope.usage != Use::Send {
            let between_stars =
                || format!("TTCN-3 cannot tell which item between two `*` is `{name}`");
            let path = place.path.clone().ok_or_else(between_stars)?;
            scope.binds.push((name.to_owned(), path));
            return Ok(text);
        }
        let mut holder = self.variable(name);
        if is_needed_still {
            let identifier = self.names.fresh(&format!("v_next_{name}"));
            scope.declarations.push(self.declaration(name, &identifier));
            holder = self.content(name, &identifier);
        }
        scope.assignments.push(format!("{holder} := {text};"));
        scope.binds.push((name.to_owned(), holder.clone()));
        Ok(if inner.to_value().is_some() {
            text
        } else {
            holder
        })
    }

    /// The items of a value list that matches the present values of `template`, and whether it
    /// matches `omit` too. TTCN-3 allows that only outside the list.
    pub fn choices(
        &mut self,
        slot: Slot,
        template: &Template,
        place: &Place,
        scope: &mut Scope,
    ) -> Result<(Vec<String>, bool), String> {
        let texts = match template {
            Template::Value(it) if is_omit(it) => Vec::new(),
            Template::Any | Template::AnyOrNone => vec!["?".to_owned()],
            Template::IfPresent(inner) if !inner.binds().is_empty() => {
                return Err(format!(
                    "`{template}` binds only in some cases; write the `=:` behind `ifpresent`"
                ));
            }
            Template::IfPresent(inner) => self.choices(slot, inner, place, scope)?.0,
            Template::OneOf(alternatives) => {
                let before = scope.binds.len();
                let (mut texts, mut binds) = (Vec::new(), Vec::new());
                for alternative in alternatives {
                    texts.extend(self.choices(slot, alternative, place, scope)?.0);
                    binds.push(scope.binds.split_off(before));
                }
                binds.dedup();
                if binds.len() > 1 {
                    return Err(
                        "alternatives bind in different places; make them branches".to_owned()
                    );
                }
                scope.binds.extend(binds.concat());
                texts
            }
            _ if self.reads_what_may_be_omitted(template) => {
                return Err(format!(
                    "`{template}` may be `omit`, which no item of a value list can"
                ));
            }
            _ => {
                let text = self.template(slot, template, place, scope)?;
                let text = text.strip_suffix(" ifpresent").unwrap_or(&text);
                vec![if text == "*" { "?" } else { text }.to_owned()]
            }
        };
        Ok((texts, admits_omit(template)))
    }

    fn reads_what_may_be_omitted(&self, template: &Template) -> bool {
        match template {
            Template::Variable(name) => self.may_be_omitted(&Expression::Variable(name.clone())),
            Template::Expression(expression) => self.may_be_omitted(expression),
            _ => false,
        }
    }
}
