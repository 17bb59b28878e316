//! The runs that are left to make, and which of them is next.
//!
//! Every history with first samples and least delays gets its run. Other values and delays, and
//! probes, are tried once from each state of the purpose, so they add runs and do not multiply them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use super::coverage::{Choice, Gain};
use super::worker::{Job, Knowledge, Opening, Path, Point, Report};
use crate::referee::Move;

#[derive(Default)]
pub(super) struct Frontier {
    pub known: Knowledge,
    forks: Vec<Fork>,
    /// Indices into `forks`. A gain is as it was last seen, and can only have fallen since.
    ranked: BinaryHeap<(Gain, Reverse<usize>, Reverse<usize>)>,
    /// The number of moves in `forks`.
    pub waiting: u64,
    /// Waits behind another value or delay, each with the digest of its state. They count only if
    /// that leads to a state of the purpose that no other run is at.
    after_variants: VecDeque<(u64, Fork)>,
    probes: VecDeque<Fork>,
    jobs: u64,
}

#[derive(Default)]
struct Fork {
    path: Arc<Path>,
    point: Point,
    rivals: Vec<u32>,
    untried: Vec<Choice>,
}

impl Frontier {
    pub fn add(&mut self, report: Report) {
        self.known.covered.add(&report.events, &report.orders);
        let path = Arc::new(report.path);
        for opening in report.openings {
            let Opening {
                point,
                state,
                rivals,
                moves: mut untried,
                variants,
                probes: (situation, probes),
            } = opening;
            let fork = |rivals, untried| Fork {
                path: Arc::clone(&path),
                point,
                rivals,
                untried,
            };
            if report.is_varied {
                if !untried.is_empty() && !self.known.expanded.contains(&state) {
                    self.after_variants
                        .push_back((state, fork(rivals, untried)));
                }
                continue;
            }
            if probes > 0 && self.known.probed.insert(situation) {
                let moves = (0..probes).rev().map(|index| (Move::Probe(index), None));
                self.probes.push_back(fork(Vec::new(), moves.collect()));
            }
            if !self.known.is_saturated && !untried.is_empty() {
                self.known.expanded.insert(state);
            }
            if !variants.is_empty() && self.known.varied.insert(state) {
                untried.extend(variants);
            }
            self.rank(fork(rivals, untried));
        }
    }

    /// Up to `count` runs with an SUT that behaves. None if there are no more.
    pub fn next_runs(&mut self, count: usize) -> Vec<Job> {
        if self.waiting == 0 {
            for (state, fork) in std::mem::take(&mut self.after_variants) {
                if self.known.expanded.insert(state) {
                    self.rank(fork);
                }
            }
        }
        std::iter::from_fn(|| self.next_run()).take(count).collect()
    }

    pub fn next_probes(&mut self, count: usize) -> Vec<Job> {
        let next = || {
            let fork = self.probes.front_mut()?;
            let job = fork.untried.pop().map(|(turn, _)| fork.job(turn, 0));
            if fork.untried.is_empty() {
                self.probes.pop_front();
            }
            job
        };
        std::iter::from_fn(next).take(count).collect()
    }

    pub fn waiting_probes(&self) -> u64 {
        self.probes.iter().map(|it| it.untried.len() as u64).sum()
    }

    fn rank(&mut self, fork: Fork) {
        if let Some((gain, _)) = self.best_of(&fork) {
            self.waiting += fork.untried.len() as u64;
            let (depth, index) = (Reverse(fork.point.moves), Reverse(self.forks.len()));
            self.ranked.push((gain, depth, index));
            self.forks.push(fork);
        }
    }

    fn next_run(&mut self) -> Option<Job> {
        loop {
            let (then, depth, Reverse(index)) = self.ranked.pop()?;
            let Some((gain, position)) = self.best_of(&self.forks[index]) else {
                self.forks[index] = Fork::default();
                continue;
            };
            self.ranked.push((gain, depth, Reverse(index)));
            if gain >= then {
                let fork = &mut self.forks[index];
                let choice = fork.untried.remove(position);
                self.known.covered.reserve(choice, &fork.rivals);
                self.waiting -= 1;
                self.jobs += 1;
                return Some(fork.job(choice.0, self.jobs));
            }
        }
    }

    /// The greatest gain in `fork`, and the position of the first move with it.
    fn best_of(&self, fork: &Fork) -> Option<(Gain, usize)> {
        let gains = fork.untried.iter();
        let gains = gains.map(|&choice| self.known.covered.gain(choice, &fork.rivals));
        gains.zip(0..).min_by_key(|&(gain, _)| Reverse(gain))
    }
}

impl Fork {
    fn job(&self, turn: Move, seed: u64) -> Job {
        Job {
            path: Arc::clone(&self.path),
            point: self.point,
            turn: Some(turn),
            seed,
        }
    }
}
