//! A set of numbers that is a few ranges.

use std::ops::Range;

use smallvec::SmallVec;

/// Equal sets have equal representations.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ranges {
    /// Strictly ascending: each start of a range, then its end.
    borders: SmallVec<[u32; 12]>,
}

impl Ranges {
    pub fn contains(&self, number: u32) -> bool {
        self.borders_up_to(number) % 2 == 1
    }

    /// The least number from `number` on that is not in the set.
    pub fn next_absent(&self, number: u32) -> u32 {
        let index = self.borders_up_to(number);
        if index % 2 == 1 {
            self.borders[index]
        } else {
            number
        }
    }

    pub fn intersects(&self, range: &Range<u32>) -> bool {
        let index = self.borders_up_to(range.start);
        let next_start = self.borders.get(index);
        index % 2 == 1 || next_start.is_some_and(|&start| start < range.end)
    }

    pub fn insert(&mut self, range: Range<u32>) {
        if range.is_empty() {
            return;
        }
        let first = self.borders.partition_point(|&border| border < range.start);
        let past = self.borders_up_to(range.end);
        // It extends one range at one end.
        if past == first + 1 {
            self.borders[first] = if first % 2 == 0 {
                range.start
            } else {
                range.end
            };
            return;
        }
        if first < past {
            self.borders.drain(first..past);
        }
        if past.is_multiple_of(2) {
            self.borders.insert(first, range.end);
        }
        if first % 2 == 0 {
            self.borders.insert(first, range.start);
        }
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u32>> {
        self.borders.chunks_exact(2).map(|pair| pair[0]..pair[1])
    }

    /// The numbers of the ascending list `sorted` that are not in the set. Those in it cost nothing.
    pub fn absent_among(&self, mut sorted: &[u32]) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            loop {
                let (&first, rest) = sorted.split_first()?;
                let absent = self.next_absent(first);
                if absent == first {
                    sorted = rest;
                    return Some(first);
                }
                sorted = &rest[rest.partition_point(|&number| number < absent)..];
            }
        })
    }

    /// The numbers of `range` that are not in the set.
    pub fn absent_in(&self, range: Range<u32>) -> impl Iterator<Item = u32> {
        let next = |&last: &u32| Some(self.next_absent(last + 1));
        let absent = std::iter::successors(Some(self.next_absent(range.start)), next);
        absent.take_while(move |&number| number < range.end)
    }

    pub fn words(&self) -> &[u32] {
        &self.borders
    }

    fn borders_up_to(&self, number: u32) -> usize {
        self.borders.partition_point(|&border| border <= number)
    }
}

// The derived one would copy border by border.
impl Clone for Ranges {
    fn clone(&self) -> Self {
        Self {
            borders: SmallVec::from_slice(&self.borders),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Ranges;

    #[test]
    fn agrees_with_a_bit_set_for_any_three_ranges() {
        let all: Vec<_> = (0..7)
            .flat_map(|start| (start..7).map(move |end| start..end))
            .collect();
        for one in &all {
            for two in &all {
                for three in &all {
                    let mut set = Ranges::default();
                    [one, two, three]
                        .into_iter()
                        .for_each(|range| set.insert(range.clone()));
                    let has = |n: &u32| one.contains(n) || two.contains(n) || three.contains(n);
                    let absent: Vec<_> = (0..8).filter(|n| !has(n)).collect();
                    assert_eq!(set.absent_in(0..8).collect::<Vec<_>>(), absent);
                    assert_eq!(
                        set.absent_among(&[0, 1, 2, 3, 4, 5, 6, 7])
                            .collect::<Vec<_>>(),
                        absent
                    );
                    assert_eq!(set.intersects(&(2..4)), has(&2) || has(&3));
                    assert!(set.words().is_sorted_by(|a, b| a < b));
                }
            }
        }
    }
}
