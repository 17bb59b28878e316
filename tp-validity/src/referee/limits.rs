//! The bounds on a search that could change its result. Reaching one gives the note `search-limit`,
//! which names it, and makes the status `undecided`.

use std::fmt::Display;

use msc_syntax::{Place, code};

use super::messages::at;
use crate::Finding;

code!(pub(crate) SEARCH_LIMIT, "search-limit", Note);

/// How often a test case may wake in one wait.
pub(super) const WAKES: usize = 500_000;
/// How many messages a test case may send in a row after a deviation, beyond the purpose's events.
pub(super) const SENDS: usize = 10_000;
/// How many states of the purpose one question about time may look at, beyond one for each event.
pub(super) const STATES_AHEAD: usize = 100_000;
/// How many combinations of values of one message a state of a table may tell apart.
pub(crate) const COMBINATIONS: usize = 20_000;

/// How many runs of background loops a test case may start while the main part stands still.
pub(super) const ROUNDS: u32 = 10_000;

pub(super) fn rounds() -> Finding {
    reached(
        format!("{ROUNDS} runs of background loops in one wait"),
        "let the test case send its background messages less often",
    )
}

pub(super) fn unsolved(place: Option<Place>, truth: bool) -> Finding {
    let message =
        format!("no values were found for which a comparison is {truth}, though there may be some");
    let label = place.map(|it| at(&it, "the comparison is here"));
    Finding::new(SEARCH_LIMIT, message)
        .wanting("needs each comparison to be tried on both sides of its boundary", label)
        .helped("list the values in the template, as in `(1 | 7 | 49)`, narrow its range, or compare only with values that are known by then")
}

pub(super) fn unproved_send(place: Option<Place>) -> Finding {
    let message = "a send is right for all values that were tried, but could not be proved right for the others";
    let label = place.map(|it| at(&it, "this send"));
    Finding::new(SEARCH_LIMIT, message)
        .wanting("has to get the same value for all that it allows", label)
        .helped("compute the value as the chart does, or narrow the ranges that it depends on")
}

pub(super) fn solving() -> Finding {
    reached(
        "work on the values that guards and expressions tell apart",
        "let fewer received values meet in one guard or expression, or split the purpose",
    )
}

pub(super) fn undeliverable(reason: &str) -> Finding {
    let message = format!("values at the boundary of a guard cannot be sent: {reason}");
    Finding::new(SEARCH_LIMIT, message)
        .helped("write the range of the parameter's type in the place of `_`")
}

pub(super) fn wakes() -> Finding {
    reached(
        format!("{WAKES} wakes of the test case in one wait"),
        "let the test case wait for the whole time at once, or poll less often",
    )
}

pub(super) fn sends() -> Finding {
    reached(
        format!("{SENDS} sends in a row after a deviation"),
        "look for a loop in the test case that sends and never waits",
    )
}

pub(super) fn expiries() -> Finding {
    reached(
        format!("{STATES_AHEAD} orders of timers that expire at one moment"),
        "give the timers different durations, or split the purpose",
    )
}

pub(super) fn look_ahead() -> Finding {
    reached(
        format!("{STATES_AHEAD} states between a late message and the deadlines behind it"),
        "let the time constraint or timer span fewer choices, or split the purpose",
    )
}

pub(crate) fn combinations(message: &str) -> Finding {
    reached(
        format!("{COMBINATIONS} combinations of values of `{message}`"),
        "let the rules of one state tell fewer of its parameters apart",
    )
}

pub(crate) fn untracked_timers() -> Finding {
    reached(
        "work on which timers wait for which receives",
        "stop the timers that the purpose no longer needs, or split it",
    )
}

pub(crate) fn work() -> Finding {
    reached(
        "work for one pair",
        "split the purpose, or lift this limit by giving `--max-runs`",
    )
}

pub(crate) fn runs(most: u64) -> Finding {
    reached(format!("{most} runs"), "raise `--max-runs`")
}

pub(crate) fn table_states() -> Finding {
    reached(
        "memory for pairs of a purpose's and a table's state",
        "split the purpose, or order some of its concurrent events",
    )
}

fn reached(limit: impl Display, help: &str) -> Finding {
    let message = format!("the search has reached its limit of {limit}");
    Finding::new(SEARCH_LIMIT, message).helped(help)
}
