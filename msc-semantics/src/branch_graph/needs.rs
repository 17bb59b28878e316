//! The operands that an offer needs.
//!
//! In a row of optional parts, each event needs all parts before it to be skipped. The offers share
//! one list of those operands, and the position behind each part, so that neither to make an offer
//! nor to follow it costs the length of the row.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::{BranchGraph, NodeId, Observer, Position, ScopeId, Takes};
use crate::Verdict;

/// From this many shortcuts on, a search leaves out the branches that it has at one of them. That does
/// not change whether a chart has a fault, but a fault then shows in fewer traces.
pub(crate) const LONG_ROW: usize = 16;

/// Operands to take, in ascending order and so from the outside in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    /// The first of them, which other offers need too.
    pub shortcut: Option<Arc<Shortcut>>,
    pub own: Takes,
}

/// Where a position gets to by skipping parts, with no event.
#[derive(Debug)]
pub(crate) struct Shortcut {
    /// Set once the row is known to its end.
    pub(super) row: Arc<OnceLock<Box<[ScopeId]>>>,
    /// How many operands of the row lead here.
    pub(super) length: usize,
    pub position: Position,
    /// Whether a node on the way matters to a clock.
    pub passes_clock: bool,
}

impl Needs {
    pub fn is_empty(&self) -> bool {
        self.shortcut.is_none() && self.own.is_empty()
    }

    pub fn len(&self) -> usize {
        self.shared().len() + self.own.len()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &ScopeId> {
        self.shared().iter().chain(&self.own)
    }

    pub fn shared(&self) -> &[ScopeId] {
        self.shortcut.as_deref().map_or(&[], Shortcut::operands)
    }

    /// Each operand of any of `all`, with those of a row only once.
    pub fn union<'a>(all: impl Iterator<Item = &'a Self>) -> impl Iterator<Item = ScopeId> {
        let mut given: FxHashMap<usize, usize> = FxHashMap::default();
        all.flat_map(move |needs| {
            let unseen = needs.shortcut.as_deref().map_or(&[][..], |shortcut| {
                let given = given.entry(shortcut.row()).or_default();
                let from = std::mem::replace(given, shortcut.length.max(*given));
                shortcut.operands().get(from..).unwrap_or_default()
            });
            unseen.iter().chain(&needs.own).copied()
        })
    }

    /// The best verdict of the branches of `position` that take these operands.
    pub fn best_verdict(&self, graph: &BranchGraph, position: &Position) -> Option<Verdict> {
        let position = self
            .shortcut
            .as_ref()
            .map_or(position, |shortcut| &shortcut.position);
        let operands = self.own.iter().map(|&it| graph.scopes.get(it).best);
        operands.fold(position.best_verdict, Option::max)
    }
}

impl Shortcut {
    pub fn operands(&self) -> &[ScopeId] {
        &self
            .row
            .get()
            .expect("a row ends before its offers are used")[..self.length]
    }

    /// Equal for two shortcuts only if one lies on the way to the other.
    pub fn row(&self) -> usize {
        Arc::as_ptr(&self.row).addr()
    }
}

impl PartialEq for Needs {
    fn eq(&self, other: &Self) -> bool {
        // Lists of one row differ at their ends.
        self.iter().rev().eq(other.iter().rev())
    }
}

impl Eq for Needs {}

impl Hash for Needs {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.len(), self.iter().next_back()).hash(state);
    }
}

impl Position {
    /// Takes the operands `takes`, then lets `event` occur.
    pub fn advance(
        &mut self,
        graph: &BranchGraph,
        takes: &Needs,
        event: NodeId,
        observer: &mut impl Observer,
    ) {
        self.take_needed(graph, takes, observer);
        self.occur(graph, event, observer);
    }

    /// Takes the operands of an offer that was made from this position.
    pub fn take_needed<O: Observer>(
        &mut self,
        graph: &BranchGraph,
        takes: &Needs,
        observer: &mut O,
    ) {
        match &takes.shortcut {
            Some(shortcut) if O::HEEDS_ONLY_EVENTS_AND_CLOCKS && !shortcut.passes_clock => {
                self.clone_from(&shortcut.position);
            }
            _ => self.take_all(graph, takes.shared(), observer),
        }
        self.take_all(graph, &takes.own, observer);
    }
}
