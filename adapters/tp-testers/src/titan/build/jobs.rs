//! Keeps the number of compilers within `--jobs`, across all builds, and counts what they have done.

use std::num::NonZero;
use std::sync::{Condvar, Mutex, PoisonError};
use std::{panic, thread};

use crate::lock;

/// How far the C++ of the builds that are under way has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuildProgress {
    /// The files that are compiled. Those that were in the cache do not count.
    pub done: usize,
    /// Those and the ones that are still to be compiled.
    pub total: usize,
}

static PROGRESS: Mutex<BuildProgress> = Mutex::new(BuildProgress { done: 0, total: 0 });
static RUNNING: Mutex<usize> = Mutex::new(0);
static FREED: Condvar = Condvar::new();

/// None unless this process is compiling a TTCN-3 test system.
pub fn build_progress() -> Option<BuildProgress> {
    Some(*lock(&PROGRESS)).filter(|it| it.done < it.total)
}

#[derive(Clone, Copy)]
pub(super) struct Jobs(NonZero<usize>);

impl Jobs {
    pub fn new(limit: Option<NonZero<usize>>) -> Self {
        Self(
            limit
                .or_else(|| thread::available_parallelism().ok())
                .unwrap_or(NonZero::<usize>::MIN),
        )
    }

    /// Does `work`, which runs one tool, once there is room for it.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        struct Running;
        impl Drop for Running {
            fn drop(&mut self) {
                *lock(&RUNNING) -= 1;
                FREED.notify_all();
            }
        }
        let running = FREED.wait_while(lock(&RUNNING), |it| *it >= self.0.get());
        *running.unwrap_or_else(PoisonError::into_inner) += 1;
        let _until_the_end = Running;
        work()
    }

    /// The result of `compile` for each of `files`, which are begun in their order.
    pub fn compile_all<F: Sync, T: Send>(
        self,
        files: &[F],
        compile: impl Fn(&F) -> T + Sync,
    ) -> Vec<T> {
        {
            let mut progress = lock(&PROGRESS);
            if progress.done == progress.total {
                *progress = BuildProgress { done: 0, total: 0 };
            }
            progress.total += files.len();
        }
        let queue = Mutex::new(files.iter().enumerate());
        let work = || -> Vec<_> {
            let files = std::iter::from_fn(|| lock(&queue).next());
            let counted = |result| {
                lock(&PROGRESS).done += 1;
                result
            };
            files
                .map(|(place, file)| counted((place, compile(file))))
                .collect()
        };
        let mut results = thread::scope(|scope| {
            // This thread works too, so it does no harm if the system refuses us more.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let workers: Vec<_> = (1..self.0.get().min(files.len()))
                .filter_map(spawn)
                .collect();
            let own = work();
            let results = workers.into_iter().map(|worker| worker.join());
            let results = results.flat_map(|it| it.unwrap_or_else(|it| panic::resume_unwind(it)));
            Vec::from_iter(results.chain(own))
        });
        results.sort_by_key(|it| it.0);
        results.into_iter().map(|it| it.1).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn two_builds_together_keep_within_the_limit() {
        let jobs = Jobs::new(NonZero::new(2));
        let (now, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let compile = |file: &usize| {
            jobs.run(|| {
                most.fetch_max(now.fetch_add(1, SeqCst) + 1, SeqCst);
                assert!(build_progress().is_some());
                thread::yield_now();
                now.fetch_sub(1, SeqCst);
                *file
            })
        };
        let files = Vec::from_iter(0..200);
        thread::scope(|scope| {
            scope.spawn(|| assert_eq!(jobs.compile_all(&files, compile), files));
            assert_eq!(jobs.compile_all(&files, compile), files);
        });
        assert!((1..=2).contains(&most.into_inner()));
    }
}
