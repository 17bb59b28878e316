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
/// is more than can be run, so a search that is left with no room is `undecided` anyway.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    near: usize,
    far: usize,
}

impl Room {
    pub fn new(runs_left: u64, waiting: u64) -> Self {
        let room = |times: u64| {
            let planned = runs_left.saturating_add(1).saturating_mul(times);
            usize::try_from(planned.saturating_sub(waiting)).unwrap_or(usize::MAX)
        };
        // The near ones find more faults, so they still get in when the others have filled the queue.
        Self {
            near: room(2),
            far: room(1),
        }
    }
}

/// The deviations of `wait`, each message once.
pub(super) fn names(referee: &Referee, wait: &Wait, room: &mut Room) -> NamedProbes {
    let Some(record) = referee
        .record
        .as_deref()
        .filter(|_| room.near > 0 && wait.is_worth_probing())
    else {
        return Vec::new();
    };
    let mut names = wait.near_probes(record);
    if room.far > 0 {
        names.extend(wait.far_probes(record));
    }
    let mut seen = FxHashSet::default();
    names.retain(|(_, message)| seen.insert(message.clone()));
    names
}

/// The probes at the moments that the purpose tells.
pub(super) fn at_wait(referee: &Referee, wait: &Wait, room: &mut Room) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    let is_planned = |message: Option<&Message>, delay| {
        let (message, continuation) = (message.cloned(), None);
        !referee.is_tolerable(
            wait,
            &Probe {
                delay,
                message,
                continuation,
            },
        )
    };
    if !wait.allows_silence() && is_planned(None, Duration::ZERO) {
        plans.push(plan(ProbeName::Silence, Duration::ZERO));
    }
    let start_and_end = wait.start_and_end()?;
    for (name, message) in names(referee, wait, room) {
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
    for receive in wait.receives().filter(|_| room.near > 0) {
        let (name, continuation) = (
            ProbeName::Misdirected(receive.label()),
            Continuation::InPlaceOf(receive.label()),
        );
        let message = referee
            .record
            .as_deref()
            .and_then(|it| wait.message_of(name, it));
        let delay = receive.timing().opens_in;
        if let Some(message) = message
            && wait.is_one_deviation(&message, delay)?
        {
            plans.push(Plan {
                name,
                delay,
                continuation: Some(continuation),
            });
        }
    }
    room.near = room.near.saturating_sub(plans.len());
    room.far = room.far.saturating_sub(plans.len());
    Ok(plans)
}

/// The probes that send a message just outside its window.
pub(super) fn mistimed(referee: &Referee, wait: &Wait) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    for receive in wait.receives() {
        let name = ProbeName::Right(receive.label());
        let message = referee
            .record
            .as_deref()
            .and_then(|it| wait.message_of(name, it));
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

fn plan(name: ProbeName, delay: Duration) -> Plan {
    Plan {
        name,
        delay,
        continuation: None,
    }
}
