//! Algorithm 1: tries every move of the SUT at every wait of the test case.

mod coverage;
mod findings;
mod frontier;
mod live;
mod merged;
mod survey;
mod turns;
mod worker;

use msc_semantics::Purpose;

use crate::referee::Pair;
use crate::{Options, Status, Table, Tester, Validation, clockless};
pub(crate) use findings::Findings;

/// The runs that a live test case gets, unless the options say otherwise.
const DEFAULT_MAX_RUNS: u64 = 10_000;

/// Decides whether `tester` is valid for `purpose`, with one run for each leaf of the tree of its
/// traces. The runs are spread over the current rayon pool; the result does not depend on its size.
pub fn validate(purpose: &Purpose, tester: &dyn Tester, options: &Options) -> Validation {
    clockless::allowing_for(tester, |tester| search_schedules(purpose, tester, options))
}

fn search_schedules(purpose: &Purpose, tester: &dyn Tester, options: &Options) -> Validation {
    let max_runs = options.max_runs.unwrap_or(DEFAULT_MAX_RUNS);
    let search = |tester: &dyn Tester, max_runs| {
        let pair = Pair {
            purpose,
            tester,
            options,
        };
        live::search(pair, max_runs)
    };
    let first = search(tester, max_runs);
    if !matches!(first.status, Status::Valid | Status::Lax) {
        return first;
    }
    match tester.rescheduled() {
        Some(other) => {
            let second = search(&*other, max_runs - first.runs);
            findings::both(first, second)
        }
        None => first,
    }
}

/// The same as [`validate`], but visits each pair of a purpose's and a table's state only once.
pub fn validate_table(purpose: &Purpose, table: &Table, options: &Options) -> Validation {
    let pair = Pair {
        purpose,
        tester: table,
        options,
    };
    // A search that cannot be finished is better spent on coverage than on the first few steps.
    merged::search(pair, table).unwrap_or_else(|| validate(purpose, table, options))
}
