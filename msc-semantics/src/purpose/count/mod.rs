//! Counts traces without listing them: each state is visited once, with the number of ways to it.

mod by_values;
mod sends;
mod shuffle;

use std::collections::BTreeMap;

use self::sends::Sends;
use self::shuffle::Shuffle;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Enabled, Expectation, Progress, Purpose, TooComplex};
use crate::branch_graph::{BranchGraph, Budget, Direction, Exhausted, NodeId, Splitter};

impl Purpose {
    /// The number of complete traces.
    pub fn count_traces(&self) -> Result<BigUint, TooComplex> {
        count(self, Sends::AtAnyTime)
    }

    /// The number of complete traces of a test case that sends as soon as it may.
    pub fn count_runs(&self) -> Result<BigUint, TooComplex> {
        count(self, Sends::AtOnce)
    }
}

fn count(purpose: &Purpose, sends: Sends) -> Result<BigUint, TooComplex> {
    if purpose.has_guards() {
        return by_values::count(purpose, sends);
    }
    sweep(purpose, sends, &mut Budget::new(&purpose.graph))
        .map_err(|exhausted| TooComplex::new(exhausted, &purpose.graph))
}

fn sweep(purpose: &Purpose, sends: Sends, budget: &mut Budget) -> Result<BigUint, Exhausted> {
    let graph = &*purpose.graph;
    let mut total = BigUint::ZERO;
    let mut shuffle = Shuffle::new(purpose, sends);
    let splitter = Splitter::new(graph);
    // Every action adds to the events that are gone, so a state's ways are all in when its turn comes.
    let start = FxHashMap::from_iter([(purpose.start(), BigUint::from(1_u8))]);
    let mut layers = BTreeMap::from([(0_u32, start)]);
    while let Some((_, layer)) = layers.pop_first() {
        for (progress, ways) in layer {
            let mut arrive = |next: Progress, ways: BigUint| {
                let layer = layers.entry(next.gone_events(graph)).or_default();
                *layer.entry(next.without_verdict()).or_default() += ways;
            };
            // The traces that skip an optional part are those of the state behind it.
            if let [candidate] = &progress.candidates[..]
                && let Some(split) = splitter.split(&candidate.position, budget)?
            {
                let near = Enabled::new(purpose, &progress, split.near);
                for action in near.expectations() {
                    let (next, offers) = (action.after_any(), action.offers);
                    budget.spend(
                        2 * next.size() + ways.bits() as usize / 512,
                        offers[0].event,
                    )?;
                    arrive(next, ways.clone());
                }
                arrive(progress.taking(graph, &split.rest), ways);
                continue;
            }
            let enabled = purpose.enabled_within(&progress, budget)?;
            if enabled.offers.is_empty() {
                total += ways;
                continue;
            }
            let classes = match sends.first_at_once(enabled.expectations()) {
                Some(send) => vec![vec![send]],
                None => interchangeable(graph, &progress, enabled.expectations()),
            };
            if classes.len() > 1
                && let Some((next, orders)) = shuffle.skip(&progress)
            {
                arrive(next, ways * orders);
                continue;
            }
            for class in &classes {
                let (next, orders) = match class.len() {
                    2.. if classes.len() == 1 => (
                        progress.after_certain(purpose, class.iter().flat_map(Expectation::events)),
                        factorial(class.len()),
                    ),
                    members => (class[0].after_any(), BigUint::from(members)),
                };
                let steps = 2 * next.size() + ways.bits() as usize / 512;
                budget.spend(steps, class[0].offers[0].event)?;
                arrive(next, &ways * orders);
            }
        }
    }
    Ok(total)
}

/// Groups the events that are certain and that the same nodes wait for, as in a coregion. Whichever
/// of a group occurs, as many traces remain, so one stands for all.
fn interchangeable<'a>(
    graph: &BranchGraph,
    progress: &Progress,
    expectations: impl Iterator<Item = Expectation<'a>>,
) -> Vec<Vec<Expectation<'a>>> {
    let mut classes: Vec<Vec<Expectation>> = Vec::new();
    let mut class_of: FxHashMap<(&[NodeId], Direction), usize> = FxHashMap::default();
    let is_one_candidate = progress.positions().count() == 1;
    for expectation in expectations {
        let index = match expectation.offers {
            [offer] if is_one_candidate && offer.takes.is_empty() => *class_of
                .entry((
                    graph.successors.targets(offer.event),
                    expectation.direction(),
                ))
                .or_insert(classes.len()),
            _ => classes.len(),
        };
        classes.resize_with(classes.len().max(index + 1), Vec::new);
        classes[index].push(expectation);
    }
    classes
}

fn factorial(number: usize) -> BigUint {
    (1..=number).map(BigUint::from).product()
}
