//! Holds values against templates.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use crate::compare::{OMIT, OtherFields, has_fields, in_range, pair_fields};
use crate::expression::length_of;
use crate::{Argument, Bindings, EvaluationError, Expression, Template, Value};

/// Why a message's parameters do not match.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The place, such as `parameter 2` or ``field `header.id` ``. Empty if it is the whole list.
    pub field: String,
    /// What the template asks for there.
    pub wanted: String,
    /// What is there.
    pub came: String,
}

/// Matches a message's parameters, and on success adds what the templates bind to `bindings`.
///
/// A named template meets the value of that name if the values all have names. Any other meets the
/// value at its position. If the templates all have names, further values are free; otherwise the
/// counts must agree, but for `omit`s at the end of the values, and for `*` and `ifpresent` at the
/// end of the templates.
pub fn match_arguments(
    templates: &[Argument<Template>],
    values: &[Argument<Value>],
    bindings: &mut Bindings,
) -> Result<(), Mismatch> {
    match_arguments_with(templates, values, bindings, OtherFields::Omitted)
}

/// [`match_arguments`], with a say in the fields that the records among the templates do not name.
#[doc(hidden)]
pub fn match_arguments_with(
    templates: &[Argument<Template>],
    values: &[Argument<Value>],
    bindings: &mut Bindings,
    others: OtherFields,
) -> Result<(), Mismatch> {
    let values = match values.split_at_checked(templates.len()) {
        _ if all_named(templates) => values,
        Some((values, surplus)) if surplus.iter().all(|it| it.value.is_omit()) => values,
        None if (templates[values.len()..].iter()).all(|it| it.value.may_be_absent()) => values,
        _ => {
            return Err(Mismatch {
                field: String::new(),
                wanted: describe(templates),
                came: describe(values),
            });
        }
    };
    let mut by_name = all_named(values).then(|| free_values(templates, values));
    let mut scope = Scope {
        others,
        ..Scope::new(bindings)
    };
    for (position, template) in templates.iter().enumerate() {
        let value = match (&template.name, &mut by_name) {
            (Some(name), Some(by_name)) => by_name.remove(name.as_str()),
            (Some(name), None) => values
                .get(position)
                .filter(|value| value.name.as_ref().is_none_or(|other| other == name)),
            (None, _) => values.get(position),
        };
        let absent = || template.value.may_be_absent().then_some((None, &*OMIT));
        let value = value.map(|it| (it.name.as_deref(), &it.value));
        let Some((came_as, value)) = value.or_else(absent) else {
            return Err(Mismatch {
                field: field_name(template.name.as_deref(), position, &[]),
                wanted: template.value.to_string(),
                came: "no such field".to_owned(),
            });
        };
        if let Err(miss) = scope.check(&template.value, value) {
            // Such a value may be far larger than its template, so the field that differs is named.
            let opened = (others == OtherFields::Free).then(|| fully_opened(&template.value));
            let mut again = Scope {
                bound: scope.bound.clone(),
                ..scope
            };
            let closer = opened.as_ref().and_then(|it| again.check(it, value).err());
            let miss = closer.unwrap_or(miss);
            let name = template.name.as_deref().or(came_as);
            return Err(Mismatch {
                field: field_name(name, position, &miss.path),
                wanted: scope.describe(miss.wanted),
                came: miss.came.to_string(),
            });
        }
    }
    let bound = scope.into_bound();
    bindings.extend(bound);
    Ok(())
}

/// Remembers what the variables of `templates` stand for in `values`, even if those do not match.
#[doc(hidden)]
pub fn bind_regardless(
    templates: Option<&[Argument<Template>]>,
    values: &[Argument<Value>],
    bindings: &mut Bindings,
) {
    fn binding_all(template: &Template) -> Template {
        match template {
            Template::Variable(name) => Template::Bind(Template::Any.into(), name.clone()),
            Template::List(_) | Template::Record(_) | Template::OneOf(_) | Template::Bind(..) => {
                template.map_parts(binding_all)
            }
            _ if template.may_be_absent() => Template::AnyOrNone,
            _ => Template::Any,
        }
    }
    let mut matches =
        |it: &[_]| match_arguments_with(it, values, bindings, OtherFields::Free).is_ok();
    if let Some(templates) = templates
        && !matches(templates)
    {
        // Parameters of another form bind nothing.
        matches(&mapped(templates, binding_all));
    }
}

/// Whether `values` may match for some values of the variables.
#[doc(hidden)]
pub fn may_fit(templates: Option<&[Argument<Template>]>, values: &[Argument<Value>]) -> bool {
    may_fit_with(templates, values, OtherFields::Omitted)
}

