//! Finds a branch that has none of some offers.

use super::{BranchGraph, Budget, Exhausted, NONE, Needs, Offer, ScopeId, Takes};

/// What some offers still need. It is never empty.
#[derive(Clone, Copy)]
enum Need<'a> {
    Own(&'a [ScopeId]),
    /// Offers of one row, the nearest first, that all need more than `taken` of its operands.
    Row {
        offers: &'a [&'a Needs],
        taken: usize,
    },
}

/// Operands that lead, from one of `position_count` positions, to branches that have none of `offers`.
pub(crate) fn uncovered<'a>(
    graph: &BranchGraph,
    position_count: usize,
    offers: impl Iterator<Item = &'a Offer>,
    budget: &mut Budget,
) -> Result<Option<(u32, Takes)>, Exhausted> {
    let mut offers: Vec<&Offer> = offers.collect();
    offers.sort_by_key(|offer| offer.from);
    let mut by_position = offers
        .chunk_by(|one, other| one.from == other.from)
        .peekable();
    for from in 0..position_count as u32 {
        let own = by_position
            .next_if(|own| own[0].from == from)
            .unwrap_or_default();
        if let Some(takes) = left_out(graph, own, budget)? {
            return Ok(Some((from, takes)));
        }
    }
    Ok(None)
}

/// Makes choices in ascending order, keeping of each offer the operands that it still needs.
fn left_out(
    graph: &BranchGraph,
    offers: &[&Offer],
    budget: &mut Budget,
) -> Result<Option<Takes>, Exhausted> {
    if offers.iter().any(|offer| offer.takes.is_empty()) {
        return Ok(None);
    }
    let at = offers.first().map_or(NONE, |offer| offer.event);
    let mut takes = Vec::from_iter(offers.iter().map(|offer| &offer.takes));
    let row = |takes: &Needs| takes.shortcut.as_ref().map(|shortcut| shortcut.row());
    takes.sort_by_key(|takes| (row(takes), takes.shared().len()));
    let rows = takes.chunk_by(|one, other| row(one).is_some() && row(one) == row(other));
    let needs = Vec::from_iter(rows.map(|offers| match offers[0].shortcut {
        Some(_) => Need::Row { offers, taken: 0 },
        None => Need::Own(&offers[0].own),
    }));
    let mut taken = Takes::new();
    // With the needs, how many of `taken` lead to the step before, and the operand of this one.
    let mut work = vec![(needs, 0, None)];
    while let Some((needs, depth, operand)) = work.pop() {
        taken.truncate(depth);
        taken.extend(operand);
        let choice_of = |need: &Need| graph.scopes.get(need.first()).choice;
        let Some(choice) = needs.iter().map(choice_of).min() else {
            return Ok(Some(taken));
        };
        budget.spend(4 + needs.len(), at)?;
        let (mut concerned, indifferent): (Vec<_>, Vec<_>) = needs
            .into_iter()
            .partition(|need| choice_of(need) == choice);
        concerned.sort_by_key(Need::first);
        // If any operand leads to such a branch, one that no offer needs does too.
        let is_unneeded = |it: &&ScopeId| concerned.binary_search_by_key(*it, Need::first).is_err();
        let operands = &graph.scopes.choice(choice).operands;
        if let Some(&operand) = operands.iter().find(is_unneeded) {
            work.push((indifferent, taken.len(), Some(operand)));
            continue;
        }
        for group in concerned.chunk_by(|one, other| one.first() == other.first()) {
            let mut rest = Vec::new();
            if group.iter().all(|need| need.add_rest(&mut rest)) {
                budget.spend(indifferent.len(), at)?;
                rest.extend(&indifferent);
                work.push((rest, taken.len(), Some(group[0].first())));
            }
        }
    }
    Ok(None)
}

impl Need<'_> {
    fn first(&self) -> ScopeId {
        match *self {
            Self::Own(operands) => operands[0],
            Self::Row { offers, taken } => offers[0].shared()[taken],
        }
    }

    /// Adds what is needed after the first operand. False if some offer needs no more.
    fn add_rest(self, rest: &mut Vec<Self>) -> bool {
        match self {
            Self::Own(operands) => {
                rest.extend((operands.len() > 1).then(|| Self::Own(&operands[1..])));
                operands.len() > 1
            }
            Self::Row { offers, taken } => {
                let taken = taken + 1;
                let arrived = offers.iter().take_while(|it| it.shared().len() == taken);
                let (arrived, offers) = offers.split_at(arrived.count());
                rest.extend(arrived.iter().map(|it| Self::Own(&it.own)));
                rest.extend((!offers.is_empty()).then_some(Self::Row { offers, taken }));
                arrived.iter().all(|it| !it.own.is_empty())
            }
        }
    }
}
