//! The parameters of messages: values, and templates that stand for sets of them.
//!
//! Both are written in TTCN-3 or ASN.1 notation. Use this crate as `msc_semantics::value`. It is a
//! crate of its own so that the older path `msc_syntax::value` can lead here too.
//!
//! ```
//! use msc_value::{Argument, Bindings, match_arguments, parse_arguments, parse_value};
//!
//! let wanted = parse_arguments("_ =: id, 200..299");
//! let came = |status| ["7", status].map(|text| Argument { name: None, value: parse_value(text) });
//!
//! let mut bindings = Bindings::new();
//! assert!(match_arguments(&wanted, &came("204"), &mut bindings).is_ok());
//! assert_eq!(bindings["id"].to_string(), "7");
//!
//! let mismatch = match_arguments(&wanted, &came("404"), &mut bindings).unwrap_err();
//! assert_eq!(mismatch.to_string(), "parameter 2: wanted 200..299, but 404 came");
//! ```

mod compare;
mod display;
mod duration;
mod expression;
mod limits;
mod literal;
mod matching;
mod operator;
mod overlap;
mod parse;
mod pattern;
mod sample;
#[doc(hidden)]
pub mod solve;
mod symbolic;
mod template;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

#[doc(hidden)]
pub use compare::OtherFields;
#[doc(hidden)]
pub use display::is_unprintable;
pub use duration::{parse_duration, show_duration};
pub use expression::{Cause, EvaluationError, infer_samples};
#[doc(hidden)]
pub use limits::exceeded_limit;
pub use matching::{Mismatch, bind_regardless, match_arguments, may_fit};
#[doc(hidden)]
pub use matching::{match_arguments_with, may_fit_with};
use num_bigint::BigInt;
pub use operator::{Operator, Unary};
pub use overlap::arguments_overlap;
pub use parse::{
    ExpressionError, binds_if_computed, parse_arguments, parse_arguments_with, parse_assignments,
    parse_expression, parse_template, parse_time, parse_value, why_unread,
};
pub use pattern::Pattern;
pub use sample::{domain_of_type, sample_of_type};
pub use symbolic::{Symbols, symbolic_match};

/// A concrete value. `==` tells notations apart; [`Value::stands_for`] does not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// `42`
    Integer(BigInt),
    /// `2.5`
    Decimal(Decimal),
    /// `"text"`
    String(String),
    /// `true`
    Boolean(bool),
    /// An enumerated value, such as `busy` or `omit`.
    Name(String),
    /// `'0110'B`, as its digits.
    Bits(String),
    /// `'A1F'H`, as its digits in upper case.
    Hex(String),
    /// `'A1F0'O`, as its digits in upper case.
    Octets(String),
    /// `{1, 2}`
    List(Vec<Value>),
    /// `{id := 1, ok := true}`. A union value is a record with one field.
    Record(Vec<(String, Value)>),
    /// Text that is no value, and is compared as it stands.
    Text(String),
}

/// A floating-point number that is compared by its bits, so that values can be keys.
#[derive(Clone, Copy, Debug)]
pub struct Decimal(pub f64);

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Template {
    /// `_` or `?`
    Any,
    /// Exactly this value.
    Value(Value),
    /// `200..299`, `0.5..infinity` or `"a".."z"`, with both ends. Between integers there are only
    /// integers, and between characters only single characters.
    Range(Value, Value),
    /// `(1 | 2)`
    OneOf(Vec<Template>),
    /// `_ =: id` matches as its template does, and remembers the value.
    Bind(Box<Template>, String),
    /// The value that a [`Template::Bind`] remembered.
    Variable(String),
    /// A list, item by item.
    List(Vec<Template>),
    /// A record with just these fields, in any order.
    Record(Vec<(String, Template)>),
    /// `*`: any value or none. In a list, any number of items.
    AnyOrNone,
    /// `n + 1`: the one value that this has.
    Expression(Expression),
    /// `1..n` or `!0.0..1.0`: a range that is no [`Template::Range`], because an end is computed or
    /// left out.
    Between(Box<[RangeEnd; 2]>),
    /// `pattern "sip:*"`
    Pattern(Pattern),
    /// `complement(1, 2)`: any value that is present, and does not match.
    Complement(Box<Template>),
    /// `200 ifpresent` matches as its template does, and also where the value is left out.
    IfPresent(Box<Template>),
    /// `? length(1..8)`: what matches the first template, and has a length that matches the second.
    Length(Box<Template>, Box<Template>),
}

/// The lower or the upper end of a [`Template::Between`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RangeEnd {
    /// Where the range ends.
    pub value: Expression,
    /// Whether it is written with `!`, and so is not in the range itself.
    pub is_excluded: bool,
}

/// A value that is computed from variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expression {
    /// `42`
    Value(Value),
    /// `n`
    Variable(String),
    /// `not done`
    Unary(Unary, Box<Expression>),
    /// `n + 1`
    Binary(Operator, Box<Expression>, Box<Expression>),
    /// `header.id`
    Field(Box<Expression>, String),
    /// `{n, 2}`
    List(Vec<Expression>),
    /// `{id := n}`
    Record(Vec<(String, Expression)>),
    /// `match(status, 200..299)`
    Match(Box<Expression>, Box<Template>),
}

/// One parameter of a message: a [`Value`] in a run, a [`Template`] in a chart or a table.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Argument<T> {
    /// The field's name, as in `id := 3`, where it is known.
    pub name: Option<String>,
    /// The value or template.
    pub value: T,
}

/// The values of variables, by name.
pub type Bindings = BTreeMap<String, Value>;

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
