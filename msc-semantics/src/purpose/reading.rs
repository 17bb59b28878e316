//! The ways to read assignments and guards.

use msc_value::{Expression, Symbols};

use crate::branch_graph::NodeId;
use crate::unfolded::Quantity;

/// What happens where a value is not known, or cannot be computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// A value that cannot be computed is a fault. A guard on one that is not known may go either way.
    Exact,
    /// Every such guard may go either way.
    Lenient,
    /// What is not known is kept as an expression, and a guard on it waits for `Purpose::decision`.
    Symbolic,
}

/// An expression that a symbolic step has come upon.
#[derive(Debug)]
pub(super) struct Computation {
    pub event: NodeId,
    pub written: Expression,
    pub quantity: Quantity,
    /// The values of its variables. For a guard, those of the other guards of its choice too.
    pub values: Symbols,
}

pub(super) type Log = Vec<Computation>;
