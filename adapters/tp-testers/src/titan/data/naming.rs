//! Translates between a chart's messages and TTCN-3 values.

use std::collections::BTreeMap;

use msc_semantics::value::{Argument, Value, parse_arguments, parse_value};
use msc_syntax::suggest;

use super::notation::{self, list};
use super::types::{Basic, Field, Type, Types, ttcn3_name};

/// A type that a port carries in one direction.
#[derive(Clone, Debug)]
pub(in crate::titan) struct CarriedType {
    /// The key of the type, with aliases resolved.
    pub key: String,
    /// As the port type spells it.
    pub name: String,
}

pub(in crate::titan) struct Naming<'a> {
    pub types: &'a Types,
    /// What the settings say that a chart's name stands for.
    pub messages: &'a BTreeMap<String, String>,
}

/// The values of one type that a message name stands for.
struct MessageForm {
    /// The union alternatives around the body, from the outside in.
    path: Vec<String>,
    body: Body,
}

enum Body {
    /// Just this value, so there are no parameters.
    Constant(Value),
    /// A record with these fields fixed. The others are the parameters.
    Fields(Vec<Field>, Vec<(String, Value)>),
    /// Any value of this type. It is the only parameter.
    Whole(Field),
}

impl Naming<'_> {
    /// The name and the parameters of a value that the test case sends.
    pub fn message(&self, carried: &CarriedType, text: &str) -> (String, Vec<Argument<Value>>) {
        let value = notation::read(self.types, &carried.key, text);
        let mapped = self.messages.keys().filter_map(|name| {
            let form = self.form(carried, name)?;
            Some((form.specificity(), (name.clone(), form.arguments(&value)?)))
        });
        if let Some((_, message)) = mapped.rev().max_by_key(|it| it.0) {
            return message;
        }
        let name = match (self.types.get(&carried.key), &value) {
            (Type::Enumerated(_), _) => return (self.types.label(text).to_owned(), Vec::new()),
            (Type::Basic(_), Value::String(text)) => return (text.clone(), Vec::new()),
            (Type::Union(_) | Type::Any(_), Value::Record(chosen)) => &chosen[0].0,
            _ => &carried.name,
        };
        let form = self.form_of(carried, name);
        let arguments = form.and_then(|form| form.arguments(&value));
        let whole = || vec![unnamed(value.clone())];
        (name.clone(), arguments.unwrap_or_else(whole))
    }

    /// The type and the text of the value for a message, or why the port has none.
    pub fn value<'c>(
        &self,
        incoming: &'c [CarriedType],
        name: &str,
        arguments: &[Argument<Value>],
    ) -> Result<(&'c CarriedType, String), String> {
        let mut cause = None;
        for (carried, form) in self.forms(incoming, name) {
            let value = form.value(self.types, arguments);
            match value.and_then(|value| notation::write(self.types, &carried.key, &value)) {
                Ok(text) => return Ok((carried, text)),
                Err(error) => cause = cause.or(Some(error)),
            }
        }
        Err(cause.unwrap_or_else(|| self.unknown(incoming, name)))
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
                _ if self.is_text(carried) => vec!["tpv_unknown".to_owned()],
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
        self.forms(incoming, name).find_map(|(_, form)| {
            let parameters = form.parameters();
            Some(parameters[form.position(position, field).ok()?].clone())
        })
    }

    /// The forms that `name` has on a port. A string fits any name, so it is the last resort.
    fn forms<'c>(
        &self,
        incoming: &'c [CarriedType],
        name: &str,
    ) -> impl Iterator<Item = (&'c CarriedType, MessageForm)> {
        let forms = incoming.iter();
        let forms = forms.filter_map(|carried| Some((carried, self.form(carried, name)?)));
        let (texts, others): (Vec<_>, Vec<_>) = forms.partition(|it| self.is_text(it.0));
        if others.is_empty() { texts } else { others }.into_iter()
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
        self.form_of(carried, self.messages.get(name).map_or(name, |it| it))
    }

    /// `target` is a value, or a path such as `Type.alternative`, maybe with `(field := value)`.
    fn form_of(&self, carried: &CarriedType, target: &str) -> Option<MessageForm> {
        let constant = |value| MessageForm {
            path: Vec::new(),
            body: Body::Constant(value),
        };
        if self.is_text(carried) {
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
                free.retain(|field| fixed.iter().all(|it| it.0 != field.name));
                (free.len() + fixed.len() == fields.len())
                    .then(|| Body::Fields(free, fixed.to_vec()))?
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
            (_, []) => Body::Whole(Field {
                key: key.to_owned(),
                ..Field::default()
            }),
            _ => return None,
        };
        let path = Vec::new();
        Some(MessageForm { path, body })
    }

    fn unknown(&self, incoming: &[CarriedType], name: &str) -> String {
        let names = self.names(incoming);
        let listed = list(&names);
        if let Some(target) = self.messages.get(name) {
            return format!(
                "[titan.messages] maps it to `{target}`, but the port receives {listed}"
            );
        }
        let fix = match suggest(name, names.iter().map(String::as_str)) {
            Some(near) => format!("did you mean `{near}`? Or map"),
            None => "rename it, or map".to_owned(),
        };
        format!("the port receives {listed}; {fix} it under [titan.messages] in tpv.toml")
    }
}

