//! Turns the open parts of a message into inputs, and puts values that were chosen for them back.

use std::mem::discriminant;

use msc_value::{
    Argument, Expression, Operator, Symbols, Template, Value, domain_of_type, sample_of_type,
};

use crate::branch_graph::Direction;
use crate::purpose::{Expectation, MessageTemplate};

/// Knows the values that a test case can be sent.
pub trait Samples {
    /// The parameters of `message` with a sample in the place of each `_`.
    fn first_samples(&self, message: MessageTemplate) -> Option<Vec<Template>>;

    /// What the test case's types allow for the parameter at `position`, if they restrict it.
    fn domain(&self, message: MessageTemplate, position: usize) -> Option<Template>;
}

/// A value for one open part of a message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Planned {
    /// As [`Expectation::label`].
    pub label: u32,
    /// One of [`Expectation::events`].
    pub event: u32,
    /// The open parts of a message are counted from 0.
    pub(super) part: u32,
    pub(super) value: Value,
}

/// An open part of a message.
#[derive(Clone, Debug)]
pub(super) struct Input {
    pub name: String,
    pub origin: Origin,
    /// It meets the conditions of the path.
    pub value: Value,
    /// What it is unless something else is chosen.
    pub usual: Option<Value>,
    /// The listed values and the ends of the ranges of its template.
    pub samples: Vec<Value>,
    /// Whether it has a `_` with no declared range; and one whose type is not declared either.
    pub is_unbounded: bool,
    pub is_guessed: bool,
    /// Whether a search is made for its sake.
    pub is_followed: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub label: u32,
    pub event: u32,
    pub part: u32,
    pub direction: Direction,
}

impl Input {
    /// False if it is a `_` whose declared type does not have `value`.
    pub fn may_be(&self, value: &Value) -> bool {
        let kind = |it: &Value| match it {
            Value::Integer(_) | Value::Decimal(_) => None,
            Value::Name(_) | Value::Text(_) => Some(discriminant(&Value::String(String::new()))),
            other => Some(discriminant(other)),
        };
        let usual = self
            .usual
            .as_ref()
            .filter(|_| self.is_unbounded && !self.is_guessed);
        value.is_omit() || usual.is_none_or(|it| kind(it) == kind(value))
    }

    pub fn planned(&self, value: &Value) -> Option<Planned> {
        let is_chosen =
            self.origin.direction == Direction::Receive && self.usual.as_ref() != Some(value);
        is_chosen.then(|| Planned {
            label: self.origin.label,
            event: self.origin.event,
            part: self.origin.part,
            value: value.clone(),
        })
    }
}

/// A message whose open parts are inputs.
#[derive(Default)]
pub(super) struct Symbolic {
    pub values: Vec<Argument<Expression>>,
    pub inputs: Vec<Input>,
    /// What the templates ask of the inputs.
    pub conditions: Vec<Expression>,
}

struct Builder<'a> {
    action: &'a Expectation<'a>,
    symbols: Symbols,
    message: Symbolic,
}

impl Expectation<'_> {
    /// `filled` is the list of its parameters, with samples in the place of each `_`. Gives the same
    /// with the values that `plan` has for it.
    #[doc(hidden)]
    pub fn as_planned(&self, filled: &Template, plan: &[Planned]) -> Template {
        let own = Vec::from_iter(
            plan.iter()
                .filter(|it| self.events().any(|event| event == it.event)),
        );
        let mut written = self.arguments().into_iter().flatten();
        let mut count = 0;
        filled.map_parts(|part| match written.next() {
            Some(written) => with_plan(&written.value, part, &own, &mut count),
            None => part.clone(),
        })
    }

    pub(super) fn symbolic(&self, samples: Option<&dyn Samples>) -> Symbolic {
        let mut builder = Builder {
            action: self,
            symbols: self.symbols(0),
            message: Symbolic::default(),
        };
        let filled = samples.and_then(|it| it.first_samples(self.template()));
        for (position, argument) in self.arguments().into_iter().flatten().enumerate() {
            let declared = self.purpose.parameter_type(self.name(), position);
            let sample = filled.as_ref().and_then(|it| it.get(position));
            let domain = samples.and_then(|it| it.domain(self.template(), position));
            let value = builder.value(&argument.value, sample, declared, None);
            if let Some(domain) = domain {
                builder.restrict(&value, &domain);
            }
            builder.message.values.push(Argument {
                name: argument.name.clone(),
                value,
            });
        }
        builder.message
    }
}

