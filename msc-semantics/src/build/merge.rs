//! Merges the instances' sequences into one, in which each shared statement is one item.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::mem::{Discriminant, discriminant};

use msc_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Builder;
use super::covers::CoverId;
use super::pieces::{Content, Piece, SharedCopy};
use crate::build::copies::FRAME_MISMATCH;
use crate::chart::{Condition, Frame, InstanceId, Item, Operand, Operator, Reference};

/// The pieces that make one item, by their indices. A group that joins another is left empty.
struct Group {
    pieces: SmallVec<[usize; 2]>,
    /// The number of axes on which its pieces stand.
    owners: usize,
    /// The instances that should have a copy; none for an event or a coregion.
    cover: Option<CoverId>,
    /// Whether it has no `shared` part, and so leaves open who else has a copy.
    is_open_ended: bool,
}

/// What makes copies the same statement, from the surest sign to the weakest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MatchBy {
    NameAndInstances,
    Name,
    Instances,
}

type Key<'a> = (Discriminant<Content>, Option<&'a str>, Option<CoverId>);

impl Builder<'_> {
    /// The pieces are in the order of the text.
    pub(super) fn merge(&mut self, pieces: Vec<Piece>) -> Vec<Item> {
        let is_whole = |piece: &Piece| match piece {
            Piece::Own(..) => true,
            Piece::Shared(copy) => copy.shared.is_none() && !self.is_open_ended(copy),
        };
        if pieces.iter().all(is_whole) {
            let items = pieces.into_iter().map(|piece| match piece {
                Piece::Own(_, item) => item,
                Piece::Shared(copy) => self.join(vec![*copy]),
            });
            return items.collect();
        }
        let groups = self.match_copies(&pieces);
        let order = self.order(&pieces, &groups);
        let mut pieces: Vec<_> = pieces.into_iter().map(Some).collect();
        let mut items = Vec::with_capacity(order.len());
        for group in order {
            let mut copies = Vec::new();
            for &piece in &groups[group].pieces {
                match pieces[piece].take() {
                    Some(Piece::Own(_, item)) => items.push(item),
                    Some(Piece::Shared(copy)) => copies.push(*copy),
                    None => {}
                }
            }
            if !copies.is_empty() {
                items.push(self.join(copies));
            }
        }
        items
    }

    /// Some tools repeat a reference or a named frame on each instance, and write no `shared`.
    fn is_open_ended(&self, copy: &SharedCopy) -> bool {
        let is_recognisable = match copy.content {
            Content::Condition(_) => false,
            Content::Reference { .. } => true,
            Content::Frame { .. } => copy.name.is_some(),
        };
        is_recognisable && copy.shared.is_none() && self.instances.members(copy.owners).len() == 1
    }

    /// Gives one group for each piece, in which the copies have joined the first of them.
    fn match_copies(&mut self, pieces: &[Piece]) -> Vec<Group> {
        let mut groups = Vec::with_capacity(pieces.len());
        let mut names = Vec::new();
        for (index, piece) in pieces.iter().enumerate() {
            let mut group = Group {
                pieces: smallvec![index],
                owners: 1,
                cover: None,
                is_open_ended: false,
            };
            if let Piece::Shared(copy) = piece {
                group.owners = self.instances.members(copy.owners).len();
                group.cover = Some(self.cover_of_copy(copy));
                group.is_open_ended = self.is_open_ended(copy);
                names.push((index, copy.as_ref(), self.recognisable_name(copy)));
            }
            groups.push(group);
        }
        use MatchBy::{Instances, Name, NameAndInstances};
        for match_by in [NameAndInstances, Name, Instances] {
            let mut seen: FxHashMap<(Key, InstanceId), usize> = FxHashMap::default();
            let mut firsts: FxHashMap<(Key, usize), usize> = FxHashMap::default();
            for (index, copy, name) in &names {
                let Some(key) = self.key(&groups[*index], copy, name.as_deref(), match_by) else {
                    continue;
                };
                // The nth such statement on one instance is the nth on the others.
                let owners = self.owners(pieces, &groups[*index]);
                let counts = owners.iter().filter_map(|&owner| seen.get(&(key, owner)));
                let nth = counts.max().copied().unwrap_or(0);
                seen.extend(owners.iter().map(|&owner| ((key, owner), nth + 1)));
                let first = *firsts.entry((key, nth)).or_insert(*index);
                if first != *index {
                    self.join_groups(&mut groups, first, *index);
                }
            }
        }
        groups
    }

    fn recognisable_name(&self, copy: &SharedCopy) -> Option<String> {
        match (&copy.name, &copy.content) {
            (Some(name), _) => Some(name.text.clone()),
            (_, Content::Condition(kind)) => Some(kind.to_string()),
            (_, Content::Reference { expression, .. }) => Some(self.spelling(expression)),
            (_, Content::Frame { .. }) => None,
        }
    }

    /// None if the group is not to look for copies in this way.
    fn key<'a>(
        &self,
        group: &Group,
        copy: &SharedCopy,
        name: Option<&'a str>,
        match_by: MatchBy,
    ) -> Option<Key<'a>> {
        let cover = group.cover?;
        let is_complete =
            group.owners >= self.instances.members(cover).len() && !group.is_open_ended;
        let is_condition = matches!(copy.content, Content::Condition(_));
        let kind = discriminant(&copy.content);
        match match_by {
            _ if is_complete => None,
            MatchBy::NameAndInstances => Some((kind, Some(name?), Some(cover))),
            MatchBy::Name if !is_condition => Some((kind, Some(name?), None)),
            MatchBy::Instances if !is_condition && !group.is_open_ended => {
                Some((kind, None, Some(cover)))
            }
            _ => None,
        }
    }

    fn join_groups(&mut self, groups: &mut [Group], first: usize, other: usize) {
        let pieces = std::mem::take(&mut groups[other].pieces);
        groups[first].pieces.extend(pieces);
        groups[first].owners += groups[other].owners;
        groups[first].is_open_ended &= groups[other].is_open_ended;
        if let (Some(one), Some(another)) = (groups[first].cover, groups[other].cover.take()) {
            groups[first].cover = Some(self.union(one, another));
        }
    }

    fn owners(&mut self, pieces: &[Piece], group: &Group) -> SmallVec<[InstanceId; 4]> {
        let mut owners = SmallVec::new();
        if self.charge(group.owners) {
            for &piece in &group.pieces {
                owners.extend_from_slice(self.owners_of(&pieces[piece]));
            }
        }
        owners
    }

    fn owners_of<'a>(&'a self, piece: &'a Piece) -> &'a [InstanceId] {
        match piece {
            Piece::Own(instance, _) => std::slice::from_ref(instance),
            Piece::Shared(copy) => self.instances.members(copy.owners),
        }
    }

    fn cover_of_copy(&mut self, copy: &SharedCopy) -> CoverId {
        let shared = copy.shared;
        shared.map_or(copy.owners, |shared| self.union(copy.owners, shared))
    }

    /// Sorts the groups so that each instance keeps its order, and otherwise by the text.
    fn order(&mut self, pieces: &[Piece], groups: &[Group]) -> Vec<usize> {
        let non_empty = || (0..groups.len()).filter(|&group| !groups[group].pieces.is_empty());
        if !self.charge(non_empty().map(|group| groups[group].owners).sum()) {
            return non_empty().collect();
        }
        let mut group_of = vec![0; pieces.len()];
        for group in non_empty() {
            for &piece in &groups[group].pieces {
                group_of[piece] = group;
            }
        }
        let mut axes: FxHashMap<InstanceId, VecDeque<usize>> = FxHashMap::default();
        for (piece, &group) in pieces.iter().zip(&group_of) {
            for &owner in self.owners_of(piece) {
                axes.entry(owner).or_default().push_back(group);
            }
        }

        let is_condition = |group: usize| match &pieces[group] {
            Piece::Shared(copy) => matches!(copy.content, Content::Condition(_)),
            Piece::Own(..) => false,
        };
        let mut arrived = vec![SmallVec::<[InstanceId; 2]>::new(); groups.len()];
        let mut is_placed = vec![false; groups.len()];
        let ownerless = non_empty().filter(|&group| groups[group].owners == 0);
        let mut ready: BinaryHeap<_> = ownerless.map(Reverse).collect();
        let mut waiting = BinaryHeap::new();
        let mut moving: SmallVec<[InstanceId; 2]> = axes.keys().copied().collect();
        let mut order = Vec::new();
        loop {
            for instance in moving {
                let axis = axes.entry(instance).or_default();
                let mut ahead = std::iter::from_fn(|| axis.pop_front());
                if let Some(group) = ahead.find(|&group| !is_placed[group]) {
                    arrived[group].push(instance);
                    if arrived[group].len() == groups[group].owners {
                        ready.push(Reverse(group));
                    } else if arrived[group].len() == 1 {
                        waiting.push((is_condition(group), Reverse(group)));
                    }
                }
            }
            // If no group is ready, the instances disagree on the order. That is no mistake for a
            // condition, which orders nothing, so a waiting condition is placed first.
            let group = if let Some(Reverse(group)) = ready.pop() {
                group
            } else {
                let mut stuck = std::iter::from_fn(|| waiting.pop());
                let Some((is_a_condition, Reverse(group))) = stuck.find(|it| !is_placed[it.1.0])
                else {
                    return order;
                };
                if !is_a_condition {
                    let other = stuck.find(|it| !is_placed[it.1.0]);
                    waiting.extend(other);
                    self.report_crossing(&pieces[group], other.map(|it| &pieces[it.1.0]));
                }
                group
            };
            is_placed[group] = true;
            order.push(group);
            moving = std::mem::take(&mut arrived[group]);
        }
    }

    /// Makes one item of the copies of a statement.
    fn join(&mut self, mut copies: Vec<SharedCopy>) -> Item {
        copies.sort_by_key(|copy| copy.span);
        let mut cover = self.cover_of_copy(&copies[0]);
        for copy in &copies[1..] {
            let other = self.cover_of_copy(copy);
            cover = self.union(cover, other);
        }
        self.check_copies(&copies, cover);
        let spans: Vec<Span> = copies.iter().map(|copy| copy.span).collect();
        let name = copies.iter_mut().find_map(|copy| copy.name.take());
        let instances = self.members(cover);
        let contents = copies.into_iter().map(|copy| copy.content);
        match contents.reduce(Content::join).expect("there is a copy") {
            Content::Condition(kind) => Item::Condition(Box::new(Condition {
                copies: spans,
                instances,
                kind,
            })),
            Content::Reference { expression, gates } => Item::Reference(Box::new(Reference {
                unordered: self.unordered_instances(cover, spans[0]),
                copies: spans,
                instances,
                name,
                expression,
                gates,
            })),
            Content::Frame {
                operator,
                bounds,
                operands,
            } => {
                if operator == Operator::Exc {
                    self.check_exception(cover, spans[0]);
                }
                let unordered = match self.has_nested_stop {
                    true => self.unordered_instances(cover, spans[0]),
                    false => Vec::new(),
                };
                let operands = operands.into_iter().map(|(head, pieces)| Operand {
                    head,
                    items: self.merge(pieces),
                });
                Item::Frame(Box::new(Frame {
                    operands: operands.collect(),
                    unordered,
                    copies: spans,
                    instances,
                    operator,
                    bounds,
                    name,
                }))
            }
        }
    }

    /// The instances on whose axes nothing says where the statement at `span` stands.
    fn unordered_instances(&mut self, cover: CoverId, span: Span) -> Vec<InstanceId> {
        let (cover, all) = (self.members(cover), self.chart.instances.len());
        if cover.len() == all || !self.charge(all) {
            return Vec::new();
        }
        (0..all)
            .filter(|&it| self.instances.axes[it].has_content && !self.is_open_at(it, span))
            .filter(|it| cover.binary_search(it).is_err())
            .collect()
    }

    fn check_exception(&mut self, cover: CoverId, head: Span) {
        if !self.unordered_instances(cover, head).is_empty() {
            self.partial_exceptions.insert(head);
            let help = "it ends the whole chart, so repeat it on every instance, with `shared all`";
            self.unsupported(head, "an `exc` that some instance does not share", help);
        }
    }

    fn report_crossing(&mut self, one: &Piece, other: Option<&Piece>) {
        let Piece::Shared(one) = one else { return };
        let message = "the instances disagree on the order of their frames and references";
        let mut error = self
            .error(FRAME_MISMATCH, message, one.span)
            .with_label("one instance comes to this first")
            .with_help("write the shared statements in the same order on every instance");
        if let Some(Piece::Shared(other)) = other {
            error = error.with_related(self.file.place(other.span), "another comes to this first");
        }
        self.report_mismatch(error);
    }

    /// After one mismatch, copies may be matched wrongly, so it is the only one reported.
    pub(super) fn report_mismatch(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.has_mismatch, true) {
            self.report.push(error);
        }
    }
}
