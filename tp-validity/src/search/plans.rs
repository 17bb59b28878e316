//! Plans the probes of a live test case: each deviation, at each moment of a wait that may matter.

use std::time::Duration;

use rustc_hash::FxHashSet;

use crate::Message;
use crate::referee::{Game, Played, Probe, Recipe, Recipes, Sequel, Wait};

/// A [`Probe`] for another run with the same history.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub recipe: Recipe,
    pub delay: Duration,
    pub sequel: Option<Sequel>,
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
pub(super) fn recipes(game: &Game, wait: &Wait, room: &mut Room) -> Recipes {
    let Some(record) = game
        .record
        .as_deref()
        .filter(|_| room.near > 0 && wait.is_worth_probing())
    else {
        return Vec::new();
    };
    let mut recipes = wait.near_recipes(record);
    if room.far > 0 {
        recipes.extend(wait.far_recipes(record));
    }
    let mut seen = FxHashSet::default();
    recipes.retain(|(_, message)| seen.insert(message.clone()));
    recipes
}

/// The probes at the moments that the purpose tells.
pub(super) fn at_wait(game: &Game, wait: &Wait, room: &mut Room) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    let is_planned = |message: Option<&Message>, delay| {
        let (message, sequel) = (message.cloned(), None);
        !game.is_tolerable(
            wait,
            &Probe {
                delay,
                message,
                sequel,
            },
        )
    };
    if !wait.allows_silence() && is_planned(None, Duration::ZERO) {
        plans.push(plan(Recipe::Silence, Duration::ZERO));
    }
    let start_and_end = wait.start_and_end()?;
    for (recipe, message) in recipes(game, wait, room) {
        let mut moments = start_and_end.clone();
        match recipe {
            // On time, so that the value is all that is wrong.
            Recipe::Wrong(..) => moments[0] = wait.on_time(&message),
            Recipe::Right(label) if let Some(it) = wait.receive(label) => {
                moments.extend(wait.just_outside(&it));
            }
            _ => {}
        }
        moments.sort_unstable();
        moments.dedup();
        for delay in moments {
            if !wait.allows(&message, delay)? && is_planned(Some(&message), delay) {
                plans.push(plan(recipe, delay));
            }
        }
    }
    // A right test case need not look at the other port, so the right message stays away.
    for receive in wait.receives().filter(|_| room.near > 0) {
        let (recipe, sequel) = (
            Recipe::Misdirected(receive.label()),
            Sequel::InPlaceOf(receive.label()),
        );
        let message = game
            .record
            .as_deref()
            .and_then(|it| wait.message_of(recipe, it));
        let delay = receive.timing().opens_in;
        if let Some(message) = message
            && wait.is_one_deviation(&message, delay)?
        {
            plans.push(Plan {
                recipe,
                delay,
                sequel: Some(sequel),
            });
        }
    }
    room.near = room.near.saturating_sub(plans.len());
    room.far = room.far.saturating_sub(plans.len());
    Ok(plans)
}

/// The probes that send a message just outside its window.
pub(super) fn mistimed(game: &Game, wait: &Wait) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    for receive in wait.receives() {
        let recipe = Recipe::Right(receive.label());
        let message = game
            .record
            .as_deref()
            .and_then(|it| wait.message_of(recipe, it));
        for delay in wait.just_outside(&receive) {
            if let Some(message) = &message
                && !wait.allows(message, delay)?
            {
                plans.push(plan(recipe, delay));
            }
        }
    }
    Ok(plans)
}

/// The probes just after each of the test case's `timers`.
pub(super) fn after_timers(
    wait: &Wait,
    recipes: &Recipes,
    timers: &[Duration],
) -> Played<Vec<Plan>> {
    let mut plans = Vec::new();
    for &delay in timers {
        for (recipe, message) in recipes {
            if wait.is_one_deviation(message, delay)? {
                plans.push(plan(*recipe, delay));
            }
        }
    }
    Ok(plans)
}

fn plan(recipe: Recipe, delay: Duration) -> Plan {
    Plan {
        recipe,
        delay,
        sequel: None,
    }
}
