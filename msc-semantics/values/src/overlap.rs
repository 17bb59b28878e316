//! Whether one message could match two templates.
//!
//! An answer "no" lets the templates tell branches apart, so it must be certain. In doubt the answer
//! is "yes".

use std::collections::{HashMap, HashSet};

use crate::compare::{OMIT, at_most, in_range, is_integer_range};
use crate::matching::{all_named, is_any_items};
use crate::pattern::Witness;
use crate::solve::{Solution, Solver};
use crate::{Argument, Bindings, Decimal, Expression, Pattern, Template, Value};

/// Whether some parameters could match both lists, under [`match_arguments`](super::match_arguments).
/// A variable could have any value.
pub fn arguments_overlap(a: &[Argument<Template>], b: &[Argument<Template>]) -> bool {
    let has_room = |list: &[_], other: &[Argument<Template>]| {
        all_named(list) || required(other.iter().map(|it| &it.value)) <= list.len()
    };
    // What one list binds is not what the same name stands for in the other.
    let rebinds = |list: &[Argument<Template>]| {
        let (mut bound, mut used) = (Vec::new(), false);
        for argument in list {
            bound.extend(argument.value.binds());
            used |= argument
                .value
                .variables()
                .iter()
                .any(|it| bound.contains(it));
        }
        used
    };
    if rebinds(a) || rebinds(b) {
        return arguments_overlap(&renamed(a, "'"), &renamed(b, "''"));
    }
    has_room(a, b) && has_room(b, a) && (overlap_by_position(a, b) || overlap_by_name(a, b))
}

/// The same list, with another name for each variable that it binds itself.
fn renamed(list: &[Argument<Template>], suffix: &str) -> Vec<Argument<Template>> {
    let bound: Vec<_> = list.iter().flat_map(|it| it.value.binds()).collect();
    let other = |name: &str| {
        bound
            .contains(&name)
            .then(|| Expression::Variable(format!("{name}{suffix}")))
    };
    let renamed = list.iter().map(|it| Argument {
        name: it.name.clone(),
        value: it.value.without_binds().substituted(&other),
    });
    renamed.collect()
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
            (Self::Any | Self::AnyOrNone, _) | (_, Self::Any | Self::AnyOrNone) => true,
            (Self::Bind(inner, _), other) | (other, Self::Bind(inner, _)) => inner.overlaps(other),
            (Self::IfPresent(inner), other) | (other, Self::IfPresent(inner)) => {
                inner.overlaps(other) || may_be_omit(other)
            }
            (Self::OneOf(a), Self::OneOf(b)) => alternatives_overlap(a, b),
            (Self::OneOf(alternatives), other) | (other, Self::OneOf(alternatives)) => {
                alternatives.iter().any(|one| one.overlaps(other))
            }
            (Self::Complement(excluded), other) | (other, Self::Complement(excluded)) => {
                *other != Self::Value(OMIT.clone()) && !excluded.covers(other)
            }
            _ if is_computed(self) || is_computed(other) => numbers_may_meet(self, other),
            (Self::Value(value), other @ (Self::Pattern(_) | Self::Length(..)))
            | (other @ (Self::Pattern(_) | Self::Length(..)), Self::Value(value)) => {
                other.admits(value, &Bindings::new()) || !other.variables().is_empty()
            }
            (Self::Length(a, a_lengths), Self::Length(b, b_lengths)) => {
                a.overlaps(b) && (a_lengths.overlaps(b_lengths) || a.may_be_absent())
            }
            (Self::Length(inner, _), other) | (other, Self::Length(inner, _)) => {
                inner.overlaps(other)
            }
            (Self::Pattern(a), Self::Pattern(b)) => !matches!(
                Pattern::witness(&[a, b], &[], 0..=usize::MAX),
                Witness::None
            ),
            (Self::Pattern(_), Self::Range(low, _)) | (Self::Range(low, _), Self::Pattern(_)) => {
                low.character().is_some()
            }
            (Self::List(a), Self::List(b)) if a.iter().chain(b).any(is_any_items) => {
                let fixed = a
                    .iter()
                    .zip(b)
                    .take_while(|it| !is_any_items(it.0) && !is_any_items(it.1));
                fixed.into_iter().all(|(a, b)| a.overlaps(b))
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

    /// Whether it is sure to match every value that `other` does.
    fn covers(&self, other: &Template) -> bool {
        match (self, other) {
            _ if self == other => true,
            (_, Self::Value(value)) if self.variables().is_empty() => {
                self.admits(value, &Bindings::new())
            }
            (Self::OneOf(alternatives), _) => alternatives.iter().any(|it| it.covers(other)),
            (Self::Range(low, high), Self::Range(from, to)) => {
                at_most(low, from)
                    && at_most(to, high)
                    && (is_integer_range(from, to) || !is_integer_range(low, high))
            }
            (Self::Pattern(wide), Self::Pattern(narrow)) => {
                matches!(
                    Pattern::witness(&[narrow], &[wide], 0..=usize::MAX),
                    Witness::None
                )
            }
            _ => false,
        }
    }
}

fn is_computed(template: &Template) -> bool {
    matches!(
        template,
        Template::Variable(_) | Template::Expression(_) | Template::Between(_)
    )
}

/// False if the two are sure to differ whatever integers their variables are, as `n` and `n + 1` do.
fn numbers_may_meet(one: &Template, other: &Template) -> bool {
    const SUBJECT: &str = "";
    let is_number = |it: &Template| {
        is_computed(it)
            || matches!(
                it,
                Template::Range(Value::Integer(_), _) | Template::Value(Value::Integer(_))
            )
    };
    if !is_number(one) || !is_number(other) {
        return true;
    }
    let names = [vec![SUBJECT], one.variables(), other.variables()].concat();
    let matches = [one, other].map(|it| {
        Expression::Match(
            Expression::Variable(SUBJECT.to_owned()).into(),
            it.clone().into(),
        )
    });
    // Nothing says of which type the variables are.
    let [as_integers, as_decimals] =
        [Value::Integer(1.into()), Value::Decimal(Decimal(1.5))].map(|value| {
            let inputs = Vec::from_iter(names.iter().map(|it| (it.to_string(), value.clone())));
            Solver::new(2_000).solve(&matches, &inputs)
        });
    let has_numbers_only = |it: &Expression| {
        let mut is_number = true;
        it.visit(&mut |part| {
            is_number &= match part {
                Expression::Binary(operator, ..) => operator.is_arithmetic(),
                Expression::Value(value) => value.number().is_some(),
                _ => matches!(part, Expression::Variable(_)),
            }
        });
        is_number
    };
    as_integers != Solution::None
        || matches!(as_decimals, Solution::Found(_))
        || ![one, other]
            .iter()
            .all(|it| it.expressions().iter().all(has_numbers_only))
}

/// Whether a template could meet a surplus `omit`, which the other template need not mention.
fn may_be_omit(template: &Template) -> bool {
    template.overlaps(&Template::Value(OMIT.clone()))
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
    let share_no_field = by_name.len() == b.len()
        && [a, b]
            .iter()
            .all(|fields| fields.iter().any(|it| !it.1.may_be_absent()));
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
