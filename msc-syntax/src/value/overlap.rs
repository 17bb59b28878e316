//! Whether one message could match two templates.
//!
//! An answer "no" lets the templates tell branches apart, so it must be certain. In doubt the answer
//! is "yes".

use std::collections::{HashMap, HashSet};

use super::compare::{at_most, in_range, pair_fields};
use super::matching::all_named;
use super::{Argument, Template};

/// Whether some parameters could match both lists, under [`match_arguments`](super::match_arguments).
/// A variable could have any value.
pub fn arguments_overlap(a: &[Argument<Template>], b: &[Argument<Template>]) -> bool {
    let has_room = |list: &[_], other: &[_]| all_named(list) || other.len() <= list.len();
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
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.overlaps(b))
            }
            (Self::Record(a), Self::Record(b)) => {
                pair_fields(a, b).is_some_and(|pairs| pairs.iter().all(|(_, a, b)| a.overlaps(b)))
            }
            // The fields of the record may come in any order.
            (Self::List(items), Self::Record(fields))
            | (Self::Record(fields), Self::List(items)) => {
                let has_partner = |field: &Template| items.iter().any(|item| item.overlaps(field));
                items.len() == fields.len() && fields.iter().all(|(_, field)| has_partner(field))
            }
            _ => false,
        }
    }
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
                others_are_free || unnamed.any(|partner| value.overlaps(&partner.value))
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
