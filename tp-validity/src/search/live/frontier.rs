//! The runs that are left to make, and which of them is next.
//!
//! Every history with first samples and least delays gets its run. At each of its waits, so does
//! each other value or delay, each quick answer and each probe. Behind another value or delay, runs
//! branch only for as long as the purpose remembers it, so that these add runs and do not multiply
//! them.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::coverage::{Choice, Gain};
use super::worker::{Job, Knowledge, Path, Point, Report, Task};
use crate::referee::Move;

#[derive(Default)]
pub(super) struct Frontier {
    pub known: Knowledge,
    forks: Vec<Fork>,
    /// Indices into `forks`. A gain is as it was last seen, and can only have fallen since.
    ranked: BinaryHeap<(Gain, Reverse<usize>, Reverse<usize>)>,
    /// The number of moves in `forks`.
    pub waiting: u64,
    /// Digests of the purpose's states at which runs with no other value or delay have branched.
    plain_states: FxHashSet<u64>,
    /// Waits behind another value or delay, each with the digest of its state. They count if, once
    /// all the plain states are known, it is none of them.
    after_variants: Vec<(u64, Fork)>,
    /// Quick answers, and delays that end at timers of the test case.
    follow_ups: VecDeque<Job>,
    /// First those at the first history of each state, then the others.
    probes: [VecDeque<Job>; 2],
    jobs: u64,
}

#[derive(Default)]
struct Fork {
    path: Arc<Path>,
    point: Point,
    alternatives: Vec<u32>,
    untried: Vec<Choice>,
}

impl Frontier {
    pub fn add(&mut self, report: Report) {
        self.known.covered.add(&report.events, &report.orders);
        let path = Arc::new(report.path);
        let job = |point, task| Job {
            path: Arc::clone(&path),
            point,
            task,
            seed: 0,
        };
        let mut waits = report.waits;
        let mut repeated = FxHashSet::default();
        for wait in waits.iter_mut().filter(|it| it.point.is_whole) {
            // Several runs of one wave may have come to a place that was new to each.
            if wait.place.is_some_and(|it| !self.known.places.insert(it)) && report.is_varied {
                repeated.insert(wait.point.moves);
                wait.point.is_whole = false;
                wait.moves
                    .retain(|it| !matches!(it.0, Move::Value(..) | Move::Solved(..)));
                wait.probes.clear();
            }
        }
        for (point, task) in report
            .follow_ups
            .into_iter()
            .filter(|it| !repeated.contains(&it.0.moves))
        {
            match task {
                Task::Probe(_) => self.probes[1].push_back(job(point, task)),
                _ => self.follow_ups.push_back(job(point, task)),
            }
        }
        for (index, wait) in waits.into_iter().enumerate() {
            let fork = |alternatives, untried| Fork {
                path: Arc::clone(&path),
                point: wait.point,
                alternatives,
                untried,
            };
            let has_moves = !wait.moves.is_empty();
            let has_probes = !wait.probes.is_empty();
            let probes = wait.probes.into_iter();
            let probes = probes.map(|plan| job(wait.point, Task::Probe(plan)));
            if report.is_varied && (wait.point.is_whole || wait.may_be_remembered) {
                self.probes[1].extend(probes);
                self.rank(fork(wait.alternatives, wait.moves));
                continue;
            }
            if report.is_varied {
                let is_remembered = !self.plain_states.contains(&wait.state);
                // Right behind the difference, the test case may remember it though the purpose
                // does not.
                if is_remembered || index == 0 {
                    self.probes[1].extend(probes);
                }
                if is_remembered {
                    let fork = has_moves.then(|| fork(wait.alternatives, wait.moves));
                    self.after_variants.extend(fork.map(|it| (wait.state, it)));
                }
                continue;
            }
            let is_noted = !self.known.has_too_many_runs && (has_moves || has_probes);
            let is_new = is_noted && self.plain_states.insert(wait.state);
            self.probes[usize::from(!is_new)].extend(probes);
            self.rank(fork(wait.alternatives, wait.moves));
        }
    }

    /// Up to `count` runs with an SUT that behaves. None if there are no more.
    pub fn next_runs(&mut self, count: usize) -> Vec<Job> {
        if self.waiting == 0 {
            for (state, fork) in std::mem::take(&mut self.after_variants) {
                if !self.plain_states.contains(&state) {
                    self.rank(fork);
                }
            }
        }
        std::iter::from_fn(|| self.next_run()).take(count).collect()
    }

    /// Up to `count` runs that are made once the others have found no fault. Probes come last.
    pub fn next_further_runs(&mut self, count: usize) -> Vec<Job> {
        let [first, second] = &mut self.probes;
        let queue = [&mut self.follow_ups, first, second];
        let queue = queue.into_iter().find(|queue| !queue.is_empty());
        queue.map_or(Vec::new(), |it| it.drain(..count.min(it.len())).collect())
    }

    pub fn waiting_further_runs(&self) -> u64 {
        (self.follow_ups.len() + self.probes[0].len() + self.probes[1].len()) as u64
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
                self.known.covered.reserve(choice, &fork.alternatives);
                self.waiting -= 1;
                self.jobs += 1;
                return Some(fork.job(choice.0, self.jobs));
            }
        }
    }

    /// The greatest gain in `fork`, and the position of the first move with it.
    fn best_of(&self, fork: &Fork) -> Option<(Gain, usize)> {
        let gains = fork.untried.iter();
        let gains = gains.map(|&choice| self.known.covered.gain(choice, &fork.alternatives));
        gains.zip(0..).min_by_key(|&(gain, _)| Reverse(gain))
    }
}

impl Fork {
    fn job(&self, turn: Move, seed: u64) -> Job {
        Job {
            path: Arc::clone(&self.path),
            point: self.point,
            task: Task::Move(turn),
            seed,
        }
    }
}
