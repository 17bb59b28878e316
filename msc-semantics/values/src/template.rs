//! Walks over a template's parts: its variables and its bindings.

use crate::compare::{at_most, is_integer_range};
use crate::{Bindings, Expression, RangeEnd, Template, Value};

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
                None => self.map_inner(|part| part.with_variables(is_variable)),
            },
        }
    }

    /// The same set of values, but nothing is remembered.
    pub fn without_binds(&self) -> Template {
        match self {
            Self::Bind(template, _) => template.without_binds(),
            _ => self.map_inner(Self::without_binds),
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
        self.visit(&mut |part| match part {
            Self::Variable(name) => names.push(name.as_str()),
            Self::Expression(expression) => names.extend(expression.variables()),
            Self::Between(ends) => names.extend(ends.iter().flat_map(|it| it.value.variables())),
            _ => {}
        });
        names
    }

    /// The variables that it uses before it binds them itself.
    #[doc(hidden)]
    pub fn free_variables<'a>(&'a self, bound: &mut Vec<&'a str>, free: &mut Vec<&'a str>) {
        self.visit(&mut |part| match part {
            Self::Bind(_, name) => bound.push(name),
            Self::Variable(_) | Self::Expression(_) | Self::Between(_) => {
                free.extend(
                    part.variables()
                        .into_iter()
                        .filter(|it| !bound.contains(it)),
                );
            }
            _ => {}
        });
    }

    /// What it computes, from left to right: its expressions, and the ends of ranges that are no
    /// values.
    #[doc(hidden)]
    pub fn expressions(&self) -> Vec<Expression> {
        let mut expressions = Vec::new();
        self.visit(&mut |part| match part {
            Self::Expression(expression) => expressions.push(expression.clone()),
            Self::Between(ends) => expressions.extend(ends.iter().map(|it| it.value.clone())),
            _ => {}
        });
        expressions.retain(|it| !matches!(it, Expression::Value(_)));
        expressions
    }

    /// The same with the expression that `value_of` gives in the place of each variable.
    #[doc(hidden)]
    pub fn substituted(&self, value_of: &dyn Fn(&str) -> Option<Expression>) -> Template {
        self.map_expressions(&|it| it.substituted(value_of))
    }

    /// The same with the values of its variables, but for those that it binds itself.
    #[doc(hidden)]
    pub fn with_values(&self, bindings: &Bindings) -> Template {
        let own = self.binds();
        let value_of = |name: &str| bindings.get(name).filter(|_| !own.contains(&name));
        self.substituted(&|name| value_of(name).cloned().map(Expression::Value))
    }

    /// The template that only the value of `expression` matches.
    #[doc(hidden)]
    pub fn of(expression: Expression) -> Template {
        match expression {
            Expression::Value(value) => Self::Value(value),
            Expression::Variable(name) => Self::Variable(name),
            _ => Self::Expression(expression),
        }
    }

    /// The range with these ends: a [`Template::Range`] if it can be.
    pub(crate) fn between(ends: [RangeEnd; 2]) -> Template {
        if let [Expression::Value(low), Expression::Value(high)] = [&ends[0].value, &ends[1].value]
        {
            let inside = |value: &Value, end: &RangeEnd, step: i32| match value {
                _ if !end.is_excluded || value.is_infinite() => Some(value.clone()),
                Value::Integer(it) if is_integer_range(low, high) => {
                    Some(Value::Integer(it + step))
                }
                _ => None,
            };
            if let Some((low, high)) = inside(low, &ends[0], 1).zip(inside(high, &ends[1], -1))
                && at_most(&low, &high)
            {
                return Self::Range(low, high);
            }
        }
        Self::Between(ends.into())
    }

    /// A copy in which each variable, expression and end of a range is replaced.
    pub(crate) fn map_expressions(&self, map: &dyn Fn(&Expression) -> Expression) -> Template {
        match self {
            Self::Variable(name) => Self::of(map(&Expression::Variable(name.clone()))),
            Self::Expression(expression) => Self::of(map(expression)),
            Self::Between(ends) => Self::between(ends.each_ref().map(|end| RangeEnd {
                value: map(&end.value),
                ..*end
            })),
            _ => self.map_inner(|part| part.map_expressions(map)),
        }
    }

    /// Whether it stands for one value, once its variables are bound.
    #[doc(hidden)]
    pub fn is_one_value(&self) -> bool {
        match self {
            Self::Value(_) | Self::Variable(_) | Self::Expression(_) => true,
            Self::Bind(..) | Self::List(_) | Self::Record(_) => {
                self.parts().into_iter().all(Self::is_one_value)
            }
            _ => false,
        }
    }

    /// Whether it matches where a field or a parameter is left out altogether.
    pub(crate) fn may_be_absent(&self) -> bool {
        match self {
            Self::AnyOrNone | Self::IfPresent(_) => true,
            Self::Bind(..) | Self::OneOf(_) => self.parts().iter().any(|it| it.may_be_absent()),
            _ => false,
        }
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

    /// The templates that stand directly in this one, from left to right. A complement, a length and
    /// `ifpresent` count as one whole.
    pub fn parts(&self) -> Vec<&Template> {
        match self {
            Self::Bind(template, _) => vec![template],
            Self::OneOf(parts) | Self::List(parts) => parts.iter().collect(),
            Self::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
            _ => Vec::new(),
        }
    }

    /// A copy in which each of [`Template::parts`] is replaced, from left to right.
    pub fn map_parts(&self, mut map: impl FnMut(&Template) -> Template) -> Template {
        match self {
            Self::Bind(template, name) => Self::Bind(Box::new(map(template)), name.clone()),
            Self::OneOf(parts) => Self::OneOf(parts.iter().map(map).collect()),
            Self::List(parts) => Self::List(parts.iter().map(map).collect()),
            Self::Record(fields) => {
                let fields = fields.iter().map(|(name, part)| (name.clone(), map(part)));
                Self::Record(fields.collect())
            }
            _ => self.clone(),
        }
    }

    /// [`Template::map_parts`], which also goes into a complement, a length and `ifpresent`.
    fn map_inner(&self, mut map: impl FnMut(&Template) -> Template) -> Template {
        match self {
            Self::Complement(inner) => Self::Complement(map(inner).into()),
            Self::IfPresent(inner) => Self::IfPresent(map(inner).into()),
            Self::Length(inner, lengths) => Self::Length(map(inner).into(), map(lengths).into()),
            _ => self.map_parts(map),
        }
    }

    /// Calls `visitor` on each template in it, and then on itself.
    #[doc(hidden)]
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Template)) {
        match self {
            Self::Complement(inner) | Self::IfPresent(inner) => inner.visit(visitor),
            Self::Length(inner, lengths) => {
                [inner, lengths].iter().for_each(|it| it.visit(visitor))
            }
            _ => self.parts().into_iter().for_each(|it| it.visit(visitor)),
        }
        visitor(self);
    }
}
