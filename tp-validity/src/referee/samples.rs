//! Picks the values that the SUT sends for a template.

use msc_semantics::codes::INVALID_VALUE;
use msc_semantics::play::symbolic::{Planned, Samples};
use msc_semantics::play::{Expectation, MessageTemplate};
use msc_semantics::value::{Argument, Bindings, Cause, Template, Value, match_arguments};
use msc_syntax::code;

use super::Played;
use super::messages::at;
use super::sampler::{Filling, Sampler, Unsampled, any_value, omit};
use super::values;
use crate::{Finding, Message};

code!(pub(crate) MISSING_SAMPLE, "missing-sample", Error);

impl Sampler<'_> {
    /// Whether `receive` stands for more than one message.
    pub fn is_open(self, receive: &Expectation) -> bool {
        let mut arguments = receive.arguments().into_iter().flatten();
        receive.is_any()
            || arguments.any(|argument| !argument.value.is_one_value())
            || self.is_class(receive.port(), receive.name())
    }

    /// The messages to try. Each but the first differs from the first in one place.
    pub fn samples(self, receive: &Expectation) -> Played<Vec<Message>> {
        if receive.is_any() {
            return Ok(self.anything_else(receive).collect());
        }
        let filled = self.filled(receive)?.with_values(receive.bindings());
        let listed = values::with_small_ranges_listed(&filled);
        let lists = listed.samples(receive.bindings(), None);
        let samples = allowed_messages(receive, lists.unwrap_or_default());
        // A template may stand for no value at all, as an empty range does.
        if samples.is_empty() {
            return Err(no_value(receive).into());
        }
        Ok(self.with_members(receive, samples))
    }

    /// One of its [`Self::samples`], if there are that many.
    pub fn message(self, receive: &Expectation, sample: usize) -> Played<Option<Message>> {
        if receive.is_any() {
            return Ok(self.anything_else(receive).nth(sample));
        }
        if receive.arguments().is_none() && !self.is_open(receive) {
            return Ok(Some(Message::bare(receive.port(), receive.name())));
        }
        Ok(self.samples(receive)?.into_iter().nth(sample))
    }

    /// The first sample, but with the values that `plan` has for it. None if that does not match.
    pub fn planned(self, receive: &Expectation, plan: &[Planned]) -> Played<Option<Message>> {
        if receive.arguments().is_none() {
            return Ok(None);
        }
        let planned = receive.as_planned(&self.filled(receive)?, plan);
        let lists = planned
            .samples(receive.bindings(), None)
            .unwrap_or_default();
        let first = allowed_messages(receive, lists).into_iter().next();
        Ok(first.and_then(|it| self.as_member(receive, it)))
    }

    /// Whether the types of the test case allow the values of `message`.
    pub fn is_in_domain(self, message: &Message) -> bool {
        message.arguments.iter().enumerate().all(|(position, it)| {
            let (port, name, field) = (&message.port, &message.name, it.name.as_deref());
            let domain = self
                .tester
                .and_then(|it| it.domain(port, name, position, field));
            domain.is_none_or(|domain| is_within(&it.value, &domain))
        })
    }

    /// The parameters of `receive` as one list, with its samples in the place of each `_`.
    pub fn filled(self, receive: &Expectation) -> Played<Template> {
        let filled = self.fill_all(receive.template(), Filling::All);
        let filled = filled.map_err(|Unsampled(key)| missing_sample(receive, &key))?;
        Ok(Template::List(filled))
    }

    /// A message that looks like one of `template`, though its variables may not be bound.
    pub fn example(self, template: MessageTemplate, bindings: &Bindings) -> Option<Message> {
        if template.is_any {
            let mut foreign = self.tester?.foreign_messages(template.port).into_iter();
            let unknown = foreign.find(|name| !self.purpose.receives(template.port, name));
            return Some(Message::bare(template.port, &unknown?));
        }
        let filled = Template::List(self.fill_all(template, Filling::One).ok()?);
        let values = filled.variables().into_iter().map(|variable| {
            let known = bindings.get(variable);
            let known = known.or_else(|| self.options.samples.get(variable));
            let known = known.or_else(|| self.purpose.inferred_sample(variable));
            (
                variable.to_owned(),
                known.cloned().unwrap_or_else(any_value),
            )
        });
        let list = filled
            .samples(&values.collect(), None)?
            .into_iter()
            .next()?;
        Some(self.as_any_member(message(template, list)))
    }

    /// Messages that differ from the first sample in one place, and may fall outside the template.
    pub fn near_misses(self, receive: &Expectation) -> Vec<Message> {
        let (template, bindings) = (receive.template(), receive.bindings());
        let (Ok(filled), Some(right)) = (
            self.fill_all(template, Filling::One),
            self.example(template, bindings),
        ) else {
            return Vec::new();
        };
        let misses = Template::List(filled).near_misses(bindings, None);
        let misses = misses.into_iter().map(|it| message(template, it));
        let mut misses = Vec::from_iter(misses.map(|it| self.as_any_member(it)));
        for position in 0..right.arguments.len() {
            for value in self.others_of_type(&right, position) {
                let mut miss = right.clone();
                miss.arguments[position].value = value;
                misses.push(miss);
            }
        }
        misses
    }

    /// Wrong values that only the test case's types can give: other enumerated values, and changes
    /// of optional fields.
    fn others_of_type(self, right: &Message, position: usize) -> Vec<Value> {
        let Some(tester) = self.tester else {
            return Vec::new();
        };
        let Argument { name: field, value } = &right.arguments[position];
        let (port, name, field) = (&right.port, &right.name, field.as_deref());
        if *value == omit() {
            return Vec::from_iter(tester.sample(port, name, position, field));
        }
        let mut others = tester.optional_variants(port, name, position, field);
        others.retain(|it| *it == omit());
        if let Value::Name(_) = value {
            others.extend(tester.enumerated_values(port, name, position, field));
        }
        let inner = |path: &[String]| {
            let inner = tester.inner_type(port, name, position, field, path);
            inner.map_or_else(Vec::new, |it| it.enumerated_values)
        };
        others.extend(with_one_name_changed(value, &mut Vec::new(), &inner));
        others
    }

    /// The parameters of `send` as a test case may write them: one value each, or a variable.
    pub fn one_of_each(self, send: &Expectation) -> Option<Vec<Argument<Template>>> {
        fn narrow(template: &Template) -> Template {
            match template {
                Template::OneOf(choices) => choices.first().map_or(Template::Any, narrow),
                Template::Bind(..) | Template::List(_) | Template::Record(_) => {
                    template.map_parts(narrow)
                }
                Template::Variable(_) | Template::Expression(_) => template.clone(),
                _ => template.one_value().unwrap_or_else(|| template.clone()),
            }
        }
        let known = send.known_arguments()?;
        let mut template = send.template();
        template.arguments = Some(&known);
        let filled = self.fill_all(template, Filling::One).ok()?;
        let arguments = known.iter().zip(&filled);
        let arguments = arguments.map(|(argument, template)| Argument {
            name: argument.name.clone(),
            value: narrow(template),
        });
        Some(arguments.collect())
    }
}

