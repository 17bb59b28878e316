//! Whether one message could match two templates.
//!
//! An answer "no" lets the templates tell branches apart, so it must be certain. In doubt the answer
//! is "yes".

use std::collections::{HashMap, HashSet};

use crate::compare::{at_most, in_range};
use crate::matching::all_named;
use crate::{Argument, Template, Value};

/// Whether some parameters could match both lists, under [`match_arguments`](super::match_arguments).
/// A variable could have any value.
pub fn arguments_overlap(a: &[Argument<Template>], b: &[Argument<Template>]) -> bool {
    let has_room = |list: &[_], other: &[Argument<Template>]| {
        all_named(list) || required(other.iter().map(|it| &it.value)) <= list.len()
    };
    has_room(a, b) && has_room(b, a) && (overlap_by_position(a, b) || overlap_by_name(a, b))
}

impl Template {
    /// Whether some value could match both templates. A variable could have any value.
    pub fn overlaps(&self, other: &Template) -> bool {
        if let Some(opened) = self.opened() {
            return opened.overlaps(other);
        }
        if let Some(opened) = other.opened() {
            return self.overlaps(&opened);
        }
        match (self, other) {
            (Self::Any | Self::Variable(_), _) | (_, Self::Any | Self::Variable(_)) => true,
            (Self::Bind(inner, _), other) | (other, Self::Bind(inner, _)) => inner.overlaps(other),
            (Self::OneOf(a), Self::OneOf(b)) => alternatives_overlap(a, b),
            (Self::OneOf(alternatives), other) | (other, Self::OneOf(alternatives)) => {
                alternatives.iter().any(|one| one.overlaps(other))
            }
            (Self::Value(a), Self::Value(b)) => a.stands_for(b),
            (Self::Value(value), Self::Range(low, high))
            | (Self::Range(low, high), Self::Value(value)) => in_range(value, low, high),
            (Self::Range(a_low, a_high), Self::Range(b_low, b_high)) => {
                at_most(a_low, b_high) && at_most(b_low, a_high)
            }
            (Self::List(a), Self::List(b)) => {
                let mut surplus = a.iter().skip(b.len()).chain(b.iter().skip(a.len()));
                surplus.all(may_be_omit) && a.iter().zip(b).all(|(a, b)| a.overlaps(b))
            }
            (Self::Record(a), Self::Record(b)) => records_overlap(a, b),
            // The fields of the record may come in any order.
            (Self::List(items), Self::Record(fields))
            | (Self::Record(fields), Self::List(items)) => {
                let has_partner = |field: &Template| items.iter().any(|item| item.overlaps(field));
                let mut fields = fields.iter().map(|(_, field)| field);
                required(items.iter()) <= fields.len()
                    && required(fields.clone()) <= items.len()
                    && fields.all(|field| may_be_omit(field) || has_partner(field))
            }
            _ => false,
        }
    }
}

/// Whether a template could meet a surplus `omit`, which the other template need not mention.
fn may_be_omit(template: &Template) -> bool {
    template.overlaps(&Template::Value(Value::Name("omit".to_owned())))
}

/// How many of `templates` need a value other than `omit`.
fn required<'a>(templates: impl Iterator<Item = &'a Template>) -> usize {
    templates.filter(|it| !may_be_omit(it)).count()
}

fn records_overlap(a: &[(String, Template)], b: &[(String, Template)]) -> bool {
    let mut by_name: HashMap<_, _> = b.iter().map(|(name, field)| (name, field)).collect();
    let fit = a.iter().all(|(name, field)| match by_name.remove(name) {
        Some(partner) => field.overlaps(partner),
        None => may_be_omit(field),
    });
    let share_no_field = by_name.len() == b.len() && !a.is_empty() && !b.is_empty();
    fit && !share_no_field && by_name.into_values().all(may_be_omit)
}

/// For values that lack names.
fn overlap_by_position(a: &[Argument<Template>], b: &[Argument<Template>]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.value.overlaps(&b.value))
}

/// For values that all have names.
fn overlap_by_name(a: &[Argument<Template>], b: &[Argument<Template>]) -> bool {
    let mut both_unnamed = (a.iter().zip(b)).filter(|(a, b)| a.name.is_none() && b.name.is_none());
    both_unnamed.all(|(a, b)| a.value.overlaps(&b.value)) && names_fit(a, b) && names_fit(b, a)
}

/// Whether `other` could accept the value of each named template of `list`.
fn names_fit(list: &[Argument<Template>], other: &[Argument<Template>]) -> bool {
    let by_name: HashMap<_, _> = other
        .iter()
        .filter_map(|argument| Some((argument.name.as_ref()?, &argument.value)))
        .collect();
    let others_are_free = all_named(other);
    list.iter().all(|Argument { name, value }| {
        name.as_ref().is_none_or(|name| match by_name.get(name) {
            Some(partner) => value.overlaps(partner),
            None => {
                let mut unnamed = other.iter().filter(|partner| partner.name.is_none());
                others_are_free
                    || may_be_omit(value)
                    || unnamed.any(|partner| value.overlaps(&partner.value))
            }
        })
    })
}

/// Plain values are looked up, so that two long lists of them are not compared pair by pair.
fn alternatives_overlap(a: &[Template], b: &[Template]) -> bool {
    let mut scalars = HashSet::new();
    let mut others = Vec::new();
    for alternative in b {
        match alternative {
            Template::Value(value) if value.scalar().is_some() => scalars.extend(value.scalar()),
            _ => others.push(alternative),
        }
    }
    a.iter().any(|alternative| {
        if let Template::Value(value) = alternative
            && let Some(scalar) = value.scalar()
        {
            scalars.contains(&scalar) || others.iter().any(|other| alternative.overlaps(other))
        } else {
            b.iter().any(|other| alternative.overlaps(other))
        }
    })
}
