//! Keeps parallel lines apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

/// Gives each line the lowest lane in which it overlaps no other. A line is given by the two rows
/// that it joins, in either order.
pub(super) fn assign(lines: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    let lines = lines.into_iter().map(|(a, b)| (a.min(b), a.max(b)));
    let from_the_top = lines.zip(0..).sorted();
    let mut lanes = vec![0; from_the_top.len()];
    let mut taken = BinaryHeap::new();
    let mut free = BinaryHeap::new();
    for ((top, bottom), index) in from_the_top {
        while let Some(&Reverse((end, lane))) = taken.peek()
            && end < top
        {
            taken.pop();
            free.push(Reverse(lane));
        }
        lanes[index] = free.pop().map_or(taken.len(), |Reverse(lane)| lane);
        taken.push(Reverse((bottom, lanes[index])));
    }
    lanes
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_lane_is_used_again_once_it_is_free() {
        assert_eq!(
            super::assign([(0, 2), (5, 1), (3, 4), (4, 6)]),
            [0, 1, 0, 2]
        );
    }
}
