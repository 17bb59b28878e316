//! Keeps parallel lines apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

/// Gives each stretch the lowest lane in which it meets no other.
pub(super) fn assign(stretches: &[RangeInclusive<usize>]) -> Vec<usize> {
    let mut order: Vec<_> = (0..stretches.len()).collect();
    order.sort_by_key(|&index| (stretches[index].start(), stretches[index].end()));
    let mut lanes = vec![0; stretches.len()];
    let mut taken = BinaryHeap::new();
    let mut free = BinaryHeap::new();
    for index in order {
        while let Some(&Reverse((end, lane))) = taken.peek()
            && end < stretches[index].start()
        {
            taken.pop();
            free.push(Reverse(lane));
        }
        lanes[index] = free.pop().map_or(taken.len(), |Reverse(lane)| lane);
        taken.push(Reverse((stretches[index].end(), lanes[index])));
    }
    lanes
}

/// From the lesser to the greater.
pub(super) fn stretch(one: usize, other: usize) -> RangeInclusive<usize> {
    one.min(other)..=one.max(other)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_lane_is_used_again_once_it_is_free() {
        assert_eq!(super::assign(&[0..=2, 1..=5, 3..=4, 4..=6]), [0, 1, 0, 2]);
    }
}
