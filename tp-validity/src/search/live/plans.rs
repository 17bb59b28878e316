//! Plans the probes of a live test case: each deviation, at each moment of a wait that may matter.

use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::Message;
use crate::referee::{Continuation, NamedProbes, Played, Probe, ProbeName, Referee, Wait};

/// A [`Probe`] for another run with the same history.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub name: ProbeName,
    pub delay: Duration,
    pub continuation: Option<Continuation>,
}

/// How many more probes are worth planning, of those close to the next step and of the others. Each
/// is more than can be run, so a search that is left with none is `undecided` anyway.
#[derive(Clone, Copy, Default)]
pub(super) struct ProbeBudget {
    near: usize,
    far: usize,
}

impl ProbeBudget {
    pub fn new(runs_left: u64, waiting: u64) -> Self {
        let budget = |times: u64| {
            let planned = runs_left.saturating_add(1).saturating_mul(times);
            usize::try_from(planned.saturating_sub(waiting)).unwrap_or(usize::MAX)
        };
        // The near ones find more faults, so they still get in when the others have filled the queue.
        Self {
            near: budget(2),
            far: budget(1),
        }
    }
}

/// The deviations of `wait`, each message once.
pub(super) fn deviations(referee: &Referee, wait: &Wait, budget: &mut ProbeBudget) -> NamedProbes {
    let record = referee.record.as_deref();
    let Some(record) = record.filter(|_| budget.near > 0 && wait.is_worth_probing()) else {
        return Vec::new();
    };
    let mut names = wait.near_probes(record);
    if budget.far > 0 {
        names.extend(wait.far_probes(record));
    }
    let mut seen = FxHashSet::default();
    names.retain(|(_, message)| seen.insert(message.clone()));
    names
}

/// The probes at the moments that follow from the chart: the start and end of the wait, and just
/// outside each window.
pub(super) fn at_wait(
    referee: &Referee,
    wait: &Wait,
    budget: &mut ProbeBudget,
) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    let is_planned = |message: Option<&Message>, delay| {
        !referee.is_tolerable(wait, &Probe::new(message.cloned(), delay))
    };
    if !wait.allows_silence() && is_planned(None, Duration::ZERO) {
        plans.push(plan(ProbeName::Silence, Duration::ZERO));
    }
    let start_and_end = wait.start_and_end()?;
    for (name, message) in deviations(referee, wait, budget) {
        let mut moments = start_and_end.clone();
        match name {
            // On time, so that the value is all that is wrong.
            ProbeName::Wrong(..) => moments[0] = wait.on_time(&message),
            ProbeName::Right(label) if let Some(it) = wait.receive(label) => {
                moments.extend(wait.just_outside(&it));
            }
            _ => {}
        }
        moments.sort_unstable();
        moments.dedup();
        for delay in moments {
            if !wait.allows(&message, delay)? && is_planned(Some(&message), delay) {
                plans.push(plan(name, delay));
            }
        }
    }
    // A right test case need not look at the other port, so the right message stays away.
    for receive in wait.receives().filter(|_| budget.near > 0) {
        let (label, delay) = (receive.label(), receive.timing().opens_in);
        let name = ProbeName::Misdirected(label);
        if let Some(message) = message_of(referee, wait, name)
            && wait.is_one_deviation(&message, delay)?
        {
            let continuation = Some(Continuation::InPlaceOf(label));
            plans.push(Plan {
                name,
                delay,
                continuation,
            });
        }
    }
    budget.near = budget.near.saturating_sub(plans.len());
    budget.far = budget.far.saturating_sub(plans.len());
    Ok(plans)
}

/// The probes that send a message just outside its window.
pub(super) fn mistimed(referee: &Referee, wait: &Wait) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    for receive in wait.receives() {
        let name = ProbeName::Right(receive.label());
        let message = message_of(referee, wait, name);
        for delay in wait.just_outside(&receive) {
            if let Some(message) = &message
                && !wait.allows(message, delay)?
            {
                plans.push(plan(name, delay));
            }
        }
    }
    Ok(plans)
}

/// The probes just after each of the test case's `timers`.
pub(super) fn after_timers(
    wait: &Wait,
    names: &NamedProbes,
    timers: &[Duration],
) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    for &delay in timers {
        for (name, message) in names {
            if wait.is_one_deviation(message, delay)? {
                plans.push(plan(*name, delay));
            }
        }
    }
    Ok(plans)
}

fn message_of(referee: &Referee, wait: &Wait, name: ProbeName) -> Option<Message> {
    wait.message_of(name, referee.record.as_deref()?)
}

fn plan(name: ProbeName, delay: Duration) -> Plan {
    Plan {
        name,
        delay,
        continuation: None,
    }
}
