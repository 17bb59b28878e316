//! Counts traces without listing them: each state is visited once, with the number of ways to it.

mod shuffle;

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Expectation, Progress, Purpose, TooComplex};
use crate::behaviour::{Behaviour, Budget, Direction, Exhausted, NodeId};
use shuffle::Shuffle;

/// When the tester makes a send that it may make.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sends {
    AtAnyTime,
    AtOnce,
}

impl Sends {
    fn first_at_once<'a>(
        self,
        mut allowed: impl Iterator<Item = Expectation<'a>>,
    ) -> Option<Expectation<'a>> {
        allowed.find(|next| self == Self::AtOnce && next.direction() == Direction::Send)
    }
}

pub(super) fn count(purpose: &Purpose, sends: Sends) -> Result<BigUint, TooComplex> {
    sweep(purpose, sends, &mut Budget::new(&purpose.behaviour))
        .map_err(|exhausted| TooComplex::new(exhausted, &purpose.behaviour))
}

fn sweep(purpose: &Purpose, sends: Sends, budget: &mut Budget) -> Result<BigUint, Exhausted> {
    let behaviour = &*purpose.behaviour;
    let mut total = BigUint::ZERO;
    let mut shuffle = Shuffle::new(purpose, sends);
    // Every action adds to the events that are gone, so a state's ways are all in when its turn comes.
    let mut layers = BTreeMap::from([(
        0_u32,
        FxHashMap::from_iter([(purpose.start(), BigUint::from(1_u8))]),
    )]);
    while let Some((_, layer)) = layers.pop_first() {
        for (progress, ways) in layer {
            let outlook = purpose.outlook_within(&progress, budget)?;
            if outlook.offers.is_empty() {
                total += ways;
                continue;
            }
            let classes = match sends.first_at_once(outlook.expectations()) {
                Some(send) => vec![vec![send]],
                None => interchangeable(behaviour, &progress, outlook.expectations()),
            };
            let mut arrive = |next: Progress, ways: BigUint| {
                let layer = layers.entry(gone_events(behaviour, &next)).or_default();
                *layer.entry(next.without_verdict()).or_default() += ways;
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
                        progress
                            .after_certain(behaviour, class.iter().flat_map(Expectation::events)),
                        factorial(class.len()),
                    ),
                    members => (class[0].after_any(), BigUint::from(members)),
                };
                budget.spend(
                    2 * next.size() + ways.bits() as usize / 512,
                    class[0].offers[0].event,
                )?;
                arrive(next, &ways * orders);
            }
        }
    }
    Ok(total)
}

/// Groups the events that are certain and that the same nodes wait for, as in a coregion. Whichever
/// of a group occurs, as many traces remain, so one stands for all.
fn interchangeable<'a>(
    behaviour: &Behaviour,
    progress: &Progress,
    expectations: impl Iterator<Item = Expectation<'a>>,
) -> Vec<Vec<Expectation<'a>>> {
    let mut classes: Vec<Vec<Expectation>> = Vec::new();
    let mut class_of: FxHashMap<(&[NodeId], Direction), usize> = FxHashMap::default();
    let is_one_thread = progress.positions().count() == 1;
    for expectation in expectations {
        let index = match expectation.offers {
            [offer] if is_one_thread && offer.takes.is_empty() => *class_of
                .entry((
                    behaviour.successors.of(offer.event),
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

fn gone_events(behaviour: &Behaviour, progress: &Progress) -> u32 {
    let gone = progress.positions().map(|it| it.gone_events(behaviour));
    gone.min().unwrap_or_default()
}

fn factorial(number: usize) -> BigUint {
    (1..=number).map(BigUint::from).product()
}
