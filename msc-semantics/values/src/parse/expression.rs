//! Parses expressions, by the precedence of their operators.

use std::cell::{Cell, OnceCell};
use std::fmt;

use nom::Parser;

use super::words::{assigned_name, call, identifier, keyword, reads_as_name, split};
use crate::limits::{MAX_DEPTH, MAX_OPERATORS};
use crate::literal::{self, Parsed, symbol, word};
use crate::operator::{COMPARISON, MINUS, NOT};
use crate::{Decimal, Expression, Operator, Unary, Value, parse_duration};

/// Why a text is no expression. It displays as a whole clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpressionError(pub(crate) String);

impl fmt::Display for ExpressionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ExpressionError {}

/// Reads an expression. A name is a variable if `is_variable` says so, and else an enumerated value.
pub fn parse_expression(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Expression, ExpressionError> {
    Reader::new(is_variable).whole(text)
}

/// Reads an expression for a number of seconds, whose operands may carry a unit: `t + 500 ms`.
#[doc(hidden)]
pub fn parse_time(
    text: &str,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<Expression, ExpressionError> {
    let mut reader = Reader::new(is_variable);
    reader.has_units = true;
    reader.whole(text)
}

/// Cuts `n := n + 1, 2 * t =: t` into its variables, each with the text of its value. None for any
/// other text.
#[doc(hidden)]
pub fn parse_assignments(text: &str) -> Option<Vec<(String, String)>> {
    let pieces = split(text.trim().trim_end_matches(';'), &[',', ';']).0;
    let assignment = |piece: &String| {
        let (variable, value) = match piece.split_once(":=") {
            Some(sides) if reads_as_name(sides.0.trim()) => sides,
            _ => piece.rsplit_once("=:").map(|(value, name)| (name, value))?,
        };
        let (variable, value) = (variable.trim(), value.trim());
        reads_as_name(variable).then(|| (variable.to_owned(), value.to_owned()))
    };
    pieces.iter().map(assignment).collect()
}

/// Longer spellings come before those that they start with.
const OPERATORS: &[(&str, Operator)] = &[
    ("or", Operator::Or),
    ("||", Operator::Or),
    ("and", Operator::And),
    ("&&", Operator::And),
    ("==", Operator::Equal),
    ("=", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("/=", Operator::NotEqual),
    ("<>", Operator::NotEqual),
    ("<=", Operator::AtMost),
    ("<", Operator::Less),
    (">=", Operator::AtLeast),
    (">", Operator::Greater),
    ("&", Operator::Join),
    ("+", Operator::Add),
    ("-", Operator::Subtract),
    ("*", Operator::Multiply),
    ("/", Operator::Divide),
    ("mod", Operator::Modulo),
    ("%", Operator::Modulo),
    ("rem", Operator::Remainder),
];

pub(super) struct Reader<'a> {
    pub is_variable: &'a dyn Fn(&str) -> bool,
    /// Whether an operator counts only between spaces, so that `2024-01-31` is no difference.
    pub needs_spaces: bool,
    has_units: bool,
    /// A `match` cannot be inside another. With that, no text is read more than a few times.
    is_in_match: Cell<bool>,
    operators: Cell<usize>,
    /// The length of what was left where the reader got furthest.
    least_left: Cell<usize>,
    /// A name that stands where only a variable makes sense.
    no_variable: OnceCell<String>,
}

impl<'a> Reader<'a> {
    pub fn new(is_variable: &'a dyn Fn(&str) -> bool) -> Self {
        Self {
            is_variable,
            needs_spaces: false,
            has_units: false,
            is_in_match: Cell::new(false),
            operators: Cell::new(0),
            least_left: Cell::new(usize::MAX),
            no_variable: OnceCell::new(),
        }
    }

    /// Reads as much as is an expression.
    pub fn expression<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        if !self.is_in_match.get() {
            self.operators.set(0);
        }
        let (rest, expression) = self.above(input, 0, depth)?;
        // Otherwise `"Bearer " & token` would be "Bearer token" wherever nothing sets `token`.
        let mut misplaced = None;
        expression.visit(&mut |part| {
            let takes_no_name = match part {
                Expression::Binary(Operator::Join | Operator::Index, ..)
                | Expression::Unary(Unary::Length, _)
                | Expression::Field(..) => true,
                Expression::List(_) | Expression::Record(_) => false,
                _ => self.needs_spaces,
            };
            let mut operands = part.operands().into_iter().filter(|_| takes_no_name);
            misplaced = misplaced.or(operands.find_map(|it| match it {
                Expression::Value(_) => it.names().pop(),
                _ => None,
            }));
        });
        if let Some(name) = misplaced {
            self.no_variable.get_or_init(|| name.to_owned());
            return Err(nom::Err::Error(()));
        }
        Ok((rest, expression))
    }

    /// Why `text`, which this reader has failed on, cannot be read.
    pub fn error(&self, text: &str) -> ExpressionError {
        let rest = text[text.len().saturating_sub(self.least_left.get())..].trim();
        let rest: String = rest.chars().take(20).collect();
        ExpressionError(match &*rest {
            _ if let Some(name) = self.no_variable.get() => {
                format!("`{name}` is no variable, since nothing binds or assigns it")
            }
            _ if self.operators.get() > MAX_OPERATORS => {
                format!("it has more than {MAX_OPERATORS} operators")
            }
            _ if let Some(limit) = crate::exceeded_limit(text) => format!("it {limit}"),
            "" => "it ends too soon".to_owned(),
            _ => format!("it cannot be read from `{rest}` on"),
        })
    }

    fn whole(&self, text: &str) -> Result<Expression, ExpressionError> {
        let text = split(text, &[]).0.concat();
        match self.expression(&text, 0) {
            Ok(("", expression)) => Ok(expression),
            _ => Err(self.error(&text)),
        }
    }

    /// An expression whose operators outside brackets have at least the precedence `least`.
    fn above<'i>(&self, input: &'i str, least: u8, depth: usize) -> Parsed<'i, Expression> {
        let (mut input, mut left) = self.prefixed(input.trim_start(), depth)?;
        let mut is_comparison = false;
        while let Some((rest, operator)) = self.operator(input)
            && operator.precedence() >= least
            // `1 < n < 5` does not mean what it seems to.
            && !(is_comparison && operator.precedence() == COMPARISON)
        {
            self.count(rest)?;
            let (rest, right) = self.above(rest, operator.precedence() + 1, depth)?;
            is_comparison = operator.precedence() == COMPARISON;
            (input, left) = (
                rest,
                Expression::Binary(operator, left.into(), right.into()),
            );
        }
        self.reach(input);
        Ok((input, left))
    }

    fn operator<'i>(&self, input: &'i str) -> Option<(&'i str, Operator)> {
        let text = input.trim_start();
        let is_spaced = |rest: &str| text.len() < input.len() && rest.starts_with(' ');
        OPERATORS.iter().find_map(|&(spelling, operator)| {
            let rest = keyword(text, spelling).filter(|_| !text.starts_with("=:"))?;
            (!self.needs_spaces || is_spaced(rest)).then_some((rest, operator))
        })
    }

    fn prefixed<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        self.reach(input);
        if depth > MAX_DEPTH {
            return Err(nom::Err::Error(()));
        }
        let (rest, operator, precedence) = match keyword(input, "not").or(keyword(input, "!")) {
            Some(rest) => (rest, Unary::Not, NOT),
            None if input.starts_with('-') && literal::number(input).is_err() => {
                (&input[1..], Unary::Minus, MINUS)
            }
            None => return self.postfixed(input, depth),
        };
        let (rest, operand) = self.above(rest, precedence, depth + 1)?;
        Ok((rest, Expression::Unary(operator, operand.into())))
    }

    /// An operand with its fields, indices and unit.
    fn postfixed<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        let (mut input, mut whole) = self.operand(input, depth)?;
        loop {
            if let Some(rest) = input.strip_prefix('[') {
                let (rest, index) = self.above(rest, 0, depth + 1)?;
                input = symbol_alone("]", rest)?;
                whole = Expression::Binary(Operator::Index, whole.into(), index.into());
            } else if let Some((rest, name)) = input.strip_prefix('.').and_then(identifier) {
                (input, whole) = (rest, Expression::Field(whole.into(), name.to_owned()));
            } else {
                break;
            }
            self.count(input)?;
        }
        if self.has_units
            && let Some((rest, unit)) = identifier(input.trim_start())
            && let Some(one) = parse_duration(&format!("1{unit}"))
        {
            let (operator, factor) = match one.as_secs() {
                0 => {
                    let per_second = 1e9 / f64::from(one.subsec_nanos());
                    (Operator::Divide, Value::Decimal(Decimal(per_second)))
                }
                seconds => (Operator::Multiply, Value::Integer(seconds.into())),
            };
            if factor != Value::Integer(1.into()) {
                whole = Expression::binary(operator, whole, Expression::Value(factor));
            }
            input = rest;
        }
        Ok((input, whole))
    }

    fn operand<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        let inside = |input| {
            let (rest, inner) = self.above(input, 0, depth + 1)?;
            Ok((symbol_alone(")", rest)?, inner))
        };
        if let Some(rest) = input.strip_prefix('(') {
            return inside(rest);
        }
        if let Some(rest) = input.strip_prefix('{') {
            return self.braces(rest, depth + 1);
        }
        for (name, operator) in [("lengthof", Unary::Length), ("ispresent", Unary::IsPresent)] {
            if let Some(rest) = call(input, name) {
                let (rest, operand) = inside(rest)?;
                return Ok((rest, Expression::Unary(operator, operand.into())));
            }
        }
        if let Some(rest) = call(input, "match").filter(|_| !self.is_in_match.get()) {
            self.is_in_match.set(true);
            let matched = self.matched(rest, depth + 1);
            self.is_in_match.set(false);
            return matched;
        }
        if let Ok((rest, value)) = literal::number(input).or_else(|_| literal::strings(input)) {
            return Ok((rest, Expression::Value(value)));
        }
        let (_, whole) = literal::name(input)?;
        let name = self.first_name(whole);
        let operand = match (self.is_variable)(name) {
            true => Expression::Variable(name.to_owned()),
            false => Expression::Value(word(name)),
        };
        Ok((&input[name.len()..], operand))
    }

    /// The name that `whole` starts with. A name may have dots and hyphens, so `n-1` and `header.id`
    /// are taken apart only if `n` and `header` are variables.
    pub fn first_name<'i>(&self, whole: &'i str) -> &'i str {
        let is_operand = |part: &str| {
            let head = part.split('.').next().unwrap_or(part);
            (self.is_variable)(head) || head.starts_with(|it: char| it.is_ascii_digit())
        };
        match identifier(whole) {
            Some((_, first)) if !(self.is_variable)(whole) && whole.split('-').all(is_operand) => {
                first
            }
            _ => whole,
        }
    }

    /// What follows `match(`.
    fn matched<'i>(&self, input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        let (rest, subject) = self.above(input, 0, depth)?;
        let (rest, ()) = symbol(",").parse(rest)?;
        let (rest, template) = self.template(rest, depth)?;
        let template = template.without_binds().with_variables(self.is_variable);
        let matched = Expression::Match(subject.into(), template.into());
        Ok((symbol_alone(")", rest)?, matched))
    }

    /// What follows a `{`.
    fn braces<'i>(&self, mut input: &'i str, depth: usize) -> Parsed<'i, Expression> {
        let (mut names, mut items) = (Vec::new(), Vec::new());
        while !input.trim_start().starts_with('}') {
            if !items.is_empty() {
                input = symbol_alone(",", input)?;
            }
            if let Ok((rest, name)) = assigned_name(input.trim_start()) {
                names.push(name);
                input = rest;
            }
            let (rest, item) = self.above(input, 0, depth)?;
            items.push(item);
            input = rest;
        }
        let whole = match names.len() {
            0 => Expression::List(items),
            count if count == items.len() => {
                Expression::Record(names.into_iter().zip(items).collect())
            }
            _ => return Err(nom::Err::Error(())),
        };
        Ok((symbol_alone("}", input)?, whole.folded()))
    }

    fn count(&self, rest: &str) -> Result<(), nom::Err<()>> {
        self.reach(rest);
        self.operators.set(self.operators.get() + 1);
        match self.operators.get() > MAX_OPERATORS {
            true => Err(nom::Err::Error(())),
            false => Ok(()),
        }
    }

    fn reach(&self, rest: &str) {
        self.least_left.set(self.least_left.get().min(rest.len()));
    }
}

/// What follows `text`, with its spaces.
fn symbol_alone<'i>(text: &str, input: &'i str) -> Result<&'i str, nom::Err<()>> {
    (input.trim_start().strip_prefix(text)).ok_or(nom::Err::Error(()))
}
