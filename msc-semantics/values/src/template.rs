//! Walks over a template's parts: its variables and its bindings.

use crate::{Template, Value};

impl Template {
    /// The one value that this template spells out, if it does.
    pub fn to_value(&self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value.clone()),
            Self::List(items) => {
                let items = items.iter().map(Self::to_value);
                items.collect::<Option<_>>().map(Value::List)
            }
            Self::Record(fields) => fields
                .iter()
                .map(|(name, field)| Some((name.clone(), field.to_value()?)))
                .collect::<Option<_>>()
                .map(Value::Record),
            _ => None,
        }
    }

    /// Turns each name for which `is_variable` holds into a [`Template::Variable`].
    pub fn with_variables(&self, is_variable: &dyn Fn(&str) -> bool) -> Template {
        match self {
            Self::Value(Value::Name(name)) if is_variable(name) => Self::Variable(name.clone()),
            _ => match self.opened() {
                Some(opened) => opened.with_variables(is_variable),
                None => self.map_parts(|part| part.with_variables(is_variable)),
            },
        }
    }

    /// The same set of values, but nothing is remembered.
    pub fn without_binds(&self) -> Template {
        match self {
            Self::Bind(template, _) => template.without_binds(),
            _ => self.map_parts(Self::without_binds),
        }
    }

    /// The variables that it binds, from left to right.
    pub fn binds(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.visit(&mut |part| {
            if let Self::Bind(_, name) = part {
                names.push(name.as_str());
            }
        });
        names
    }

    /// The variables that it uses, from left to right.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.visit(&mut |part| {
            if let Self::Variable(name) = part {
                names.push(name.as_str());
            }
        });
        names
    }

    /// For a list or record value, the template that has its parts as templates.
    pub fn opened(&self) -> Option<Template> {
        match self {
            Self::Value(Value::List(items)) => {
                Some(Self::List(items.iter().cloned().map(Self::Value).collect()))
            }
            Self::Value(Value::Record(fields)) => {
                let fields = fields.iter().cloned();
                let fields = fields.map(|(name, field)| (name, Self::Value(field)));
                Some(Self::Record(fields.collect()))
            }
            _ => None,
        }
    }

    /// The templates that stand directly in this one, from left to right.
    pub fn parts(&self) -> Vec<&Template> {
        match self {
            Self::Any | Self::Value(_) | Self::Range(..) | Self::Variable(_) => Vec::new(),
            Self::Bind(template, _) => vec![template],
            Self::OneOf(parts) | Self::List(parts) => parts.iter().collect(),
            Self::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        }
    }

    /// A copy in which each of [`Template::parts`] is replaced, from left to right.
    pub fn map_parts(&self, mut map: impl FnMut(&Template) -> Template) -> Template {
        match self {
            Self::Any | Self::Value(_) | Self::Range(..) | Self::Variable(_) => self.clone(),
            Self::Bind(template, name) => Self::Bind(Box::new(map(template)), name.clone()),
            Self::OneOf(parts) => Self::OneOf(parts.iter().map(map).collect()),
            Self::List(parts) => Self::List(parts.iter().map(map).collect()),
            Self::Record(fields) => {
                let fields = fields.iter().map(|(name, part)| (name.clone(), map(part)));
                Self::Record(fields.collect())
            }
        }
    }

    fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Template)) {
        for part in self.parts() {
            part.visit(visitor);
        }
        visitor(self);
    }
}
