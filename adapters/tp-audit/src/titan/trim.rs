//! Leaves out the fields of the SUT's messages that make no difference to the test case.

use std::collections::HashSet;

use msc_semantics::value::Value;
use tp_testers::TitanTester;

use super::follow::repeats;
use super::places::{Path, at, parts};
use super::steps::{Kind, Step};

/// Each field costs up to one run.
pub(super) const MOST_RUNS: u64 = 300;

/// Gives the number of runs. If that is [`MOST_RUNS`], some fields may be left that do not matter.
pub(super) fn trim(tester: &TitanTester, steps: &mut [Step]) -> u64 {
    let mut runs = 0;
    // By the name of a message, the places that an earlier one could not do without.
    let mut needed = HashSet::new();
    for index in 0..steps.len() {
        let step = steps[index].clone();
        let mut groups =
            Vec::from_iter((step.kind == Kind::Receive).then(|| candidates(&step, &[])));
        while let Some(mut group) = groups.pop() {
            let known =
                group.extract_if(.., |it| needed.contains(&(step.name.clone(), it.clone())));
            groups.extend(known.map(|it| candidates(&step, &it)));
            if group.is_empty() {
                continue;
            } else if runs == MOST_RUNS {
                return runs;
            }
            runs += 1;
            steps[index].left_out.extend(group.iter().cloned());
            if repeats(tester, steps) {
                continue;
            }
            steps[index].left_out.retain(|it| !group.contains(it));
            if let [only] = &group[..] {
                needed.insert((step.name.clone(), only.clone()));
                groups.push(candidates(&step, only));
            } else {
                groups.extend([group.split_off(group.len() / 2), group]);
            }
        }
    }
    runs
}

/// The largest fields inside a place that may be left out. What tells the message from others stays.
fn candidates(step: &Step, place: &[usize]) -> Vec<Path> {
    let kept = step.telling_places();
    let inner = at(&step.value, place).map(parts).unwrap_or_default();
    let mut found = Vec::new();
    for (position, (name, value)) in inner.iter().enumerate() {
        let path = [place, &[position]].concat();
        // A record of one field may be a union, which cannot be empty.
        let is_only_field = !place.is_empty()
            && inner.len() == 1
            && matches!(at(&step.value, place), Some(Value::Record(_)));
        if step.left_out.contains(&path) || value.is_omit() {
            continue;
        } else if name.is_empty() || is_only_field || kept.iter().any(|it| it.starts_with(&path)) {
            found.extend(candidates(step, &path));
        } else {
            found.push(path);
        }
    }
    found
}
