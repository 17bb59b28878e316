//! Picks the values that the SUT sends for a template.

use msc_semantics::Purpose;
use msc_semantics::play::{Direction, Expectation};
use msc_syntax::value::{
    Argument, Bindings, Decimal, Template, Value, match_arguments, sample_of_type,
};

use super::{Played, event_of, story};
use crate::{Message, Options, Tester};

/// Knows the sample for each `_`.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    pub purpose: &'a Purpose,
    pub tester: Option<&'a dyn Tester>,
    pub options: &'a Options,
}

/// Where in a message a part of a template stands.
struct Slot<'a> {
    expectation: &'a Expectation<'a>,
    position: usize,
    field: Option<&'a str>,
    /// The way into the parameter: fields by name, and items by their number from 1.
    path: Vec<String>,
    variable: Option<&'a str>,
}

/// What to do where no sample is known, or a variable is not bound.
#[derive(Clone, Copy, PartialEq)]
enum Gaps {
    Refuse,
    /// Any value will do.
    Fill,
}

impl Sampler<'_> {
    /// Whether `receive` stands for more than one message.
    pub fn is_open(self, receive: &Expectation) -> bool {
        fn is_open(template: &Template) -> bool {
            match template {
                Template::Value(_) | Template::Variable(_) => false,
                Template::Bind(inner, _) => is_open(inner),
                Template::List(items) => items.iter().any(is_open),
                Template::Record(fields) => fields.iter().any(|(_, field)| is_open(field)),
                _ => true,
            }
        }
        let mut arguments = receive.arguments().into_iter().flatten();
        arguments.any(|argument| is_open(&argument.value))
    }

    /// The parameters to try, as lists. Each but the first differs from the first in one place.
    pub fn samples(self, receive: &Expectation) -> Played<Vec<Value>> {
        let filled = Template::List(self.fill_all(receive, Gaps::Refuse)?);
        let samples = filled.samples(receive.bindings(), None);
        let mut samples = samples.unwrap_or_default();
        // A template may stand for no value at all, as an empty range does.
        let templates = receive.arguments().unwrap_or_default();
        samples.retain(|list| {
            let values = message(receive, list.clone()).arguments;
            match_arguments(templates, &values, &mut receive.bindings().clone()).is_ok()
        });
        if samples.is_empty() {
            return Err(story::no_value(receive).into());
        }
        Ok(samples)
    }

    /// The message with one of its [`Self::samples`], if there are that many.
    pub fn message(self, receive: &Expectation, sample: usize) -> Played<Option<Message>> {
        if receive.arguments().is_none() {
            return Ok(Some(message(receive, Value::List(Vec::new()))));
        }
        let list = self.samples(receive)?.into_iter().nth(sample);
        Ok(list.map(|list| message(receive, list)))
    }

    /// A message that looks like one of `receive`, though its variables may not be bound yet.
    pub fn likeness(self, receive: &Expectation) -> Option<Message> {
        let filled = Template::List(self.fill_all(receive, Gaps::Fill).ok()?);
        let mut bindings = receive.bindings().clone();
        for variable in filled.variables() {
            let sample = self.options.samples.get(variable).cloned();
            let entry = bindings.entry(variable.to_owned());
            entry.or_insert_with(|| sample.unwrap_or_else(any_value));
        }
        let list = filled.samples(&bindings, None)?.into_iter().next()?;
        Some(message(receive, list))
    }

    /// Messages that differ from the first sample in one place, and may fall outside the template.
    pub fn near_misses(self, receive: &Expectation) -> Vec<Message> {
        let (Ok(filled), Some(right)) =
            (self.fill_all(receive, Gaps::Fill), self.likeness(receive))
        else {
            return Vec::new();
        };
        let misses = Template::List(filled).near_misses(receive.bindings(), None);
        let mut misses: Vec<_> = misses.into_iter().map(|it| message(receive, it)).collect();
        for (position, argument) in right.arguments.iter().enumerate() {
            let (Some(tester), Value::Name(_)) = (self.tester, &argument.value) else {
                continue;
            };
            let field = argument.name.as_deref();
            for value in tester.enumerated_values(&right.port, &right.name, position, field) {
                let mut miss = right.clone();
                miss.arguments[position].value = value;
                misses.push(miss);
            }
        }
        misses
    }

    /// The parameters of `send` as a test case may write them: one value each, or a variable.
    pub fn one_of_each(self, send: &Expectation) -> Option<Vec<Argument<Template>>> {
        fn narrow(template: &Template) -> Template {
            match template {
                Template::OneOf(choices) => choices.first().map_or(Template::Any, narrow),
                Template::Bind(inner, name) => Template::Bind(narrow(inner).into(), name.clone()),
                Template::List(items) => Template::List(items.iter().map(narrow).collect()),
                Template::Record(fields) => {
                    let fields = fields.iter().map(|(name, it)| (name.clone(), narrow(it)));
                    Template::Record(fields.collect())
                }
                _ => match template.samples(&Bindings::new(), None).as_deref() {
                    Some([first, ..]) => Template::Value(first.clone()),
                    _ => template.clone(),
                },
            }
        }
        let filled = self.fill_all(send, Gaps::Fill).ok()?;
        let arguments = send.arguments()?.iter().zip(&filled);
        let arguments = arguments.map(|(argument, template)| Argument {
            name: argument.name.clone(),
            value: narrow(template),
        });
        Some(arguments.collect())
    }

    /// The templates with a sample in the place of each `_`.
    fn fill_all(self, expectation: &Expectation, gaps: Gaps) -> Played<Vec<Template>> {
        let arguments = expectation.arguments().unwrap_or_default().iter();
        let filled = arguments.enumerate().map(|(position, argument)| {
            let mut slot = Slot {
                expectation,
                position,
                field: argument.name.as_deref(),
                path: Vec::new(),
                variable: None,
            };
            self.fill(&argument.value, &mut slot, gaps)
        });
        filled.collect()
    }

    fn fill<'a>(self, template: &'a Template, slot: &mut Slot<'a>, gaps: Gaps) -> Played<Template> {
        let mut fill_part = |step: Option<String>, variable, part| {
            let (depth, outer) = (slot.path.len(), slot.variable);
            slot.variable = variable;
            slot.path.extend(step);
            let filled = self.fill(part, slot, gaps);
            slot.path.truncate(depth);
            slot.variable = outer;
            filled
        };
        Ok(match template {
            Template::Any => match self.look_up(slot) {
                Some(sample) => Template::Value(sample),
                None if gaps == Gaps::Fill => Template::Value(any_value()),
                None => return Err(story::missing_sample(slot.expectation, &slot.key()).into()),
            },
            Template::Bind(inner, name) => Template::Bind(
                fill_part(None, Some(name.as_str()), inner)?.into(),
                name.clone(),
            ),
            Template::OneOf(choices) => {
                let choices = choices.iter().map(|it| fill_part(None, None, it));
                Template::OneOf(choices.collect::<Played<_>>()?)
            }
            Template::List(items) => {
                let items = items.iter().zip(1_usize..);
                let items = items.map(|(it, number)| fill_part(Some(number.to_string()), None, it));
                Template::List(items.collect::<Played<_>>()?)
            }
            Template::Record(fields) => {
                let fields = fields.iter().map(|(name, field)| {
                    Ok((name.clone(), fill_part(Some(name.clone()), None, field)?))
                });
                Template::Record(fields.collect::<Played<_>>()?)
            }
            _ => template.clone(),
        })
    }

    fn look_up(self, slot: &Slot) -> Option<Value> {
        let (port, name) = (slot.expectation.port(), slot.expectation.name());
        let declared = self.purpose.parameter_type(name, slot.position);
        let given = |key: &str| self.options.samples.get(key).cloned();
        let inside = |whole: Option<Value>| part_of(whole?, &slot.path);
        let of_tester = || {
            let tester = self.tester?;
            let usual = inside(tester.sample(port, name, slot.position, slot.field))?;
            let is_admitted = |it: &Value| tester.admits(port, name, slot.position, slot.field, it);
            Some(slot.own_value(&usual).filter(is_admitted).unwrap_or(usual))
        };
        let of_declaration = || {
            let usual = inside(sample_of_type(declared?))?;
            Some(slot.own_value(&usual).unwrap_or(usual))
        };
        given(&slot.key())
            .or_else(|| given(&slot.key_by_position()))
            .or_else(|| given(slot.variable?))
            .or_else(|| inside(given(declared?)))
            .or_else(of_tester)
            .or_else(of_declaration)
    }
}

