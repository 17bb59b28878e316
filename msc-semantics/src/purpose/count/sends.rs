//! Whether the orders in which the tester may send count as different traces.

use crate::branch_graph::Direction;
use crate::purpose::Expectation;

/// When the tester makes a send that it may make.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sends {
    AtAnyTime,
    AtOnce,
}

impl Sends {
    pub fn first_at_once<'a>(
        self,
        mut allowed: impl Iterator<Item = Expectation<'a>>,
    ) -> Option<Expectation<'a>> {
        allowed.find(|next| self == Self::AtOnce && next.direction() == Direction::Send)
    }
}
