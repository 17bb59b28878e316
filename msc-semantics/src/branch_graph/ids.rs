//! The numbers by which the parts of a branch graph are known.

use smallvec::SmallVec;

/// Observable events come first, port by port, so that what is done is a few ranges.
pub(crate) type NodeId = u32;

/// Scopes are numbered in the order of the text, so that the scopes within one follow it.
pub(crate) type ScopeId = u32;

/// Choices are numbered as scopes are.
pub(crate) type ChoiceId = u32;

/// Stands for no node, scope, choice or label.
pub(crate) const NONE: u32 = u32::MAX;

/// The scope of the whole chart.
pub(crate) const ROOT: ScopeId = 0;

/// Operands to take, in ascending order and so from the outside in.
pub(crate) type Takes = SmallVec<[ScopeId; 4]>;