impl Samples for Sampler<'_> {
    fn first_samples(&self, message: MessageTemplate) -> Option<Vec<Template>> {
        self.fill_all(message, Filling::One).ok()
    }

    fn domain(&self, message: MessageTemplate, position: usize) -> Option<Template> {
        let field = message.arguments?.get(position)?.name.as_deref();
        self.tester?
            .domain(message.port, message.name, position, field)
    }
}

/// `value` with one of the names inside it changed to another that `names` has for its path.
fn with_one_name_changed(
    value: &Value,
    path: &mut Vec<String>,
    names: &dyn Fn(&[String]) -> Vec<Value>,
) -> Vec<Value> {
    let parts: Vec<_> = match value {
        Value::Name(_) if !path.is_empty() && *value != omit() => {
            return Vec::from_iter(names(path).into_iter().find(|it| it != value));
        }
        Value::Record(fields) => fields.iter().map(|it| (it.0.clone(), &it.1)).collect(),
        Value::List(items) => (1_usize..).map(|it| it.to_string()).zip(items).collect(),
        _ => return Vec::new(),
    };
    let mut changed = Vec::new();
    for (index, (step, part)) in parts.into_iter().enumerate() {
        path.push(step);
        for other in with_one_name_changed(part, path, names) {
            let mut whole = value.clone();
            match &mut whole {
                Value::Record(fields) => fields[index].1 = other,
                Value::List(items) => items[index] = other,
                _ => {}
            }
            changed.push(whole);
        }
        path.pop();
    }
    changed
}

