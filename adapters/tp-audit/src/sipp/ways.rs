//! The drafts of a scenario: one for each way in which its branches on values can go.

use msc_semantics::Verdict;

use super::flow::Flow;
use super::script::Script;
use super::variables::{Assumption, Variables};
use crate::draft::graph::NoDraft;
use crate::draft::{Item, contains};

/// With more variables than this to branch on, only the first assumptions are tried.
const MOST_ASSUMPTIONS: usize = 200;

pub(super) struct Ways {
    pub variables: Variables,
    /// No two are the same. Those that can pass come first.
    pub drafted: Vec<Way>,
    /// Why other ways have no draft, each with a line. There is one at least if no way has.
    pub left_out: Vec<(usize, String)>,
}

pub(super) struct Way {
    pub assumption: Assumption,
    pub items: Vec<Item>,
}

impl Ways {
    pub fn of(script: &Script, default_pause: u64) -> Self {
        let variables = Variables::of(script);
        let (mut drafted, mut left_out) = (Vec::<Way>::new(), Vec::new());
        let whole = |cause: &str| (script.root.line.max(1), cause.to_owned());
        let mut assumptions = variables.assumptions();
        for assumption in assumptions.by_ref().take(MOST_ASSUMPTIONS) {
            let flow = Flow {
                script,
                variables: &variables,
                assumption: &assumption,
                default_pause,
            };
            match flow.draft() {
                Ok(items) if spins(&items) => {
                    left_out.push(whole("it has an endless loop with no message and no pause"))
                }
                Ok(items) if drafted.iter().any(|it| it.items == items) => {}
                Ok(items) if contains(&items, &Item::is_message) => {
                    drafted.push(Way { assumption, items });
                }
                Ok(_) | Err(NoDraft::AlwaysGivesUp) => {}
                Err(NoDraft::TooLarge) => {
                    left_out.push(whole("it has too many states for a chart"));
                    // Each further one may take as long to get there.
                    break;
                }
                Err(NoDraft::Other(it)) => left_out.push((it.line, it.cause.to_owned())),
            }
        }
        if left_out.is_empty() && assumptions.next().is_some() {
            left_out.push(whole("it branches on too many values to try each"));
        }
        drop(assumptions);
        if drafted.is_empty() && left_out.is_empty() {
            left_out.push(whole(
                "no way through it has a message and ends without an error",
            ));
        }
        drafted.sort_by_key(|it| !can_pass(&it.items));
        Self {
            variables,
            drafted,
            left_out,
        }
    }
}

/// An endless call counts too: SIPp is stopped from outside, and nothing has failed.
pub(super) fn can_pass(items: &[Item]) -> bool {
    contains(items, &|it| {
        matches!(it, Item::Verdict(Verdict::Pass) | Item::Endless)
    })
}

/// Whether there is an endless loop with nothing in it.
fn spins(items: &[Item]) -> bool {
    let is_empty = items.last() == Some(&Item::Endless) && !matches!(items, [.., Item::Loop(_), _]);
    is_empty || items.iter().flat_map(Item::parts).any(spins)
}
