//! The values of a type that one name in a chart stands for, and how they make its parameters.

use msc_semantics::value::{Argument, Value};

use msc_syntax::suggest;

use super::types::{Field, Type, Types};
use crate::titan::words::{list, nearest_first};

/// The values of one type that a message name stands for.
pub(super) struct MessageForm {
    /// The union alternatives around the body, from the outside in.
    pub path: Vec<String>,
    pub body: Body,
}

pub(super) enum Body {
    /// Just this value, so there are no parameters.
    Constant(Value),
    /// A record with these fields fixed. The others are the parameters, and so is one that is fixed
    /// only in part.
    Fields(Vec<Field>, Vec<(String, Value)>),
    /// Any value of this type. It is the only parameter.
    Whole(Field),
}

impl MessageForm {
    pub fn parameters(&self) -> &[Field] {
        match &self.body {
            Body::Constant(_) => &[],
            Body::Fields(free, _) => free,
            Body::Whole(whole) => std::slice::from_ref(whole),
        }
    }

    /// Of two forms that fit a value, the more specific one gives it its name.
    pub fn specificity(&self) -> (usize, usize) {
        let fixed = match &self.body {
            Body::Constant(_) => usize::MAX,
            Body::Fields(_, fixed) => fixed.iter().map(|it| leaves(&it.1)).sum(),
            Body::Whole(_) => 0,
        };
        (self.path.len(), fixed)
    }

    /// Whether a value could have both forms. It may say yes wrongly, but never no.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (&self.body, &other.body) {
            (Body::Constant(a), Body::Constant(b)) if a != b => false,
            _ => self.path.iter().zip(&other.path).all(|(a, b)| a == b),
        }
    }

    /// The parameters of the message for `value`. None if the value has another form.
    pub fn arguments(&self, mut value: &Value) -> Option<Vec<Argument<Value>>> {
        for step in &self.path {
            value = match value {
                Value::Record(chosen) if chosen[0].0 == *step => &chosen[0].1,
                _ => return None,
            };
        }
        match (&self.body, value) {
            (Body::Constant(constant), _) => constant.stands_for(value).then(Vec::new),
            (Body::Whole(_), _) => Some(vec![unnamed(value.clone())]),
            (Body::Fields(free, fixed), Value::Record(fields)) => {
                let mut arguments = Vec::new();
                for (name, value) in fields {
                    let is_free = free.iter().any(|it| it.name == *name);
                    match fixed.iter().find(|it| it.0 == *name) {
                        Some((_, wanted))
                            if !(wanted.stands_for(value)
                                || is_free && is_part_of(wanted, value)) =>
                        {
                            return None;
                        }
                        Some(_) if !is_free => {}
                        _ => arguments.push(Argument {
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

    /// The parameter called `name`, or else the one at `position`. A whole union has one for each
    /// alternative, of which a message has one.
    pub fn parameter(
        &self,
        types: &Types,
        position: usize,
        name: Option<&str>,
    ) -> Result<Field, String> {
        let parameters = self.parameters();
        let lacks = |what: &str, name: &str, names: Vec<&str>| {
            format!(
                "it has no {what} `{name}`, but {}",
                list(nearest_first(name, names))
            )
        };
        let names = || Vec::from_iter(parameters.iter().map(|it| it.name.as_str()));
        match (&self.body, name) {
            _ if parameters.is_empty() => Err("it has no parameters in TTCN-3".to_owned()),
            (Body::Fields(..), Some(name)) => {
                let found = parameters.iter().find(|it| it.name == name);
                found.cloned().ok_or_else(|| lacks("field", name, names()))
            }
            (Body::Whole(whole), Some(name))
                if position == 0
                    && let Type::Union(all) = types.get(&whole.key) =>
            {
                let names = || Vec::from_iter(all.iter().map(|it| types.label(&it.name)));
                let chosen = types.part(&whole.key, name).map(|it| Field {
                    name: name.to_owned(),
                    ..it
                });
                match chosen {
                    Some(chosen) => Ok(chosen),
                    None if suggest(name, names()).is_some() => {
                        Err(lacks("alternative", name, names()))
                    }
                    // The only parameter of a message may have any name.
                    None => Ok(whole.clone()),
                }
            }
            _ if position < parameters.len() => Ok(parameters[position].clone()),
            (Body::Fields(..), None) => Err(format!("it has only the fields {}", list(names()))),
            _ => Err("it has only one parameter in TTCN-3".to_owned()),
        }
    }

    /// It has only the fields that the message or its name gives.
    pub fn value(&self, types: &Types, arguments: &[Argument<Value>]) -> Result<Value, String> {
        let mut given = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let name = &self
                .parameter(types, position, argument.name.as_deref())?
                .name;
            if given.iter().any(|(other, _)| other == name) {
                return Err(format!("two of its parameters are the field `{name}`"));
            }
            given.push((name.clone(), argument.value.clone()));
        }
        let body = match &self.body {
            Body::Constant(constant) => constant.clone(),
            Body::Fields(_, fixed) => merged(Value::Record(given), &Value::Record(fixed.clone())),
            Body::Whole(whole) if given.first().is_some_and(|it| it.0 != whole.name) => {
                Value::Record(given)
            }
            Body::Whole(whole) => (given.pop().map(|it| it.1))
                .or_else(|| types.default_value(whole))
                .ok_or("it needs a parameter")?,
        };
        let wrap = |inner, step: &String| Value::Record(vec![(step.clone(), inner)]);
        Ok(self.path.iter().rev().fold(body, wrap))
    }
}

pub(super) fn unnamed(value: Value) -> Argument<Value> {
    Argument { name: None, value }
}

/// Whether `value` has all that `part` names. `{}` names nothing.
fn is_part_of(part: &Value, value: &Value) -> bool {
    match (part, value) {
        (Value::List(nothing), Value::Record(_)) if nothing.is_empty() => true,
        (Value::Record(parts), Value::Record(fields)) => parts.iter().all(|(name, part)| {
            fields
                .iter()
                .any(|it| it.0 == *name && is_part_of(part, &it.1))
        }),
        _ => part.stands_for(value),
    }
}

/// `given`, with all that `fixed` names.
fn merged(given: Value, fixed: &Value) -> Value {
    match (given, fixed) {
        (given @ Value::Record(_), Value::List(nothing)) if nothing.is_empty() => given,
        (Value::Record(mut fields), Value::Record(parts)) => {
            for (name, part) in parts {
                let own = fields
                    .iter()
                    .position(|it| it.0 == *name)
                    .map(|at| fields.remove(at).1);
                fields.push((
                    name.clone(),
                    own.map_or_else(|| part.clone(), |it| merged(it, part)),
                ));
            }
            Value::Record(fields)
        }
        _ => fixed.clone(),
    }
}

fn leaves(value: &Value) -> usize {
    match value {
        Value::Record(fields) => fields.iter().map(|it| leaves(&it.1)).sum(),
        _ => 1,
    }
}