/// [`may_fit`], with a say in the fields that the records among the templates do not name.
#[doc(hidden)]
pub fn may_fit_with(
    templates: Option<&[Argument<Template>]>,
    values: &[Argument<Value>],
    others: OtherFields,
) -> bool {
    fn loose(template: &Template) -> Template {
        match template {
            _ if !template.parts().is_empty() || template.variables().is_empty() => {
                template.map_parts(loose)
            }
            _ if template.may_be_absent() => Template::AnyOrNone,
            _ => Template::Any,
        }
    }
    templates.is_none_or(|it| {
        match_arguments_with(&mapped(it, loose), values, &mut Bindings::new(), others).is_ok()
    })
}

/// The same set, with each record and list that is one value written as a template of its parts.
fn fully_opened(template: &Template) -> Template {
    template
        .opened()
        .as_ref()
        .unwrap_or(template)
        .map_parts(fully_opened)
}

fn mapped(
    templates: &[Argument<Template>],
    map: fn(&Template) -> Template,
) -> Vec<Argument<Template>> {
    let mapped = templates.iter().map(|it| Argument {
        name: it.name.clone(),
        value: map(&it.value),
    });
    mapped.collect()
}

impl Template {
    /// Whether `value` is in this set. If so, what the template binds is added to `bindings`.
    pub fn matches(&self, value: &Value, bindings: &mut Bindings) -> bool {
        let mut scope = Scope::new(bindings);
        let is_match = scope.check(self, value).is_ok();
        if is_match {
            let bound = scope.into_bound();
            bindings.extend(bound);
        }
        is_match
    }

    /// [`Template::matches`], but nothing is remembered.
    pub fn admits(&self, value: &Value, bindings: &Bindings) -> bool {
        Scope::new(bindings).check(self, value).is_ok()
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.field.is_empty() {
            write!(f, "{}: ", self.field)?;
        }
        write!(f, "wanted {}, but {} came", self.wanted, self.came)
    }
}

impl std::error::Error for Mismatch {}

pub(crate) fn all_named<T>(arguments: &[Argument<T>]) -> bool {
    !arguments.is_empty() && arguments.iter().all(|argument| argument.name.is_some())
}

/// By name, the values that no template takes by position.
fn free_values<'a>(
    templates: &[Argument<Template>],
    values: &'a [Argument<Value>],
) -> HashMap<&'a str, &'a Argument<Value>> {
    values
        .iter()
        .enumerate()
        .filter(|(position, _)| templates.get(*position).is_none_or(|t| t.name.is_some()))
        .filter_map(|(_, value)| Some((value.name.as_deref()?, value)))
        .collect()
}

/// The variables during one match. New ones are kept apart until all of it has succeeded.
struct Scope<'a> {
    before: &'a Bindings,
    bound: Vec<(&'a str, &'a Value)>,
    others: OtherFields,
}

struct Miss<'a> {
    /// From the inside out.
    path: Vec<Part<'a>>,
    wanted: &'a Template,
    came: &'a Value,
}

enum Part<'a> {
    Item(usize),
    Field(&'a str),
}

impl<'a> Scope<'a> {
    fn new(before: &'a Bindings) -> Self {
        Self {
            before,
            bound: Vec::new(),
            others: OtherFields::Omitted,
        }
    }

