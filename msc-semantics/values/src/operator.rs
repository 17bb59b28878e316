//! The operators of expressions.

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// `-n`
    Minus,
    /// `not done`
    Not,
    /// `lengthof(text)`
    Length,
    /// `ispresent(header.id)`
    IsPresent,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `or`, which does not look at its right side if the left is true.
    Or,
    /// `and`, which does not look at its right side if the left is false.
    And,
    /// `==`, in the sense of [`Value::stands_for`](crate::Value::stands_for).
    Equal,
    /// `!=`
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `&`, which joins two strings or two lists.
    Join,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`. The quotient of two integers is rounded towards zero.
    Divide,
    /// `mod`, which is never negative.
    Modulo,
    /// `rem`, which has the sign of its left side.
    Remainder,
    /// `items[0]`
    Index,
}

impl Operator {
    /// How it is written between its operands.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Or => "or",
            Self::And => "and",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Join => "&",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Modulo => "mod",
            Self::Remainder => "rem",
            Self::Index => "[",
        }
    }

    /// For a comparison, the one that is true exactly when it is false.
    pub(crate) fn opposite(self) -> Option<Self> {
        Some(match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
            Self::AtMost => Self::Greater,
            _ => return None,
        })
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        matches!(self.precedence(), SUM | PRODUCT)
    }

    /// A higher one binds more tightly.
    pub(crate) fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Join => JOIN,
            Self::Add | Self::Subtract => SUM,
            Self::Multiply | Self::Divide | Self::Modulo | Self::Remainder => PRODUCT,
            Self::Index => POSTFIX,
            _ => COMPARISON,
        }
    }
}

pub(crate) const NOT: u8 = 3;
pub(crate) const COMPARISON: u8 = 4;
pub(crate) const JOIN: u8 = 5;
pub(crate) const SUM: u8 = 6;
pub(crate) const PRODUCT: u8 = 7;
pub(crate) const MINUS: u8 = 8;
pub(crate) const POSTFIX: u8 = 9;
