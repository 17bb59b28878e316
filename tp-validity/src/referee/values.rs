//! Which values of a template to try: all of a small range, and for a state table one from each
//! stretch that its constants tell apart.

use msc_semantics::value::{Argument, Bindings, Decimal, Expression, Template, Value};
use rustc_hash::FxHashSet;

/// A live test case gets every value of a range or an enumerated type of up to this many.
pub(super) const SMALL_SET: usize = 16;

/// Splits the sets of a template at the constants of other templates for the same message.
#[derive(Clone, Copy)]
pub(crate) struct Splitter<'a> {
    /// Values and ranges that count in every place, since a variable may carry them there.
    pub anywhere: &'a [Template],
    /// What a `_` stands for, if not every value of its sample's kind.
    pub domain: Option<&'a Template>,
}

/// The same set, with the values of each small range listed: first its ends, and then the others.
pub(super) fn with_small_ranges_listed(template: &Template) -> Template {
    let Template::Range(low, high) = template else {
        return template.map_parts(with_small_ranges_listed);
    };
    let inner: Vec<_> = match (low, high, character(low).zip(character(high))) {
        (Value::Integer(low), Value::Integer(high), _) if high - low < SMALL_SET.into() => {
            let numbers = (1..SMALL_SET).map(|step| low + step);
            numbers.filter(|it| it < high).map(Value::Integer).collect()
        }
        (.., Some((low, high))) if (low..=high).nth(SMALL_SET).is_none() => {
            (low..high).map(|it| Value::String(it.into())).collect()
        }
        _ => Vec::new(),
    };
    let inner = inner.into_iter().map(Template::Value);
    Template::OneOf([template.clone()].into_iter().chain(inner).collect())
}

/// `other` as a list in the order of `arguments`, with the values of its variables put in.
pub(crate) fn aligned<T>(
    arguments: &[Argument<T>],
    other: &[Argument<Template>],
    bindings: &Bindings,
) -> Template {
    let partners = arguments.iter().enumerate().map(|(position, argument)| {
        let by_name = || {
            other
                .iter()
                .find(|it| it.name.is_some() && it.name == argument.name)
        };
        let by_position = other.get(position);
        let by_position = by_position.filter(|it| it.name.is_none() || argument.name.is_none());
        let partner = by_name().or(by_position);
        partner.map_or(Template::Any, |it| {
            it.value
                .substituted(&|name| bindings.get(name).cloned().map(Expression::Value))
        })
    });
    Template::List(partners.collect())
}

/// Adds the single values and the ranges in `template`, at any depth.
pub(crate) fn add_constants(template: &Template, constants: &mut Vec<Template>) {
    match (template, template.opened()) {
        (_, Some(opened)) => add_constants(&opened, constants),
        (Template::Complement(inner) | Template::IfPresent(inner), _) => {
            add_constants(inner, constants)
        }
        (_, None) if is_set(template) => constants.push(template.clone()),
        _ => (template.parts().into_iter()).for_each(|part| add_constants(part, constants)),
    }
}

