//! Puts samples in the place of each `_` and `*` of a message.

use msc_semantics::Purpose;
use msc_semantics::play::{Direction, MessageTemplate};
use msc_semantics::value::{Bindings, Decimal, Template, Value, domain_of_type, sample_of_type};

use super::values::SMALL_SET;
use crate::{InnerType, Options, Tester};

/// Knows the sample for each `_`.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    pub purpose: &'a Purpose,
    pub tester: Option<&'a dyn Tester>,
    pub options: &'a Options,
}

/// Where in a message a part of a template stands.
struct Slot<'a> {
    message: MessageTemplate<'a>,
    position: usize,
    field: Option<&'a str>,
    /// The way into the parameter: fields by name, and items by their number from 1.
    path: Vec<String>,
    variable: Option<&'a str>,
    /// The number of wildcards to its left.
    wildcards: u32,
    /// Whether it stands directly in a list.
    is_item: bool,
}

/// What a `_` is replaced with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Filling {
    /// All of its samples. There must be one.
    All,
    /// Its first sample, or else any value.
    One,
}

/// No sample is known for the `_` that has this key under `[samples]`.
pub(super) struct Unsampled(pub String);

impl Sampler<'_> {
    /// The templates with samples in the place of each `_`.
    pub(super) fn fill_all(
        self,
        message: MessageTemplate,
        filling: Filling,
    ) -> Result<Vec<Template>, Unsampled> {
        let mut wildcards = 0;
        let arguments = message.arguments.unwrap_or_default().iter();
        let filled = arguments.enumerate().map(|(position, argument)| {
            let mut slot = Slot {
                message,
                position,
                field: argument.name.as_deref(),
                path: Vec::new(),
                variable: None,
                wildcards,
                is_item: false,
            };
            let filled = self.fill(&argument.value, &mut slot, filling);
            wildcards = slot.wildcards;
            filled
        });
        filled.collect()
    }

    fn fill<'a>(
        self,
        template: &'a Template,
        slot: &mut Slot<'a>,
        filling: Filling,
    ) -> Result<Template, Unsampled> {
        let is_item = slot.is_item;
        let mut fill_part = |step: Option<String>, variable, part| {
            let (depth, outer) = (slot.path.len(), slot.variable);
            slot.is_item = matches!(template, Template::List(_));
            slot.variable = variable;
            slot.path.extend(step);
            let filled = self.fill(part, slot, filling);
            slot.path.truncate(depth);
            slot.variable = outer;
            filled
        };
        Ok(match template {
            Template::Any => {
                let filled = match (self.chosen(slot), self.of_type(slot), filling) {
                    (Some(chosen), ..) => Template::Value(chosen),
                    (_, Some(sample), Filling::All) => self.with_further_samples(sample, slot),
                    (_, sample, Filling::One) => Template::Value(sample.unwrap_or_else(any_value)),
                    (_, None, Filling::All) => return Err(Unsampled(slot.key())),
                };
                slot.wildcards += 1;
                filled
            }
            Template::AnyOrNone if is_item => {
                // With no sample, an item may be anything.
                let items = self.fill_uncounted(&Template::Any, slot, filling);
                let items = items.unwrap_or(Template::Value(any_value()));
                match filling {
                    Filling::All => {
                        Template::OneOf([alternatives(items), vec![template.clone()]].concat())
                    }
                    Filling::One => items,
                }
            }
            Template::AnyOrNone => {
                let filled = self.fill_uncounted(&Template::Any, slot, filling)?;
                // A test case that has types says itself what may be left out.
                let (port, name) = (slot.message.port, slot.message.name);
                let has_types = self
                    .tester
                    .is_some_and(|it| it.sample(port, name, slot.position, slot.field).is_some());
                match filled {
                    Template::OneOf(samples) if !has_types => {
                        Template::OneOf([samples, vec![Template::Value(omit())]].concat())
                    }
                    filled => filled,
                }
            }
            Template::IfPresent(inner) => {
                Template::IfPresent(self.fill_uncounted(inner, slot, filling)?.into())
            }
            Template::Length(inner, lengths) => {
                let sample = self.chosen(slot).or_else(|| self.of_type(slot));
                match (&**inner, sample) {
                    // The sample is cut or repeated to each length.
                    (Template::Any, Some(sample)) => {
                        let like = Template::OneOf(vec![Template::Value(sample), Template::Any]);
                        Template::Length(like.into(), lengths.clone())
                    }
                    // Where no type is known, it is a string.
                    (Template::Any, None) => template.clone(),
                    // A `*` stays, to be filled up to each length with copies of its neighbour.
                    (Template::List(items), _) if inner.is_list_with_any_items() => {
                        let filled = self.fill_uncounted(inner, slot, filling)?;
                        let items =
                            items.iter().zip(filled.parts()).map(
                                |(written, filled)| match written {
                                    Template::AnyOrNone => written.clone(),
                                    _ => filled.clone(),
                                },
                            );
                        Template::Length(Template::List(items.collect()).into(), lengths.clone())
                    }
                    _ => Template::Length(
                        self.fill_uncounted(inner, slot, filling)?.into(),
                        lengths.clone(),
                    ),
                }
            }
            Template::Bind(inner, name) => Template::Bind(
                fill_part(None, Some(name.as_str()), inner)?.into(),
                name.clone(),
            ),
            Template::OneOf(choices) => {
                let choices = choices.iter().map(|it| fill_part(None, None, it));
                Template::OneOf(choices.collect::<Result<_, _>>()?)
            }
            Template::List(items) => {
                let items = items.iter().zip(1_usize..);
                let items = items.map(|(it, number)| fill_part(Some(number.to_string()), None, it));
                Template::List(items.collect::<Result<_, _>>()?)
            }
            Template::Record(fields) => {
                let fields = fields.iter().map(|(name, field)| {
                    Ok((name.clone(), fill_part(Some(name.clone()), None, field)?))
                });
                Template::Record(fields.collect::<Result<_, _>>()?)
            }
            _ => template.clone(),
        })
    }

    /// For a part whose wildcards have no number, and so none of which is known to be a `?`.
    fn fill_uncounted<'a>(
        self,
        template: &'a Template,
        slot: &mut Slot<'a>,
        filling: Filling,
    ) -> Result<Template, Unsampled> {
        let counted = (
            slot.wildcards,
            std::mem::take(&mut slot.message.present_wildcards),
            slot.is_item,
        );
        let filled = self.fill(template, slot, filling);
        (slot.wildcards, slot.message.present_wildcards, slot.is_item) = counted;
        filled
    }

    /// `sample`, the other values of a small type, and each optional field put in or left out.
    fn with_further_samples(self, sample: Value, slot: &Slot) -> Template {
        let MessageTemplate { port, name, .. } = slot.message;
        let mut further = Vec::new();
        if let Value::Boolean(boolean) = sample {
            further.push(Value::Boolean(!boolean));
        }
        let (usual, enumerated, variants) = match (self.inner_type(slot), self.tester) {
            (Some(it), _) => (Some(it.sample), it.enumerated_values, it.optional_variants),
            (None, Some(tester)) => {
                let (position, field) = (slot.position, slot.field);
                let inside = |whole| part_of(whole, &slot.path);
                let is_name = slot.path.is_empty() && matches!(sample, Value::Name(_));
                let enumerated =
                    is_name.then(|| tester.enumerated_values(port, name, position, field));
                let variants = tester.optional_variants(port, name, position, field);
                (
                    tester.sample(port, name, position, field).and_then(inside),
                    enumerated.unwrap_or_default(),
                    variants.into_iter().filter_map(inside).collect(),
                )
            }
            (None, None) => Default::default(),
        };
        match &enumerated[..] {
            [first, .., last] if enumerated.len() > SMALL_SET => {
                further.extend([first.clone(), last.clone()]);
            }
            _ => further.extend(enumerated),
        }
        further.extend(variants.into_iter().filter(|it| Some(it) != usual.as_ref()));
        let variable = slot
            .variable
            .and_then(|it| self.purpose.inferred_sample(it));
        let is_computed_with = variable.is_some();
        if is_computed_with && slot.path.is_empty() {
            // A sum wraps round at the ends of its type.
            let of_tester = self
                .tester
                .and_then(|it| it.domain(port, name, slot.position, slot.field));
            let declared = || domain_of_type(self.purpose.parameter_type(name, slot.position)?);
            if let Some(Template::Range(low, high)) = of_tester.or_else(declared) {
                further.extend(
                    [low, high]
                        .into_iter()
                        .filter(|it| matches!(it, Value::Integer(_))),
                );
            }
        }
        let mut all = vec![sample];
        all.extend(further);
        // For an omitted value that it computes with, the chart says nothing.
        if (is_computed_with || slot.message.present_wildcards.contains(&slot.wildcards))
            && all.iter().any(|it| *it != omit())
        {
            all.retain(|it| *it != omit());
        }
        Template::OneOf(all.into_iter().map(Template::Value).collect())
    }

    /// None for a whole parameter.
    fn inner_type(self, slot: &Slot) -> Option<InnerType> {
        let MessageTemplate { port, name, .. } = slot.message;
        let tester = self.tester.filter(|_| !slot.path.is_empty())?;
        tester.inner_type(port, name, slot.position, slot.field, &slot.path)
    }

    /// The value that the options give for a `_`. It is the only one that is tried.
    fn chosen(self, slot: &Slot) -> Option<Value> {
        let declared = self
            .purpose
            .parameter_type(slot.message.name, slot.position);
        let given = |key: &str| self.options.samples.get(key).cloned();
        given(&slot.key())
            .or_else(|| given(&slot.key_by_position()))
            .or_else(|| given(slot.variable?))
            .or_else(|| part_of(given(declared?)?, &slot.path))
    }

    /// A value of the type that the test case or the chart declares for a `_`, or that the chart's
    /// expressions need.
    fn of_type(self, slot: &Slot) -> Option<Value> {
        let (port, name) = (slot.message.port, slot.message.name);
        let declared = self.purpose.parameter_type(name, slot.position);
        let inside = |whole: Option<Value>| part_of(whole?, &slot.path);
        let of_tester = || {
            if let Some(InnerType { sample, limits, .. }) = self.inner_type(slot) {
                let is_admitted = |value: &Value| {
                    limits
                        .is_some_and(|all| all.iter().all(|it| it.admits(value, &Bindings::new())))
                };
                return Some(
                    slot.own_value(&sample)
                        .filter(is_admitted)
                        .unwrap_or(sample),
                );
            }
            let tester = self.tester?;
            let usual = inside(tester.sample(port, name, slot.position, slot.field))?;
            let is_admitted = |it: &Value| tester.admits(port, name, slot.position, slot.field, it);
            Some(
                slot.own_parameter(&usual)
                    .filter(is_admitted)
                    .unwrap_or(usual),
            )
        };
        let of_declaration = || {
            let usual = inside(sample_of_type(declared?))?;
            Some(slot.own_parameter(&usual).unwrap_or(usual))
        };
        let of_use = || {
            let usual = self.purpose.inferred_sample(slot.variable?)?;
            Some(slot.own_parameter(usual).unwrap_or_else(|| usual.clone()))
        };
        of_tester().or_else(of_declaration).or_else(of_use)
    }
}

