//! Matches templates against values that are not known yet, but only given as expressions.

use std::collections::BTreeMap;

use crate::compare::OMIT;
use crate::matching::{all_named, is_any_items};
use crate::{Argument, Decimal, Expression, Operator, Template, Value};

/// The values of variables, as expressions.
#[doc(hidden)]
pub type Symbols = BTreeMap<String, Expression>;

/// The condition under which `values` match `templates`. What the templates bind is put into
/// `symbols`, where their variables are looked up too.
///
/// Fields that a template does not name are not looked at, so the condition may be wider than
/// [`match_arguments`](crate::match_arguments).
#[doc(hidden)]
pub fn symbolic_match(
    templates: &[Argument<Template>],
    values: &[Argument<Expression>],
    symbols: &mut Symbols,
) -> Expression {
    let absent = Expression::Value(OMIT.clone());
    let mut conditions = Vec::new();
    for (position, template) in templates.iter().enumerate() {
        let value = match template.name.is_some() && all_named(values) {
            true => values.iter().find(|it| it.name == template.name),
            false => values.get(position),
        };
        let subject = value.map_or(&absent, |it| &it.value);
        template
            .value
            .add_conditions(subject, symbols, &mut conditions);
    }
    Expression::all(conditions)
}

impl Template {
    fn add_conditions(
        &self,
        subject: &Expression,
        symbols: &mut Symbols,
        conditions: &mut Vec<Expression>,
    ) {
        if let Self::Bind(inner, name) = self {
            inner.add_conditions(subject, symbols, conditions);
            symbols.insert(name.clone(), subject.clone());
        } else if let Some(parts) = self.subjects_of_parts(subject) {
            for (part, subject) in parts {
                part.add_conditions(&subject, symbols, conditions);
            }
        } else {
            let known = self
                .without_binds()
                .substituted(&|it| symbols.get(it).cloned());
            conditions.push(known.condition(subject));
            // Which alternative matches is not known, so each may bind.
            let inner = match self {
                Self::IfPresent(inner) | Self::Length(inner, _) => vec![&**inner],
                _ => self.parts(),
            };
            for part in inner.into_iter().filter(|it| !it.binds().is_empty()) {
                part.add_conditions(subject, symbols, &mut Vec::new());
            }
        }
    }

    /// The condition that `subject` matches, with `and`, `or` and `==` for as much as those can say.
    /// The template must bind nothing.
    #[doc(hidden)]
    pub fn condition(&self, subject: &Expression) -> Expression {
        let equals =
            |other: Expression| Expression::binary(Operator::Equal, subject.clone(), other);
        let omitted = || equals(Expression::Value(OMIT.clone()));
        if let Some(parts) = self.subjects_of_parts(subject) {
            return Expression::all(parts.iter().map(|(part, it)| part.condition(it)));
        }
        match self {
            Self::Any | Self::AnyOrNone => Expression::all([]),
            Self::Value(value) => equals(Expression::Value(value.clone())),
            Self::Variable(name) => equals(Expression::Variable(name.clone())),
            Self::Expression(expression) => equals(expression.clone()),
            Self::OneOf(parts) => Expression::any(parts.iter().map(|it| it.condition(subject))),
            Self::IfPresent(inner) => Expression::any([omitted(), inner.condition(subject)]),
            Self::Complement(inner) => {
                Expression::all([omitted().negated(), inner.condition(subject).negated()])
            }
            Self::Length(inner, lengths) => {
                let length = Expression::Unary(crate::Unary::Length, subject.clone().into());
                Expression::all([
                    inner.condition(subject),
                    lengths.condition(&length.folded()),
                ])
            }
            _ => Expression::Match(subject.clone().into(), self.clone().into()).folded(),
        }
    }

    /// For a record, or a list with at most one `*`: each part, with the part of `subject` that it meets.
    fn subjects_of_parts(&self, subject: &Expression) -> Option<Vec<(Template, Expression)>> {
        match (self, subject) {
            (_, Expression::Value(_)) if self.binds().is_empty() => None,
            (Self::Record(fields), _) => {
                Some(Vec::from_iter(fields.iter().map(|(name, field)| {
                    (
                        field.clone(),
                        Expression::Field(subject.clone().into(), name.clone()).folded(),
                    )
                })))
            }
            (Self::List(items), Expression::Record(fields)) => Some(
                items
                    .iter()
                    .cloned()
                    .zip(fields.iter().map(|it| it.1.clone()))
                    .collect(),
            ),
            (Self::List(items), _) if let Some(star) = items.iter().position(is_any_items) => {
                let length =
                    Expression::Unary(crate::Unary::Length, subject.clone().into()).folded();
                let is_only_star = !items[star + 1..].iter().any(is_any_items);
                let index = |at: usize| match at < star {
                    true => Expression::integer(at as i128),
                    false => {
                        let behind = Expression::integer((items.len() - at) as i128);
                        Expression::binary(Operator::Subtract, length.clone(), behind)
                    }
                };
                let others = items.iter().enumerate().filter(|it| it.0 != star);
                let others = others.map(|(at, item)| {
                    (
                        item.clone(),
                        Expression::binary(Operator::Index, subject.clone(), index(at)),
                    )
                });
                let least = Value::Integer((items.len() - 1).into());
                let enough = Self::Range(least, Value::Decimal(Decimal(f64::INFINITY)));
                is_only_star.then(|| {
                    [(enough, length.clone())]
                        .into_iter()
                        .chain(others)
                        .collect()
                })
            }
            (Self::List(items), _) => {
                let item = |at| {
                    Expression::binary(Operator::Index, subject.clone(), Expression::integer(at))
                };
                let length = Expression::Unary(crate::Unary::Length, subject.clone().into());
                let count = (
                    Self::Value(Value::Integer(items.len().into())),
                    length.folded(),
                );
                let items = items.iter().cloned().zip((0..).map(item));
                Some([count].into_iter().chain(items).collect())
            }
            _ => None,
        }
    }
}
