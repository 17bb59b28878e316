//! Statements on their way from the syntax tree to the items of the model.
//!
//! Pieces exist because Z.120 lets each instance write its own copy of a shared frame, reference or
//! condition, and no copy can become an item before all of them have been read and matched.

use msc_syntax::Span;
use rustc_hash::FxHashMap;

use super::covers::CoverId;
use crate::chart::{Bounds, ConditionKind, Expression, Gate, InstanceId, Item, Name, Operator};

/// A statement that is not yet merged with those of other instances.
pub(super) enum Piece {
    /// An event or a coregion.
    Own(InstanceId, Item),
    Shared(Box<SharedCopy>),
}

/// One of the places at which a frame, a reference or a condition is written.
pub(super) struct SharedCopy {
    pub span: Span,
    /// The instances on whose axes this copy stands.
    pub owners: CoverId,
    /// The instances of its `shared` part.
    pub shared: Option<CoverId>,
    pub name: Option<Name>,
    pub content: Content,
}

pub(super) enum Content {
    Condition(ConditionKind),
    Reference {
        expression: Expression,
        gates: Vec<Gate>,
    },
    Frame {
        operator: Operator,
        bounds: Option<Bounds>,
        operands: Vec<(Span, Vec<Piece>)>,
    },
}

impl Content {
    /// Adds the gates or the statements that another copy has.
    pub fn join(mut self, other: Self) -> Self {
        match (&mut self, other) {
            (Self::Reference { gates, .. }, Self::Reference { gates: more, .. }) => {
                gates.extend(more)
            }
            (Self::Frame { operands, .. }, Self::Frame { operands: more, .. }) => {
                for (index, (head, pieces)) in more.into_iter().enumerate() {
                    match operands.get_mut(index) {
                        Some((_, all)) => all.extend(pieces),
                        None => operands.push((head, pieces)),
                    }
                }
            }
            _ => {}
        }
        self
    }
}

/// What one statement leaves for the next.
#[derive(Default)]
pub(super) struct Cursor {
    /// The prefix in force.
    pub prefix: Option<Prefix>,
    /// The instance of the prefix that was written last, if that names one.
    pub latest: Option<InstanceId>,
    pub depth: usize,
    pub coregions: FxHashMap<InstanceId, OpenCoregion>,
}

#[derive(Clone, Copy)]
pub(super) enum Prefix {
    One(InstanceId),
    Several(CoverId),
}

pub(super) struct OpenCoregion {
    pub span: Span,
    pub depth: usize,
    /// Its index among the pieces of its sequence.
    pub piece: usize,
}