impl MessageForm {
    fn parameters(&self) -> &[Field] {
        match &self.body {
            Body::Constant(_) => &[],
            Body::Fields(free, _) => free,
            Body::Whole(whole) => std::slice::from_ref(whole),
        }
    }

    /// Of two forms that fit a value, the more specific one gives it its name.
    fn specificity(&self) -> (usize, usize) {
        let fixed = match &self.body {
            Body::Constant(_) => usize::MAX,
            Body::Fields(_, fixed) => fixed.len(),
            Body::Whole(_) => 0,
        };
        (self.path.len(), fixed)
    }

    /// Whether a value could have both forms. It may say yes wrongly, but never no.
    fn overlaps(&self, other: &Self) -> bool {
        match (&self.body, &other.body) {
            (Body::Constant(a), Body::Constant(b)) if a != b => false,
            _ => self.path.iter().zip(&other.path).all(|(a, b)| a == b),
        }
    }

    /// The parameters of the message for `value`. None if the value has another form.
    fn arguments(&self, mut value: &Value) -> Option<Vec<Argument<Value>>> {
        for step in &self.path {
            value = match value {
                Value::Record(chosen) if chosen[0].0 == *step => &chosen[0].1,
                _ => return None,
            };
        }
        match (&self.body, value) {
            (Body::Constant(constant), _) => constant.stands_for(value).then(Vec::new),
            (Body::Whole(_), _) => Some(vec![unnamed(value.clone())]),
            (Body::Fields(_, fixed), Value::Record(fields)) => {
                let mut arguments = Vec::new();
                for (name, value) in fields {
                    match fixed.iter().find(|it| it.0 == *name) {
                        Some((_, wanted)) if wanted.stands_for(value) => {}
                        Some(_) => return None,
                        None => arguments.push(Argument {
                            name: Some(name.clone()),
                            value: value.clone(),
                        }),
                    }
                }
                Some(arguments)
            }
            (Body::Fields(..), _) => Some(Vec::new()),
        }
    }

    fn position(&self, position: usize, name: Option<&str>) -> Result<usize, String> {
        let parameters = self.parameters();
        let names = || list(parameters.iter().map(|it| &it.name));
        match (&self.body, name) {
            _ if parameters.is_empty() => Err("it has no parameters in TTCN-3".to_owned()),
            (Body::Fields(..), Some(name)) => (parameters.iter().position(|it| it.name == name))
                .ok_or_else(|| format!("it has no field `{name}`, but {}", names())),
            _ if position < parameters.len() => Ok(position),
            (Body::Fields(..), None) => Err(format!("it has only the fields {}", names())),
            _ => Err("it has only one parameter in TTCN-3".to_owned()),
        }
    }

    fn value(&self, types: &Types, arguments: &[Argument<Value>]) -> Result<Value, String> {
        let mut given = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let position = self.position(position, argument.name.as_deref())?;
            let name = &self.parameters()[position].name;
            if given.iter().any(|(other, _)| other == name) {
                return Err(format!("two of its parameters are the field `{name}`"));
            }
            given.push((name.clone(), argument.value.clone()));
        }
        let body = match &self.body {
            Body::Constant(constant) => constant.clone(),
            Body::Fields(_, fixed) => Value::Record([given, fixed.clone()].concat()),
            Body::Whole(whole) => (given.pop().map(|it| it.1))
                .or_else(|| types.default_value(whole))
                .ok_or("it needs a parameter")?,
        };
        let wrap = |inner, step: &String| Value::Record(vec![(step.clone(), inner)]);
        Ok(self.path.iter().rev().fold(body, wrap))
    }
}

fn unnamed(value: Value) -> Argument<Value> {
    Argument { name: None, value }
}
