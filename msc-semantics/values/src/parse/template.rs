//! The grammar of templates.

use std::collections::HashSet;

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, satisfy, space0};
use nom::combinator::{all_consuming, cut, not, opt, peek};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::expression::Reader;
use super::words::{assigned_name, call, keyword, pattern_text};
use crate::compare::at_most;
use crate::limits::MAX_DEPTH;
use crate::literal::{Parsed, literal, name, strings, symbol};
use crate::{Decimal, Expression, Pattern, RangeEnd, Template, Value};

/// It has expressions if it has a reader for them.
#[derive(Clone, Copy)]
pub(super) struct Grammar<'a>(pub Option<&'a Reader<'a>>);

impl Reader<'_> {
    /// The template of a `match`.
    pub fn template<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        Grammar(Some(self)).template(input, depth)
    }
}

impl Grammar<'_> {
    pub fn whole(self, text: &str) -> Option<Template> {
        let whole = all_consuming(|input| self.template(input, 0)).parse(text);
        Some(whole.ok()?.1)
    }

    /// `A | B =: name`
    fn template<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        let alternative = cut(|input| self.restricted(input, depth));
        let (input, alternatives) = separated_list1(symbol("|"), alternative).parse(input)?;
        let (input, bound) = opt(preceded(symbol("=:"), name)).parse(input)?;
        let template = one_of_these(alternatives);
        Ok(match bound {
            Some(name) => (input, Template::Bind(Box::new(template), name.to_owned())),
            None => (input, template),
        })
    }

    /// `A length(1..8) ifpresent`. A `length` alone restricts any value.
    fn restricted<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        let (mut input, mut template) = match call(input, "length") {
            Some(_) => (input, Template::Any),
            None => self.primary(input, depth)?,
        };
        if let Some(rest) = call(input, "length") {
            let (rest, lengths) = self.bracketed(rest, depth + 1)?;
            (input, template) = (rest, Template::Length(template.into(), lengths.into()));
        }
        if let Some(rest) = keyword(input.trim_start(), "ifpresent") {
            (input, template) = (rest, Template::IfPresent(template.into()));
        }
        Ok((input, template))
    }

    fn primary<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        if depth > MAX_DEPTH {
            return Err(nom::Err::Failure(()));
        }
        if let Some(found) = self.range_or_expression(input, depth) {
            return Ok(found);
        }
        if let Ok((input, ())) = symbol("{").parse(input) {
            return self.braces(input, depth + 1);
        }
        if let Ok((input, ())) = symbol("(").parse(input) {
            return self.bracketed(input, depth + 1);
        }
        if let Some(input) = call(input, "complement") {
            let (input, excluded) = self.bracketed(input, depth + 1)?;
            return Ok((input, Template::Complement(excluded.without_binds().into())));
        }
        if let Some((input, text, ignores_case)) = pattern_text(input) {
            let pattern = Pattern::new(text, ignores_case).map_err(|_| nom::Err::Failure(()))?;
            return Ok((input, Template::Pattern(pattern)));
        }
        if let Ok((input, chosen)) = terminated(name, (symbol(":"), not(char('=')))).parse(input) {
            let (input, inner) = self.primary(input, depth + 1)?;
            return Ok((input, Template::Record(vec![(chosen.to_owned(), inner)])));
        }
        let any = alt((char('_'), char('?'))).map(|_| Template::Any);
        let any_or_none = char('*').map(|_| Template::AnyOrNone);
        alt((literal.map(Template::Value), any, any_or_none)).parse(input)
    }

    /// What follows a `(`. TTCN-3 writes the alternatives of a template with commas.
    fn bracketed<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        let alternatives = separated_list1(symbol(","), |input| self.template(input, depth));
        terminated(alternatives, (space0, char(')')))
            .map(one_of_these)
            .parse(input.trim_start())
    }

    /// `1..9`, `!0..n`, `1..`, `..9`, or an expression that is more than a value.
    fn range_or_expression(self, input: &str, depth: usize) -> Option<(&str, Template)> {
        let unbounded = |number| RangeEnd {
            value: Expression::Value(Value::Decimal(Decimal(number))),
            is_excluded: false,
        };
        let low = self.end(input, depth);
        let after_low = low.as_ref().map_or(input, |it| it.0);
        let Ok((rest, ())) = symbol("..").parse(after_low) else {
            let (rest, expression) = self.0?.expression(input, depth).ok()?;
            let is_plain = matches!(
                expression,
                Expression::Value(_) | Expression::List(_) | Expression::Record(_)
            );
            let is_chosen = rest.trim_start().starts_with(':');
            let template = Template::of(expression.substituted(&|_| None));
            return (!is_plain && !is_chosen).then_some((rest, template));
        };
        let high = self.end(rest, depth);
        let rest = high.as_ref().map_or(rest, |it| it.0);
        if low.is_none() && high.is_none() {
            return None;
        }
        let low = low.map_or_else(|| unbounded(f64::NEG_INFINITY), |it| it.1);
        let high = high.map_or_else(|| unbounded(f64::INFINITY), |it| it.1);
        let is_range = match (&low.value, &high.value) {
            (Expression::Value(low), Expression::Value(high)) => at_most(low, high),
            _ => true,
        };
        is_range.then(|| (rest, Template::between([low, high])))
    }

    fn end(self, input: &str, depth: usize) -> Option<(&str, RangeEnd)> {
        let included = input.strip_prefix('!').unwrap_or(input);
        let (rest, value) = match self.0 {
            Some(reader) => reader.expression(included, depth).ok()?,
            None => literal.map(Expression::Value).parse(included).ok()?,
        };
        let infinite = |number| Expression::Value(Value::Decimal(Decimal(number)));
        let value = match value.substituted(&|_| None) {
            Expression::Value(Value::Name(name)) => match &*name {
                "MIN" => infinite(f64::NEG_INFINITY),
                "MAX" => infinite(f64::INFINITY),
                _ => return None,
            },
            value => value,
        };
        let is_excluded = included.len() < input.len();
        Some((rest, RangeEnd { value, is_excluded }))
    }

    /// What follows a `{`: a list if no item has a name, a record if each has its own.
    fn braces<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
        if let Some(input) = input.strip_prefix('}') {
            return Ok((input, Template::List(Vec::new())));
        }
        let field = opt(alt((assigned_name, |input| self.asn1_name(input, depth))));
        let item = (field, |input| self.template(input, depth));
        let (input, items) =
            terminated(separated_list1(symbol(","), item), (space0, char('}'))).parse(input)?;

        let names: HashSet<_> = items.iter().filter_map(|(name, _)| name.as_ref()).collect();
        let template = if names.is_empty() {
            Template::List(items.into_iter().map(|(_, item)| item).collect())
        } else if names.len() == items.len() {
            let named = |(name, item): (Option<_>, _)| Some((name?, item));
            Template::Record(items.into_iter().filter_map(named).collect())
        } else {
            return Err(nom::Err::Failure(()));
        };
        Ok((input, template))
    }

    /// The `name` of `{name value}`.
    fn asn1_name<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, String> {
        let value_follows = peek(satisfy(|next| !",}:|=.&".contains(next)));
        let (rest, ((), name, _, _)) = (not(strings), name, space0, value_follows).parse(input)?;
        let goes_on = |(after, it): (&str, Expression)| {
            after.len() < rest.len() && !it.variables().is_empty()
        };
        let is_template = ["complement", "length"]
            .iter()
            .any(|it| call(input, it).is_some())
            || pattern_text(input).is_some()
            || call(rest, "length")
                .or(keyword(rest, "ifpresent"))
                .is_some()
            || self
                .0
                .is_some_and(|it| it.expression(input, depth).is_ok_and(goes_on));
        match is_template {
            true => Err(nom::Err::Error(())),
            false => Ok((rest, name.to_owned())),
        }
    }
}

fn one_of_these(alternatives: Vec<Template>) -> Template {
    match <[Template; 1]>::try_from(alternatives) {
        Ok([only]) => only,
        Err(alternatives) => Template::OneOf(alternatives),
    }
}