impl Builder<'_> {
    /// `declared` is the type of `written`, and `variable` what it is bound to.
    fn value(
        &mut self,
        written: &Template,
        filled: Option<&Template>,
        declared: Option<&str>,
        variable: Option<&str>,
    ) -> Expression {
        let filled_parts = filled.map(Template::parts).unwrap_or_default();
        let mut parts = written.parts().into_iter().enumerate();
        let mut next_part = |this: &mut Self| {
            let (at, part) = parts.next()?;
            Some(this.value(part, filled_parts.get(at).copied(), None, None))
        };
        let value = match written {
            _ if is_open_part(written) => return self.input(written, filled, declared, variable),
            Template::Bind(inner, name) => {
                let value = self.value(inner, filled_parts.first().copied(), declared, Some(name));
                self.symbols.insert(name.clone(), value.clone());
                return value;
            }
            Template::List(_) => Expression::List(std::iter::from_fn(|| next_part(self)).collect()),
            Template::Record(fields) => {
                let fields = fields
                    .iter()
                    .filter_map(|it| Some((it.0.clone(), next_part(self)?)));
                Expression::Record(fields.collect())
            }
            _ => {
                return match written.substituted(&|it| self.symbols.get(it).cloned()) {
                    Template::Value(value) => Expression::Value(value),
                    Template::Variable(name) => Expression::Variable(name),
                    Template::Expression(expression) => expression,
                    _ => Expression::List(Vec::new()),
                };
            }
        };
        value.substituted(&|_| None)
    }

    /// Keeps the inputs in `value` within `domain`.
    fn restrict(&mut self, value: &Expression, domain: &Template) {
        match (value, domain) {
            (Expression::Record(_), Template::IfPresent(inner)) => self.restrict(value, inner),
            (Expression::Record(fields), Template::Record(domains)) => {
                for (name, field) in fields {
                    if let Some((_, domain)) = domains.iter().find(|it| it.0 == *name) {
                        self.restrict(field, domain);
                    }
                }
            }
            (Expression::Variable(name), _)
                if self.message.inputs.iter().any(|it| it.name == *name) =>
            {
                self.message.conditions.push(domain.condition(value));
            }
            _ => {}
        }
    }

    fn input(
        &mut self,
        written: &Template,
        filled: Option<&Template>,
        declared: Option<&str>,
        variable: Option<&str>,
    ) -> Expression {
        let action = self.action;
        let origin = Origin {
            label: action.label(),
            event: action.template().event,
            part: self.message.inputs.len() as u32,
            direction: action.direction(),
        };
        let name = format!("{}.{}", origin.event, origin.part);
        let is_free = matches!(written, Template::Any | Template::AnyOrNone);
        let domain = declared.filter(|_| is_free).and_then(domain_of_type);
        let allowed = written
            .without_binds()
            .substituted(&|it| self.symbols.get(it).cloned());
        let allowed = domain.clone().unwrap_or(allowed);
        let input = Expression::Variable(name.clone());
        self.message.conditions.push(allowed.condition(&input));

        let of_type = declared.and_then(sample_of_type);
        let inferred = variable
            .and_then(|it| action.purpose.inferred_sample(it))
            .cloned();
        let any = of_type
            .clone()
            .or(inferred)
            .unwrap_or(Value::Integer(1.into()));
        let first = |it: &Template| {
            it.samples(&Default::default(), Some(&any))?
                .into_iter()
                .next()
        };
        let known = filled
            .unwrap_or(written)
            .without_binds()
            .substituted(&|it| self.symbols.get(it).cloned());
        let usual = first(&known).unwrap_or_else(|| any.clone());
        // A `_` is omitted only where a type says that it may be, or the chart asks whether it is.
        let is_whole = !matches!(usual, Value::Record(_) | Value::List(_));
        if *written == Template::Any && is_whole && !action.purpose.data.asks_presence {
            let omit = Expression::Value(Value::Name("omit".to_owned()));
            let is_present = Expression::binary(Operator::NotEqual, input.clone(), omit);
            self.message.conditions.push(is_present);
        }
        let mut has_free_part = false;
        written.visit(&mut |it| has_free_part |= matches!(it, Template::Any | Template::AnyOrNone));
        self.message.inputs.push(Input {
            name,
            origin,
            value: usual.clone(),
            // Where the first sample depends on other inputs, it is not known.
            usual: known.variables().is_empty().then_some(usual),
            samples: allowed
                .samples(&Default::default(), Some(&any))
                .unwrap_or_default(),
            is_unbounded: has_free_part && domain.is_none(),
            is_guessed: has_free_part && of_type.is_none(),
            is_followed: false,
        });
        // Which alternative matches is not known, so each may bind.
        let whole = [Argument {
            name: None,
            value: written.clone(),
        }];
        msc_value::symbolic_match(
            &whole,
            &[Argument {
                name: None,
                value: input.clone(),
            }],
            &mut self.symbols,
        );
        input
    }
}

/// Whether `template` stands for several values, and is not made of parts that are chosen one by one.
fn is_open_part(template: &Template) -> bool {
    match template {
        Template::List(items) => items.contains(&Template::AnyOrNone),
        Template::Bind(..) | Template::Record(_) => false,
        _ => !template.is_one_value(),
    }
}

fn with_plan(
    written: &Template,
    filled: &Template,
    plan: &[&Planned],
    count: &mut u32,
) -> Template {
    if is_open_part(written) {
        *count += 1;
        let planned = plan.iter().find(|it| it.part + 1 == *count);
        return planned.map_or_else(|| filled.clone(), |it| Template::Value(it.value.clone()));
    }
    let mut parts = written.parts().into_iter();
    filled.map_parts(|part| match parts.next() {
        Some(written) => with_plan(written, part, plan, count),
        None => part.clone(),
    })
}