/// The fields that `value` leaves out are filled in later, and so do not count.
fn is_within(value: &Value, domain: &Template) -> bool {
    match (value, domain) {
        (Value::Record(_), Template::IfPresent(inner)) => is_within(value, inner),
        (Value::Record(fields), Template::Record(domains)) => fields.iter().all(|(name, field)| {
            let domain = domains.iter().find(|it| it.0 == *name);
            domain.is_none_or(|it| is_within(field, &it.1))
        }),
        _ => domain.admits(value, &Bindings::new()),
    }
}

/// The messages with these lists of parameters that match `receive`.
pub(crate) fn allowed_messages(receive: &Expectation, lists: Vec<Value>) -> Vec<Message> {
    let templates = receive.arguments().unwrap_or_default();
    let mut bindings = receive.bindings().clone();
    let is_allowed = |it: &Message| {
        let is_match = match_arguments(templates, &it.arguments, &mut bindings).is_ok();
        // The next message must not see what this one has bound.
        for variable in templates.iter().flat_map(|it| it.value.binds()) {
            if let Some(value) = receive.bindings().get(variable) {
                bindings.insert(variable.to_owned(), value.clone());
            }
        }
        is_match
    };
    let messages = lists.into_iter().map(|it| message(receive.template(), it));
    messages.filter(is_allowed).collect()
}

fn message(template: MessageTemplate, list: Value) -> Message {
    let names = template.arguments.unwrap_or_default();
    Message::new(template.port, template.name, names, list)
}

fn missing_sample(receive: &Expectation, key: &str) -> Finding {
    let message = format!("no value is known for a `_` in `{receive}`, which the SUT has to send");
    Finding::new(MISSING_SAMPLE, message)
        .wanting(
            "leaves the value open",
            [at(receive.place(), "this needs a sample")],
        )
        .helped(format!(
            "declare the types of its parameters, as in `msg {}: (integer);`, or add \
             `{key:?} = 1` under `[samples]` in tpv.toml",
            receive.name()
        ))
}

fn no_value(receive: &Expectation) -> Finding {
    let expressions = receive
        .arguments()
        .into_iter()
        .flatten()
        .flat_map(|it| it.value.expressions());
    let mut errors = expressions.filter_map(|it| it.evaluate(receive.bindings()).err());
    if let Some(error) = errors.find(|it| it.cause() != Cause::Unbound) {
        return Finding::new(INVALID_VALUE, format!("the purpose cannot go on: {error}"))
            .wanting(
                "allows these values, and has no meaning for them",
                [at(receive.place(), "it is computed here")],
            )
            .helped(
                "narrow the template that allows this value, or rule the value out with a guard",
            );
    }
    Finding::new(
        MISSING_SAMPLE,
        format!("no value can be made for `{receive}`"),
    )
    .wanting("has this message next", [at(receive.place(), "here")])
    .helped("give each parameter a value, a range with a finite end, or a bound variable")
}
