//! Computes with expressions: puts values in, shortens them, and evaluates them.

mod evaluate;
mod types;

pub use evaluate::{Cause, EvaluationError};
pub(crate) use evaluate::{length_of, resized};
pub use types::infer_samples;

use crate::{Bindings, Expression, Operator, Unary, Value};

impl Expression {
    /// The variables that it reads, from left to right.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.visit(&mut |part| match part {
            Self::Variable(name) => names.push(name.as_str()),
            Self::Match(_, template) => names.extend(template.variables()),
            _ => {}
        });
        names
    }

    /// The same with the expression that `value_of` gives in the place of each variable. The parts
    /// that can be computed then are.
    pub fn substituted(&self, value_of: &dyn Fn(&str) -> Option<Expression>) -> Self {
        self.rewritten(&|part| match part {
            Self::Variable(name) => value_of(name),
            _ => None,
        })
    }

    /// `left operator right`, as short as it can be made.
    #[doc(hidden)]
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, left.into(), right.into()).folded()
    }

    /// The condition that all of `conditions` hold.
    #[doc(hidden)]
    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        balanced(Operator::And, Vec::from_iter(conditions))
    }

    /// The condition that one of `conditions` holds.
    #[doc(hidden)]
    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        balanced(Operator::Or, Vec::from_iter(conditions))
    }

    /// The opposite condition.
    #[doc(hidden)]
    pub fn negated(&self) -> Self {
        match self {
            Self::Unary(Unary::Not, inner) => Self::clone(inner),
            Self::Binary(operator, left, right) if let Some(opposite) = operator.opposite() => {
                Self::Binary(opposite, left.clone(), right.clone())
            }
            _ => Self::Unary(Unary::Not, self.clone().into()).folded(),
        }
    }

    #[doc(hidden)]
    pub fn integer(number: i128) -> Self {
        Self::Value(Value::Integer(number.into()))
    }

    /// Its value, if it is just `true` or `false`.
    #[doc(hidden)]
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Value(Value::Boolean(truth)) => Some(*truth),
            _ => None,
        }
    }

    /// The number of its operators and operands.
    #[doc(hidden)]
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.visit(&mut |_| size += 1);
        size
    }

    /// The names in it that are no variables, but for `omit`.
    #[doc(hidden)]
    pub fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.visit(&mut |part| match part {
            Self::Value(value @ Value::Name(name)) if !value.is_omit() => names.push(&**name),
            _ => {}
        });
        names
    }

    /// Whether its value may depend on whether another is omitted.
    #[doc(hidden)]
    pub fn asks_presence(&self) -> bool {
        let mut asks = false;
        self.visit(&mut |part| {
            asks |= match part {
                Self::Value(value) => value.is_omit(),
                Self::Match(_, template) => template.may_be_absent(),
                _ => matches!(part, Self::Unary(Unary::IsPresent, _)),
            }
        });
        asks
    }

    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Value(_) | Self::Variable(_) => Vec::new(),
            Self::Unary(_, inner) | Self::Field(inner, _) | Self::Match(inner, _) => vec![inner],
            Self::Binary(_, left, right) => vec![left, right],
            Self::List(items) => items.iter().collect(),
            Self::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
        }
    }

    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Value(_) | Self::Variable(_) => {}
            Self::Binary(_, left, right) => {
                left.visit(visitor);
                right.visit(visitor);
            }
            _ => self.operands().iter().for_each(|it| it.visit(visitor)),
        }
        visitor(self);
    }

    /// A folded copy, in which each part for which `replacement` has something is replaced.
    pub(crate) fn rewritten(&self, replacement: &dyn Fn(&Self) -> Option<Self>) -> Self {
        if let Some(replaced) = replacement(self) {
            return replaced;
        }
        let inner = |part: &Self| part.rewritten(replacement);
        match self {
            Self::Value(_) | Self::Variable(_) => self.clone(),
            Self::Unary(operator, operand) => Self::Unary(*operator, inner(operand).into()),
            Self::Binary(operator, left, right) => {
                Self::Binary(*operator, inner(left).into(), inner(right).into())
            }
            Self::Field(record, name) => Self::Field(inner(record).into(), name.clone()),
            Self::List(items) => Self::List(items.iter().map(inner).collect()),
            Self::Record(fields) => Self::Record(Vec::from_iter(
                fields.iter().map(|(name, it)| (name.clone(), inner(it))),
            )),
            Self::Match(subject, template) => {
                let template = template.map_expressions(&inner);
                Self::Match(inner(subject).into(), template.into())
            }
        }
        .folded()
    }

    /// The same value by a shorter way. Its operands must be folded. What cannot be computed stays
    /// as it is, so that its error shows where it is needed.
    pub(crate) fn folded(self) -> Self {
        use Operator::{Add, And, Equal, Index, Or, Subtract};
        let is_value = |it: &&Self| matches!(it, Self::Value(_));
        // `ispresent` has a value even if its operand has none.
        let has_values = |it: &Self| {
            matches!(it, Self::Unary(Unary::IsPresent, _)) || it.operands().iter().all(is_value)
        };
        match self {
            Self::Value(_) | Self::Variable(_) => self,
            _ if has_values(&self) && self.variables().is_empty() => {
                self.evaluate(&Bindings::new()).map_or(self, Self::Value)
            }
            Self::Binary(operator @ (And | Or), left, right) if left.truth().is_some() => {
                match left.truth() == Some(operator == Or) {
                    true => *left,
                    false => *right,
                }
            }
            Self::Binary(Equal, left, right)
                if left.is_same_as(&right) && !left.variables().is_empty() =>
            {
                Self::Value(Value::Boolean(true))
            }
            // A counter that is raised a thousand times must not nest a thousand deep.
            Self::Binary(Add | Subtract, ref left, _)
                if let Some((_, outer)) = self.offset()
                    && let Some((base, inner)) = left.offset() =>
            {
                let sum = inner + outer;
                let (operator, sum) = match sum < 0.into() {
                    true => (Subtract, -sum),
                    false => (Add, sum),
                };
                let sum = Self::Value(Value::Integer(sum));
                Self::Binary(operator, base.clone().into(), sum.into())
            }
            Self::Field(ref record, ref name) if let Self::Record(fields) = &**record => {
                let field = fields.iter().find(|it| it.0 == *name);
                field.map(|it| it.1.clone()).unwrap_or(self)
            }
            Self::Binary(Index, ref list, ref index)
                if let (Self::List(items), Self::Value(Value::Integer(at))) =
                    (&**list, &**index) =>
            {
                let item = usize::try_from(at).ok().and_then(|at| items.get(at));
                item.cloned().unwrap_or(self)
            }
            Self::Unary(Unary::Length, ref list) if let Self::List(items) = &**list => {
                Self::integer(items.len() as i128)
            }
            _ => self,
        }
    }

    /// Whether both are the same but for the order of the operands of `+` and `*`, and the brackets
    /// among `&`. Neither changes a value, not even by rounding.
    fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Binary(Operator::Join, ..), Self::Binary(Operator::Join, ..)) => {
                self.joined() == other.joined()
            }
            (Self::Binary(one, a, b), Self::Binary(another, c, d)) if one == another => {
                let commutes = matches!(one, Operator::Add | Operator::Multiply);
                (a.is_same_as(c) && b.is_same_as(d))
                    || (commutes && a.is_same_as(d) && b.is_same_as(c))
            }
            _ => self == other,
        }
    }

    /// The operands of a row of `&`.
    fn joined(&self) -> Vec<&Self> {
        match self {
            Self::Binary(Operator::Join, left, right) => [left.joined(), right.joined()].concat(),
            _ => vec![self],
        }
    }

    /// For `base + 3` or `base - 3`: the base, and what is added to it.
    pub(crate) fn offset(&self) -> Option<(&Self, num_bigint::BigInt)> {
        let Self::Binary(operator, base, right) = self else {
            return None;
        };
        match (operator, &**right) {
            (Operator::Add, Self::Value(Value::Integer(it))) => Some((base, it.clone())),
            (Operator::Subtract, Self::Value(Value::Integer(it))) => Some((base, -it)),
            _ => None,
        }
    }
}

/// Joins `conditions` in a tree of little depth, since there may be thousands.
fn balanced(operator: Operator, mut conditions: Vec<Expression>) -> Expression {
    let neutral = operator == Operator::And;
    conditions.retain(|it| it.truth() != Some(neutral));
    if conditions.iter().any(|it| it.truth().is_some()) {
        return Expression::Value(Value::Boolean(!neutral));
    }
    if conditions.len() < 2 {
        return (conditions.pop()).unwrap_or(Expression::Value(Value::Boolean(neutral)));
    }
    let right = conditions.split_off(conditions.len().div_ceil(2));
    let [left, right] = [conditions, right].map(|half| balanced(operator, half).into());
    Expression::Binary(operator, left, right)
}
