//! Parses parameter lists and templates.
//!
//! A first pass cuts the list at its commas, so that one parameter that is no value does not spoil
//! the others. The grammar never backs out of a bracket, which keeps it linear. A parameter is read
//! with expressions only if it has to be: at each depth that takes one more pass.

use std::collections::HashSet;

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, satisfy, space0};
use nom::combinator::{all_consuming, cut, not, opt, peek};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use crate::compare::at_most;
use crate::expression::parse::{Reader, keyword};
use crate::limits::MAX_DEPTH;
use crate::literal::{Parsed, literal, name, strings, symbol, word};
use crate::{Argument, Decimal, Expression, ExpressionError, Pattern, RangeEnd, Template, Value};

/// Reads the text between a message's brackets. A parameter that is neither a value nor a template
/// becomes a [`Value::Text`], without its comments and with single spaces.
pub fn parse_arguments(text: &str) -> Vec<Argument<Template>> {
    arguments(text, |text| plain(text).or_else(|| constant(text)))
}

/// The same as [`parse_arguments`], but the names for which `is_variable` holds are variables, also
/// in expressions.
pub fn parse_arguments_with(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Vec<Argument<Template>> {
    let reader = Reader::new(is_variable);
    let hides_variable = |template: &Template| {
        let names = template.with_variables(&|name| reader.first_name(name) != name);
        !names.variables().is_empty()
    };
    arguments(text, |text| match plain(text) {
        Some(template) if !hides_variable(&template) => Some(template.with_variables(is_variable)),
        _ if mentions_variable(text, is_variable) => parse_template(text, is_variable).ok(),
        _ => constant(text),
    })
}

/// Reads one template, in which every operator counts.
#[doc(hidden)]
pub fn parse_template(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Template, ExpressionError> {
    let reader = Reader::new(is_variable);
    let template = Grammar(Some(&reader)).whole(text);
    let template = template.ok_or_else(|| reader.error(text))?;
    Ok(template.with_variables(is_variable))
}

/// Why a parameter has become a [`Value::Text`], if it was clearly meant to be something else: it
/// has a variable in it, or a keyword of templates.
#[doc(hidden)]
pub fn why_unread(text: &str, is_variable: &dyn Fn(&str) -> bool) -> Option<ExpressionError> {
    let starts = text.match_indices("pattern").map(|(at, _)| &text[at..]);
    let mut patterns = starts.filter_map(pattern_text).peekable();
    let has_keyword = patterns.peek().is_some() || text.starts_with("complement(");
    if let Some(error) = patterns.find_map(|(_, text, nocase)| Pattern::new(text, nocase).err()) {
        return Some(ExpressionError(error));
    }
    let is_meant = has_keyword || mentions_variable(text, is_variable);
    parse_template(text, is_variable).err().filter(|_| is_meant)
}

/// Reads one value. Anything else, a template too, becomes a [`Value::Text`].
pub fn parse_value(text: &str) -> Value {
    match split(text, &[',']).0.as_slice() {
        [piece] => plain(piece)
            .and_then(|template| template.to_value())
            .unwrap_or_else(|| Value::Text(piece.clone())),
        _ => Value::Text(text.trim().to_owned()),
    }
}

fn arguments(text: &str, read: impl Fn(&str) -> Option<Template>) -> Vec<Argument<Template>> {
    let (pieces, _) = split(text, &[',']);
    if pieces == [""] {
        return Vec::new();
    }
    let mut names = HashSet::new();
    pieces
        .iter()
        .map(|piece| {
            let (name, text) = match assigned_name(piece) {
                Ok((rest, name)) if names.insert(name.clone()) => (Some(name), rest),
                _ => (None, piece.as_str()),
            };
            let value = read(text).unwrap_or_else(|| Template::Value(Value::Text(text.to_owned())));
            Argument { name, value }
        })
        .collect()
}

fn plain(text: &str) -> Option<Template> {
    Grammar(None).whole(text)
}

/// A template with arithmetic on literals. Dates, paths and words with `and` in between are none.
fn constant(text: &str) -> Option<Template> {
    let mut reader = Reader::new(&|_| false);
    reader.needs_spaces = true;
    let template = Grammar(Some(&reader)).whole(text)?;
    let has_names = |it: &Expression| !it.names().is_empty();
    (!template.expressions().iter().any(has_names)).then_some(template)
}

/// Whether a variable stands in `text`, outside its strings.
fn mentions_variable(text: &str, is_variable: &dyn Fn(&str) -> bool) -> bool {
    let reader = Reader::new(is_variable);
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match name(rest) {
            Ok((_, whole)) if is_variable(reader.first_name(whole)) => return true,
            Ok((_, whole)) => whole.len(),
            _ if matches!(first, '"' | '\'') => quoted_length(rest, first).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        rest = &rest[length..];
        // Letters that follow a number or a string belong to it, as in `0x1F` and `'0F'H`.
        if first.is_ascii_digit() || first == '\'' {
            rest = rest.trim_start_matches(char::is_alphanumeric);
        }
    }
    false
}

pub(crate) fn reads_as_name(text: &str) -> bool {
    all_consuming(name).parse(text).is_ok() && matches!(word(text), Value::Name(_))
}

/// Whether `text`, put bare among other parameters, is read as just this text.
pub(crate) fn reads_as_text(text: &str) -> bool {
    let (pieces, is_balanced) = split(text, &[',']);
    is_balanced
        && !text.is_empty()
        && pieces == [text]
        && assigned_name(text).is_err()
        && plain(text).or_else(|| constant(text)).is_none()
}

/// Cuts at each separator outside brackets and quotes, and turns each run of white space and comments
/// into one space. Also tells whether all brackets, quotes and comments are closed.
pub(crate) fn split(text: &str, separators: &[char]) -> (Vec<String>, bool) {
    let mut pieces = Vec::new();
    let mut piece = String::new();
    let mut open = Vec::new();
    let mut is_balanced = true;
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        let is_comment = rest.starts_with("/*");
        let length = match character {
            '"' | '\'' => quoted_length(rest, character),
            _ if is_comment => rest[2..].find("*/").map(|end| end + 4),
            _ => Some(character.len_utf8()),
        };
        is_balanced &= length.is_some();
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        match character {
            '(' | '[' | '{' => open.push(character),
            ')' => is_balanced &= open.pop() == Some('('),
            ']' => is_balanced &= open.pop() == Some('['),
            '}' => is_balanced &= open.pop() == Some('{'),
            _ => {}
        }
        if separators.contains(&character) && open.is_empty() {
            pieces.push(piece.trim().to_owned());
            piece.clear();
        } else if !(character.is_whitespace() || is_comment && length.is_some()) {
            piece.push_str(token);
        } else if !piece.ends_with(' ') {
            piece.push(' ');
        }
    }
    pieces.push(piece.trim().to_owned());
    (pieces, is_balanced && open.is_empty())
}

/// The length of the string that opens `text`. A doubled quote counts as two strings in a row.
fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((offset, character)) = characters.next() {
        if character == quote {
            return Some(offset + 1);
        }
        if character == '\\' && quote == '"' {
            characters.next();
        }
    }
    None
}

