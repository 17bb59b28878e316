//! Translates between a chart's messages and TTCN-3 values.

use std::collections::BTreeMap;

use itertools::Itertools;
use msc_semantics::value::{Argument, Template, Value, parse_arguments, parse_value};
use msc_syntax::suggest;

use super::form::{Body, MessageForm, unnamed};
use super::notation;
use super::types::{Basic, Field, Type, Types, ttcn3_name};
use crate::titan::words::{list, nearest_first};

/// A string that no chart has.
const UNKNOWN_TEXT: &str = "tpv_unknown";

/// A type that a port carries in one direction.
#[derive(Clone, Debug)]
pub(in crate::titan) struct CarriedType {
    /// The key of the type, with aliases resolved.
    pub key: String,
    /// As the port type spells it.
    pub name: String,
    /// All that the suite calls it, if it is a record or a union.
    pub aliases: Vec<String>,
}

/// Why a message of a chart is none that a port carries.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::titan) enum Misfit {
    /// What is wrong with one of its parameters.
    Parameter(String),
    Name,
}

#[derive(Clone, Copy)]
pub(in crate::titan) struct Naming<'a> {
    pub types: &'a Types,
    /// What the settings say that a chart's name stands for.
    pub messages: &'a BTreeMap<String, String>,
}

impl Naming<'_> {
    /// The ways in which a chart may write a value, each as a name and its parameters. The first is the
    /// usual one.
    pub fn spellings(
        &self,
        carried: &CarriedType,
        value: &Value,
    ) -> Vec<(String, Vec<Argument<Value>>)> {
        let mapped = self.messages.keys().filter_map(|name| {
            let form = self.form(carried, name)?;
            Some((form.specificity(), (name.clone(), form.arguments(value)?)))
        });
        if let Some((_, message)) = mapped.rev().max_by_key(|it| it.0) {
            return vec![message];
        }
        let named = |name: &String| {
            let arguments = self
                .form_of(carried, name)
                .and_then(|form| form.arguments(value));
            (
                name.clone(),
                arguments.unwrap_or_else(|| vec![unnamed(value.clone())]),
            )
        };
        let mut all = vec![match (self.types.get(&carried.key), value) {
            (Type::Enumerated(_), _) => {
                (value.to_string().trim_matches('"').to_owned(), Vec::new())
            }
            (Type::Basic(_), Value::String(text)) => (text.clone(), Vec::new()),
            (Type::Union(_) | Type::Any(_), Value::Record(chosen)) => named(&chosen[0].0),
            _ => named(&carried.name),
        }];
        let (_, whole) = named(&carried.name);
        let names = [carried.name.clone(), ttcn3_name(&carried.key)];
        for name in names
            .iter()
            .chain(&carried.aliases)
            .filter(|it| !self.messages.contains_key(*it))
        {
            let mut more = vec![(name.clone(), whole.clone())];
            if let (Type::Union(_), Value::Record(chosen)) = (self.types.get(&carried.key), value) {
                let (alternative, value) = chosen[0].clone();
                more.push((
                    name.clone(),
                    vec![Argument {
                        name: Some(alternative),
                        value,
                    }],
                ));
            }
            more.retain(|it| !all.contains(it));
            all.append(&mut more);
        }
        for (path, _) in self.types.enumerated_fields(&carried.key) {
            let name = path.iter().try_fold(value, |whole, step| match whole {
                Value::Record(fields) => fields.iter().find(|it| it.0 == *step).map(|it| &it.1),
                _ => None,
            });
            let spelt = name
                .map(Value::to_string)
                .filter(|it| !self.messages.contains_key(it));
            all.extend(spelt.and_then(|it| {
                Some((
                    it.clone(),
                    self.form_by_field(carried, &it)?.arguments(value)?,
                ))
            }));
        }
        all
    }

    /// None if some value of these types may fit a message of a chart.
    pub fn misfit(
        &self,
        carried: &[CarriedType],
        name: &str,
        arguments: &[Argument<Template>],
    ) -> Option<Misfit> {
        let mut misfit = Misfit::Name;
        for (_, form) in self.forms(carried, name, !arguments.is_empty()) {
            let fits = arguments
                .iter()
                .enumerate()
                .try_for_each(|(position, argument)| {
                    match form.parameter(self.types, position, argument.name.as_deref()) {
                        Err(_)
                            if matches!(
                                argument.value,
                                Template::AnyOrNone | Template::IfPresent(_)
                            ) && argument.name.is_none() =>
                        {
                            Ok(())
                        }
                        field => notation::check_template(self.types, &field?, &argument.value),
                    }
                });
            match fits {
                Ok(()) => return None,
                Err(cause) => misfit = misfit.min(Misfit::Parameter(cause)),
            }
        }
        Some(misfit)
    }

    /// The type and the value for a message, or why the port has none. The value lacks the fields that
    /// the message leaves out.
    pub fn value<'c>(
        &self,
        incoming: &'c [CarriedType],
        name: &str,
        arguments: &[Argument<Value>],
    ) -> Result<(&'c CarriedType, Value), String> {
        let mut cause = None;
        for (carried, form) in self.forms(incoming, name, !arguments.is_empty()) {
            let value = match self.is_text(carried)
                && arguments.is_empty()
                && !self.messages.contains_key(name)
            {
                true => Ok(Value::String(name.to_owned())),
                false => form.value(self.types, arguments),
            };
            match value.and_then(|it| notation::write(self.types, &carried.key, &it).map(|_| it)) {
                Ok(value) => return Ok((carried, value)),
                Err(error) => cause = cause.or(Some(error)),
            }
        }
        Err(cause.unwrap_or_else(|| self.unknown(incoming, name, "receives")))
    }

    /// The names of the messages that can come in. No two stand for the same value.
    pub fn names(&self, incoming: &[CarriedType]) -> Vec<String> {
        let mut names = Vec::new();
        for carried in incoming {
            let mapped = self.messages.keys();
            let mapped = mapped.filter_map(|name| Some((name, self.form(carried, name)?)));
            let mapped: Vec<_> = mapped.collect();
            let own = match self.types.get(&carried.key) {
                Type::Enumerated(values) => values.iter().map(|it| self.label(it)).collect(),
                Type::Union(alternatives) | Type::Any(alternatives) => {
                    alternatives.iter().map(|it| self.label(&it.name)).collect()
                }
                _ if self.is_text(carried) => vec![UNKNOWN_TEXT.to_owned()],
                _ => vec![carried.name.clone()],
            };
            let is_free = |name: &String| {
                let form = self.form_of(carried, name);
                form.is_some_and(|own| !mapped.iter().any(|(_, it)| it.overlaps(&own)))
                    && !self.messages.contains_key(name)
            };
            names.extend(own.into_iter().filter(is_free));
            if !self.is_text(carried) {
                names.extend(mapped.iter().map(|(name, _)| (*name).clone()));
            }
        }
        names
    }

    /// A message's parameter: the one called `field`, or else the one at `position`.
    pub fn parameter(
        &self,
        incoming: &[CarriedType],
        name: &str,
        position: usize,
        field: Option<&str>,
    ) -> Option<Field> {
        self.forms(incoming, name, true)
            .find_map(|(_, form)| form.parameter(self.types, position, field).ok())
    }

    /// The forms that `name` has on a port. A string fits any name, so it comes after the names of types
    /// and alternatives. An alias, or the value of a field, is the last resort.
    fn forms<'c>(
        &self,
        incoming: &'c [CarriedType],
        name: &str,
        has_parameters: bool,
    ) -> impl Iterator<Item = (&'c CarriedType, MessageForm)> {
        let forms = incoming.iter();
        let forms = forms.filter_map(|carried| Some((carried, self.form(carried, name)?)));
        let (texts, others): (Vec<_>, Vec<_>) = forms.partition(|it| self.is_text(it.0));
        let is_mapped = self.messages.contains_key(name);
        let may_be_text = !has_parameters || texts.iter().any(|it| !it.1.parameters().is_empty());
        let mut forms = others;
        if forms.is_empty() && !is_mapped && (texts.is_empty() || !may_be_text) {
            forms.extend(
                incoming
                    .iter()
                    .filter_map(|it| Some((it, self.form_by_other_name(it, name)?))),
            );
        }
        if forms.is_empty() {
            forms = texts;
        }
        forms.into_iter()
    }

    fn form_by_other_name(&self, carried: &CarriedType, name: &str) -> Option<MessageForm> {
        let (alias, rest) = name.split_at(name.find(['.', '(']).unwrap_or(name.len()));
        match carried.aliases.iter().any(|it| it == alias) {
            true => self.form_of(carried, &format!("{}{rest}", carried.name)),
            false => self.form_by_field(carried, name),
        }
    }

    /// The records in which the first enumerated field that can have the value `name` has it.
    fn form_by_field(&self, carried: &CarriedType, name: &str) -> Option<MessageForm> {
        let mut fields = self.types.enumerated_fields(&carried.key).into_iter();
        let (path, _) = fields.find(|it| it.1.iter().any(|it| self.types.label(it) == name))?;
        match record_with(&path, name) {
            Value::Record(fixed) => self.follow(&carried.key, &[], &fixed),
            _ => None,
        }
    }

    /// The values of the first enumerated field of each record, which can name its messages too.
    pub fn names_by_field(&self, carried: &[CarriedType]) -> Vec<String> {
        let first = carried
            .iter()
            .filter_map(|it| self.types.enumerated_fields(&it.key).into_iter().next());
        first.flat_map(|it| it.1).map(|it| self.label(it)).collect()
    }

    fn label(&self, identifier: &str) -> String {
        self.types.label(identifier).to_owned()
    }

    fn is_text(&self, carried: &CarriedType) -> bool {
        matches!(
            self.types.get(&carried.key),
            Type::Basic(Basic::Charstring | Basic::UniversalCharstring)
        )
    }

    fn form(&self, carried: &CarriedType, name: &str) -> Option<MessageForm> {
        match self.messages.get(name) {
            Some(target) => self
                .form_of(carried, target)
                .or_else(|| self.form_by_other_name(carried, target)),
            None => self.form_of(carried, name),
        }
    }

    /// `target` is a value, or a path such as `Type.alternative`, maybe with `(field := value)`.
    fn form_of(&self, carried: &CarriedType, target: &str) -> Option<MessageForm> {
        let constant = |value| MessageForm {
            path: Vec::new(),
            body: Body::Constant(value),
        };
        if self.is_text(carried) && target != carried.name && target != ttcn3_name(&carried.key) {
            return Some(constant(Value::String(target.to_owned())));
        }
        // Try the whole target as one name first, since a chart's name may hold dots and brackets.
        let steps: &[_] = if target == carried.name {
            &[]
        } else {
            &[target]
        };
        if let Some(form) = self.follow(&carried.key, steps, &[]) {
            return Some(form);
        }
        let (path, fixed) = match target.strip_suffix(')').and_then(|it| it.split_once('(')) {
            Some((path, fixed)) => (path, parse_arguments(fixed)),
            None => (target, Vec::new()),
        };
        let fixed = fixed.into_iter().map(|it| it.name.zip(it.value.to_value()));
        let fixed = fixed.collect::<Option<Vec<_>>>()?;
        let steps: Vec<_> = path.split('.').map(str::trim).collect();
        let is_typed = steps[0] == carried.name || steps[0] == ttcn3_name(&carried.key);
        let from_type = || is_typed.then(|| self.follow(&carried.key, &steps[1..], &fixed))?;
        let literal = || {
            let value = parse_value(target);
            let is_basic = matches!(self.types.get(&carried.key), Type::Basic(_));
            let fits = is_basic && notation::write(self.types, &carried.key, &value).is_ok();
            fits.then(|| constant(value))
        };
        (self.follow(&carried.key, &steps, &fixed))
            .or_else(from_type)
            .or_else(literal)
    }

    fn follow(&self, key: &str, steps: &[&str], fixed: &[(String, Value)]) -> Option<MessageForm> {
        let body = match (self.types.get(key), steps) {
            (Type::Union(alternatives) | Type::Any(alternatives), [step, rest @ ..]) => {
                let chosen = (alternatives.iter()).find(|it| self.label(&it.name) == *step)?;
                let mut form = self.follow(&chosen.key, rest, fixed)?;
                if let (Body::Whole(whole), []) = (&mut form.body, rest) {
                    whole.sample.clone_from(&chosen.sample);
                }
                form.path.insert(0, (*step).to_owned());
                return Some(form);
            }
            (Type::Record(fields), []) => {
                let mut free = fields.clone();
                free.iter_mut()
                    .for_each(|it| it.name = self.label(&it.name));
                if fixed
                    .iter()
                    .any(|it| free.iter().all(|field| field.name != it.0))
                {
                    return None;
                }
                free.retain_mut(|field| match fixed.iter().find(|it| it.0 == field.name) {
                    Some((_, part)) => {
                        field.sample = Some(part.clone());
                        self.types.lacks_field(&field.key, part)
                    }
                    None => true,
                });
                Body::Fields(free, fixed.to_vec())
            }
            _ if !fixed.is_empty() => return None,
            (Type::Enumerated(values), [step])
                if values.iter().any(|it| self.label(it) == *step) =>
            {
                Body::Constant(match parse_value(step) {
                    truth @ Value::Boolean(_) => truth,
                    _ => Value::Name((*step).to_owned()),
                })
            }
            (Type::Basic(Basic::Null), []) => Body::Constant(parse_value("NULL")),
            (_, []) => Body::Whole(Field::of_type(key)),
            _ => return None,
        };
        let path = Vec::new();
        Some(MessageForm { path, body })
    }

    /// Why no message is called `name`. The port `verb` the types of `carried`.
    pub fn unknown(&self, carried: &[CarriedType], name: &str, verb: &str) -> String {
        let names = self.all_names(carried);
        let listed = list(nearest_first(name, &names));
        if let Some(target) = self.messages.get(name) {
            return format!("[titan.messages] maps it to `{target}`, but the port {verb} {listed}");
        }
        let fix = match suggest(name, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`? Or map"),
            None => "rename it, or map".to_owned(),
        };
        format!("the port {verb} {listed}; {fix} it under [titan.messages] in tpv.toml")
    }

    /// What `name` is most likely to be mapped to, by its spelling.
    pub fn likely_target(&self, carried: &[CarriedType], name: &str) -> Option<String> {
        let plain = self
            .all_names(carried)
            .into_iter()
            .filter(|it| !self.messages.contains_key(it));
        nearest_first(name, plain).into_iter().next()
    }

    fn all_names(&self, carried: &[CarriedType]) -> Vec<String> {
        let texts = carried
            .iter()
            .filter(|it| self.is_text(it))
            .map(|it| it.name.clone());
        let others = self
            .names(carried)
            .into_iter()
            .filter(|it| it != UNKNOWN_TEXT);
        others
            .chain(texts)
            .chain(self.names_by_field(carried))
            .unique()
            .collect()
    }
}

/// The record that has only `name`, at the end of `path`.
fn record_with(path: &[&str], name: &str) -> Value {
    let wrap = |inner, step: &&str| Value::Record(vec![((*step).to_owned(), inner)]);
    path.iter().rev().fold(Value::Name(name.to_owned()), wrap)
}