impl Slot<'_> {
    /// A value of the type of `usual` for this place alone, if the purpose remembers it. With one
    /// sample for all, a test case could answer with a constant or with the wrong variable.
    fn own_value(&self, usual: &Value) -> Option<Value> {
        let is_received = self.message.direction == Direction::Receive;
        if !is_received || self.variable.is_none() {
            return None;
        }
        // It stays below 128, to fit the smallest integer types.
        let inner = if self.path.is_empty() {
            0
        } else {
            self.wildcards
        };
        let number = 10 * (1 + self.message.event % 11) + 1 + (self.position as u32 + inner) % 10;
        Some(match usual {
            Value::Integer(_) => Value::Integer(number.into()),
            Value::Decimal(_) => Value::Decimal(Decimal(f64::from(number) + 0.5)),
            // One character may be all that the type holds.
            Value::String(text) if text.len() > 1 => Value::String(format!("{text}{number}")),
            Value::Octets(_) => Value::Octets(format!("{number:02X}")),
            _ => return None,
        })
    }

    /// [`Self::own_value`], where only the type of a whole parameter is known.
    fn own_parameter(&self, usual: &Value) -> Option<Value> {
        self.own_value(usual).filter(|_| self.path.is_empty())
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
        format!("{}.{parameter}{path}", self.message.name)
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

fn alternatives(template: Template) -> Vec<Template> {
    match template {
        Template::OneOf(alternatives) => alternatives,
        one => vec![one],
    }
}

pub(super) fn any_value() -> Value {
    Value::Integer(1.into())
}

pub(super) fn omit() -> Value {
    Value::Name("omit".to_owned())
}