impl Slot<'_> {
    /// A value of the type of `usual` for this place alone, if the purpose remembers it. With one
    /// sample for all, a test case could answer with a constant or with the wrong variable.
    fn own_value(&self, usual: &Value) -> Option<Value> {
        let is_received = self.expectation.direction() == Direction::Receive;
        if !is_received || self.variable.is_none() || !self.path.is_empty() {
            return None;
        }
        // It stays below 128, to fit the smallest integer types.
        let number = 10 * (1 + event_of(self.expectation) % 11) + 1 + (self.position % 10) as u32;
        Some(match usual {
            Value::Integer(_) => Value::Integer(number.into()),
            Value::Decimal(_) => Value::Decimal(Decimal(f64::from(number) + 0.5)),
            // One character may be all that the type holds.
            Value::String(text) if text.len() > 1 => Value::String(format!("{text}{number}")),
            Value::Octets(_) => Value::Octets(format!("{number:02X}")),
            _ => return None,
        })
    }

    fn key(&self) -> String {
        self.field
            .map_or_else(|| self.key_by_position(), |field| self.key_with(field))
    }

    fn key_by_position(&self) -> String {
        self.key_with(&(self.position + 1).to_string())
    }

    fn key_with(&self, parameter: &str) -> String {
        let path: String = self.path.iter().map(|step| format!(".{step}")).collect();
        format!("{}.{parameter}{path}", self.expectation.name())
    }
}

fn part_of(whole: Value, path: &[String]) -> Option<Value> {
    path.iter().try_fold(whole, |value, step| {
        let index = step.parse::<usize>().ok().map(|number| number - 1);
        match value {
            Value::List(items) => items.get(index?).or(items.first()).cloned(),
            Value::Record(fields) => {
                let by_name = fields.iter().position(|(name, _)| name == step);
                Some(fields.into_iter().nth(by_name.or(index)?)?.1)
            }
            _ => None,
        }
    })
}

fn any_value() -> Value {
    Value::Integer(1.into())
}

/// `list` has a value for each parameter of `expectation`.
fn message(expectation: &Expectation, list: Value) -> Message {
    let values = match list {
        Value::List(values) => values,
        _ => Vec::new(),
    };
    let names = expectation.arguments().unwrap_or_default().iter();
    let arguments = names.zip(values).map(|(template, value)| Argument {
        name: template.name.clone(),
        value,
    });
    Message {
        port: expectation.port().to_owned(),
        name: expectation.name().to_owned(),
        arguments: arguments.collect(),
    }
}