    fn check(&mut self, wanted: &'a Template, came: &'a Value) -> Result<(), Miss<'a>> {
        let is_match = match (wanted, came) {
            (Template::Any | Template::AnyOrNone, _) => true,
            (Template::Expression(it), _) => {
                self.value_of(it).is_ok_and(|it| it.fits(came, self.others))
            }
            (Template::Between(ends), _) => {
                match ends.each_ref().map(|it| self.value_of(&it.value)) {
                    [Ok(low), Ok(high)] => {
                        let mut ends = ends.iter().zip([&low, &high]);
                        in_range(came, &low, &high)
                            && !ends.any(|(end, value)| end.is_excluded && value.stands_for(came))
                    }
                    _ => false,
                }
            }
            (Template::Pattern(pattern), _) => came.text().is_some_and(|it| pattern.matches(it)),
            (Template::Complement(inner), _) => !came.is_omit() && self.check(inner, came).is_err(),
            (Template::IfPresent(inner), _) => came.is_omit() || self.check(inner, came).is_ok(),
            (Template::Length(inner, lengths), _) => {
                let fits = |it: usize| lengths.admits(&Value::Integer(it.into()), &self.values());
                length_of(came).map_or(came.is_omit() && inner.may_be_absent(), fits)
                    && self.check(inner, came).is_ok()
            }
            (Template::List(items), Value::List(values)) if items.iter().any(is_any_items) => {
                self.check_items(items, values)
            }
            (Template::Value(value), _) => value.fits(came, self.others),
            (Template::Range(low, high), _) => in_range(came, low, high),
            (Template::Variable(name), _) => {
                self.get(name).is_some_and(|v| v.fits(came, self.others))
            }
            (Template::OneOf(alternatives), _) => alternatives.iter().any(|alternative| {
                let count = self.bound.len();
                let outcome = self.check(alternative, came);
                outcome.inspect_err(|_| self.bound.truncate(count)).is_ok()
            }),
            (Template::Bind(template, name), _) => {
                self.check(template, came)?;
                self.bound.push((name, came));
                true
            }
            (Template::List(items), Value::List(values)) if items.len() == values.len() => {
                for (index, (item, value)) in items.iter().zip(values).enumerate() {
                    self.check_part(Part::Item(index), item, value)?;
                }
                true
            }
            (Template::List(items), Value::Record(fields)) if has_fields(fields, items.len()) => {
                for (item, (name, value)) in items.iter().zip(fields) {
                    self.check_part(Part::Field(name), item, value)?;
                }
                true
            }
            (Template::Record(fields), Value::Record(values)) => {
                let pairs = pair_fields(fields, values, Template::may_be_absent, self.others);
                for &(name, field, value) in pairs.iter().flatten() {
                    self.check_part(Part::Field(name), field, value)?;
                }
                pairs.is_some()
            }
            (Template::Record(fields), Value::List(items)) => {
                let mut fields = fields.iter().map(|(_, field)| field);
                items.is_empty()
                    && fields.all(|it| it.may_be_absent() && self.check(it, &OMIT).is_ok())
            }
            (Template::List(_) | Template::Record(_), _) => false,
        };
        if is_match {
            return Ok(());
        }
        let path = Vec::new();
        Err(Miss { path, wanted, came })
    }

    /// For a list with `*` in it. Each `*` takes as few values as it can, and one more whenever what
    /// follows it does not match.
    fn check_items(&mut self, items: &'a [Template], values: &'a [Value]) -> bool {
        let (mut item, mut value, mut retry) = (0, 0, None);
        while value < values.len() {
            match items.get(item) {
                Some(star) if is_any_items(star) => {
                    item += 1;
                    retry = Some((item, value, self.bound.len()));
                }
                Some(wanted) if self.check(wanted, &values[value]).is_ok() => {
                    (item, value) = (item + 1, value + 1);
                }
                _ => {
                    let Some((after_star, taken, bound)) = &mut retry else {
                        return false;
                    };
                    *taken += 1;
                    self.bound.truncate(*bound);
                    (item, value) = (*after_star, *taken);
                }
            }
        }
        items[item..].iter().all(is_any_items)
    }

    fn value_of(&self, expression: &Expression) -> Result<Value, EvaluationError> {
        expression.evaluate(&self.values())
    }

    fn values(&self) -> Cow<'a, Bindings> {
        let mut values = Cow::Borrowed(self.before);
        for &(name, value) in &self.bound {
            values.to_mut().insert(name.to_owned(), value.clone());
        }
        values
    }

    fn check_part(
        &mut self,
        part: Part<'a>,
        wanted: &'a Template,
        came: &'a Value,
    ) -> Result<(), Miss<'a>> {
        self.check(wanted, came).map_err(|mut miss| {
            miss.path.push(part);
            miss
        })
    }

    fn get(&self, name: &str) -> Option<&'a Value> {
        let latest = self.bound.iter().rfind(|(bound, _)| *bound == name);
        latest.map(|(_, value)| *value).or(self.before.get(name))
    }

    fn describe(&self, wanted: &Template) -> String {
        match wanted {
            Template::Variable(name) => match self.get(name) {
                Some(value) => format!("{value} (the value of `{name}`)"),
                None => format!("the value of `{name}`, which is not bound"),
            },
            Template::Expression(expression) => match self.value_of(expression) {
                Ok(value) => format!("{value} (the value of `{expression}`)"),
                Err(error) => format!("a value that cannot be computed ({error})"),
            },
            _ => match wanted.with_values(&self.values()) {
                known if known == *wanted => wanted.to_string(),
                known => format!("{known} (written `{wanted}`)"),
            },
        }
    }

    fn into_bound(self) -> Vec<(String, Value)> {
        let owned = |(name, value): (&str, &Value)| (name.to_owned(), value.clone());
        self.bound.into_iter().map(owned).collect()
    }
}

/// Whether an item of a list stands for any number of items.
pub(crate) fn is_any_items(item: &Template) -> bool {
    *item == Template::AnyOrNone
}

fn describe<T: fmt::Display>(arguments: &[Argument<T>]) -> String {
    let shown: Vec<_> = arguments.iter().map(ToString::to_string).collect();
    match arguments.len() {
        0 => "no parameters".to_owned(),
        1 => format!("1 parameter ({})", shown[0]),
        count => format!("{count} parameters ({})", shown.join(", ")),
    }
}

fn field_name(name: Option<&str>, position: usize, path: &[Part<'_>]) -> String {
    let path: String = path
        .iter()
        .rev()
        .map(|part| match part {
            Part::Item(index) => format!("[{index}]"),
            Part::Field(name) => format!(".{name}"),
        })
        .collect();
    let number = position + 1;
    match name {
        Some(name) => format!("field `{name}{path}`"),
        None if path.is_empty() => format!("parameter {number}"),
        None => format!("`{}` of parameter {number}", path.trim_start_matches('.')),
    }
}
