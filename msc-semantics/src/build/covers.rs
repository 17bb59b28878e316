//! The instances of a chart as far as they have been read, and the sets of them that statements cover.

use msc_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::chart::{Cover, InstanceId};

/// A set of instances. Equal sets have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CoverId(usize);

#[derive(Debug, Default)]
pub(super) struct Instances<'file> {
    pub by_name: FxHashMap<&'file str, InstanceId>,
    /// The names that are reported already, as unknown or as defined twice.
    pub reported: FxHashSet<&'file str>,
    pub covers: Vec<Cover>,
    cover_ids: FxHashMap<Cover, CoverId>,
    pub all: Option<CoverId>,
    /// Whether the chart declares its instances, so that any other name is a mistake.
    pub are_declared: bool,
    /// For each instance, what reading the statements has shown so far.
    pub axes: Vec<Axis>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    /// Its `instance` line, with the `;`.
    pub head: Option<Span>,
    /// Its `endinstance`.
    pub end: Option<Span>,
    /// Its `stop`, if that is outside all frames and no `endinstance` has followed.
    pub stop: Option<Span>,
    /// Whether it has anything that can be out of order with a frame or a reference.
    pub has_content: bool,
}

impl Instances<'_> {
    pub fn members(&self, cover: CoverId) -> &Cover {
        &self.covers[cover.0]
    }

    pub fn cover(&mut self, members: impl IntoIterator<Item = InstanceId>) -> CoverId {
        let mut members: SmallVec<[InstanceId; 8]> = members.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        if let Some(&known) = self.cover_ids.get(members.as_slice()) {
            return known;
        }
        let (cover, id) = (Cover::from(members.as_slice()), CoverId(self.covers.len()));
        self.covers.push(cover.clone());
        self.cover_ids.insert(cover, id);
        id
    }
}