impl Splitter<'_> {
    /// `filled`, with a list of values in the place of each range and each `_` of `written`. The
    /// two differ only in what `filled` has for each `_`: a list of samples, or the one value that
    /// the user has chosen.
    pub fn split(self, written: &Template, filled: &Template, others: &[Template]) -> Template {
        match (written, filled) {
            (Template::Any | Template::AnyOrNone, Template::OneOf(_)) => {
                filled.map_parts(|sample| self.split_wildcard(sample, others))
            }
            (Template::Any | Template::AnyOrNone, _) => filled.clone(),
            (Template::Value(_) | Template::Variable(_) | Template::Expression(_), _) => {
                filled.clone()
            }
            // What depends on another parameter of the message cannot be listed by itself.
            _ if written.parts().is_empty() && !filled.variables().is_empty() => filled.clone(),
            _ if is_set(written)
                || matches!(written, Template::Complement(_) | Template::IfPresent(_)) =>
            {
                let mut values = self.cuts(others);
                values.extend(ends(filled));
                values.extend(fractions_between(&values));
                values.retain(|value| filled.admits(value, &Bindings::new()));
                // A length alone allows every type, but the sample has the right one.
                if let (Template::Length(..), Some(own)) = (written, ends(filled).first()) {
                    values.retain(|it| std::mem::discriminant(it) == std::mem::discriminant(own));
                }
                let listed = listed(filled, values);
                if filled.binds().is_empty() {
                    listed
                } else {
                    filled.clone()
                }
            }
            _ => {
                let (parts, mut index) = (written.parts(), 0);
                filled.map_parts(|part| {
                    let split = self.split(parts[index], part, &beside(filled, index, others));
                    index += 1;
                    split
                })
            }
        }
    }

    fn split_wildcard(self, sample: &Template, others: &[Template]) -> Template {
        if *sample == Template::AnyOrNone {
            return sample.clone();
        }
        let Some(opened) = sample.opened() else {
            let values = sample.to_value().map(|it| self.of_the_kind_of(&it, others));
            return listed(sample, values.unwrap_or_default());
        };
        let mut index = 0;
        opened.map_parts(|part| {
            index += 1;
            self.split_wildcard(part, &beside(&opened, index - 1, others))
        })
    }

    fn of_the_kind_of(self, sample: &Value, others: &[Template]) -> Vec<Value> {
        let mut values = self.cuts(others);
        if let Value::Decimal(_) = sample {
            values.extend(fractions_between(&values));
        }
        values.retain(|value| match (sample, value) {
            (Value::Decimal(_), Value::Integer(_)) => true,
            (Value::String(_) | Value::Name(_), Value::String(_) | Value::Name(_)) => true,
            _ => std::mem::discriminant(sample) == std::mem::discriminant(value),
        });
        if let Some(domain) = self.domain {
            values.retain(|value| domain.admits(value, &Bindings::new()));
        }
        values
    }

    /// The ends of each of the others' sets, and the values just outside.
    fn cuts(self, others: &[Template]) -> Vec<Value> {
        let mut cuts = Vec::new();
        for constant in self.constants(others) {
            cuts.extend(ends(&constant));
            cuts.extend(constant.near_misses(&Bindings::new(), None));
            if let Template::Value(value) = constant
                && character(&value).is_some()
            {
                let range = Template::Range(value.clone(), value);
                cuts.extend(range.near_misses(&Bindings::new(), None));
            }
        }
        cuts
    }

    fn constants(self, others: &[Template]) -> Vec<Template> {
        let mut constants = self.anywhere.to_vec();
        let single = alternatives(others).into_iter();
        let single = single.filter(is_set);
        constants.extend(single);
        constants
    }
}

/// One template without sets for each way of combining those values of `split` that `others` tell
/// apart. None if there are more than `most`.
pub(crate) fn combinations(
    split: &Template,
    others: &[Template],
    most: usize,
) -> Option<Vec<Template>> {
    if let Template::OneOf(choices) = split {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for choice in choices {
            let is_new = |it: &Template| match it {
                Template::Value(value) if it.opened().is_none() => {
                    let admits = |other: &Template| other.admits(value, &Bindings::new());
                    seen.insert(others.iter().map(admits).collect::<Vec<_>>())
                }
                _ => true,
            };
            all.extend(
                combinations(choice, others, most)?
                    .into_iter()
                    .filter(is_new),
            );
        }
        return (all.len() <= most).then_some(all);
    }
    let mut rows = vec![Vec::new()];
    for (index, part) in split.parts().into_iter().enumerate() {
        let choices = combinations(part, &beside(split, index, others), most)?;
        if rows.len() * choices.len() > most {
            return None;
        }
        let extended = |row: &Vec<Template>| -> Vec<Vec<Template>> {
            let longer = |choice: &Template| [&row[..], std::slice::from_ref(choice)].concat();
            choices.iter().map(longer).collect()
        };
        match &choices[..] {
            [only] => rows.iter_mut().for_each(|row| row.push(only.clone())),
            _ => rows = rows.iter().flat_map(extended).collect(),
        }
    }
    let whole = |row: Vec<Template>| {
        let mut row = row.into_iter();
        split.map_parts(|part| row.next().unwrap_or_else(|| part.clone()))
    };
    Some(rows.into_iter().map(whole).collect())
}