/// The grammar of templates. It has expressions if it has a reader for them.
#[derive(Clone, Copy)]
pub(crate) struct Grammar<'a>(pub Option<&'a Reader<'a>>);

impl Grammar<'_> {
    fn whole(self, text: &str) -> Option<Template> {
        let whole = all_consuming(|input| self.template(input, 0)).parse(text);
        Some(whole.ok()?.1)
    }

    /// `A | B =: name`
    pub fn template<'i>(self, input: &'i str, depth: usize) -> Parsed<'i, Template> {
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
    fn range_or_expression<'i>(self, input: &'i str, depth: usize) -> Option<(&'i str, Template)> {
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

    fn end<'i>(self, input: &'i str, depth: usize) -> Option<(&'i str, RangeEnd)> {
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

/// What follows `name(`.
fn call<'i>(input: &'i str, name: &str) -> Option<&'i str> {
    keyword(input.trim_start(), name)?
        .trim_start()
        .strip_prefix('(')
}

/// For `pattern @nocase "text"`: what follows it, its text, and whether it has `@nocase`.
fn pattern_text(input: &str) -> Option<(&str, &str, bool)> {
    let rest = keyword(input, "pattern")?.trim_start();
    let quoted = keyword(rest, "@nocase").map_or(rest, str::trim_start);
    let mut length = 0;
    while quoted[length..].starts_with('"') {
        length += quoted_length(&quoted[length..], '"')?;
    }
    let text = quoted.get(1..length.checked_sub(1)?)?;
    Some((&quoted[length..], text, quoted.len() < rest.len()))
}

/// `name :=`
pub(crate) fn assigned_name(input: &str) -> Parsed<'_, String> {
    let quoted = strings.map_opt(|name| match name {
        Value::String(name) => Some(name),
        _ => None,
    });
    terminated(alt((quoted, name.map(String::from))), symbol(":=")).parse(input)
}

fn one_of_these(alternatives: Vec<Template>) -> Template {
    match <[Template; 1]>::try_from(alternatives) {
        Ok([only]) => only,
        Err(alternatives) => Template::OneOf(alternatives),
    }
}
