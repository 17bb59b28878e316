//! Counts the traces of a purpose with guards on data. Two ways join where the same conditions on the
//! values still matter.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::sends::Sends;
use crate::branch_graph::{Budget, NONE};
use crate::purpose::symbolic::{Path, Ways};
use crate::purpose::{Expectation, Purpose, TooComplex};

pub(super) fn count(purpose: &Purpose, sends: Sends) -> Result<BigUint, TooComplex> {
    let (graph, mut total) = (&*purpose.graph, BigUint::ZERO);
    let mut budget = Budget::new(graph);
    let start = (
        (purpose.start(), Vec::new()),
        (Path::default(), BigUint::from(1_u8)),
    );
    let mut layers = BTreeMap::from([(0, FxHashMap::from_iter([start]))]);
    while let Some((_, layer)) = layers.pop_first() {
        for ((progress, _), (path, count)) in layer {
            let is_first = |it: &Expectation| sends.first_at_once([*it].into_iter()).is_some();
            let ways = match purpose.ways(&progress, &path, is_first)? {
                Ways::On(ways) => ways,
                Ways::End(_) => {
                    total += count;
                    continue;
                }
            };
            for (_, progress, path) in ways {
                let spent = budget.spend(8 * progress.size() + count.bits() as usize / 512, NONE);
                spent.map_err(|exhausted| TooComplex::new(exhausted, graph))?;
                let layer = layers.entry(progress.gone_events(graph)).or_default();
                layer
                    .entry((progress, path.key()))
                    .or_insert((path, BigUint::ZERO))
                    .1 += &count;
            }
        }
    }
    Ok(total)
}
