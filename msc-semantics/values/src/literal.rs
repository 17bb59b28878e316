//! Parses the values that have no parts: numbers, strings and names.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, tag_no_case, take_while};
use nom::character::complete::{anychar, char, digit1, hex_digit1, one_of, satisfy, space0, u8};
use nom::combinator::{not, opt, recognize, success, value};
use nom::multi::{fold_many0, many0_count};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use num_bigint::BigInt;

use crate::limits::MAX_DIGITS;
use crate::{Decimal, Value};

pub(crate) type Parsed<'a, T> = IResult<&'a str, T, ()>;

pub(crate) fn literal(input: &str) -> Parsed<'_, Value> {
    alt((number, strings, name.map(word))).parse(input)
}

/// An identifier. ASN.1 allows hyphens inside it, and TTCN-3 a module before a dot.
pub(crate) fn name(input: &str) -> Parsed<'_, &str> {
    let is_inner = |c: char| c.is_alphanumeric() || c == '_';
    recognize((
        alt((
            satisfy(char::is_alphabetic),
            preceded(char('_'), satisfy(is_inner)),
        )),
        many0_count((opt(one_of("-.")), satisfy(is_inner))),
    ))
    .parse(input)
}

pub(crate) fn symbol<'a>(text: &'static str) -> impl Parser<&'a str, Output = (), Error = ()> {
    value((), (space0, tag(text), space0))
}

/// Strings of one kind, joined by `&`.
pub(crate) fn strings(input: &str) -> Parsed<'_, Value> {
    let (mut input, mut joined) = piece(input)?;
    while let Ok((rest, next)) = preceded(symbol("&"), piece).parse(input) {
        match (&mut joined, next) {
            (Value::String(all), Value::String(more))
            | (Value::Bits(all), Value::Bits(more))
            | (Value::Hex(all), Value::Hex(more))
            | (Value::Octets(all), Value::Octets(more)) => all.push_str(&more),
            _ => return Err(nom::Err::Error(())),
        }
        input = rest;
    }
    Ok((input, joined))
}

pub(crate) fn word(word: &str) -> Value {
    match word {
        "true" | "TRUE" | "True" => Value::Boolean(true),
        "false" | "FALSE" | "False" => Value::Boolean(false),
        "infinity" | "PLUS-INFINITY" => Value::Decimal(Decimal(f64::INFINITY)),
        "MINUS-INFINITY" => Value::Decimal(Decimal(f64::NEG_INFINITY)),
        "not_a_number" | "NOT-A-NUMBER" => Value::Decimal(Decimal(f64::NAN)),
        _ => Value::Name(word.to_owned()),
    }
}

pub(crate) fn number(input: &str) -> Parsed<'_, Value> {
    let hexadecimal = preceded(tag_no_case("0x"), hex_digit1).map_opt(|digits| integer(digits, 16));
    let decimal = recognize((
        opt(one_of("+-")),
        digit1,
        opt((char('.'), digit1)),
        opt((one_of("eE"), opt(one_of("+-")), digit1)),
    ))
    .map_opt(|text: &str| {
        if !text.contains(['.', 'e', 'E']) {
            return integer(text, 10);
        }
        let number = text.parse::<f64>().ok().filter(|n| n.is_finite())?;
        Some(Value::Decimal(Decimal(number)))
    });
    let lowest = value(Value::Decimal(Decimal(f64::NEG_INFINITY)), tag("-infinity"));
    alt((hexadecimal, decimal, lowest)).parse(input)
}

fn integer(digits: &str, radix: u32) -> Option<Value> {
    (digits.len() <= MAX_DIGITS)
        .then(|| BigInt::parse_bytes(digits.as_bytes(), radix))?
        .map(Value::Integer)
}

fn piece(input: &str) -> Parsed<'_, Value> {
    let text = alt((double_quoted, single_quoted, coded_character));
    alt((digit_string, text.map(Value::String))).parse(input)
}

fn digit_string(input: &str) -> Parsed<'_, Value> {
    let digits = take_while(|c: char| c.is_ascii_hexdigit() || c.is_whitespace());
    (delimited(char('\''), digits, char('\'')), one_of("BHObho"))
        .map_opt(|(digits, kind): (&str, char)| {
            let digits = digits.replace(char::is_whitespace, "").to_uppercase();
            match kind.to_ascii_uppercase() {
                'B' if digits.chars().all(|digit| digit <= '1') => Some(Value::Bits(digits)),
                'H' => Some(Value::Hex(digits)),
                'O' if digits.len() % 2 == 0 => Some(Value::Octets(digits)),
                _ => None,
            }
        })
        .parse(input)
}

fn double_quoted(input: &str) -> Parsed<'_, String> {
    // An unknown escape keeps its backslash, as in "C:\dir".
    let escape = preceded(char('\\'), alt((anychar.map_opt(unescape), success("\\"))));
    let part = alt((is_not("\"\\"), value("\"", tag("\"\"")), escape));
    delimited(char('"'), fold_many0(part, String::new, append), char('"')).parse(input)
}

fn single_quoted(input: &str) -> Parsed<'_, String> {
    let part = alt((is_not("'"), value("'", tag("''"))));
    let text = delimited(
        char('\''),
        fold_many0(part, String::new, append),
        char('\''),
    );
    terminated(text, not(satisfy(char::is_alphanumeric))).parse(input)
}

fn append(text: String, part: &str) -> String {
    text + part
}

fn unescape<'a>(character: char) -> Option<&'a str> {
    Some(match character {
        '"' => "\"",
        '\'' => "'",
        '\\' => "\\",
        '?' => "?",
        'a' => "\x07",
        'b' => "\x08",
        'f' => "\x0c",
        'n' => "\n",
        'r' => "\r",
        't' => "\t",
        'v' => "\x0b",
        _ => return None,
    })
}

/// `char(0, 0, 0, 233)` or `char(U+E9)`.
fn coded_character(input: &str) -> Parsed<'_, String> {
    let next = || preceded(symbol(","), u8);
    let quadruple = (u8, next(), next(), next()).map(|bytes| u32::from_be_bytes(bytes.into()));
    let code_point = preceded((one_of("Uu"), opt(char('+'))), hex_digit1)
        .map_opt(|digits| u32::from_str_radix(digits, 16).ok());
    delimited(
        (tag("char"), symbol("(")),
        alt((quadruple, code_point)),
        (space0, char(')')),
    )
    .map_opt(|code| char::from_u32(code).map(String::from))
    .parse(input)
}
