//! The `foreach` of Algorithm 1: tries every move of the SUT at every wait of the test case.
//!
//! A live test case is run again for each history. A table shows its state, so its runs can join.
//! The rest of the algorithm is in `referee/algorithm1`.

mod findings;
mod live;
mod table;

pub(crate) use findings::Findings;
use msc_semantics::Purpose;

use crate::referee::{Pair, SutMessages, limits};
use crate::{Options, Status, Table, Tester, Validation, clockless};

/// The runs that a live test case gets, unless the options say otherwise.
const DEFAULT_MAX_RUNS: u64 = 10_000;

/// Decides whether `tester` is valid for `purpose`, with one run for each leaf of the tree of its
/// traces. The runs are spread over the current rayon pool; the result does not depend on its size.
pub fn validate(purpose: &Purpose, tester: &dyn Tester, options: &Options) -> Validation {
    with_pair(purpose, tester, options, search_live)
}

/// The same as [`validate`], but visits each pair of a purpose's and a table's state only once, and
/// tries each value that the table's rules tell from the others.
pub fn validate_table(purpose: &Purpose, table: &Table, options: &Options) -> Validation {
    with_pair(purpose, table, options, |pair| {
        table::search(pair, table).unwrap_or_else(|cut| {
            // A search that cannot be finished is better spent on coverage than on the first steps.
            let mut validation = search_live(pair);
            // That does not read the rules, so it knows too little of values, times and deviations.
            let is_sampled = validation.sampled_values || validation.sampled_times;
            validation.leave_undecided((is_sampled || options.probe).then_some(*cut));
            validation
        })
    })
}

fn with_pair(
    purpose: &Purpose,
    tester: &dyn Tester,
    options: &Options,
    search: impl FnOnce(Pair) -> Validation,
) -> Validation {
    let purpose = purpose.with_horizon();
    let sut_messages =
        (options.probe || purpose.takes_any_message()).then(|| SutMessages::new(purpose, tester));
    let mut validation = search(Pair {
        purpose,
        sut_messages: &sut_messages.unwrap_or_default(),
        tester,
        options,
    });
    validation.leave_undecided(
        purpose
            .has_untracked_timers()
            .then(limits::untracked_timers),
    );
    validation
}

fn search_live(pair: Pair) -> Validation {
    clockless::allowing_for(pair.tester, |tester| search_schedules(pair, tester))
}

fn search_schedules(pair: Pair, tester: &dyn Tester) -> Validation {
    let max_runs = pair.options.max_runs.unwrap_or(DEFAULT_MAX_RUNS);
    let search = |tester: &dyn Tester, max_runs| live::search(Pair { tester, ..pair }, max_runs);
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