/// `template`, with the part of `usual` in the place of each `_`.
pub(crate) fn filled_from(template: &Template, usual: Option<&Value>) -> Template {
    let mut index = 0;
    let of_parts = |part: &Template| {
        let usual = match (template, usual) {
            (Template::Record(fields), Some(Value::Record(values))) => {
                let value = values.iter().find(|it| it.0 == fields[index].0);
                value.map(|it| &it.1)
            }
            (Template::List(_), Some(Value::Record(values))) => values.get(index).map(|it| &it.1),
            (Template::List(_), Some(Value::List(items))) => items.get(index),
            (Template::List(_) | Template::Record(_), _) => None,
            _ => usual,
        };
        index += 1;
        filled_from(part, usual)
    };
    match template {
        Template::Any | Template::AnyOrNone => {
            let sample = usual.cloned().unwrap_or(Value::Integer(1.into()));
            Template::OneOf(vec![Template::Value(sample)])
        }
        Template::Length(inner, lengths)
            if **inner == Template::Any
                && let Some(usual) = usual =>
        {
            let like = Template::OneOf(vec![Template::Value(usual.clone()), Template::Any]);
            Template::Length(like.into(), lengths.clone())
        }
        Template::IfPresent(inner) => Template::IfPresent(filled_from(inner, usual).into()),
        _ => template.map_parts(of_parts),
    }
}

/// What `others` have in the place of the part of `whole` at `index`.
fn beside(whole: &Template, index: usize, others: &[Template]) -> Vec<Template> {
    let field = match whole {
        Template::Record(fields) => Some(&fields[index].0),
        Template::List(_) => None,
        _ => return others.to_vec(),
    };
    let part = |other: Template| match (other.opened().unwrap_or(other), field) {
        (Template::Record(fields), Some(name)) => {
            fields.into_iter().find(|it| it.0 == *name).map(|it| it.1)
        }
        (Template::Record(fields), None) => fields.into_iter().nth(index).map(|it| it.1),
        (Template::List(items), _) => items.into_iter().nth(index),
        _ => None,
    };
    alternatives(others).into_iter().filter_map(part).collect()
}

/// The templates, with each list of alternatives taken apart, and without binds.
fn alternatives(templates: &[Template]) -> Vec<Template> {
    let (mut all, mut work) = (Vec::new(), Vec::from_iter(templates.iter().rev()));
    while let Some(template) = work.pop() {
        match template {
            Template::OneOf(_) | Template::Bind(..) => work.extend(template.parts().iter().rev()),
            Template::Complement(inner) | Template::IfPresent(inner) => work.push(inner),
            _ => all.push(template.clone()),
        }
    }
    all
}

/// Whether it is a value, a range, a pattern or a length: a set whose ends can be listed.
fn is_set(template: &Template) -> bool {
    matches!(
        template,
        Template::Value(_)
            | Template::Range(..)
            | Template::Between(_)
            | Template::Pattern(_)
            | Template::Length(..)
    )
}

/// The samples of `first`, and then `values`.
fn listed(first: &Template, values: Vec<Value>) -> Template {
    let mut seen = FxHashSet::default();
    let values = ends(first).into_iter().chain(values);
    let values = values.filter(|value| seen.insert(value.clone()));
    Template::OneOf(values.map(Template::Value).collect())
}

fn ends(constant: &Template) -> Vec<Value> {
    constant.samples(&Bindings::new(), None).unwrap_or_default()
}

/// A number that is not whole between each two neighbours among `values`.
fn fractions_between(values: &[Value]) -> Vec<Value> {
    let numbers = values.iter().filter_map(|value| match value {
        Value::Decimal(Decimal(number)) => Some(*number),
        Value::Integer(integer) => integer.to_string().parse().ok(),
        _ => None,
    });
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    let middles = numbers.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let fractions = middles.map(|it| if it.fract() == 0.0 { it + 0.5 } else { it });
    let fractions = fractions.filter(|it| it.is_finite() && it.fract() != 0.0);
    fractions.map(|it| Value::Decimal(Decimal(it))).collect()
}

fn character(value: &Value) -> Option<char> {
    let (Value::String(text) | Value::Name(text)) = value else {
        return None;
    };
    text.parse().ok()
}
