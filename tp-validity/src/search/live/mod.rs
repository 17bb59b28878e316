//! The search for a test case whose state cannot be seen.
//!
//! Runs are made in waves. A wave is planned from the results of all earlier ones and from nothing
//! else, so the number of threads changes no result.

mod coverage;
mod frontier;
mod plans;
mod worker;

use std::sync::atomic::{AtomicUsize, Ordering};

use self::frontier::Frontier;
use self::plans::ProbeBudget;
use self::worker::{Job, Report};
use num_bigint::BigUint;
use rayon::prelude::*;

use crate::referee::{Boundaries, Pair, Sampled, is_obstacle, limits};
use crate::search::Findings;
use crate::{Coverage, Status, Validation};

/// Small waves learn more from each other, and large ones keep more threads busy.
const FIRST_WAVE: u64 = 8;
const LARGEST_WAVE: u64 = 256;
/// Once the answer is known, this many more runs look for other faults.
const RUNS_AFTER_A_FAULT: u64 = 256;
/// The ports and moves that all runs together may look at, unless the options set their number.
const WORK: u64 = 100_000_000;

/// The solver does this much in the time of one unit of that.
const SOLVING_PER_WORK: u64 = 8;

#[derive(Default)]
struct Search {
    frontier: Frontier,
    findings: Findings,
    runs: u64,
    work: u64,
    sampled: Sampled,
    boundaries: Boundaries,
    has_dropped: bool,
    is_irregular: bool,
}

pub(super) fn search(pair: Pair, mut max_runs: u64) -> Validation {
    let mut search = Search::default();
    search.frontier.known.budget = ProbeBudget::new(max_runs, 0);
    search.frontier.known.has_hidden_places =
        pair.purpose.has_guards() || pair.purpose.takes_any_message();
    let mut wave = vec![Job::default()];
    while !wave.is_empty() && search.runs + wave.len() as u64 <= max_runs {
        search.make(pair, &wave);
        if search.findings.is_final() {
            break;
        }
        let is_invalid = search.findings.is_invalid();
        if is_invalid {
            max_runs = max_runs.min(search.runs + RUNS_AFTER_A_FAULT);
        }
        let left = max_runs - search.runs;
        search.frontier.known.has_too_many_runs |= search.frontier.waiting > left;
        let size = search.runs.clamp(FIRST_WAVE, LARGEST_WAVE).min(left) as usize;
        wave = search.frontier.next_runs(size);
        if wave.is_empty() && !is_invalid && search.frontier.waiting == 0 {
            wave = search.frontier.next_further_runs(size);
        }
        search.frontier.known.budget =
            ProbeBudget::new(left, search.frontier.waiting_further_runs());
        let expected = search.work + search.work / search.runs * wave.len() as u64;
        if !wave.is_empty() && expected > WORK && pair.options.max_runs.is_none() {
            search.has_dropped = true;
            if !is_invalid {
                search.findings.add(limits::work());
            }
            break;
        }
    }
    search.conclude(pair)
}

impl Search {
    fn make(&mut self, pair: Pair, wave: &[Job]) {
        // A test case that is broken may take its whole timeout in each run, so none is started
        // behind the first such run, and those that were do not count.
        let first_broken = AtomicUsize::new(usize::MAX);
        let next = AtomicUsize::new(0);
        let work = |_| {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index > first_broken.load(Ordering::Relaxed) {
                return None;
            }
            let report = worker::run(pair, &self.frontier.known, &wave[index]);
            if report.findings.iter().any(is_obstacle) {
                first_broken.fetch_min(index, Ordering::Relaxed);
            }
            Some((index, report))
        };
        let turns = (0..wave.len()).into_par_iter().with_max_len(1);
        let mut reports: Vec<(usize, Report)> = turns.filter_map(work).collect();
        reports.retain(|(index, _)| *index <= first_broken.load(Ordering::Relaxed));
        reports.sort_by_key(|(index, _)| *index);
        for (_, mut report) in reports {
            self.runs += 1;
            self.work += report.work;
            self.sampled.values |= report.sampled.values;
            self.sampled.times |= report.sampled.times;
            self.work += report.boundaries.work as u64 / SOLVING_PER_WORK;
            self.boundaries.add(std::mem::take(&mut report.boundaries));
            self.has_dropped |= report.has_dropped;
            self.is_irregular |= report.is_irregular;
            report
                .findings
                .drain(..)
                .for_each(|it| self.findings.add(it));
            self.frontier.add(report);
        }
    }

    fn conclude(self, pair: Pair) -> Validation {
        let waiting = self.frontier.waiting + self.frontier.waiting_further_runs();
        let is_complete = self.runs > 0 && waiting == 0 && !self.has_dropped;
        let mut validation = self.findings.conclude(self.runs, is_complete, self.sampled);
        if validation.status == Status::Valid {
            validation.leave_undecided(self.boundaries.shortfall(pair.purpose, None));
        } else if validation.status == Status::Undecided {
            let seen = BigUint::from(self.runs + waiting.max(1));
            let counted = (!self.is_irregular).then(|| pair.purpose.count_runs().ok());
            let covered = &self.frontier.known.covered;
            let (orders_covered, orders) = covered.orders();
            validation.coverage = Some(Coverage {
                runs_needed: counted.flatten().unwrap_or_default().max(seen),
                events_covered: covered.events(),
                events: pair.purpose.observable_event_count() as u64,
                orders_covered,
                orders,
            });
        }
        validation
    }
}
