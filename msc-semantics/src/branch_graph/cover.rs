//! Finds a branch that has none of some offers.

use super::{BranchGraph, Budget, Exhausted, NONE, Offer, ScopeId, Takes};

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
    let needs: Vec<&[ScopeId]> = offers.iter().map(|offer| &offer.takes[..]).collect();
    let mut work = vec![(needs, Takes::new())];
    while let Some((needs, taken)) = work.pop() {
        let choice_of = |need: &[ScopeId]| graph.scopes.get(need[0]).choice;
        let Some(choice) = needs.iter().map(|need| choice_of(need)).min() else {
            return Ok(Some(taken));
        };
        budget.spend(4 + needs.len() + taken.len() / 16, at)?;
        let (mut concerned, indifferent): (Vec<_>, Vec<_>) = needs
            .into_iter()
            .partition(|need| choice_of(need) == choice);
        concerned.sort_by_key(|need| need[0]);
        let with = |operand: ScopeId| taken.iter().copied().chain([operand]).collect::<Takes>();
        // If any operand leads to such a branch, one that no offer needs does too.
        let is_unneeded =
            |it: &&ScopeId| concerned.binary_search_by_key(*it, |need| need[0]).is_err();
        let operands = &graph.scopes.choice(choice).operands;
        if let Some(&operand) = operands.iter().find(is_unneeded) {
            work.push((indifferent, with(operand)));
            continue;
        }
        for group in concerned.chunk_by(|one, other| one[0] == other[0]) {
            if group.iter().all(|need| need.len() > 1) {
                budget.spend(indifferent.len(), at)?;
                let rest = group.iter().map(|need| &need[1..]);
                let rest = rest.chain(indifferent.iter().copied());
                work.push((rest.collect(), with(group[0][0])));
            }
        }
    }
    Ok(None)
}
